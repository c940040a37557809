"""The river example's design, and how time grows with the number of stations."""

import sys
import tempfile
from pathlib import Path

from common import at_most, seconds

from tunnelrisk import studies

RIVER = studies.examples()["river"]


def growth():
    study, times = studies.load(RIVER, {"checks.face.mechanism": "wedge"}), []
    with tempfile.TemporaryDirectory() as folder:
        for count in (100, 1000):
            table = Path(folder) / f"{count}.csv"
            table.write_text("chainage,cover\n" + "".join(f"{k},{12 + k / count}\n" for k in range(count)))
            times.append(
                seconds(lambda table=table: studies.along(studies.solve, study, table, workers=studies.Workers(1)), 2)
            )
    at_most("`solve` at 1,000 stations over 100", times[1] / times[0], 12, "×", f"{times[1]:.1f} s")


def river(folder=None):
    studies.solve(RIVER)  # compiles
    found = []
    elapsed = seconds(lambda: found.append(studies.along(studies.design, RIVER, RIVER.with_suffix(".csv"))), 1)
    at_most("`design` at the river example's 20 stations", elapsed, 300, " s", found[0].verdict)
    if folder:
        found[0].save(folder)


if __name__ == "__main__":
    growth()
    river(*sys.argv[1:])

"""Time and memory of Monte Carlo at ten times the samples, each in a fresh process."""

from common import at_most, in_fresh_process

SCRIPT = """
import time
from tunnelrisk import studies
def run(samples):
    changes = {{"checks": {{"roof": {{"mechanism": "roof"}}}}, "loads.support": 30}}
    changes["analysis"] = {{"max_evaluations": samples, "cov": 1e-6}}
    study = studies.load(studies.examples()["main"], changes)
    assert studies.run(study, method="monte-carlo").checks["roof"].evaluations == samples
run(100_000)
start = time.perf_counter()
run({samples})
print(time.perf_counter() - start)
"""


def main():
    (short, small), (long, large) = (in_fresh_process(SCRIPT.format(samples=n)) for n in (10**6, 10**7))
    at_most("Memory for 10⁷ samples of a circular roof", large, 500, " MB")
    at_most("Time for 10⁷ samples over that for 10⁶", long / short, 11, "×", f"{long:.1f} s against {short:.2f} s")
    at_most("Memory for 10⁷ samples over that for 10⁶", large / small, 1.1, "×")


if __name__ == "__main__":
    main()

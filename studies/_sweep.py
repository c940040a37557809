"""`sweep`: how does an answer vary with one or two inputs?"""

from __future__ import annotations

import json
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from tunnelrisk.reliability import NoAnswer, Workers

from ._checks.finite_element import FiniteElementCheck
from ._file.table import Fault, choice
from ._grid import Ranges, grid
from ._output import charts
from ._output.picture import Picture
from ._output.table import SYSTEM, Table, table
from ._result import Result, distinct
from ._run import run, with_analysis
from ._solve import solve_case
from ._study import Source, Study

if TYPE_CHECKING:
    import pandas as pd

# The column that is charted, by its key's last part.
CHARTED = {
    "required_support": "required support (kPa)",
    "max_settlement": "settlement (m)",
    "margin": "margin",
    "beta": "β",
}
SHOWN_WARNINGS = 20


@dataclass(frozen=True, kw_only=True, repr=False)
class SweepResult(Result):
    """`rows` has one mapping for each point: the varied keys, then answers such as "roof.required_support"."""

    varied: Sequence[str]
    rows: Sequence[Mapping[str, Any]]

    _command: ClassVar[str] = "sweep"

    @property
    def table(self) -> pd.DataFrame:
        """The rows as a pandas table, with NaN where a point has no answer."""
        import pandas as pd

        return pd.DataFrame(list(self.rows))

    @property
    def _columns(self) -> list[str]:
        return list(dict.fromkeys(key for row in self.rows for key in row))

    @property
    def _charted(self) -> list[str]:
        return [key for key in self._columns if key not in self.varied and key.rpartition(".")[2] in CHARTED]

    @property
    def verdict(self) -> str:
        spans = []
        for key in self._charted:
            values = [row[key] for row in self.rows if key in row]
            unit = "".join(re.findall(r" \(.*\)", CHARTED[key.rpartition(".")[2]]))
            if finite := [value for value in values if math.isfinite(value)]:
                spans.append(f"{key}{unit} runs from {min(finite):.4g} to {max(finite):.4g}")
            if beyond := len(values) - len(finite):
                spans.append(f"{key} is beyond measure at {beyond}")
        unanswered = sum(len(row) == len(self.varied) for row in self.rows)
        text = f"Over {len(self.rows):,} points{self._basis}, {'; '.join(spans)}."
        return f"{text} {unanswered} have no answer." if unanswered else text

    @property
    def _basis(self) -> str:
        return " at mean values" if self._options["of"] == "support" else ""

    def _tables(self) -> list[Table]:
        formats = {key: "" if key.endswith(".status") else "p" if ".pf" in key[-7:] else ".4g" for key in self._columns}
        return [table("table", "Each point", formats, [[row.get(key) for key in formats] for row in self.rows])]

    def _pictures(self) -> list[Picture]:
        panels = {key: CHARTED[key.rpartition(".")[2]] + self._basis for key in self._charted}
        target = self._studies[0]._document.analysis.target if self._options["of"] == "beta" else None
        units = {name: quantity.unit for name, quantity in self._studies[0]._quantities.items()}
        varied = {key: f"{key} ({units[key]})" if units.get(key) else key for key in self.varied}
        return [Picture("chart", "Design chart", partial(charts.sweep, self.rows, varied, panels, target))]

    def _answers(self) -> dict[str, Any]:
        return {"varied": self.varied, "rows": [{key: row.get(key) for key in self._columns} for row in self.rows]}


def sweep(
    study: Source,
    vary: Ranges,
    *,
    of: str = "support",
    method: str | None = None,
    seed: int | None = None,
    workers: Workers | None = None,
) -> SweepResult:
    """The required "support" at mean values, or "beta", at each combination of one or two inputs' values.

    An input that has a distribution keeps it, and its mean moves.
    """
    study, workers = with_analysis(study, method=method, seed=seed), workers or Workers(None)
    try:
        of = choice(of, ("support", "beta"), "quantity to sweep")
        if not 1 <= len(vary) <= 2:
            raise Fault(f"names {len(vary)} inputs: give one or two", "vary")
    except Fault as fault:
        raise study._refusal(fault) from None
    points = grid(study, vary)
    tasks = [partial(_packed, member, of) for _, member in points]
    if of == "support" and not any(isinstance(case.check, FiniteElementCheck) for case in study._cases()):
        workers = workers if len(points) > 1000 else Workers(1)  # starting processes would take longer than the work
    keys = [member._cases()[0].fingerprint("sweep", of, member._document.analysis) for _, member in points]
    found = [_unpacked(packed) for packed in workers.map(tasks, name="points", keys=keys)]
    notes = [
        f"at {', '.join(f'{key} = {value:g}' for key, value in point.items())}: {text}"
        for (point, _), (_, texts) in zip(points, found, strict=True)
        for text in texts
        if text not in study.warnings
    ]
    if not any(answers for answers, _ in found):
        raise NoAnswer(f"no point of the sweep has an answer; {notes[0]}")
    more = [f"{len(notes) - SHOWN_WARNINGS} more warnings at single points are left out"] * (
        len(notes) > SHOWN_WARNINGS
    )
    return SweepResult(
        varied=list(vary),
        rows=[point | answers for (point, _), (answers, _) in zip(points, found, strict=True)],
        warnings=distinct(study.warnings, notes[:SHOWN_WARNINGS], more),
        _studies=(study,),
        _options={"vary": {key: list(values) for key, values in vary.items()}, "of": of},
    )


def _packed(study: Study, of: str) -> np.ndarray | NoAnswer:
    """One point's answers and warnings, as the bytes that a checkpoint keeps.

    A refusal is not kept, as its cause may pass, such as a want of memory.
    """
    try:
        outcome = (_supports if of == "support" else _betas)(study)
    except NoAnswer as refusal:
        return NoAnswer(str(refusal))  # without the traceback, which would hold on to the point's samples
    return np.frombuffer(json.dumps(outcome).encode(), np.uint8)


def _unpacked(packed: np.ndarray | NoAnswer) -> tuple[dict[str, Any], Sequence[str]]:
    return ({}, [f"no answer: {packed}"]) if isinstance(packed, NoAnswer) else json.loads(packed.tobytes())


def _supports(study: Study) -> tuple[dict[str, Any], Sequence[str]]:
    answers: dict[str, Any] = {}
    warnings = list(study.warnings)
    for case in study._cases():
        solved = solve_case(case, brief=True, cores=1)
        keys = ("required_support", "required_support_low", "max_settlement")
        figures = {key: value for key in keys if (value := getattr(solved, key)) is not None} or {
            "margin": solved.margin
        }
        answers |= {f"{case.name}.{key}": value for key, value in figures.items()}
        warnings += solved.warnings
    return answers, warnings


def _betas(study: Study) -> tuple[dict[str, Any], Sequence[str]]:
    result = run(study, workers=Workers(1))
    answers: dict[str, Any] = {}
    for name, found in result.checks.items():
        answers |= {f"{name}.beta": found.beta, f"{name}.pf": found.pf, f"{name}.status": str(found.status)}
        answers |= {f"{name}.pf_low": result.low[name].pf} if name in result.low else {}
    if result.system and len(result.system.shares) > 1:
        answers |= {f"{SYSTEM}.beta": result.system.beta, f"{SYSTEM}.pf": result.system.pf}
    return answers, result.warnings

"""The function behind `sweep`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from tunnelrisk.reliability import InputError, NoAnswer, Workers

from ..._analysis import batch
from ..._analysis.case import distinct
from ..._analysis.grid import Ranges, grid
from ..._analysis.probabilities import probabilities
from ..._analysis.problem import Problem
from ..._analysis.study import Source, problem_of
from ..._file.table import Fault, choice
from ..._output.table import SYSTEM
from .result import SweepResult

if TYPE_CHECKING:
    pass

SHOWN_WARNINGS = 20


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
    problem, workers = problem_of(study, method=method, seed=seed), workers or Workers(None)
    try:
        of = choice(of, ("support", "beta"), "quantity to sweep")
        if not 1 <= len(vary) <= 2:
            raise Fault(f"names {len(vary)} inputs: give one or two", "vary")
    except Fault as fault:
        raise problem.refusal(fault) from None
    points = grid(problem, vary)
    tasks = [partial(_supports if of == "support" else _betas, member) for _, member in points]
    keys = [member.fingerprint("sweep", of) for _, member in points]
    cost = sum(check.seconds for check in problem.checks.values()) if of == "support" else math.inf
    outcomes = batch.answers(tasks, keys, workers, name="points", cost=cost)
    for outcome in outcomes:
        if isinstance(outcome, InputError):
            raise outcome
    found: list[tuple[dict[str, Any], Sequence[str]]] = [
        ({}, [f"no answer: {each}"]) if isinstance(each, Exception) else each for each in outcomes
    ]
    notes = [
        f"at {', '.join(f'{key} = {value:g}' for key, value in point.items())}: {text}"
        for (point, _), (_, texts) in zip(points, found, strict=True)
        for text in texts
        if text not in problem.warnings
    ]
    if not any(answers for answers, _ in found):
        raise NoAnswer(f"no point of the sweep has an answer; {notes[0]}")
    more = [f"{len(notes) - SHOWN_WARNINGS} more warnings at single points are left out"] * (
        len(notes) > SHOWN_WARNINGS
    )
    return SweepResult(
        varied=list(vary),
        rows=[point | answers for (point, _), (answers, _) in zip(points, found, strict=True)],
        warnings=distinct(problem.warnings, notes[:SHOWN_WARNINGS], more),
        _problems=(problem,),
        _options={"vary": {key: list(values) for key, values in vary.items()}, "of": of},
    )


def _supports(problem: Problem) -> tuple[dict[str, Any], Sequence[str]]:
    answers: dict[str, Any] = {}
    warnings = list(problem.warnings)
    for case in problem.cases.values():
        solved = case.solve(brief=True, cores=1).solved
        keys = ("required_support", "required_support_low", "max_settlement")
        figures = {key: value for key in keys if (value := getattr(solved, key)) is not None}
        figures |= {key: value for key, value in solved.details.items() if key in ("daub_support", "greatest_support")}
        figures = figures or {"margin": solved.margin}
        answers |= {f"{case.name}.{key}": value for key, value in figures.items()}
        warnings += solved.warnings
    return answers, warnings


def _betas(problem: Problem) -> tuple[dict[str, Any], Sequence[str]]:
    result = probabilities(problem, Workers(1))
    answers: dict[str, Any] = {}
    for name, found in result.checks.items():
        answers |= {f"{name}.beta": found.beta, f"{name}.pf": found.pf, f"{name}.status": str(found.status)}
        answers |= {f"{name}.pf_low": result.low[name].pf} if name in result.low else {}
    if result.system and len(result.system.shares) > 1:
        answers |= {f"{SYSTEM}.beta": result.system.beta, f"{SYSTEM}.pf": result.system.pf}
    return answers, result.warnings

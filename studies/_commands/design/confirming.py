"""Rounding a design, and confirming it by estimates that share no solve with it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from tunnelrisk.reliability import NoAnswer, Part, SystemEstimate, Workers, beta_from_pf

from ..._analysis.probabilities import series
from ..._analysis.problem import Problem
from ..._results.estimates import figure
from .system import System, Window

CONFIRMED_WITHIN = 0.1  # in β, beyond the independent estimate's own interval
MOST_CONFIRMATIONS = 3
STEPS = (10.0, 5.0, 1.0, 0.5, 0.1)  # in kPa: a design is rounded to the largest that goes four times into its bracket
LARGEST_UPPER_STEP = 1.0  # a blow-out has no bracket


class Confirmed(NamedTuple):
    support: float
    parts: Mapping[str, Part]
    estimate: SystemEstimate

    def meets(self, beta: float) -> bool:
        return beta_from_pf((self.estimate.interval or (self.estimate.pf,))[0]) >= beta - CONFIRMED_WITHIN

    def in_words(self, beta: float) -> str:
        found = f"an independent estimate at {self.support:.1f} kPa finds pf = {figure(self.estimate)}"
        return f"{found}, against a target of {beta:g}"


def step_for(high: float, low: float | None, room: float = math.inf) -> float | None:
    """What a design is rounded to, if it has a bracket. `room` is the width of its window."""
    if low is None:
        return None
    return next((step for step in STEPS if 4 * step <= min(high - max(low, 0), room) < math.inf), STEPS[-1])


def rounded(support: float, step: float | None, way: Callable[[float], int]) -> float | None:
    if math.isinf(support):
        return None
    return round(way(max(support, 0.0) / step) * step, 1) if step else max(support, 0.0)


def afresh(problem: Problem, system: System, support: float, workers: Workers) -> Confirmed:
    parts = {name: each.afresh(support, workers) for name, each in system.curves.items()}
    return Confirmed(support, parts, series(problem, parts, workers))


def least_confirmed(
    problem: Problem, system: System, window: Window, step: float | None, workers: Workers
) -> Confirmed | None:
    """A surface's design may be raised until it is confirmed. None if that closes the window."""
    beta, curve, support = system.beta, system.governing.fragility, window.least
    for _ in range(MOST_CONFIRMATIONS if step else 1):
        if support > window.greatest:
            return None
        found = afresh(problem, system, min(rounded(support, step, math.ceil) or 0.0, window.greatest), workers)
        if found.meets(beta):
            return found
        support = found.support + curve.capacity(beta) - curve.capacity(found.estimate.beta)
        if not support < system.governing.ceiling:
            break
    raise _unconfirmed(problem, found, beta)


def greatest_confirmed(problem: Problem, system: System, window: Window, step: float | None, workers: Workers) -> float:
    """Collapse is rarer there than at the least support, which is confirmed, so only the blow-out is found again."""
    support = max(rounded(window.greatest, step and min(step, LARGEST_UPPER_STEP), math.floor) or 0.0, window.least)
    parts = {name: each.part(support) for name, each in system.collapses.items()}
    parts |= {name: each.afresh(support, workers) for name, each in system.lifts.items()}
    if not (found := Confirmed(support, parts, series(problem, parts, workers))).meets(system.beta):
        raise _unconfirmed(problem, found, system.beta)
    return support


def _unconfirmed(problem: Problem, found: Confirmed, beta: float) -> NoAnswer:
    return NoAnswer(f"{problem.source}: the design is not confirmed: {found.in_words(beta)}. Use auto, or lower cov")

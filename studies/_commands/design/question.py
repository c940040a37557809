"""The function behind `design`."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from tunnelrisk.reliability import Estimate, NoAnswer, Part, SystemEstimate, Workers, beta_from_pf, pf_from_beta

from ..._analysis.case import distinct
from ..._analysis.curve import REACH, Curve, curve, curves, designable, target_of
from ..._analysis.narrowing import Narrowing
from ..._analysis.probabilities import series
from ..._analysis.problem import Problem
from ..._analysis.study import Source, problem_of
from ..._checks.site import Array
from ..._checks.support import blow_out
from ..._file.settings import Risk
from ..._output.table import SYSTEM
from ..._results.estimates import figure
from .result import CheckDesign, DesignResult, LeastCost, expected_costs

CONFIRMED_WITHIN = 0.1  # in β, beyond the independent estimate's own interval
MOST_CONFIRMATIONS = 3
SAME_SUPPORT = 0.02  # two bounds this close are in no order, at the precision of their surfaces
STEPS = (10.0, 5.0, 1.0, 0.5, 0.1)  # in kPa: a design is rounded to the largest that goes four times into its bracket


class _System:
    """Any collapse under one common support. The checks' overlap is measured at the target, and held."""

    def __init__(self, problem: Problem, curves: Mapping[str, Curve], beta: float, workers: Workers) -> None:
        self.beta, self.curves = beta, curves
        self.governing = max(self.curves, key=lambda name: self.curves[name].least(beta))
        # Each check's pf where no likelier one fails, over its own pf: 1 if they are independent.
        self.ratios = dict.fromkeys(self.curves, 1.0)
        if math.isfinite(least := self.curves[self.governing].least(beta)) and len(self.curves) > 1:
            parts, standing = {name: curve.part(least) for name, curve in self.curves.items()}, 1.0
            for name, alone in series(problem, parts, workers).alone.items():
                self.ratios[name] = alone / max(standing, 1e-9)
                standing -= alone * parts[name].estimate.pf

    def pf(self, support: float | Array) -> Array:
        each = {name: curve.fragility.pf(support) for name, curve in self.curves.items()}
        together = 1 - np.prod([np.maximum(1 - self.ratios[name] * pf, 0) for name, pf in each.items()], axis=0)
        return np.maximum(together, np.max(list(each.values()), axis=0))

    def least(self) -> float:
        low = self.curves[self.governing].least(self.beta)
        if len(self.curves) == 1 or math.isinf(low):
            return low
        high = max(curve.fragility.capacity(self.beta + REACH) for curve in self.curves.values())
        candidates = np.linspace(low, high if math.isfinite(high) else 2 * abs(low), 4000)
        enough = self.pf(candidates) <= pf_from_beta(self.beta) * (1 + 1e-9)
        return float(candidates[enough.argmax()]) if enough.any() else math.inf

    def supports(self) -> Array:
        spans = np.concatenate([curve.span() for curve in self.curves.values()])
        return np.unique(np.linspace(max(spans.min(), 0), max(spans.max(), 0), 121)) if len(spans) else spans


def design(
    study: Source,
    *,
    target: float | str | None = None,
    method: str | None = None,
    seed: int | None = None,
    workers: Workers | None = None,
) -> DesignResult:
    """The least support that meets a target index or class. With `[risk]`, also the support of least expected cost.

    `method` is that of the independent estimate which confirms the design.
    """
    problem, workers = problem_of(study, target_beta=target, method=method, seed=seed), workers or Workers(None)
    beta, assumed = target_of(problem)
    system, low, narrowed = _both_systems(problem, beta, workers)
    least, least_low, governing = system.least(), low.least() if low else None, system.curves[system.governing]
    warnings = [*problem.warnings, *assumed, *(text for curve in system.curves.values() for text in curve.warnings)]
    support, interval, confirmed, least_cost, blows = None, None, None, None, []
    parts: dict[str, Part] = {}
    charted, step = system, _step(least, least_low)
    if least_low is not None and least_low > least:  # by their sampling error at least, where the gap is next to none
        warnings += _out_of_order(least, least_low)
        least = least_low
    if math.isfinite(least):
        own = governing.least(beta)
        ends = [max(end - own + least, 0.0) for end in governing.fragility.capacity_interval(beta)]
        support, parts, confirmed = _confirmed(problem, system, max(least, 0.0), step, workers)
        interval = (ends[0], max(ends[1] if ends[1] < governing.ceiling else math.inf, support))
        blows = blow_out(governing.case.site.mean, support)
        warnings += [f"{system.governing}: {text}" for text in parts[system.governing].estimate.warnings]
        warnings += [*_generous(problem, system, confirmed, support), *blows]
        if problem.risk:
            least_cost, charted = _least_cost(problem, problem.risk, system, workers)
            warnings += blow_out(governing.case.site.mean, least_cost.support)
    supports = charted.supports()
    return DesignResult(
        target=beta,
        support=support,
        support_low=None if least_low is None else _rounded(least_low, step, math.floor),
        reason=None if math.isfinite(least) else _reason(system, low, workers),
        interval=interval,
        governing=system.governing,
        blow_out=bool(blows),
        checks={name: _alone(curve, beta) for name, curve in system.curves.items()},
        confirmed=confirmed,
        estimates={name: _rescaled(part.estimate, system.curves[name], support or 0.0) for name, part in parts.items()},
        fragility={
            "support": supports,
            **{name: curve.fragility.pf(supports) for name, curve in charted.curves.items()},
            SYSTEM: charted.pf(supports),
        },
        least_cost=least_cost,
        warnings=distinct(warnings, narrowed),
        _cores=workers.cores,
        _problems=(problem,),
    )


def _rescaled(found: Estimate, curve: Curve, support: float) -> Estimate:
    return replace(found, design_point=found.design_point and curve.rescaled(found.design_point, support))


def _both_systems(problem: Problem, beta: float, workers: Workers) -> tuple[_System, _System | None, list[str]]:
    """By the safe-side bounds and by the others, refined while only the others find that any support will do."""
    cases, narrowing = designable(problem), Narrowing(problem, beta)
    found: dict[str, Curve] = {}
    finer = cases
    while finer:
        cases |= finer
        found |= {name: curve(case, beta, workers, both=True) for name, case in finer.items()}
        system = _System(problem, dict(found), beta, workers)
        if not any(each.low for each in found.values()):
            return system, None, []
        low = _System(problem, {name: each.low or each for name, each in found.items()}, beta, workers)
        if math.isfinite(system.least()) or math.isinf(low.least()):
            break
        high = found[system.governing]
        unheld = (side.fragility.estimate(high.ceiling) for side in (high, high.low or high))
        finer = narrowing.next(cases, {name: each.solver for name, each in found.items()}, *unheld)
    return system, low, narrowing.warnings


def _out_of_order(high: float, low: float) -> list[str]:
    warning = (
        f"the safe-side bound asked {high:.1f} kPa, less than the unsafe-side one, so its surface has missed failures. "
        "The larger is given, and more may be needed: try another seed"
    )
    return [warning] * (low > max(high, 0) * (1 + SAME_SUPPORT))


def _step(high: float, low: float | None) -> float | None:
    """What a design is rounded to, if it has a bracket."""
    if low is None:
        return None
    return next((step for step in STEPS if 4 * step <= high - max(low, 0) < math.inf), STEPS[-1])


def _rounded(support: float, step: float | None, way: Callable[[float], int]) -> float | None:
    if math.isinf(support):
        return None
    return round(way(max(support, 0.0) / step) * step, 1) if step else max(support, 0.0)


def _alone(curve: Curve, beta: float) -> CheckDesign:
    side, evaluations = curve.case.check.side, curve.fragility.evaluations
    least, other = curve.least(beta), curve.low.least(beta) if curve.low else None
    step, least = _step(least, other), least if other is None else max(least, other)
    support_low = None if other is None else _rounded(other, step, math.floor)
    if (support := _rounded(least, step, math.ceil)) is None:
        return CheckDesign(None, None, side, evaluations, support_low)
    low, high = curve.fragility.capacity_interval(beta)
    interval = max(low, 0.0), max(high if high < curve.ceiling else math.inf, support)
    return CheckDesign(support, interval, side, evaluations, support_low)


def _confirmed(
    problem: Problem, system: _System, support: float, step: float | None, workers: Workers
) -> tuple[float, dict[str, Part], SystemEstimate]:
    """The support, with the independent estimates that confirm it. A surface's design may be raised until they do."""
    beta, curve = system.beta, system.curves[system.governing].fragility
    for _ in range(MOST_CONFIRMATIONS if step else 1):
        support = _rounded(support, step, math.ceil) or 0.0
        parts = {name: each.afresh(support, workers) for name, each in system.curves.items()}
        found = series(problem, parts, workers)
        if beta_from_pf((found.interval or (found.pf,))[0]) >= beta - CONFIRMED_WITHIN:
            return support, parts, found
        tried, support = support, support + curve.capacity(beta) - curve.capacity(found.beta)
        if not support < system.curves[system.governing].ceiling:
            break
    raise NoAnswer(
        f"{problem.source}: the design is not confirmed: {_finds(found, tried, beta)}. Use auto, or lower cov"
    )


def _finds(found: SystemEstimate, support: float, beta: float) -> str:
    return f"an independent estimate at {support:.1f} kPa finds pf = {figure(found)}, against a target of {beta:g}"


def _generous(problem: Problem, system: _System, found: SystemEstimate, support: float) -> list[str]:
    """Rounding up accounts for some excess."""
    expected = max(system.beta, beta_from_pf(float(system.pf(support))))
    excess = beta_from_pf((found.interval or (found.pf,))[-1]) > expected + CONFIRMED_WITHIN
    generous = support > 0 and problem.inputs.dimension and excess
    return [f"the design may be more than is needed: {_finds(found, support, system.beta)}"] if generous else []


def _reason(system: _System, low: _System | None, workers: Workers) -> str:
    """Why no support will do: by the unsafe-side bound if that shows it, as only then is it certain."""
    shown = low if low and math.isinf(low.least()) else system
    curve = shown.curves[shown.governing]
    if curve.fragility.capacity(system.beta) <= curve.ceiling or math.isinf(curve.ceiling):
        scatters = curve.case.site.random_support
        return "its support scatters too widely" if scatters else "it fails too often under any"
    found = curve.afresh(curve.ceiling, workers).estimate
    text = f"with a probability of {figure(found)} no uniform pressure holds the opening, as the crown would blow out "
    text += "before the invert is held"
    if found.design_point and found.importance:
        name = max(found.importance, key=found.importance.__getitem__)
        value = f"{found.design_point[name]:.3g} {curve.case.site.entries[name].quantity.unit}".strip()
        text += f". That is likeliest where {name} is {value}, against a mean of {curve.case.inputs.means[name]:.3g}"
    return text


def _least_cost(problem: Problem, risk: Risk, system: _System, workers: Workers) -> tuple[LeastCost, _System]:
    """The optimum, on curves that are drawn further out for as long as it lies at their far end."""
    while True:
        supports = np.linspace(0, system.supports().max(), 4000)
        pf = system.pf(supports)
        costs = expected_costs(risk, supports, pf)
        best = int(costs.argmin())
        if beta_from_pf(pf[best]) < system.beta + 0.8 or supports[best] == 0 or not problem.inputs.dimension:
            return LeastCost(float(supports[best]), float(pf[best]), float(costs[best])), system
        if system.beta > 6:
            raise NoAnswer(f"{problem.source}: risk: the least cost lies beyond β = 7: check the two costs' units")
        system = _System(problem, curves(problem, system.beta + REACH, workers), system.beta + REACH, workers)

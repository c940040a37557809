"""The function behind `design`."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from tunnelrisk.reliability import Estimate, Workers

from ..._analysis.case import distinct
from ..._analysis.curve import Curve, target_of
from ..._analysis.one_value import with_one_value
from ..._analysis.problem import Problem
from ..._analysis.study import Source, problem_of
from ..._output.table import SYSTEM
from ..._results.serviceability import Serviceability
from . import reasons
from .confirming import Confirmed, afresh, greatest_confirmed, least_confirmed, rounded, step_for
from .figures import Best, CheckDesign
from .result import DesignResult
from .system import System, Window, both_systems, least_cost


def design(
    study: Source,
    *,
    target: float | str | None = None,
    method: str | None = None,
    seed: int | None = None,
    workers: Workers | None = None,
) -> DesignResult:
    """The least support that meets a target index or class and, with a blow-out check, the greatest.

    With `[risk]`, also the support of least expected cost. `method` is that of the independent estimate which confirms
    the design.
    """
    return _design(problem_of(study, target_beta=target, method=method, seed=seed), workers or Workers(None))


def _design(problem: Problem, workers: Workers) -> DesignResult:
    beta, assumed = target_of(problem)
    system, low, narrowed = both_systems(problem, beta, workers)
    warnings = [*problem.warnings, *assumed, *(text for curve in system.curves.values() for text in curve.warnings)]
    window, support_low, step, doubts = _bracketed(system, low)
    found = least_confirmed(problem, system, window, step, workers) if window else None
    interval, ends, best, cheapest, charted, governing = None, None, None, None, system, system.governing
    if window and found:
        interval = _interval(governing, beta, found.support, window.least - governing.least(beta))
        if system.lifts:
            ends = (
                found.support,
                greatest_confirmed(problem, system, window._replace(least=found.support), step, workers),
            )
        doubts += [f"{governing.case.name}: {text}" for text in found.parts[governing.case.name].estimate.warnings]
        doubts += [*reasons.generous(system, found), *governing.case.cautions(found.support)]
        if problem.risk:
            cheapest, charted = least_cost(problem, problem.risk, system, workers)
            doubts += governing.case.cautions(cheapest.support)
    elif system.lifts:
        safest = afresh(problem, system, round(system.safest(), 1), workers)
        best = Best(safest.support, safest.estimate.pf)
        doubts += [f"{name}: {text}" for name, part in safest.parts.items() for text in part.estimate.warnings]
    supports, serviceability = charted.supports(), _serviceability(problem, workers)
    doubts += [f"{name}: {text}" for name, each in serviceability.items() for text in each.estimate.warnings]
    one_value, missing = with_one_value(problem, lambda plain: _design(plain, workers))
    return DesignResult(
        target=beta,
        support=found.support if found else None,
        support_low=support_low,
        window=ends,
        best=best,
        reason=None if found else reasons.reason(system, low, workers),
        interval=interval,
        governing=governing.case.name,
        blow_out=bool(found and governing.case.risks_blow_out(found.support)),
        checks={name: _alone(curve, beta) for name, curve in system.curves.items()},
        confirmed=found.estimate if found else None,
        estimates=_estimates(system, found) if found else {},
        serviceability=serviceability,
        fragility={
            "support": supports,
            **{name: curve.pf(supports) for name, curve in charted.curves.items()},
            SYSTEM: charted.pf(supports),
        },
        least_cost=cheapest,
        one_value=one_value,
        warnings=distinct(warnings, doubts, narrowed, missing),
        _cores=workers.cores,
        _problems=(problem,),
    )


class _Bracketed(NamedTuple):
    window: Window | None
    support_low: float | None
    step: float | None
    warnings: list[str]


def _bracketed(system: System, low: System | None) -> _Bracketed:
    """The safe-side window, which starts no lower than the other. That can happen by sampling error alone."""
    if low is None:
        return _Bracketed(system.window, None, None, [])
    least, greatest = system.window or (math.inf, math.inf)
    least_low = low.window.least if low.window else math.inf
    # A check with one figure leaves no doubt to round away, however far below it the others' bracket lies.
    step = step_for(
        least, least_low if system.governing.low else least, math.inf if math.isinf(greatest) else greatest - least
    )
    window = Window(max(least, least_low), greatest) if system.window and low.window else None
    return _Bracketed(window, rounded(least_low, step, math.floor), step, reasons.out_of_order(least, least_low))


def _interval(curve: Curve, beta: float, support: float, shift: float = 0.0) -> tuple[float, float]:
    low, high = (max(end + shift, 0.0) for end in curve.fragility.capacity_interval(beta))
    return low, max(high if high < curve.ceiling else math.inf, support)


def _estimates(system: System, found: Confirmed) -> dict[str, Estimate]:
    return {
        name: replace(part.estimate, design_point=system.curves[name].rescaled(point, found.support))
        if (point := part.estimate.design_point)
        else part.estimate
        for name, part in found.parts.items()
    }


def _alone(curve: Curve, beta: float) -> CheckDesign:
    side, evaluations = curve.case.check.side, curve.fragility.evaluations
    if curve.case.check.is_upper_limit:
        low, high = curve.fragility.capacity_interval(beta)
        if (greatest := curve.greatest(beta)) < 0:
            return CheckDesign(None, None, side, evaluations)
        return CheckDesign(greatest, (-high, -low), side, evaluations)
    least, other = curve.least(beta), curve.low.least(beta) if curve.low else None
    step, least = step_for(least, other), least if other is None else max(least, other)
    support_low = None if other is None else rounded(other, step, math.floor)
    if (support := rounded(least, step, math.ceil)) is None:
        return CheckDesign(None, None, side, evaluations, support_low)
    return CheckDesign(support, _interval(curve, beta, support), side, evaluations, support_low)


def _serviceability(problem: Problem, workers: Workers) -> dict[str, Serviceability]:
    found = {}
    for name, case in problem.cases.items():
        if not case.check.collapse:
            with case.named():
                [state] = case.check.limit_states(case.site, workers)
                found[name] = Serviceability(case.estimate(state, workers), problem.settings.serviceability_target)
    return found

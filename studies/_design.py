"""`design`: what support meets the target, and what support costs least?"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from tunnelrisk.reliability import Estimate, NoAnswer, SystemEstimate, Workers, beta_from_pf, pf_from_beta

from ._checks.support import Array, blow_out
from ._curve import REACH, Curve, curves, target_of
from ._design_result import CheckDesign, DesignResult, LeastCost, expected_costs
from ._file.sections import Risk
from ._output.table import SYSTEM
from ._result import distinct
from ._run import joined, with_analysis
from ._run_result import figure
from ._study import Source, Study

CONFIRMED_WITHIN = 0.1  # in β, beyond the independent estimate's own interval


class _System:
    """Any collapse under one common support. The checks' overlap is measured at the target, and held."""

    def __init__(self, study: Study, beta: float, workers: Workers) -> None:
        self.beta, self.curves = beta, curves(study, beta, workers)
        self.governing = max(self.curves, key=lambda name: self.curves[name].least(beta))
        # Each check's pf where no likelier one fails, over its own pf: 1 if they are independent.
        self.ratios = dict.fromkeys(self.curves, 1.0)
        if math.isfinite(least := self.curves[self.governing].least(beta)) and len(self.curves) > 1:
            parts, standing = {name: curve.part(least) for name, curve in self.curves.items()}, 1.0
            found = joined(study, parts, workers)
            for name, alone in found.alone.items() if found else ():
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
    study, workers = with_analysis(study, target_beta=target, method=method, seed=seed), workers or Workers(None)
    beta, assumed = target_of(study)
    system = _System(study, beta, workers)
    least, governing = system.least(), system.curves[system.governing]
    warnings = [*study.warnings, *assumed, *(text for curve in system.curves.values() for text in curve.warnings)]
    support, interval, confirmed, parts, least_cost, blows = None, None, None, {}, None, []
    charted = system
    if math.isfinite(least):
        support, own = max(least, 0.0), governing.least(beta)
        low, high = (max(end - own + least, 0.0) for end in governing.fragility.capacity_interval(beta))
        parts = {name: curve.afresh(support, workers) for name, curve in system.curves.items()}
        confirmed, interval, blows = joined(study, parts, workers), (low, high), blow_out(governing.case, support)
        assert confirmed
        warnings += [f"{system.governing}: {text}" for text in parts[system.governing].estimate.warnings]
        warnings += [*_confirm(study, confirmed, beta, support), *blows]
        if study._document.risk:
            least_cost, charted = _least_cost(study, study._document.risk, system, workers)
            warnings += blow_out(governing.case, least_cost.support)
    supports = charted.supports()
    return DesignResult(
        target=beta,
        support=support,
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
        warnings=distinct(warnings),
        _studies=(study,),
    )


def _rescaled(found: Estimate, curve: Curve, support: float) -> Estimate:
    return replace(found, design_point=found.design_point and curve.rescaled(found.design_point, support))


def _alone(curve: Curve, beta: float) -> CheckDesign:
    side, evaluations = curve.case.check.side, curve.fragility.evaluations
    if math.isinf(least := curve.least(beta)):
        return CheckDesign(None, None, side, evaluations)
    low, high = curve.fragility.capacity_interval(beta)
    return CheckDesign(max(least, 0.0), (max(low, 0.0), max(high, 0.0)), side, evaluations)


def _confirm(study: Study, found: SystemEstimate, beta: float, support: float) -> list[str]:
    """Refuse a design that the independent estimate shows to fall short."""
    low, high = found.interval or (found.pf, found.pf)
    differs = f"an independent estimate at {support:.1f} kPa finds pf = {figure(found)}, against a target of {beta:g}"
    if beta_from_pf(low) < beta - CONFIRMED_WITHIN:
        raise NoAnswer(f"{study.source}: the design is not confirmed: {differs}. Use auto, or lower cov")
    generous = support > 0 and study.inputs.dimension and beta_from_pf(high) > beta + CONFIRMED_WITHIN
    return [f"the design may be more than is needed: {differs}"] if generous else []


def _least_cost(study: Study, risk: Risk, system: _System, workers: Workers) -> tuple[LeastCost, _System]:
    """The optimum, on curves that are drawn further out for as long as it lies at their far end."""
    while True:
        supports = np.linspace(0, system.supports().max(), 4000)
        pf = system.pf(supports)
        costs = expected_costs(risk, supports, pf)
        best = int(costs.argmin())
        if beta_from_pf(pf[best]) < system.beta + 0.8 or supports[best] == 0 or not study.inputs.dimension:
            return LeastCost(float(supports[best]), float(pf[best]), float(costs[best])), system
        if system.beta > 6:
            raise NoAnswer(f"{study.source}: risk: the least cost lies beyond β = 7: check the two costs' units")
        system = _System(study, system.beta + REACH, workers)

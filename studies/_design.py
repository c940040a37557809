"""`design`: what support meets the target, and what support costs least?"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from tunnelrisk.reliability import Estimate, NoAnswer, SystemEstimate, Workers, beta_from_pf, pf_from_beta

from ._checks.base import Solved
from ._checks.support import Array, blow_out
from ._curve import REACH, Curve, curves, target_of
from ._file.sections import Risk
from ._output import charts
from ._output.picture import Picture
from ._output.table import Table, probability, table
from ._result import Result, distinct
from ._run import as_dict, design_point_table, figure, joined, side_of, with_analysis
from ._solve import at_mean_values, mechanism_pictures
from ._study import Source, Study

SYSTEM = "any collapse"
CONFIRMED_WITHIN = 0.1  # in β, beyond the independent estimate's own interval


@dataclass(frozen=True)
class CheckDesign:
    """The least support in kPa for one check alone, with its 95% interval. None if no support meets the target."""

    support: float | None
    interval: tuple[float, float] | None
    side: str | None
    evaluations: int


@dataclass(frozen=True)
class LeastCost:
    """The support that minimises support × its cost + pf × the cost of collapse."""

    support: float
    pf: float
    expected_cost: float

    @property
    def beta(self) -> float:
        return beta_from_pf(self.pf)


@dataclass(frozen=True, kw_only=True, repr=False)
class DesignResult(Result):
    """`support` is the least mean pressure, common to all checks, at which any collapse has the target index.

    It is 0 where none is needed, and None where none will do. `confirmed` is an independent estimate at that
    support, and `estimates` that of each check. `fragility` has the column "support", one of pf for each check,
    and "any collapse".
    """

    target: float
    support: float | None
    interval: tuple[float, float] | None
    governing: str
    blow_out: bool
    checks: Mapping[str, CheckDesign]
    confirmed: SystemEstimate | None
    estimates: Mapping[str, Estimate]
    fragility: Mapping[str, Array]
    least_cost: LeastCost | None

    _command: ClassVar[str] = "design"

    @property
    def beta(self) -> float | None:
        """The index that the independent estimate found."""
        return self.confirmed.beta if self.confirmed else None

    @property
    def verdict(self) -> str:
        if self.support is None or self.confirmed is None or self.interval is None:
            return f"No support can give β = {self.target:g}: the check '{self.governing}' fails too often under any."
        if self.support == 0:
            text = f"No support is needed for β = {self.target:g}: without any, pf is {figure(self.confirmed)}."
        else:
            text = (
                f"A support of {self.support:.1f} kPa ({self.interval[0]:.1f} to {self.interval[1]:.1f}) gives "
                f"β = {self.target:g}, governed by '{self.governing}'; an independent estimate finds pf = "
                f"{figure(self.confirmed)}."
            )
        if side_of(self._studies[0]) == "unsafe":
            text += " This rests on a block mechanism, which errs on the unsafe side: do not build to it."
        if self.blow_out:
            text += " It exceeds the overburden at the crown, so as a pressure it risks a blow-out."
        if cheapest := self.least_cost:
            text += (
                f" The expected cost is least, {cheapest.expected_cost:,.6g}, at {cheapest.support:.1f} kPa, where pf "
                f"is {probability(cheapest.pf)}{', which misses the target' * (cheapest.support < self.support)}."
            )
        return text

    @property
    def _costs(self) -> Array | None:
        risk = self._studies[0]._document.risk
        return _expected_costs(risk, self.fragility["support"], self.fragility[SYSTEM]) if risk else None

    def _tables(self) -> list[Table]:
        rows = [
            (
                name,
                check.side,
                "none will do" if check.support is None else check.support,
                *(check.interval or (None, None)),
                self.estimates[name].pf if self.estimates else None,
                check.evaluations,
            )
            for name, check in self.checks.items()
        ]
        if len(rows) > 1 and self.confirmed and self.interval:
            rows.append((SYSTEM, side_of(self._studies[0]), self.support, *self.interval, self.confirmed.pf, None))
        columns = {"check": "", "side": "", "support (kPa)": ".1f", "95% from": ".1f", "to": ".1f"}
        curve = {"support (kPa)": self.fragility["support"]} | {
            f"pf, {k}": v for k, v in self.fragility.items() if k != "support"
        }
        curve |= {} if (costs := self._costs) is None else {"expected cost": costs}
        points = np.column_stack(list(curve.values())).tolist()
        tables = [
            table(
                "supports",
                f"Least support for β = {self.target:g}",
                columns | {"pf at the design": "p", "solves": ",d"},
                rows,
            ),
            design_point_table(self._studies[0], self.estimates, self.support),
            table("fragility", "Fragility", dict.fromkeys(curve, ".4g"), points, in_terminal=False),
        ]
        return [found for found in tables if found.rows]

    @cached_property
    def _solved(self) -> dict[str, Solved]:
        return at_mean_values(self._studies[0])

    def _pictures(self) -> list[Picture]:
        pictures, supports, costs = mechanism_pictures(self._solved), self.fragility["support"], self._costs
        if len(supports) > 1:
            shown = {
                name: pf
                for name, pf in self.fragility.items()
                if name in self.checks or (name == SYSTEM and len(self.checks) > 1)
            }
            draw = partial(charts.fragility, supports, shown, self.target, self.support)
            pictures.append(Picture("fragility", "Probability of collapse against support", draw))
        if self.least_cost and costs is not None and (risk := self._studies[0]._document.risk):
            draw = partial(
                charts.expected_cost,
                supports,
                costs,
                self.fragility[SYSTEM],
                risk,
                self.least_cost.support,
                self.support,
            )
            pictures.append(Picture("risk", "Expected cost against support", draw))
        return pictures + charts.of_estimates(self.estimates, self.estimates, self.target)

    def _answers(self) -> dict[str, Any]:
        confirmed, cheapest = self.confirmed, self.least_cost
        return {
            "support": self.support,
            "interval": self.interval,
            "beta": self.beta,
            "pf": confirmed and confirmed.pf,
            "pf_interval": confirmed and confirmed.interval,
            "target_beta": self.target,
            "governing": self.governing,
            "side": side_of(self._studies[0]),
            "blow_out": self.blow_out,
            "checks": {
                name: vars(check) | {"at_design": as_dict(self.estimates[name]) if self.estimates else None}
                for name, check in self.checks.items()
            },
            "fragility": {
                "support": self.fragility["support"],
                "pf": self.fragility[SYSTEM],
                "checks": {name: self.fragility[name] for name in self.checks},
                "expected_cost": self._costs,
            },
            "least_cost": cheapest and vars(cheapest) | {"beta": cheapest.beta},
        }


class _System:
    """Any collapse under one common support. The checks' overlap is measured at the target, and held."""

    def __init__(self, study: Study, beta: float, workers: Workers) -> None:
        self.beta, self.curves = beta, curves(study, beta, workers)
        self.governing = max(self.curves, key=lambda name: self.curves[name].least(beta))
        self.alone: Mapping[str, float] = dict.fromkeys(self.curves, 1.0)
        if math.isfinite(least := self.curves[self.governing].least(beta)) and len(self.curves) > 1:
            found = joined(study, {name: curve.part(least) for name, curve in self.curves.items()}, workers)
            self.alone = found.alone if found else self.alone

    def pf(self, support: float | Array) -> Array:
        each = {name: curve.fragility.pf(support) for name, curve in self.curves.items()}
        together = 1 - np.prod([1 - self.alone[name] * pf for name, pf in each.items()], axis=0)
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
        spans = np.concatenate([curve.supports(2) for curve in self.curves.values()])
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


def _expected_costs(risk: Risk, supports: Array, pf: Array) -> Array:
    return risk.support_cost * supports + risk.collapse_cost * pf


def _least_cost(study: Study, risk: Risk, system: _System, workers: Workers) -> tuple[LeastCost, _System]:
    """The optimum, on curves that are drawn further out for as long as it lies at their far end."""
    while True:
        supports = np.linspace(0, system.supports().max(), 4000)
        pf = system.pf(supports)
        costs = _expected_costs(risk, supports, pf)
        best = int(costs.argmin())
        if beta_from_pf(pf[best]) < system.beta + 0.8 or supports[best] == 0 or not study.inputs.dimension:
            return LeastCost(float(supports[best]), float(pf[best]), float(costs[best])), system
        if system.beta > 6:
            raise NoAnswer(f"{study.source}: risk: the least cost lies beyond β = 7: check the two costs' units")
        system = _System(study, system.beta + REACH, workers)

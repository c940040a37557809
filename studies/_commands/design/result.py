"""What `design` returns, and how it is shown."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from tunnelrisk.reliability import Estimate, SystemEstimate, beta_from_pf

from ..._checks.site import Array
from ..._file.settings import Risk
from ..._output.picture import Picture
from ..._output.table import SYSTEM, Table, probability, table
from ..._results.charts import of_estimates
from ..._results.estimates import as_dict, design_point_table, figure
from ..._results.means import DrawnResult
from . import charts


@dataclass(frozen=True)
class CheckDesign:
    """The least support in kPa for one check alone, with its 95% interval. None if no support meets the target.

    `support_low` is that by the unsafe-side bound, for a check that has two.
    """

    support: float | None
    interval: tuple[float, float] | None
    side: str | None
    evaluations: int
    support_low: float | None = None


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
class DesignResult(DrawnResult):
    """`support` is the least mean pressure, common to all checks, at which any collapse has the target index.

    It is 0 where none is needed, and None where none will do. `confirmed` is an independent estimate at that
    support, and `estimates` that of each check. `fragility` has the column "support", one of pf for each check,
    and "any collapse".

    With finite element bounds, `support_low` is the same by the unsafe-side ones, and the two are rounded outward
    to what their difference supports. `reason` says why no support will do.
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
    support_low: float | None = None
    reason: str | None = None

    _command: ClassVar[str] = "design"

    @property
    def beta(self) -> float | None:
        """The index that the independent estimate found."""
        return self.confirmed.beta if self.confirmed else None

    @property
    def verdict(self) -> str:
        if self.support is None or self.confirmed is None or self.interval is None:
            why = f"by the check '{self.governing}', {self.reason}."
            if self.support_low is None:
                return f"No support can give β = {self.target:g}: {why}"
            return (
                f"No support is shown to give β = {self.target:g}: on the safe side, {why} The unsafe-side bound "
                f"would do with {self.support_low:g} kPa, so the bounds cannot decide."
            )
        if self.support == 0:
            text = f"No support is needed for β = {self.target:g}: without any, pf is {figure(self.confirmed)}."
        elif self.support_low is not None:
            text = (
                f"A support of {self.support:g} kPa gives β = {self.target:g}, governed by '{self.governing}'; an "
                f"independent estimate finds pf = {figure(self.confirmed)}. By the unsafe-side bound, no less than "
                f"{self.support_low:g} kPa will do."
            )
        else:
            text = (
                f"A support of {self.support:.1f} kPa ({self.interval[0]:.1f} to {self.interval[1]:.1f}) gives "
                f"β = {self.target:g}, governed by '{self.governing}'; an independent estimate finds pf = "
                f"{figure(self.confirmed)}."
            )
        if self._problem.side == "unsafe":
            text += " This rests on a block mechanism, which errs on the unsafe side: do not build to it."
        if self.blow_out:
            text += " It exceeds the overburden at the crown, so as a pressure it risks a blow-out."
        if cheapest := self.least_cost:
            text += f" A support of {cheapest.support:.1f} kPa has the least expected cost "
            text += f"({cheapest.expected_cost:,.6g}), with pf = {probability(cheapest.pf)}"
            cheaper = cheapest.support < self.support
            text += ", which misses the target: keep to the first." if cheaper else ", so the larger support pays."
        return text

    @property
    def _costs(self) -> Array | None:
        risk = self._problem.risk
        return expected_costs(risk, self.fragility["support"], self.fragility[SYSTEM]) if risk else None

    def _tables(self) -> list[Table]:
        rows = [
            (
                name,
                check.side,
                "none will do" if check.support is None else check.support,
                *(check.interval or (None, None)),
                check.support_low,
                self.estimates[name].pf if self.estimates else None,
                check.evaluations,
            )
            for name, check in self.checks.items()
        ]
        if len(rows) > 1 and self.confirmed and self.interval:
            figures = self.support, *self.interval, self.support_low, self.confirmed.pf
            rows.append((SYSTEM, self._problem.side, *figures, None))
        columns = {"check": "", "side": "", "support (kPa)": ".1f", "95% from": ".1f", "to": ".1f"}
        curve = {"support (kPa)": self.fragility["support"]} | {
            f"pf, {k}": v for k, v in self.fragility.items() if k != "support"
        }
        curve |= {} if (costs := self._costs) is None else {"expected cost": costs}
        points = np.column_stack(list(curve.values())).tolist()
        return [
            table(
                "supports",
                f"Least support for β = {self.target:g}",
                columns | {"low bound (kPa)": ".1f", "pf at the design": "p", "solves": ",d"},
                rows,
            ),
            design_point_table(self._problem, self.estimates, self.support),
            table("fragility", "Fragility", dict.fromkeys(curve, ".4g"), points, in_terminal=False),
        ]

    def _charts(self) -> list[Picture]:
        pictures: list[Picture] = []
        supports, costs = self.fragility["support"], self._costs
        if len(supports) > 1:
            shown = {
                name: pf
                for name, pf in self.fragility.items()
                if name in self.checks or (name == SYSTEM and len(self.checks) > 1)
            }
            draw = partial(charts.fragility, supports, shown, self.target, self.support)
            pictures.append(Picture("fragility", "Probability of collapse against support", draw))
        if self.least_cost and costs is not None and (risk := self._problem.risk):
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
        return pictures + of_estimates(self.estimates, self.estimates, self.target)

    def _answers(self) -> dict[str, Any]:
        confirmed, cheapest = self.confirmed, self.least_cost
        return {
            "support": self.support,
            "support_low": self.support_low,
            "reason": self.reason,
            "interval": self.interval,
            "beta": self.beta,
            "pf": confirmed and confirmed.pf,
            "pf_interval": confirmed and confirmed.interval,
            "target_beta": self.target,
            "governing": self.governing,
            "side": self._problem.side,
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


def expected_costs(risk: Risk, supports: Array, pf: Array) -> Array:
    return risk.support_cost * supports + risk.collapse_cost * pf

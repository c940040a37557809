"""The parts of a design."""

from __future__ import annotations

from dataclasses import dataclass

from tunnelrisk.reliability import Estimate, beta_from_pf, pf_from_beta

from ..._checks.site import Array
from ..._file.settings import Risk


@dataclass(frozen=True)
class CheckDesign:
    """The least support in kPa for one check alone, with its 95% interval. None if no support meets the target.

    `support_low` is that by the unsafe-side bound, for a check that has two. For a blow-out, `support` is the
    greatest.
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


@dataclass(frozen=True)
class Best:
    """Where there is no window: the support that fails least often, and an independent estimate of how often."""

    support: float
    pf: float

    @property
    def beta(self) -> float:
        return beta_from_pf(self.pf)


@dataclass(frozen=True)
class Serviceability:
    """A limit that no support changes. `met` is None where the estimate cannot tell."""

    estimate: Estimate
    target: float

    @property
    def met(self) -> bool | None:
        low, high = self.estimate.interval or (self.estimate.pf, self.estimate.pf)
        return False if low > pf_from_beta(self.target) else (high <= pf_from_beta(self.target) or None)


def expected_costs(risk: Risk, supports: Array, pf: Array) -> Array:
    return risk.support_cost * supports + risk.collapse_cost * pf

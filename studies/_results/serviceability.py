"""Limits on settlement, which have a target of their own."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from tunnelrisk.reliability import Estimate, pf_from_beta

from .._output.page import Outcome
from .estimates import figure


@dataclass(frozen=True)
class Serviceability:
    """A limit that no support changes. `met` is None where the estimate cannot tell."""

    estimate: Estimate
    target: float

    @property
    def met(self) -> bool | None:
        low, high = self.estimate.interval or (self.estimate.pf, self.estimate.pf)
        return False if low > pf_from_beta(self.target) else (high <= pf_from_beta(self.target) or None)


def in_words(name: str, limit: Serviceability) -> str:
    outcome = {True: "is met", False: "is not met", None: "is too close to tell"}[limit.met]
    return (
        f"The limit of '{name}' {outcome}: it is exceeded with probability {figure(limit.estimate)}, "
        f"against a target of β = {limit.target:g}."
    )


def with_limits(outcome: Outcome, limits: Collection[Serviceability]) -> Outcome:
    """That of collapse, or a worse one."""
    met = [limit.met for limit in limits]
    return Outcome.MISSED if False in met else Outcome.UNDECIDED if None in met and outcome == Outcome.MET else outcome

"""One check of one study, with all that an analysis of it needs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from tunnelrisk import mechanisms
from tunnelrisk.mechanisms import SolveError
from tunnelrisk.reliability import Estimate, InputError, Inputs, LimitState, NoAnswer, Status, Workers, estimate

from .._checks.base import AtMeans, Check
from .._checks.site import RandomSite
from .._file.settings import Analysis
from .._file.table import Fault

Kind = TypeVar("Kind", bound=Check, covariant=True)
OUT_OF_REACH = 1e-15  # of subset simulation, whose part is to look for a second mode


@dataclass(frozen=True)
class Case(Generic[Kind]):
    check: Kind
    site: RandomSite
    settings: Analysis
    source: str
    is_guarded: bool  # whether its study checks for a blow-out

    @property
    def name(self) -> str:
        return self.site.name

    @property
    def inputs(self) -> Inputs:
        return self.site.inputs

    @property
    def where(self) -> str:
        return f"{self.source}: checks.{self.name}"

    @contextmanager
    def named(self) -> Iterator[None]:
        """Make a refusal name its file and its check."""
        try:
            yield
        except (SolveError, NoAnswer) as error:
            raise NoAnswer(f"{self.where}: {error}") from error
        except Fault as fault:
            raise InputError(f"{self.source}: {'.'.join(map(str, fault.path))}: {fault}") from None

    def solve(self, *, brief: bool = False, cores: int = 2) -> AtMeans:
        """At mean values, under the study's support if it has one."""
        with self.named():
            solved, draw = self.check.solve(self.site.mean, brief=brief, cores=cores)
        if (support := self.site.mean.support) is None or solved.required_support is None:
            return AtMeans(solved, draw)
        warnings = (*solved.warnings, *self.cautions(support))
        margin = support + self.site.mean.support_error - solved.required_support
        return AtMeans(replace(solved, support=support, margin=margin, warnings=warnings), draw)

    def risks_blow_out(self, support: float) -> bool:
        """Whether, at mean values, a support outweighs the cover and no check looks to that."""
        mean = self.site.mean
        return not self.is_guarded and bool(
            support + mean.support_error > mechanisms.blow_out_limit(mean.ground, mean.opening)
        )

    def cautions(self, support: float) -> list[str]:
        """Warnings of a support that is too high for the cover, or too low to fill the opening."""
        mean = self.site.mean
        crown = mean.opening.pressure(support + mean.support_error, mean.opening.cover)
        if self.risks_blow_out(support):
            weight = mean.opening.pressure(mechanisms.blow_out_limit(mean.ground, mean.opening), mean.opening.cover)
            return [
                f"{self.name}: a pressure of {crown:.4g} kPa exceeds the overburden at the crown, {weight:.4g} kPa, "
                'so it risks a blow-out: add a check with mechanism = "blow-out"'
            ]
        unfilled = (
            f"{self.name}: a support of {support:.4g} kPa does not fill the opening, and is taken to pull at the "
            "crown: for a chamber that is partly empty, leave out support_unit_weight"
        )
        return [unfilled] * bool(crown < 0 < mean.opening.support_unit_weight)

    def estimate(self, state: LimitState, workers: Workers, *, seed_offset: int = 0) -> Estimate:
        """Of one of its limit states, by the study's settings."""
        options = self.settings.options | {"seed": self.settings.seed + seed_offset}
        found = estimate(state, self.inputs, method=self.settings.method, workers=workers, **options)
        if self.check.has_one_mode and found.status == Status.UNCONFIRMED and 0 < found.pf < OUT_OF_REACH:
            return replace(found, status=Status.CONVERGED, warnings=())
        return found


def distinct(*groups: Any) -> tuple[str, ...]:
    """The warnings of several groups, each once."""
    return tuple(dict.fromkeys(warning for group in groups for warning in group))

"""One check of one study, with all that an analysis of it needs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from tunnelrisk.mechanisms import SolveError
from tunnelrisk.reliability import Estimate, InputError, Inputs, LimitState, NoAnswer, Workers, estimate

from .._checks.base import AtMeans, Check
from .._checks.site import RandomSite
from .._checks.support import blow_out
from .._file.settings import Analysis
from .._file.table import Fault

Kind = TypeVar("Kind", bound=Check, covariant=True)


@dataclass(frozen=True)
class Case(Generic[Kind]):
    check: Kind
    site: RandomSite
    settings: Analysis
    source: str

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
        warnings = (*solved.warnings, *blow_out(self.site.mean, support))
        return AtMeans(
            replace(solved, support=support, margin=support - solved.required_support, warnings=warnings), draw
        )

    def estimate(self, state: LimitState, workers: Workers, *, seed_offset: int = 0) -> Estimate:
        """Of one of its limit states, by the study's settings."""
        options = self.settings.options | {"seed": self.settings.seed + seed_offset}
        return estimate(state, self.inputs, method=self.settings.method, workers=workers, **options)


def distinct(*groups: Any) -> tuple[str, ...]:
    """The warnings of several groups, each once."""
    return tuple(dict.fromkeys(warning for group in groups for warning in group))

"""What every check offers the commands."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

from tunnelrisk.reliability import LimitState, Workers

from .._file.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .._case import Case
    from .._file.document import Document
    from .support import Solver


@dataclass(frozen=True, kw_only=True)
class Solved:
    """One check at mean values. Pressures are in kPa and lengths in m; what does not apply is None.

    `side` is "safe" or "unsafe": the way in which the figure errs. `details` holds the mechanism's own figures.
    """

    mechanism: str
    side: str | None = None
    support: float | None = None
    required_support: float | None = None
    required_support_low: float | None = None
    safety_factor: float | None = None
    max_settlement: float | None = None
    margin: float | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    _draw: Callable[[], Figure] | None = field(default=None, repr=False, compare=False)


class Check(Table, ABC):
    """A `[checks.NAME]` table, and the limit state that it stands for."""

    mechanism: str

    needs: ClassVar[tuple[str, ...]] = ()  # tables that must be there
    reads: ClassVar[tuple[str, ...]] = ()  # tables whose numbers can move its margin
    tolerates: ClassVar[tuple[str, ...]] = ()  # tables that may be there, for the drawing
    side: ClassVar[str | None] = None
    assumptions: ClassVar[str] = ""

    @property
    def collapse(self) -> bool:
        """Whether it counts in the system. A serviceability check does not."""
        return True

    def is_bounded(self, document: Document) -> bool:
        """False if it errs on the unsafe side and the study has no safe-side check of the same collapse."""
        return True

    def is_within(self, document: Document) -> bool:
        """Whether it can fail only where another check of the study does."""
        return False

    def uses(self, name: str) -> bool:
        """Whether it depends on this input of a table that it reads."""
        return True

    def verify(self, document: Document, name: str) -> None:
        """Raise a `Fault` if the rest of the study does not suit it."""

    def remarks(self, document: Document, name: str) -> list[str]:
        """Warnings that go with every result."""
        return []

    @abstractmethod
    def solve(self, case: Case, *, brief: bool = False, cores: int = 2) -> Solved:
        """The check at mean values. A brief solve leaves out the safety factor."""

    def solvers(self, case: Case, workers: Workers, beta: float | None = None) -> list[Solver]:
        """Those for its required support, if it has one."""
        return []

    @abstractmethod
    def limit_states(self, case: Case, workers: Workers) -> list[LimitState]:
        """The limit state to report, followed by its other bound if it has one."""

"""`solve`: what does each check need, at mean values?"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, ClassVar

from tunnelrisk.mechanisms import SolveError
from tunnelrisk.reliability import NoAnswer

from ._case import Case
from ._checks.base import Solved
from ._checks.support import SupportCheck, blow_out
from ._output.files import slugs
from ._output.picture import Picture
from ._output.table import Table, table
from ._result import Result, distinct
from ._study import Source, load

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False)
class SolveResult(Result):
    checks: Mapping[str, Solved]

    _command: ClassVar[str] = "solve"

    @property
    def verdict(self) -> str:
        needs = {name: c.required_support for name, c in self.checks.items() if c.required_support is not None}
        short = [name for name, check in self.checks.items() if check.margin is not None and check.margin < 0]
        sentences = []
        if needs:
            name = max(needs, key=lambda name: needs[name])
            if needs[name] == float("inf"):
                return f"At mean values, no uniform pressure can be shown to hold the opening (check '{name}')."
            amount = f"{needs[name]:.1f} kPa of support" if needs[name] > 0 else "no support"
            side = self.checks[name].side
            sentences.append(f"At mean values the tunnel needs {amount}, by '{name}', which errs on the {side} side.")
        if short:
            sentences.append(f"As it stands it fails {', '.join(map(repr, short))}.")
        return " ".join(sentences) or "At mean values every check holds."

    def _tables(self) -> list[Table]:
        return solved_tables(self.checks)

    def _pictures(self) -> list[Picture]:
        return mechanism_pictures(self.checks)

    def _answers(self) -> dict[str, Any]:
        return {"checks": {name: _as_dict(check) for name, check in self.checks.items()}}


def solve(study: Source) -> SolveResult:
    """The required support, safety factor or settlement of each check, with every input at its mean."""
    study = load(study)
    checks = {case.name: solve_case(case) for case in study._cases()}
    warnings = distinct(study.warnings, *(check.warnings for check in checks.values()))
    return SolveResult(checks=checks, warnings=warnings, _studies=(study,))


def solve_case(case: Case, *, brief: bool = False, cores: int = 2) -> Solved:
    with naming(case):
        solved = case.check.solve(case, brief=brief, cores=cores)
    if not (isinstance(case.check, SupportCheck) and case.support_name and solved.required_support is not None):
        return solved
    support = case.means[case.support_name]
    warnings = (*solved.warnings, *blow_out(case, support))
    return replace(solved, support=support, margin=support - solved.required_support, warnings=warnings)


@contextmanager
def naming(case: Case) -> Iterator[None]:
    """Make a refusal name its file and its check."""
    try:
        yield
    except (SolveError, NoAnswer) as error:
        raise NoAnswer(f"{case.study.source}: checks.{case.name}: {error}") from error


def _as_dict(check: Solved) -> dict[str, Any]:
    fields = {key: value for key, value in vars(check).items() if key not in ("details", "warnings", "_draw")}
    return fields | dict(check.details)


def solved_tables(checks: Mapping[str, Solved]) -> list[Table]:
    collapse = [
        (name, c.mechanism, c.side, c.required_support, c.required_support_low, c.support, c.safety_factor)
        for name, c in checks.items()
        if c.required_support is not None
    ]
    blocks = [
        (name, *(c.details[key] for key in ("mode", "height", "width", "weight")))
        for name, c in checks.items()
        if "mode" in c.details
    ]
    troughs = [
        (name, 1000 * c.max_settlement, c.details["max_slope"], c.details["limit"], c.details["slope_limit"])
        for name, c in checks.items()
        if c.max_settlement is not None
    ]
    formulas = [(name, c.margin) for name, c in checks.items() if c.mechanism == "formula"]
    pressures = {"required (kPa)": ".1f", "low bound (kPa)": ".1f", "support (kPa)": ".1f", "safety factor": ".2f"}
    sizes = {"height from base (m)": ".2f", "width (m)": ".2f", "weight (kN/m; kN in 3D)": ",.0f"}
    movements = {"settlement (mm)": ".1f", "slope": ".3g", "limit (m)": ".3g", "slope limit": ".3g"}
    return [
        table("support", "Support at mean values", {"check": "", "mechanism": "", "side": ""} | pressures, collapse),
        table("blocks", "The ground that moves", {"check": "", "mode": ""} | sizes, blocks),
        table("settlement", "Largest movement of the surface", {"check": ""} | movements, troughs),
        table("margins", "Formulas at mean values", {"check": "", "margin": ".4g"}, formulas),
    ]


@dataclass(frozen=True, kw_only=True, repr=False)
class DrawnResult(Result):
    """Another command's result, whose report also draws the checks at mean values."""

    _cores: int = 2

    @cached_property
    def _solved(self) -> dict[str, Solved]:
        """Each check of the first study that has an answer there."""
        solved = {}
        for case in self._studies[0]._cases():
            with suppress(NoAnswer):
                solved[case.name] = solve_case(case, brief=True, cores=self._cores)
        return solved


def mechanism_pictures(checks: Mapping[str, Solved]) -> list[Picture]:
    return [
        Picture(f"mechanism-{slug}", f"{name}: {check.mechanism}, at mean values", partial(_titled, check._draw))
        for slug, (name, check) in zip(slugs(checks), checks.items(), strict=True)
        if check._draw
    ]


def _titled(draw: Callable[[], Figure]) -> Figure:
    """A drawing that cannot be taken for the design when it is copied out of the report."""
    figure = draw()
    top = figure.axes[0]
    top.set_title(f"At mean values\n{top.get_title()}".strip(), fontsize=10)
    return figure

"""What `solve` returns, and how it is shown."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from ..._checks.base import AtMeans, Solved
from ..._output.picture import Picture
from ..._output.table import Table
from ..._results.base import Result
from ..._results.means import mechanism_pictures, solved_tables


@dataclass(frozen=True, kw_only=True, repr=False)
class SolveResult(Result):
    checks: Mapping[str, Solved]
    _at_means: Mapping[str, AtMeans]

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

    def _drawings(self) -> list[Picture]:
        return mechanism_pictures(self._at_means)

    def _answers(self) -> dict[str, Any]:
        return {"checks": {name: _as_dict(check) for name, check in self.checks.items()}}


def _as_dict(check: Solved) -> dict[str, Any]:
    fields = {key: value for key, value in vars(check).items() if key not in ("details", "warnings")}
    return fields | dict(check.details)

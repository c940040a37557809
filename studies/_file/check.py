"""A `[checks.NAME]` table, as far as the file is concerned."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

from pydantic import ValidationInfo

from .quantity import Entry
from .sections import SiteTables
from .spelling import canonical, plain
from .table import Fault, Table, choice


class CheckTable(Table):
    mechanism: str

    needs: ClassVar[tuple[str, ...]] = ()  # tables that must be there
    reads: ClassVar[tuple[str, ...]] = ()  # tables whose numbers can move its margin
    tolerates: ClassVar[tuple[str, ...]] = ()  # tables that may be there, for the drawing
    ignores: ClassVar[tuple[str, ...]] = ()  # keys of those that it reads which cannot move it after all

    def uses(self, entry: Entry) -> bool:
        return entry.table in self.reads and entry.key not in self.ignores

    def verify(self, tables: SiteTables, name: str) -> None:
        """Raise a `Fault` if the site does not suit it."""


def read_check(given: Any, info: ValidationInfo) -> CheckTable:
    """The reading's context holds the kinds of check, by mechanism."""
    kinds: Mapping[str, type[CheckTable]] = info.context or {}
    keys = [key for key in given if plain(str(key)) == "mechanism"] if isinstance(given, Mapping) else []
    if not keys:
        raise Fault(f"is missing: add it under [checks.NAME], as one of {', '.join(kinds)}", "mechanism")
    try:
        mechanism = choice(given[keys[0]], kinds, "mechanism")
    except Fault as fault:
        raise Fault(str(fault), "mechanism") from None
    for key in map(str, given):
        takers = [name for name, kind in kinds.items() if canonical(key, kind.model_fields) in kind.model_fields]
        if takers and mechanism not in takers:
            raise Fault(
                f"is not a key of {mechanism}: remove it, or use a check that takes it ({', '.join(takers)})", key
            )
    return kinds[mechanism].read({**given, keys[0]: mechanism})

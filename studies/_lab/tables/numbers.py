"""Numbers as people write them. One file has one decimal mark, and where its cells leave that open, it is refused."""

import math
import re
import unicodedata
from collections.abc import Iterable

from .. import units
from ..samples import Lab

EMPTY = {"", "-", "--", "–", "—", ".", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "nr", "nd", "/"}
_NUMBER = re.compile(r"([-+]?[0-9.,]*[0-9][.,]?(?:[eE][-+]?[0-9]{1,3})?) ?(.*)")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+") for mark in ".,"}

Cell = str | float


def _split(cell: str) -> tuple[str, str] | None:
    """A cell's figure, and whatever follows it."""
    text = unicodedata.normalize("NFKC", cell[:80]).strip().lstrip("'").replace("−", "-").replace("–", "-")
    match = _NUMBER.fullmatch(re.sub(r"(?<=[0-9])[ '’](?=[0-9]{3}(?![0-9]))", "", text))
    return (match[1], match[2]) if match and len(cell) <= 80 else None


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or (
        (parts := _split(cell)) is not None and (not parts[1] or units.is_unit(parts[1]))
    )


def is_empty(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().casefold() in EMPTY


def decimal_mark(lab: Lab, cells: Iterable[tuple[int, Cell]], *, point_is_usual: bool) -> str:
    proofs: dict[str, tuple[int, str]] = {}
    doubts: dict[str, tuple[int, str]] = {}
    for line, cell in cells:
        if isinstance(cell, str) and (parts := _split(cell)) and (marks := re.findall("[.,]", parts[0])):
            mark = marks[-1]
            if _GROUPED[mark].fullmatch(parts[0]) and len(marks) == 1:
                doubts.setdefault(mark, (line, cell))
            else:
                proofs.setdefault(mark if marks.count(mark) == 1 else ".,".replace(mark, ""), (line, cell))
    if len(proofs) == 2:
        (line, cell), (other_line, other) = sorted(proofs.values())
        raise lab.refusal(
            f"'{other}' has another decimal mark than '{cell}' on line {line}: use one throughout", other_line
        )
    if not proofs and (doubt := doubts.get(",") or (None if point_is_usual else doubts.get("."))):
        problem = f"'{doubt[1]}' may hold a decimal mark or a thousands separator: drop the separator, or add a decimal"
        raise lab.refusal(problem, doubt[0])
    return next(iter(proofs), ".")


def read(cell: Cell, mark: str) -> tuple[float, str] | None:
    """The value and any unit after it; None if the cell is no number."""
    if not isinstance(cell, str):
        return (cell, "") if abs(cell) < 1e15 else None
    if (parts := _split(cell)) is None:
        return None
    other = ".,".replace(mark, "")
    whole, _, fraction = parts[0].partition(mark)
    if other in fraction or (other in whole and not _GROUPED[other].fullmatch(whole)):
        return None
    try:
        value = float(parts[0].replace(other, "").replace(mark, "."))
    except ValueError:
        return None
    return (value, parts[1]) if math.fabs(value) < 1e15 else None

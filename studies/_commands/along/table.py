"""The table of stations: a chainage in each row, and a column for any key of the study."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..._analysis.problem import Problem
from ..._checks import CHECKS
from ..._file.document import Document
from ..._file.overrides import key_path, overridden, require_distinct
from ..._file.spelling import canonical, plain
from ..._file.table import Fault, nearest
from ..._file.text import decode, read_bytes
from ..._lab import units
from ..._lab.samples import Lab
from ..._lab.tables import numbers, sheets
from ..._lab.tables.columns import Column
from ..._lab.tables.numbers import Cell
from ..._lab.tables.sheets import Row

MOST_STATIONS = 2000
LARGEST_TABLE = 20 * 2**20
CHAINAGE, LEVEL = "chainage", "ground_level"
_SPELLINGS = {
    CHAINAGE: ("chainage", "ch", "station", "里程", "桩号"),
    LEVEL: ("groundlevel", "surfacelevel", "bedlevel"),
}
_WORDS = ("shape", "distribution", "method", "mechanism", "targetbeta")  # keys whose values may be text
_MEASURES = {"kPa": units.STRESS, "kN/m³": units.WEIGHT, "degrees": units.ANGLE, "m": units.LENGTH}
_OTHER_UNITS = {"": 1.0, "-": 1.0, "%": 0.01, "km": 1000.0, "kpa/m": 1.0}
_UNIT = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]?$)")  # and not a spreadsheet's error, such as #N/A
_SURVEYED = re.compile(r"[A-Za-z. ]{0,6}([0-9]+)\s*\+\s*([0-9]{2,3})([.,][0-9]+)?")  # as in K12+345.6


class Station(NamedTuple):
    """`level` is that of the ground's surface, for the drawing. `values` are by dotted key, in the study's units."""

    line: int
    chainage: float
    level: float | None
    values: Mapping[str, float | str]


class _Meaning(NamedTuple):
    column: Column
    key: str
    factor: float


def read_stations(path: Path, problem: Problem) -> tuple[list[Station], list[str]]:
    """The rows, and warnings of what was left out."""
    file = Lab(path)
    sheet = _sheet(file)
    rows = [(line, cells) for line, cells in sheet.rows if not _COMMENT.match(str(cells[0]))]
    for line in {line for line, _ in sheet.rows} - {line for line, _ in rows}:
        file.skip(line, "all, as it starts with #")
    under = rows.pop(0)[1] if rows and _holds_units(rows[0][1]) else []
    if not 1 <= len(rows) <= MOST_STATIONS:
        raise file.refusal(f"has {len(rows):,} stations, but must have 1 to {MOST_STATIONS:,}: add some, or split it")
    for line, cells in rows:
        if not all(map(numbers.is_empty, cells[len(sheet.columns) :])):
            raise file.refusal("has more cells than there are headings: check its separators and decimal marks", line)
    found = (_meaning(file, problem, column, _cell(under, column), rows) for column in sheet.columns)
    meanings = [meaning for meaning in found if meaning]
    keys = [meaning.key for meaning in meanings]
    if repeated := [key for key in (CHAINAGE, LEVEL) if keys.count(key) > 1]:
        raise file.refusal("heads two columns: remove one", column=repeated[0])
    try:
        require_distinct(problem.data, [key for key in keys if key not in _SPELLINGS])
    except Fault as fault:
        raise file.refusal(str(fault), column=str(fault.path[0])) from None
    figures = ((line, _cell(cells, each.column)) for line, cells in rows for each in meanings)
    mark = numbers.decimal_mark(file, figures, point_is_usual=sheet.delimiter != ";")
    stations = [_station(file, meanings, line, cells, mark) for line, cells in rows]
    lines: dict[float, int] = {}
    for station in stations:
        if (first := lines.setdefault(station.chainage, station.line)) != station.line:
            raise file.refusal(f"repeats that of line {first}: remove one row, or move it", station.line, CHAINAGE)
    return stations, [f"{path.name}: {text}" for text in file.warnings]


def _sheet(file: Lab) -> sheets.Sheet:
    headings = sheets.Headings(
        _as_header,
        "has no row of headings with a chainage: head one column 'chainage', and the others with keys such as "
        "'tunnel.cover'",
        "has stations on several sheets ({}): keep one, or save it as CSV",
    )
    raw = read_bytes(file.path, LARGEST_TABLE)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise file.refusal("is an old or a protected Excel workbook: save it as xlsx or CSV")
    if raw.startswith(b"PK\x03\x04"):
        return sheets.from_workbook(file, raw, None, headings)
    text, file.notes = decode(raw, file.path)
    return sheets.from_text(file, text, headings)


def _as_header(cells: Sequence[Cell]) -> list[Column] | None:
    columns = [Column(index, " ".join(str(cell).split())[:200], None) for index, cell in enumerate(cells)]
    named = any(plain(_name_and_unit(column.heading)[0]) in _SPELLINGS[CHAINAGE] for column in columns)
    return columns if named and not any(map(numbers.is_number, cells)) else None


def _name_and_unit(heading: str) -> tuple[str, str]:
    match = _UNIT.fullmatch(unicodedata.normalize("NFKC", heading))
    return (match[1], match[2].strip()) if match else (heading, "")


def _cell(cells: Sequence[Cell], column: Column) -> Cell:
    return cells[column.index] if column.index < len(cells) else ""


def _holds_units(cells: Sequence[Cell]) -> bool:
    texts = [str(cell).strip(" ()[]") for cell in cells]
    return all(units.is_unit(text) or text.casefold() in _OTHER_UNITS for text in texts)


def _meaning(file: Lab, problem: Problem, column: Column, under: Cell, rows: Sequence[Row]) -> _Meaning | None:
    """None for a column that is left out. One of numbers never is unasked, as its heading may be misspelt."""
    name, unit = _name_and_unit(column.heading)
    cells = [cell for _, cells in rows if not numbers.is_empty(cell := _cell(cells, column))]
    if name.startswith("#") or not (name or cells):
        return None
    try:
        key = next((key for key, words in _SPELLINGS.items() if plain(name) in words), None) or _key(problem, name)
    except Fault as fault:
        if "." in name.strip(".") or any(map(numbers.is_number, cells)):
            problem_text = f"{fault}. To leave a column out, start its heading with #"
            raise file.refusal(problem_text, column=name or f"column {column.index + 1}") from None
        file.notes.append(f"the column '{name}' names no key, and is left out")
        return None
    if key in problem.entries and plain(key) != plain(name):
        file.notes.append(f"the column '{name}' is taken for {key}")
    return _Meaning(column, key, _factor(file, problem, key, unit or str(under).strip(" ()[]")))


def _key(problem: Problem, name: str) -> str:
    """The input that a heading names, with or without its dots and its table, or else any other key."""
    if name in problem.entries:
        return name
    if plain(name) == "depth":
        raise Fault("could be the tunnel's or the water's: write tunnel.cover or water.depth")
    whole = [entry.name for entry in problem.entries.values() if plain(entry.name) == plain(name)]
    ends = [entry.name for entry in problem.entries.values() if canonical(name, (entry.key,)) == entry.key]
    if len(found := whole or ends) > 1:
        raise Fault(f"could be {' or '.join(found)}: name one in full")
    if found:
        return found[0]
    if "." not in name:
        raise Fault(f"is no key of the study; {nearest(name, problem.entries)}")
    try:
        Document.read(overridden(problem.data, {name: 1}), CHECKS)
    except Fault as fault:
        if "unknown" in str(fault) or len(fault.path) == 1:
            raise
    return name


def _factor(file: Lab, problem: Problem, key: str, unit: str) -> float:
    path = key_path(problem.data, key) if key not in _SPELLINGS else None
    entry = next((each for each in problem.entries.values() if key_path(problem.data, each.name) == path), None)
    own = "m" if key in _SPELLINGS else entry.quantity.unit if entry else None
    if not unit or unit == "-":
        return 1.0
    for measure in _MEASURES.values() if own is None else [_MEASURES[own]] if own in _MEASURES else ():
        if (factor := units.stated(unit, measure)) is not None:
            return factor
    suits = {"km": key == CHAINAGE, "%": not own, "kpa/m": own in (None, "kPa/m")}
    if not suits.get(unit.casefold()):
        raise file.refusal(f"'{unit}' is not a unit of it: give it in {own or 'the units of the study'}", column=key)
    return _OTHER_UNITS[unit.casefold()]


def _station(file: Lab, meanings: Sequence[_Meaning], line: int, cells: Sequence[Cell], mark: str) -> Station:
    values: dict[str, Any] = {}
    for column, key, factor in meanings:
        if numbers.is_empty(cell := _cell(cells, column)):
            if key == CHAINAGE:
                raise file.refusal("is empty: give it, or start the line with #", line, key)
            file.skip(line, f"{key}, which is empty" + ", so the study's own value stands" * (key != LEVEL))
        elif key == CHAINAGE and (surveyed := _SURVEYED.fullmatch(str(cell).strip())):
            values[key] = float(surveyed[1] + surveyed[2] + (surveyed[3] or "").replace(",", ".")) * (
                1 if factor > 1 else factor
            )
        elif (number := numbers.read(cell, mark)) and not number[1]:
            values[key] = float(f"{number[0] * factor:.12g}")
        elif plain(key.rpartition(".")[2]) in _WORDS:
            values[key] = str(cell).strip()
        else:
            problem = f"'{str(cell)[:40]}' is not a plain number: correct it, with any unit in the heading"
            raise file.refusal(problem, line, key)
    return Station(line, values.pop(CHAINAGE), values.pop(LEVEL, None), values)

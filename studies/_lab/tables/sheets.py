"""Finding the table in a text file or a workbook."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from tunnelrisk.reliability import InputError

from .. import conditions
from ..samples import MOST_ROWS, Lab
from .columns import STRENGTHS, Column, as_header, column
from .numbers import Cell

HEADER_WITHIN = 60
TITLE_CELLS, LONGEST_TITLE = 2, 2000
LARGEST_UNPACKED = 300 * 2**20
NO_HEADER = (
    f"has no row of known headings in its first {HEADER_WITHIN} lines: name the columns sigma_n and tau, sigma_3 and "
    "sigma_1, c and phi, or su, with units as in 'tau (kPa)'. Rock index tests (UCS, point load) and vane "
    "readings are not read"
)

Row = tuple[int, list[Cell]]


class Headings(NamedTuple):
    """How a kind of table is known: its columns from a row of cells, if those are its headings; and two refusals."""

    columns: Callable[[Sequence[Cell]], list[Column] | None]
    missing: str
    on_several_sheets: str


TESTS = Headings(as_header, NO_HEADER, "has tests on several sheets: choose one of {} with --sheet")


@dataclass(frozen=True)
class Sheet:
    """`delimiter` is empty for a workbook, and a space for any run of spaces. `title` is what stands above."""

    columns: list[Column]
    rows: list[Row]
    delimiter: str
    title: str


def _under_banners(columns: list[Column], above: list[Cell]) -> list[Column]:
    """The columns with what a first row of headings adds, where "Peak" and "Residual" each span several."""
    banners = [str(cell).strip() for cell in above] + [""] * len(columns)
    if sum(map(bool, banners)) < 2 or not any(map(conditions.named, banners)):
        return columns
    found, spanning = [], None
    for own, banner in zip(columns, banners, strict=False):
        spanning = conditions.named(banner) if banner else spanning
        if not own.heading:
            found.append(column(own.index, banner))
        else:
            found.append(replace(own, condition=spanning) if spanning and own.role in STRENGTHS else own)
    return found


def _sheet(lab: Lab, headings: Headings, rows: Iterable[Row], delimiter: str, title: str = "") -> Sheet | None:
    remaining = iter(rows)
    above: list[Cell] = []
    for _, cells in itertools.islice(remaining, HEADER_WITHIN):
        if columns := headings.columns(cells):
            columns = _under_banners(columns, above)
            body = list(
                itertools.islice((row for row in remaining if any(str(cell).strip() for cell in row[1])), MOST_ROWS + 1)
            )
            if len(body) > MOST_ROWS:
                raise lab.refusal(f"has more than the limit of {MOST_ROWS:,} rows: split it")
            return Sheet(columns, body, delimiter, title)
        above = cells
        if len(filled := [str(cell) for cell in cells if str(cell).strip()]) <= TITLE_CELLS:
            title = " ".join([title, *filled])[-LONGEST_TITLE:]
    return None


def _holds_rows(cell: str, delimiter: str) -> bool:
    """Whether a cell with line breaks is the work of a stray quote, and not a description on several lines."""
    lines = [line.split(delimiter) for line in cell.split("\n") if delimiter in line]
    return any(re.fullmatch(r"[-+ ]*[0-9][0-9., ]*", piece) for line in lines for piece in line)


def _delimited(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for cells in reader:
        if any("\n" in cell and _holds_rows(cell, delimiter) for cell in cells):
            raise csv.Error(f"a quote that ends on line {reader.line_num} swallows other rows")
        yield reader.line_num, [*cells]


def from_text(lab: Lab, text: str, headings: Headings = TESTS) -> Sheet:
    try:
        for delimiter in "\t;,|":
            if (sheet := _sheet(lab, headings, _delimited(text, delimiter), delimiter)) and len(sheet.columns) > 1:
                return sheet
    except csv.Error as error:
        raise lab.refusal(f"is not a table ({error}): check its quotes") from None
    lines = text.split("\n")
    # Headings may hold single spaces where wider gaps part the columns; a unit in brackets stays with its name.
    for gap in (r"\s{2,}|\t", r"\s+(?![\s(\[])"):
        rows = ((number, [*re.split(gap, line.strip().lstrip("#").strip())]) for number, line in enumerate(lines, 1))
        if (sheet := _sheet(lab, headings, rows, " ")) and len(sheet.columns) > 1:
            split: list[Row] = [
                (number, cells if len(cells) == len(sheet.columns) else [*lines[number - 1].split()])
                for number, cells in sheet.rows
            ]
            return replace(
                sheet,
                rows=[(n, [lines[n - 1]] if lines[n - 1].lstrip().startswith("#") else cells) for n, cells in split],
            )
    if sheet := _sheet(lab, headings, ((number, [line.strip('" ')]) for number, line in enumerate(lines, 1)), ";"):
        return sheet
    raise lab.refusal(headings.missing)


def from_workbook(lab: Lab, raw: bytes, name: str | None, headings: Headings = TESTS) -> Sheet:
    import openpyxl

    def rows(sheet: Any) -> Iterator[Row]:
        sheet.reset_dimensions()  # some programs write wrong ones, which would hide rows
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            yield number, [float(v) if type(v) in (int, float) else "" if v is None else str(v) for v in values]

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(raw)).infolist()) > LARGEST_UNPACKED:
            raise lab.refusal(
                f"unpacks to more than the limit of {LARGEST_UNPACKED // 2**20} MB: save the sheet as CSV"
            )
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            chosen = [
                each
                for each in book.worksheets
                if name is None or each.title.strip().casefold() == name.strip().casefold()
            ]
            found = {
                each.title: sheet for each in chosen if (sheet := _sheet(lab, headings, rows(each), "", each.title))
            }
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its XML and ZIP readers do
        raise lab.refusal(f"is not a readable xlsx workbook ({error}): save it again, or as CSV") from None
    if not chosen:
        raise lab.refusal(f"has no sheet '{name}': choose from {', '.join(book.sheetnames)}")
    if len(found) != 1:
        raise lab.refusal(headings.on_several_sheets.format(", ".join(found)) if found else headings.missing)
    return next(iter(found.values()))

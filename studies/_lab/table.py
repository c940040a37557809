"""From a table's cells to samples."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import replace

from .._file.spelling import plain
from . import numbers, units
from .columns import Column, as_header
from .samples import REPORTED, SHEAR_BOX, TRIAXIAL, UNDRAINED, Lab, Sample
from .sheets import Row, Sheet

SUMMARIES = {"mean", "average", "avg", "median", "total", "sum", "sd", "std", "stdev", "stddev", "standarddeviation"}
SUMMARIES |= {"min", "max", "minimum", "maximum", "cov", "count", "平均", "平均值", "合计"}

Values = Mapping[str, float]


def read(lab: Lab, sheet: Sheet, stress_unit: str | None) -> None:
    columns = _by_role(lab, sheet)
    rows = _data_rows(lab, sheet, columns)
    if rows and all(units.is_unit(str(cell)) or numbers.is_empty(cell) for cell in _numeric(rows[0], columns)):
        (_, cells), rows = rows[0], rows[1:]
        columns = {
            role: replace(c, unit=c.unit or str(cells[c.index])) if c.measure else c for role, c in columns.items()
        }
    values = _values(lab, sheet, rows, columns, stress_unit)
    test = _test(lab, columns)
    named = columns.get("sample") or columns.get("specimen")
    earlier: dict[str, str] = {}
    for (line, cells), row in zip(rows, values, strict=True):
        given = {role: _label(cells[c.index]) for role, c in columns.items() if not c.measure}
        given["sample"] = _label(cells[named.index]) if named else ""
        depth = row.get("depth", math.nan)
        if test in (SHEAR_BOX, TRIAXIAL) and named and not given["sample"] and "cohesion" not in row and earlier:
            given, depth = earlier, float(earlier["depth"])  # merged cells: a name stands on its first stage only
        earlier = given | {"depth": str(depth)}
        borehole = given.get("borehole", "")
        name = given["sample"] or (
            f"{borehole} at {depth:g} m".strip() if borehole and not math.isnan(depth) else f"line {line}"
        )
        sample = Sample(name, test, borehole, depth, given.get("stratum", ""))
        _add(lab, lab.samples.setdefault((borehole.casefold(), name.casefold()), sample), line, row, columns)
    _note_repeats(lab)


def _label(cell: numbers.Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def _numeric(row: Row, columns: Mapping[str, Column]) -> list[numbers.Cell]:
    return [row[1][found.index] for found in columns.values() if found.measure]


def _by_role(lab: Lab, sheet: Sheet) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for found in sheet.columns:
        if (
            found.role
            and found.role != "ignored"
            and (other := columns.setdefault(found.role, found)) is not found
            and found.measure
        ):
            raise lab.refusal(f"'{other.heading}' and '{found.heading}' name the same quantity: remove or rename one")
    if unknown := [f"'{found.heading}'" for found in sheet.columns if found.heading and not found.role]:
        lab.notes.append(f"these columns are not known, and were left out: {', '.join(unknown[:10])}")
    return columns


def _data_rows(lab: Lab, sheet: Sheet, columns: Mapping[str, Column]) -> list[Row]:
    """The rows without comments, repeated headings, notes and summaries, and each as wide as the header."""
    rows, width = [], len(sheet.columns)
    for line, cells in sheet.rows:
        filled = [cell for cell in cells if str(cell).strip()]
        words = [cell for cell in filled if isinstance(cell, str) and not numbers.is_number(cell)]
        if str(filled[0]).lstrip().startswith("#") and len(words) == len(filled):
            continue
        if len(words) == len(filled) and (repeated := as_header(cells)):
            if [(c.role, c.unit) for c in repeated if c.role] != [(c.role, c.unit) for c in sheet.columns if c.role]:
                raise lab.refusal("starts a second table with other columns or units: keep one table to a file", line)
        elif any(plain(word) in SUMMARIES for word in words):
            lab.skip(line, "a summary of other rows")
        elif len(filled) == len(words) == 1 < width:
            lab.skip(line, "a note")
        elif any(str(cell).strip() for cell in cells[width:]) and sheet.delimiter:
            problem = (
                f"has {len(cells)} cells under {width} headings: put decimal commas in quotes, or part cells with ;"
            )
            raise lab.refusal(problem, line)
        elif len(cells) < width and sheet.delimiter == " ":
            raise lab.refusal(
                f"has {len(cells)} values under {width} headings, so they cannot be placed: write - for each empty one",
                line,
            )
        else:
            rows.append((line, [*cells, *[""] * width][:width]))
    return rows


def _values(
    lab: Lab, sheet: Sheet, rows: list[Row], columns: Mapping[str, Column], stress_unit: str | None
) -> list[Values]:
    cells = ((row[0], cell) for row in rows for cell in _numeric(row, columns))
    mark = numbers.decimal_mark(lab, cells, point_is_usual=sheet.delimiter != ";")
    stresses = sorted((c for c in columns.values() if c.measure == units.STRESS), key=lambda c: c.unit.strip("- "))
    if not (stress_unit or stresses[0].unit.strip("- ")) and units.stated(stresses[-1].unit, units.STRESS) not in (
        1,
        None,
    ):
        problem = f"states no unit, though another stress is in {stresses[-1].unit}: state it in the heading"
        raise lab.refusal(problem, column=stresses[0].heading)
    values: list[dict[str, float]] = [{} for _ in rows]
    for role, found in columns.items():
        if not found.measure:
            continue
        bare = []
        for row, (line, cells_of_row) in zip(values, rows, strict=True):
            if numbers.is_empty(cell := cells_of_row[found.index]):
                continue
            parsed = numbers.read(cell, mark)
            own = units.stated(parsed[1], found.measure) if parsed and parsed[1] else 1.0
            if parsed is None or own is None:
                raise lab.refusal(
                    f"'{str(cell)[:40]}' is not a number: correct it, or leave it empty", line, found.heading
                )
            row[role] = parsed[0] * own
            bare += [row] * (not parsed[1])
        factor = units.factor(
            lab, f"'{found.heading}'", found.unit, found.measure, [row[role] for row in bare], stress_unit
        )
        for row in bare:
            row[role] *= factor
    return [*values]


def _test(lab: Lab, columns: Mapping[str, Column]) -> str:
    roles = set(columns)
    sheared, confined = {"normal", "shear"} <= roles, "minor" in roles and bool({"major", "deviator"} & roles)
    if sheared and confined:
        raise lab.refusal("has columns of both shear box and triaxial tests: give each kind its own file")
    if "pore" in roles and (sheared or confined):
        lab.notes.append(f"'{columns['pore'].heading}' was taken from each stress that is not marked as effective")
    return (
        SHEAR_BOX if sheared else TRIAXIAL if confined else REPORTED if {"cohesion", "friction"} <= roles else UNDRAINED
    )


def _add(lab: Lab, sample: Sample, line: int, row: Values, columns: Mapping[str, Column]) -> None:
    def effective(role: str) -> float:
        total = "pore" in columns and role in columns and not columns[role].effective
        return row.get(role, math.nan) - (row.get("pore", math.nan) if total else 0.0)

    if "weight" in row:
        lab.add_unit_weight(sample, line, row["weight"])
    if {"cohesion", "friction"} <= row.keys():
        lab.add_reported(sample, line, row["cohesion"], row["friction"])
    minor = effective("minor")
    pair = {
        SHEAR_BOX: (effective("normal"), row.get("shear", math.nan)),
        TRIAXIAL: (minor, effective("major") if "major" in columns else minor + row.get("deviator", math.nan)),
        REPORTED: (row.get("cohesion", math.nan), row.get("friction", math.nan)),
        UNDRAINED: (row.get("undrained", math.nan), 0.0),
    }[sample.test]
    if math.isnan(sum(pair)):
        lab.skip(line, "a value is missing")
    elif sample.test == SHEAR_BOX:
        lab.add_stage(sample, line, *pair)
    elif sample.test == TRIAXIAL and "middle" in row and abs(effective("middle") - minor) > 1e-3 * abs(pair[1]):
        lab.skip(line, "true triaxial tests, in which σ2 is not σ3")
    elif sample.test == TRIAXIAL:
        lab.add_circle(sample, line, *pair)
    elif sample.test == UNDRAINED:
        if pair[0] <= 0:
            raise lab.refusal("an undrained strength must be above zero: correct it", line)
        sample.undrained_strengths.append(pair[0])


def _note_repeats(lab: Lab) -> None:
    unnamed = [
        sample.reported for sample in lab.samples.values() if sample.name.startswith("line ") and sample.reported
    ]
    if repeats := sum(first == second for first, second in itertools.pairwise(unnamed)):
        lab.notes.append(
            f"{repeats} row(s) repeat the one before and count as samples: if they are one sample, add a sample column"
        )

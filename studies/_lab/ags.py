"""From an AGS4 file's shear box, triaxial and density groups to samples."""

import csv
import io
import logging
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from . import numbers, units
from .samples import DENSITY, MOST_ROWS, SHEAR_BOX, TRIAXIAL, UNDRAINED, Lab, Sample
from .sheets import delimited
from .units import ANGLE, LENGTH, STRESS, WEIGHT

_PLACED = {"SAMP_TOP": LENGTH, "SPEC_DPTH": LENGTH}
# Each group's kind of test, and its numeric headings.
GROUPS: dict[str, tuple[str, dict[str, str]]] = {
    "SHBG": (SHEAR_BOX, {"SHBG_PCOH": STRESS, "SHBG_PHI": ANGLE}),
    "SHBT": (SHEAR_BOX, {"SHBT_NORM": STRESS, "SHBT_PEAK": STRESS, "SHBT_BDEN": WEIGHT}),
    "TREG": (TRIAXIAL, {"TREG_COH": STRESS, "TREG_PHI": ANGLE}),
    "TRET": (
        TRIAXIAL,
        dict.fromkeys(("TRET_CONP", "TRET_CELL", "TRET_DEVF", "TRET_PWPF"), STRESS) | {"TRET_BDEN": WEIGHT},
    ),
    "TRIT": (UNDRAINED, {"TRIT_CU": STRESS, "TRIT_DEVF": STRESS, "TRIT_BDEN": WEIGHT}),
    "LDEN": (DENSITY, {"LDEN_BDEN": WEIGHT}),
}
_KEYS = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID")

Record = Mapping[str, Any]


def version(text: str) -> int | None:
    """3 or 4, or None if this is not an AGS file."""
    if re.search(r'(?m)^ *"?\*\*[A-Z?]{4}', text[:20_000]):
        return 3
    return 4 if re.search(r'(?mi)^ *"?GROUP *"? *[,;\t].*\n+ *"?HEADING', text[:20_000]) else None


def read(lab: Lab, text: str, stress_unit: str | None) -> None:
    tables, lines = _tables(lab, text)

    def records(group: str, measures: Mapping[str, str]) -> Iterator[Record]:
        return _records(lab, tables.get(group, {}), lines, measures, stress_unit)

    strata: dict[str, list[Record]] = {}
    for record in records("GEOL", {"GEOL_TOP": LENGTH, "GEOL_BASE": LENGTH}):
        strata.setdefault(record.get("LOCA_ID", ""), []).append(record)
    types = {}
    for group, (test, measures) in GROUPS.items():
        for record in records(group, _PLACED | measures):
            key = (test, *(str(record.get(heading, "")) for heading in _KEYS))
            if key not in lab.samples:
                lab.samples[key] = _sample(record, test, strata)
            sample, line = lab.samples[key], record["line"]
            values = [record[heading] for heading in measures]
            if not math.isnan(weight := record.get(f"{group}_BDEN", math.nan)):
                lab.add_unit_weight(sample, line, weight)
            if group == "TREG":
                types[key] = record.get("TREG_TYPE", "").upper()
            if group == "TRET":
                _add_triaxial(lab, sample, record, types.get(key, ""))
            elif group == "TRIT" and (su := values[1] / 2 if math.isnan(values[0]) else values[0]) > 0:
                sample.undrained_strengths.append(su)
            elif group in ("SHBG", "TREG", "SHBT") and not math.isnan(values[0] + values[1]):
                (lab.add_stage if group == "SHBT" else lab.add_reported)(sample, line, values[0], values[1])
            elif group != "LDEN" and not all(map(math.isnan, values[:2])):
                lab.skip(line, f"a {group} value is missing")


def _add_triaxial(lab: Lab, sample: Sample, record: Record, kind: str) -> None:
    consolidated, line = record["TRET_CONP"], record["line"]
    minor = record["TRET_CELL"] - record["TRET_PWPF"]  # the cell pressure includes the back pressure
    undrained = "U" in kind
    if not undrained and not math.isnan(consolidated) and ("D" in kind or math.isnan(minor)):
        minor = consolidated
    if math.isnan(minor) or not record["TRET_DEVF"] > 0:
        lab.skip(line, "a TRET stage lacks its deviator stress, or what gives its effective stress")
    elif minor < -1 or minor > 5 * consolidated + 100:
        lab.skip(line, "TRET_CELL less TRET_PWPF is implausible, as if only one held the back pressure")
    else:
        lab.add_circle(sample, line, minor, minor + record["TRET_DEVF"])


def _sample(record: Record, test: str, strata: Mapping[str, list[Record]]) -> Sample:
    borehole = record.get("LOCA_ID", "")
    depth = record["SAMP_TOP"] if math.isnan(record["SPEC_DPTH"]) else record["SPEC_DPTH"]
    layer = next((row for row in strata.get(borehole, ()) if row["GEOL_TOP"] <= depth < row["GEOL_BASE"]), {})
    described = (layer.get(f"GEOL_{part}") for part in ("GEOL", "GEO2", "FORM", "STAT", "LEG", "DESC"))
    name = " ".join(
        filter(None, [borehole, f"{record['SAMP_TOP']:g} m", record.get("SAMP_REF") or record.get("SAMP_ID")])
    )
    return Sample(name, test, borehole, depth, ", ".join(filter(None, described)))


def _tables(lab: Lab, text: str) -> tuple[dict[str, dict[str, list[Any]]], list[int]]:
    """The groups that are needed, and the file's line number for each of their rows.

    python-ags4 passes over a row that it does not know, without a word. So rows are tidied, or refused, first.
    """
    from python_ags4 import AGS4

    found = re.search(r'(?mi)^ *"?GROUP *"? *([,;\t])', text)
    tidy, lines, wanted, width = io.StringIO(), [0], False, 0
    try:
        for line, raw in enumerate(text.split("\n"), 1):
            cells = [str(cell).strip() for _, row in delimited(raw, found[1] if found else ",") for cell in row]
            kind = cells[0].upper() if any(cells) else ""
            if kind in ("GROUP", "HEADING"):
                cells = [cell.upper() for cell in cells if cell]
                wanted, width = (cells[1:2] or [""])[0] in (*GROUPS, "GEOL") if kind == "GROUP" else wanted, len(cells)
            if not (wanted and any(cells)):
                continue
            if kind not in ("GROUP", "HEADING", "UNIT", "TYPE", "DATA") or len(cells) < width or any(cells[width:]):
                raise lab.refusal(
                    "is not a whole AGS4 row for its group's headings: mend it, or export the file again", line
                )
            csv.writer(tidy, quoting=csv.QUOTE_ALL, lineterminator="\n").writerow([kind, *cells[1:width]])
            lines.append(line)
        if len(lines) > MOST_ROWS:
            raise lab.refusal(f"has more than the limit of {MOST_ROWS:,} rows of tests: split it")
        logging.getLogger("python_ags4").addHandler(logging.NullHandler())
        return AGS4.AGS4_to_dict(tidy, get_line_numbers=True, rename_duplicate_headers=False)[0], lines
    except (AGS4.AGS4Error, csv.Error, KeyError) as error:
        reason = re.sub(r" \(?(in )?Line \d+\)?", "", str(error)).split(". ")[0]
        raise lab.refusal(f"is not valid AGS4 ({reason}): export it again") from None


def _records(
    lab: Lab, table: Mapping[str, list[Any]], lines: list[int], measures: Mapping[str, str], stress_unit: str | None
) -> Iterator[Record]:
    """Each DATA row by heading, with its numbers converted, and NaN for those that it lacks."""
    rows = [dict(zip(table, cells, strict=True)) for cells in zip(*table.values(), strict=True)]
    stated = next((row for row in rows if row["HEADING"] == "UNIT"), {})
    data = [row | {"line": lines[row["line_number"]]} for row in rows if row["HEADING"] == "DATA"]
    cells = ((row["line"], row.get(heading, "")) for row in data for heading in measures)
    mark = numbers.decimal_mark(lab, cells, point_is_usual=True)
    for heading, measure in measures.items():
        for row in data:
            parsed = numbers.read(cell := row.get(heading, ""), mark)
            row[heading] = parsed[0] if parsed and not parsed[1] else math.nan
            if math.isnan(row[heading]) and not numbers.is_empty(cell):
                lab.skip(row["line"], f"{heading}, which is not a plain number")
        if given := [row[heading] for row in data if not math.isnan(row[heading])]:
            factor = units.factor(lab, heading, stated.get(heading, ""), measure, given, stress_unit)
            for row in data:
                row[heading] *= factor
    return iter(data)

"""Any laboratory file, told apart by its content and not its name."""

from pathlib import Path

from .._file.text import decode, read_bytes
from . import units
from .ags import reader as ags
from .ags import rows
from .samples import Lab
from .tables import sheets, table_samples

LARGEST_FILE = 100 * 2**20


def read(path: Path, stress_unit: str | None, sheet: str | None) -> Lab:
    lab, raw = Lab(path), read_bytes(path, LARGEST_FILE)
    if stress_unit and units.stated(stress_unit, units.STRESS) is None:
        raise lab.refusal(
            f"'{stress_unit}' is not a known unit of stress: give kPa, MPa, psi or the like", column="--unit"
        )
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise lab.refusal("is an old or a protected Excel workbook: save it as xlsx or CSV")
    if raw.startswith(b"PK\x03\x04"):
        table_samples.read(lab, sheets.from_workbook(lab, raw, sheet), stress_unit)
        return lab
    if sheet:
        raise lab.refusal("is not a workbook, so it has no sheets: leave out --sheet")
    text, lab.notes = decode(raw, path)
    if (version := rows.version(text)) == 3:
        raise lab.refusal("is in the older AGS3 format: export it as AGS4, or save its tests as a CSV table")
    if version:
        ags.read(lab, text, stress_unit)
    else:
        table_samples.read(lab, sheets.from_text(lab, text), stress_unit)
    return lab

"""What was done to each specimen of an AGS4 file. One sample's specimens may differ in test and in condition."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from .. import conditions
from ..conditions import CRITICAL, INTACT, REMOULDED, RESIDUAL, Shearing
from ..samples import EXTENSION
from .rows import Groups, Record

_KEYS = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID")
_DISTURBED_SAMPLES = ("B", "LB", "D", "AMAL", "COMP")
_WITHDRAWN = re.compile(r"reject|cancel|void|invalid|abandon|abort|supersed|withdr", re.IGNORECASE)

Key = tuple[str, ...]


def sample_key(record: Record) -> Key:
    return tuple(str(record.get(heading, "")).casefold() for heading in _KEYS)


def specimen_key(record: Record) -> Key:
    return (*sample_key(record), record.get("SPEC_REF", "").casefold(), str(record["SPEC_DPTH"]))


@dataclass(frozen=True)
class Specimen:
    """`unusable` says why its results are left out, if they are."""

    condition: str
    method: str
    shearing: Shearing
    unusable: str = ""


class Specimens:
    """The rows of a general group, such as TREG, by the rows of data that they describe."""

    def __init__(self, groups: Groups, general: str, rows: Sequence[Record]) -> None:
        self._groups, self._general = groups, general
        self._by_sample: dict[Key, list[Record]] = {}
        for row in rows:
            self._by_sample.setdefault(sample_key(row), []).append(row)

    def of(self, record: Record, group: str) -> Specimen:
        siblings = self._by_sample.get(sample_key(record), [])
        exact = [row for row in siblings if specimen_key(row) == specimen_key(record)]
        alike = [row for row in siblings if row.get("SPEC_REF") and row["SPEC_REF"] == record.get("SPEC_REF")]
        level = [row for row in siblings if row["SPEC_DPTH"] == record["SPEC_DPTH"]]
        parents = [record] if group == self._general else exact or alike or level or siblings or [record]
        first, *others = (
            self._described({**self._repeated(row, siblings), **_filled(record)}, group) for row in parents
        )
        if any(
            (o.condition, o.shearing, o.unusable) != (first.condition, first.shearing, first.unusable) for o in others
        ):
            why = f"their sample has specimens of several kinds in {self._general}, and SPEC_REF does not say which"
            return Specimen(first.condition, first.method, first.shearing, why)
        return first

    def _repeated(self, row: Record, siblings: Sequence[Record]) -> Record:
        """A set's c′ and φ′ are repeated for each specimen, but its description may stand on one row only."""
        angle = f"{self._general}_PHI"
        twins = [other for other in siblings if angle in row and other[angle] == row[angle]]
        return {heading: value for each in (*twins, row) for heading, value in _filled(each).items()}

    def _described(self, row: Record, group: str) -> Specimen:
        general = self._general
        method = row.get(f"{general}_TYPE", "")
        words = f"{method} {self._groups.meaning(row, f'{general}_TYPE')}"
        shearing = conditions.shearing(words)
        if shearing.drained is None:
            shearing = conditions.shearing(f"{words} {row.get('TRET_DRN', '')}")
        unusable = ""
        if _WITHDRAWN.search(status := row.get("TEST_STAT", "")):
            unusable = f"tests whose TEST_STAT is '{status}'"
        elif shearing.extension and general != "SHBG":
            unusable = EXTENSION
        return Specimen(self._condition(row, group, words, shearing), method, shearing, unusable)

    def _condition(self, row: Record, group: str, test_type: str, shearing: Shearing) -> str:
        general = self._general
        if re.search(r"RSHEAR|\bRING", test_type.upper()):  # whose peak is that of a thin, kneaded specimen
            return "ring-shear"
        if general == "TRIG" and shearing.consolidated:  # whose su is that at the laboratory's pressure
            return "consolidated"
        if (criterion := conditions.named(row.get("TREG_FCR", ""))) and criterion in (RESIDUAL, CRITICAL):
            return criterion
        heading = f"{general}_COND"
        stated = conditions.named(self._groups.meaning(row, heading)) or conditions.coded(row.get(heading, ""))
        # Laboratories fill in the condition by default, and mark the odd remoulded specimen beside it.
        marks = (row.get(each, "") for each in ("SPEC_REF", f"{group}_TESN", "SPEC_PREP", "SHBG_CONS"))
        prepared = {conditions.remarked(text) for text in (test_type, *marks)}
        if REMOULDED in prepared and stated in (None, INTACT):
            return REMOULDED
        remarked = prepared | {conditions.remarked(row.get(f"{each}_REM", "")) for each in (general, group)}
        disturbed = row.get("SAMP_TYPE", "").upper() in _DISTURBED_SAMPLES and INTACT not in remarked
        return stated or (REMOULDED if REMOULDED in remarked or disturbed else INTACT)


def _filled(row: Record) -> Record:
    return {heading: value for heading, value in row.items() if value != ""}

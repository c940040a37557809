"""Test results, gathered by the sample that they were made on."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tunnelrisk.reliability import InputError

SHEAR_BOX, TRIAXIAL, REPORTED, UNDRAINED, DENSITY = "shear-box", "triaxial", "c-and-phi", "undrained", "density"
DRAINED = (SHEAR_BOX, TRIAXIAL, REPORTED)
MOST_ROWS = 200_000


@dataclass
class Sample:
    """Stresses are effective, in kPa. A stage is (σn, τ), or a triaxial Mohr circle's centre and radius."""

    name: str
    test: str
    borehole: str = ""
    depth: float = math.nan
    stratum: str = ""
    stages: list[tuple[float, float]] = field(default_factory=list)
    reported: list[tuple[float, float]] = field(default_factory=list)  # the laboratory's c′ and φ′
    undrained_strengths: list[float] = field(default_factory=list)
    unit_weights: list[float] = field(default_factory=list)

    @property
    def tested(self) -> bool:
        return bool(
            self.stages or self.reported or self.undrained_strengths or (self.test == DENSITY and self.unit_weights)
        )


@dataclass
class Lab:
    """One file's samples, and what there is to say about reading it."""

    path: Path
    samples: dict[tuple[object, ...], Sample] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    skipped: dict[str, list[int]] = field(default_factory=dict)

    def skip(self, line: int, reason: str) -> None:
        self.skipped.setdefault(reason, []).append(line)

    def refusal(self, problem: str, line: int | None = None, column: str = "") -> InputError:
        place = ", ".join(filter(None, [f"line {line}" if line else "", column]))
        return InputError(": ".join(filter(None, [str(self.path), place, problem])))

    def add_circle(self, sample: Sample, line: int, minor: float, major: float) -> None:
        if major <= minor or major <= 0:
            raise self.refusal(
                f"σ1, {major:g} kPa, is not above σ3, {minor:g} kPa: check the columns, with compression positive", line
            )
        sample.stages.append(((major + minor) / 2, (major - minor) / 2))

    def add_stage(self, sample: Sample, line: int, normal: float, shear: float) -> None:
        if normal < 0 or shear < 0:
            raise self.refusal("a stress is negative: give compression and shear as positive", line)
        sample.stages.append((normal, shear))

    def add_reported(self, sample: Sample, line: int, cohesion: float, friction_angle: float) -> None:
        if cohesion < 0 or not 0 <= friction_angle < 90:
            raise self.refusal(f"c = {cohesion:g} kPa with φ = {friction_angle:g}° is out of range: correct it", line)
        sample.reported.append((cohesion, friction_angle))

    def add_unit_weight(self, sample: Sample, line: int, unit_weight: float) -> None:
        if 5 <= unit_weight <= 45:
            sample.unit_weights.append(unit_weight)
        else:
            self.skip(line, "their density, which is outside 5 to 45 kN/m³")

    @property
    def warnings(self) -> list[str]:
        return self.notes + [
            f"left out of {len(lines)} line(s) ({', '.join(map(str, lines[:6]))}{', …' * (len(lines) > 6)}): {reason}"
            for reason, lines in self.skipped.items()
        ]

    def selected(
        self, boreholes: Sequence[str], depths: tuple[float, float] | None, stratum: str | None
    ) -> list[Sample]:
        found = [sample for sample in self.samples.values() if sample.tested]
        if not found:
            why = f" ({'; '.join(self.warnings)})" if self.skipped else ""
            raise self.refusal(
                f"holds no usable shear box, triaxial or density result{why}: check it is the right file"
            )
        known = {sample.borehole.casefold(): sample.borehole for sample in found if sample.borehole}
        wanted = {borehole.strip().casefold() for borehole in boreholes}
        if unknown := wanted - set(known):
            listed = ", ".join(list(known.values())[:30]) or "none, as it names none"
            raise self.refusal(f"has no tests in borehole '{min(unknown)}': choose from {listed}")
        words = re.compile(rf"(?<!\w){re.escape((stratum or '').strip())}(?!\w)", re.IGNORECASE)
        kept = [
            sample
            for sample in found
            if (not wanted or sample.borehole.casefold() in wanted)
            and (not depths or min(depths) <= sample.depth <= max(depths))
            and (not stratum or words.search(sample.stratum))
        ]
        if not kept:
            strata = "; ".join(name[:60] for name, _ in Counter(s.stratum for s in found if s.stratum).most_common(5))
            deep = [sample.depth for sample in found if not math.isnan(sample.depth)]
            span = f"{min(deep):g} to {max(deep):g} m" if deep else "not given"
            raise self.refusal(
                f"no test is left by this selection: widen it. Depths are {span}; strata are {strata or 'not given'}"
            )
        return kept

"""Telling the readings along stress–strain curves from results at failure. Only a curve's peak is a failure."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

from .samples import Lab

SHORT_CURVE, LONG_CURVE = 3, 5  # readings
STEADY = 0.1  # how far one test's confining stress may drift
EARLY = 0.75  # a first reading is below this share of the peak, where repeated failures are not
RESTART = 0.5  # a strain that falls below this share of its greatest starts another test
MOSTLY = 0.8


@dataclass(frozen=True)
class Reading:
    """`response` is the shear or deviator stress. `specimen` is whatever the table says that it was measured on."""

    line: int
    specimen: Hashable
    confining: float
    response: float
    progress: float


def short_of_peak(lab: Lab, readings: Sequence[Reading]) -> set[int]:
    """The lines to leave out: none, unless these are curves."""
    tracked = any(not math.isnan(reading.progress) for reading in readings)
    runs = list(_tests(readings, tracked=tracked))
    curves = [run for run in runs if _is_curve(run, tracked=tracked)]
    if not curves:
        return set()
    if 2 * sum(map(len, curves)) < len(readings):
        lab.notes.append(
            f"the rows from line {curves[0][0].line} rise like readings along a curve, but each was taken as a "
            "failure: if they are readings, keep only the peak"
        )
        return set()
    if not tracked:  # they might be repeated tests in order of strength, whose greatest is no fair choice
        raise lab.refusal(
            "these rows rise like readings along a stress–strain curve: add a strain or displacement column, or keep "
            "only each peak. If they are separate failures, name each in a sample column",
            curves[0][0].line,
        )
    peaks = [max(run, key=lambda reading: reading.response) for run in runs]
    note = f"the {len(readings)} rows are readings along {len(runs)} curve(s), and only each one's peak was used"
    rising = sum(len(run) > 1 and peak is run[-1] for peak, run in zip(peaks, runs, strict=True))
    lab.notes.append(note + f" ({rising} still rose at the last reading)" * bool(rising))
    return {reading.line for reading in readings} - {peak.line for peak in peaks}


def _tests(readings: Sequence[Reading], *, tracked: bool) -> Iterator[list[Reading]]:
    """The readings parted by specimen, by steps in confining stress, and where the strain starts again."""
    specimens: dict[Hashable, list[Reading]] = {}
    for reading in readings:
        specimens.setdefault(reading.specimen, []).append(reading)
    for own in specimens.values():
        levels = _levels(own)
        # The effective stress wanders in an undrained test, and then it tells no test from another.
        held = all(map(_steady, levels)) and 2 * sum(len(each) for each in levels if len(each) >= SHORT_CURVE) > len(
            own
        )
        for level in levels if held or not tracked else [own]:
            yield from _restarted(level, tracked=tracked)


def _levels(readings: Sequence[Reading]) -> list[list[Reading]]:
    levels: list[list[Reading]] = []
    for reading in sorted(readings, key=lambda each: each.confining):
        if not levels or not _steady([levels[-1][-1], reading], STEADY / 2):
            levels.append([])
        levels[-1].append(reading)
    return [sorted(level, key=lambda each: each.line) for level in levels]


def _restarted(readings: Sequence[Reading], *, tracked: bool) -> Iterator[list[Reading]]:
    run, furthest = [readings[0]], -math.inf
    for before, reading in itertools.pairwise(readings):
        furthest = max(furthest, before.progress)
        if (reading.progress < RESTART * furthest) if tracked else (reading.line > before.line + 1):
            yield run
            run, furthest = [], -math.inf
        run.append(reading)
    yield run


def _steady(run: Sequence[Reading], drift: float = STEADY) -> bool:
    stresses = [reading.confining for reading in run]
    return max(stresses) - min(stresses) <= drift * abs(max(stresses)) + 1


def _mostly_rises(values: Sequence[float]) -> bool:
    steps = [after - before for before, after in itertools.pairwise(values)]
    return sum(step >= 0 for step in steps) >= MOSTLY * len(steps) and values[-1] > values[0]


def _is_curve(run: Sequence[Reading], *, tracked: bool) -> bool:
    responses = [reading.response for reading in run]
    ascent = responses[: responses.index(max(responses)) + 1]
    if len(run) < SHORT_CURVE or not _mostly_rises(ascent):
        return False
    early = ascent[0] < EARLY * ascent[-1]
    if not tracked:
        return early and len(run) > SHORT_CURVE and len(ascent) >= SHORT_CURVE
    if not _mostly_rises([reading.progress for reading in run]) or run[0].progress > RESTART * run[-1].progress:
        return False
    if _steady(run):
        return early or len(run) >= LONG_CURVE
    # Failures under a rising stress also grow in strength, but not in their ratio to that stress.
    ratios = [reading.response / max(reading.confining, 1.0) for reading in run]
    return len(run) >= LONG_CURVE and ratios[0] < EARLY * max(ratios)

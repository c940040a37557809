"""Telling the readings along stress–strain curves from results at failure. Only a curve's peak is a failure."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..samples import Lab

SHORT_CURVE, LONG_CURVE, DENSE_CURVE = 3, 5, 8  # readings
STEADY = 0.1  # how far one test's confining stress may drift
EARLY = 0.75  # a first reading is below this share of the peak, where repeated failures are not
UNLOADED = 0.4  # the same, where little else bears it out
FIRST_STRAIN = 0.5  # a first strain is below this share of the last
RESTART = 0.2  # a strain that falls back to this share of its range starts another test, and is no unloading loop
IN_ORDER = 0.6  # the least correlation of strain with order, in a test with unloading loops
MOST, NEARLY_ALL = 0.5, 0.8  # of the rows
NOISE, SWINGS = 0.05, 3.0  # a smooth curve's usual step: this share of its range, or this many ranges over its length


@dataclass(frozen=True)
class Reading:
    """`response` is the shear or deviator stress. `specimen` is whatever the table says that it was measured on."""

    line: int
    specimen: Hashable
    confining: float
    response: float
    progress: float


def short_of_peak(lab: Lab, readings: Sequence[Reading]) -> set[int]:
    """The lines to leave out: none, unless these are curves.

    The greatest of several failures would be an unsafe choice, so peaks are taken only where there is no doubt.
    """
    tracked = any(not math.isnan(reading.progress) for reading in readings)
    runs = list(_tests(readings, tracked=tracked))
    suspects = [run for run in runs if len(run) >= SHORT_CURVE and (_advances(run) if tracked else _climbs(run))]
    if not suspects:
        return set()
    shaped, line = [run for run in suspects if _is_curve(run)], suspects[0][0].line
    if not (tracked and _share(shaped, readings) >= NEARLY_ALL):
        if (
            _share(suspects, readings) >= NEARLY_ALL
            if tracked
            else _share(filter(_from_rest, suspects), readings) > MOST
        ):
            remedy = "head their strain column 'strain at failure'" if tracked else "name each in a sample column"
            raise lab.refusal(
                "these rows look like readings along a stress–strain curve: keep only each peak"
                + ", or add a column of strain" * (not tracked)
                + f". If they are separate failures, {remedy}",
                line,
            )
        if (tracked and shaped) or _share(suspects, readings) > MOST:
            lab.notes.append(
                f"the rows from line {line} rise like readings along a curve, but each was taken as a failure: if they "
                "are readings, keep only each peak"
            )
        return set()
    peaks = [max(run, key=lambda reading: reading.response) for run in runs]
    note = f"the {len(readings)} rows are readings along {len(runs)} curve(s), and only each one's peak was used"
    rising = sum(len(run) > 1 and peak is run[-1] for peak, run in zip(peaks, runs, strict=True))
    lab.notes.append(note + f" ({rising} still rose at the last reading)" * bool(rising))
    return {reading.line for reading in readings} - {peak.line for peak in peaks}


def _share(runs: Iterable[Sequence[Reading]], readings: Sequence[Reading]) -> float:
    return sum(map(len, runs)) / len(readings)


def _tests(readings: Sequence[Reading], *, tracked: bool) -> Iterator[list[Reading]]:
    """The readings parted by specimen, by steps in confining stress, and where the strain starts again."""
    specimens: dict[Hashable, list[Reading]] = {}
    for reading in readings:
        specimens.setdefault(reading.specimen, []).append(reading)
    for own in specimens.values():
        levels = _levels(own)
        # The effective stress wanders in an undrained test, and then it tells no test from another.
        long = (level for level in levels if len(level) >= SHORT_CURVE)
        held = all(map(_steady, levels)) and _share(long, own) > MOST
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
        back = min(run[0].progress + RESTART * (furthest - run[0].progress), FIRST_STRAIN * furthest)
        if reading.progress < back if tracked else reading.line > before.line + 1:
            yield run
            run, furthest = [], -math.inf
        run.append(reading)
    yield run


def _steady(run: Sequence[Reading], drift: float = STEADY) -> bool:
    stresses = [reading.confining for reading in run]
    return max(stresses) - min(stresses) <= drift * abs(max(stresses)) + 1


def _has_one_peak(values: Sequence[float]) -> bool:
    steps, peak, noise = np.diff(values), int(np.argmax(values)), NOISE * np.ptp(values)
    return bool(noise and (steps[:peak] >= -noise).all() and (steps[peak:] <= noise).all())


def _is_smooth(values: Sequence[float]) -> bool:
    """Many readings may hold noise, or an unloading loop."""
    usual = np.ptp(values) * max(NOISE, SWINGS / len(values))
    return _has_one_peak(values) or (len(values) >= DENSE_CURVE and np.median(np.abs(np.diff(values))) < usual)


def _climbs(run: Sequence[Reading]) -> bool:
    responses = [reading.response for reading in run]
    return responses[0] < EARLY * max(responses) and _is_smooth(responses)


def _from_rest(run: Sequence[Reading]) -> bool:
    """Repeated tests in order of strength climb too, but not from so low."""
    return len(run) > SHORT_CURVE and run[0].response < UNLOADED * max(reading.response for reading in run)


def _advances(run: Sequence[Reading]) -> bool:
    """Whether the strain grows as it does in one test."""
    strains = [reading.progress for reading in run if not math.isnan(reading.progress)]
    if len(strains) < SHORT_CURVE or strains[-1] <= strains[0]:
        return False
    looped = len(strains) >= DENSE_CURVE and np.corrcoef(strains, range(len(strains)))[0, 1] > IN_ORDER
    if strains != sorted(strains) and not (looped and _from_rest(run)):
        return False
    if _steady(run):
        return len(run) >= LONG_CURVE or strains[0] <= FIRST_STRAIN * strains[-1]
    # Failures under a rising stress also grow in strength and in strain, but not in their ratio to that stress.
    ratios = [reading.response / max(reading.confining, 1.0) for reading in run]
    return len(run) > SHORT_CURVE and ratios[0] < EARLY * max(ratios) and _is_smooth(ratios)


def _is_curve(run: Sequence[Reading]) -> bool:
    responses = [reading.response for reading in run]
    if _has_one_peak(responses):
        return len(run) >= LONG_CURVE or _climbs(run)
    return len(run) >= DENSE_CURVE and _from_rest(run)

"""The vertical scale of fluctuation, from readings down boreholes.

The logarithm of a strength is a constant mean, plus a part with correlation exp(−2 Δz/scale), plus the tests' own
noise. Left out, that noise would shorten the scale, which flatters a design. Boreholes are independent. The estimate
has the greatest restricted likelihood, and the interval is that likelihood's profile.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .envelopes import Array
from .layer import Strength

FEWEST_STEPS = 20  # from one reading to the next in the same borehole
MOST_READINGS = 5000
SCALES = 120  # that are tried, from a quarter of the usual spacing to four times the longest borehole
NOISES = np.linspace(1e-3, 0.9, 19)[:, None]  # shares of the variance
PROFILE = 3.84 / 2  # of the log-likelihood, for 95%


@dataclass(frozen=True)
class Scale:
    """In m, with its 95% interval, from so many readings of `key`."""

    value: float
    interval: tuple[float, float]
    readings: int
    key: str


def vertical_scale(strength: Strength) -> Scale | None:
    """None unless the readings bound it on both sides. It is that of a sample's last figure: su, its factor, or φ′."""
    rows = [(sample.borehole, sample.depth, *[*values.items()][-1]) for sample, values in strength.rows]
    rows = sorted(row for row in rows if not math.isnan(row[1]) and row[3] > 0)[:MOST_READINGS]
    if len(rows) <= FEWEST_STEPS:
        return None
    holes, depths, keys, values = map(np.array, zip(*rows, strict=True))
    steps = np.append(np.inf, np.where(holes[1:] == holes[:-1], np.diff(depths), np.inf))
    close = steps[(steps > 0) & np.isfinite(steps)]
    if len(close) < FEWEST_STEPS or np.ptp(values) < 1e-9 * values.mean():
        return None
    longest = max(np.ptp(depths[holes == hole]) for hole in np.unique(holes))
    scales = np.geomspace(np.median(close) / 4, 4 * longest, SCALES)
    profile = _likelihoods(steps, np.log(values) - np.log(values).mean(), scales).max(axis=0)
    first, *_, last = np.flatnonzero(profile > profile.max() - PROFILE)[[0, -1]]
    if first == 0 or last == SCALES - 1:
        return None
    return Scale(
        float(scales[profile.argmax()]), (float(scales[first - 1]), float(scales[last + 1])), len(rows), str(keys[0])
    )


def _likelihoods(steps: Array, values: Array, scales: Array) -> Array:
    """For each noise and scale, by Kalman's filter, which takes time in step with the readings.

    A column of ones is filtered beside the values, to take out their mean.
    """
    shape = (len(NOISES), len(scales))
    states, variance, sums, logs = np.zeros((2, *shape)), np.zeros(shape), np.zeros((2, 2, *shape)), np.zeros(shape)
    for step, value in zip(steps, values, strict=True):
        kept = np.exp(-2 * step / scales)
        states, variance = kept * states, kept**2 * variance + (1 - kept**2) * (1 - NOISES)
        errors, spread = np.array([value, 1.0])[:, None, None] - states, variance + NOISES
        sums, logs = sums + errors[:, None] * errors / spread, logs + np.log(spread)
        states, variance = states + variance / spread * errors, variance * NOISES / spread
    squares = sums[0, 0] - sums[0, 1] ** 2 / sums[1, 1]
    return np.asarray(-((len(values) - 1) * np.log(squares) + logs + np.log(sums[1, 1])) / 2)

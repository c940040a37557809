"""Straight and curved envelopes through tests, by least squares on the shear stress or the Mohr circle's radius."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtrc

from tunnelrisk.mechanisms import Envelope

from ..samples import TRIAXIAL, Sample

Array = NDArray[np.float64]

SIGNIFICANCE = 0.05
LEAST_FOR_A_CURVE = 6


@dataclass(frozen=True)
class Stages:
    """Every stage of some samples. `owner` is the sample's index."""

    x: Array
    y: Array
    circle: NDArray[np.bool_]
    owner: NDArray[np.intp]

    @classmethod
    def of(cls, samples: Sequence[Sample]) -> Stages:
        rows = [(*stage, sample.test == TRIAXIAL, i) for i, sample in enumerate(samples) for stage in sample.stages]
        x, y, circle, owner = np.array(rows, dtype=float).reshape(-1, 4).T
        return cls(x, y, circle > 0, owner.astype(np.intp))

    @property
    def levels(self) -> int:
        """How many clearly different confining stresses there are."""
        confining = self.x - self.circle * self.y
        return len(np.unique(np.round(50 * confining / (np.abs(confining).max(initial=0) or 1))))

    def predicted(self, envelope: Envelope) -> Array:
        found = envelope.shear_strength(self.x)
        found[self.circle] = envelope.mohr_radius(self.x[self.circle])
        return found

    def scales(self, envelope: Envelope) -> Array:
        """The factor on the envelope's strength that best suits each sample."""
        predicted = self.predicted(envelope)
        response = (self.predicted(scaled(envelope, 1.001)) - predicted) / 0.001
        pull, stiffness = (np.bincount(self.owner, response * part) for part in (self.y - predicted, response))
        return np.maximum(1 + pull[stiffness > 0] / stiffness[stiffness > 0], 0.01)


def scaled(envelope: Envelope, factor: float) -> Envelope:
    return Envelope(envelope.a * factor**envelope.m, envelope.b * factor**envelope.m, envelope.m)


@dataclass(frozen=True)
class Fitted:
    """One envelope through all the stages: its keys in a study, and its root mean square error in kPa."""

    parameters: Mapping[str, float]
    error: float

    @property
    def envelope(self) -> Envelope:
        return (Envelope.power_law if "m" in self.parameters else Envelope.mohr_coulomb)(**self.parameters)


def line(stages: Stages) -> tuple[float, float] | None:
    """c and φ of the best line with neither below zero; None without two levels of stress."""
    if stages.levels < 2 or not np.ptp(stages.x):
        return None
    x, y = stages.x, stages.y
    slope = max(float(np.cov(x, y)[0, 1] / x.var(ddof=1)), 0.0)
    intercept = float(y.mean() - slope * x.mean())
    if intercept < 1e-9 * y.mean():  # or zero but for rounding
        intercept, slope = 0.0, float(x @ y / (x @ x))
    if stages.circle.all():  # the radius is c cos φ + centre × sin φ
        phi = math.asin(min(slope, 0.999))
        return intercept / math.cos(phi), math.degrees(phi)
    return intercept, math.degrees(math.atan(min(slope, 20)))


def _refined(
    stages: Stages, names: Sequence[str], start: Sequence[float], low: Sequence[float], high: Sequence[float]
) -> Fitted:
    from scipy.optimize import least_squares

    def misfit(values: Array) -> Array:
        return stages.predicted(Fitted(dict(zip(names, values, strict=True)), 0.0).envelope) - stages.y

    found = least_squares(misfit, np.clip(start, low, high), bounds=(low, high), x_scale="jac", max_nfev=200)
    return Fitted(dict(zip(names, found.x.tolist(), strict=True)), math.sqrt(2 * found.cost / len(stages.x)))


def straight(stages: Stages) -> Fitted | None:
    if (start := line(stages)) is None:
        return None
    names = ("cohesion", "friction_angle")
    if stages.circle.any() and not stages.circle.all():
        return _refined(stages, names, start, (0, 0), (np.inf, 89))
    misfit = stages.predicted(Envelope.mohr_coulomb(*start)) - stages.y
    return Fitted(dict(zip(names, start, strict=True)), math.sqrt(float(np.mean(misfit**2))))


def curved(stages: Stages, line: Fitted) -> Fitted | None:
    if stages.levels < 3 or len(stages.x) < 4 or not stages.y.any():
        return None
    top, strength = float(stages.x.max()), float(line.envelope.shear_strength(stages.x.max()))
    starts = [(strength / (1 + 1 / share) ** (1 / m), share * top, m) for share, m in ((0.1, 1.05), (0.02, 1.5))]
    low, high = (1e-6 * strength, 1e-3 * top, 1.0), (10 * strength, 100 * top, 5.0)
    return min(
        (_refined(stages, ("c0", "sigma_t", "m"), start, low, high) for start in starts), key=lambda fit: fit.error
    )


def chance_of_no_curve(stages: Stages, line: Fitted, curve: Fitted) -> float:
    """The F test's p value for the curve's one extra parameter."""
    count = len(stages.x)
    gain = line.error**2 - curve.error**2
    if count < LEAST_FOR_A_CURVE or curve.parameters["m"] < 1.02 or gain <= (1e-4 * stages.y.mean()) ** 2:
        return 1.0
    return float(fdtrc(1, count - 3, gain * (count - 3) / max(curve.error**2, 1e-300)))


def stress_range(stages: Stages, envelope: Envelope) -> tuple[float, float]:
    """Of the normal stress on the failure planes."""
    sine = (envelope.mohr_radius(stages.x * 1.0001 + 1e-9) - envelope.mohr_radius(stages.x)) / (1e-4 * stages.x + 1e-9)
    normal = stages.x - stages.circle * stages.y * sine
    return float(normal.min()), float(normal.max())

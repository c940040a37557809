"""Distributions from a few samples, with what those few leave uncertain."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri, ndtri, stdtrit

from tunnelrisk.reliability import Variable

LEAST_FOR_A_SPREAD = 3
LEAST_TO_WIDEN = 4
DESIGN_FRACTILE = 0.001  # about where a dominant strength lies at β = 3.8: EN 1990, Annex D


@dataclass(frozen=True)
class Parameter:
    """A parameter over the samples. `distribution` is "fixed", and the spread None, where they give none.

    The intervals, at 95%, are the statistical uncertainty of the mean and of the sd, as for normal data.
    """

    unit: str
    samples: int
    mean: float
    distribution: str = "fixed"
    sd: float | None = None
    mean_interval: tuple[float, float] | None = None
    sd_interval: tuple[float, float] | None = None

    @property
    def cov(self) -> float | None:
        return None if self.sd is None else self.sd / self.mean if self.mean else 0.0

    @property
    def variable(self) -> Variable | float:
        return self.mean if self.distribution == "fixed" else Variable(self.distribution, mean=self.mean, sd=self.sd)

    def predictive(self) -> Parameter:
        """Widened until its design fractile is that of Student's predictive distribution."""
        if self.sd is None:
            return self
        return replace(self, sd=self.sd * widening(self.samples))


def widening(samples: int) -> float:
    """The factor on an sd from this many samples that makes it predictive."""
    return float(stdtrit(samples - 1, DESIGN_FRACTILE) / ndtri(DESIGN_FRACTILE)) * math.sqrt(1 + 1 / samples)


def parameter(values: Sequence[float], unit: str, distribution: str = "lognormal") -> Parameter:
    n, mean = len(values), float(np.mean(values))
    if n < LEAST_FOR_A_SPREAD:
        return Parameter(unit, n, mean)
    sd = float(np.std(values, ddof=1))
    if sd <= 1e-9 * mean:
        return Parameter(unit, n, mean, sd=0.0)
    reach = float(stdtrit(n - 1, 0.975)) * sd / math.sqrt(n)
    low, high = (sd * math.sqrt((n - 1) / chdtri(n - 1, tail)) for tail in (0.025, 0.975))
    # A lognormal all but rules out values near zero, so data that hold one get a gamma.
    kind = "gamma" if distribution == "lognormal" and min(values) == 0 else distribution
    return Parameter(unit, n, mean, kind, sd, (max(mean - reach, 0.0), mean + reach), (low, high))


def correlation(first: Sequence[float], second: Sequence[float]) -> tuple[float, tuple[float, float]] | None:
    """Pearson's coefficient, with Fisher's 95% interval."""
    if len(first) < LEAST_FOR_A_SPREAD or not all(
        np.std(values) > 1e-9 * np.mean(values) for values in (first, second)
    ):
        return None
    r = float(np.corrcoef(first, second)[0, 1])
    centre, reach = math.atanh(min(max(r, -0.999999), 0.999999)), 1.96 / math.sqrt(max(len(first) - 3, 1e-9))
    return r, (math.tanh(centre - reach), math.tanh(centre + reach))

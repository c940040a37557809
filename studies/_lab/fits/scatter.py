"""Distributions from a few samples, with what those few leave uncertain."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import chdtri, ndtri, stdtrit

from tunnelrisk.reliability import Variable

LEAST_FOR_A_SPREAD = 3
LEAST_TO_WIDEN = 4
DESIGN_FRACTILE = 0.001  # about where a dominant strength lies at β = 3.8: EN 1990, Annex D
WIDEST_LOG_SD = 5.0  # at which that fractile is 1e-12 of the mean
NO_SPREAD = 1e-7  # of the mean: the rounding of a fit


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
    _predictive_sd: float | None = field(default=None, repr=False)

    @property
    def cov(self) -> float | None:
        return None if self.sd is None else self.sd / self.mean if self.mean else 0.0

    @property
    def variable(self) -> Variable | float:
        return self.mean if self.distribution == "fixed" else Variable(self.distribution, mean=self.mean, sd=self.sd)

    def predictive(self) -> Parameter:
        """With the same mean, and widened until its design fractile is that of Student's predictive distribution."""
        if not self.sd or self._predictive_sd is None:
            return self
        return replace(self, sd=max(self._predictive_sd, self.sd))


def _predictive_sd(values: Sequence[float], distribution: str, fitted: int, leverage: float) -> float:
    """After EN 1990, Annex D, which takes a lognormal's fractile from the mean and sd of the logarithms."""
    normal = -float(ndtri(DESIGN_FRACTILE))
    student = -float(stdtrit(len(values) - fitted, DESIGN_FRACTILE)) * math.sqrt(1 + leverage)
    if distribution != "lognormal":
        return float(np.std(values, ddof=fitted)) * student / normal
    mean, logs = float(np.mean(values)), np.log(values)
    drop = math.log(mean) - float(logs.mean() - student * logs.std(ddof=fitted))
    # A lognormal's fractile lies ζ²/2 + ζ × normal below the logarithm of its mean.
    zeta = math.sqrt(normal**2 + 2 * drop) - normal
    return mean * math.sqrt(math.expm1(min(zeta, WIDEST_LOG_SD) ** 2))


def parameter(
    values: Sequence[float],
    unit: str,
    distribution: str = "lognormal",
    *,
    fitted: int = 1,
    leverage: float | None = None,
) -> Parameter:
    """For values that scatter about a line, `fitted` is 2, and `leverage` the share of their variance that it adds."""
    n, mean = len(values), float(np.mean(values))
    if n < LEAST_FOR_A_SPREAD:
        return Parameter(unit, n, mean)
    sd, freedom = float(np.std(values, ddof=fitted)), n - fitted
    if sd <= NO_SPREAD * mean:
        return Parameter(unit, n, mean, sd=0.0)
    reach = float(stdtrit(freedom, 0.975)) * sd / math.sqrt(n)
    low, high = (sd * math.sqrt(freedom / chdtri(freedom, tail)) for tail in (0.025, 0.975))
    # A lognormal all but rules out values near zero, so data that hold one get a gamma.
    kind = "gamma" if distribution == "lognormal" and min(values) <= NO_SPREAD * mean else distribution
    widened = _predictive_sd(values, kind, fitted, leverage or 1 / n)
    return Parameter(unit, n, mean, kind, sd, (max(mean - reach, 0.0), mean + reach), (low, high), widened)


def correlation(first: Sequence[float], second: Sequence[float]) -> tuple[float, tuple[float, float]] | None:
    """Pearson's coefficient, with Fisher's 95% interval."""
    if len(first) < LEAST_FOR_A_SPREAD or not all(
        np.std(values) > NO_SPREAD * np.mean(values) for values in (first, second)
    ):
        return None
    r = float(np.corrcoef(first, second)[0, 1])
    centre, reach = math.atanh(min(max(r, -0.999999), 0.999999)), 1.96 / math.sqrt(max(len(first) - 3, 1e-9))
    return r, (math.tanh(centre - reach), math.tanh(centre + reach))

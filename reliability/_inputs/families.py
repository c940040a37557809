"""Each family of distributions, as a map to and from a standard normal variable z."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from .._base.errors import InputError
from .._base.interrupts import deferred
from .._base.normal import Array
from .._base.openturns import evaluated

FAMILIES = ("normal", "lognormal", "uniform", "beta", "gumbel", "weibull", "gamma", "triangular")


@dataclass(frozen=True)
class Family:
    """An untruncated distribution. `lower`, `upper` and `mode` are set where they are its own parameters."""

    name: str
    mean: float
    sd: float
    lower: float = -math.inf
    upper: float = math.inf
    mode: float = math.nan

    def from_normal(self, z: Array) -> Array:
        # OpenTURNS goes through probabilities, several times slower than these closed forms.
        if self.name == "normal":
            return self.mean + self.sd * z
        if self.name == "lognormal":
            return np.exp(self._log_mean + self._log_sd * z)
        x, tail = np.empty_like(z), np.maximum(ndtr(-np.abs(z)), 1e-300)
        for upper_tail in (False, True):
            if (chosen := (z > 0) == upper_tail).any():
                x[chosen] = evaluated(self._openturns.computeQuantile, tail[chosen], upper_tail)[:, 0]
        return x

    def to_normal(self, x: float) -> float:
        if x <= self.lower or x >= self.upper:
            return -math.inf if x <= self.lower else math.inf
        if self.name == "normal":
            return (x - self.mean) / self.sd
        if self.name == "lognormal":
            return (math.log(x) - self._log_mean) / self._log_sd
        with deferred():
            below, above = self._openturns.computeCDF(float(x)), self._openturns.computeComplementaryCDF(float(x))
        return float(ndtri(below) if below < above else -ndtri(above))

    @property
    def _log_sd(self) -> float:
        return math.sqrt(math.log1p((self.sd / self.mean) ** 2))

    @property
    def _log_mean(self) -> float:
        return math.log(self.mean) - self._log_sd**2 / 2

    @cached_property
    def _openturns(self) -> Any:
        with deferred():
            import openturns as ot

        mean, sd, lower, upper = self.mean, self.sd, self.lower, self.upper
        makers = {
            "uniform": lambda: ot.Uniform(lower, upper),
            "triangular": lambda: ot.Triangular(lower, self.mode, upper),
            "beta": lambda: ot.BetaMuSigma(mean, sd, lower, upper).getDistribution(),
            "gumbel": lambda: ot.GumbelMuSigma(mean, sd).getDistribution(),
            "weibull": lambda: ot.WeibullMinMuSigma(mean, sd, 0.0).getDistribution(),
            "gamma": lambda: ot.GammaMuSigma(mean, sd, 0.0).getDistribution(),
        }
        try:
            with deferred():
                return makers[self.name]()
        except (TypeError, ValueError, RuntimeError) as error:
            raise InputError(f"no {self.name} distribution has mean {mean:g} and sd {sd:g}: check both") from error


def family(name: str, mean: float | None, sd: float | None, lower: float, upper: float, mode: float | None) -> Family:
    """The family with these parameters, or an error that says which to give."""
    if name not in FAMILIES:
        raise InputError(f"'{name}' is not a distribution: choose from {', '.join(FAMILIES)}")
    if mode is not None and name != "triangular":
        raise InputError(f"only a triangular distribution has a mode: remove it from this {name} one")
    if name in ("uniform", "triangular") and sd is None:
        return _from_limits(name, mean, lower, upper, mode)
    if mean is None or sd is None:
        raise InputError(f"a {name} distribution needs a mean and a spread: give mean, and either cov or sd")
    if name in ("uniform", "triangular"):
        if mode is not None:
            raise InputError("give a triangular distribution lower, mode and upper, and no spread")
        reach = sd * math.sqrt(3 if name == "uniform" else 6)
        return Family(name, mean, sd, mean - reach, mean + reach, mean)
    if name == "beta":
        return _beta(mean, sd, lower, upper)
    if name in ("lognormal", "weibull", "gamma"):
        if mean <= 0 and sd > 0:
            raise InputError(f"a {name} distribution has a positive mean, not {mean:g}: use a normal one")
        return Family(name, mean, sd, lower=0.0)
    return Family(name, mean, sd)


def _from_limits(name: str, mean: float | None, lower: float, upper: float, mode: float | None) -> Family:
    if not math.isfinite(upper - lower):
        raise InputError(f"a {name} distribution needs both limits: give lower and upper")
    if name == "uniform":
        if mean is not None and not math.isclose(mean, (lower + upper) / 2):
            raise InputError("the limits fix a uniform distribution's mean: remove mean")
        return Family(name, (lower + upper) / 2, (upper - lower) / math.sqrt(12), lower, upper)
    if mode is not None and mean is not None:
        raise InputError("a triangular distribution takes a mode or a mean: remove one")
    if mode is None:
        mode = (lower + upper) / 2 if mean is None else 3 * mean - lower - upper
    if not lower <= mode <= upper:
        raise InputError(f"the mode, {mode:g}, lies outside the limits: move it between {lower:g} and {upper:g}")
    variance = ((upper - lower) ** 2 + (mode - lower) * (mode - upper)) / 18
    return Family(name, (lower + mode + upper) / 3, math.sqrt(variance), lower, upper, mode)


def _beta(mean: float, sd: float, lower: float, upper: float) -> Family:
    lower, upper = lower if math.isfinite(lower) else 0.0, upper if math.isfinite(upper) else 1.0
    if not lower < mean < upper:
        raise InputError(f"a beta distribution's mean lies within its limits: set lower and upper around {mean:g}")
    if sd >= (widest := math.sqrt((mean - lower) * (upper - mean))):
        raise InputError(f"these limits hold no sd of {sd:g}: keep it below {widest:.3g}, or widen them")
    return Family("beta", mean, sd, lower, upper)

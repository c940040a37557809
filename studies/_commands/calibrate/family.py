"""One set of partial factors for a family of designs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tunnelrisk.reliability import NoAnswer

from ..._analysis.curve import REACH
from .factors import ACTIONS, RESISTANCES, Factoring, kind

# Many sets of factors fit a family equally well. This slight pull towards the members' own design points picks one.
PULL = 0.03


@dataclass(frozen=True)
class Spread:
    """The weighted mean, sd and range of the indices that a set of factors achieves."""

    mean: float
    sd: float
    least: float
    greatest: float

    @classmethod
    def of(cls, betas: Sequence[float], weights: Sequence[float]) -> Spread:
        with np.errstate(invalid="ignore"):
            mean = float(np.average(betas, weights=weights))
            sd = float(np.sqrt(np.average((np.array(betas) - mean) ** 2, weights=weights)))
        return cls(mean, sd, min(betas), max(betas))


def best_factors(
    members: Sequence[Factoring], own: Sequence[Mapping[str, float | None]], weights: Sequence[float], target: float
) -> dict[str, float]:
    """The factors, by kind of input, that minimise the weighted mean of (β − target)². No design is below zero."""
    from scipy.optimize import least_squares

    given: dict[str, list[float]] = {}
    supported = [factors for member, factors in zip(members, own, strict=True) if member.curve.least(target) > 0]
    for factors in supported or own:
        for name, factor in factors.items():
            if factor and kind(name) in RESISTANCES + ACTIONS:
                given.setdefault(kind(name), []).append(factor)
    if not given:
        raise NoAnswer("no strength, load or support is random, so there is nothing to factor: give one a distribution")
    start, roots = (
        np.array([np.log(factors).mean() for factors in given.values()]),
        np.sqrt(np.divide(weights, sum(weights))),
    )
    lines = [_beta_line(member, target) for member in members]

    def residuals(logarithms: np.ndarray) -> np.ndarray:
        factors = dict(zip(given, np.exp(logarithms), strict=True))
        supports = np.maximum([member.support(factors) for member in members], 0)
        betas = [np.interp(support, *line) for support, line in zip(supports, lines, strict=True)]
        return np.append(roots * (np.array(betas) - target), PULL * (logarithms - start))

    def slopes(logarithms: np.ndarray) -> np.ndarray:
        here = residuals(logarithms)
        return np.column_stack([residuals(logarithms + step) - here for step in 0.005 * np.eye(len(start))]) / 0.005

    if not np.isfinite(residuals(start)).all():
        raise NoAnswer("the solver fails at a member's factored values: narrow the family")
    found = least_squares(
        residuals, start, slopes, bounds=(start - 1.5, start + 1.5), xtol=1e-3, ftol=1e-4, max_nfev=15
    )
    return dict(zip(given, np.exp(found.x).tolist(), strict=True))


def _beta_line(member: Factoring, target: float) -> tuple[np.ndarray, np.ndarray]:
    """Supports and their indices, carried on straight past both ends of the curve."""
    betas = np.append(np.arange(target, -2, -0.4)[::-1], target + REACH * np.array([0.33, 0.67, 1]))
    supports = np.array([member.curve.fragility.capacity(beta) for beta in betas])
    return _extended(supports[np.isfinite(supports)]), _extended(betas[np.isfinite(supports)])


def _extended(values: np.ndarray) -> np.ndarray:
    return np.concatenate(
        [[values[0] + 50 * (values[0] - values[1])], values, [values[-1] + 50 * (values[-1] - values[-2])]]
    )

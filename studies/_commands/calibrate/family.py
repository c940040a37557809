"""One set of partial factors for a family of designs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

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


class FactorSet(NamedTuple):
    """By kind of input."""

    factors: Mapping[str, float]
    margins: Mapping[str, float]


def best_set(
    members: Sequence[Factoring], own: Sequence[FactorSet], weights: Sequence[float], target: float
) -> FactorSet:
    """The set that minimises the weighted mean of (β − target)². `own` are by input. No design is below zero."""
    from scipy.optimize import least_squares

    factors: dict[str, list[float]] = {}
    margins: dict[str, list[float]] = {}
    supported = [each for member, each in zip(members, own, strict=True) if member.curve.least(target) > 0]
    for each in supported or own:
        for name, factor in each.factors.items():
            if kind(name) in RESISTANCES + ACTIONS:
                factors.setdefault(kind(name), []).append(factor)
        for name, margin in each.margins.items():
            margins.setdefault(kind(name), []).append(margin)
    if not (factors or margins):
        raise NoAnswer("no strength, load or level is random, so there is nothing to factor: give one a distribution")
    # The unknowns are logarithms: of each factor, and of each margin over the members' mean one.
    start = np.array([*(np.log(values).mean() for values in factors.values()), *np.zeros(len(margins))])
    roots, lines = np.sqrt(np.divide(weights, sum(weights))), [_beta_line(member, target) for member in members]

    def chosen(logarithms: np.ndarray) -> FactorSet:
        values = dict(zip([*factors, *margins], np.exp(logarithms).tolist(), strict=True))
        return FactorSet(
            {key: values[key] for key in factors}, {key: values[key] * float(np.mean(margins[key])) for key in margins}
        )

    def residuals(logarithms: np.ndarray) -> np.ndarray:
        supports = np.maximum([member.support(*chosen(logarithms)) for member in members], 0)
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
    return chosen(found.x)


def _beta_line(member: Factoring, target: float) -> tuple[np.ndarray, np.ndarray]:
    """Supports and their indices, carried on straight past both ends of the curve."""
    betas = np.append(np.arange(target, -2, -0.4)[::-1], target + REACH * np.array([0.33, 0.67, 1]))
    supports = np.array([member.curve.fragility.capacity(beta) for beta in betas])
    return _extended(supports[np.isfinite(supports)]), _extended(betas[np.isfinite(supports)])


def _extended(values: np.ndarray) -> np.ndarray:
    return np.concatenate(
        [[values[0] + 50 * (values[0] - values[1])], values, [values[-1] + 50 * (values[-1] - values[-2])]]
    )

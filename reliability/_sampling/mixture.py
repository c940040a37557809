"""The density that importance sampling draws from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base.normal import Array, pf_from_beta
from .._base.result import DesignPoint

DEFENSIVE_SHARE = 0.15


@dataclass(frozen=True)
class Mixture:
    """Unit normals about some centres, and a wide one about the origin that catches what they miss."""

    centres: Array
    shares: Array

    @classmethod
    def around(cls, points: Sequence[DesignPoint]) -> Mixture:
        likelihood = np.sqrt([pf_from_beta(point.beta) for point in points])  # FORM's shares are only a guide
        centres = np.array([max(point.beta, 0.0) * point.direction for point in points])
        return cls(centres, likelihood / likelihood.sum())

    def draw(self, rng: np.random.Generator, count: int) -> tuple[Array, Array]:
        """Samples, and their weights against the standard normal density."""
        dimension = self.centres.shape[1]
        lengths = (self.centres**2).sum(axis=1)
        variance = 1 + (self.shares @ lengths) / dimension
        shares = np.append((1 - DEFENSIVE_SHARE) * self.shares, DEFENSIVE_SHARE)
        chosen = rng.choice(len(shares), count, p=shares)
        u = rng.standard_normal((count, dimension)) + np.vstack([self.centres, np.zeros(dimension)])[chosen]
        u[chosen == len(self.shares)] *= np.sqrt(variance)
        log_wide = (u**2).sum(axis=1) * (1 - 1 / variance) / 2 - dimension * np.log(variance) / 2
        ratio = shares[-1] * np.exp(np.minimum(log_wide, 600))
        for centre, length, share in zip(self.centres, lengths, shares, strict=False):
            ratio += share * np.exp(u @ centre - length / 2)
        return u, 1 / ratio

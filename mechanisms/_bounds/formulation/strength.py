"""Yield in plane strain: a Mohr circle centred on p′ has a radius of at most R(p′), which is concave."""

from dataclasses import dataclass

import numpy as np

from ..._base.arrays import Array
from ..._site.ground import Envelope
from ..._site.strata import ETA, SIGMA_T, A, B, M

KNOT_RANGE = 150  # between the largest and the smallest stress at which a curved envelope is followed


@dataclass(frozen=True)
class Strength:
    """One stratum's row of the strata table."""

    row: Array

    @property
    def straight(self) -> bool:
        return bool(self.row[M] == 1 or self.row[B] == 0)

    def radius(self, p: Array) -> Array:
        """R, which goes on below zero past the tensile limit."""
        eta, a, b, m = self.row[[ETA, A, B, M]]
        return Envelope(a * eta**m, b * eta**m, m).mohr_radius(p)

    def lines(self, highest: float, knots: int, *, inner: bool) -> tuple[Array, Array]:
        """Intercepts and slopes of lines whose least is R, or for a curve its chords (`inner`) or its tangents.

        A curve is followed to well past the overburden `highest`.
        """
        eta, a, b, m, tension = self.row[[ETA, A, B, M, SIGMA_T]]
        if self.straight:
            phi = np.arctan(eta * b)
            return np.array([eta * a ** (1 / m) * np.cos(phi)]), np.array([np.sin(phi)])
        x = (tension + highest + 3 * eta * (a + b * highest) ** (1 / m)) * np.geomspace(1 / KNOT_RANGE, 1, knots)
        if not inner:  # a circle that touches the envelope where its slope is φ has a radius that rises as sin φ
            tau = eta * (b * x / 2) ** (1 / m)
            phi = np.arctan(2 * tau / (m * x))
            slopes = np.append(1.0, np.sin(phi))
            return np.append(0, tau * (1 - 1 / m) * np.cos(phi)) + slopes * tension, slopes
        radii = self.radius(x - tension)
        slopes = np.append(np.diff(radii, prepend=0) / np.diff(x, prepend=0), 0.0)
        return np.append(radii, radii[-1]) - slopes * (np.append(x, x[-1]) - tension), slopes

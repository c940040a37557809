"""Yield in principal stresses: a Mohr circle centred on p′ has a radius of at most R(p′), which is concave."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base.arrays import Array
from .envelope import Envelope
from .ground import Layer

KNOT_RANGE = 150  # between the largest and the smallest stress at which a curved envelope is followed


@dataclass(frozen=True)
class Strength:
    """One sample of one layer's envelope, with its dilatancy in it."""

    envelope: Envelope

    @classmethod
    def of(cls, layer: Layer) -> Strength:
        envelope = layer.envelope.scaled(layer.dilatancy)
        return cls(replace(envelope, **{key: np.asarray(value, float).item() for key, value in vars(envelope).items()}))

    @property
    def straight(self) -> bool:
        return bool(self.envelope.m == 1 or self.envelope.b == 0)

    @property
    def tension(self) -> float:
        return float(self.envelope.a / self.envelope.b) if self.envelope.b else np.inf

    def radius(self, p: Array) -> Array:
        """R, which goes on below zero past the tensile limit."""
        return self.envelope.mohr_radius(p)

    def lines(self, highest: float, knots: int, *, inner: bool) -> tuple[Array, Array]:
        """Intercepts and slopes of lines whose least is R, or for a curve its chords (`inner`) or its tangents.

        A curve is followed to well past the overburden `highest`.
        """
        envelope, tension = self.envelope, self.tension
        if self.straight:
            phi = np.arctan(envelope.b)
            return np.array([envelope.a ** (1 / envelope.m) * np.cos(phi)]), np.array([np.sin(phi)])
        x = (tension + highest + 3 * envelope.shear_strength(highest)) * np.geomspace(1 / KNOT_RANGE, 1, knots)
        if not inner:  # a circle that touches the envelope where its slope is φ has a radius that rises as sin φ
            from_tip, tau, slope = envelope.point(x / 2 * (x / 2) / envelope.point(x / 2).from_tip)
            phi = np.arctan(slope)
            slopes = np.append(1.0, np.sin(phi))
            return np.append(0, (tau - slope * from_tip) * np.cos(phi)) + slopes * tension, slopes
        radii = self.radius(x - tension)
        slopes = np.append(np.diff(radii, prepend=0) / np.diff(x, prepend=0), 0.0)
        return np.append(radii, radii[-1]) - slopes * (np.append(x, x[-1]) - tension), slopes

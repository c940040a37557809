"""The ground: layers, their strength, and the water in them.

Units are m, kPa, kN/m³ and degrees. Depth runs down from the surface and compression is positive.
Every number may be an array with one value for each sample.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._base.arrays import Array, Values

WATER_UNIT_WEIGHT = 9.81


@dataclass(frozen=True)
class Envelope:
    """Shear strength τ = (a + b σ′)^(1/m), with tensile limit σt = a/b. Make one with a class method."""

    a: Values
    b: Values
    m: Values = 1.0

    @classmethod
    def power_law(cls, c0: Values, sigma_t: Values, m: Values) -> Envelope:
        """τ = c0 (1 + σ′/σt)^(1/m), for c0 > 0 and σt > 0 in kPa, and m ≥ 1."""
        with np.errstate(all="ignore"):
            a = np.where(np.greater(c0, 0), np.power(c0, m, dtype=float), np.nan)
            return cls(a, a / sigma_t, m)

    @classmethod
    def mohr_coulomb(cls, cohesion: Values, friction_angle: Values) -> Envelope:
        """τ = c + σ′ tan φ, for c ≥ 0 in kPa and 0 ≤ φ < 90°."""
        in_range = np.greater_equal(friction_angle, 0) & np.less(friction_angle, 90)
        return cls(cohesion, np.where(in_range, np.tan(np.radians(friction_angle)), np.nan))

    @classmethod
    def undrained(cls, undrained_strength: Values) -> Envelope:
        """τ = su in kPa, in total stress: pore pressure has no effect on this layer."""
        return cls(undrained_strength, 0.0)

    @classmethod
    def hoek_brown(cls, hb_a: Values, hb_b: Values, sigma_ci: Values, sigma_t: Values) -> Envelope:
        """τ = A σci ((σ′ + σt)/σci)^B, for A > 0, 0 < B ≤ 1, and σci > 0 and σt ≥ 0 in kPa."""
        with np.errstate(all="ignore"):
            m = np.divide(1.0, hb_b)
            b = np.where(np.greater(hb_a, 0), np.power(hb_a * sigma_ci, m) / sigma_ci, np.nan)
            return cls(b * sigma_t, b, m)

    def shear_strength(self, normal_stress: Values) -> Array:
        """τ in kPa at an effective normal stress in kPa; zero past the tensile limit."""
        return np.power(np.maximum(self.a + self.b * normal_stress, 0.0), 1 / self.m)

    def mohr_radius(self, centre: Array) -> Array:
        """The radius in kPa of the Mohr circle that touches the envelope; negative past the tensile limit.

        It takes one envelope, and any number of centres (σ1′ + σ3′)/2.
        """
        if self.m == 1 or self.b == 0:
            return (self.a ** (1 / self.m) + self.b * centre) / np.hypot(1, self.b)
        x = np.asarray(centre + self.a / self.b)[..., None]
        low, width = np.zeros_like(x), 1.0
        for _ in range(8):  # ever finer scans for the envelope's nearest point, as a share of the way from its tip
            shares = np.clip(low + width * np.linspace(0, 1, 17), 0, 1)
            distances = np.hypot(x * (1 - shares), (self.b * np.abs(x) * shares) ** (1 / self.m))
            low, width = (
                np.take_along_axis(shares, distances.argmin(axis=-1)[..., None], axis=-1) - width / 16,
                width / 8,
            )
        return np.where(x[..., 0] > 0, distances.min(axis=-1), x[..., 0])


def dilatancy_from_angle(dilation_angle: Values, friction_angle: Values) -> Array:
    """η = cos ψ cos φ / (1 − sin ψ sin φ), after Drescher and Detournay (1993). ψ counts up to φ only."""
    psi, phi = np.radians(np.minimum(dilation_angle, friction_angle)), np.radians(friction_angle)
    return np.cos(psi) * np.cos(phi) / (1 - np.sin(psi) * np.sin(phi))


@dataclass(frozen=True)
class Layer:
    """One horizontal layer. `dilatancy` (η) scales its strength. The last layer has no bottom.

    `strength_gradient`, in kPa for each m below the layer's top, adds to an undrained strength. Only the finite
    element bounds take it.
    """

    unit_weight: Values
    envelope: Envelope
    thickness: Values = np.inf
    dilatancy: Values = 1.0
    name: str = ""
    strength_gradient: Values = 0.0


@dataclass(frozen=True)
class Water:
    """A water table, at a negative depth if water stands on the ground.

    Below it u is hydrostatic or, given 0 ≤ `ru` < 1, that share of the weight between the table and the point.
    """

    depth: Values
    ru: Values | None = None


@dataclass(frozen=True)
class Ground:
    """Layers from the top down, their water, and the pressure on the surface."""

    layers: Sequence[Layer]
    water: Water | None = None
    surcharge: Values = 0.0

    def weakened(self, factor: Values) -> Ground:
        """The same ground with every shear strength divided by `factor`."""
        layers = [replace(layer, dilatancy=layer.dilatancy / factor) for layer in self.layers]
        return replace(self, layers=layers)

    def overburden(self, depth: Values) -> Array:
        """Total vertical stress in kPa at a depth, with standing water and surcharge."""
        standing = WATER_UNIT_WEIGHT * np.maximum(-self.water.depth, 0.0) if self.water else 0.0
        stress, remaining = np.asarray(standing + self.surcharge), np.asarray(depth)
        for layer in self.layers[:-1]:
            part = np.minimum(remaining, layer.thickness)
            stress, remaining = stress + layer.unit_weight * part, remaining - part
        return stress + self.layers[-1].unit_weight * remaining

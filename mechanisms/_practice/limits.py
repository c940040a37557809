"""Limits on a support other than collapse: too much lifts the cover, and too little lets deep ground squeeze."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, Values
from .._site.envelope import RockMass
from .._site.ground import Ground
from .._site.opening import Opening
from .._site.strength import Strength

SQUEEZING_RATIO = 0.45
# Loose soil has no strength of its own, so at its limit it always has a low ratio. It strains little until it is deep.
DEEP_STRESS = 750.0  # kPa of effective overburden at the axis
LEAST_SHARE = 0.25  # of the opening's height: a thinner seam cannot close it


def blow_out_limit(ground: Ground, opening: Opening, *, factor: Values = 1.0) -> Array:
    """The support at the axis, in kPa, whose pressure at the crown is `factor` times the soil and water over it.

    This is the check of practice. It counts neither the surcharge nor the cover's strength.
    """
    weight = replace(ground, surcharge=0.0).overburden(opening.cover)
    return np.asarray(factor * weight - opening.pressure(0.0, opening.cover))


class Squeezing(NamedTuple):
    layer: str
    ratio: float


def squeezing(ground: Ground, opening: Opening, support: float) -> Squeezing | None:
    """For one sample, the layer whose strain governs under this support, if there is one.

    Its ratio is its strength at the wall over the stress that the opening releases. Below 0.45 it squeezes.
    """
    axis, crown = float(opening.axis_depth), float(opening.cover)
    bottoms = np.cumsum([*(float(layer.thickness) for layer in ground.layers[:-1]), np.inf])
    shares = np.diff(np.clip(np.append(0, bottoms), crown, crown + opening.height)) / opening.height
    total, water = float(ground.overburden(axis)), float(ground.pore_pressure(axis))
    found, squeezed = [], 0.0
    for layer, top, share in zip(ground.layers, [0.0, *bottoms], shares, strict=False):
        if share > 0 and support < total:
            gain = float(layer.dilatancy * layer.strength_gradient) * max(axis - top, 0.0)
            wall = _wall_strength(Strength.of(layer), total - water, max(support - water, 0.0)) + 2 * gain
            if (ratio := wall / (total - support)) < SQUEEZING_RATIO:
                found.append(Squeezing(layer.name, ratio))
                squeezed += share
    return min(found, key=lambda each: each.ratio) if squeezed >= LEAST_SHARE else None


def _wall_strength(strength: Strength, overburden: float, confinement: float) -> float:
    """σ1 − σ3 on the straight line through a range of σ3. For rock, its intercept is Hoek's global strength."""
    envelope = strength.envelope
    if envelope.b > 0 and overburden < DEEP_STRESS and not isinstance(envelope, RockMass):
        return np.inf
    widest = envelope.sigma_ci / 4 if isinstance(envelope, RockMass) else max(overburden, 1.0) / 2
    minor = widest * (np.arange(32) + 0.5) / 32
    radii = np.zeros(len(minor))
    for _ in range(40):  # R(σ3 + R) = R, by steps that each gain a share of 1 − sin φ
        radii = strength.radius(minor + radii)
    slope, intercept = np.polyfit(minor, 2 * radii, 1)
    return float(max(intercept, 0.0) + slope * confinement)

"""The ground over a block's foot as level bands, each with a straight envelope that is nowhere below its own.

A curved envelope is cut into thin bands, and each takes the tangent at a trial stress. Any stress gives a true
mechanism, so the search is free to choose it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Array
from .._base.compiled import kernel
from .._site.strata import BOTTOM, ETA, GAMMA, GAMMA_EFF, LAYER, SIGMA_T, SV, TOP, A, B, M, P, stratum_above

# Undrained ground gets this tan φ, so that one code serves all. It adds under 0.001 kPa to a strength.
LEAST_FRICTION = 1e-7
LEAST_WEIGHT = 1.0  # kN/m³, for scales only: undrained ground may be lighter than water
GROWTH = 0.08  # a thin band's share of its height over the block's foot plus the rim's height
LEAST_SHARE = 1e-3  # of the trial stress, far above the block: at none the tangent would stand upright
THIN_BANDS = 200  # at most: enough for a cover of a million rim heights

# Columns of the bands, which run upwards. Stresses are those at a band's FOOT; tan ψ is FRICTION, c cot ψ is TENSION.
FOOT, TOTAL, TOTAL_SLOPE, EFFECTIVE, EFFECTIVE_SLOPE, FRICTION, TENSION, STRATUM, SOIL, HEIGHT, BAND_COLUMNS = range(11)


class Profile(NamedTuple):
    """One sample's ground."""

    strata: Array
    soils: NDArray[np.int64]  # for each stratum: neighbours of equal strength share a number
    gradients: Array  # of each layer's undrained strength
    surcharge: float


class Extent(NamedTuple):
    """The depths of the rim's top and bottom, and of the lid that cuts the block off: 0 for the ground surface."""

    top: float
    bottom: float
    lid: float


@kernel
def is_curved(strata: Array, k: int) -> bool:
    return strata[k, M] > 1 and strata[k, B] > 0


@kernel
def number_soils(profile: Profile, count: int) -> None:
    strata = profile.strata
    profile.soils[0] = 0
    for k in range(1, count):
        above, below = int(strata[k - 1, LAYER]), int(strata[k, LAYER])
        differs = above != below and profile.gradients[above] + profile.gradients[below] > 0
        for column in (A, B, M, ETA):
            differs = differs or strata[k, column] != strata[k - 1, column]
        profile.soils[k] = profile.soils[k - 1] + differs


@kernel
def weight_over(strata: Array, top: float, bottom: float) -> float:
    """The effective weight between two depths, in kPa: the scale of the stresses on a block."""
    upper, lower = stratum_above(strata, top), stratum_above(strata, bottom)
    weight = strata[lower, P] + strata[lower, GAMMA_EFF] * (bottom - strata[lower, TOP])
    weight -= strata[upper, P] + strata[upper, GAMMA_EFF] * (top - strata[upper, TOP])
    return max(weight, LEAST_WEIGHT * (bottom - top))


@kernel
def _gain(profile: Profile, k: int, z: float) -> float:
    """What a gradient adds to the strength at a depth in stratum k."""
    strata = profile.strata
    first = k - 1 if k > 0 and strata[k - 1, LAYER] == strata[k, LAYER] else k
    return profile.gradients[int(strata[k, LAYER])] * (z - strata[first, TOP])


@kernel
def fill_bands(bands: Array, profile: Profile, extent: Extent) -> int:
    """Write the bands up to the lid, and return their number. One more row stands for all beyond the lid."""
    strata, size = profile.strata, extent.bottom - extent.top
    z, k, level, count = extent.bottom, stratum_above(strata, extent.bottom), 1, 0
    while z > extent.lid:
        head = max(strata[k, TOP], extent.lid)
        while extent.bottom - size * math.expm1(GROWTH * level) >= z:
            level += 1
        if level < THIN_BANDS and (is_curved(strata, k) or profile.gradients[int(strata[k, LAYER])] > 0):
            head = max(head, extent.bottom - size * math.expm1(GROWTH * level))
        bands[count, FOOT], bands[count, STRATUM], bands[count, SOIL] = z, k, profile.soils[k]
        bands[count, HEIGHT] = math.expm1(GROWTH * (level - 0.5))  # the same on both sides of an interface
        bands[count, TOTAL] = strata[k, SV] + strata[k, GAMMA] * (z - strata[k, TOP])
        bands[count, EFFECTIVE] = strata[k, P] + strata[k, GAMMA_EFF] * (z - strata[k, TOP])
        bands[count, TOTAL_SLOPE], bands[count, EFFECTIVE_SLOPE] = strata[k, GAMMA], strata[k, GAMMA_EFF]
        cohesion = strata[k, ETA] * (strata[k, A] ** (1 / strata[k, M]) + _gain(profile, k, (z + head) / 2))
        bands[count, FRICTION] = max(strata[k, ETA] * strata[k, B], LEAST_FRICTION)
        bands[count, TENSION] = cohesion / bands[count, FRICTION]
        z, count = head, count + 1
        k -= z <= strata[k, TOP]
    for column in range(BAND_COLUMNS):
        bands[count, column] = bands[count - 1, column]
    bands[count, EFFECTIVE] -= bands[count, EFFECTIVE_SLOPE] * (bands[count, FOOT] - z)
    bands[count, FOOT], bands[count, SOIL], bands[count, EFFECTIVE_SLOPE] = z, -1, 0.0
    if extent.lid == 0:
        bands[count, EFFECTIVE], bands[count, TENSION] = -profile.surcharge, 0.0
    return count


@kernel
def take_tangents(bands: Array, count: int, strata: Array, extent: Extent, stress: float, decay: float) -> None:
    """Touch curved envelopes where σ′ exceeds the face's least tensile limit by stress × exp(−decay × height²)."""
    least = np.inf
    for band in range(count):
        k = int(bands[band, STRATUM])
        if strata[k, BOTTOM] > extent.top:
            least = min(least, strata[k, SIGMA_T])
    for band in range(count):
        k = int(bands[band, STRATUM])
        if is_curved(strata, k):
            share = LEAST_SHARE + math.exp(-decay * bands[band, HEIGHT] ** 2)
            x, m = stress * share + max(strata[k, SIGMA_T] - least, 0.0), strata[k, M]
            slope = strata[k, ETA] * (strata[k, B] * x) ** (1 / m) / (m * x)
            bands[band, FRICTION] = max(slope, LEAST_FRICTION)
            bands[band, TENSION] = (strata[k, SIGMA_T] + (m - 1) * x) * slope / bands[band, FRICTION]
    bands[count, FRICTION] = bands[count - 1, FRICTION]
    if extent.lid > 0:
        bands[count, TENSION] = bands[count - 1, TENSION]

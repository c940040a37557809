"""Where a surface of tangents is likeliest to fail: each plane's design point, within the borders that cut it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base.normal import REACH, Array
from .._base.result import DesignPoint
from .facet import STEP, Facet, Places
from .surface import Tangents

MOST_STEPS, LONGEST_STEP, SETTLED = 12, 3.0, 0.03
INSET = 0.05  # from a border, so that a solve there falls on the right side of it
SAME_MODE = 0.95  # the cosine between two design points
SHADOWED = 0.15  # a design point this deep in a likelier one's region adds nothing to it


@dataclass(frozen=True)
class Lead:
    point: DesignPoint
    facet: Facet


def leads(surface: Tangents) -> list[Lead]:
    """The design points within reach, likeliest first, by Hasofer, Lind, Rackwitz and Fiessler's steps."""
    moving, u, found = list(surface.facets), np.vstack([facet.place.u for facet in surface.facets]), []
    origin = surface.space.at(0 * u[:1])
    for step in range(MOST_STEPS):
        going, ahead = [], []
        for facet, stencil in zip(moving, surface.space.around(u), strict=True):
            point, here = _linearised(facet, stencil), stencil.u[0]
            move = np.clip(point.beta, -REACH, REACH) * point.direction - here
            if (length := float(np.linalg.norm(move))) < SETTLED * (1 + step):
                # On the far side of a bent plane's failures β is negative, though the origin is safe.
                found += [Lead(point, facet)] * bool(point.beta < REACH and (point.beta >= 0 or facet(origin)[0] < 0))
            else:
                # Where the limit bends, full steps swing from side to side.
                going.append(facet)
                ahead.append(here + move * min(LONGEST_STEP / length, 1.0 if step < 3 else 0.5))
        if not going:
            break
        moving, u = going, np.array(ahead)
    return sorted(found, key=lambda lead: lead.point.beta)


def strays(surface: Tangents, found: Sequence[Lead], places: Places, weights: Array) -> list[Lead]:
    """With a lead amid the failing samples of each plane that is too cut or bent for its design point to be found."""
    known, extra = {id(lead.facet) for lead in found}, []
    for facet in surface.facets:
        if id(facet) not in known and (pf := (own := weights * (facet(places) < 0)).sum()) > 0:
            centre = own @ places.u / pf
            length = max(float(np.linalg.norm(centre)), 1e-9)
            beta = length if pf < 0.5 else -REACH
            extra.append(Lead(DesignPoint(beta, centre / length, facet.slope, None), facet))
    return sorted([*found, *extra], key=lambda lead: lead.point.beta)


def modes(surface: Tangents, found: Sequence[Lead]) -> list[Lead]:
    """One lead for each way of failing."""
    kept: list[Lead] = []
    places = surface.space.at(np.array([lead.point.u for lead in found])) if found else None
    for row, lead in enumerate(found):
        repeated = any(lead.point.direction @ other.point.direction > SAME_MODE for other in kept)
        if places and not repeated and all(k.facet(places[[row]])[0] > -SHADOWED * k.point.slope for k in kept):
            kept.append(lead)
    return kept


def descents(surface: Tangents, facets: Sequence[Facet], radius: float) -> list[Array]:
    """For each plane, the direction in which it is least at a distance from the origin."""
    ways = np.zeros((len(facets), surface.space.inputs.dimension))
    for _ in range(3):
        stencils = zip(facets, surface.space.around(radius * ways), strict=True)
        ways = ways + [_half_space(facet.plane(stencil), stencil.u[0])[0] for facet, stencil in stencils]
        ways /= np.maximum(np.linalg.norm(ways, axis=1, keepdims=True), 1e-300)
    return list(ways)


def crossings(surface: Tangents) -> list[DesignPoint]:
    """The likeliest point just across each border, as far as it is within reach."""
    origin = np.zeros((1, surface.space.inputs.dimension))
    signs, found = np.where(surface.space.at(origin).borders[0] > 0, -1.0, 1.0), []
    for border, sign in enumerate(signs):
        u = origin
        for _ in range(4):
            direction, beta, slope = _half_space(-sign * surface.space.around(u)[0].borders[:, border], u[0])
            u = min(beta, REACH) * direction[None]
        found += [DesignPoint(beta + INSET, direction, slope, None)] * (beta < REACH)
    return found


def _half_space(values: Array, u: Array) -> tuple[Array, float, float]:
    """From a function's values on a stencil at u, where it is negative: the normal, its distance, and the slope."""
    gradient = (values[1:] - values[0]) / STEP
    if not (slope := float(np.linalg.norm(gradient))) > 1e-9 * abs(values[0]):
        return np.eye(len(u))[0], 2 * REACH * (1 if values[0] >= 0 else -1), 1e-300
    return -gradient / slope, float(np.clip((values[0] - gradient @ u) / slope, -2 * REACH, 2 * REACH)), slope


def _linearised(facet: Facet, stencil: Places) -> DesignPoint:
    u = stencil.u[0]
    direction, beta, slope = _half_space(facet.smooth(stencil), u)
    normals, limits = [direction], [beta]
    for cut in facet.cuts:  # to stay on the plane's side of any one of a cut's borders is enough
        sides = [_half_space(sign * stencil.borders[:, k], u) for k, sign in zip(cut.borders, cut.signs, strict=True)]
        normal, limit, _ = min(sides, key=lambda side: side[1] - side[0] @ direction * max(beta, 0))
        normals.append(normal)
        limits.append(limit + INSET)
    if np.all(np.array(normals) @ direction * max(beta, 0) >= np.array(limits) - 1e-9):
        return DesignPoint(beta, direction, slope, None)
    nearest = _least_distance(np.array(normals), np.array(limits))
    length = float(np.linalg.norm(nearest))
    return DesignPoint(length, nearest / length, slope, None) if length else DesignPoint(np.inf, direction, slope, None)


def _least_distance(normals: Array, limits: Array) -> Array:
    """The shortest u with normals @ u ≥ limits (Lawson and Hanson), or zero if there is none."""
    from scipy.optimize import nnls

    matrix, target = np.vstack([normals.T, limits]), np.append(np.zeros(normals.shape[1]), 1)
    residual = matrix @ nnls(matrix, target)[0] - target
    return -residual[:-1] / residual[-1] if residual[-1] < -1e-9 else np.zeros(normals.shape[1])

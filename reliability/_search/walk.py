"""A few plain steps along the gradient: all that a costly solver can afford, and enough to know where to look."""

import math
from dataclasses import dataclass

import numpy as np

from .._base.normal import Array
from .._evaluation.model import Model

FURTHEST = 6.5
MOST_STEPS = 6


@dataclass(frozen=True)
class Waypoint:
    """The last point with a slope, its margin, and the reliability index of the tangent plane there."""

    u: Array
    margin: float
    beta: float
    settled: bool


def walk(model: Model, radius: float | None = None) -> Waypoint | None:
    """Towards the design point (Hasofer, Lind, Rackwitz and Fiessler), or the least margin at a `radius`."""
    u, found = np.zeros(model.dimension), None
    for step in range(MOST_STEPS):
        margins, gradients = model.slopes(u)
        mode = int(np.argmin(margins))
        slope = float(np.linalg.norm(gradients[:, mode]))
        if not (np.isfinite(margins[mode]) and 0 < slope < np.inf):
            if found is None:
                return None
            u = (u + found.u) / 2
            continue
        direction = -gradients[:, mode] / slope
        beta = float(margins[mode] / slope + direction @ u)
        # A margin that steepens makes the first step overshoot, into ground that may be slow to solve.
        furthest = FURTHEST if step else 4.0
        ahead = direction * (np.clip(beta, -furthest, furthest) if radius is None else radius)
        found = Waypoint(u, float(margins[mode]), beta, bool(np.linalg.norm(ahead - u) < 0.15 * max(math.hypot(*u), 1)))
        if found.settled and (step or abs(beta) < 4):
            break
        # Where the limit bends, the plain iteration swings from side to side; so it turns only halfway.
        halfway = ahead + u * math.hypot(*ahead) / max(math.hypot(*u), 1e-9) * (ahead @ u > 0)
        u = halfway * math.hypot(*ahead) / max(math.hypot(*halfway), 1e-9)
    return found

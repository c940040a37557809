"""The check by fresh solves, which also corrects the surface.

Each fresh solve is drawn from the surface's own failures, and shows how far the true limit lies from the surface's
there. The mean of the probabilities that these errors imply is the estimate, and their scatter gives its interval.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from .._base.normal import Array, beta_from_pf
from .._base.result import Stage
from .facet import Facet
from .learning import Learner
from .pool import Pool
from .surface import Tangents

POOL = 40_000
FEWEST, FEW_INPUTS, USUAL, MOST = 4, 3, 6, 18  # fresh solves in one check; the fewest only with few inputs
MOST_CHECKS = 4
NEAR, DEEP, LARGEST_ERROR = 0.5, 1.0, 3.0  # in standard space, from the limit
DEEP_SHARE, DOUBTFUL_SHARE = 0.3, 0.1  # of pf: a region that holds more is tried by solves of its own
DOUBT_FOR_COV = 2.0  # a wanted cov of 0.05 allows 0.1 in β, at 95%
CAPACITY_FOR_COV = 0.2  # or 1% of a capacity, where β hangs on less than that
LARGEST_SHIFT = 0.15  # a surface that needs more correction learns from its check, and is checked again


@dataclass(frozen=True)
class Checked:
    """A corrected surface with the learner's capacity added, its samples, and what the fresh solves left open."""

    surface: Tangents
    pool: Pool
    distances: Array
    errors: Array  # in standard space; positive where the solver is safer than the surface was
    shift: float
    doubt: float  # likewise, at 95%
    contradicted: bool  # a sample well away from the limit is not on the side that the surface put it
    solves: int

    def pf(self, moved: float = 0.0) -> float:
        return self.pool.pf(self.distances + moved)

    @property
    def interval(self) -> tuple[float, float]:
        sampling = math.exp(1.96 * self.pool.cov(self.distances))
        return self.pf(self.doubt) / sampling, min(self.pf(-self.doubt) * sampling, 1.0)

    @property
    def error(self) -> float:
        return math.sqrt(float(np.mean(self.errors**2))) if len(self.errors) else 0.0

    @property
    def doubt_in_beta(self) -> float:
        ends = [beta_from_pf(min(max(self.pf(way * self.doubt), 1e-300), 1 - 1e-6)) for way in (1, -1)]
        return (ends[0] - ends[1]) / 2


def checked(learner: Learner, history: list[Stage]) -> tuple[Checked, bool]:
    """The last check, and whether it reached the wanted precision. `history` gains a row for each."""
    for _ in range(MOST_CHECKS):
        found, solved = _check(learner)
        history.append(Stage(learner.model.evaluations, found.pf(), *found.interval))
        if passed := _shortfall(learner, found) <= 1 and abs(found.shift) <= LARGEST_SHIFT:
            break
        if learner.model.left < 3 * USUAL or len(history) == MOST_CHECKS:
            passed = _shortfall(learner, found) <= 1
            break
        learner.add(solved)
        learner.settle()
    learner.surface = learner.surface.adding(solved)  # for whatever it guides next
    return found, passed


def _shortfall(learner: Learner, found: Checked) -> float:
    """The doubt, over what is allowed."""
    if found.contradicted:
        return math.inf
    cov = learner.model.cov
    in_beta = found.doubt_in_beta / (DOUBT_FOR_COV * cov)
    if learner.beta is None or not learner.modes:
        return in_beta
    in_capacity = found.doubt * max(lead.point.slope for lead in learner.modes)
    return min(in_beta, in_capacity / max(CAPACITY_FOR_COV * cov * abs(learner.capacity), 1e-300))


def _check(learner: Learner) -> tuple[Checked, list[Facet]]:
    model, surface = learner.model, learner.surface.plus(learner.capacity)
    rng = model.rng("fresh solves")
    pool = Pool.around(surface, learner.points or learner.at_index(learner.beta or 0.0), rng, POOL)
    distances = surface.distances(pool.places)
    failing = pool.weights * (distances < 0)
    near, deep = failing * (distances > -NEAR), failing * (distances < -DEEP)

    def fresh(weights: Array, count: int) -> list[Facet]:
        if not (count := min(count, int(np.count_nonzero(weights)))):
            return []
        return learner.solve(pool.places.u[rng.choice(len(weights), count, p=weights / weights.sum(), replace=False)])

    learner.tell("checking by fresh solves")
    # Beyond a jump in the margin, most failures lie far from any limit. There only the sign matters.
    inner = fresh(deep, 2 if near.any() else FEWEST) if deep.sum() > DEEP_SHARE * failing.sum() else []
    contradicted = any(facet.margin + learner.capacity >= 0 for facet in inner)
    # Where a plane fails but was bent or cut out of the way, the surface may be too hopeful.
    waived = np.any([lead.facet.plane(pool.places) < -NEAR * lead.facet.slope for lead in learner.modes], axis=0)
    doubtful = np.minimum(pool.weights, failing.max()) * (waived & (distances > 0))
    spared = fresh(doubtful, 2) if doubtful.sum() > DOUBTFUL_SHARE * failing.sum() else []
    contradicted |= any(facet.margin + learner.capacity < -NEAR / 2 * facet.slope for facet in spared)
    inner += spared
    outer = fresh(near, FEWEST if model.dimension <= FEW_INPUTS else USUAL)
    while True:
        errors = np.array([_error(surface, facet, learner.capacity) for facet in outer])
        shift, doubt = _correction(pool, distances, errors)
        corrected = surface.plus(distance=shift)
        found = Checked(corrected, pool, distances + shift, errors, shift, doubt, contradicted, len(inner + outer))
        needed = len(outer) * min(_shortfall(learner, found), 10) ** 2
        if not len(outer) < needed < 2 * MOST or len(outer) >= MOST or abs(shift) > LARGEST_SHIFT or model.left < 2:
            return found, inner + outer
        if not (more := fresh(near, 2 if needed < len(outer) + 6 else min(4, model.left))):
            return found, inner + outer
        outer += more


def _error(surface: Tangents, solved: Facet, capacity: float) -> float:
    """Between two modes it is the steeper one's limit that is out, unless the solve fails deeper in its own."""
    facet, margin = surface.nearest(solved.place), solved.margin + capacity
    expected = float(facet(solved.place)[0])
    error = (margin - expected) / max(facet.slope, solved.slope)
    if margin < 0 and not solved.is_like(facet):
        error = min(error, max(margin / solved.slope, -LARGEST_ERROR) - expected / facet.slope)
    return error


def _correction(pool: Pool, distances: Array, errors: Array) -> tuple[float, float]:
    """The one shift of the limit that gives the errors' mean probability, and its doubt."""
    if len(errors) < 2:
        return 0.0, 0.0
    wanted = np.mean([pool.pf(distances + error) for error in errors])
    low, high = errors.min(), errors.max()
    for _ in range(16):
        middle = (low + high) / 2
        low, high = (middle, high) if pool.pf(distances + middle) > wanted else (low, middle)
    shift = float(low + high) / 2
    scatter = stdtrit(len(errors) - 1, 0.975) * errors.std(ddof=1) / math.sqrt(len(errors))
    return shift, float(scatter + abs(shift) / 2)  # the errors are skewed, which few solves show badly

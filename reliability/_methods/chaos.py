"""A sparse polynomial chaos for each mode, by least-angle regression, enriched near the limit until it passes."""

import math
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtri

from .. import _surface
from .._errors import NoAnswer
from .._interrupts import aside
from .._model import Model
from .._normal import Array
from .._openturns import evaluated, latin_hypercube, openturns
from .._result import Estimate

SPREAD = 1.8  # of the design: a chaos is accurate only where it is sampled, and failure lies in the tail
MOST_ROUNDS = 6
MOST_TERMS = 400


@aside
def _fit(u: Array, margins: Array) -> Any:
    """The expansion with the least leave-one-out error over the degrees."""
    n, scale = u.shape[1], float(margins.std()) or 1.0
    best, least = None, math.inf
    with openturns() as ot:
        measure = ot.JointDistribution([ot.Normal(0.0, SPREAD)] * n)
        order = ot.LinearEnumerateFunction(n) if n <= 3 else ot.HyperbolicAnisotropicEnumerateFunction(n, 0.75)
        basis = ot.OrthogonalProductPolynomialFactory([ot.HermiteFactory()] * n, order)
        selection = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
        for degree in range(1, 8):
            terms = order.getBasisSizeFromTotalDegree(degree)
            if best and terms > min(MOST_TERMS, 3 * len(u)):
                break
            strategies = ot.FixedStrategy(basis, terms), ot.LeastSquaresStrategy(selection)
            algorithm = ot.FunctionalChaosAlgorithm(u, margins[:, None] / scale, measure, *strategies)
            algorithm.run()
            if (error := min(algorithm.getResult().getErrorHistory(), default=0.0)) < 0.9 * least:
                best, least = algorithm.getResult().getMetaModel(), error
    return best, scale


def _evaluate(expansions: list[Any], u: Array) -> Array:
    return np.hstack([scale * evaluated(expansion, u) for expansion, scale in expansions])


def fitted(model: Model) -> _surface.Surface:
    """A chaos through every point solved so far, for the modes that govern anywhere near failure."""
    u, modes = _surface.training_set(model)
    least = modes.min(axis=1)
    governing = np.unique(modes.argmin(axis=1)[least <= max(np.median(least), 0)])
    return partial(_evaluate, [_fit(u, modes[:, mode]) for mode in governing])


def run(model: Model) -> Estimate:
    model.remembers = True
    size = model.affordable(0.02, 5 * model.dimension + 10, 20 * model.dimension + 60)
    checks, rng = model.affordable(0.01, 8, 60), model.rng("chaos")
    model.scouted = _surface.SCOUTING_RADIUS
    _surface.scout(model, model.scouted)
    model.modes(SPREAD * ndtri(latin_hypercube(rng, size, model.dimension)))
    last_round = model.evaluations + (MOST_ROUNDS - 1) * (size + checks)
    while True:
        built = f"Fitted a sparse polynomial chaos to {model.evaluations:,} solves."
        surface = fitted(model)
        if (found := _surface.sampled(model, surface)) is None:
            raise NoAnswer("the polynomial chaos shows no failure within reach, which it cannot vouch for: use auto")
        verdict = _surface.check(model, found, checks)
        if verdict.passed or model.evaluations > last_round or model.left < size + 2 * checks:
            return _surface.concluded(model, "chaos", found, verdict, built)
        near, _ = _surface.on_limit(surface, found._failures[rng.choice(len(found._failures), size)])
        model.modes(near + 0.5 * rng.standard_normal(near.shape))

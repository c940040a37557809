"""Quasi-Monte Carlo on Sobol's sequence, with a random digital shift for each replicate."""

import numpy as np

from .. import _replicates
from .._errors import NoAnswer
from .._model import Model
from .._normal import Array
from .._openturns import openturns
from .._result import Estimate

BITS = 52


def run(model: Model) -> Estimate:
    size, rng = _replicates.design_size(model), model.rng("sobol")
    with openturns() as ot:
        if model.dimension > ot.SobolSequence.MaximumDimension:
            raise NoAnswer(f"Sobol's sequence has only {ot.SobolSequence.MaximumDimension} dimensions: use auto")
        # OpenTURNS skips the origin, without which the first 2^k points are not balanced.
        points = np.vstack([np.zeros(model.dimension), ot.SobolSequence(model.dimension).generate(size)])[:size]
    digits = (points * 2**BITS).astype(np.int64)

    def shifted() -> Array:
        return (digits ^ rng.integers(2**BITS, size=model.dimension)) / 2**BITS

    return _replicates.sample(model, "sobol", size, shifted)

"""Quasi-Monte Carlo on Sobol's sequence, with a random digital shift for each replicate."""

import numpy as np

from .._base.errors import NoAnswer
from .._base.normal import Array
from .._base.openturns import openturns
from .._base.result import Finding
from .._evaluation.model import Model
from .._sampling import replicates

BITS = 52


def run(model: Model) -> Finding:
    size, rng = replicates.design_size(model), model.rng("sobol")
    with openturns() as ot:
        if model.dimension > ot.SobolSequence.MaximumDimension:
            raise NoAnswer(f"Sobol's sequence has only {ot.SobolSequence.MaximumDimension} dimensions: use auto")
        # OpenTURNS skips the origin, without which the first 2^k points are not balanced.
        points = np.vstack([np.zeros(model.dimension), ot.SobolSequence(model.dimension).generate(size)])[:size]
    digits = (points * 2**BITS).astype(np.int64)

    def shifted() -> Array:
        return (digits ^ rng.integers(2**BITS, size=model.dimension)) / 2**BITS

    return replicates.sample(model, "sobol", size, shifted)

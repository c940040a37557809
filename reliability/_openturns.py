"""Calling OpenTURNS without touching the state that it shares with the rest of a program."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ._normal import Array


@contextmanager
def openturns(rng: np.random.Generator | None = None) -> Iterator[Any]:
    """The library, silenced, and with its one global generator seeded from `rng`."""
    import openturns as ot

    shown, state = ot.Log.Flags(), ot.RandomGenerator.GetState() if rng else None
    ot.Log.Show(ot.Log.NONE)
    if rng:
        ot.RandomGenerator.SetSeed(int(rng.integers(2**31)))
    try:
        yield ot
    finally:
        ot.Log.Show(shown)
        if rng:
            ot.RandomGenerator.SetState(state)


def latin_hypercube(rng: np.random.Generator, count: int, dimension: int) -> Array:
    """A fresh design in the unit cube. Without the first flag, OpenTURNS reuses one pairing of the strata."""
    with openturns(rng) as ot:
        return np.array(ot.LHSExperiment(ot.IndependentCopula(dimension), count, True, True).generate())

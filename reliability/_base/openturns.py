"""Calling OpenTURNS without touching, or being touched by, the state that it shares with the rest of a program."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from .interrupts import aside, deferred
from .normal import Array

# OpenTURNS' own defaults, for the settings of its ResourceMap that the algorithms used here read.
SETTINGS = {
    "AbdoRackwitz-DefaultOmega": 1e-4,
    "AbdoRackwitz-DefaultSmooth": 1.2,
    "AbdoRackwitz-DefaultTau": 0.5,
    "Cobyla-DefaultRhoBeg": 0.1,
    "FunctionalChaosAlgorithm-DefaultMaximumResidual": 1e-6,
    "GaussianProcessFitter-LinearAlgebra": "LAPACK",
    "GaussianProcessFitter-OptimizationNormalization": True,
    "GaussianProcessFitter-OptimizeParameters": True,
    "GaussianProcessFitter-UnbiasedVariance": True,
    "GaussianProcessFitter-UseAnalyticalAmplitudeEstimate": True,
    "LeastSquaresMetaModelSelection-DecompositionMethod": "SVD",
    "LeastSquaresMetaModelSelection-ErrorThreshold": 0.0,
    "LeastSquaresMetaModelSelection-MaximumError": 0.5,
    "LeastSquaresMetaModelSelection-MaximumErrorFactor": 2.0,
    "LeastSquaresMetaModelSelection-SmallBasisSize": 10,
    "OptimizationAlgorithm-DefaultMaximumAbsoluteError": 1e-5,
    "OptimizationAlgorithm-DefaultMaximumConstraintError": 1e-5,
    "OptimizationAlgorithm-DefaultMaximumIterationNumber": 100,
    "OptimizationAlgorithm-DefaultMaximumRelativeError": 1e-5,
    "OptimizationAlgorithm-DefaultMaximumResidualError": 1e-5,
    "OptimizationAlgorithm-DefaultMaximumTimeDuration": -1.0,
    "SobolIndicesAlgorithm-DefaultBlockSize": 1,
    "SobolIndicesAlgorithm-DefaultBootstrapConfidenceLevel": 0.95,
    "SobolIndicesAlgorithm-DefaultBootstrapSize": 100,
    "SobolSequence-InitialSeed": 1,
    "TNC-DefaultAccuracy": 1e-4,
    "TNC-DefaultEta": 0.25,
    "TNC-DefaultFmin": 1.0,
    "TNC-DefaultMaxCGit": 50,
    "TNC-DefaultRescale": 1.3,
    "TNC-DefaultStepmx": 10.0,
}
FEW_ROWS = 200  # these take less time than starting a thread would
_KINDS = {bool: "Bool", int: "UnsignedInteger", float: "Scalar", str: "String"}


@contextmanager
def openturns(rng: np.random.Generator | None = None) -> Iterator[Any]:
    """The library, silenced, at its default settings, and with its one global generator seeded from `rng`."""
    with deferred(), ExitStack() as restore:
        import openturns as ot

        restore.callback(ot.Log.Show, ot.Log.Flags())
        ot.Log.Show(ot.Log.NONE)
        for key, ours in SETTINGS.items():
            read, write = (getattr(ot.ResourceMap, f"{verb}As{_KINDS[type(ours)]}") for verb in ("Get", "Set"))
            if (theirs := read(key)) != ours:
                restore.callback(write, key, theirs)
                write(key, ours)
        if rng:
            restore.callback(ot.RandomGenerator.SetState, ot.RandomGenerator.GetState())
            ot.RandomGenerator.SetSeed(int(rng.integers(2**31)))
        yield ot


def evaluated(function: Any, u: Array, *options: object) -> Array:
    """An OpenTURNS function's value at each row."""

    def values() -> Array:
        return np.array(function(u, *options))

    with deferred():
        return aside(values)() if len(u) > FEW_ROWS else values()


@aside
def latin_hypercube(rng: np.random.Generator, count: int, dimension: int) -> Array:
    """A fresh design in the unit cube. Without the first flag, OpenTURNS reuses one pairing of the strata."""
    with openturns(rng) as ot:
        return np.array(ot.LHSExperiment(ot.IndependentCopula(dimension), count, True, True).generate())

"""The joint distribution of the inputs: their marginals, joined by a normal copula.

Three spaces are in use: independent standard normal u, correlated standard normal z = R^½ u, and the
physical values x. R^½ is the symmetric root, so no variable's place in the order matters.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.errors import InputError
from .._base.normal import NODES, WEIGHTS, Array
from .variable import Variable


@dataclass(frozen=True)
class Correlation:
    """The correlation between two inputs: Pearson's, of their values, or Spearman's, of their ranks."""

    between: tuple[str, str]
    pearson: float | None = None
    spearman: float | None = None


@dataclass(frozen=True, eq=False)
class Copula:
    """`matrix` is R, the correlation of the random inputs' normal scores, and `root` is R^½."""

    matrix: Array

    @cached_property
    def root(self) -> Array:
        eigenvalues, vectors = np.linalg.eigh(self.matrix)
        root = vectors * np.sqrt(np.where(eigenvalues > 1e-12, eigenvalues, 0.0)) @ vectors.T
        return np.where(np.abs(root) > 1e-13, root, 0.0)

    @cached_property
    def inverse_root(self) -> Array:
        return np.asarray(np.linalg.pinv(self.root), float)


class Inputs:
    """Named inputs and their correlations. A number, or a variable with no spread, is a constant."""

    def __init__(self, values: Mapping[str, Variable | float], correlations: Sequence[Correlation] = ()) -> None:
        self.variables = {name: v for name, v in values.items() if isinstance(v, Variable) and v.sd > 0}
        self.means = {name: v.mean if isinstance(v, Variable) else float(v) for name, v in values.items()}
        matrix = np.eye(len(self.variables))
        names, seen = list(self.variables), set()
        for correlation in correlations:
            first, second = correlation.between
            if unknown := [name for name in (first, second) if name not in values]:
                raise InputError(f"'{unknown[0]}' is not an input: choose from {', '.join(names)}")
            if first == second or frozenset((first, second)) in seen:
                raise InputError(f"{first} and {second}: name two different inputs, and each pair once")
            seen.add(frozenset((first, second)))
            if first in names and second in names:
                i, j = names.index(first), names.index(second)
                rho = _copula_parameter(correlation, self.variables[first], self.variables[second])
                matrix[i, j] = matrix[j, i] = rho
        if names and np.linalg.eigvalsh(matrix)[0] < -1e-9:
            pairs = "; ".join(" and ".join(correlation.between) for correlation in correlations)
            raise InputError(
                f"these correlations cannot all hold at once ({pairs}), as their matrix is not positive "
                "definite: weaken them, or give the pairs that are left at zero"
            )
        self.copula = Copula(matrix)

    @property
    def dimension(self) -> int:
        """The number of random inputs."""
        return len(self.variables)

    def only(self, names: Collection[str]) -> Inputs:
        """The joint distribution of some inputs, with every other held at its mean."""
        kept = [i for i, name in enumerate(self.variables) if name in names]
        subset = copy.copy(self)
        subset.variables = {name: variable for name, variable in self.variables.items() if name in names}
        subset.copula = Copula(self.copula.matrix[np.ix_(kept, kept)])
        return subset

    def sample(self, count: int, *, seed: int = 1) -> dict[str, Array]:
        """Random values of every input."""
        return self.from_standard(np.random.default_rng(seed).standard_normal((count, self.dimension)))

    def from_standard(self, u: Array) -> dict[str, Array]:
        """The values of every input at each row of independent standard normal coordinates."""
        values = {name: np.broadcast_to(mean, len(u)) for name, mean in self.means.items()}
        for row, (name, variable) in zip(self.copula.root, self.variables.items(), strict=True):
            # A matrix product would round differently for different numbers of rows.
            values[name] = variable.from_normal(sum(row[j] * u[:, j] for j in np.flatnonzero(row)))
        return values

    def __repr__(self) -> str:
        return f"<inputs {self.means | self.variables!r} with copula {self.copula.matrix.round(12).tolist()!r}>"


def _copula_parameter(correlation: Correlation, first: Variable, second: Variable) -> float:
    pair = " and ".join(correlation.between)
    given = [value for value in (correlation.pearson, correlation.spearman) if value is not None]
    if len(given) != 1 or not -1 <= given[0] <= 1:
        raise InputError(f"{pair}: give either pearson or spearman, from -1 to 1")
    if correlation.spearman is not None:
        return 2 * math.sin(math.pi * given[0] / 6)

    def standardised(variable: Variable, z: Array) -> Array:
        values = variable.from_normal(z)
        return (values - WEIGHTS @ values) / np.sqrt(WEIGHTS @ (values - WEIGHTS @ values) ** 2)

    # Nataf's equation. By Mehler's formula, Pearson's coefficient is a power series in the copula's.
    orders = np.arange(60)
    hermite = np.polynomial.hermite_e.hermevander(NODES, orders[-1]) / np.sqrt(np.cumprod(np.maximum(orders, 1.0)))
    a, b = ((WEIGHTS * standardised(variable, NODES)) @ hermite for variable in (first, second))
    pearson = np.polynomial.Polynomial(a * b / np.sqrt((a @ a) * (b @ b)))
    low, high = -1.0, 1.0
    if not pearson(low) - 1e-9 <= given[0] <= pearson(high) + 1e-9:
        raise InputError(
            f"{pair} cannot have a Pearson correlation of {given[0]:g} with these distributions: keep it from "
            f"{pearson(low):.3f} to {pearson(high):.3f}, or give spearman"
        )
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if pearson(middle) < given[0] else (low, middle)
    return middle if given[0] else 0.0

"""How a bound changes for a sample close by, from its dual solution and with no further solve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from .._base.arrays import Array
from .field import Field
from .formulation.program import Program

# By dimension, a squared singular value of one node's traction equations, which are of order one. Among tetrahedra,
# equations that are only nearly redundant carry several per cent of a true slope.
NEARLY_REDUNDANT = {2: 1e-3, 3: 1e-8}


@dataclass(frozen=True)
class Sensitivity:
    """To first order an optimum changes as its Lagrangian does, with the unknowns and multipliers held."""

    field: Field

    def change(self, other: Program) -> float:
        """In kPa, for a program of the same layout."""
        answer, imbalance = self.field.answer, self._own[0]
        moved = other.is_static and other.mesh is not self.field.program.mesh
        balance = (self._least_multipliers if moved else answer.multipliers) * (other.imbalance(answer) - imbalance)
        return other.unit * float(balance.sum()) + float(self.by_cell(other).sum())

    def by_cell(self, other: Program) -> Array:
        """The part of that which comes of each cell's strength."""
        answer = self.field.answer
        parts = np.bincount(other.owners, answer.z * (self._own[1] - other.slacks(answer.x)))
        return other.unit * parts.reshape(len(other.mesh.cells), -1).sum(axis=1)

    @cached_property
    def _own(self) -> tuple[Array, Array]:
        program, answer = self.field.program, self.field.answer
        return program.imbalance(answer), program.slacks(answer.x)

    @cached_property
    def _least_multipliers(self) -> Array:
        """Where two flat sets of sides cross, a traction equation is redundant and its multiplier arbitrary.

        Moving the nodes bends those sets, which would turn that multiplier into a slope. So it is filtered out.
        """
        tractions, multipliers = self.field.program.equations.tractions(), self.field.answer.multipliers
        small = NEARLY_REDUNDANT[self.field.program.mesh.nodes.shape[1]]
        damped = splu((tractions @ tractions.T + small * sparse.eye_array(len(multipliers))).tocsc())
        on_edges = np.where(np.diff(tractions.indptr) > 0, multipliers, 0)
        return multipliers - small**2 * damped.solve(damped.solve(on_edges))

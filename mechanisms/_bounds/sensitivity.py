"""How a bound changes for a sample close by, from its dual solution and with no further solve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.arrays import Array
from .field import Field
from .formulation import cones
from .formulation.program import Program

NEARLY_REDUNDANT = 1e-3  # a squared singular value of one node's traction equations, which are of order one


@dataclass(frozen=True)
class Sensitivity:
    """To first order an optimum changes as its Lagrangian does, with the unknowns and multipliers held."""

    field: Field

    def change(self, other: Program) -> float:
        """In kPa, for a program of the same layout."""
        answer, (imbalance, slacks) = self.field.answer, self._own
        moved = other.is_static and other.mesh is not self.field.program.mesh
        balance = (self._least_multipliers if moved else answer.multipliers) * (other.imbalance(answer) - imbalance)
        strength = answer.z * (cones.slacks(other.cones, answer.x, 1.0) - slacks)
        return other.unit * float(balance.sum() - strength.sum())

    @cached_property
    def _own(self) -> tuple[Array, Array]:
        program, answer = self.field.program, self.field.answer
        return program.imbalance(answer), cones.slacks(program.cones, answer.x, 1.0)

    @cached_property
    def _least_multipliers(self) -> Array:
        """Where two straight lines of edges cross, one traction equation is redundant and its multiplier arbitrary.

        Moving the nodes bends the lines, which would turn that multiplier into a slope. So it is filtered out.
        """
        from scipy import sparse
        from scipy.sparse.linalg import splu

        equations, multipliers = self.field.program.equations, self.field.answer.multipliers
        blocks, rows = equations.blocks[:, 2:], equations.rows[:, 2:]  # the first two rows are a triangle's own balance
        triangle, row, column = np.nonzero(blocks * (rows >= 0)[..., None])
        entries = blocks[triangle, row, column], (rows[triangle, row], 9 * triangle + column)
        tractions = sparse.csr_array(entries, shape=(len(multipliers), 9 * len(blocks)))
        damped = splu((tractions @ tractions.T + NEARLY_REDUNDANT * sparse.eye_array(len(multipliers))).tocsc())
        on_edges = np.where(np.diff(tractions.indptr) > 0, multipliers, 0)
        return multipliers - NEARLY_REDUNDANT**2 * damped.solve(damped.solve(on_edges))

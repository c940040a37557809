"""Each bound as a second-order cone program: the least pressure for which stresses are in equilibrium and in yield."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from .._ground import Array
from . import equilibrium
from .mesh import Indices, Mesh
from .site import Site
from .strength import Strength

# Tried in turn until a field passes its check. The first is much the fastest as a rule.
SETTINGS: tuple[dict[str, Any], ...] = (
    {"iterative_refinement_enable": False},
    {"static_regularization_constant": 1e-7},
    {"static_regularization_constant": 1e-9, "max_step_fraction": 0.9},
)


@dataclass(frozen=True)
class Answer:
    """What Clarabel returned, not yet checked. `x` ends with q; `z` starts with the equations' multipliers."""

    x: Array
    z: Array
    infeasible: bool


@dataclass(frozen=True)
class Program:
    """In Clarabel's form: minimise q where A x + s = b, with s in a product of cones. Stresses are in `unit`s."""

    site: Site
    mesh: Mesh
    is_static: bool
    knots: int
    unit: float

    @cached_property
    def equations(self) -> equilibrium.Equations:
        return (equilibrium.static if self.is_static else equilibrium.kinematic)(self.site, self.mesh)

    @cached_property
    def strata(self) -> Indices:
        """Each triangle's stratum."""
        return self.site.stratum(self.mesh.corners[..., 1].mean(axis=1))

    @cached_property
    def effective(self) -> Array:
        """The effective overburden that each corner's p adds to.

        It is concave where a water table cuts a triangle, so its corner values err low, as the static bound needs.
        The kinematic one takes its tangent, which errs high, at the points that make its work on a linear strain exact.
        """
        depths = self.mesh.corners[..., 1]
        if self.is_static:
            return self.site.overburden(depths, effective=True).ravel()
        inward = (depths + depths.sum(axis=1, keepdims=True)) / 4
        return self.site.overburden(inward, effective=True, within=self.strata[:, None]).ravel()

    def materials(self) -> Iterator[tuple[Strength, Indices]]:
        """Each stratum's strength, and the corners that have it."""
        for index in np.unique(self.strata):
            yield Strength(self.site.strata[index]), np.flatnonzero(np.repeat(self.strata, 3) == index)

    def lines(self, strength: Strength) -> tuple[Array, Array]:
        highest = 1.3 * float(self.site.overburden(np.array(self.site.invert), effective=True))
        return strength.lines(highest, self.knots, inner=self.is_static)

    @cached_property
    def matrices(self) -> tuple[sparse.csc_array, Array, int]:
        """A and b, and the number of linear inequalities."""
        corners = len(self.effective)
        width = 3 * corners + sum(len(at) for strength, at in self.materials() if not strength.straight) + 1

        def picking(columns: Indices, factors: Array | float) -> sparse.csr_array:
            values = np.broadcast_to(factors, len(columns)).astype(float)
            return sparse.csr_array((values, columns, np.arange(len(columns) + 1)), shape=(len(columns), width))

        # Each cone holds (R, d, τ). Under a curved envelope R is one more unknown, which lines hold down.
        columns, factors = np.arange(3 * corners).reshape(-1, 3), np.full((corners, 3), -1.0)
        offsets, lines, limits, used = np.zeros((corners, 3)), [], [], 3 * corners
        for strength, at in self.materials():
            intercepts, slopes = self.lines(strength)
            radii = (intercepts + np.outer(self.effective[at], slopes)) / self.unit
            if strength.straight:
                factors[at, 0], offsets[at, 0] = -slopes[0], radii[:, 0]
                continue
            columns[at, 0], used = used + np.arange(len(at)), used + len(at)
            pairs = np.repeat(at, len(slopes))
            lines.append(picking(columns[pairs, 0], 1.0) - picking(3 * pairs, np.tile(slopes, len(at))))
            limits.append(radii.ravel())

        equations = self.equations
        spare = sparse.csr_array((len(equations.loads), width - 3 * corners - 1))
        balance = sparse.hstack([equations.stresses, spare, sparse.csr_array(equations.pressure[:, None])])
        matrix = sparse.vstack([balance, *lines, picking(columns.ravel(), factors.ravel())], format="csc")
        matrix.eliminate_zeros()
        return matrix, np.concatenate([equations.loads / self.unit, *limits, offsets.ravel()]), sum(map(len, limits))

    def answers(self) -> Iterator[Answer]:
        matrix, limits, inequalities = self.matrices
        width, objective = matrix.shape[1], np.zeros(matrix.shape[1])
        objective[-1] = 1
        cones = [clarabel.ZeroConeT(len(self.equations.loads)), clarabel.NonnegativeConeT(inequalities)]
        cones += [clarabel.SecondOrderConeT(3)] * len(self.effective)
        for changes in SETTINGS:
            settings = clarabel.DefaultSettings()
            usual = {"verbose": False, "direct_solve_method": "qdldl", "max_threads": 1, "max_iter": 120}
            for name, value in (usual | {"tol_gap_abs": 1e-6, "tol_gap_rel": 1e-6, "tol_feas": 1e-7} | changes).items():
                setattr(settings, name, value)
            found = clarabel.DefaultSolver(
                sparse.csc_array((width, width)), objective, matrix, limits, cones, settings
            ).solve()
            yield Answer(np.array(found.x), np.array(found.z), "PrimalInfeasible" in str(found.status))

    def lagrangian(self, answer: Answer) -> float:
        """At another program's optimum, this differs from that one's value as their optima do, to first order."""
        matrix, limits, _ = self.matrices
        return float(self.unit * answer.z @ (matrix @ answer.x - limits))

"""A bound is a field that has passed its check. No status from the optimiser is trusted."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._ground import Array
from .._solution import SolveError
from .._strata import SIGMA_T
from .equilibrium import shape_gradients, velocity_nodes
from .program import Answer, Program
from .site import FAR

RESIDUAL = 1e-5  # of the unit of stress, which is about the overburden
SHORTFALL = 3e-4  # likewise: how far a field's value may be from the optimum that the program claims
BOUNDARY_SHARE = 2e-3  # of the plastic work, which may lie in triangles on the far boundary


@dataclass(frozen=True)
class Field:
    program: Program
    answer: Answer

    @property
    def pressure(self) -> float:
        """The bound in kPa; infinite where no uniform pressure holds."""
        return np.inf if self.answer.infeasible else float(self.program.unit * self.answer.x[-1])

    @property
    def stresses(self) -> Array:
        """(p, d, τ) at each corner, in kPa."""
        return self.program.unit * self.answer.x[: 3 * len(self.program.effective)].reshape(-1, 3)

    @cached_property
    def velocities(self) -> Array:
        """Of the kinematic field, at the nodes and then the edges' middles."""
        mesh, kept = self.program.mesh, self.program.equations.kept
        assert kept is not None
        velocities = np.zeros(2 * (len(mesh.nodes) + len(mesh.edges)))
        velocities[kept] = self.answer.z[: len(kept)]
        return velocities.reshape(-1, 2)

    @cached_property
    def strains(self) -> Array:
        """(εx + εz, εx − εz, γ) at each corner, with extension positive, times the corner's share of the area."""
        mesh = self.program.mesh
        g = np.einsum("tcni,tnj->tcij", shape_gradients(mesh), self.velocities[velocity_nodes(mesh)])
        strains = np.stack(
            [g[..., 0, 0] + g[..., 1, 1], g[..., 0, 0] - g[..., 1, 1], g[..., 0, 1] + g[..., 1, 0]], axis=-1
        )
        return (strains * (mesh.areas / (3 * self.program.site.height))[:, None, None]).reshape(-1, 3)

    @cached_property
    def resistance(self) -> Array:
        """The most work that any stress within the true envelope, over the overburden, can do against each strain."""
        program, (volume, *shear) = self.program, self.strains.T
        found, distortion = np.empty(len(volume)), np.hypot(*shear)
        # A strain that breaks the flow rule is charged at stresses far above any in the ground.
        highest = 10 * (program.unit + program.effective.max())
        for strength, at in program.materials():
            lowest = -min(strength.row[SIGMA_T], highest)
            p = lowest + (highest - lowest) * np.append(0, np.geomspace(1e-5, 1, 2 if strength.straight else 300))
            found[at] = (np.outer(distortion[at], strength.radius(p)) - np.outer(volume[at], p)).max(axis=1)
        return found + program.effective * volume

    def fault(self) -> str | None:
        """Why this is no bound, if it is not."""
        program, equations = self.program, self.program.equations
        if program.is_static and self.answer.infeasible:
            return None  # claims nothing, which is safe
        if not (np.isfinite(self.answer.z).all() and (self.answer.infeasible or np.isfinite(self.answer.x).all())):
            return "is not finite"
        return self._static_fault() if program.is_static else self._kinematic_fault(equations.loads, equations.pressure)

    def _static_fault(self) -> str | None:
        program, equations, (p, d, tau) = self.program, self.program.equations, self.stresses.T
        imbalance = equations.stresses @ self.stresses.ravel() + equations.pressure * self.pressure - equations.loads
        if (worst := np.abs(imbalance).max()) > RESIDUAL * program.unit:
            return f"is out of equilibrium by {worst:.2g} kPa"
        for strength, at in program.materials():
            excess = np.hypot(d[at], tau[at]) - strength.radius(p[at] + program.effective[at])
            if excess.max() > RESIDUAL * program.unit:
                return f"exceeds the strength by {excess.max():.2g} kPa"
        # Any admissible field is safe, but one far from the optimum would make the margin noisy.
        if abs(program.matrices[1] @ self.answer.z + self.answer.x[-1]) > 10 * SHORTFALL:
            return "is far from the optimum"
        return None

    def _kinematic_fault(self, loads: Array, pressure: Array) -> str | None:
        velocities = self.answer.z[: len(loads)]
        inflow, power = -pressure @ velocities, -loads @ velocities - self.resistance.sum()
        if self.answer.infeasible:
            return None if power > 100 * self.program.unit * abs(inflow) else "does not show that no pressure holds"
        if not (inflow > 0 and power / inflow > self.pressure - SHORTFALL * self.program.unit):
            return f"needs only {power / inflow:.4g} kPa, and not the {self.pressure:.4g} claimed"
        return None

    @property
    def plastic_work(self) -> Array:
        """A measure of the shearing in each triangle, from the cones' multipliers."""
        multipliers = self.answer.z[-3 * len(self.program.effective) :].reshape(-1, 3, 3)
        return np.linalg.norm(multipliers[..., 1:], axis=-1).sum(axis=1)

    @property
    def reaches_boundary(self) -> bool:
        """Whether the rigid far boundary may be holding the ground up."""
        site, mesh = self.program.site, self.program.mesh
        touching = np.isin(mesh.triangles, mesh.edges[site.edge_kinds(mesh) == FAR]).any(axis=1)
        work = self.plastic_work  # it sums to 1 or more in a real mechanism, and to noise in a mesh that has locked
        return not self.answer.infeasible and bool(work[touching].sum() > BOUNDARY_SHARE * max(work.sum(), 1))


def solve(program: Program) -> Field:
    fault = None
    for answer in program.answers():
        if (fault := (field := Field(program, answer)).fault()) is None:
            return field
    raise SolveError(f"the {'static' if program.is_static else 'kinematic'} field {fault}, so it is no bound")


def gap_shares(static: Field, kinematic: Field) -> Array:
    """Each triangle's part of the gap between the bounds (Ciria, Peraire and Bonet, 2008). None is negative."""
    stresses = static.stresses.reshape(-1, 3, 3)
    inward = (stresses + stresses.sum(axis=1, keepdims=True)) / 4
    shares = kinematic.resistance + (inward.reshape(-1, 3) * kinematic.strains).sum(axis=1)
    return np.maximum(shares.reshape(-1, 3).sum(axis=1), 0)


def chord_loss(static: Field, kinematic: Field) -> float:
    """The part of the gap, in kPa, that comes of the static bound's chords lying inside a curved envelope."""
    program, loss = static.program, 0.0
    p, distortion = static.stresses[:, 0] + program.effective, np.hypot(*kinematic.strains[:, 1:].T)
    for strength, at in program.materials():
        intercepts, slopes = program.lines(strength)
        loss += distortion[at] @ (strength.radius(p[at]) - (intercepts + np.outer(p[at], slopes)).min(axis=1))
    return float(loss)

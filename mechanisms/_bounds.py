"""Static and kinematic bounds on the support, by finite element limit analysis in plane strain."""

from __future__ import annotations

import logging
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from ._fe import field, meshing
from ._fe.field import Field
from ._fe.mesh import Mesh
from ._fe.program import Program
from ._fe.site import Site
from ._ground import Array, Ground
from ._opening import Opening
from ._solution import SolveError
from ._strata import COVER, HEIGHT, SURCHARGE, WIDTH, tabulate_one

MOST_TRIANGLES = 10_000
FIRST_KNOTS, MOST_KNOTS = 9, 40  # on a curved envelope
WIDEST_REACH = 16
BULK = 0.45  # of the gap, in the triangles that each round refines


@dataclass(frozen=True)
class Bound:
    """One side's support in kPa, from a field that passed its check. Infinite where no uniform pressure holds."""

    _field: Field

    @property
    def required_support(self) -> float:
        return self._field.pressure

    def solve(self, ground: Ground, opening: Opening) -> Bound:
        """The same bound for another sample, on this mesh, so that it varies smoothly from sample to sample.

        The mesh stretches to other sizes. One that cannot, or that proves too small, gives way to a new one.
        """
        program = self._program(ground, opening)
        if program and not (found := field.solve(program)).reaches_boundary:
            return Bound(found)
        old = self._field.program
        site = _site(ground, opening, heading=old.site.heading, reach=old.site.reach)
        fresh = _adapted(site, 0.0, len(old.mesh.triangles), jobs=1)
        return fresh.static if old.is_static else fresh.kinematic

    def nearby(self, ground: Ground, opening: Opening) -> float:
        """To first order, the bound for a sample close to this one. It comes from the dual solution, with no solve."""
        program, own = self._program(ground, opening), self._field
        if own.answer.infeasible:
            return math.inf
        if program is None or program.matrices[0].shape != own.program.matrices[0].shape:
            return math.nan
        return own.pressure + program.lagrangian(own.answer) - own.program.lagrangian(own.answer)

    def _program(self, ground: Ground, opening: Opening) -> Program | None:
        old = self._field.program
        site = _site(ground, opening, heading=old.site.heading, reach=old.site.reach)
        mesh = meshing.stretched(old.mesh, old.site, site)
        return replace(old, site=site, mesh=mesh) if mesh else None


@dataclass(frozen=True)
class Bounds:
    """The true support lies between `kinematic` (the unsafe side) and `static` (the safe side).

    `converged` is false if the mesh reached its largest size before the gap closed; both still are bounds.
    """

    static: Bound
    kinematic: Bound
    converged: bool

    @property
    def gap(self) -> float:
        """The bounds' difference as a share of the static one, or of a floor where that is near zero."""
        return _gap(self.static._field, self.kinematic._field)

    @property
    def triangles(self) -> int:
        return len(self.static._field.program.mesh.triangles)

    @property
    def heading(self) -> bool:
        """Whether this is a long section through a face, and not a cross-section."""
        return self.static._field.program.site.heading

    def mechanism(self) -> tuple[Array, np.ndarray, Array]:
        """The mesh's nodes in rows of (x, depth), its triangles, and the nodes' velocities at collapse."""
        found = self.kinematic._field
        mesh = found.program.mesh
        return mesh.nodes, mesh.triangles, found.velocities[: len(mesh.nodes)]


def section_fe(ground: Ground, opening: Opening, *, gap: float = 0.05, jobs: int = 2) -> Bounds:
    """Bounds for one sample of a cross-section under a uniform pressure all round, on a mesh refined to `gap`."""
    return _adapted(_site(ground, opening, heading=False), gap, MOST_TRIANGLES, jobs)


def face_fe(ground: Ground, opening: Opening, *, gap: float = 0.05, jobs: int = 2) -> Bounds:
    """Bounds for one sample of a heading with a rigid, rough lining and a uniform pressure on its face."""
    return _adapted(_site(ground, opening, heading=True), gap, MOST_TRIANGLES, jobs)


def _site(ground: Ground, opening: Opening, *, heading: bool, reach: float = 2.0) -> Site:
    table, strata = tabulate_one(ground, opening)
    width, height, cover, surcharge = table[[WIDTH, HEIGHT, COVER, SURCHARGE], 0].tolist()
    return Site(strata, surcharge, Opening(width, height, cover, opening.curved), heading, reach)


def _gap(static: Field, kinematic: Field) -> float:
    if math.isinf(static.pressure):
        return 0.0 if math.isinf(kinematic.pressure) else math.inf
    return (static.pressure - kinematic.pressure) / max(abs(static.pressure), static.program.site.small_support)


def _both(site: Site, mesh: Mesh, knots: int, jobs: int) -> list[Field]:
    with ThreadPoolExecutor(min(jobs, 2)) as pool:  # Clarabel releases the interpreter's lock
        return list(
            pool.map(field.solve, [Program(site, mesh, is_static, knots, site.unit) for is_static in (True, False)])
        )


def _adapted(site: Site, gap: float, most: int, jobs: int) -> Bounds:
    mesh, knots, best = meshing.first_mesh(site), FIRST_KNOTS, None
    while True:
        try:
            static, kinematic = _both(site, mesh, knots, jobs)
        except SolveError:
            if best:  # the last mesh's bounds still hold
                return best
            raise
        reached, count = _gap(static, kinematic), len(mesh.triangles)
        # On a coarse mesh the static bound's own mechanism is too smeared to judge by.
        if kinematic.reaches_boundary or (static.reaches_boundary and (reached <= gap or count >= min(most, 1000))):
            if site.reach >= WIDEST_REACH:
                raise SolveError("the collapse reaches the edge of even the largest region, so no bound can be given")
            site = site.enlarged()
            mesh = meshing.first_mesh(site)
            continue
        bounds = Bounds(Bound(static), Bound(kinematic), reached <= gap)
        if reached <= gap or count >= most:
            return bounds
        if count > 2500:
            logging.getLogger("tunnelrisk").info(f"Refining {count:,} triangles, on which the gap is {reached:.1%}.")
        best = None if static.reaches_boundary else bounds
        shares = kinematic.plastic_work if math.isinf(reached) else field.gap_shares(static, kinematic)
        if math.isfinite(reached) and field.chord_loss(static, kinematic) > shares.sum() / 6:
            knots = min(round(1.5 * knots), MOST_KNOTS)
        order = np.argsort(-shares, kind="stable")
        # Near the goal, a smaller round keeps the last mesh from overshooting it.
        wanted = min(BULK, max(1.8 * (1 - gap / reached), 0.15))
        chosen = np.zeros(count, bool)
        chosen[order[: np.searchsorted(np.cumsum(shares[order]), wanted * shares.sum()) + 1]] = True
        mesh = meshing.refined(site, mesh, chosen)

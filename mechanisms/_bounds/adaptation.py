"""Refining a mesh where its two bounds disagree, until they agree or the answer cannot change."""

from __future__ import annotations

import logging
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Array
from .._base.solution import SolveError
from . import field
from .field import Field
from .formulation.program import Program
from .geometry import meshing
from .geometry.mesh import Mask, Mesh
from .geometry.site import FAR, Site

MOST_TRIANGLES = 10_000
NEARLY_FULL = 0.85  # of the most triangles: one more round would gain too little
GROWTH = 4.5  # new triangles for each that is chosen, with those that keep the mesh whole
ENOUGH_TRIANGLES = 2500  # where more could sharpen the figures, but not change what they say
FIRST_KNOTS, MOST_KNOTS = 10, 40  # on a curved envelope
LINES_SHARE = 0.2  # of the gap: where the knots cause more, they are doubled
SHARPER = 5  # times, for a mesh that is still small
WIDEST_REACH = 16
BOUNDARY_SHARE = 0.02  # of the plastic work: with more beside the far boundary, a larger region narrows the gap
LEAST_BULK, MOST_BULK = 0.2, 0.6  # of the gap, in the triangles that a round refines
STATIC_WEIGHT = 0.3  # of that bulk, taken from the static bound's own mechanism too
FEWEST_CHOSEN = 0.04  # of the triangles: a gap that sits at one point would otherwise take a round for each halving


@dataclass(frozen=True)
class Bracket:
    """Both fields on one mesh."""

    static: Field
    kinematic: Field

    @classmethod
    def on(cls, site: Site, mesh: Mesh, knots: int, jobs: int) -> Bracket:
        programs = [Program(site, mesh, is_static, knots, site.unit) for is_static in (True, False)]
        if jobs == 1:
            return cls(*map(field.solve, programs))
        with ThreadPoolExecutor(2) as pool:  # the kernels release the interpreter's lock
            return cls(*pool.map(field.solve, programs))

    @property
    def site(self) -> Site:
        return self.static.program.site

    @property
    def mesh(self) -> Mesh:
        return self.static.program.mesh

    @property
    def gap(self) -> float:
        """As a share of the support or, where neither field carries the whole load, of the load that is carried."""
        static, kinematic = self.static, self.kinematic
        if static.relieved:
            lost = (static.answer.relief - kinematic.answer.relief) / max(1 - kinematic.answer.relief, 1e-9)
            return math.inf if kinematic.holds else lost
        low = max(kinematic.value, self.site.greatest_seepage)
        return (static.value - low) / max(abs(static.value), self.site.small_support)

    def is_settled(self, gap: float) -> bool:
        """Whether the opening stands unsupported, cannot be held, or is within `gap` of the brink of that."""
        if self.static.relieved:
            return not self.kinematic.holds or self.static.answer.relief < gap / 10
        return self.static.value <= 0

    @property
    def is_cramped(self) -> bool:
        """Whether either field's mechanism runs into the edge of the region."""
        touching = np.isin(self.mesh.triangles, self.mesh.edges[self.site.edge_kinds(self.mesh) == FAR]).any(axis=1)
        works = (_plastic_work(found) for found in (self.static, self.kinematic))
        return any(work[touching].sum() > BOUNDARY_SHARE * work.sum() for work in works)


def adapted(site: Site, gap: float, jobs: int, *, least: int = 0, most: int = MOST_TRIANGLES) -> Bracket:
    """The bracket on the last mesh that could be solved. One of under `least` triangles is held to a finer gap."""
    found = Bracket.on(site, meshing.first_mesh(site), FIRST_KNOTS, jobs)
    while True:
        count, knots = len(found.mesh.triangles), found.static.program.knots
        logging.getLogger("tunnelrisk.progress").debug(f"refining {count:,} triangles; {_state(found)}")
        wanted = gap / SHARPER if count < least else gap
        if found.gap <= wanted or count >= NEARLY_FULL * most or (count >= ENOUGH_TRIANGLES and found.is_settled(gap)):
            return found
        if found.site.reach < WIDEST_REACH and found.is_cramped:
            site = found.site.enlarged()
            mesh = meshing.first_mesh(site)
        else:
            if _lost_to_lines(found) > LINES_SHARE * (found.static.value - found.kinematic.value):
                knots = min(2 * knots, MOST_KNOTS)
            mesh = meshing.refined(site, found.mesh, _chosen(found, wanted, (most - count) / GROWTH))
        try:
            found = Bracket.on(site, mesh, knots, jobs)
        except SolveError:
            return found


def _state(found: Bracket) -> str:
    if found.static.relieved:
        return "no uniform pressure is shown to hold"
    return f"needs {found.kinematic.value:.4g} to {found.static.value:.4g} kPa"


def _by_triangle(at_corners: Array) -> Array:
    return np.maximum(at_corners.reshape(-1, 3).sum(axis=1), 0)


def _plastic_work(found: Field) -> Array:
    """Multipliers alone would not do: at a cone's tip, as in clean sand at a bare surface, their size is arbitrary."""
    return _by_triangle(-(found.cone_multipliers[:, 1:] * found.answer.x[:, 1:3]).sum(axis=1))


def _gap_shares(found: Bracket) -> Array:
    """Each triangle's part of the gap between the bounds (Ciria, Peraire and Bonet, 2008)."""
    stresses, kinematic = found.static.stresses.reshape(-1, 3, 3), found.kinematic
    inward = (stresses + stresses.sum(axis=1, keepdims=True)) / 4
    return _by_triangle(kinematic.resistance + (inward.reshape(-1, 3) * kinematic.strains).sum(axis=1))


def _chosen(found: Bracket, gap: float, room: float) -> Mask:
    """The gap's shares lie in the kinematic mechanism, so miss a static field that is held back somewhere else."""
    # Near the goal, a smaller round keeps the last mesh from overshooting it.
    wanted = np.clip(1.8 * (1 - gap / found.gap), LEAST_BULK, MOST_BULK)
    chosen = np.zeros(len(found.mesh.triangles), bool)
    for scores, bulk in ((_gap_shares(found), wanted), (_plastic_work(found.static), STATIC_WEIGHT * wanted)):
        order = np.argsort(-scores, kind="stable")
        count = np.searchsorted(np.cumsum(scores[order]), bulk * scores.sum()) + 1
        chosen[order[: max(min(int(count), round(room * bulk / wanted)), round(FEWEST_CHOSEN * len(scores)))]] = True
    return chosen


def _lost_to_lines(found: Bracket) -> float:
    """The part of the gap, in kPa, that comes of following curved envelopes by chords and by tangents."""
    kinematic, loss = found.kinematic, 0.0
    p, distortion = kinematic.stresses[:, 0] + kinematic.program.effective, np.hypot(*kinematic.strains[:, 1:].T)
    for strength, at in kinematic.program.materials():
        if not strength.straight:
            lines = (side.program.lines(strength) for side in (kinematic, found.static))
            outer, inner = ((intercepts + np.outer(p[at], slopes)).min(axis=1) for intercepts, slopes in lines)
            loss += float((distortion[at] * (outer - inner)).sum())
    return loss

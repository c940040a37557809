"""Refining a mesh where its two bounds disagree, until they agree or the answer cannot change."""

from __future__ import annotations

import logging
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from .._base.solution import SolveError
from . import field
from .elements import AnyMesh, elements_of
from .field import Field
from .geometry.site import Site

NEARLY_FULL = 0.85  # of the most cells: one more round would gain too little
FIRST_KNOTS, MOST_KNOTS = 10, 40  # on a curved envelope
LINES_SHARE = 0.2  # of the gap: where the knots cause more, they are doubled
SHARPER = 5  # times, for a mesh that is still small
WIDEST_REACH = 16
BOUNDARY_SHARE = 0.02  # of the plastic work: with more beside the far boundary, a larger region narrows the gap


@dataclass(frozen=True)
class Bracket:
    """Both fields on one mesh. `floor` is a support that something else has shown to be needed."""

    static: Field
    kinematic: Field
    floor: float = -math.inf

    @classmethod
    def on(cls, site: Site, mesh: AnyMesh, knots: int, jobs: int, floor: float = -math.inf) -> Bracket:
        programs = [elements_of(site).program(site, mesh, is_static, knots, site.unit) for is_static in (True, False)]
        if jobs == 1:
            static, kinematic = map(field.solve, programs)
        else:
            with ThreadPoolExecutor(2) as pool:  # the kernels release the interpreter's lock
                static, kinematic = pool.map(field.solve, programs)
        return cls(static, kinematic, floor)

    @property
    def site(self) -> Site:
        return self.static.program.site

    @property
    def mesh(self) -> AnyMesh:
        return self.static.program.mesh

    @property
    def gap(self) -> float:
        """As a share of the support or, where neither field carries the whole load, of the load that is carried."""
        static, kinematic = self.static, self.kinematic
        if static.relieved:
            lost = (static.answer.relief - kinematic.answer.relief) / max(1 - kinematic.answer.relief, 1e-9)
            return math.inf if kinematic.holds else lost
        low = max(kinematic.value, self.site.greatest_seepage, self.floor)
        return (static.value - low) / max(abs(static.value), self.site.small_support)

    def is_settled(self, gap: float) -> bool:
        """Whether the opening stands unsupported, cannot be held, or is within `gap` of the brink of that."""
        if self.static.relieved:
            return not self.kinematic.holds or self.static.answer.relief < gap / 10
        return self.static.value <= 0

    @property
    def is_cramped(self) -> bool:
        """Whether either field's mechanism runs into the edge of the region."""
        touching = self.site.outermost(self.mesh)
        works = (found.plastic_work for found in (self.static, self.kinematic))
        return any(work[touching].sum() > BOUNDARY_SHARE * work.sum() for work in works)


def adapted(site: Site, gap: float, jobs: int, *, least: int = 0, most: int, floor: float = -math.inf) -> Bracket:
    """The bracket on the last mesh that could be solved. One of under `least` cells is held to a finer gap."""
    elements = elements_of(site)
    found = Bracket.on(site, elements.first_mesh(site), FIRST_KNOTS, jobs, floor)
    while True:
        count, knots = len(found.mesh.cells), found.static.program.knots
        logging.getLogger("tunnelrisk.progress").debug(f"refining {count:,} {elements.name}; {_state(found)}")
        wanted = gap / SHARPER if count < least else gap
        if found.gap <= wanted or count >= NEARLY_FULL * most or (count >= elements.enough and found.is_settled(gap)):
            return found
        if found.site.reach < WIDEST_REACH and found.is_cramped:
            site = found.site.enlarged()
            mesh = elements.first_mesh(site)
        else:
            if _lost_to_lines(found) > LINES_SHARE * (found.static.value - found.kinematic.value):
                knots = min(2 * knots, MOST_KNOTS)
            mesh = elements.refined(found.static, found.kinematic, 1 - wanted / found.gap, most - count, floor)
        try:
            found = Bracket.on(site, mesh, knots, jobs, floor)
        except SolveError:
            return found


def _state(found: Bracket) -> str:
    if found.static.relieved:
        return "no uniform pressure is shown to hold"
    return f"needs {found.kinematic.value:.4g} to {found.static.value:.4g} kPa"


def _lost_to_lines(found: Bracket) -> float:
    """The part of the gap, in kPa, that comes of following curved envelopes by chords and by tangents."""
    kinematic, loss = found.kinematic, 0.0
    p = kinematic.program.circles(kinematic.stresses).centres + kinematic.program.effective
    for strength, at in kinematic.program.materials():
        if not strength.straight:
            lines = (side.program.lines(strength) for side in (kinematic, found.static))
            outer, inner = ((intercepts + np.outer(p[at], slopes)).min(axis=1) for intercepts, slopes in lines)
            loss += float((kinematic.flow.distortion[at] * (outer - inner)).sum())
    return loss

"""Static and kinematic bounds on the support, by finite elements in plane strain or in three dimensions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.arrays import Array
from .._site.ground import Ground
from .._site.opening import Opening
from . import field
from .adaptation import FIRST_KNOTS, Bracket, adapted
from .elements import TETRAHEDRA, TRIANGLES, AnyMesh, elements_of
from .field import Field
from .geometry.site import Site
from .sensitivity import Sensitivity
from .solid.equilibrium import sampled
from .solid.mesh import Tetrahedra
from .solid.region import Region

SOLID = 2  # in a packed mesh, where a plane one says whether it is a heading


@dataclass(frozen=True)
class HeldMesh:
    """A mesh that is kept for many samples, so that a bound varies smoothly from one to the next.

    It stretches to other sizes and thicknesses, and is cut along an interface that it cannot follow.
    """

    _site: Site
    _mesh: AnyMesh
    _knots: int

    @classmethod
    def rough(cls, ground: Ground, opening: Opening, *, heading: bool, solid: bool = False) -> HeldMesh:
        """A cross-section's or a heading's mesh before any refinement. It takes no solve.

        A `solid` heading's is in three dimensions.
        """
        if solid and not heading:
            raise ValueError("only a heading is meshed in three dimensions")
        site = (Region if solid else Site).of(ground, opening, heading=heading)
        return cls(site, elements_of(site).first_mesh(site), FIRST_KNOTS)

    @classmethod
    def from_array(cls, packed: Array, ground: Ground, opening: Opening) -> HeldMesh:
        """From `to_array`, with the sample that the mesh was made for."""
        kind, reach, knots = packed[:3].tolist()
        site = (Region if kind == SOLID else Site).of(ground, opening, heading=bool(kind), reach=reach)
        return cls(site, elements_of(site).unpacked(packed[3:]), int(knots))

    def to_array(self) -> Array:
        kind = SOLID if isinstance(self._site, Region) else self._site.heading
        return np.append([kind, self._site.reach, self._knots], self._mesh.to_array())

    def solve(self, ground: Ground, opening: Opening, *, static: bool) -> Bound:
        """One bound for one sample. An opening too unlike the mesh's own gets a new mesh of the same size."""
        site, elements = self._site.like(ground, opening), elements_of(self._site)
        if mesh := elements.fitted(self._mesh, self._site, site):
            return Bound(field.solve(elements.posed(site, mesh, static, self._knots, self._site.unit)), self)
        fresh = adapted(site, 0.0, 1, most=len(self._mesh.cells) * (1 + site.is_whole))
        return Bound(fresh.static if static else fresh.kinematic, self)


@dataclass(frozen=True)
class Bound:
    """One side's support in kPa, from a field that passed its check. Infinite where no uniform pressure holds."""

    _field: Field
    _held: HeldMesh

    @property
    def required_support(self) -> float:
        return self.demand if self._field.holds else math.inf

    @property
    def demand(self) -> float:
        """The required support, carried on finite and steep where no pressure holds, so that a search can follow it.

        There it rises by 1000 times the overburden for the whole load, in step with the share that is not carried.
        """
        return self._field.value if self._seeping is None else float(self._field.program.seepages[self._seeping])

    @property
    def corners(self) -> Array:
        """Of each cell of the mesh that it was solved on."""
        corners: Array = self._field.program.mesh.corners
        return corners

    def solve(self, ground: Ground, opening: Opening) -> Bound:
        """The same bound for another sample, on this one's `HeldMesh`."""
        return self._held.solve(ground, opening, static=self._field.program.is_static)

    def nearby(self, ground: Ground, opening: Opening) -> float:
        """To first order, the bound for a sample close to this one. It comes from the dual solution, with no solve."""
        return self.nearby_demand(ground, opening) if self._field.holds else math.inf

    def nearby_demand(self, ground: Ground, opening: Opening) -> float:
        """Likewise for `demand`."""
        program = self._field.program
        site = program.site.like(ground, opening)
        if self._seeping is not None and not any(site.variations):
            return site.seepage(self._seeping)
        if (mesh := elements_of(site).stretched(program.mesh, program.site, site)) is None:
            return math.nan
        other = program.beside(site, mesh)
        if self._seeping is not None:
            return float(other.seepages[self._seeping])
        return self._field.value + self._sensitivity.change(other)

    def changes(self, ground: Ground, opening: Opening) -> Array:
        """Each cell's part in the change of `demand`, for a sample that differs slightly, in its variations alone."""
        program = self._field.program
        other = program.beside(program.site.like(ground, opening), program.mesh)
        if self._seeping is None:
            return self._sensitivity.by_cell(other)
        return (np.arange(len(self.corners)) == self._seeping) * (other.seepages[self._seeping] - self.demand)

    @cached_property
    def _sensitivity(self) -> Sensitivity:
        return Sensitivity(self._field)

    @cached_property
    def _seeping(self) -> int | None:
        """The part of the wall whose water needs more support than the kinematic field does, if there is one."""
        program = self._field.program
        is_wetter = not program.is_static and program.seepages.max() > self._field.value
        return int(program.seepages.argmax()) if is_wetter else None


@dataclass(frozen=True)
class Bounds:
    """The true support lies between `kinematic` (the unsafe side) and `static` (the safe side).

    `converged` is false if refinement ended before the gap closed; both still are bounds.
    """

    static: Bound
    kinematic: Bound
    converged: bool
    _floor: float = -math.inf

    @property
    def gap(self) -> float:
        """The bounds' difference as a share of the static one, or of a floor where that is near zero."""
        both_endless = math.isinf(self.kinematic.required_support)
        return 0.0 if both_endless else self._bracket.gap

    @property
    def _bracket(self) -> Bracket:
        return Bracket(self.static._field, self.kinematic._field, self._floor)

    @property
    def coarseness(self) -> float:
        """The size of the mechanism's triangles over the distances in which the ground varies; 0 if it does not."""
        return self._bracket.coarseness

    @property
    def mesh(self) -> HeldMesh:
        return self.static._held

    @property
    def triangles(self) -> int:
        """The number of cells, which in three dimensions are tetrahedra."""
        return len(self._bracket.mesh.cells)

    @property
    def heading(self) -> bool:
        """Whether this is a face, and not a cross-section."""
        return self._bracket.site.heading

    def mechanism(self) -> tuple[Array, np.ndarray, Array]:
        """The mesh's nodes in rows of (x, depth), its triangles, and the nodes' velocities at collapse.

        A cross-section has only its right half, unless its ground varies.
        In three dimensions rows are (ahead, across, depth), on half of the ground, and the tetrahedra are subdivided.
        """
        found = self._bracket.kinematic
        mesh = found.program.mesh
        if isinstance(mesh, Tetrahedra):
            return sampled(mesh, found.velocities)
        return mesh.nodes, mesh.triangles, found.velocities[: len(mesh.nodes)]


def section_fe(
    ground: Ground,
    opening: Opening,
    *,
    gap: float = 0.05,
    jobs: int = 2,
    triangles: tuple[int, int] = (0, TRIANGLES.most),
    others: Sequence[Ground] = (),
) -> Bounds:
    """Bounds for one sample of a cross-section under a uniform pressure all round, on a mesh refined to `gap`.

    Below the first of `triangles` it is refined on towards a fifth of that gap, and near the second it stops.
    `others` are further samples of the layers' variations. The mesh is then made for all, and the bounds are those
    of the sample with the middling gap.
    """
    return _bounds(Site.of(ground, opening, heading=False), gap, jobs, *triangles, others=others)


def face_fe(
    ground: Ground,
    opening: Opening,
    *,
    gap: float = 0.05,
    jobs: int = 2,
    triangles: tuple[int, int] = (0, TRIANGLES.most),
    others: Sequence[Ground] = (),
) -> Bounds:
    """Bounds for one sample of a heading with a rigid, rough lining and a uniform pressure on its face."""
    return _bounds(Site.of(ground, opening, heading=True), gap, jobs, *triangles, others=others)


def face_3d_fe(
    ground: Ground,
    opening: Opening,
    *,
    gap: float = 0.15,
    jobs: int = 2,
    triangles: tuple[int, int] = (0, TETRAHEDRA.most),
    floor: float = -math.inf,
) -> Bounds:
    """As `face_fe`, in three dimensions. `triangles` counts tetrahedra.

    `floor` is a support in kPa that is known to be needed, such as a block's. The gap is measured from it where it is
    above the kinematic bound, which stays the mesh's own.
    """
    return _bounds(Region.of(ground, opening, heading=True), gap, jobs, *triangles, floor)


def _bounds(
    site: Site, gap: float, jobs: int, least: int, most: int, floor: float = -math.inf, others: Sequence[Ground] = ()
) -> Bounds:
    found = adapted(site, gap, jobs, least=least, most=most, floor=floor, others=others)
    held = HeldMesh(found.site, getattr(found.mesh, "half", None) or found.mesh, found.static.program.knots)
    converged = found.gap <= gap or not found.kinematic.holds
    return Bounds(Bound(found.static, held), Bound(found.kinematic, held), converged, floor)

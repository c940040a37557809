"""What differs between a plane mesh and a solid one, so that everything above can serve both."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from .._base.arrays import Array
from . import refinement
from .field import Field
from .formulation.plane import PlaneProgram
from .formulation.program import Program
from .geometry import fitting, meshing
from .geometry.mesh import Mesh
from .geometry.site import Site
from .solid import fitting as solid_fitting
from .solid import meshing as solid_meshing
from .solid.mesh import Tetrahedra
from .solid.program import SolidProgram
from .solid.region import Region

AnyMesh = Mesh | Tetrahedra
OVERGROWN = 2  # times the most cells


@dataclass(frozen=True)
class Elements:
    """Refinement stops near `most` cells; or past `enough`, if more could not change what the figures say."""

    name: str
    program: type[Program]
    first_mesh: Callable[[Any], AnyMesh]
    refined: Callable[[Sequence[tuple[Field, Field]], float, int, float], AnyMesh]
    stretched: Callable[[Any, Any, Any], AnyMesh | None]
    unpacked: Callable[[Array], AnyMesh]
    enough: int
    most: int

    def posed(self, site: Site, mesh: Any, is_static: bool, knots: int, unit: float) -> Program:
        return self.program(site, mesh.mirrored() if site.is_whole else mesh, is_static, knots, unit)

    def fitted(self, mesh: AnyMesh, old: Site, new: Site) -> AnyMesh | None:
        """The mesh stretched towards the new interfaces, and cut along any that it cannot follow all the way.

        None if the opening is too unlike the old one, or if cuts make more cells than a new mesh would cost.
        """
        if (moved := self.stretched(mesh, old, new)) is mesh or moved is None:
            return moved
        for level in new.interfaces:
            moved = moved.cut_at(level)
        return moved if len(moved.cells) <= OVERGROWN * max(self.most, len(mesh.cells)) else None


TRIANGLES = Elements(
    "triangles",
    PlaneProgram,
    meshing.first_mesh,
    refinement.finer_triangles,
    fitting.stretched,
    Mesh.from_array,
    enough=2500,
    most=10_000,
)
TETRAHEDRA = Elements(
    "tetrahedra",
    SolidProgram,
    solid_meshing.first_mesh,
    refinement.finer_tetrahedra,
    solid_fitting.stretched,
    Tetrahedra.from_array,
    enough=1000,
    most=2000,
)


def elements_of(site: Site) -> Elements:
    return TETRAHEDRA if isinstance(site, Region) else TRIANGLES

"""Half of the ground about a heading: the face is at x = 0, the tunnel behind it, and y = 0 its plane of symmetry."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Array
from .._bounds.geometry.mesh import Indices
from .._bounds.geometry.site import FAR, INSIDE, LINING, PRESSURE, SURFACE, SYMMETRY, Site
from .mesh import ON_PLANE, Tetrahedra


@dataclass(frozen=True)
class Region(Site):
    """A box that reaches `reach` times the invert's depth beyond the opening."""

    @property
    def unlined(self) -> float:
        return float(self.opening.unlined_length)

    @property
    def radius(self) -> float:
        """Half the opening's mean size."""
        return float(np.sqrt(self.opening.width * self.opening.height)) / 2

    @property
    def box(self) -> tuple[float, float, float]:
        beyond = self.reach * max(self.invert, float(self.opening.width))
        return -self.unlined - beyond, beyond, self.invert + 0.6 * beyond

    @property
    def side(self) -> float:
        return float(self.opening.width) / 2 + self.box[1]

    def face_kinds(self, mesh: Tetrahedra) -> Indices:
        corners: Array = mesh.nodes[mesh.faces]
        low, high = corners.min(axis=1), corners.max(axis=1)
        far = (low > mesh.nodes.max(axis=0) - ON_PLANE).any(axis=1) | (high[:, 0] < mesh.nodes[:, 0].min() + ON_PLANE)
        lined = low[:, 0] < -self.unlined - ON_PLANE
        tests = [~mesh.on_boundary, high[:, 2] < ON_PLANE, far, high[:, 1] < ON_PLANE, lined]
        return np.select(tests, [INSIDE, SURFACE, FAR, SYMMETRY, LINING], PRESSURE)

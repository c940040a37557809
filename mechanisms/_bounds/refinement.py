"""Where to refine a mesh, from the two fields that were found on it."""

from collections.abc import Iterable, Sequence

import numpy as np

from .._base.arrays import Array
from .field import Field
from .geometry import meshing
from .geometry.mesh import Mask, Mesh
from .solid.bernstein import DEGREE, beside
from .solid.mesh import ENDS, Tetrahedra

Pairs = Sequence[tuple[Field, Field]]  # the static and the kinematic field of each sample that a mesh is made for

GROWTH = 4.5  # new triangles for each that is chosen, with those that keep the mesh whole
LEAST_BULK, MOST_BULK = 0.2, 0.6  # of the gap, in the triangles that a round refines
STATIC_WEIGHT = 0.3  # of that bulk, taken from the static bound's own mechanism too
FINE_ENOUGH, COARSE_WEIGHT = 0.5, 0.5  # in ground that varies: a cell's coarseness, and the say of those over it
FEWEST_CHOSEN = 0.04  # of the triangles: a gap that sits at one point would otherwise take a round for each halving
# New tetrahedra for each old one. A round costs as the square of their number, so only near the goal is it short.
LEAST_SPLIT, MOST_SPLIT = 0.25, 0.5


def finer_triangles(pairs: Pairs, excess: float, room: int, floor: float) -> Mesh:
    """`excess` is the share of the gap that has to go, and `room` the number of cells that may be added."""
    program = pairs[0][0].program
    mesh = program.mesh.half or program.mesh
    halves = len(program.mesh.cells) // len(mesh.cells)

    def pooled(parts: Iterable[Array]) -> Array:
        """Each sample has the same say, and so has each side of the axis."""
        return np.array([part / max(part.sum(), 1e-300) for part in parts]).reshape(-1, len(mesh.cells)).sum(axis=0)

    # The gap's shares lie in the kinematic mechanism, so miss a static field that is held back somewhere else.
    scores = [
        (pooled(_gap_shares(*pair) for pair in pairs), 1.0),
        (pooled(static.plastic_work for static, _ in pairs), STATIC_WEIGHT),
    ]
    if (too_coarse := np.maximum(program.coarseness - FINE_ENOUGH, 0)).any():
        scores.append((pooled(kinematic.plastic_work * too_coarse for _, kinematic in pairs), COARSE_WEIGHT))
    return meshing.refined(program.site, mesh, _chosen(scores, excess, room / halves / GROWTH))


def _gap_shares(static: Field, kinematic: Field) -> Array:
    """Each triangle's part of the gap between the bounds (Ciria, Peraire and Bonet, 2008)."""
    stresses = static.stresses.reshape(-1, 3, 3)
    inward = (stresses + stresses.sum(axis=1, keepdims=True)) / 4
    return static.program.by_cell(kinematic.resistance + (inward.reshape(-1, 3) * kinematic.strains).sum(axis=1))


def _chosen(weighted: Sequence[tuple[Array, float]], excess: float, room: float) -> Mask:
    # Near the goal, a smaller round keeps the last mesh from overshooting it.
    wanted = np.clip(1.8 * excess, LEAST_BULK, MOST_BULK)
    chosen = np.zeros(len(weighted[0][0]), bool)
    for scores, bulk in ((scores, weight * wanted) for scores, weight in weighted):
        order = np.argsort(-scores, kind="stable")
        count = np.searchsorted(np.cumsum(scores[order]), bulk * scores.sum()) + 1
        chosen[order[: max(min(int(count), round(room * bulk / wanted)), round(FEWEST_CHOSEN * len(scores)))]] = True
    return chosen


def finer_tetrahedra(pairs: Pairs, excess: float, room: int, floor: float) -> Tetrahedra:
    """Halve the edges that promise most for the cells that they add.

    The static bound gains from the long edges of cells where it yields, and the kinematic one from edges along which
    its stress and strain turn. That one has no say while a `floor` is better than it.
    """
    [(static, kinematic)] = pairs
    mesh: Tetrahedra = static.program.mesh
    lengths = mesh.lengths[mesh.cell_edges]
    longest = lengths / lengths.max(axis=1, keepdims=True)
    parts = [static.plastic_work[:, None] * lengths * longest**3]
    if kinematic.value > floor:
        parts.append(_turning(kinematic) * longest**2)
    scores = sum(part / max(part.sum(), 1e-300) for part in parts)
    cells = np.bincount(mesh.cell_edges.ravel())
    order = np.argsort(-np.bincount(mesh.cell_edges.ravel(), np.ravel(scores)) / cells, kind="stable")
    added = min(np.clip(excess, LEAST_SPLIT, MOST_SPLIT) * len(mesh.cells), room)
    chosen = np.zeros(len(cells), bool)
    chosen[order[: max(int(np.searchsorted(np.cumsum(cells[order]), added)), 1)]] = True
    return mesh.halved(chosen)


def _turning(found: Field) -> Array:
    """For each edge of each cell, the work that neighbouring control points lose by each other's stress."""
    stresses = found.stresses + np.outer(found.program.effective, [1, 1, 1, 0, 0, 0])
    one, other = beside(DEGREE - 1, 1)[:, ENDS].transpose(2, 0, 1)
    stress, strain = (part.reshape(len(found.program.mesh.cells), -1, 6) for part in (stresses, found.strains))
    return np.maximum(((stress[:, one] - stress[:, other]) * (strain[:, other] - strain[:, one])).sum(axis=(1, 3)), 0)

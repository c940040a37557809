"""From the roof kernels' records to solutions and outlines."""

from collections.abc import Callable

import numpy as np

from .._base.arrays import Array
from .._base.solution import NOT_CONVERGED, SOLVED, Block, Solution, require_solved
from .._site.ground import Ground
from .._site.opening import Opening
from .._site.strata import TOP, tabulate, tabulate_one, weight_between
from .crown import BASE_DEPTH, BURIED_ARCH, CHIMNEY, CONTINUED_CHIMNEY, FIELDS, RECORDS, SURFACE_ARCH, TOP_DEPTH, Q

Kernel = Callable[..., None]
# Changes the records, shaped (field, record, *samples), after the search.
Correction = Callable[[Array], None] | None


def _records(
    kernel: Kernel, ground: Ground, opening: Opening, fields: int, correct: Correction
) -> tuple[Array, np.ndarray]:
    table, shape = tabulate(ground, opening)
    best, codes = np.zeros((fields, RECORDS, table.shape[1])), np.empty(table.shape[1], np.uint8)
    kernel(table, opening.curved, best, codes)
    if (lost := np.isnan(best[Q]).any(axis=0) & (codes == SOLVED)).any():
        best[Q][:, lost], codes[lost] = np.nan, NOT_CONVERGED
    best = best.reshape(fields, RECORDS, *shape)
    if correct:
        correct(best)
    return best, codes.reshape(shape)


def solve(kernel: Kernel, ground: Ground, opening: Opening, correct: Correction = None) -> Solution:
    best, codes = _records(kernel, ground, opening, FIELDS if correct else 1, correct)
    q = best[Q]
    arch = np.maximum(q[BURIED_ARCH], q[SURFACE_ARCH])
    chimney = np.maximum(q[CHIMNEY], np.minimum(q[CONTINUED_CHIMNEY], arch))
    # A mode with no block at all, such as the arch in undrained ground, stands in for the other.
    modes = {"arch": np.where(arch == -np.inf, chimney, arch), "chimney": np.where(chimney == -np.inf, arch, chimney)}
    return Solution(modes, codes)


def block(
    kernel: Kernel,
    half_widths: Callable[[Array, Array, Array, bool], Array],
    ground: Ground,
    opening: Opening,
    *,
    solid: bool,
    correct: Correction = None,
) -> Block:
    """The governing block of one sample. `half_widths` takes strata, depths, its record, and if it is a chimney."""
    _, strata = tabulate_one(ground, opening)
    best, codes = _records(kernel, ground, opening, FIELDS, correct)
    require_solved(codes.item())
    best = best.reshape(FIELDS, RECORDS)
    slot = max((CHIMNEY, SURFACE_ARCH, BURIED_ARCH), key=lambda slot: best[Q, slot])
    found, crown = best[:, slot], np.asarray(opening.cover).item()
    z0, zb = found[TOP_DEPTH], found[BASE_DEPTH]

    def depths_from(top: float) -> Array:
        graded = top + (zb - top) * np.linspace(0, 1, 201) ** 2  # curves are flattest at their top
        inside = strata[(strata[:, TOP] > top) & (strata[:, TOP] < zb), TOP]
        return np.sort(np.concatenate([graded, inside]))

    depths, roof_depths = depths_from(z0), depths_from(crown)
    widths = half_widths(strata, depths, found, slot == CHIMNEY)
    roof_widths = opening.half_width(roof_depths)
    weight = sum(
        sign * weight_between(strata, z, np.pi * x**2 if solid else 2 * x)
        for sign, z, x in ((1, depths, widths), (-1, roof_depths, roof_widths))
    )
    right = np.vstack([np.column_stack([widths, depths]), np.column_stack([roof_widths, roof_depths])[::-1]])
    outline = np.vstack([right, right[::-1] * [-1, 1]])
    return Block("arch" if slot == BURIED_ARCH else "chimney", float(found[Q]), (outline,), weight)

"""Fitting one site's mesh to another sample, so that a bound varies smoothly from sample to sample."""

from itertools import pairwise

import numpy as np

from ..._base.arrays import Array
from .mesh import Mesh
from .site import PRESSURE, Site

WIDEST_STRETCH = 1.25  # of a band between two levels: more would spoil its triangles, where a cut does no harm


def stretched(mesh: Mesh, old: Site, new: Site) -> Mesh | None:
    """The same triangles, on nodes that follow the opening and, as far as they can, the interfaces."""
    if (_anchors(old), old.interfaces, _uprights(old)) == (_anchors(new), new.interfaces, _uprights(new)):
        return mesh
    if mesh.half:
        half = stretched(mesh.half, old, new)
        return half and half.mirrored()
    if bool(old.unlined) != bool(new.unlined):
        return None
    for share in (1.0, 0.5, 0.0):
        moved = _moved(mesh, old, new, *followed_levels(old, new, share))
        if (moved.areas > 1e-2 * mesh.areas).all():
            return moved
    return None


def _anchors(site: Site) -> list[float]:
    return [0.0, site.crown, site.invert, site.box.bottom]


def _uprights(site: Site) -> list[float]:
    return [site.box.left - 1e-9, *[-site.unlined] * bool(site.unlined), 0, site.wall + 1e-9, site.box.right]


def followed_levels(
    old: Site, new: Site, share: float, outside: float = WIDEST_STRETCH
) -> tuple[list[float], list[float]]:
    """Depths before and after. An interface goes a `share` of its way, but past no anchor and no other interface.

    A band over or under the opening may stretch `outside` times. One across it carries the wall's corners with it.
    """
    before, after = [0.0], [0.0]
    for (top, foot), (new_top, new_foot) in zip(pairwise(_anchors(old)), pairwise(_anchors(new)), strict=True):
        scale, widest = (new_foot - new_top) / (foot - top), WIDEST_STRETCH if top == old.crown else outside
        for level, wanted in zip(old.interfaces, new.interfaces, strict=True):
            if before[-1] < level < foot:
                above, below = scale * (level - before[-1]), scale * (foot - level)
                highest = max(after[-1] + above / widest, new_foot - below * widest)
                lowest = min(after[-1] + above * widest, new_foot - below / widest)
                before.append(level)
                after.append(min(max(share * wanted + (1 - share) * (new_foot - below), highest), lowest))
        before.append(foot)
        after.append(new_foot)
    return before, after


def _moved(mesh: Mesh, old: Site, new: Site, before: list[float], after: list[float]) -> Mesh:
    x, z = mesh.nodes.T
    depths = np.interp(z, before, after)
    across: Array = np.interp(x, _uprights(old), _uprights(new))
    if old.curved:
        # An interface that moves past the wall would drag its nodes off the curve.
        wall = np.unique(mesh.edges[old.edge_kinds(mesh) == PRESSURE])
        on_floor = old.flat_floor & (z[wall] > old.invert - 1e-9) & (x[wall] < old.wall * (1 - 1e-9))
        wall = wall[~on_floor][np.argsort(z[wall[~on_floor]])]
        start = np.interp(z, z[wall], x[wall])
        was, now = old.opening.half_width(z[wall]), new.opening.half_width(depths[wall])
        now = np.where(old.is_arched(z[wall]), now, new.wall)  # the slightest kink in an upright would lock its stress
        # A node that a cut left on a chord stays as far inside the curve.
        slip = np.where(x[wall] > 0, now * x[wall] / np.maximum(was, 1e-300), 0) - across[wall]
        across += np.interp(z, z[wall], slip) * np.clip(1 - (x - start) / old.height, 0, 1)
    return mesh.moved(np.column_stack([across, depths]))

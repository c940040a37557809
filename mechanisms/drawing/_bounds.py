"""The mechanism of a kinematic bound."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from .._site.ground import Ground
from .._site.opening import Opening
from ._heading import heading_collapse
from ._parts import BLOCK, INK, Drawing, bracket_in_words, draw_ground, draw_heading, draw_opening

if TYPE_CHECKING:
    from .._bounds.bounds import Bounds


def collapse(ground: Ground, opening: Opening, bounds: Bounds) -> Figure:
    """The kinematic bound's mechanism as speeds and directions, with the mesh that found it."""
    nodes, triangles, velocities = bounds.mechanism()
    if nodes.shape[1] == 3:
        return heading_collapse(ground, opening, bounds)
    figure = Drawing(figsize=(7, 5.6), layout="constrained")
    axes = figure.subplots()
    speeds = np.linalg.norm(velocities, axis=1)
    corners = nodes[triangles]
    areas = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))
    # The few fastest nodes sit at corners, so the scale is set by the ground that moves.
    typical = speeds[triangles].mean(axis=1)
    speeds = np.minimum(speeds / (1.5 * np.average(typical, weights=areas * typical)), 1)
    moving, height = nodes[speeds > 0.05], float(opening.height)
    bottom = max(moving[:, 1].max(), float(opening.cover) + height) + 0.4 * height
    reach = max(np.abs(moving[:, 0]).max() + 0.4 * height, 0.55 * bottom, 0.8 * float(opening.width))
    draw_ground(axes, ground, -reach, reach, bottom)
    colours = LinearSegmentedColormap.from_list("speed", [to_rgba(BLOCK, 0.0), to_rgba(BLOCK, 0.9)])
    for side in (1,) if bounds.heading else (1, -1):
        half = Triangulation(side * nodes[:, 0], nodes[:, 1], triangles)
        shading = axes.tripcolor(half, speeds, cmap=colours, vmin=0, vmax=1, zorder=2, rasterized=True)
        shading.set_alpha(None)  # leave it to the colour map
    axes.triplot(*nodes.T, triangles, color=INK, lw=0.15, alpha=0.5, zorder=2, rasterized=True)
    cells = np.round(nodes / (reach / 14))
    shown = np.unique(cells, axis=0, return_index=True)[1]
    shown, mirror = shown[speeds[shown] > 0.05], [1 if bounds.heading else -1, 1]
    arrows = velocities[shown] * (speeds[shown] ** 0.5 / np.linalg.norm(velocities[shown], axis=1))[:, None] * mirror
    axes.quiver(
        *(nodes[shown] * mirror).T, *arrows.T, angles="xy", scale_units="xy", scale=13 / reach, width=0.003, zorder=4
    )
    draw_heading(axes, opening, -reach) if bounds.heading else draw_opening(axes, opening)
    needs = bracket_in_words(bounds.kinematic.required_support, bounds.static.required_support)
    axes.set_title(f"{needs} ({bounds.triangles:,} triangles)", fontsize=10)
    figure.colorbar(shading, label="relative speed at collapse", shrink=0.6)
    return figure

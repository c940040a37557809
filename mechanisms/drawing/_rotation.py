"""A scale drawing of the rotating block."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LightSource
from matplotlib.figure import Figure

from .._rotation.block import RotatingBlock
from .._site.ground import Ground
from .._site.opening import Opening
from ._parts import BLOCK, INK, WATER, Drawing, draw_blocks, draw_ground, draw_heading, half_outline, layer_tops


def rotation(ground: Ground, opening: Opening, block: RotatingBlock) -> Figure:
    """The rotating block, in three dimensions and in long section."""
    figure = Drawing(figsize=(11, 5.2))  # a constrained layout clips the title of a section drawn to scale
    height, ahead = float(opening.height), block.outlines[0][:, 0]
    bottom = float(opening.cover) + 1.3 * height
    left, right = min(ahead.min(), 0) - 1.2 * height, ahead.max() + 0.6 * height
    view = figure.add_axes((0, 0, 0.46, 1), projection="3d", computed_zorder=False)
    _view(view, ground, opening, block, left, right)
    axes, spare = figure.add_axes((0.56, 0.1, 0.42, 0.8)), max(0.8 * bottom - (right - left), 0) / 2
    draw_ground(axes, ground, left - spare, right + spare, bottom)
    draw_blocks(axes, block)
    axes.set_title(axes.get_title().replace(": ", ":\n"), fontsize=10)
    draw_heading(axes, opening, left - spare)
    _pivot(axes, block)
    return figure


def _view(view: Any, ground: Ground, opening: Opening, block: RotatingBlock, left: float, right: float) -> None:
    side, bottom = 0.8 * float(opening.width), float(opening.cover + opening.height)
    top = max(block.outlines[0][:, 1].min() - float(opening.height), 0.0)  # a deep heading would be a speck
    water = [(float(ground.water.depth), WATER)] if ground.water else []
    for depth, colour in [*((level, "#8a7a55") for level in layer_tops(ground)), *water]:
        if top <= depth < bottom:
            plane = *np.meshgrid([left, right], [-side, side]), np.full((2, 2), depth)
            view.plot_surface(*plane, color=colour, alpha=0.15, shade=False)
    wall = half_outline(opening)
    y, z = np.vstack([wall, wall[::-1] * [-1, 1]]).T
    style = {"linewidth": 0, "rasterized": True, "lightsource": LightSource(azdeg=250, altdeg=-35)}
    view.plot_surface(*np.broadcast_arrays([[left], [0.0]], y, z), color="#9aa5ad", alpha=0.4, ccount=90, **style)
    net = np.concatenate([block.surface, block.surface[:, ::-1] * [1, -1, 1]], axis=1)
    rows, columns, _ = net.shape
    view.plot_surface(*net.T, color=BLOCK, rcount=columns, ccount=rows, antialiased=False, **style)
    view.plot(0 * y, y, z, color=INK, lw=0.8)
    view.set(xlim=(left, right), ylim=(-side, side), zlim=(bottom, top), xlabel="m", ylabel="m", zlabel="depth (m)")
    view.set_box_aspect((right - left, 2 * side, bottom - top), zoom=0.92)
    view.view_init(elev=14, azim=-62)
    view.locator_params(nbins=4)


def _pivot(axes: Axes, block: RotatingBlock) -> None:
    """The axis, if it is in view, and its radii to the rim."""
    axes.set_autoscale_on(False)
    for end in block.outlines[0][[0, -1]]:
        axes.plot(*np.array([block.axis, end]).T, color=INK, lw=0.6, ls=":", zorder=7)
    axes.plot(*block.axis, marker="+", color=INK, ms=9, zorder=7)

"""Scale drawings of one sample's ground, opening and mechanism. Each function returns a Matplotlib figure."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from ._base.arrays import Array
from ._base.solution import Block
from ._settlement.trough import Trough
from ._site.ground import Ground
from ._site.opening import Opening

if TYPE_CHECKING:
    from ._bounds.bounds import Bounds
    from ._practice.wedge import Wedge

__all__ = ["collapse", "long_section", "section", "settlement", "sliding_wedge", "solid"]

_SOILS = ("#eadfc8", "#d8c7a3", "#e3d5c0", "#c9bb9f")
_BLOCK, _WATER, _INK = "#c8452f", "#1f6fb2", "#333333"


class _Drawing(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        self.savefig(image := io.BytesIO(), format="png", bbox_inches="tight")
        return image.getvalue()


def section(ground: Ground, opening: Opening, block: Block | None = None) -> Figure:
    """The cross-section, with a roof block if one is given."""
    figure = _Drawing(figsize=(6.4, 5.6), layout="constrained")
    axes = figure.subplots()
    _cross_section(axes, ground, opening, block)
    return figure


def long_section(ground: Ground, opening: Opening, block: Block) -> Figure:
    """The heading seen from the side, with the face mechanism."""
    figure = _Drawing(figsize=(6.4, 5.6), layout="constrained")
    axes = figure.subplots()
    corners, invert = np.vstack(block.outlines), float(opening.cover + opening.height)
    bottom = max(invert, corners[:, 1].max()) + 0.3 * float(opening.height)
    reach = max(corners[:, 0].max() + float(opening.height), 0.6 * bottom)
    _ground(axes, ground, -0.6 * reach, reach, bottom)
    _blocks(axes, block)
    _heading(axes, opening, -0.6 * reach)
    return figure


def sliding_wedge(ground: Ground, opening: Opening, wedge: Wedge) -> Figure:
    """The heading seen from the side, with the wedge and the prism over it."""
    crown, invert = float(opening.cover), float(opening.cover + opening.height)
    length, need = (invert - crown) / np.tan(np.radians(float(wedge.dip))), float(wedge.required_support)
    outlines = (
        np.array([[0, crown], [length, crown], [0, invert]]),
        np.array([[0, 0], [length, 0], [length, crown], [0, crown]]),
    )
    figure = long_section(ground, opening, Block("wedge", need, outlines, np.nan))
    figure.axes[0].set_title(f"Wedge at {float(wedge.dip):.1f}°: needs {need:.1f} kPa (neither side)", fontsize=10)
    return figure


def solid(ground: Ground, opening: Opening, block: Block) -> Figure:
    """A solid of revolution, in three dimensions and in section."""
    figure = _Drawing(figsize=(10, 5.2), layout="constrained")
    view: Any = figure.add_subplot(1, 2, 1, projection="3d", computed_zorder=False)
    _cross_section(figure.add_subplot(1, 2, 2), ground, opening, block)
    turn, bottom = np.linspace(0, 2 * np.pi, 49)[:, None], float(opening.cover + opening.height)
    side, reach = block.outlines[0][: len(block.outlines[0]) // 2], 0.8 * float(opening.width)
    for (r, z), colour, alpha in (
        (_wall(opening).T, "#9aa5ad", 0.45),
        (np.vstack([[0, side[0, 1]], side]).T, _BLOCK, 0.85),
    ):
        surface = r * np.cos(turn), r * np.sin(turn), z + 0 * turn
        view.plot_surface(*surface, color=colour, alpha=alpha, linewidth=0, rcount=49, ccount=150, rasterized=True)
    water = [(float(ground.water.depth), _WATER)] if ground.water else []
    square = reach * np.array([[-1, 1], [-1, 1]])
    for depth, colour in [*((top, "#8a7a55") for top in _tops(ground)), *water]:
        if depth < bottom:
            view.plot_surface(square, square.T, np.full((2, 2), depth), color=colour, alpha=0.15, shade=False)
    view.set(zlim=(bottom, min([0, *(depth for depth, _ in water)])), xlabel="m", ylabel="m", zlabel="depth (m)")
    view.set_box_aspect((2 * reach, 2 * reach, bottom), zoom=0.92)
    view.view_init(elev=14)
    view.locator_params(nbins=4)
    return figure


def collapse(ground: Ground, opening: Opening, bounds: Bounds) -> Figure:
    """The kinematic bound's mechanism as speeds and directions, with the mesh that found it."""
    figure = _Drawing(figsize=(7, 5.6), layout="constrained")
    axes = figure.subplots()
    nodes, triangles, velocities = bounds.mechanism()
    speeds = np.linalg.norm(velocities, axis=1)
    corners = nodes[triangles]
    areas = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))
    # The few fastest nodes sit at corners, so the scale is set by the ground that moves.
    typical = speeds[triangles].mean(axis=1)
    speeds = np.minimum(speeds / (1.5 * np.average(typical, weights=areas * typical)), 1)
    moving, height = nodes[speeds > 0.05], float(opening.height)
    bottom = max(moving[:, 1].max(), float(opening.cover) + height) + 0.4 * height
    reach = max(np.abs(moving[:, 0]).max() + 0.4 * height, 0.55 * bottom, 0.8 * float(opening.width))
    _ground(axes, ground, -reach, reach, bottom)
    colours = LinearSegmentedColormap.from_list("speed", [to_rgba(_BLOCK, 0.0), to_rgba(_BLOCK, 0.9)])
    for side in (1,) if bounds.heading else (1, -1):
        half = Triangulation(side * nodes[:, 0], nodes[:, 1], triangles)
        shading = axes.tripcolor(half, speeds, cmap=colours, vmin=0, vmax=1, zorder=2, rasterized=True)
        shading.set_alpha(None)  # leave it to the colour map
    axes.triplot(*nodes.T, triangles, color=_INK, lw=0.15, alpha=0.5, zorder=2, rasterized=True)
    cells = np.round(nodes / (reach / 14))
    shown = np.unique(cells, axis=0, return_index=True)[1]
    shown, mirror = shown[speeds[shown] > 0.05], [1 if bounds.heading else -1, 1]
    arrows = velocities[shown] * (speeds[shown] ** 0.5 / np.linalg.norm(velocities[shown], axis=1))[:, None] * mirror
    axes.quiver(
        *(nodes[shown] * mirror).T, *arrows.T, angles="xy", scale_units="xy", scale=13 / reach, width=0.003, zorder=4
    )
    _heading(axes, opening, -reach) if bounds.heading else _opening(axes, opening)
    low, high = bounds.kinematic.required_support, bounds.static.required_support
    needs = f"Needs {max(low, 0):.1f} to {high:.1f} kPa" if high > 0 else "Stands unsupported"
    if np.isinf(high):
        needs = f"Needs {low:.1f} kPa or more, and none is shown to hold" if np.isfinite(low) else "No pressure holds"
    axes.set_title(f"{needs} ({bounds.triangles:,} triangles)", fontsize=10)
    figure.colorbar(shading, label="relative speed at collapse", shrink=0.6)
    return figure


def settlement(ground: Ground | None, opening: Opening, trough: Trough) -> Figure:
    """The surface's movements, over the cross-section."""
    figure = _Drawing(figsize=(6.4, 7), layout="constrained")
    above, below = figure.subplots(2, 1, height_ratios=(1, 1.3), sharex=True)
    x = np.linspace(-2, 2, 301) * float(max(opening.axis_depth, opening.width))
    moved = trough.movement(opening, x)
    above.plot(x, 1000 * moved.settlement, color=_BLOCK, label="settlement")
    above.plot(x, 1000 * moved.horizontal * np.sign(x), color=_WATER, ls="--", label="horizontal, towards the axis")
    above.set_ylabel("movement (mm)")
    above.invert_yaxis()
    above.legend(frameon=False, loc="lower left", fontsize=8)
    _ground(below, ground, x[0], x[-1], float(opening.cover + 1.3 * opening.height))
    _opening(below, opening)
    return figure


def _cross_section(axes: Axes, ground: Ground, opening: Opening, block: Block | None) -> None:
    bottom = float(opening.cover + 1.3 * opening.height)
    reach = max(1.1 * float(opening.width), 0.5 * bottom)
    _ground(axes, ground, -reach, reach, bottom)
    if block:
        _blocks(axes, block)
    _opening(axes, opening)


def _tops(ground: Ground) -> list[float]:
    return np.cumsum([0.0, *(float(layer.thickness) for layer in ground.layers[:-1])]).tolist()


def _ground(axes: Axes, ground: Ground | None, left: float, right: float, bottom: float) -> None:
    sky, pad = -0.06 * bottom, 0.015 * (right - left)
    axes.axhspan(0, bottom, color=_SOILS[0], lw=0)
    axes.axhline(0, color=_INK, lw=1.2, zorder=4)
    for index, (top, layer) in enumerate(zip(_tops(ground), ground.layers, strict=True) if ground else ()):
        if top < bottom:
            axes.axhspan(top, bottom, color=_SOILS[index % len(_SOILS)], lw=0)
            axes.axhline(top, color="#8a7a55", lw=0.6, zorder=3)
            axes.text(right - pad, top + pad / 2, layer.name[:30], ha="right", va="top", parse_math=False, zorder=6)
    if ground and ground.water and (table := float(ground.water.depth)) < bottom:
        axes.axhspan(table, bottom, color=_WATER, alpha=0.1, lw=0)
        axes.axhline(table, color=_WATER, ls="--", lw=1, zorder=3)
        axes.text(left + pad, table, "▼ water table", color=_WATER, va="bottom", fontsize=8, zorder=6)
        sky += min(table, 0)
    if ground and float(ground.surcharge) > 0:
        for x in np.linspace(left, right, 14)[1:-1]:
            axes.annotate("", (x, 0), (x, -0.045 * bottom), arrowprops={"arrowstyle": "->", "color": _INK, "lw": 0.7})
        axes.text(right - pad, -0.05 * bottom, f"surcharge {float(ground.surcharge):.4g} kPa", ha="right", va="bottom")
        sky = min(sky, -0.12 * bottom)
    axes.set(xlim=(left, right), ylim=(bottom, sky), aspect="equal", xlabel="distance (m)", ylabel="depth (m)")


def _wall(opening: Opening) -> Array:
    """The right half of the opening's outline, from the crown down."""
    depths = opening.axis_depth - opening.height / 2 * np.cos(np.linspace(0, np.pi, 91))
    return np.column_stack([np.pad(opening.half_width(depths), 1), np.pad(depths, 1, "edge")])


def _opening(axes: Axes, opening: Opening) -> None:
    wall = _wall(opening)
    axes.fill(*np.vstack([wall, wall[::-1] * [-1, 1]]).T, facecolor="white", edgecolor=_INK, lw=1.4, zorder=5)


def _heading(axes: Axes, opening: Opening, left: float) -> None:
    crown, invert = float(opening.cover), float(opening.cover + opening.height)
    axes.fill([left, 0, 0, left], [crown, crown, invert, invert], facecolor="white", edgecolor=_INK, lw=1, zorder=5)
    axes.hlines([crown, invert], left, max(-float(opening.unlined_length), left), color=_INK, lw=3, zorder=6)


def _blocks(axes: Axes, block: Block) -> None:
    for outline in block.outlines:
        axes.fill(*outline.T, facecolor=(_BLOCK, 0.45), edgecolor=_BLOCK, lw=1, zorder=4)
    axes.set_title(f"{block.mode.capitalize()}: needs {block.required_support:.1f} kPa (unsafe side)", fontsize=10)

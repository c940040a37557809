"""The long section of a drive: its ground and tunnel, over what was found at each station."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..._analysis.problem import Problem
from ..._checks.site import Array
from ..._output.chart import MOST_LABELS
from ..._output.picture import as_text
from .stations import Station

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SOILS = ("#eadfc8", "#cdb98f", "#e3d0c0", "#b9ab8f", "#d9dcc3", "#c7a98b")
WATER, INK, LEAST, LIMIT, WINDOW = "#1f6fb2", "#333333", "#c8452f", "#6a3d9a", "#3a9a5c"
DAMAGE = ("#3a9a5c", "#a4b83a", "#e6a817", "#d9622b", "#a3211a")  # by category
MARKED = 60  # with more stations than this, their markers would hide the lines


class Section(NamedTuple):
    """Depths at one station, at mean values. `level` is that of the surface, if the table gives it."""

    chainage: float
    level: float | None
    thicknesses: Mapping[str, float]
    water: float
    crown: float
    invert: float


class Lines(NamedTuple):
    """What is charted under the section. Where a station has no figure it is NaN."""

    chainages: Array
    label: str
    named: Mapping[str, Array]  # the conservative figure, the other bound, and what limits them
    window: tuple[Array, Array] | None
    marks: Mapping[str, Sequence[float]]  # chainages that need the reader's eye, by the reason
    settlement: Array | None = None  # in mm
    category: Array | None = None  # of a building's damage
    shares: Array | None = None  # of the drive's pf, in per cent


def section_at(station: Station, problem: Problem) -> Section:
    mean = next(iter(problem.cases.values())).site.mean
    opening, ground = mean.opening, mean.ground
    thicknesses = {layer.name: float(layer.thickness) for layer in ground.layers}
    water = float(ground.water.depth) if ground.water else math.nan
    return Section(
        station.chainage, station.level, thicknesses, water, float(opening.cover), float(opening.cover + opening.height)
    )


def long_section(sections: Sequence[Section], layers: Sequence[str], lines: Lines) -> Figure:
    from matplotlib.figure import Figure

    ground = sorted(sections, key=lambda section: section.chainage)
    panels: list[tuple[Callable[[Axes], None], float]] = (
        [(lambda axes: _ground(axes, ground, layers), 2.4)] if sections else []
    )
    panels.append((partial(_results, lines), 2.4))
    for draw, values in ((_settlement, lines.settlement), (_risk, lines.shares)):
        panels += [(partial(draw, lines), 1.3)] if values is not None and np.isfinite(values).any() else []
    heights = [height for _, height in panels]
    figure = Figure(figsize=(8, 0.6 + sum(heights)), layout="constrained")
    all_axes = figure.subplots(len(panels), 1, sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    all_axes[-1].set_xlabel("chainage (m)")
    for axes, (panel, _) in zip(all_axes, panels, strict=True):
        panel(axes)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=8)
        axes.margins(x=0.01)
    return figure


def _ground(axes: Axes, sections: Sequence[Section], layers: Sequence[str]) -> None:
    """Heights are levels if every station has one, and otherwise depths below the surface."""
    sections = (
        sections
        if len(sections) > 1
        else [sections[0]._replace(chainage=sections[0].chainage + way) for way in (-1, 1)]
    )
    levelled = all(section.level is not None for section in sections)
    x, surface = (
        [section.chainage for section in sections],
        np.array([section.level if levelled else 0.0 for section in sections], float),
    )
    water, crown, invert = (
        surface - [getattr(section, key) for section in sections] for key in ("water", "crown", "invert")
    )
    floor, top = invert.min() - 0.5 * (crown - invert).max(), surface
    for index, name in enumerate(layers):
        bottom = np.maximum(top - [section.thicknesses.get(name, 0.0) for section in sections], floor)
        axes.fill_between(
            x,
            top,
            bottom,
            facecolor=SOILS[index % len(SOILS)],
            edgecolor="#8a7a55",
            lw=0.5,
            label=as_text(name) if index < MOST_LABELS else None,
        )
        top = bottom
    if np.isfinite(water).any():
        axes.fill_between(x, water, surface, where=water > surface, interpolate=True, color=WATER, alpha=0.25, lw=0)
        axes.plot(x, water, color=WATER, ls="--", lw=1.2, label="water level")
    axes.plot(x, surface, color=INK, lw=1.2)
    axes.fill_between(x, crown, invert, facecolor="white", edgecolor=INK, alpha=0.75, lw=1.2, label="tunnel")
    axes.set(ylim=(floor, None), ylabel="level (m)" if levelled else "depth below the surface (m)")
    if not levelled:
        axes.yaxis.set_major_formatter(lambda height, _: f"{0.0 - height:g}".replace("-", "−"))


def _results(lines: Lines, axes: Axes) -> None:
    order = np.argsort(lines.chainages)
    x, marker = lines.chainages[order], "o" if len(order) <= MARKED else ""
    if lines.window:
        least, greatest = (end[order] for end in lines.window)
        axes.fill_between(x, least, greatest, where=least <= greatest, color=WINDOW, alpha=0.25, lw=0, label="window")
    styles: list[dict[str, Any]] = [
        {"color": LEAST},
        {"color": LEAST, "ls": ":", "mfc": "white"},
        {"color": LIMIT},
        {"color": INK},
    ]
    for (name, values), style in zip(lines.named.items(), styles, strict=False):
        if np.isfinite(values).any():
            axes.plot(x, values[order], marker=marker, ms=3, lw=1.2, label=name, **style)
    for row, ((reason, chainages), symbol) in enumerate(zip(lines.marks.items(), cycle("xv^sD*+p"), strict=False)):
        heights = [0.03 + 0.04 * row] * len(chainages)
        axes.plot(chainages, heights, symbol, color=INK, ms=4, transform=axes.get_xaxis_transform(), label=reason)
    axes.set_ylabel(as_text(lines.label))
    axes.grid(alpha=0.25)


def _settlement(lines: Lines, axes: Axes) -> None:
    assert lines.settlement is not None and lines.category is not None
    order = np.argsort(lines.chainages)
    axes.plot(
        lines.chainages[order], lines.settlement[order], color=INK, lw=1.2, marker="." if len(order) <= MARKED else ""
    )
    for category, colour in enumerate(DAMAGE):
        if (at := lines.category == category).any():
            label = f"building, damage category {category}"
            axes.plot(lines.chainages[at], lines.settlement[at], "s", color=colour, ms=5, label=label)
    axes.set(ylabel="settlement (mm)", ylim=(1.15 * np.nanmax(lines.settlement) or 1, 0))
    axes.grid(alpha=0.25)


def _risk(lines: Lines, axes: Axes) -> None:
    """Each bar spans the reach that is nearest to its station."""
    assert lines.shares is not None
    order = np.argsort(lines.chainages)[: np.isfinite(lines.chainages).sum()]
    x = lines.chainages[order]
    edges = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
    axes.bar(
        edges[:-1],
        np.nan_to_num(lines.shares[order]),
        np.diff(edges),
        align="edge",
        color=LEAST,
        alpha=0.6,
        ec="white",
        lw=0.5 * (len(x) <= MARKED),
    )
    axes.set_ylabel("share of the\ndrive's pf (%)")
    axes.grid(alpha=0.25)

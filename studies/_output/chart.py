"""What all charts share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

TARGET: dict[str, Any] = {"color": "#555555", "ls": "--", "lw": 1}
MOST_LABELS = 12
MOST_PANELS = 6


def new_chart(height: float = 3.6) -> tuple[Figure, Axes]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, height), layout="constrained")
    axes = figure.subplots()
    axes.grid(alpha=0.25)
    axes.set_axisbelow(True)
    return figure, axes


def legend(axes: Axes) -> None:
    if 1 < len(axes.get_legend_handles_labels()[0]) <= MOST_LABELS:
        axes.legend(fontsize=8)

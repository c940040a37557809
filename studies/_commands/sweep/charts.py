"""The chart of a sweep."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._output.chart import MOST_LABELS, MOST_PANELS, TARGET
from ..._output.picture import as_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def sweep(
    rows: Sequence[Mapping[str, Any]], labels: Mapping[str, str], panels: Mapping[str, str], target: float | None
) -> Figure:
    """A panel for each answer, with a line for each value of the second input. Both are labels by key."""
    from matplotlib import colormaps
    from matplotlib.figure import Figure

    varied = list(labels)
    shown, across = list(panels.items())[:MOST_PANELS], min(len(panels), 2)
    down = -(-len(shown) // across)
    figure = Figure(figsize=(3 + 3.4 * across, 3.6 * down), layout="constrained")
    settings = list(dict.fromkeys(row[varied[-1]] for row in rows)) if len(varied) > 1 else [None]
    for place, (key, label) in enumerate(shown, 1):
        axes = figure.add_subplot(down, across, place)
        for index, setting in enumerate(settings):
            line = sorted((row[varied[0]], row.get(key, np.nan)) for row in rows if setting in (None, row[varied[-1]]))
            named = setting is not None and index % -(-len(settings) // MOST_LABELS) == 0
            colour = colormaps["viridis"](0.85 * index / max(len(settings) - 1, 1))
            axes.plot(
                *np.transpose(line),
                "o-" if len(line) < 30 else "-",
                ms=3,
                color=colour,
                label=f"{setting:g}" if named else None,
            )
        if target:
            axes.axhline(target, **TARGET)
        axes.set(title=as_text(key.rpartition(".")[0]), xlabel=as_text(labels[varied[0]]), ylabel=label)
        axes.grid(alpha=0.25)
        if len(varied) > 1:
            axes.legend(title=as_text(labels[varied[1]]), fontsize=8, title_fontsize=8)
    return figure

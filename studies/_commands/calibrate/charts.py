"""Charts of a calibration."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..._output.chart import TARGET, legend, new_chart
from ..._output.picture import as_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def beta_against_factor(lines: Mapping[str, Sequence[tuple[float, float]]], target: float) -> Figure:
    figure, axes = new_chart()
    for name, points in lines.items():
        axes.plot(*np.transpose(points), label=as_text(name))
    axes.axhline(target, **TARGET, label="target")
    axes.set(xlabel="safety factor on strength, at mean values", ylabel="β")
    legend(axes)
    return figure


def achieved(rows: Mapping[str, tuple[float, float]], target: float) -> Figure:
    figure, axes = new_chart(min(1.4 + 0.22 * len(rows), 9))
    for betas, marker, label in zip(
        np.transpose(list(rows.values())), "ox", ("calibrated set", "Eurocode 7, M2"), strict=True
    ):
        axes.plot(betas, range(len(rows)), marker, label=label)
    axes.axvline(target, **TARGET, label="target")
    if len(rows) <= 36:
        axes.set_yticks(range(len(rows)), list(map(as_text, rows)), fontsize=7)
    axes.set_xlabel("β")
    axes.invert_yaxis()
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
    return figure

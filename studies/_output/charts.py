"""Charts of probabilities, designs and sweeps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from tunnelrisk.reliability import Estimate, pf_from_beta

from .picture import Picture, as_text
from .table import SYSTEM

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .._checks.support import Array
    from .._file.sections import Risk

TARGET: dict[str, Any] = {"color": "#555555", "ls": "--", "lw": 1}
MOST_LABELS = 12
MOST_PANELS = 6
LINEAR_RANGE = 5  # beside an early interval that reaches higher than this, the last would be too short to read
SHOWN_RANGE = 1e-6  # on a longer scale the intervals could not be seen


def _figure(height: float = 3.6) -> tuple[Figure, Axes]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, height), layout="constrained")
    axes = figure.subplots()
    axes.grid(alpha=0.25)
    axes.set_axisbelow(True)
    return figure, axes


def of_estimates(
    labelled: Mapping[str, Estimate], headline: Mapping[str, Estimate], target: float | None
) -> list[Picture]:
    """Intervals, importance and convergence, as far as the estimates have them."""
    ranked = {name: found.importance for name, found in headline.items() if found.importance}
    histories = {
        name: np.array(found.history) for name, found in labelled.items() if found.pf and len(found.history) > 1
    }
    floor = SHOWN_RANGE * max((found.pf for found in labelled.values()), default=0)
    spread = {name: found for name, found in labelled.items() if found.pf > floor}
    caption = "Each probability with its 95% interval" + ", but for those far smaller" * (len(spread) < len(labelled))
    return [
        *[Picture("intervals", caption, partial(_intervals, spread, target))] * bool(spread),
        *[Picture("importance", "Importance of the inputs at the likeliest failure", partial(_importance, ranked))]
        * bool(ranked),
        *[Picture("convergence", "Convergence, with the 95% interval", partial(_convergence, histories))]
        * bool(histories),
    ]


def _intervals(estimates: Mapping[str, Estimate], target: float | None) -> Figure:
    figure, axes = _figure(1.2 + 0.3 * len(estimates))
    for row, found in enumerate(estimates.values()):
        axes.plot(found.interval or [found.pf] * 2, [row, row], color="C0", lw=2.5)
        axes.plot(found.pf, row, "o", color="C0", ms=4, mfc="white")
    values = [found.pf for found in estimates.values()] + ([pf_from_beta(target)] if target else [])
    ends = [end for found in estimates.values() for end in found.interval or () if end > 0]
    limits = min([min(values) / 10, *(end / 2 for end in ends)]), max([10 * max(values), *(2 * end for end in ends)])
    if target:
        axes.axvline(pf_from_beta(target), **TARGET, label=f"target, β = {target:g}")
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1))
    axes.set_yticks(range(len(estimates)), list(map(as_text, estimates)))
    axes.set(xscale="log", xlim=(limits[0], min(limits[1], 1.2)), xlabel="probability of failure")
    axes.set_ylim(len(estimates) - 0.5, -0.5)
    return figure


def _importance(factors: Mapping[str, Mapping[str, float]]) -> Figure:
    names = list(dict.fromkeys(name for shares in factors.values() for name in shares))
    names = sorted(names, key=lambda name: -max(shares.get(name, 0) for shares in factors.values()))[:MOST_LABELS]
    figure, axes = _figure(1.1 + 0.28 * len(names) * len(factors) ** 0.5)
    for index, (check, shares) in enumerate(factors.items()):
        places = np.arange(len(names)) + 0.8 * (index + 0.5) / len(factors) - 0.4
        axes.barh(places, [100 * shares.get(name, 0) for name in names], 0.8 / len(factors), label=as_text(check))
    axes.set_yticks(range(len(names)), list(map(as_text, names)))
    axes.set_xlabel("importance (%)")
    axes.invert_yaxis()
    _legend(axes)
    return figure


def _convergence(histories: Mapping[str, Array]) -> Figure:
    from matplotlib.figure import Figure

    shown = list(histories.items())[:MOST_PANELS]
    figure = Figure(figsize=(6.4, 0.8 + 1.7 * len(shown)), layout="constrained")
    for place, (name, history) in enumerate(shown, 1):
        axes = figure.add_subplot(len(shown), 1, place)
        count, pf, low, high = history[history[:, 1] > 0].T
        axes.errorbar(count, pf, [pf - np.minimum(low, pf), np.maximum(high, pf) - pf], fmt="o-", ms=3, lw=1)
        axes.set(title=as_text(name), ylabel="probability")
        axes.set_xscale("log" if count.max() > 20 * count.min() else "linear")
        if high.max() > LINEAR_RANGE * pf[-1]:
            axes.set_yscale("log")
        else:
            axes.set_ylim(0, None)
            axes.ticklabel_format(axis="y", scilimits=(-3, 3))
        axes.grid(alpha=0.25)
    axes.set_xlabel("solves")
    return figure


def fragility(supports: Array, curves: Mapping[str, Array], target: float, designed: float | None) -> Figure:
    figure, axes = _figure(4)
    for name, pf in curves.items():
        axes.plot(supports, np.where(pf > 0, pf, np.nan), label=as_text(name), ls=":" if name == SYSTEM else "-")
    axes.axhline(pf_from_beta(target), **TARGET, label=f"target, β = {target:g}")
    if designed is not None:
        axes.plot(designed, pf_from_beta(target), "o", color="black", label=f"{designed:.1f} kPa")
    floor = max(
        min(pf[-1] for pf in curves.values()), max(pf[-1] for pf in curves.values()) / 3, pf_from_beta(target + 4)
    )
    axes.set(
        yscale="log",
        ylim=(min(floor, pf_from_beta(target) / 30), 1.5),
        xlabel="support (kPa)",
        ylabel="probability of collapse",
    )
    _legend(axes)
    return figure


def expected_cost(
    supports: Array, costs: Array, pf: Array, risk: Risk, cheapest: float, designed: float | None
) -> Figure:
    figure, axes = _figure()
    axes.plot(supports, costs, label="total", lw=2)
    axes.plot(supports, risk.support_cost * supports, label="support", lw=1)
    axes.plot(supports, risk.collapse_cost * pf, label="collapse × its probability", lw=1)
    axes.plot(cheapest, np.interp(cheapest, supports, costs), "o", color="black", label=f"least, at {cheapest:.1f} kPa")
    if designed is not None:
        axes.axvline(designed, **TARGET, label="support for the target")
    axes.set(ylim=(0, 1.5 * max(costs[-1], costs.min()) or 1), xlabel="support (kPa)", ylabel="expected cost")
    _legend(axes)
    return figure


def beta_against_factor(lines: Mapping[str, Sequence[tuple[float, float]]], target: float) -> Figure:
    figure, axes = _figure()
    for name, points in lines.items():
        axes.plot(*np.transpose(points), label=as_text(name))
    axes.axhline(target, **TARGET, label="target")
    axes.set(xlabel="safety factor on strength, at mean values", ylabel="β")
    _legend(axes)
    return figure


def achieved(rows: Mapping[str, tuple[float, float]], target: float) -> Figure:
    figure, axes = _figure(min(1.4 + 0.22 * len(rows), 9))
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


def _legend(axes: Axes) -> None:
    if 1 < len(axes.get_legend_handles_labels()[0]) <= MOST_LABELS:
        axes.legend(fontsize=8)

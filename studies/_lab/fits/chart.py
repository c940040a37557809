"""The tests, with the fitted envelope and its band."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from tunnelrisk.mechanisms import Envelope
from tunnelrisk.reliability import Correlation, Inputs

from .envelopes import Fitted, Stages
from .layer import LEAST_FOR_A_CORRELATION, Strength

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_CIRCLES = 200


def envelope(stages: Stages, strength: Strength, fits: Mapping[str, Fitted]) -> Figure:
    from matplotlib.figure import Figure

    scattered = len(strength.rows) > 2
    figure = Figure(figsize=(9.5 if scattered else 6.8, 4.2), layout="constrained")
    axes, *others = figure.subplots(1, 1 + scattered, width_ratios=(1.7, 1)[: 1 + scattered], squeeze=False)[0]
    stress = np.linspace(0, 1.05 * (stages.x + stages.circle * stages.y).max(initial=0) or 400, 120)
    turn = np.linspace(0, np.pi, 60)[:, None]
    x, y = (part[stages.circle][:MOST_CIRCLES] for part in (stages.x, stages.y))
    axes.plot(x + y * np.cos(turn), y * np.sin(turn), color="#555555", lw=0.6)
    if not stages.circle.all():
        axes.plot(
            stages.x[~stages.circle],
            stages.y[~stages.circle],
            "o",
            ms=3,
            color="#333333",
            label="stages",
            rasterized=len(stages.x) > 2000,
        )

    make = Envelope.power_law if "m" in strength.parameters else Envelope.mohr_coulomb
    measured = strength.pearson[0] if strength.pearson and len(strength.rows) >= LEAST_FOR_A_CORRELATION else 0.0
    rho = 1.0 if strength.in_step else measured
    pairs = [Correlation(("cohesion", "friction_angle"), spearman=rho)] if rho else []
    inputs = Inputs({key: found.variable for key, found in strength.parameters.items()}, pairs)
    if inputs.dimension:
        strengths = make(**inputs.sample(2000)).shear_strength(stress[:, None])
        axes.fill_between(
            stress, *np.nanpercentile(strengths, [5, 95], axis=1), alpha=0.2, lw=0, label="90% of samples"
        )
    axes.plot(stress, make(**inputs.means).shear_strength(stress), lw=2, label="the layer's mean envelope")
    for (name, fitted), style in zip(fits.items(), ("--", ":"), strict=False):
        axes.plot(
            stress, fitted.envelope.shear_strength(stress), style, lw=1.1, label=f"{name.replace('_', ' ')}, all stages"
        )
    axes.set(xlabel="effective normal stress (kPa)", ylabel="shear stress (kPa)", xlim=(0, None), ylim=(0, None))
    axes.set_aspect("equal" if stages.circle.any() else "auto")
    axes.legend(fontsize=8, loc="upper left")
    for side in others:
        side.plot(*np.transpose([list(values.values()) for _, values in strength.rows]), "o", ms=4)
        side.set(xlabel="c′ (kPa)", ylabel="φ′ (degrees)", title="By sample")
    return figure


def profile(strength: Strength) -> Figure:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5, 5), layout="constrained")
    axes = figure.subplots()
    depths = [sample.depth for sample, _ in strength.rows]
    ends = np.array([strength.top, max(depths)])
    start, gradient, factor = strength.parameters.values()
    line = start.mean + gradient.mean * (ends - ends[0])
    if factor.sd:
        low, high = np.percentile(Inputs({"factor": factor.variable}).sample(2000)["factor"], [5, 95])
        axes.fill_betweenx(ends, low * line, high * line, alpha=0.2, lw=0, label="90% of samples")
    axes.plot(line, ends, lw=2, label=f"the layer's line, from {strength.top:g} m")
    found = [values["undrained_strength"] for _, values in strength.rows]
    axes.plot(found, depths, "o", ms=4, color="#333333", label="samples", rasterized=len(found) > 2000)
    axes.set(xlabel="undrained strength (kPa)", ylabel="depth (m)", xlim=(0, None), ylim=(1.05 * max(depths), 0))
    axes.legend(fontsize=8, loc="upper right")
    return figure


def values(found: list[float], label: str) -> Figure:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.2), layout="constrained")
    axes = figure.subplots()
    axes.hist(found, bins=min(max(round(len(found) ** 0.5), 4), 40), edgecolor="white")
    axes.set(xlabel=label, ylabel="samples")
    return figure

"""A cheap stand-in for a margin: what it is fitted to, and its probability by sampling."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from .._base.normal import Array
from .._base.result import Finding, Surface
from .._evaluation.limit_state import LimitState
from .._evaluation.model import Model
from .._evaluation.workers import Workers
from .._inputs.joint import Inputs
from .._inputs.variable import Variable
from .._sampling.count import Count
from .._sampling.mixture import Mixture
from .._sampling.weighting import weighted_estimate
from .._search import design_points


def standing_in(model: Model, surface: Surface) -> Model:
    """A model of the surface, for the methods that need a cheap one."""
    inputs = Inputs({str(i): Variable("normal", mean=0, sd=1) for i in range(model.dimension)})
    state = LimitState(partial(_on_columns, surface), cost=2e-5)
    return Model(state, inputs, seed=model.seed, cov=min(model.cov, 0.02), budget=500_000, workers=Workers())


def _on_columns(surface: Surface, columns: Mapping[str, Array]) -> Array:
    return surface(np.column_stack(list(columns.values())))


def sampled(model: Model, surface: Surface) -> Finding | None:
    """The surface's own probability, or None if it has no limit within reach."""
    cheap = standing_in(model, surface)
    points = design_points.find(cheap)
    if not points:
        return None
    if points[0].beta < 1:
        cheap.cov /= 2
        found: Finding | None = Count(cheap).extend(cheap.left, cheap.cov)
    else:
        found = weighted_estimate(cheap, Mixture.around(points), cheap.cov, cheap.left)
    return replace(found, points=tuple(points), surface=surface) if found and 0 < found.pf < 1 else None


def training_set(model: Model) -> tuple[Array, Array]:
    """Every point solved so far and its modes' margins, with sure failures and successes brought within range."""
    u, modes = (np.vstack(part) for part in zip(*model.solved, strict=True))
    solved = ~np.isnan(modes).any(axis=1)
    u, modes = u[solved], modes[solved]
    finite = modes[np.isfinite(modes)]
    spread = max(float(np.ptp(finite)), float(np.abs(finite).max()), 1e-300) if len(finite) else 1.0
    return u, np.nan_to_num(modes, posinf=finite.max(initial=0) + spread, neginf=finite.min(initial=0) - spread)


def on_limit(surface: Surface, u: Array) -> tuple[Array, Array]:
    """Points moved by Newton's method onto the surface's limit, and its gradients there."""
    for _ in range(6):
        margins = surface(u).min(axis=1)
        gradients = (
            np.column_stack([surface(u + step).min(axis=1) - margins for step in 1e-4 * np.eye(u.shape[1])]) / 1e-4
        )
        slopes = np.maximum(np.linalg.norm(gradients, axis=1), 1e-300)
        u = u - (np.clip(margins / slopes, -1.5, 1.5) / slopes)[:, None] * gradients
    return u, gradients

"""What the response surfaces share: their probability by sampling, and their check against the true solver."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import stdtrit

from . import _design_points
from ._errors import NoAnswer
from ._inputs import Inputs
from ._limit_state import LimitState
from ._mixture import Mixture
from ._model import Model
from ._normal import Array, axes, beta_from_pf, directions, pf_from_beta
from ._result import Estimate
from ._variable import Variable
from ._workers import Workers

# Standard coordinates in rows, to margins with a column for each mode.
Surface = Callable[[Array], Array]

SCOUTING_RADIUS = 4.3
LARGEST_BIAS, LARGEST_ERROR = 0.05, 0.12  # in β


def standing_in(model: Model, surface: Surface) -> Model:
    """A model of the surface, for the methods that need a cheap one."""
    inputs = Inputs({str(i): Variable("normal", mean=0, sd=1) for i in range(model.dimension)})
    state = LimitState(partial(_on_columns, surface), cost=2e-5)
    return Model(state, inputs, seed=model.seed, cov=min(model.cov, 0.02), budget=500_000, workers=Workers())


def _on_columns(surface: Surface, columns: Mapping[str, Array]) -> Array:
    return surface(np.column_stack(list(columns.values())))


def sampled(model: Model, surface: Surface) -> Estimate | None:
    """The surface's own probability, or None if it has no limit within reach."""
    from ._methods import importance, monte_carlo

    cheap = standing_in(model, surface)
    points = _design_points.find(cheap)
    if not points:
        return None
    if points[0].beta < 1:
        cheap.cov /= 2
        found: Estimate | None = monte_carlo.run(cheap)
    else:
        found = importance.sample(cheap, Mixture.around(points), cheap.cov, cheap.left)
    return replace(found, _points=tuple(points), _surface=surface) if found and 0 < found.pf < 1 else None


def training_set(model: Model) -> tuple[Array, Array]:
    """Every point solved so far and its modes' margins, with sure failures and successes brought within range."""
    u, modes = (np.vstack(part) for part in zip(*model.solved, strict=True))
    solved = ~np.isnan(modes).any(axis=1)
    u, modes = u[solved], modes[solved]
    finite = modes[np.isfinite(modes)]
    spread = max(float(np.ptp(finite)), float(np.abs(finite).max()), 1e-300) if len(finite) else 1.0
    return u, np.nan_to_num(modes, posinf=finite.max(initial=0) + spread, neginf=finite.min(initial=0) - spread)


def scout(model: Model, radius: float, extra: int = 0) -> None:
    """Solve far out along each axis and in some other directions, where a hidden mode would show."""
    u = radius * np.vstack([axes(model.dimension), directions(model.rng("scout"), extra, model.dimension)])
    model.modes(u)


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


@dataclass(frozen=True)
class Check:
    """A surface's errors at fresh points near its limit, in units of β, and any failure that it misses outright."""

    errors: Array
    missed: Array

    @property
    def error(self) -> float:
        return math.sqrt(float(np.mean(self.errors**2)))

    @property
    def passed(self) -> bool:
        return abs(self.errors.mean()) <= LARGEST_BIAS and self.error <= LARGEST_ERROR and not len(self.missed)

    def refusal(self, model: Model, method: str) -> NoAnswer:
        cause = f"is off by {self.error:.2g} in β near the design point"
        if len(self.missed):
            cause = f"misses a failure{model.where(self.missed[0])}"
        other = "kriging with a larger max_evaluations" if model.limit_state.costly else "auto"
        return NoAnswer(f"the {method} response surface fails its check against the solver, as it {cause}: use {other}")


def check(model: Model, found: Estimate, count: int) -> Check:
    """Solve at fresh points on both sides of the limit, spread as the failures are."""
    surface = found._surface
    assert surface
    if found.beta + 0.3 > model.scouted:
        model.scouted = found.beta + 0.8
        scout(model, model.scouted)
    u, margins = training_set(model)
    suspects = u[
        (margins.min(axis=1) < 0)
        & (surface(u).min(axis=1) > 0)
        & (np.linalg.norm(u, axis=1) < max(found.beta + 1, SCOUTING_RADIUS + 0.1))
    ]
    missed = (
        suspects[np.linalg.norm(on_limit(surface, suspects)[0] - suspects, axis=1) > 1] if len(suspects) else suspects
    )

    rng = model.rng("validation")
    starts = found._failures[rng.choice(len(found._failures), count)]
    u, gradients = on_limit(surface, starts)
    slopes = np.maximum(np.linalg.norm(gradients, axis=1), 1e-300)
    u += (0.15 * (-1.0) ** np.arange(count) / slopes)[:, None] * gradients
    errors = (model.margins(u) - surface(u).min(axis=1)) / slopes
    return Check(np.clip(errors, -10, 10), missed)


def concluded(model: Model, method: str, found: Estimate, verdict: Check, built: str) -> Estimate:
    """The surface's estimate, with its interval widened by what the check leaves open; or a refusal."""
    if not verdict.passed:
        raise verdict.refusal(model, method)
    count = len(verdict.errors)
    doubt = stdtrit(count - 1, 0.975) * verdict.errors.std(ddof=1) / math.sqrt(count) + abs(verdict.errors.mean())
    assert found.interval
    low, high = (
        pf_from_beta(beta_from_pf(end) + way * doubt) for end, way in zip(found.interval, (1, -1), strict=True)
    )
    checked = (
        f"Sampled it, then checked it with {count} fresh solves at the limit: it is off by {verdict.error:.2g} in β."
    )
    return replace(
        found, method=method, interval=(low, high), validation_error=verdict.error, steps=(built, checked), history=()
    )

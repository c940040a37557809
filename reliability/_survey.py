"""A first look at a costly limit state, so that its solver can be prepared for the places that matter."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ._errors import InputError
from ._estimate import prepare
from ._inputs import Inputs
from ._limit_state import LimitState
from ._tangents import method
from ._tangents.surface import Tangents
from ._workers import Workers


@dataclass(frozen=True)
class Mode:
    """A way of failing: its design point's index, and the inputs there."""

    beta: float
    values: Mapping[str, float]


@dataclass(frozen=True)
class Survey:
    """The `modes` of the margin plus `capacity`, likeliest first. Nothing has checked them. It serves as a guide."""

    modes: tuple[Mode, ...]
    capacity: float
    _surface: Tangents = field(repr=False)


def survey(
    limit_state: LimitState,
    inputs: Inputs,
    *,
    beta: float | None = None,
    workers: Workers | None = None,
) -> Survey:
    """Find the modes of a limit state that has `nearby`: at its limit or, given `beta`, at that index's capacity."""
    if not (limit_state.nearby and inputs.dimension):
        raise InputError("a survey follows gradients: give the limit state `nearby`, and at least one random input")
    model = prepare(limit_state, inputs, seed=0, cov=0.5, max_evaluations=None, workers=workers)
    learner = method.learned(model, beta)
    modes = []
    for point in (lead.point for lead in learner.modes):
        values = inputs.from_standard(np.clip(point.beta, -method.VOUCHED, None) * point.direction[None])
        modes.append(Mode(point.beta, {name: float(column[0]) for name, column in values.items()}))
    return Survey(tuple(modes), learner.capacity, learner.surface)

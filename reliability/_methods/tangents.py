"""What is asked of a surface of tangents: where failure lies, and how likely it is."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from .._base.errors import NoAnswer
from .._base.normal import beta_from_pf, pf_from_beta
from .._base.result import DesignPoint, Finding, Stage, Status
from .._evaluation.model import Model
from .._sampling.rounds import resampled
from .._tangents.checking import Checked, checked
from .._tangents.learning import FIRST_ROUNDS, WINDOW, Learner

SAFEST = 7.0  # no design point beyond this index is followed
VOUCHED = 6.0  # the index that is then shown to be exceeded
WORST = -3.0  # the index that is vouched for where even a solve well beyond it fails
FORM_AGREES, MISSED = 0.25, 0.5  # in β


@contextmanager
def one_thread() -> Iterator[None]:
    """The products are small, and BLAS would round them by its number of threads."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        yield


@one_thread()
def learned(model: Model, beta: float | None) -> Learner:
    learner = Learner(model, beta)
    learner.start()
    return learner


@one_thread()
def run(model: Model) -> Finding:
    learner = learned(model, None)
    if learner.index > SAFEST and (remote := _beyond_reach(learner)):
        return remote
    history: list[Stage] = []
    found, passed = checked(learner, history)
    if learner.index > SAFEST or not found.pf():
        if remote := _beyond_reach(learner):
            return remote
        raise NoAnswer("failure is too rare to follow, yet not shown to be negligible: try another seed")
    if not len(found.errors) and found.pf() == 1 and not found.contradicted:
        low = pf_from_beta(WORST)
        warning = f"every solve failed, even the one where the tangents are safest: pf is above {low:.3f}"
        return Finding(1.0, (low, 1.0), "tangents", Status.ALL_FAILED, warnings=(warning,), surface=found.surface)
    failing = found.distances < 0
    low, high = found.interval
    warning = f"the surface is not as sure as was asked, so pf may be anywhere from {low:.2g} to {high:.2g}"
    return Finding(
        found.pf(),
        (low, high),
        "tangents",
        Status.CONVERGED if passed else Status.UNCONFIRMED if found.contradicted else Status.BUDGET_SPENT,
        validation_error=found.error,
        steps=_steps(learner, found),
        warnings=() if passed else (f"{warning}: try another seed, or raise max_evaluations",),
        history=tuple(history),
        points=tuple(lead.point for lead in learner.modes),
        failures=resampled(model.rng("kept"), found.pool.places.u[failing], found.pool.weights[failing]),
        surface=learner.surface.plus(),
    )


def compared_with_survey(model: Model, found: Finding) -> Finding:
    """Another method's estimate, flagged if this limit state's own survey found a likelier failure than it allows."""
    guided = Learner(model, None)
    if not guided.surface.own or not found.interval:
        return found
    guided.add([])
    if beta_from_pf(found.interval[1]) < guided.index + MISSED:
        return found
    warning = (
        f"the solver's gradients lead to a failure at β = {guided.index:.2f}, which {found.method} missed: use auto"
    )
    return replace(found, status=Status.UNCONFIRMED, warnings=(*found.warnings, warning))


def _beyond_reach(learner: Learner) -> Finding | None:
    """A smaller margin fails more often, so its probability is a ceiling. That takes knowing where modes can hide.

    None if those solves find failures within reach after all.
    """
    if learner.model.limit_state.worse is None:
        raise NoAnswer(
            f"no tangent leads to a failure within β = {SAFEST:g}, which shows no ceiling on pf: use kriging"
        )
    learner.aim(VOUCHED)
    learner.settle(FIRST_ROUNDS)
    found, _ = checked(learner, [])
    if learner.capacity > 0:
        learner.aim(None)
        learner.settle(FIRST_ROUNDS)
        return None
    ceiling = max(found.interval[1], pf_from_beta(VOUCHED))
    warning = (
        f"no failure lies within β = {SAFEST:g}. With a margin smaller by {-learner.capacity:.3g} it does fail, with "
        f"a probability of at most {ceiling:.2g}, so pf is below that"
    )
    steps = (_built(found), _check_in_words(found))
    surface = learner.surface.plus()
    return Finding(
        0.0, (0.0, ceiling), "tangents", Status.NO_FAILURES, steps=steps, warnings=(warning,), surface=surface
    )


def _steps(learner: Learner, found: Checked) -> tuple[str, ...]:
    modes = [lead.point for lead in learner.modes if lead.point.beta < max(learner.index, 0) + WINDOW]
    listed = "; ".join(f"β = {point.beta:.2f}, led by {_leader(learner, point)}" for point in modes)
    steps = [_built(found), f"Found {len(modes)} mode(s) of failure: {listed}.", _check_in_words(found)]
    if abs(beta_from_pf(found.pf()) - learner.index) > FORM_AGREES:
        cause = "the modes add up" if len(modes) > 1 else "the limit is not flat"
        steps.append(f"The first design point alone, as in FORM, would be out by over {FORM_AGREES} in β: {cause}.")
    origin = learner.surface.space.at(np.zeros((1, learner.model.dimension)))
    if not min(learner.surface.facets, key=lambda facet: facet(origin)[0]).is_like(learner.modes[0].facet):
        steps.append("Another mode governs at the mean, so FORM from there can miss the likeliest.")
    return tuple(steps)


def _built(found: Checked) -> str:
    own, borrowed = len(found.surface.own), len(found.surface.borrowed)
    lent = f", and {borrowed} lent by a like solver" * bool(borrowed)
    return f"The solver is too costly to sample, so a surface stands in: {own} of its tangent planes{lent}."


def _check_in_words(found: Checked) -> str:
    return f"Sampled it, then corrected it by {found.solves} fresh solves, which were {found.error:.2g} off in β."


def _leader(learner: Learner, point: DesignPoint) -> str:
    inputs = learner.model.inputs
    return list(inputs.variables)[int(np.abs(inputs.copula.inverse_root @ point.direction).argmax())]

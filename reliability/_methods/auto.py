"""The default: choose by the solver's cost and the rarity of failure, then check by a second method."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .. import _design_points
from .._mixture import Mixture
from .._model import BudgetSpent, Model
from .._normal import Array
from .._result import DesignPoint, Estimate, Status
from .._sampling import cov_of
from .._walk import walk
from . import form, importance, kriging, subset
from .monte_carlo import COUNTING_SECONDS, Count

CHECK_COV = 0.15
MOST_STRAYS = 20


def run(model: Model) -> Estimate:
    return _costly(model) if model.limit_state.costly else _cheap(model)


def _costly(model: Model) -> Estimate:
    if model.limit_state.nearby and model.dimension > kriging.MOST_INPUTS:
        return form.run(model)
    lead = walk(model) if model.limit_state.nearby else None
    found = kriging.run(model, lead.beta if lead else 0.0)
    found = replace(found, steps=("The solver is too costly to sample, so a response surface stands in.", *found.steps))
    if lead is None or not lead.settled or not found._points:
        return found
    step = f"FORM, on the solver's own gradients, gives β ≈ {lead.beta:.1f}"
    step += ", as it follows only the mode that governs at the mean" * (lead.beta > found._points[0].beta + 0.3)
    found = replace(found, steps=(*found.steps, f"{step}."))
    return _unconfirmed(found, form.run(model)) if found._points[0].beta > lead.beta + 0.3 else found


def _cheap(model: Model) -> Estimate:
    count = Count(model)
    counted = count.extend(min(model.affordable(0.1, 500, 20_000), max(model.left // 4, 1)), model.cov)
    if counted.status == Status.ALL_FAILED:
        return counted
    points: list[DesignPoint] = []
    with contextlib.suppress(BudgetSpent):
        points = _design_points.find(model)
        if counted.pf < 0.5:
            points = _design_points.with_those_behind(model, points, count.kept)
    needed = count.samples * (count.cov / model.cov) ** 2
    if needed <= min(model.affordable(1, 2000, 500_000), count.samples + model.left // 2):
        found = _by_counting(model, count, points)
    else:
        found = _by_weighting(model, count, points)
    points = list(found._points) or points
    return replace(found, steps=(f"Found {len(points)} design point(s).", *found.steps), _points=tuple(points))


def _by_counting(model: Model, count: Count, points: Sequence[DesignPoint]) -> Estimate:
    """Monte Carlo needs no assumption, so its answer stands whatever the second method says."""
    found, check = count.extend(count.samples + model.left, model.cov), None
    with contextlib.suppress(BudgetSpent):
        if points:
            check = importance.sample(model, Mixture.around(points), CHECK_COV, model.affordable(1, 1000, 20_000))
        check = check or subset.Replicates(model, model.left).extend(model.affordable(2, 4000, 50_000), CHECK_COV)
    steps = ["Failure is common enough to count by Monte Carlo."]
    if check:
        verdict = "agrees" if _agree(found, check) else "differs, but Monte Carlo assumes nothing"
        steps.append(f"The method '{check.method}' gives {check.pf:.3g}, which {verdict}.")
    return replace(found, steps=tuple(steps))


def _by_weighting(model: Model, count: Count, points: list[DesignPoint]) -> Estimate:
    """Importance sampling, led and checked by subset simulation, which needs no design point."""
    allowance = min(model.affordable(3, 8000, 400_000), model.left // 3)
    levels, check, weighted = subset.Replicates(model, allowance), None, None
    with contextlib.suppress(BudgetSpent):
        if allowance >= 2000:
            check = levels.extend(allowance, CHECK_COV)
        failures = np.vstack([levels.failures, count.kept])
        points = _design_points.with_those_behind(model, points, failures)
        if points or len(failures):
            limit = min(model.affordable(10, 20_000, 2_000_000), model.left // 2 if check else model.left)
            weighted = importance.sample(model, mixture(model, points, failures), model.cov, limit)
    settled = weighted and weighted.status == Status.CONVERGED
    if check and check.pf and not (weighted and settled and _agree(weighted, check)):
        check = levels.extend(levels.spent + model.left // 2, model.cov)

    candidates = [found for found in (weighted, check) if found and found.pf]
    if not candidates:
        return _nothing_found(model, count)
    best = min(candidates, key=cov_of)
    best = replace(best, _points=tuple(points), steps=(f"Failure is rare, so '{best.method}' is used.",))
    other = check if best.method == "importance" else weighted
    if other and _agree(best, other):
        return replace(best, steps=(*best.steps, f"The method '{other.method}' gives {other.pf:.3g}, which agrees."))
    if 1 / (best.pf * model.cov**2) < min(model.left, model.affordable(30, 0, 10**7)):
        step = "Two methods for rare failures did not agree, so Monte Carlo decides."
        return replace(count.extend(count.samples + model.left, model.cov), steps=(step,), _points=tuple(points))
    if check and levels.misled and check.pf < best.pf:  # which is no evidence either way
        warning = "most runs of subset simulation found no failure, so no second method confirms this answer"
        return replace(best, status=Status.UNCONFIRMED, warnings=(*best.warnings, warning))
    return _unconfirmed(best, other)


def mixture(model: Model, points: Sequence[DesignPoint], failures: Array) -> Mixture:
    """Centres at the design points, and among any failures that they leave unexplained."""
    strays = _design_points.unexplained(points, failures)
    if not len(strays):
        return Mixture.around(points)
    # In many dimensions one sample is mostly noise, and makes a poor centre.
    chosen = (
        model.rng("strays").permutation(strays)[:MOST_STRAYS] if model.dimension <= 8 else strays.mean(axis=0)[None]
    )
    if not points:
        return Mixture(chosen, np.full(len(chosen), 1 / len(chosen)))
    known, share = Mixture.around(points), float(np.clip(len(strays) / len(failures), 0.1, 0.7))
    shares = np.append((1 - share) * known.shares, np.full(len(chosen), share / len(chosen)))
    return Mixture(np.vstack([known.centres, chosen]), shares)


def _nothing_found(model: Model, count: Count) -> Estimate:
    """A search that finds no failure does not show that there is none. Only a count puts a limit on pf."""
    found = count.extend(count.samples + min(model.left, model.affordable(COUNTING_SECONDS, 0, 10**7)), model.cov)
    return replace(found, steps=("No method for rare failures gave an estimate, so Monte Carlo is used.",))


def _agree(first: Estimate, second: Estimate) -> bool:
    if not (first.pf and second.pf):
        return False
    return abs(math.log(first.pf / second.pf)) <= min(3 * math.hypot(cov_of(first), cov_of(second)), math.log(3))


def _unconfirmed(found: Estimate, other: Estimate | None) -> Estimate:
    """A method that misses a region of failure errs low, so the higher of two answers is given."""
    if other is None:
        warning = "no second method could check this answer: raise max_evaluations"
        status = found.status if found.status == Status.BUDGET_SPENT else Status.UNCONFIRMED
        return replace(found, status=status, warnings=(*found.warnings, warning))
    ends = [end for estimate in (found, other) for end in estimate.interval or (estimate.pf,)]
    warning = (
        f"'{found.method}' gives {found.pf:.3g} but '{other.method}' gives {other.pf:.3g}. The higher is reported, "
        "and the true value may be higher still: raise max_evaluations, or give each mode of failure its own check"
    )
    higher = found if found.pf >= other.pf else replace(other, steps=found.steps, _points=found._points)
    return replace(higher, status=Status.UNCONFIRMED, interval=(min(ends), max(ends)), warnings=(warning,))

"""What the samplers share: sizing their rounds, their intervals, and their verdict."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import betaincinv, stdtrit

from .._base.normal import Array
from .._base.result import Finding, Stage, Status
from .._evaluation.model import Model

KEPT_FAILURES = 1000
ROUND_VALUES = 2**20  # numbers drawn in one round, which bounds the memory in use

History = Sequence[Stage]


def next_round(model: Model, done: int, cov: float, wanted: float, limit: int) -> int:
    """How many more samples to draw, from the precision so far; zero when it is reached or `limit` is."""
    if cov <= wanted:
        return 0
    missing = done * min(1.05 * (cov / wanted) ** 2 - 1, 1e12)
    room = min(limit - done, model.left)
    model.planned = model.evaluations + int(min(missing, room))
    return int(min(max(min(missing, 3 * done), done / 20, 1), max(ROUND_VALUES // model.dimension, 1000), room))


def binomial_interval(failures: int, samples: int) -> tuple[float, float]:
    """Clopper and Pearson's exact 95% interval."""
    low = betaincinv(failures, samples - failures + 1, 0.025) if failures else 0.0
    high = betaincinv(failures + 1, samples - failures, 0.975) if failures < samples else 1.0
    return float(low), float(high)


def lognormal_interval(pf: float, cov: float, freedom: float = 1e9) -> tuple[float, float]:
    """A 95% interval for an estimate that is positive and skewed to the right."""
    factor = math.exp(min(float(stdtrit(freedom, 0.975)) * cov, 50))
    return pf / factor, min(pf * factor, 1.0)


def cov_of(estimate: Finding) -> float:
    """The coefficient of variation that an estimate's interval implies."""
    if not estimate.interval or estimate.interval[0] <= 0:
        return math.inf
    return math.log(estimate.interval[1] / estimate.interval[0]) / (2 * 1.96)


def resampled(rng: np.random.Generator, rows: Array, weights: Array) -> Array:
    """Equally likely rows from weighted ones."""
    return rows[rng.choice(len(rows), KEPT_FAILURES, p=weights / weights.sum())] if len(rows) else rows


def concluded(method: str, history: History, failures: Array, samples: int, *, precise: bool) -> Finding:
    """The estimate in the last row of a sampler's history."""
    _, pf, low, high = history[-1]
    status, warnings = Status.CONVERGED, []
    if pf == 0:
        status = Status.NO_FAILURES
        warnings = [
            f"no failure was found by the {method} method, and its {samples:,} samples of the inputs show only that pf "
            f"is below {high:.3g}: to show less, use monte-carlo and raise max_evaluations"
        ]
    elif pf == 1:
        status, warnings = Status.ALL_FAILED, [f"all {samples:,} samples failed: pf is above {low:.4g}"]
    elif not precise:
        status = Status.BUDGET_SPENT
        warnings = [
            f"the budget ran out short of the wanted precision, so pf may be anywhere from {low:.2g} to "
            f"{high:.2g}: raise max_evaluations"
        ]
    return Finding(pf, (low, high), method, status, warnings=tuple(warnings), history=tuple(history), failures=failures)

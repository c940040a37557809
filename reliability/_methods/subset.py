"""Subset simulation, with adaptive conditional sampling (Papaioannou, Betz, Zwirglmaier and Straub, 2015).

OpenTURNS' own miscounts a plateau, and its interval leaves out the correlation between levels. Here a level keeps
only the samples strictly below its threshold, and the interval comes from independent replicates.

A descent that finds no failure shows nothing, however deep it went: the margin may have led it away from one. Then
only the first levels count, as theirs are the only independent samples.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri, stdtrit

from .._base.normal import Array
from .._base.result import Finding, Stage, Status
from .._evaluation.model import Allowance, BudgetSpent, Model
from .._sampling.rounds import binomial_interval, concluded, lognormal_interval, resampled

CHAIN_LENGTH = 10  # so each level keeps a tenth
LEAST_REPLICATES = 8
FLOOR = 1e-16  # where a descent gives up
ACCEPTANCE = 0.44
LEVEL = Allowance(0.02, 250, 2000)  # samples on each level of one replicate


@dataclass(frozen=True)
class Descent:
    """One replicate: its last level's samples and margins, the probability of that level, and how many it took.

    `first_failures` is the number of failures in its first level, which is as large as its last.
    """

    u: Array
    margins: Array
    probability: float
    levels: int
    first_failures: int


def descend(model: Model, size: int, *, floor: float = FLOOR, to_failure: bool = True) -> Descent:
    """Descend through ever lower margins until failure is common, the margin is flat, or `floor` is passed."""
    rng = model.rng("subset")
    chains = max(size // CHAIN_LENGTH, 1)
    u = rng.standard_normal((chains * CHAIN_LENGTH, model.dimension))
    margins, probability, levels, spread = model.margins(u), 1.0, 1, 0.6
    first_failures = int((margins < 0).sum())
    while probability > floor:
        threshold = np.partition(margins, chains)[chains]
        below = np.flatnonzero(margins < threshold)
        if (to_failure and threshold <= 0) or not len(below):
            break
        probability, levels = probability * len(below) / len(u), levels + 1
        seeds = np.resize(rng.permutation(below), chains)
        states, values = [u[seeds]], [margins[seeds]]
        for step in range(1, CHAIN_LENGTH):
            proposed = math.sqrt(1 - spread**2) * states[-1] + spread * rng.standard_normal(states[-1].shape)
            found = model.margins(proposed)
            accepted = found < threshold
            states.append(np.where(accepted[:, None], proposed, states[-1]))
            values.append(np.where(accepted, found, values[-1]))
            spread = min(spread * math.exp((accepted.mean() - ACCEPTANCE) / math.sqrt(step)), 1.0)
        u, margins = np.vstack(states), np.concatenate(values)
    return Descent(u, margins, probability, levels, first_failures)


class Replicates:
    """Replicates that can be carried further."""

    def __init__(self, model: Model, limit: int) -> None:
        self.model = model
        self.size = max(min(model.affordable(LEVEL), limit // (8 * LEAST_REPLICATES)), 50)
        self.values: list[float] = []
        self.first_samples = self.first_failures = 0
        self.failures = np.empty((0, model.dimension))
        self.history: list[Stage] = []
        self.spent = 0

    @property
    def cov(self) -> float:
        if len(self.values) < 2 or not any(self.values):
            return math.inf
        return float(np.std(self.values, ddof=1) / np.mean(self.values) / math.sqrt(len(self.values)))

    @property
    def misled(self) -> bool:
        """Whether most replicates found no failure. The mean then hangs on a few, and may be far too low."""
        return 2 * self.values.count(0) >= len(self.values)

    def extend(self, limit: int, cov: float) -> Finding:
        """Replicate until the precision is `cov`, or about `limit` evaluations are spent."""
        while (count := len(self.values)) < LEAST_REPLICATES or (self.cov > cov and any(self.values)):
            each = self.spent / max(count, 1)
            if count >= 2 and each > min(limit - self.spent, self.model.left):
                break
            wanted = LEAST_REPLICATES if count < LEAST_REPLICATES else count * (self.cov / cov) ** 2
            self.model.planned = self.model.evaluations + int(min((wanted - count) * each, self.model.left))
            try:
                self._replicate()
            except BudgetSpent:
                if count < 2:
                    raise
                break
        precise = self.cov <= cov and len(self.values) >= LEAST_REPLICATES
        step = f"Averaged {len(self.values)} runs of subset simulation, of {self.size:,} samples a level."
        found = replace(
            concluded("subset", self.history, self.failures, self.first_samples, precise=precise), steps=(step,)
        )
        if found.pf and self.misled:
            warning = (
                f"only {np.count_nonzero(self.values)} of {len(self.values)} runs of subset simulation found a "
                f"failure, so pf may be as high as {self.history[-1].high:.2g}: use auto or monte-carlo"
            )
            return replace(found, status=Status.UNCONFIRMED, warnings=(warning,))
        return found

    def _replicate(self) -> None:
        before = self.model.evaluations
        last = descend(self.model, self.size)
        self.spent += self.model.evaluations - before
        failed = last.u[last.margins < 0]
        value = last.probability * len(failed) / len(last.u)
        if value:
            weights = [
                np.full(len(rows), total / max(len(rows), 1))
                for rows, total in ((self.failures, sum(self.values)), (failed, value))
            ]
            self.failures = resampled(
                self.model.rng("kept"), np.vstack([self.failures, failed]), np.concatenate(weights)
            )
        self.values.append(value)
        self.first_samples += len(last.u)
        self.first_failures += last.first_failures
        if len(self.values) > 1 or not value:
            self.history.append(Stage(self.model.evaluations, float(np.mean(self.values)), *self._interval()))
            self.model.tell("subset simulation", self.history[-1].pf)

    def _interval(self) -> tuple[float, float]:
        pf = float(np.mean(self.values))
        counted = binomial_interval(self.first_failures, self.first_samples)
        if pf in (0, 1):
            return counted
        low, high = lognormal_interval(pf, max(self.cov, 2 / self.spent), len(self.values) - 1)
        skewed = 1.0 if self.misled else _upper_limit(np.array(self.values))
        return low, max(high, min(skewed, counted[1]))


def _upper_limit(values: Array) -> float:
    """The 97.5% limit of a lognormal's mean, from separate limits for its logarithm's mean and variance.

    A replicate is a product over levels, so nearly lognormal. A few of them mostly lack the large values that
    carry the mean, and then their own scatter is too small as well.
    """
    logs = np.log(values[values > 0])
    freedom, variance = len(logs) - 1, logs.var(ddof=1)
    of_mean = stdtrit(freedom, 0.975) * math.sqrt(variance / len(logs))
    of_variance = variance / 2 * (freedom / chdtri(freedom, 0.975) - 1)
    return len(logs) / len(values) * math.exp(min(logs.mean() + variance / 2 + math.hypot(of_mean, of_variance), 0))


def run(model: Model) -> Finding:
    return Replicates(model, model.left).extend(model.left, model.cov)

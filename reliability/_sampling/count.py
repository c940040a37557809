"""A Monte Carlo count, in rounds, to a stated precision."""

import math

import numpy as np

from .._base.result import Finding, Stage
from .._evaluation.model import Allowance, Model
from .rounds import KEPT_FAILURES, binomial_interval, concluded, next_round

FIRST_ROUND = 2000
LAST_RESORT = Allowance(5, 0, 10**7)  # a count where another method found nothing: most such checks are safe


class Count:
    """A Monte Carlo count that can be carried further."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.samples = self.failures = 0
        self.kept = np.empty((0, model.dimension))
        self.history: list[Stage] = []

    @property
    def cov(self) -> float:
        return math.sqrt(1 / self.failures - 1 / self.samples) if self.failures else math.inf

    def extend(self, limit: int, cov: float) -> Finding:
        """Sample on until the precision is `cov`, or there are `limit` samples."""
        model = self.model
        size = next_round(model, self.samples, self.cov, cov, limit) if self.samples else min(FIRST_ROUND, limit)
        while size > 0:
            failed = model.failing(model.rng("monte-carlo").standard_normal((size, model.dimension)))
            self.samples, self.failures = self.samples + size, self.failures + len(failed)
            self.kept = np.vstack([self.kept, failed[: KEPT_FAILURES - len(self.kept)]])
            interval = binomial_interval(self.failures, self.samples)
            self.history.append(Stage(model.evaluations, self.failures / self.samples, *interval))
            model.tell("counting failures", self.failures / self.samples)
            size = next_round(model, self.samples, self.cov, cov, limit)
        return concluded("monte-carlo", self.history, self.kept, self.samples, precise=self.cov <= cov)

"""Crude Monte Carlo."""

from .._base.result import Finding
from .._evaluation.model import Model
from .._sampling.count import Count


def run(model: Model) -> Finding:
    return Count(model).extend(model.left, model.cov)

"""Importance sampling around one or several design points."""

from dataclasses import replace

from .._base.errors import NoAnswer
from .._base.result import Finding
from .._evaluation.model import Model
from .._sampling.mixture import Mixture
from .._sampling.weighting import weighted_estimate
from .._search import design_points


def run(model: Model) -> Finding:
    points = design_points.find(model)
    estimate = weighted_estimate(model, Mixture.around(points), model.cov, model.left) if points else None
    if estimate is None:
        raise NoAnswer("importance sampling found no design point with failures around it: use auto or subset")
    step = f"Sampled around {len(points)} design point(s)."
    return replace(estimate, steps=(step,), points=tuple(points))

"""A study at each point of a grid of its inputs."""

import itertools
import math
from collections.abc import Mapping, Sequence

from tunnelrisk.reliability import InputError

from .._file.overrides import require_distinct, with_means
from .._file.table import Fault
from .problem import Problem

MOST_POINTS = 10_000

Ranges = Mapping[str, Sequence[float]]


def grid(problem: Problem, ranges: Ranges, most: int = MOST_POINTS) -> list[tuple[dict[str, float], Problem]]:
    """Each combination of values, with its study. An input that has a distribution keeps it, and its mean moves."""
    count = math.prod(len(values) for values in ranges.values())
    if not 1 <= count <= most:
        raise InputError(
            f"{problem.source}: the grid has {count:,} points, but must have 1 to {most:,}: change its ranges"
        )
    try:
        require_distinct(problem.data, list(ranges))
        points = [dict(zip(ranges, map(float, values), strict=True)) for values in itertools.product(*ranges.values())]
        return [(point, problem.holding(with_means(problem.data, point))) for point in points]
    except Fault as fault:
        raise problem.refusal(fault) from None

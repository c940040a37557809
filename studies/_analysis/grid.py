"""A study at each point of a grid of its inputs."""

import itertools
import math
from collections.abc import Mapping, Sequence

from tunnelrisk.reliability import InputError

from .._file.overrides import locate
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
    keys = {}
    places: dict[str, tuple[object, str]] = {}
    for key in ranges:
        try:
            table, last = locate(dict(problem.data), key, create=False)
        except Fault as fault:
            raise problem.refusal(fault) from None
        random = isinstance(table.get(last), Mapping)
        keys[key], place = (f"{key}.mean", (table[last], "mean")) if random else (key, (table, last))
        if same := [other for other, (holder, name) in places.items() if holder is place[0] and name == place[1]]:
            raise problem.refusal(Fault(f"is the same input as {same[0]}: vary it once", key))
        places[key] = place
    points = [dict(zip(ranges, map(float, values), strict=True)) for values in itertools.product(*ranges.values())]
    return [
        (
            point,
            problem.changed({keys[key]: int(value) if value.is_integer() else value for key, value in point.items()}),
        )
        for point in points
    ]

"""A study at each point of a grid of its inputs."""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from tunnelrisk.reliability import InputError

from ._file.overrides import locate
from ._file.table import Fault
from ._study import Study

MOST_POINTS = 10_000

Ranges = Mapping[str, Sequence[float]]


def parse_values(text: str, option: str) -> list[float]:
    """From FIRST:LAST:COUNT, or a list with commas."""
    try:
        if ":" not in text:
            return [float(part) for part in text.split(",")]
        first, last, count = text.split(":")
        if 1 <= int(count) <= MOST_POINTS and math.isfinite(float(last) - float(first)):
            return [float(f"{value:.12g}") for value in np.linspace(float(first), float(last), int(count))]
    except ValueError:
        pass
    raise InputError(
        f"{option}: cannot read '{text}': write 10,20,40 or FIRST:LAST:COUNT, up to {MOST_POINTS:,} values"
    )


def grid(study: Study, ranges: Ranges, most: int = MOST_POINTS) -> list[tuple[dict[str, float], Study]]:
    """Each combination of values, with its study. An input that has a distribution keeps it, and its mean moves."""
    count = math.prod(len(values) for values in ranges.values())
    if not 1 <= count <= most:
        raise InputError(
            f"{study.source}: the grid has {count:,} points, but must have 1 to {most:,}: change its ranges"
        )
    keys = {}
    places: dict[str, tuple[object, str]] = {}
    for key in ranges:
        try:
            table, last = locate(dict(study._data), key, create=False)
        except Fault as fault:
            raise study._refusal(fault) from None
        random = isinstance(table.get(last), Mapping)
        keys[key], place = (f"{key}.mean", (table[last], "mean")) if random else (key, (table, last))
        if same := [other for other, (holder, name) in places.items() if holder is place[0] and name == place[1]]:
            raise study._refusal(Fault(f"is the same input as {same[0]}: vary it once", key))
        places[key] = place
    points = [dict(zip(ranges, map(float, values), strict=True)) for values in itertools.product(*ranges.values())]
    return [
        (point, study.changed({keys[key]: int(value) if value.is_integer() else value for key, value in point.items()}))
        for point in points
    ]

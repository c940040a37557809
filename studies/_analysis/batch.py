"""Many whole analyses, shared out and kept. One that has no answer loses no other."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from tunnelrisk.reliability import InputError, NoAnswer, Workers

Refusal = InputError | NoAnswer


def answers(
    tasks: Sequence[Callable[[], Any]], keys: Sequence[str], workers: Workers, *, name: str, cost: float
) -> list[Any | Refusal]:
    """What each task returns, which JSON must be able to hold, or its refusal. Tasks of one key are done once."""
    distinct = dict(zip(keys, tasks, strict=True))
    packed = workers.map([partial(_packed, task) for task in distinct.values()], name=name, keys=[*distinct], cost=cost)
    found = dict(zip(distinct, packed, strict=True))
    return [found[key] if isinstance(found[key], Refusal) else json.loads(found[key].tobytes()) for key in keys]


def _packed(task: Callable[[], Any]) -> np.ndarray | Refusal:
    """As the bytes that a checkpoint keeps. A refusal is not kept, as its cause may pass, such as a want of memory."""
    try:
        return np.frombuffer(json.dumps(task()).encode(), np.uint8)
    except (InputError, NoAnswer) as refusal:
        # Without the traceback, which would hold on to the task's samples.
        return (InputError if isinstance(refusal, InputError) else NoAnswer)(str(refusal))

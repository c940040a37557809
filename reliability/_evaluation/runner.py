"""Running tasks here, on several cores or on a cluster, and keeping their results."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from .._base.errors import InputError, NoAnswer
from .._base.interrupts import start_trackers
from .._base.normal import Array
from . import code
from .checkpoint import Checkpoint
from .cluster import Cluster

Task = Callable[[], Any]
WORTH_SHARING = 3.0  # seconds of declared work: starting processes takes about as long


@dataclass
class Runner:
    jobs: int | None
    cluster: Cluster | None
    checkpoint: Checkpoint | None
    progress: Callable[[str, int, int], None]
    reused: int = 0

    def finished(
        self, tasks: Sequence[Task], key: Callable[[int], bytes] | None, *, threads: bool, cost: float = math.inf
    ) -> Iterator[tuple[int, Array | BaseException]]:
        """Each task's index and result as it finishes. A task returns, not raises, its exception."""
        store = self.checkpoint if key else None
        keys = [key(index) for index in range(len(tasks))] if store and key else []
        pending = {}
        for index, task in enumerate(tasks):
            if store and (kept := store.get(keys[index])) is not None:
                self.reused += keys[index] not in store.added
                yield index, kept
            else:
                pending[index] = task
        for index, result in self._run(pending, threads, len(pending) * cost):
            if store and not isinstance(result, BaseException):
                store.put(keys[index], result)
            yield index, result

    def _run(self, tasks: dict[int, Task], threads: bool, seconds: float) -> Iterator[tuple[int, Any]]:
        worth_sharing = len(tasks) > 1 and seconds > WORTH_SHARING
        if worth_sharing and self.cluster:
            yield from self.cluster.run(tasks)
        elif worth_sharing and self.jobs != 1:
            yield from _on_cores(self.jobs, tasks, threads)
        else:
            yield from ((index, task()) for index, task in tasks.items())


def _numbered(index: int, task: Task, loaded: str) -> tuple[int, Any]:
    if loaded != code.LOADED:  # a new process loads what is on the disk now
        raise InputError("tunnelrisk's files have changed since this program started: start it again")
    return index, task()


def _on_cores(jobs: int | None, tasks: dict[int, Task], threads: bool) -> Iterator[tuple[int, Any]]:
    from concurrent.futures import BrokenExecutor

    import joblib

    if not threads:
        start_trackers()
    backend = {"backend": "threading"} if threads else {"backend": "loky", "inner_max_num_threads": 1}
    with joblib.parallel_config(**backend):
        parallel = joblib.Parallel(jobs or -1, return_as="generator_unordered", batch_size=1, max_nbytes=None)
    results = parallel(joblib.delayed(_numbered)(*item, code.LOADED) for item in tasks.items())
    try:
        while finished := next(results, None):  # `yield from` would close it before the filter below is in place
            yield finished
    except BrokenExecutor as error:
        raise NoAnswer("a worker process died, perhaps for want of memory: run again with fewer jobs") from error
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib's complaint that a refusal left tasks unfinished
            results.close()

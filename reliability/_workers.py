"""Where evaluations run."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from . import _code
from ._checkpoint import Checkpoint
from ._cluster import Cluster
from ._errors import InputError, NoAnswer
from ._interrupts import start_trackers
from ._normal import Array

Task = Callable[[], Any]


class Workers:
    """Runs blocks of evaluations, and keeps the finished ones. No result depends on these settings.

    jobs: blocks to run at once, through joblib; None for one on each core.
    scheduler: the address of a Dask scheduler, to use its cluster instead. Workers with other code are refused.
    checkpoint: a file in which to keep finished evaluations, so that the same analysis goes on from them.
    progress: called with a limit state's name, its evaluations done, and the number planned so far.

    Use it in a `with` block where there is a scheduler or a checkpoint, to close them.
    """

    def __init__(
        self,
        jobs: int | None = 1,
        *,
        scheduler: str | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        progress: Callable[[str, int, int], None] | None = None,
    ) -> None:
        if jobs is not None and jobs < 1:
            raise InputError(f"jobs is {jobs}: give 1 or more")
        self._jobs = jobs
        self._progress = progress or (lambda name, done, planned: None)
        with ExitStack() as opened:
            self._cluster = opened.enter_context(closing(Cluster(scheduler))) if scheduler else None
            self._checkpoint = opened.enter_context(closing(Checkpoint(Path(checkpoint)))) if checkpoint else None
            self._open = opened.pop_all()
        self.reused = 0
        """The number of blocks that came from earlier work in the checkpoint."""

    @property
    def cores(self) -> int:
        """How many of this machine's cores a task that is run alone may use."""
        return self._jobs or os.cpu_count() or 1

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()

    def map(self, tasks: Sequence[Task], *, name: str = "tasks", keys: Sequence[str] = ()) -> list[Any]:
        """The results of calling each task, in order. With a key for each, results that are arrays are checkpointed."""
        results = {}
        for index, result in self._kept_map(tasks, (lambda i: keys[i].encode()) if keys else None, threads=False):
            results[index] = result
            self._progress(name, len(results), len(tasks))
        return [results[index] for index in range(len(tasks))]

    def _kept_map(
        self, tasks: Sequence[Task], key: Callable[[int], bytes] | None, *, threads: bool
    ) -> Iterator[tuple[int, Array | BaseException]]:
        """Each task's index and result as it finishes. A task returns, not raises, its exception."""
        store = self._checkpoint if key else None
        keys = [key(index) for index in range(len(tasks))] if store and key else []
        pending = {}
        for index, task in enumerate(tasks):
            if store and (kept := store.get(keys[index])) is not None:
                self.reused += keys[index] not in store.added
                yield index, kept
            else:
                pending[index] = task
        for index, result in self._run(pending, threads):
            if store and not isinstance(result, BaseException):
                store.put(keys[index], result)
            yield index, result

    def _run(self, tasks: dict[int, Task], threads: bool) -> Iterator[tuple[int, Any]]:
        if len(tasks) > 1 and self._cluster:
            yield from self._cluster.run(tasks)
        elif len(tasks) > 1 and self._jobs != 1:
            yield from _on_cores(self._jobs, tasks, threads)
        else:
            yield from ((index, task()) for index, task in tasks.items())


def _numbered(index: int, task: Task, code: str) -> tuple[int, Any]:
    if code != _code.LOADED:  # a new process loads what is on the disk now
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
    results = parallel(joblib.delayed(_numbered)(*item, _code.LOADED) for item in tasks.items())
    try:
        while finished := next(results, None):  # `yield from` would close it before the filter below is in place
            yield finished
    except BrokenExecutor as error:
        raise NoAnswer("a worker process died, perhaps for want of memory: run again with fewer jobs") from error
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib's complaint that a refusal left tasks unfinished
            results.close()

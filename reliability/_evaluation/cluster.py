"""Running tasks on a Dask cluster, whose workers must have the same code as this process."""

import logging
import queue
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from typing import Any

from .._base.errors import InputError, NoAnswer
from . import code

ANSWER_SECONDS = 10
EMPTY_SECONDS = 30  # long enough for a worker to restart, or for a cluster that grows on demand to start one
POLL_SECONDS = 1.0


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError as error:
            raise InputError("a scheduler needs Dask: install tunnelrisk with its extra, tunnelrisk[dask]") from error
        try:
            self._client = Client(address, timeout=ANSWER_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: check the address, and start one") from error
        self.address, self._guard = address, _guard(code.identity())
        try:
            for fault, _ in self._client.run(self._guard, None).values():
                self._refuse(fault)
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                raise NoAnswer(f"a worker at {address} does not answer ({error}): check it, and run again") from error
            raise

    def close(self) -> None:
        self._client.close()

    def run(self, tasks: Mapping[int, Callable[[], Any]]) -> Iterator[tuple[int, Any]]:
        """Each task's index and result as it finishes."""
        import cloudpickle
        from distributed import KilledWorker

        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        try:
            # Each task carries its own data, so the scheduler can run it again if its worker dies.
            indices = {
                self._client.submit(self._guard, cloudpickle.dumps(task), pure=False): index
                for index, task in tasks.items()
            }
            for future in indices:
                future.add_done_callback(finished.put)
            for _ in indices:
                future = self._next(finished)
                fault, result = future.result()
                self._refuse(fault)
                yield indices[future], result
        except (KilledWorker, CancelledError, OSError) as error:
            raise NoAnswer(f"the cluster lost a task ({error}): check its workers, and run again") from error

    def _next(self, finished: queue.SimpleQueue[Any]) -> Any:
        """The next future to finish, for as long as there is a worker to finish it."""
        deadline = None
        while True:
            try:
                return finished.get(timeout=POLL_SECONDS)
            except queue.Empty:
                pass
            empty = f"the Dask cluster at {self.address} has no workers"
            if self._client.nthreads():
                deadline = None
            elif deadline is None:
                deadline = time.monotonic() + EMPTY_SECONDS
                logging.getLogger("tunnelrisk").warning(f"Waiting up to {EMPTY_SECONDS} s, as {empty}.")
            elif time.monotonic() > deadline:
                raise NoAnswer(f"{empty}: start some with `dask worker {self.address}`, or leave out the scheduler")

    def _refuse(self, fault: str | None) -> None:
        if fault:
            raise InputError(
                f"a worker of the Dask cluster at {self.address} {fault}: install the same tunnelrisk and libraries "
                "on every worker as here, and restart them"
            )


def _guard(ours: Mapping[str, str]) -> Callable[[bytes | None], tuple[str | None, Any]]:
    """A function that gives what is wrong with a worker, or else the result of a pickled task.

    Being local, it travels by value, so it runs where tunnelrisk is missing or older. Every task passes through it,
    as workers may join at any time.
    """
    module = code.__name__

    def guarded(task: bytes | None) -> tuple[str | None, Any]:
        import importlib
        import pickle
        import socket

        host = socket.gethostname()
        try:
            loaded = importlib.import_module(module)
            theirs = loaded.identity()
        except ImportError as error:
            return f"(on {host}) has no tunnelrisk, or another version of it ({error})", None
        for name, version in ours.items():
            if theirs.get(name) != version:
                return f"(on {host}) runs other code, {name} {theirs.get(name)} where this has {version}", None
        if task is None:
            return f"(on {host}) was started before its tunnelrisk was replaced" if loaded.replaced() else None, None
        return None, pickle.loads(task)()

    return guarded

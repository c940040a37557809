"""Ctrl-C around OpenTURNS, which has no safe place for it.

For the length of each call OpenTURNS installs a handler that throws a C++ exception. That comes out as a
`RuntimeError`, or aborts the process. In Python code that it calls, a `KeyboardInterrupt` is likewise turned or lost.

Merely to block the signal would send it to some other thread, where the throw always aborts. The command line, which
owns its process, blocks it in every thread. In any other program the long calls are shielded by `aside`.
"""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import wraps
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

THROWN = ("Interruption in ", "Exiting on SIGINT")  # from a call's wrapper, or quoted by C++ that caught it first


class _Deferral:
    """A handler that only notes the signal, unless it is open."""

    def __init__(self, handler: Any) -> None:
        self.handler, self.noted, self.open = handler, False, False

    def __call__(self, *_: object) -> None:
        self.noted = True
        if self.open:
            self.deliver()

    def deliver(self) -> None:
        if self.noted:
            self.noted = False
            self.handler(signal.SIGINT, None)


def _handler() -> Any:
    """Python's handler, in the one thread that runs it."""
    return signal.getsignal(signal.SIGINT) if threading.current_thread() is threading.main_thread() else None


@contextmanager
def recognised() -> Iterator[None]:
    """Turn OpenTURNS' error for a Ctrl-C back. Use it within any block that catches its errors."""
    try:
        yield
    except (RuntimeError, TypeError) as error:
        if any(words in str(error) for words in THROWN):
            raise KeyboardInterrupt from None
        raise


@contextmanager
def deferred() -> Iterator[None]:
    """A Ctrl-C in this block comes out at its end, as `KeyboardInterrupt`."""
    deferral = _Deferral(handler := _handler())
    if callable(handler):
        signal.signal(signal.SIGINT, deferral)
    try:
        with recognised():
            yield
    finally:
        if callable(handler):
            signal.signal(signal.SIGINT, handler)
            deferral.deliver()


@contextmanager
def allowed() -> Iterator[None]:
    """For long work that OpenTURNS calls back to. Its caller must carry a `KeyboardInterrupt` around OpenTURNS."""
    if not isinstance(deferral := _handler(), _Deferral):
        yield
        return
    signal.signal(signal.SIGINT, deferral)  # back from OpenTURNS, which replaced it without Python's knowing
    try:
        deferral.open = True
        deferral.deliver()
        yield
    finally:
        deferral.open = False


def aside(function: Callable[P, T]) -> Callable[P, T]:
    """Run long work in OpenTURNS on another thread, while the main one waits for the signal.

    Linux offers a signal to the main thread first, and one that is waited for meets no handler.
    """

    @wraps(function)
    def shielded(*args: P.args, **kwargs: P.kwargs) -> T:
        outcome: Future[T] = Future()
        waiting, caller = threading.Event(), threading.get_ident()

        def work() -> None:
            waiting.wait()
            try:
                outcome.set_result(function(*args, **kwargs))
            except BaseException as error:
                outcome.set_exception(error)
            # If a Ctrl-C has ended the wait already, this signal stays pending and stands in for it.
            signal.pthread_kill(caller, signal.SIGINT)

        with deferred():
            if sys.platform != "linux" or not callable(_handler()):
                return function(*args, **kwargs)
            if signal.SIGINT in signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT}):
                return function(*args, **kwargs)
            try:
                (thread := threading.Thread(target=work)).start()
                waiting.set()
                signal.sigwait({signal.SIGINT})
                thread.join()
            finally:
                signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
            return outcome.result()

    return shielded


def start_trackers() -> None:
    """Start the processes that clean up after worker processes, without unblocking SIGINT as that does."""
    if sys.platform == "win32":
        return
    import multiprocessing.resource_tracker

    from joblib.externals.loky.backend import resource_tracker

    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, ())
    try:
        multiprocessing.resource_tracker.ensure_running()
        resource_tracker.ensure_running()
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)

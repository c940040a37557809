"""Ctrl-C on the command line, which owns its process.

During each of its calls OpenTURNS installs a handler that throws a C++ exception in whichever thread gets the signal.
So every thread blocks SIGINT, and one waits for it and tells the main thread by another signal. Threads and worker
processes inherit the block from the thread that starts them, so this module is to be imported before NumPy.
"""

import importlib
import math
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

ECHO_SECONDS = 1.0  # a second signal so soon is the same press, passed on by a wrapper, and must not break the clean-up


class Watch:
    """Raises `KeyboardInterrupt` as Python's own handler does, and remembers having done so."""

    def __init__(self) -> None:
        self.pressed = -math.inf

    def __call__(self, *_: object) -> None:
        if time.monotonic() > self.pressed + ECHO_SECONDS:
            self.pressed = time.monotonic()
            raise KeyboardInterrupt

    def repeat(self) -> None:
        """Raise it again, as a library may lose it or turn it into another error."""
        if math.isfinite(self.pressed):
            raise KeyboardInterrupt


def raise_if_pressed() -> None:
    if isinstance(watch := signal.getsignal(signal.SIGINT), Watch):
        watch.repeat()


@contextmanager
def watched() -> Iterator[None]:
    """After a Ctrl-C this block ends in `KeyboardInterrupt`, whatever else has happened."""
    watch = Watch()
    with ExitStack() as restore:
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a job in the background ignores it
            restore.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, watch))
        if sys.platform != "win32" and _BLAS_BLOCKS and threading.active_count() == 1:
            restore.enter_context(_blocked())
            signal.signal(signal.SIGURG, _forward)
            threading.Thread(target=_relay, args=(threading.get_ident(),), name="Ctrl-C", daemon=True).start()
        try:
            yield
        finally:
            watch.repeat()


def _relay(main_thread: int) -> None:
    while signal.sigwait({signal.SIGINT}):
        signal.pthread_kill(main_thread, signal.SIGURG)


def _forward(*_: object) -> None:
    if callable(handler := signal.getsignal(signal.SIGINT)):
        handler(signal.SIGINT, None)


@contextmanager
def _blocked() -> Iterator[None]:
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


# NumPy and SciPy each start threads for OpenBLAS as they load.
_BLAS_BLOCKS = sys.platform != "win32" and "numpy" not in sys.modules
if _BLAS_BLOCKS:
    with _blocked():
        importlib.import_module("scipy.special")

"""Progress in a terminal, or in a log."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress
from rich.console import Console

from .terminal import literal

QUIET_SECONDS = 1.0
LOG_EVERY = 10.0


class _Progress(logging.Handler):
    """The stage and the present estimate come as log records; the count of solves, from the workers."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        columns = progress.TimeElapsedColumn(), progress.TextColumn("{task.description}", markup=False)
        self.line = progress.Progress(*columns, console=console, transient=True, redirect_stdout=False)
        self.task, self.console, self.start = self.line.add_task(""), console, time.monotonic()
        self.due = self.start + (QUIET_SECONDS if console.is_terminal else LOG_EVERY / 2)
        self.stage = ""

    def emit(self, record: logging.LogRecord) -> None:
        self.stage = record.getMessage()
        self._show(self.stage)

    def count(self, name: str, done: int, planned: int) -> None:
        self._show(f"{self.stage if self.stage.startswith(f'{name}:') else name} ({done:,} done)")

    def _show(self, text: str) -> None:
        if (now := time.monotonic()) < self.due:
            return
        if self.console.is_terminal:
            self.line.start()
            self.line.update(self.task, description=literal(text).plain)
        else:
            self.due = now + LOG_EVERY
            self.console.print(literal(f"{now - self.start:.0f} s: {text}"), soft_wrap=True)


@contextmanager
def progress_bar(console: Console) -> Iterator[Callable[[str, int, int], None]]:
    """Once work has gone on for a while, a line that says how it stands; in a log, such a line now and then."""
    shown, stages = _Progress(console), logging.getLogger("tunnelrisk.progress")
    stages.handlers, stages.propagate = [shown], False
    stages.setLevel(logging.DEBUG)
    try:
        yield shown.count
    finally:
        stages.handlers, stages.propagate = [], True
        stages.setLevel(logging.NOTSET)
        if shown.line.live.is_started:
            shown.line.stop()

"""Results and progress in a terminal. Users' text is never read as markup or as control codes."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import box, progress
from rich.console import Console
from rich.table import Table
from rich.text import Text

from .table import filled

if TYPE_CHECKING:
    from .._result import Result

QUIET_SECONDS = 1.0
LOG_EVERY = 10.0


def literal(text: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text), style=style)


def show(result: Result, console: Console) -> None:
    console.print(literal(result.title, "bold"))
    console.print(literal(result.verdict), end="\n\n")
    for table in filled(result._tables()):
        if table.in_terminal:
            console.print(literal(table.title, "bold"))
            grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
            for heading, spec in zip(table.columns, table.formats, strict=True):
                grid.add_column(literal(heading), justify="right" if spec else "left", overflow="fold")
            for row in table.texts:
                grid.add_row(*map(literal, row))
            console.print(grid, "")
    for warning in result.warnings:
        console.print(Text("Warning: ", "bold yellow") + literal(f"{warning}."))


@contextmanager
def progress_bar(console: Console) -> Iterator[Callable[[str, int, int], None]]:
    """A callback that shows a bar once work has gone on for a while, or in a log a line now and then."""
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    bar = progress.Progress(*columns, console=console, transient=True, redirect_stdout=False)
    task = bar.add_task("")
    due = time.monotonic() + (QUIET_SECONDS if console.is_terminal else LOG_EVERY / 2)

    def update(name: str, done: int, planned: int) -> None:
        nonlocal due
        if time.monotonic() < due:
            return
        if console.is_terminal:
            bar.start()
            bar.update(task, description=literal(name).plain, completed=done, total=planned)
        else:
            due = time.monotonic() + LOG_EVERY
            console.print(literal(f"{name}: {done:,} done, of {planned:,} planned so far"))

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()

"""What the results of all commands share."""

from __future__ import annotations

import io
import json
import math
import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from ._output import files
from ._output.inputs import input_tables
from ._output.picture import Picture
from ._output.table import Table, filled
from ._provenance import versions
from ._study import Study

FORMAT = 1


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(ABC):
    warnings: tuple[str, ...] = ()
    _studies: tuple[Study, ...] = field(default=(), compare=False)
    _options: Mapping[str, Any] = field(default_factory=dict)  # the command's own, that reproduce it

    _command: ClassVar[str]

    @property
    def title(self) -> str:
        return files.legible("; ".join(dict.fromkeys(study.title for study in self._studies)))

    @property
    @abstractmethod
    def verdict(self) -> str:
        """The answer, in a sentence or two."""

    @abstractmethod
    def _tables(self) -> list[Table]: ...

    @abstractmethod
    def _answers(self) -> dict[str, Any]:
        """The command's own JSON keys."""

    def _pictures(self) -> list[Picture]:
        return []

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. A figure that does not exist, or is infinite, is None."""
        whole = {
            "format": FORMAT,
            "command": self._command,
            "title": self.title,
            "verdict": self.verdict,
            **self._answers(),
            "warnings": self.warnings,
            "seed": self._studies[0]._document.analysis.seed if self._studies else None,
            "versions": versions(),
            "options": self._options,
        }
        if len(self._studies) == 1:
            whole["study"] = self._studies[0]._data
        elif self._studies:
            whole["studies"] = [study._data for study in self._studies]
        return _strict(whole)

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)

    def summary(self) -> str:
        """What the command prints."""
        from rich.console import Console

        from ._output.terminal import show

        show(self, Console(file=(text := io.StringIO()), width=120, force_jupyter=False, force_terminal=False))
        return files.legible("\n".join(line.rstrip() for line in text.getvalue().rstrip().splitlines()))

    def __repr__(self) -> str:
        return self.summary()

    def _extras(self) -> dict[str, str]:
        """Other text files to save, which the report also shows."""
        return {}

    def _sections(self) -> list[Table]:
        """Tables for the report, before the result's own."""
        return [table for study in self._studies[:1] for table in input_tables(study)]

    def to_html(self) -> str:
        """The report: one self-contained page."""
        from ._output.report import page

        return files.legible(page(self))

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the JSON, CSV tables, figures and, last, the report. Their names start with the command's."""
        stem = Path(folder) / self._command
        written = [files.write(Path(f"{stem}.json"), self.to_json())]
        for table in filled(self._tables()):
            written.append(files.write(Path(f"{stem}-{table.name}.csv"), files.as_csv(table)))
        for picture in self._pictures():
            written.append(files.write(Path(f"{stem}-{picture.name}.png"), picture.render("png")))
        written += [files.write(Path(f"{stem}-{name}"), text) for name, text in self._extras().items()]
        return [*written, files.write(Path(f"{stem}-report.html"), self.to_html())]


def _strict(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {_strict(str(key)): _strict(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _strict(value.tolist())
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, str):
        return files.legible(str(value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def distinct(*groups: Any) -> tuple[str, ...]:
    """The warnings of several groups, each once."""
    return tuple(dict.fromkeys(warning for group in groups for warning in group))

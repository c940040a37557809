"""What is shown of an answer, as plain text, tables and pictures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .picture import Picture
from .table import Table


@dataclass(frozen=True)
class Summary:
    """The part that a terminal shows, which takes no drawing."""

    title: str
    verdict: str
    tables: Sequence[Table]
    warnings: Sequence[str]


@dataclass(frozen=True)
class Record:
    """What it takes to get the same answer again."""

    command: str
    sources: Sequence[str]
    studies: Sequence[Mapping[str, Any]]
    seed: int | None
    options: Mapping[str, Any]
    versions: Mapping[str, str]


@dataclass(frozen=True)
class Page:
    """`drawings` are to scale, and `charts` are not. `texts` are further files, by the ends of their names."""

    summary: Summary
    inputs: Sequence[Table]
    drawings: Sequence[Picture]
    charts: Sequence[Picture]
    texts: Mapping[str, str]
    assumptions: Mapping[str, str]
    record: Record

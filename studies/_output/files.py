"""Writing files whole or not at all."""

import csv
import io
import os
import re
import secrets
from collections.abc import Iterable
from pathlib import Path

from tunnelrisk.reliability import InputError

from .page import Page
from .table import Table


def write(path: Path, content: str | bytes) -> Path:
    temporary = path.with_name(f".{secrets.token_hex(6)}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("wb") as file:
            file.write(legible(content).encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}): choose another place") from error
    finally:
        if temporary.exists():
            temporary.unlink()
    return path


def legible(text: str) -> str:
    """Python keeps the bytes of a name that is not UTF-8 as lone surrogates, which no encoding takes."""
    return re.sub(r"[\ud800-\udfff]", "\ufffd", text)


def as_csv(table: Table) -> str:
    """With a byte-order mark, without which Excel garbles anything but ASCII."""
    text = io.StringIO()
    csv.writer(text).writerows([_inert(cell) for cell in row] for row in (table.columns, *table.rows))
    return "\ufeff" + text.getvalue()


def _inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula, behind an apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@＝＋－＠]|[\t\r]", cell) else cell


def slugs(names: Iterable[str]) -> list[str]:
    """Users' names for things, made safe for file names and kept distinct, whatever the letter case."""
    plain = [re.sub(r"[^\w-]+", "-", name).strip("-")[:50].lower() for name in names]
    return plain if all(plain) and len(set(plain)) == len(plain) else [f"{n}-{slug}" for n, slug in enumerate(plain, 1)]


def save(page: Page, as_json: str, folder: Path) -> list[Path]:
    """The JSON first, and the report last. Their names start with the command's."""
    stem = folder / page.record.command
    from .report import html

    written = [write(Path(f"{stem}.json"), as_json)]
    written += [write(Path(f"{stem}-{table.name}.csv"), as_csv(table)) for table in page.summary.tables]
    for picture in (*page.drawings, *page.charts):
        written.append(write(Path(f"{stem}-{picture.name}.png"), picture.render("png")))
    written += [write(Path(f"{stem}-{name}"), text) for name, text in page.texts.items()]
    return [*written, write(Path(f"{stem}-report.html"), html(page))]

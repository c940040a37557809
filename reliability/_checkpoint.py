"""Finished evaluations on disk. SQLite's journal makes each write whole or absent, even under kill -9."""

import io
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ._errors import InputError
from ._normal import Array

FORMAT = 1


class Checkpoint:
    """Arrays by key. A key is a digest of everything that its array depends on, so none can go stale."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.added: set[bytes] = set()
        with self._guarded():
            path.parent.mkdir(parents=True, exist_ok=True)
            self._database = sqlite3.connect(path, isolation_level=None, timeout=60)
            if (found := self._database.execute("PRAGMA user_version").fetchone()[0]) > FORMAT:
                raise InputError(f"{path} has checkpoint format {found}: upgrade tunnelrisk, or use another folder")
            self._database.executescript(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
                "CREATE TABLE IF NOT EXISTS blocks (key BLOB PRIMARY KEY, npy BLOB NOT NULL);"
                f"PRAGMA user_version = {FORMAT};"
            )

    def get(self, key: bytes) -> Array | None:
        with self._guarded():
            row = self._database.execute("SELECT npy FROM blocks WHERE key = ?", (key,)).fetchone()
        return None if row is None else np.load(io.BytesIO(row[0]), allow_pickle=False)

    def put(self, key: bytes, values: Array) -> None:
        self.added.add(key)
        np.save(buffer := io.BytesIO(), values, allow_pickle=False)
        with self._guarded():
            self._database.execute("INSERT OR REPLACE INTO blocks VALUES (?, ?)", (key, buffer.getvalue()))

    def close(self) -> None:
        self._database.close()

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            raise InputError(
                f"{self.path} cannot serve as a checkpoint ({error}): move it away, or use another folder"
            ) from error

"""Which code gave a result."""

import hashlib
import platform
from functools import cache
from importlib import metadata
from pathlib import Path

import tunnelrisk.mechanisms
import tunnelrisk.reliability

_FOLDERS = [Path(file).parent for file in (tunnelrisk.mechanisms.__file__, tunnelrisk.reliability.__file__)]
_FOLDERS.append(Path(__file__).parents[1])
# Read now, as a process that outlives an upgrade goes on with the code that it has loaded.
_SOURCES = hashlib.sha256(
    b"".join(sorted(file.read_bytes() for folder in _FOLDERS for file in folder.rglob("*.py")))
).hexdigest()


@cache
def versions() -> dict[str, str]:
    packages = ("tunnelrisk", "openturns", "numpy", "scipy", "numba", "clarabel")
    return {name: metadata.version(name) for name in packages} | {"python": platform.python_version()}


@cache
def solver_digest() -> str:
    """A digest of all the code that a kept value could depend on. Corrected code then never reuses old values."""
    return hashlib.sha256(f"{_SOURCES} {versions()}".encode()).hexdigest()

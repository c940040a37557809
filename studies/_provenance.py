"""Which code gave a result."""

import hashlib
import platform
from functools import cache
from importlib import metadata
from pathlib import Path

import tunnelrisk.mechanisms


@cache
def versions() -> dict[str, str]:
    packages = ("tunnelrisk", "openturns", "numpy", "scipy", "numba", "clarabel")
    return {name: metadata.version(name) for name in packages} | {"python": platform.python_version()}


@cache
def solver_digest() -> str:
    """A digest of the code between an input and a margin. A corrected solver then never reuses old values."""
    here = Path(__file__).parent
    files = [*Path(tunnelrisk.mechanisms.__file__).parent.rglob("*.py"), *here.glob("_checks/*.py"), here / "_case.py"]
    return hashlib.sha256(b"".join(sorted(file.read_bytes() for file in files))).hexdigest()

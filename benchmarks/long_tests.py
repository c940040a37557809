"""The tests that are too slow to run on every change."""

import sys
from pathlib import Path

import pytest

if __name__ == "__main__":
    sys.exit(pytest.main(["-m", "long", str(Path(__file__).parent.parent / "tests")]))

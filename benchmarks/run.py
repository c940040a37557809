"""Run the benchmarks, or those named, each in its own process: `uv run --group benchmarks benchmarks/run.py`."""

import subprocess
import sys
from pathlib import Path

USUAL = ("end_to_end", "roof", "face", "parallel", "scaling", "sizes", "engine", "bounds", "verification", "long_tests")
# Run when named, or with `all`.
LONG = (
    "drive",
    "face_optimum",
    "block_table",
    "ordinary_ground",
    "subset_coverage",
    "bounds_3d",
    "face_3d",
    "experiments",
    "fields",
    "line_coverage",
    "ablation",
    "scale_coverage",
    "against_release",
    "groundwater",
    "support",
    "app",
)


def main():
    names = USUAL + LONG if sys.argv[1:] == ["all"] else sys.argv[1:] or USUAL
    if unknown := set(names) - {*USUAL, *LONG}:
        sys.exit(f"{', '.join(unknown)}: choose from all, {', '.join(USUAL + LONG)}")
    statuses = [subprocess.run([sys.executable, Path(__file__).with_name(f"{name}.py")]).returncode for name in names]
    sys.exit(any(statuses))


if __name__ == "__main__":
    main()

"""What the benchmarks share: timing, and a line of output for each ratio."""

import subprocess
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))  # the second methods serve as peers


def seconds(work, repeats=3):
    """The least time of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def report(what, figure, target, met, detail=""):
    print(f"{'met ' if met else 'MISS'}  {what:<66} {figure:>9}  target {target:<9} {detail}", flush=True)


def at_least(what, ratio, target, detail=""):
    report(what, f"{ratio:.3g}×" if ratio < 1000 else f"{ratio:,.0f}×", f"≥ {target:g}×", ratio >= target, detail)


def at_most(what, figure, target, unit, detail=""):
    report(
        what,
        f"{figure:.4g}{unit}" if figure > 999 else f"{figure:.3g}{unit}",
        f"≤ {target:g}{unit}",
        figure <= target,
        detail,
    )


def in_fresh_process(script):
    """The seconds that a script reports on its last line, and its peak memory in MB."""
    peak = "\nprint([l for l in open('/proc/self/status') if 'VmHWM' in l][0].split()[1])"
    done = subprocess.run([sys.executable, "-c", script + peak], capture_output=True, text=True, check=True)
    *_, elapsed, kilobytes = done.stdout.split()
    return float(elapsed), int(kilobytes) / 1024

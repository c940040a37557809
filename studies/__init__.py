"""Study files and the questions asked of them. Each command is one function here, which returns a result.

>>> from tunnelrisk import studies
>>> result = studies.run(studies.examples()["roof"])
>>> result.checks["roof"].pf  # doctest: +SKIP
"""

from . import _interrupts  # noqa: F401  It must come before NumPy.

# isort: split
from tunnelrisk.reliability import InputError, NoAnswer, Workers

from ._calibrate import calibrate
from ._calibrate_result import CalibrateResult
from ._checks.base import Solved
from ._design import design
from ._design_result import DesignResult
from ._fit import fit
from ._fit_result import FitResult
from ._reproduce import ReproduceResult, reproduce
from ._result import Result
from ._run import run
from ._run_result import RunResult
from ._solve import SolveResult, solve
from ._study import Study, examples, load
from ._sweep import SweepResult, sweep

__all__ = [
    "CalibrateResult",
    "DesignResult",
    "FitResult",
    "InputError",
    "NoAnswer",
    "ReproduceResult",
    "Result",
    "RunResult",
    "SolveResult",
    "Solved",
    "Study",
    "SweepResult",
    "Workers",
    "calibrate",
    "design",
    "examples",
    "fit",
    "load",
    "reproduce",
    "run",
    "solve",
    "sweep",
]

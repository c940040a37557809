"""Study files and the questions asked of them. Each command is one function here, which returns a result.

>>> from tunnelrisk import studies
>>> result = studies.run(studies.examples()["roof"])
>>> result.checks["roof"].pf  # doctest: +SKIP
"""

from tunnelrisk.reliability import InputError, NoAnswer, Workers

from ._calibrate import CalibrateResult, calibrate
from ._checks.base import Solved
from ._design import DesignResult, design
from ._fit import FitResult, fit
from ._reproduce import ReproduceResult, reproduce
from ._result import Result
from ._run import RunResult, run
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

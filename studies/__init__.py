"""Study files and the questions asked of them. Each command is one function here, which returns a result.

>>> from tunnelrisk import studies
>>> result = studies.run(studies.examples()["roof"])
>>> result.checks["roof"].pf  # doctest: +SKIP
"""

from tunnelrisk.reliability import InputError, NoAnswer, Workers

from ._checks.base import Solved
from ._reproduce import ReproduceResult, reproduce
from ._result import Result
from ._run import RunResult, run
from ._solve import SolveResult, solve
from ._study import Study, examples, load

__all__ = [
    "InputError",
    "NoAnswer",
    "ReproduceResult",
    "Result",
    "RunResult",
    "SolveResult",
    "Solved",
    "Study",
    "Workers",
    "examples",
    "load",
    "reproduce",
    "run",
    "solve",
]

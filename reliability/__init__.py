"""Random variables and estimators of failure probability, for any limit state. Knows no tunnel."""

from ._errors import InputError, NoAnswer
from ._estimate import METHODS, critical_values, estimate
from ._fragility import Fragility, fragility
from ._inputs import Correlation, Inputs
from ._limit_state import LimitState
from ._normal import beta_from_pf, pf_from_beta
from ._result import Estimate, Status
from ._sensitivity import SobolIndex, sobol_indices
from ._survey import Mode, Survey, survey
from ._system import Part, SystemEstimate, any_failure
from ._variable import Variable
from ._workers import Workers

__all__ = [
    "METHODS",
    "Correlation",
    "Estimate",
    "Fragility",
    "InputError",
    "Inputs",
    "LimitState",
    "Mode",
    "NoAnswer",
    "Part",
    "SobolIndex",
    "Status",
    "Survey",
    "SystemEstimate",
    "Variable",
    "Workers",
    "any_failure",
    "beta_from_pf",
    "critical_values",
    "estimate",
    "fragility",
    "pf_from_beta",
    "sobol_indices",
    "survey",
]

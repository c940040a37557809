"""The function behind `run`."""

from __future__ import annotations

from tunnelrisk.reliability import Workers, sobol_indices

from ..._analysis.probabilities import probabilities
from ..._analysis.study import Source, problem_of
from .result import RunResult


def run(
    study: Source,
    *,
    method: str | None = None,
    seed: int | None = None,
    sobol: bool = False,
    workers: Workers | None = None,
) -> RunResult:
    """The probability of failure of each check, and of any collapse. `method` and `seed` override the study's."""
    problem, workers = problem_of(study, method=method, seed=seed), workers or Workers(None)
    found, indices = probabilities(problem, workers), {}
    for name, case in problem.cases.items() if sobol else ():
        with case.named():
            state = found.parts[name][0].limit_state
            indices[name] = sobol_indices(state, case.inputs, seed=problem.settings.seed, workers=workers)
    return RunResult(
        checks=found.checks,
        low=found.low,
        sobol=indices,
        system=found.system,
        system_low=found.system_low,
        warnings=found.warnings,
        _cores=workers.cores,
        _problems=(problem,),
        _options={"sobol": sobol},
    )

"""`run`: how likely is failure?"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from tunnelrisk.reliability import (
    Estimate,
    LimitState,
    Part,
    SystemEstimate,
    Workers,
    any_failure,
    estimate,
    sobol_indices,
)

from ._case import Case
from ._checks.support import SupportCheck, blow_out
from ._result import distinct
from ._run_result import RunResult
from ._solve import naming
from ._study import Source, Study, load


def run(
    study: Source,
    *,
    method: str | None = None,
    seed: int | None = None,
    sobol: bool = False,
    workers: Workers | None = None,
) -> RunResult:
    """The probability of failure of each check, and of any collapse. `method` and `seed` override the study's."""
    study = with_analysis(study, method=method, seed=seed)
    workers = workers or Workers(None)
    parts: dict[str, list[Part]] = {}
    warnings, indices = list(study.warnings), {}
    for case in study._cases():
        with naming(case):
            states = case.check.limit_states(case, workers)
            parts[case.name] = [Part(state, case.inputs, estimated(case, state, workers)) for state in states]
            if sobol:
                indices[case.name] = sobol_indices(
                    states[0], case.inputs, seed=study._document.analysis.seed, workers=workers
                )
        warnings += [f"{part.limit_state.name}: {text}" for part in parts[case.name] for text in part.estimate.warnings]
        if isinstance(case.check, SupportCheck) and case.support_name:
            warnings += blow_out(case, case.means[case.support_name])
    collapse = {name: bounds for name, bounds in parts.items() if study._document.checks[name].collapse}
    system = joined(study, {name: bounds[0] for name, bounds in collapse.items()}, workers)
    bracketed = any(len(bounds) > 1 for bounds in collapse.values())
    return RunResult(
        checks={name: bounds[0].estimate for name, bounds in parts.items()},
        low={name: bounds[1].estimate for name, bounds in parts.items() if len(bounds) > 1},
        sobol=indices,
        system=system,
        system_low=joined(study, {name: bounds[-1] for name, bounds in collapse.items() if bracketed}, workers),
        warnings=distinct(warnings, system.warnings if system else ()),
        _studies=(study,),
        _options={"sobol": sobol},
    )


def with_analysis(study: Source, **settings: Any) -> Study:
    """A study with those keys of `[analysis]` changed that are not None."""
    return load(study, {f"analysis.{key}": value for key, value in settings.items() if value is not None})


def estimated(case: Case, state: LimitState, workers: Workers, *, seed_offset: int = 0) -> Estimate:
    """A limit state's estimate, by the study's settings."""
    analysis = case.study._document.analysis
    settings = analysis.settings | {"seed": analysis.seed + seed_offset}
    return estimate(state, case.inputs, method=analysis.method, workers=workers, **settings)


def joined(study: Study, parts: Mapping[str, Part], workers: Workers) -> SystemEstimate | None:
    return any_failure(parts, study.inputs, seed=study._document.analysis.seed, workers=workers) if parts else None

"""`run`: how likely is failure?"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tunnelrisk.reliability import (
    Estimate,
    LimitState,
    Part,
    Status,
    SystemEstimate,
    Workers,
    any_failure,
    estimate,
    sobol_indices,
)

from ._case import Case
from ._checks.support import SupportCheck, blow_out
from ._narrowing import Narrowing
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
    cases = {case.name: case for case in study._cases()}
    parts = {name: _bounds(case, workers) for name, case in cases.items()}
    system, system_low = _systems(study, parts, workers)
    narrowing = Narrowing(study, study._document.analysis.target)
    while finer := narrowing.next(cases, {name: parts[name][0].limit_state for name in parts}, system, system_low):
        cases |= finer
        parts |= {name: _bounds(case, workers) for name, case in finer.items()}
        system, system_low = _systems(study, parts, workers)
    warnings, indices = [*study.warnings, *narrowing.warnings], {}
    for name, case in cases.items():
        if sobol:
            with naming(case):
                state, seed = parts[name][0].limit_state, study._document.analysis.seed
                indices[name] = sobol_indices(state, case.inputs, seed=seed, workers=workers)
        warnings += [f"{part.limit_state.name}: {text}" for part in parts[name] for text in part.estimate.warnings]
        if isinstance(case.check, SupportCheck) and case.support_name:
            warnings += blow_out(case, case.means[case.support_name])
    return RunResult(
        checks={name: bounds[0].estimate for name, bounds in parts.items()},
        low={name: bounds[1].estimate for name, bounds in parts.items() if len(bounds) > 1},
        sobol=indices,
        system=system,
        system_low=system_low,
        warnings=distinct(warnings, system.warnings if system else ()),
        _cores=workers.cores,
        _studies=(study,),
        _options={"sobol": sobol},
    )


def _bounds(case: Case, workers: Workers) -> list[Part]:
    """A check's estimate, and that of its other bound, which the first one guides."""
    parts: list[Part] = []
    with naming(case):
        for state in case.check.limit_states(case, workers):
            guided = replace(state, guide=_guide(parts[0])) if parts else state
            parts.append(Part(guided, case.inputs, estimated(case, guided, workers)))
    return [replace(parts[0], estimate=_beside(parts[0].estimate, parts[-1].estimate)), *parts[1:]]


def _guide(part: Part) -> Any:
    """Other methods leave no tangents, so the next bound follows what this one did."""
    return part.estimate if part.estimate.method == "tangents" else part.limit_state.guide


def _systems(study: Study, parts: Mapping[str, list[Part]], workers: Workers) -> list[SystemEstimate | None]:
    """Any collapse by the safe-side bounds and, if there are such, by the others."""
    collapse = {name: bounds for name, bounds in parts.items() if study._document.checks[name].collapse}
    bracketed = any(len(bounds) > 1 for bounds in collapse.values())
    high = {name: bounds[0] for name, bounds in collapse.items()}
    low = {name: bounds[-1] for name, bounds in collapse.items() if bracketed}
    return [joined(study, high, workers), joined(study, low, workers)]


def _beside(high: Estimate, low: Estimate) -> Estimate:
    """The safe-side estimate, unless the other bound shows that it has missed failures."""
    if (low.interval or (low.pf,))[0] <= (high.interval or (high.pf,))[-1]:
        return high
    warning = (
        f"this bound gave {high.pf:.3g}, below the unsafe-side one, so its method has missed failures. That one's "
        "figure is given, and the truth may be higher: try auto, or another seed"
    )
    return replace(low, status=Status.UNCONFIRMED, warnings=(*high.warnings, warning))


def with_analysis(study: Source, **settings: Any) -> Study:
    """A study with those keys of `[analysis]` changed that are not None."""
    return load(study, {f"analysis.{key}": value for key, value in settings.items() if value is not None})


def estimated(case: Case, state: LimitState, workers: Workers, *, seed_offset: int = 0) -> Estimate:
    """A limit state's estimate, by the study's settings."""
    analysis = case.study._document.analysis
    settings = analysis.settings | {"seed": analysis.seed + seed_offset}
    return estimate(state, case.inputs, method=analysis.method, workers=workers, **settings)


def joined(study: Study, parts: Mapping[str, Part], workers: Workers) -> SystemEstimate | None:
    return series(study, parts, workers) if parts else None


def series(study: Study, parts: Mapping[str, Part], workers: Workers) -> SystemEstimate:
    """A block that found no failure adds no doubt where a static bound covers it."""
    document, counted = study._document, dict(parts)
    for name, part in parts.items():
        if not part.estimate.pf and document.checks[name].is_within(document):
            counted[name] = replace(part, estimate=replace(part.estimate, interval=(0.0, 0.0)))
    return any_failure(counted, study.inputs, seed=document.analysis.seed, workers=workers)

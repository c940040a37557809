"""Made-up ordinary studies through `solve` and `design`, and some designs against plain importance sampling.

    benchmarks/ordinary_ground.py [solve] [design] [sampling] [solve_3d] [sampling_3d]

The seeds below 1,000 are those that the solvers were developed on. These start past them.
"""

import itertools
import math
import resource
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from common import at_most, report
from ordinary import ordinary_study, plain_study, scattered

from tunnelrisk import studies
from tunnelrisk.reliability import Workers, beta_from_pf, survey
from tunnelrisk.studies._analysis.study import problem_of
from tunnelrisk.studies._checks.support import limit_state

FIRST_SEED, SOLVES, DESIGNS = 2000, 300, 40
FIRST_SAMPLED, SAMPLED = 1000, 10
SAMPLES, WIDE_SHARE, WIDE_SD = 500, 0.2, 1.6
FIRST_3D, SOLVES_3D, SAMPLES_3D = 3000, 60, 120
IN_3D = {"checks.ground.mechanism": "face-3d-fe"}


def each(command, seeds, work, clock=time.perf_counter):
    """The seconds that each study took, and how many had an answer."""
    times, answered = [], 0
    for seed in seeds:
        start = clock()
        try:
            good, text = work(ordinary_study(seed))
        except studies.NoAnswer as refusal:
            good, text = False, str(refusal)
        times.append(clock() - start)
        answered += good
        if times[-1] > 10 or not good:
            print(f"      {seed}: {times[-1]:.0f} s, {text}{'' if good else '  NO ANSWER'}", flush=True)
    report(f"`{command}` on ordinary ground", f"{answered}", f"= {len(times)}", answered == len(times))
    return times


def solve(seeds=range(FIRST_SEED, FIRST_SEED + SOLVES), changes=None, gap=0.05, longest=60, jobs=2):
    """With one job the time is the processor's, which other work on the machine leaves alone."""
    gaps = []

    def work(study):
        found = studies.solve(studies.load(study, changes), workers=Workers(jobs)).checks["ground"]
        low, high = found.required_support_low, found.required_support
        gaps.extend([found.details["gap"]] * (0 < high < math.inf))
        text = f"{low:.1f} to {high:.1f} kPa on {found.details['triangles']:,} cells, gap {found.details['gap']:.0%}"
        return low <= high + 0.01 and math.isinf(low) == math.isinf(high), text

    times = each("solve", seeds, work, time.process_time if jobs == 1 else time.perf_counter)
    wide = f"{sum(each > gap for each in gaps)} of {len(gaps)} gaps over {gap:.0%}, the widest {max(gaps):.1%}"
    at_most("Its longest time", max(times), longest, " s", f"median {statistics.median(times):.1f} s; {wide}")


def solve_3d():
    studies.solve(
        studies.load(studies.examples()["face-fe"], {"checks": {"face": {"mechanism": "face-3d-fe"}}})
    )  # compiles
    solve(range(FIRST_3D, FIRST_3D + SOLVES_3D), IN_3D, gap=0.15, longest=180, jobs=1)
    at_most("Its memory", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, 4000, " MB")


def design():
    def work(study):
        found = studies.design(study)
        statuses = ", ".join(one.status for one in found.estimates.values())
        # That no support will do is an answer only if the kinematic bound shows it.
        good = found.support is not None or found.support_low is None
        window = found.window or (found.best and f"no window, best β = {found.best.beta:.2f}") or ""
        return good, f"{found.support_low} to {found.support} kPa {statuses} {window}"

    times = each("design", range(FIRST_SEED, FIRST_SEED + DESIGNS), work)
    at_most("Its median time", statistics.median(times), 30, " s")
    at_most("Its longest", max(times), 180, " s")
    at_most("Its memory", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, 1500, " MB")


def sampled_beta(study, support, rng, samples):
    """The index of the static solver that the design used, on the same meshes.

    It shares only its centres with the surface, and a wide normal covers for them.
    """
    [case] = problem_of(study).cases.values()
    solver = case.check.solvers(case.site, Workers(2), case.settings.target)[0]
    state, inputs = limit_state(case.site, solver, support), case.inputs
    modes = survey(state, inputs, workers=Workers(2)).modes
    scores = [[v._family.to_normal(mode.values[name]) for name, v in inputs.variables.items()] for mode in modes]
    centres = np.array(scores) @ inputs.copula.inverse_root
    shares = np.exp(-(centres**2).sum(axis=1) / 4)
    centres, shares = (
        np.vstack([centres, centres]),
        np.outer([1 - WIDE_SHARE, WIDE_SHARE], shares / shares.sum()).ravel(),
    )
    sds = np.repeat([1, 1 + (WIDE_SD - 1) / max(inputs.dimension / 4, 1) ** 0.5], len(modes))
    chosen = rng.choice(len(shares), samples, p=shares)
    u = centres[chosen] + sds[chosen, None] * rng.standard_normal((samples, inputs.dimension))
    squares = ((u[:, None] - centres) ** 2).sum(axis=2) / sds**2 - (u**2).sum(axis=1)[:, None]
    weights = 1 / (np.exp(-squares / 2) / sds**inputs.dimension @ shares)
    with ThreadPoolExecutor(2) as pool:
        margins = list(pool.map(lambda rows: state.margin(inputs.from_standard(rows))[:, 0], np.array_split(u, 10)))
    terms = weights * ~(np.concatenate(margins) >= 0)
    beta = beta_from_pf(terms.mean())
    return beta, terms.std() / terms.mean() / math.sqrt(samples) / beta


def sampling(given=None, designs=SAMPLED, samples=SAMPLES):
    """The first designs that need a support, on a mesh for a gap of 50%."""
    errors = []
    for seed, tables in enumerate(given or map(plain_study, itertools.count(FIRST_SAMPLED)), FIRST_SAMPLED + 1):
        if (found := studies.design(study := studies.load(tables, {"checks.ground.gap": 0.5}))).support:
            beta, error = sampled_beta(study, found.support, np.random.default_rng(seed), samples)
            errors.append(abs(found.beta - beta))
            print(f"      {study.title}: β = {found.beta:.2f}, and by sampling {beta:.2f} ± {error:.2f}", flush=True)
        if len(errors) == designs:
            break
    at_most(f"A design's β against {samples} importance samples, worst of {designs}", max(errors), 0.1, "")


def sampling_3d():
    """A solve takes seconds, so these are two small studies: one in soft clay, and a wet, mixed face."""
    tunnel = {"shape": "circle", "diameter": 8, "cover": 14}
    common = {"tunnel": tunnel, "checks": {"ground": {"mechanism": "face-3d-fe"}}, "analysis": {"target_beta": 3.8}}
    clay = {"unit_weight": scattered("normal", 17, 0.04), "undrained_strength": scattered("lognormal", 45, 0.2)}
    gravel = {"unit_weight": 20, "cohesion": 0, "friction_angle": scattered("lognormal", 37, 0.07)}
    till = {"cohesion": scattered("lognormal", 15, 0.35), "friction_angle": scattered("lognormal", 30, 0.08)}
    mixed = [gravel | {"thickness": scattered("normal", 18, 0.04)}, till | {"unit_weight": 21.5}]
    given = [
        {"title": "Clay", "layers": [clay], "loads": {"surcharge": scattered("gumbel", 15, 0.3)}},
        {"title": "Mixed face", "layers": mixed, "water": {"depth": scattered("normal", 8, 0.09)}},
    ]
    sampling([common | tables for tables in given], len(given), SAMPLES_3D)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (solve, design, sampling, solve_3d, sampling_3d)}
    for name in sys.argv[1:] or parts:
        parts[name]()

"""Two jobs against one."""

import time

from common import at_least, seconds

from tunnelrisk import studies
from tunnelrisk.reliability import Inputs, LimitState, Variable, Workers, estimate
from tunnelrisk.studies._analysis.study import problem_of


def slow_solver(x):
    """Keeps a core busy for 50 ms a sample."""
    end = time.thread_time() + 0.05 * len(x["u"])
    while time.thread_time() < end:
        pass
    return 1 - x["u"]


def compare(what, work, repeats=2):
    work(Workers(2))  # start the workers, and load what they need
    one, two = (seconds(lambda jobs=jobs: work(Workers(jobs)), repeats) for jobs in (1, 2))
    at_least(f"Two jobs against one, {what}", one / two, 1.7, f"{two:.1f} s against {one:.1f} s")


def sampling(study, samples):
    fixed = study.changed({"analysis": {"method": "monte-carlo", "cov": 1e-3, "max_evaluations": samples}})
    return lambda workers: studies.run(fixed, workers=workers)


def main():
    inputs, state = Inputs({"u": Variable("normal", mean=0, sd=1)}), LimitState(slow_solver, cost=0.05)
    compare(
        "a 50 ms solver",
        lambda workers: estimate(state, inputs, method="monte-carlo", max_evaluations=80, workers=workers),
    )
    compare("the face", sampling(studies.load(studies.examples()["face"]), 10_000))
    section = studies.load(studies.examples()["main"], {"checks.roof": None})
    [case] = problem_of(section).cases.values()
    static = case.check.limit_states(case.site, Workers(2))[0]
    options = {"method": "monte-carlo", "max_evaluations": 12}
    compare("finite elements", lambda workers: estimate(static, case.inputs, workers=workers, **options), 1)


if __name__ == "__main__":
    main()

"""`auto` on problems with known answers, beside plain FORM from the mean; and kriging on the face."""

import numpy as np
import openturns as ot
from common import at_most
from oracles.problems import PROBLEMS

from tunnelrisk import studies
from tunnelrisk.reliability import LimitState, NoAnswer, estimate

SEEDS = (1, 2, 3)


def plain_form(problem):
    function = ot.PythonFunction(problem.dimension, 1, func_sample=lambda u: problem.of_rows(np.array(u).T)[:, None])
    margin = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(problem.dimension)))
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint([0.0] * problem.dimension)
    ot.Log.Show(ot.Log.NONE)
    try:
        form = ot.FORM(solver, ot.ThresholdEvent(margin, ot.Less(), 0.0))
        form.run()
        return form.getResult().getEventProbability()
    except (RuntimeError, TypeError):
        return np.nan


def auto():
    silent = flagged = form_close = 0
    for name, problem in PROBLEMS.items():
        outcomes = []
        for seed in SEEDS:
            try:
                found = estimate(LimitState(problem.margin, cost=1e-6), problem.inputs, seed=seed)
            except NoAnswer:
                outcomes.append("refused")
                flagged += 1
                continue
            flagged += found.status != "converged"
            silent += found.status == "converged" and abs(found.pf / problem.pf - 1) > 0.2
            outcomes.append(
                f"{found.pf / problem.pf:.2f}" + ("" if found.status == "converged" else f" ({found.status})")
            )
        form = plain_form(problem) / problem.pf
        form_close += abs(form - 1) <= 0.2
        print(
            f"      {name:<30} pf {problem.pf:.1e}   auto/exact {', '.join(outcomes)}   FORM/exact {form:.2g}",
            flush=True,
        )
    detail = f"{flagged} flagged; plain FORM is within 20% on {form_close} of the problems"
    at_most(f"auto over 20% off unflagged, on {len(PROBLEMS)} problems × {len(SEEDS)} seeds", silent, 0, "", detail)


def kriging():
    def lognormal(mean, cov):
        return {"distribution": "lognormal", "mean": mean, "cov": cov}

    changes = {"loads.support": lognormal(160, 0.05), "analysis.cov": 0.02}
    exact = studies.run(studies.load(studies.examples()["face"], changes), method="importance").checks["face"]
    study = studies.load(studies.examples()["face"], changes | {"analysis.cov": 0.05})
    found = [studies.run(study, method="kriging", seed=seed).checks["face"] for seed in range(1, 6)]
    worst = max(abs(one.beta - exact.beta) for one in found)
    at_most("Kriging's error in β on the face, five inputs, worst of 5 seeds", worst, 0.05, "", f"β = {exact.beta:.2f}")
    at_most(
        "Its solver calls",
        max(one.evaluations for one in found),
        100,
        "",
        f"importance sampling: {exact.evaluations:,}",
    )


def main():
    auto()
    kriging()


if __name__ == "__main__":
    main()

"""How often subset simulation's 95% interval misses the exact pf, on either side.

Its rule was chosen on seeds below 1,000, and on the first four problems.
"""

import argparse

from common import at_most
from oracles.problems import PROBLEMS, Problem, sf
from scipy import stats

from tunnelrisk.reliability import LimitState, estimate

PLANE = Problem(2, lambda u: 4.75 - u[0], sf(4.75))
# A problem, its budget, and the precision that is asked for.
CASES = {
    "plane, β = 4.75": (PLANE, 5000, 0.05),
    "the same, more evaluations": (PLANE, 20_000, 0.05),
    "the same, to a loose precision": (PLANE, 200_000, 0.3),
    "convex parabola": (PROBLEMS["convex parabola"], 5000, 0.05),
    "rare saddle": (PROBLEMS["rare saddle, four points"], 10_000, 0.05),
    "sum of 20 exponentials": (PROBLEMS["sum of 20 exponentials"], 5000, 0.05),
    "plateau": (PROBLEMS["plateau"], 5000, 0.05),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=400)
    seeds = range(1000, 1000 + parser.parse_args().seeds)
    allowed = 100 * stats.binom.ppf(0.99, len(seeds), 0.025) / len(seeds)  # 2.5%, and what chance adds
    for name, (problem, budget, cov) in CASES.items():
        state = LimitState(problem.margin, cost=1e-6)
        intervals = [
            estimate(state, problem.inputs, method="subset", seed=seed, cov=cov, max_evaluations=budget).interval
            for seed in seeds
        ]
        unsafe = sum(high < problem.pf for _, high in intervals) / len(seeds)
        safe = sum(low > problem.pf for low, _ in intervals) / len(seeds)
        detail = f"covers {1 - unsafe - safe:.1%}"
        at_most(f"Intervals wholly too low: {name}, {budget:,}", 100 * unsafe, allowed, "%", detail)


if __name__ == "__main__":
    main()

import math

import numpy as np
import openturns as ot
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles.problems import PROBLEMS, mean_of, sf
from scipy import stats

from tunnelrisk.reliability import (
    METHODS,
    Correlation,
    InputError,
    Inputs,
    LimitState,
    NoAnswer,
    Part,
    Status,
    Variable,
    any_failure,
    estimate,
    sobol_indices,
)

U = Variable("normal", mean=0, sd=1)
TWO = Inputs({"u": U, "v": U})
CURVED_PF = mean_of(lambda v: sf(2.5 + 0.15 * v**2))


def curved(x):
    return 2.5 - x["u"] + 0.15 * x["v"] ** 2


@pytest.mark.parametrize("method", [method for method in METHODS if method != "form"])
def test_every_method_but_form_counts_curvature(method):
    found = estimate(curved, TWO, method=method)
    assert found.pf == pytest.approx(CURVED_PF, rel=0.15) and found.status == Status.CONVERGED
    assert found.interval[0] <= found.pf <= found.interval[1] and f"{found.pf:.3g}" in found.summary()
    assert (found.validation_error is not None) == (method in ("quadratic", "chaos", "kriging"))


@pytest.mark.parametrize("method", METHODS)
def test_the_seed_alone_decides_and_openturns_is_left_as_it_was(method):
    ot.RandomGenerator.SetSeed(1)
    first, draw = estimate(curved, TWO, method=method, cov=0.2), ot.RandomGenerator.Generate()
    assert estimate(curved, TWO, method=method, cov=0.2) == first
    ot.RandomGenerator.SetSeed(1)
    assert ot.RandomGenerator.Generate() == draw


@settings(max_examples=25)
@given(st.sampled_from(METHODS), st.integers(1, 3000))
def test_no_method_spends_more_than_its_budget(method, budget):
    calls = []
    try:
        found = estimate(
            lambda x: (calls.append(len(x["u"])), curved(x))[1], TWO, method=method, max_evaluations=budget
        )
    except NoAnswer:
        assert method not in ("auto", "monte-carlo", "latin-hypercube", "sobol")
    else:
        assert found.evaluations == sum(calls)
    assert sum(calls) <= budget


@pytest.mark.parametrize("name", PROBLEMS)
def test_auto_is_right_or_flagged(name):
    problem = PROBLEMS[name]
    found = estimate(LimitState(problem.margin, cost=5e-6), problem.inputs, max_evaluations=10**6)
    if found.status == Status.CONVERGED:
        assert found.pf == pytest.approx(problem.pf, rel=0.2) and len(found.steps) == 3
    else:
        assert found.warnings and found.interval[0] <= problem.pf <= found.interval[1]


def test_sorm_handles_a_mean_that_fails():
    assert estimate(lambda x: -curved(x), TWO, method="sorm").pf == pytest.approx(1 - CURVED_PF, abs=1e-4)


@pytest.mark.parametrize("method", ["quadratic", "chaos"])
def test_a_surface_that_fails_its_check_gives_no_number(method):
    with pytest.raises(NoAnswer, match=r"fails its check|did not settle"):
        estimate(lambda x: 3 - x["u"] + 0.6 * np.sin(9 * x["v"]) * np.cos(5 * x["u"]), TWO, method=method)


def test_auto_takes_tens_of_solves_of_a_costly_solver():
    inputs = Inputs({name: Variable("lognormal", mean=10, cov=0.2) for name in "abcde"})
    sd = math.sqrt(math.log1p(0.04))
    level = 10 / math.sqrt(1.04) * math.exp(-3.8 * sd / math.sqrt(5))
    found = estimate(LimitState(lambda x: np.prod(list(x.values()), axis=0) ** 0.2 - level, cost=5), inputs)
    assert (found.method, found.beta) == ("kriging", pytest.approx(3.8, abs=0.05)) and found.evaluations <= 100


def test_given_gradients_cost_one_solve_each():
    found = estimate(LimitState(curved, nearby=curved, cost=5), Inputs(dict.fromkeys("uvwxyz", U)), method="form")
    assert found.beta == pytest.approx(2.5, abs=1e-3) and found.evaluations <= 3


def test_sampling_a_costly_solver_for_days_is_refused_at_once():
    with pytest.raises(NoAnswer, match=r"days.*kriging"):
        estimate(LimitState(pytest.fail, cost=3), TWO, method="monte-carlo")


def test_a_function_that_is_not_vectorised_is_told_so():
    with pytest.raises(InputError, match="one real margin for each sample"):
        estimate(lambda x: 1.0, TWO, method="monte-carlo")


@pytest.mark.parametrize("rho", [0.0, 0.9, 1.0])
@pytest.mark.parametrize("cost", [1e-6, 1])
def test_a_system_counts_the_overlap_of_correlated_parts(rho, cost):
    inputs = Inputs({"u": U, "v": U}, [Correlation(("u", "v"), pearson=rho)])
    parts = {}
    for name, beta in (("u", 3.5), ("v", 3.6)):
        state = LimitState(lambda x, name=name, beta=beta: beta - x[name], cost=cost)
        parts[name] = Part(state, inputs.only([name]), estimate(state, inputs.only([name]), cov=0.02))
    both = sf(3.6) if rho == 1 else mean_of(lambda v: sf((3.5 - rho * v) / math.sqrt(1 - rho**2)), low=3.6)
    system, exact = any_failure(parts, inputs), sf(3.5) + sf(3.6) - both
    assert system.pf == pytest.approx(exact, rel=0.06) and system.interval[0] < exact < system.interval[1]
    assert system.shares["v"] == pytest.approx(sf(3.6) / exact, rel=0.08)


def test_sobol_indices_match_ishigamis():
    angle = Variable("uniform", lower=-math.pi, upper=math.pi)
    found = sobol_indices(
        lambda x: np.sin(x["a"]) * (1 + 0.1 * x["c"] ** 4) + 7 * np.sin(x["b"]) ** 2,
        Inputs(dict.fromkeys("abc", angle)),
    )
    for index, first, total in zip(found.values(), (0.3139, 0.4424, 0), (0.5576, 0.4424, 0.2437), strict=True):
        assert (index.first, index.total) == pytest.approx((first, total), abs=0.025)
        assert index.total_interval[0] < index.total < index.total_interval[1] < index.total + 0.04


@pytest.mark.parametrize("cost", [1e-6, 1])
def test_correlated_inputs_share_one_sobol_index(cost):
    inputs = Inputs(dict.fromkeys("abc", U), [Correlation(("a", "c"), pearson=0.5)])
    found = sobol_indices(LimitState(lambda x: x["a"] + x["b"] + x["c"], cost=cost), inputs)
    assert {name: index.first for name, index in found.items()} == pytest.approx({"a + c": 0.75, "b": 0.25}, abs=0.03)


def test_failed_solves_far_beyond_the_limit_do_not_block_an_answer():
    inputs = Inputs({"r": Variable("normal", mean=10, sd=1.2)})
    assert estimate(lambda x: np.log(x["r"] / 6), inputs).pf == pytest.approx(stats.norm.cdf(-4 / 1.2), rel=0.15)

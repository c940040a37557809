import math

import numpy as np
import openturns as ot
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tunnelrisk.reliability import Correlation, InputError, Inputs, Variable

Z = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)


@pytest.mark.parametrize("name", ["normal", "lognormal", "gumbel", "weibull", "gamma", "uniform", "triangular", "beta"])
def test_each_family_has_the_mean_and_cov_that_it_is_given(name):
    limits = {"lower": 5, "upper": 50} if name == "beta" else {}
    values = Variable(name, mean=20, cov=0.2, **limits).from_normal(Z)
    assert (values.mean(), values.std()) == pytest.approx((20, 4), rel=1e-3)


@pytest.mark.parametrize(
    ("variable", "reference"),
    [
        (Variable("lognormal", mean=20, sd=4), ot.LogNormalMuSigma(20, 4).getDistribution()),
        (Variable("normal", mean=0.5, sd=1, lower=0, upper=1), ot.TruncatedNormal(0.5, 1.0, 0.0, 1.0)),
        (Variable("normal", mean=2, sd=3, lower=0), ot.TruncatedNormal(2.0, 3.0, 0.0, 100.0)),
        (Variable("gamma", mean=4, sd=2, upper=5), ot.TruncatedDistribution(ot.Gamma(4, 1), 0.0, 5.0)),
        (Variable("uniform", lower=1, upper=3), ot.Uniform(1, 3)),
        (Variable("triangular", lower=1, mode=2, upper=6), ot.Triangular(1, 2, 6)),
    ],
)
def test_quantiles_and_actual_moments_match_openturns(variable, reference):
    for p in (1e-6, 0.05, 0.5, 1 - 1e-6):
        assert variable.quantile(p) == pytest.approx(reference.computeQuantile(p)[0], rel=1e-6, abs=1e-9)
    assert (variable.mean, variable.sd) == pytest.approx((reference.getMean()[0], reference.getStandardDeviation()[0]))


def test_a_negative_mean_with_a_cov_has_a_positive_sd():
    assert Variable("normal", mean=-10, cov=0.2).sd == 2


def test_truncation_reports_the_share_cut_off():
    assert Variable("normal", mean=10, sd=5).within(0, math.inf)[1] == pytest.approx(stats.norm.cdf(-2))


@given(st.floats(-0.7, 0.95))
def test_pearson_is_met_by_solving_nataf(pearson):
    wide = Variable("lognormal", mean=10, cov=0.6)
    inputs = Inputs({"a": wide, "b": wide}, [Correlation(("a", "b"), pearson=pearson)])
    assert inputs.copula.matrix[0, 1] == pytest.approx(math.log1p(pearson * 0.36) / math.log1p(0.36), abs=1e-9)


@pytest.mark.parametrize(("kind", "measure"), [("pearson", stats.pearsonr), ("spearman", stats.spearmanr)])
def test_samples_show_the_kind_of_correlation_that_was_named(kind, measure):
    values = {"a": Variable("gumbel", mean=10, cov=0.5), "b": Variable("uniform", lower=0, upper=1)}
    x = Inputs(values, [Correlation(("a", "b"), **{kind: -0.5})]).sample(200_000)
    assert measure(x["a"], x["b"])[0] == pytest.approx(-0.5, abs=0.005)


def test_an_unattainable_pearson_is_refused_with_its_range():
    wide = Variable("lognormal", mean=10, cov=1)
    with pytest.raises(InputError, match=r"from -0\.500 to 1\.000"):
        Inputs({"a": wide, "b": wide}, [Correlation(("a", "b"), pearson=-0.8)])


def test_correlations_that_cannot_all_hold_are_refused():
    pairs = [Correlation(pair, pearson=-0.8) for pair in (("a", "b"), ("b", "c"), ("a", "c"))]
    with pytest.raises(InputError, match="cannot all hold"):
        Inputs(dict.fromkeys("abc", Variable("normal", mean=0, sd=1)), pairs)

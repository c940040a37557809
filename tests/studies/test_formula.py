import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from tunnelrisk import studies
from tunnelrisk.studies._file.expression import parse
from tunnelrisk.studies._file.table import Fault

NORMAL = {"distribution": "normal", "mean": 0, "sd": 1}


def study(variables, **margins):
    checks = {name: {"mechanism": "formula", "margin": margin} for name, margin in margins.items()}
    return studies.load({"variables": dict.fromkeys(variables, NORMAL), "checks": checks})


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2", -9),
        ("2^3^2", 512),
        ("2^-1 + x**2", 9.5),
        ("12 / x / 2 - 1 - 1", 0),
        ("min(x, 1, max(-2, -x)) * abs(-1.5e1)", -30),
        ("sqrt(exp(log(x)) + 1) + Sin(pi/2) + cos(0) + tan(0)", 4),
        ("+".join(["x"] * 5000), 15_000),
    ],
    ids=range(7),
)
def test_arithmetic_follows_mathematics(text, value):
    assert parse(text)({"x": 3.0}).min() == pytest.approx(value)


def test_an_outermost_min_gives_a_mode_for_each_argument():
    assert parse("min(x, min(2, x + 1))")({"x": np.zeros(1)}).tolist() == [[0, 2, 1]]
    assert parse("1 + min(x, 2)")({"x": np.zeros(1)}).tolist() == [[1]]


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("__import__('os').system('true')", "not a function"),
        ("x.real", "expected an operator"),
        ("x +", "found the end"),
        ("3 x", "character 3"),
        ("sqrt(x, 2)", "to close sqrt"),
        ("xx + 1", "'x'"),
        ("1e999", "finite"),
        ("(" * 60 + "x" + ")" * 60, "limit of 50"),
        ("x+" * 20_000 + "x", "limit of 20,000"),
    ],
    ids=range(9),
)
def test_anything_else_is_refused(text, remedy):
    with pytest.raises(studies.InputError, match=r"checks\.g\.margin") as refusal:
        study("x", g=text)
    assert remedy in str(refusal.value)


@settings(max_examples=500)
@given(
    st.lists(st.sampled_from([*"x19.e+-*/^(), ", "min(", "max(", "log(", "pi", "**", "²", "٣", "\0"]), max_size=25).map(
        "".join
    )
    | st.text()
)
def test_any_text_is_parsed_or_refused(text):
    try:
        expression = parse(text)
    except Fault as fault:
        assert str(fault)
    else:
        assert expression(dict.fromkeys({"x", *expression.names}, np.ones(2))).shape[0] == 2


TREES = st.recursive(
    st.sampled_from(["x", "2.0", "0.5"]),
    lambda inner: (
        st.builds("{} {} {}".format, inner, st.sampled_from("+-*"), inner)
        | inner.map("-({})".format)
        | inner.map("({})^2".format)
    ),
    max_leaves=10,
).filter(lambda text: text.count("^") < 4)


@given(TREES)
def test_it_agrees_with_python(text):
    assert parse(text)({"x": 1.5}).item() == pytest.approx(eval(text.replace("^", "**"), {"x": 1.5}))


def test_a_system_of_checks_shares_its_variables_and_leaves_serviceability_out():
    shared = study("xy", a="3 - x", b="3 - (x + y)/sqrt(2)", soft="1 - y").changed({"checks.soft.serviceability": True})
    result = studies.run(shared, method="form")
    both = stats.multivariate_normal([0, 0], [[1, math.sqrt(0.5)], [math.sqrt(0.5), 1]], abseps=1e-9).cdf([-3, -3])
    assert result.system.pf == pytest.approx(2 * stats.norm.sf(3) - both, rel=0.03)
    assert set(result.system.shares) == {"a", "b"} and "any collapse" in result.summary()


def test_an_unused_variable_is_a_warning_and_moves_nothing():
    result = studies.run(study("xy", g="3 - x"), method="form")
    assert result.checks["g"].beta == pytest.approx(3) and "no formula uses y" in result.warnings


def test_sobol_indices_are_printed(cli):
    result = cli("run", studies.examples()["formula"], "--sobol", "--json").json
    assert sum(index["first"] for index in result["checks"]["ring"]["sobol"].values()) == pytest.approx(1, abs=0.05)

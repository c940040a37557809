import dataclasses
import tomllib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import CIRCLE, CIRCLE_PF, CLAY, codes
from scipy import stats

from tunnelrisk import studies


def study(text, changes=None):
    return studies.load(tomllib.loads(text), changes)


def test_monte_carlo_matches_quadrature(cli):
    Path("s.toml").write_text(CIRCLE)
    result = cli("run", "s.toml", "--method", "monte-carlo", "--set", "analysis.cov=0.02", "--json").json
    assert result["checks"]["roof"]["pf"] == pytest.approx(CIRCLE_PF, rel=0.06)
    assert result["system"]["pf"] == result["checks"]["roof"]["pf"]
    assert (result["format"], result["seed"]) == (1, 1) and "openturns" in result["versions"]


def test_form_is_exact_on_a_linear_roof():
    found = studies.run(study(CLAY), method="form").checks["roof"]
    assert found.beta == pytest.approx(2.5)
    assert found.importance == pytest.approx({"clay.unit_weight": 0.36, "clay.undrained_strength": 0.64})
    assert found.design_point == pytest.approx({"clay.unit_weight": 19.125, "clay.undrained_strength": 30})


def test_geometry_and_loads_may_be_random():
    def normal(mean, sd):
        return {"distribution": "normal", "mean": mean, "sd": sd}

    changes = {"clay.unit_weight": 18, "clay.undrained_strength": 40, "tunnel.cover": normal(8, 0.4)}
    found = studies.run(study(CLAY, changes | {"loads.support": normal(95, 3)}), method="form")
    assert found.checks["roof"].beta == pytest.approx(15 / 5)


def test_a_checks_own_support_and_model_factor_count():
    changed = study(CLAY, {"checks.roof.support": 132, "checks.roof.model_factor": 1.2})
    assert studies.solve(changed).checks["roof"].required_support == pytest.approx(96)
    assert studies.run(changed, method="form").checks["roof"].beta == pytest.approx(3)


def test_a_model_factor_leaves_a_negative_requirement_alone():
    changed = study(CLAY, {"clay.undrained_strength": 100, "checks.roof.model_factor": 2})
    assert studies.solve(changed).checks["roof"].required_support == pytest.approx(-16)


def test_form_finds_a_chimney_that_the_arch_hides_at_the_mean():
    changes = {"tunnel": {"shape": "rectangle", "width": 10, "height": 6, "cover": 10}, "loads.surcharge": 600}
    shallow = study(CIRCLE, changes | {"loads.support": 130})
    assert studies.solve(shallow).checks["roof"].details["mode"] == "arch"
    form, sampled = (studies.run(shallow, method=method).checks["roof"].pf for method in ("form", "monte-carlo"))
    assert form == pytest.approx(sampled, rel=0.2)


@settings(max_examples=10)
@given(st.floats(20, 34), st.floats(0.01, 5))
def test_more_support_never_raises_pf(support, extra):
    fixed = {"analysis.max_evaluations": 5000, "analysis.cov": 1e-3, "analysis.method": "monte-carlo"}
    less, more = (
        studies.run(study(CIRCLE, fixed | {"loads.support": s})).system.pf for s in (support, support + extra)
    )
    assert more <= less


@pytest.mark.parametrize("command", ["solve", "run"])
def test_every_roof_result_says_that_it_is_unconservative(cli, command):
    Path("s.toml").write_text(CIRCLE)
    assert "is unconservative" in " ".join(cli(command, "s.toml").out.split())
    result = cli(command, "s.toml", "--json").json
    assert result["checks"]["roof"]["side"] == "unsafe" and "block-only" in codes(result)


def test_json_stays_strict_where_nothing_fails(cli):
    Path("s.toml").write_text(CLAY)
    changes = ["--set", "loads.support=200", "--set", "analysis.max_evaluations=1e4"]
    roof = cli("run", "s.toml", "--method", "monte-carlo", *changes, "--json").json["checks"]["roof"]
    assert (roof["pf"], roof["beta"], roof["status"]) == (0, None, "no-failures")
    assert roof["interval"][1] == pytest.approx(stats.beta.ppf(0.975, 1, 10_000))


def test_no_trustworthy_answer_exits_3(cli):
    Path("s.toml").write_text(CLAY)
    done = cli("run", "s.toml", "--method", "form", "--set", "loads.support=400")
    assert done.status == 3 and "s.toml: checks.roof" in done.err and done.out == ""


def test_a_study_with_nothing_random_says_so():
    result = studies.run(study(CLAY, {"clay.unit_weight": 18, "clay.undrained_strength": 40}))
    assert result.checks["roof"].status == "deterministic" and "no-random-input" in codes(result)


def test_jobs_change_nothing_and_the_seed_does():
    def pf(jobs, seed):
        precise = study(CIRCLE, {"analysis.cov": 0.02})
        return studies.run(precise, method="monte-carlo", seed=seed, workers=studies.Workers(jobs)).system.pf

    assert pf(1, 5) == pf(2, 5) != pf(2, 6)


def test_a_saved_result_reproduces_itself(cli):
    Path("s.toml").write_text(CIRCLE)
    first = cli("run", "s.toml", "--seed", 4, "--set", "loads.support=30", "--out", "kept", "--json").json
    assert cli("run", "kept/run.json", "--json").json["checks"] == first["checks"]


def test_the_example_command_prints_a_study_and_overwrites_none(cli):
    assert np.isfinite(studies.load(tomllib.loads(cli("example").out)).inputs.means["soil.cohesion"])
    assert (cli("example", "--out", ".").status, cli("example", "--out", ".").status) == (0, 2)
    assert "main" in cli("example", "--list").out and cli("example", "nonesuch").status == 2


def test_the_verdict_explains_a_kinematic_pf_above_the_static_one():
    bounded = {"checks": {"ring": {"mechanism": "section-fe", "gap": 0.5}}, "loads.support": 75}
    result = studies.run(studies.load(tomllib.loads(CLAY), bounded), workers=studies.Workers(1))
    for ratio, is_said in ((0.9, False), (1.1, True)):
        close = dataclasses.replace(result, system_low=dataclasses.replace(result.system, pf=ratio * result.system.pf))
        assert ("explains their order" in close.verdict) == is_said

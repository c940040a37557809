import math
import tomllib
from pathlib import Path

import pytest
from samples import CIRCLE
from scipy import stats

from tunnelrisk import studies

BLOCKS = ["roof", "roof-3d", "face", "settlement"]


@pytest.mark.parametrize("name", BLOCKS)
def test_each_mechanisms_example_is_drawn_and_run(cli, name):
    path = studies.examples()[name]
    solved = cli("solve", path, "--out", "out", "--json").json
    assert {check["mechanism"] for check in solved["checks"].values()} == {name}
    assert len(list(Path("out").glob("solve-mechanism-*.png"))) == len(solved["checks"])
    assert all(1e-8 < check["pf"] < 0.1 for check in cli("run", path, "--json").json["checks"].values())


def test_a_settlement_limit_stands_apart_from_the_system_and_matches_its_closed_form():
    trough = {"k": 0.5, "volume_loss": {"distribution": "normal", "mean": 0.01, "sd": 0.002}}
    limit = 0.015 * 25 * math.pi / (math.sqrt(2 * math.pi) * 12.5)
    study = studies.load(
        tomllib.loads(CIRCLE), {"trough": trough, "checks.sag": {"mechanism": "settlement", "limit": limit}}
    )
    result = studies.run(study, method="form")
    assert result.checks["sag"].pf == pytest.approx(stats.norm.cdf(-2.5), rel=1e-3)
    assert result.system.pf == result.checks["roof"].pf


@pytest.mark.parametrize("command", ["solve", "run"])
def test_a_face_with_no_admissible_mechanism_says_so(cli, command):
    clay = '[[layers]]\nname = "clay"\nthickness = 25\nunit_weight = 18\nundrained_strength = 40\n\n[[layers]]'
    Path("s.toml").write_text(CIRCLE.replace('"roof"', '"face"').replace("[[layers]]", clay))
    done = cli(command, "s.toml")
    assert done.status == 3 and "no admissible mechanism" in done.err


@pytest.mark.long
def test_reproduce_tabulates_and_draws_and_says_what_it_cannot_reproduce(cli):
    found = cli("reproduce", "deep-roof", "shallow-seepage", "--jobs", 1, "--out", "out", "--json").json["findings"]
    width = next(f for f in found if (f["paper"], f["figure"], f["quantity"]) == ("deep-roof", "Fig. 3", "L"))
    assert width["reproduced"] and width["as_printed"][-1] == pytest.approx(4.472, abs=1e-3)
    assert width["sound"] == sorted(width["sound"], reverse=True)
    assert {f["reproduced"] for f in found if (f["paper"], f["figure"]) == ("shallow-seepage", "Fig. 5")} == {False}
    assert Path("out/reproduce-deep-roof-fig-3.png").stat().st_size > 10_000


def test_reproduce_covers_the_other_papers():
    outcomes = {
        (f["paper"], f["figure"], f["quantity"]): f["reproduced"]
        for f in studies.reproduce(["shallow-settlement", "roof-3d"], workers=studies.Workers(1)).findings
    }
    assert outcomes["shallow-settlement", "Fig. 5", "L2"] and outcomes["roof-3d", "Section 3", "1 − L2D/L (%), Eq. 31"]
    assert outcomes["roof-3d", "Fig. 4a", "L"] is False

import tomllib
from pathlib import Path

import pytest
from samples import CIRCLE, CLAY

from tunnelrisk import studies

SECOND_PAIR = '\n[[correlations]]\nbetween = ["soil.friction_angle", "soil.cohesion"]\nspearman = 0.1\n'


@pytest.mark.parametrize(
    ("old", "new", "key", "remedy"),
    [
        ("cover = 20", "cover = ", "line 5", "Correct that line"),
        ("cover = 20", "cuver = 20", "tunnel.cuver", "'cover'"),
        ("cover = 20", "", "tunnel.cover", "add it"),
        ("cover = 20", "cover = -3", "tunnel.cover", "above 0"),
        ("cover = 20", "cover = nan", "tunnel.cover", "finite number"),
        ("cover = 20", 'cover = "20 m"', "tunnel.cover", "without quotes"),
        ("cover = 20", "cover = 20\nwidth = 4", "tunnel.width", "remove it"),
        ('"circle"', '"circel"', "tunnel.shape", "'circle'"),
        ("[[layers]]", "[layers]", "layers", "[[name]]"),
        ("unit_weight = 18", "unit_weight = 18\nthickness = 3", "layers.soil.thickness", "remove it"),
        ("unit_weight = 18", "unit_weight = 18\nm = 1.2", "layers.soil.m", "remove it"),
        ("unit_weight = 18", "unit_weight = 18\ndilation_angle = 40", "layers.soil.dilation_angle", "lower it"),
        ("mean = 30,", "mean = 95,", "layers.soil.friction_angle", "below 90"),
        ("cov = 0.3", "cvo = 0.3", "layers.soil.cohesion.cvo", "'cov'"),
        ("cov = 0.3", "cov = 0.3, sd = 2", "layers.soil.cohesion", "remove one"),
        (", cov = 0.3", "", "layers.soil.cohesion", "either cov or sd"),
        ('"lognormal", mean = 10', '"cauchy", mean = 10', "layers.soil.cohesion", "choose from"),
        ('"soil.cohesion"', '"soil.cohesoin"', "correlations.1.between", "'soil.cohesion'"),
        ('"soil.cohesion"', '"soil.unit_weight"', "correlations.1.between", "give it a distribution"),
        ("pearson = -0.5", "pearson = -0.99", "correlations", "keep it from -0.9"),
        ("pearson = -0.5", "pearson = 2", "correlations.1.pearson", "less than or equal to 1"),
        ("pearson = -0.5", "pearson = -0.5" + SECOND_PAIR, "correlations", "each pair once"),
        ("support = 32", "", "loads.support", "add it"),
        ('mechanism = "roof"', 'mechanism = "rof"', "checks.roof.mechanism", "'roof'"),
        ('mechanism = "roof"', 'mechanism = "roof"\nblocks = 3', "checks.roof.blocks", "takes it (face)"),
        ("[loads]", "[analysis]\nseed = 1.5\n[loads]", "analysis.seed", "integer"),
        ("[loads]", "[analysis]\ntarget_beta = 1e-4\n[loads]", "analysis.target_beta", "not a probability"),
        ("[tunnel]", "format = 2\nnovelty = 1\n[tunnel]", "format", "upgrade"),
    ],
)
def test_bad_input_exits_2_and_names_the_file_the_key_and_the_remedy(cli, old, new, key, remedy):
    assert old in CIRCLE
    Path("my study.toml").write_text(CIRCLE.replace(old, new))
    done = cli("run", "my study.toml")
    assert (done.status, done.out) == (2, "")
    assert "my study.toml" in done.err and key in done.err and remedy in done.err


def test_a_missing_file_is_bad_input(cli):
    done = cli("solve", "absent.toml")
    assert done.status == 2 and "absent.toml" in done.err


def test_a_distribution_past_the_physical_range_is_truncated_with_its_share_named():
    study = studies.load(tomllib.loads(CIRCLE), {"soil.cohesion": {"distribution": "normal", "mean": 10, "sd": 5}})
    assert any("soil.cohesion: 2.28%" in warning for warning in study.warnings)
    assert study.inputs.sample(10_000)["soil.cohesion"].min() >= 0
    assert not any("cut off" in warning for warning in studies.load(tomllib.loads(CLAY)).warnings)


@pytest.mark.parametrize(
    "key", ["soil.cohesion.mean", "layers.soil.cohesion.mean", "layers.1.cohesion.mean", "Soil.c.mean"]
)
def test_a_layers_key_can_be_set_by_name_or_number(key):
    assert studies.load(tomllib.loads(CIRCLE), {key: 12}).inputs.means["soil.cohesion"] == 12


def test_setting_one_spread_replaces_the_other_and_leaves_the_original():
    study = studies.load(tomllib.loads(CIRCLE))
    assert study.changed({"soil.cohesion.sd": 1}).inputs.variables["soil.cohesion"].sd == 1
    assert study.changed({"title": "again"}).inputs.variables["soil.cohesion"].sd == pytest.approx(3)


@pytest.mark.parametrize(
    "change", ["loads.suport=3", "load.support=3", "layers.7.m=1", "loads.support", "tunnel.cover.sd=1"]
)
def test_a_bad_set_is_refused(cli, change):
    Path("s.toml").write_text(CIRCLE)
    done = cli("solve", "s.toml", "--set", change)
    assert done.status == 2 and change.split("=")[0] in done.err


def test_removing_a_misspelt_key_is_refused(cli):
    cli("example", "roof", "--out", ".")
    refused = cli("solve", "roof.toml", "--set", "loads.suport=")
    assert refused.status == 2 and "loads.suport" in refused.err and "support" in refused.err

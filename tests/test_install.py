"""A short pass over every library that the commands use. CI also runs it on the oldest versions allowed."""

import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
from samples import CLAY

from tunnelrisk import studies
from tunnelrisk.mechanisms import Envelope, Ground, HeldMesh, Layer, Opening
from tunnelrisk.mechanisms._bounds.optimiser import reference
from tunnelrisk.reliability import Workers

LAB_FILE = Path(__file__).parent / "fixtures/format-1/shear-box.csv"
AGS4 = """\
"GROUP","SHBG"
"HEADING","LOCA_ID","SAMP_TOP","SHBG_PCOH","SHBG_PHI"
"UNIT","","m","kPa","deg"
"TYPE","ID","2DP","2SF","1DP"
"DATA","BH1","2.00","8","29.0"
"DATA","BH1","4.00","10","32.0"
"DATA","BH1","6.00","12","29.0"
"""


@pytest.mark.parametrize("command", ["", "solve", "run", "design", "calibrate", "sweep", "fit", "reproduce", "example"])
def test_each_command_has_its_help(cli, command):
    done = cli(*command.split(), "--help")
    assert done.status == 0 and "Usage:" in done.out


def test_a_missing_argument_is_bad_input(cli):
    done = cli("run")
    assert done.status == 2 and "STUDY" in done.err


@pytest.mark.parametrize(
    ("arguments", "key", "exact"),
    [
        (["run"], lambda result: result["system"]["beta"], 2.5),
        (["design", "--target", "3"], lambda result: result["support"], 110),
        (["calibrate", "--target", "3", "--vary", "tunnel.width=9,10"], lambda r: r["family"]["beta"]["mean"], 3),
        (["sweep", "--vary", "tunnel.width=10,20"], lambda result: result["rows"][1]["roof.required_support"], 112),
    ],
    ids=["run", "design", "calibrate", "sweep"],
)
def test_each_analysis_writes_its_answer_and_figures(cli, arguments, key, exact):
    Path("s.toml").write_text(CLAY)
    done = cli(*arguments, "s.toml", "--out", "out")
    assert done.status == 0 and list(Path("out").glob("*.png"))
    assert key(json.loads(Path(f"out/{arguments[0]}.json").read_text())) == pytest.approx(exact, rel=0.03)


def test_a_trough_is_drawn(cli):
    assert cli("solve", studies.examples()["settlement"], "--out", "out").status == 0
    assert list(Path("out").glob("solve-mechanism*.png"))


def test_both_optimisers_bound_a_layered_face():
    ground = Ground([Layer(18, Envelope.mohr_coulomb(10, 30), 12), Layer(18, Envelope.undrained(60))])
    deeper = Ground([replace(ground.layers[0], thickness=12.01), ground.layers[1]])
    bound = HeldMesh.rough(ground, opening := Opening.circle(6, 9), heading=True).solve(ground, opening, static=True)
    second = next(reference.answers(bound._field.program))
    assert second.value == pytest.approx(bound._field.answer.value, abs=1e-3)
    assert bound.nearby(deeper, opening) == pytest.approx(bound.solve(deeper, opening).required_support, abs=0.02)


def test_laboratory_files_of_each_kind_are_read(cli):
    import pandas as pd

    pd.read_csv(LAB_FILE).to_excel("tests.xlsx", index=False)
    Path("tests.ags").write_text(AGS4)
    assert cli("fit", "tests.xlsx", "--json").json["parameters"] == cli("fit", LAB_FILE, "--json").json["parameters"]
    fitted = cli("fit", "tests.ags", "--json", "--out", "out").json["parameters"]
    assert fitted["friction_angle"]["mean"] == pytest.approx(30)


def test_worker_processes_start():
    assert Workers(2).map([lambda: math.factorial(3), lambda: math.factorial(4)]) == [6, 24]

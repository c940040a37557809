"""Ctrl-C stops the work and is never taken for anything else, least of all inside OpenTURNS."""

import os
import signal
import subprocess
import sys
import traceback
from pathlib import Path

import openturns as ot
import pytest

from tunnelrisk.reliability import Inputs, LimitState, Variable, estimate
from tunnelrisk.reliability._evaluation import model as _model

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

TWO = Inputs(dict.fromkeys("uv", Variable("normal", mean=0, sd=1)))
STUDY = """
[variables]
r = { distribution = "gumbel", mean = 10, sd = 1 }
s = { distribution = "normal", mean = 5, sd = 1 }

[checks.g]
mechanism = "formula"
margin = "r - s - 0.02 * s^2"
"""
SWEEP = ["sweep", "s.toml", "--vary", "s=4,5,6", "--of", "beta", "--method", "form", "--json"]
# A test runner in the background passes down an ignored SIGINT.
START = (
    "import os, signal; signal.signal(signal.SIGINT, signal.default_int_handler)\nfrom tunnelrisk.studies import cli\n"
)
# A function that OpenTURNS calls from C++, with its own handler in place, presses Ctrl-C in the second point's search.
PRESS_IN_A_SEARCH = """
import openturns as ot
from tunnelrisk.studies._commands.sweep import question as _sweep
betas, run, points = _sweep._betas, ot.AbdoRackwitz.run, []
press = ot.PythonFunction(1, 1, lambda x: (os.kill(os.getpid(), signal.SIGINT), x)[1])
_sweep._betas = lambda study: (points.append(study), betas(study))[1]
ot.AbdoRackwitz.run = lambda solver: (len(points) == 2 and press([0.0]), run(solver))[1]
"""


@pytest.fixture
def default_handler():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def command(script, *arguments):
    return subprocess.run([sys.executable, "-c", START + script, *arguments], capture_output=True, text=True)


def test_a_solver_that_openturns_calls_is_stopped_at_once(default_handler):
    went_on = []

    def margin(x):
        frames = [frame.f_code.co_name for frame, _ in traceback.walk_stack(None)]
        if "_iterate" in frames:
            signal.raise_signal(signal.SIGINT)
            went_on.append(x)
        return 3 - x["u"] + 0.2 * (x["v"] - 1) ** 2

    with pytest.raises(KeyboardInterrupt):
        estimate(LimitState(margin, cost=1), TWO, method="form")
    assert not went_on


@pytest.mark.parametrize(
    ("method", "owner", "name"),
    [
        ("form", "AbdoRackwitz", "run"),
        ("sorm", "SORMResult", "getEventProbabilityTvedt"),
        ("kriging", "GaussianProcessFitter", "run"),
        ("chaos", "Function", "__call__"),
        ("monte-carlo", "Distribution", "computeQuantile"),
    ],
)
def test_openturns_error_for_it_is_never_taken_for_a_failed_search_or_fit(monkeypatch, method, owner, name):
    def interrupted(*_):
        raise RuntimeError("Interruption in OT::Function::operator ()(OT::Sample const &) const")

    monkeypatch.setattr(getattr(ot, owner), name, interrupted)
    inputs = Inputs(dict.fromkeys("uv", Variable("gumbel", mean=0, sd=1)))
    with pytest.raises(KeyboardInterrupt):
        estimate(lambda x: 5 - x["u"] + 0.2 * (x["v"] - 1) ** 2, inputs, method=method)


@pytest.mark.skipif(sys.platform != "linux", reason="rests on how Linux delivers signals")
def test_one_within_a_long_call_leaves_a_program_with_other_threads_alive(python):
    script = """
import os, signal, threading, time
import openturns as ot
from tunnelrisk.reliability import Inputs, Variable, estimate

signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=threading.Event().wait, daemon=True).start()
def press(x):
    time.sleep(0.2)
    os.kill(os.getpid(), signal.SIGINT)
    print("sent")
    return x
ot.GaussianProcessFitter.run = lambda fitter: ot.PythonFunction(1, 1, press)([0.0])
try:
    estimate(lambda x: 3 - x["u"], Inputs({"u": Variable("normal", mean=0, sd=1)}), method="kriging")
except KeyboardInterrupt:
    print("stopped")
"""
    assert python(script).split() == ["sent", "stopped"]


def test_a_sweep_stopped_inside_openturns_exits_130_and_goes_on_to_the_same_answer(cli):
    Path("s.toml").write_text(STUDY)
    stopped = command(PRESS_IN_A_SEARCH + "cli.main()", *SWEEP, "--jobs", "1", "--out", "out")
    assert (stopped.returncode, stopped.stderr.strip()) == (130, "Stopped. The same command goes on from here.")
    resumed = cli(*SWEEP, "--jobs", "1", "--out", "out")
    assert "Reused 1 " in resumed.err and resumed.json["rows"] == cli(*SWEEP, "--jobs", "1").json["rows"]


def test_one_that_a_library_turns_into_another_error_still_exits_130(cli, monkeypatch, default_handler):
    def converted(*_):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt as error:
            raise SystemError("returned a result with an exception set") from error

    Path("s.toml").write_text(STUDY)
    monkeypatch.setattr(_model, "_failing", converted)
    done = cli("run", "s.toml", "--jobs", "1", "--set", "analysis.max_evaluations=1")
    assert done.status == 130 and "Stopped" in done.err and "SystemError" not in done.err


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_no_thread_or_worker_process_of_a_command_can_meet_openturns_handler(cli):
    script = """
import pathlib, threading
from tunnelrisk.studies import Workers

def open_to_it():
    threads = list(pathlib.Path("/proc/self/task").iterdir())
    masks = {int(t.name): int((t / "status").read_text().split("SigBlk:")[1].split()[0], 16) for t in threads}
    waiting = {thread.native_id for thread in threading.enumerate() if thread.name == "Ctrl-C"}
    return [number for number, mask in masks.items() if not mask >> (signal.SIGINT - 1) & 1 and number not in waiting]

cli.deliver = lambda *_: print(open_to_it(), Workers(2).map([open_to_it] * 2))
cli.main()
"""
    Path("s.toml").write_text(STUDY)
    assert command(script, *SWEEP, "--jobs", "2").stdout == "[] [[], []]\n"

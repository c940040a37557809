import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import pytest
from samples import CIRCLE

from tunnelrisk.reliability import InputError, Inputs, LimitState, NoAnswer, Variable, Workers, estimate

ONE = Inputs({"u": Variable("normal", mean=0, sd=1)})
# A test runner in the background passes down an ignored SIGINT.
START = "import signal as s; s.signal(2, s.default_int_handler); import tunnelrisk.studies.cli as c; c.main()"
LONG_RUN = ["run", "s.toml", "--method", "monte-carlo", "--set", "analysis.cov=0.009", "--jobs", "1", "--json"]


def counted(calls, fingerprint="v1", level=2.0):
    return LimitState(lambda x: (calls.append(len(x["u"])), level - x["u"])[1], fingerprint=fingerprint)


@pytest.mark.parametrize("method", ["auto", "kriging", "subset"])
def test_a_checkpoint_spares_every_finished_evaluation(tmp_path, method):
    first, again = [], []
    with Workers(checkpoint=tmp_path / "kept") as workers:
        found = estimate(counted(first), ONE, method=method, workers=workers)
    with Workers(checkpoint=tmp_path / "kept") as workers:
        assert estimate(counted(again), ONE, method=method, workers=workers) == found
    assert first and not again


def test_a_checkpoint_never_serves_other_inputs_or_another_solver(tmp_path):
    shifted = Inputs({"u": Variable("normal", mean=0.5, sd=1)})
    with Workers(checkpoint=tmp_path / "kept") as workers:
        for state, inputs in ((counted([]), ONE), (counted([]), shifted), (counted([], "v2", 1.0), ONE)):
            assert estimate(state, inputs, workers=workers) == estimate(state, inputs)


def test_a_changed_study_reuses_nothing_stale(cli):
    Path("s.toml").write_text(CIRCLE)
    cli("run", "s.toml", "--out", "out")
    Path("s.toml").write_text(CIRCLE.replace("unit_weight = 18", "unit_weight = 19"))
    assert (
        cli("run", "s.toml", "--out", "out", "--json").json["checks"] == cli("run", "s.toml", "--json").json["checks"]
    )


def test_a_damaged_checkpoint_is_named_and_left_alone(tmp_path):
    (tmp_path / "kept").write_text("my notes" * 100)
    with pytest.raises(InputError, match="kept cannot serve"):
        Workers(checkpoint=tmp_path / "kept")
    assert (tmp_path / "kept").read_text() == "my notes" * 100


def blocks_kept(path):
    with suppress(sqlite3.Error), closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as database:
        return database.execute("SELECT count(*) FROM blocks").fetchone()[0]
    return 0


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", [signal.SIGINT, getattr(signal, "SIGKILL", None)])
def test_a_stopped_run_goes_on_to_the_same_answer(cli, stop):
    Path("s.toml").write_text(CIRCLE)
    with subprocess.Popen(
        [sys.executable, "-c", START, *LONG_RUN, "--out", "out"], stderr=subprocess.PIPE, text=True
    ) as process:
        while blocks_kept("out/checkpoint.sqlite") < 10 and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(stop)
        assert "Traceback" not in process.communicate()[1] and process.returncode in (130, -9)
    resumed = cli(*LONG_RUN, "--out", "out")
    assert "Reused" in resumed.err and resumed.json["checks"] == cli(*LONG_RUN).json["checks"]


def test_worker_processes_use_one_thread_each():
    assert Workers(2).map([lambda: os.environ["OPENBLAS_NUM_THREADS"]] * 2) == ["1", "1"]


def test_an_exception_in_a_worker_process_keeps_its_cause():
    with pytest.raises(NoAnswer, match="KeyError") as refusal:
        estimate(LimitState(lambda x: x["typo"], cost=1e-3), ONE, method="monte-carlo", workers=Workers(2))
    assert isinstance(refusal.value.__cause__, KeyError)


def test_a_script_needs_no_main_guard(python):
    script = """
from tunnelrisk.reliability import *
inputs = Inputs({"u": Variable("normal", mean=0, sd=1)})
state = LimitState(lambda x: 2 - x["u"], cost=1e-4)
one, two = (estimate(state, inputs, method="monte-carlo", workers=Workers(jobs)) for jobs in (1, 2))
print(one == two)
"""
    assert python(script) == "True\n"


def test_a_dask_cluster_gives_the_same_answer_though_a_worker_is_killed(tmp_path, cli):
    distributed = pytest.importorskip("distributed")
    parent, victim = os.getpid(), tmp_path / "victim"

    def margin(x):
        if os.getpid() != parent and x["u"].max() > 3.5:
            with suppress(FileExistsError):
                victim.touch(exist_ok=False)
                os.kill(os.getpid(), signal.SIGKILL)
        return 2 - x["u"]

    state, local = LimitState(margin, cost=1e-4), {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, scheduler_port=0, silence_logs=60, **local
    ) as cluster:
        with Workers(scheduler=cluster.scheduler_address) as workers:
            assert estimate(state, ONE, method="monte-carlo", workers=workers) == estimate(
                state, ONE, method="monte-carlo"
            )
        assert victim.exists()
        Path("s.toml").write_text(CIRCLE)
        remote = cli("run", "s.toml", "--scheduler", cluster.scheduler_address, "--json")
        assert remote.json["checks"] == cli("run", "s.toml", "--json").json["checks"]

"""A Dask cluster gives values only from this code, and is never waited on in silence."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from tunnelrisk.reliability import InputError, NoAnswer, Workers
from tunnelrisk.reliability._evaluation import cluster as clusters
from tunnelrisk.reliability._evaluation import code

distributed = pytest.importorskip("distributed")
ROOT = Path(__file__).parents[2]
LOCAL = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0, "silence_logs": 60, "protocol": "tcp"}


@pytest.fixture
def cluster():
    with distributed.LocalCluster(n_workers=0, processes=False, threads_per_worker=1, **LOCAL) as empty:
        yield empty


@contextmanager
def worker(cluster, folder):
    """A worker process that finds `tunnelrisk` in a folder first."""
    (folder / "tunnelrisk").mkdir(exist_ok=True)
    (folder / "tunnelrisk/__init__.py").touch()
    # Without this, an editable install's finder would supply the subpackages.
    start = "import sys; sys.meta_path[:] = [f for f in sys.meta_path if 'editable' not in repr(f)]"
    start += "; from distributed.cli.dask_worker import main; main()"
    options = ["--no-nanny", "--no-dashboard", "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
    command = [sys.executable, "-c", start, cluster.scheduler_address, *options]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as process:
        try:
            cluster.wait_for_workers(1, timeout=120)
            yield
        finally:
            process.kill()


def test_a_worker_with_other_code_is_refused_though_it_joins_late_and_nothing_is_kept(cluster, tmp_path):
    for folder in ("mechanisms", "reliability", "studies"):
        shutil.copytree(ROOT / folder, tmp_path / "tunnelrisk" / folder, ignore=shutil.ignore_patterns("*.nb?"))
    with (tmp_path / "tunnelrisk/mechanisms/_roof_kernel.py").open("a") as file:
        print("SCAN_CELLS = 1", file=file)
    address = cluster.scheduler_address
    with Workers(scheduler=address, checkpoint=tmp_path / "kept") as early, worker(cluster, tmp_path):
        with pytest.raises(InputError, match=r"runs other code, tunnelrisk \w+ where.*install the same"):
            early.map([os.getpid] * 2, keys=["a", "b"])
        with pytest.raises(InputError, match="runs other code"):
            Workers(scheduler=address)
    with Workers(checkpoint=tmp_path / "kept") as alone:
        assert alone.map([os.getpid] * 2, keys=["a", "b"]) == [os.getpid()] * 2


def test_a_worker_without_tunnelrisk_is_named(cluster, tmp_path):
    with worker(cluster, tmp_path), pytest.raises(InputError, match=r"\(on .+\) has no tunnelrisk"):
        Workers(scheduler=cluster.scheduler_address)


def test_a_worker_that_has_outlived_an_upgrade_is_refused(cluster, monkeypatch):
    cluster.scale(1)
    cluster.wait_for_workers(1, timeout=120)
    monkeypatch.setattr(code, "_on_disk", lambda: "newer")
    with pytest.raises(InputError, match="started before its tunnelrisk was replaced"):
        Workers(scheduler=cluster.scheduler_address)


def test_an_empty_cluster_is_reported_and_given_up_unless_a_worker_comes(cluster, monkeypatch, caplog):
    monkeypatch.setattr(clusters, "POLL_SECONDS", 0.02)
    with Workers(scheduler=cluster.scheduler_address) as workers:
        with monkeypatch.context() as patch, pytest.raises(NoAnswer, match="has no workers: start some"):
            patch.setattr(clusters, "EMPTY_SECONDS", 0)
            workers.map([int, float])
        assert "has no workers" in caplog.text
        cluster.scale(1)
        assert workers.map([str, list]) == ["", []]

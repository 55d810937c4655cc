"""Processes that are stopped or lost, here and on a cluster."""

import signal
import subprocess
import sys
import warnings
from pathlib import Path
from threading import Barrier

import linehunt as lh
import numpy as np
import pytest
from linehunt.commands import jobs

from .shell import listing, run, started, wait_for


def drafts():
    return list(Path().glob("**/.*.part"))


@pytest.fixture
def slow_files():
    """Files whose CSV takes long enough to write that a test can step in."""
    noise = lh.Recording(np.random.default_rng(0).normal(size=2**19), 16384)
    for name in "xyz":
        lh.write(f"{name}.hdf5", noise)
    return ["x.hdf5", "y.hdf5", "z.hdf5", "-o", "out", "--format", "csv"]


@pytest.mark.parametrize(("many", "stop"), [(False, signal.SIGINT), (True, signal.SIGTERM)])
def test_an_interruption_leaves_no_partial_file(slow_files, many, stop):
    Path("out").mkdir()
    arguments = slow_files if many else ["x.hdf5", "-o", "out/x.csv"]
    # A shell starts background jobs with SIGINT ignored.
    with started(
        "clean", *arguments, preexec_fn=lambda: signal.signal(2, signal.SIG_DFL)
    ) as process:
        wait_for(drafts)
        process.send_signal(stop)
        assert process.wait() == 130
    assert listing("out") == []


def test_ctrl_c_during_start_up_is_one_line():
    # The interpreter is made to press Ctrl-C when it first looks for SciPy.
    code = """
import signal, sys, linehunt_command
class Keyboard:
    def find_spec(self, name, *_):
        if name == "scipy":
            signal.raise_signal(signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Keyboard())
sys.exit(linehunt_command.script())
"""
    done = subprocess.run([sys.executable, "-c", code, "hunt", "a.hdf5"], capture_output=True)
    assert (done.returncode, done.stderr.strip()) == (130, b"linehunt: interrupted")


def test_warnings_on_a_worker_with_threads_name_their_own_files(monkeypatch, capsys):
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    both_running = Barrier(2, timeout=60)

    def warn_while_the_other_runs(job, progress):
        both_running.wait()
        for text in (f"only in {job.path.stem}", "in both"):
            warnings.warn(text, stacklevel=1)
        both_running.wait()
        return jobs.Outcome("cleaned", "")

    monkeypatch.setattr(jobs, "run", warn_while_the_other_runs)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, processes=False, **options
    ) as cluster:
        assert run(f"clean x.hdf5 y.hdf5 --scheduler {cluster.scheduler_address}") == 0
    said = [line for line in capsys.readouterr().err.splitlines() if line.startswith("linehunt")]
    assert sorted(said) == [
        f"linehunt: warning: {name}.hdf5: {text}"
        for name in "xy"
        for text in ("in both", f"only in {name}")
    ]


def test_a_local_worker_that_dies_fails_its_own_file_only(slow_files):
    psutil = pytest.importorskip("psutil")
    with started("clean", *slow_files, "-j", "1", stdout=subprocess.PIPE) as process:
        wait_for(drafts)
        psutil.Process(process.pid).children(recursive=True)[-1].kill()
        assert process.communicate()[0].endswith("2 cleaned, 0 skipped, 1 failed\n")
    assert listing("out") == ["y-clean.csv", "z-clean.csv"]


def test_a_cluster_finishes_although_a_worker_is_killed(slow_files):
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    psutil = pytest.importorskip("psutil")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster:
        workers = [psutil.Process(nanny.pid) for nanny in cluster.workers.values()]

        def writing():
            return [w for w in workers if any(f.path.endswith(".part") for f in w.open_files())]

        arguments = ["clean", "none.hdf5", *slow_files, "--scheduler", cluster.scheduler_address]
        with started(*arguments, stdout=subprocess.PIPE) as process:
            wait_for(writing)[0].kill()
            assert process.communicate()[0].endswith("3 cleaned, 0 skipped, 1 failed\n")
    assert listing("out") == ["x-clean.csv", "y-clean.csv", "z-clean.csv"]
    assert all(Path("out", name).read_text().count("\n") == 2**19 + 1 for name in listing("out"))


def test_a_scheduler_that_dies_is_one_line():
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": False}
    with distributed.LocalCluster(n_workers=0, protocol="tcp", **options) as cluster:
        address = cluster.scheduler_address
        with started("hunt", "a.hdf5", "--scheduler", address, stderr=subprocess.PIPE) as process:
            wait_for(lambda: cluster.scheduler.tasks)
            cluster.close()
            (line,) = process.communicate()[1].splitlines()
    assert process.returncode == 1 and f"lost the Dask scheduler at {address}" in line


@pytest.mark.parametrize(
    ("module", "arguments"), [("distributed", "clean a.hdf5 --scheduler x"), ("voila.app", "app")]
)
def test_a_missing_extra_is_named(monkeypatch, capsys, module, arguments):
    monkeypatch.setitem(sys.modules, module, None)
    assert run(arguments) == 1
    assert f"pip install {module.split('.')[0]}" in capsys.readouterr().err


def test_a_malformed_scheduler_address_is_refused(capsys):
    pytest.importorskip("distributed", reason="needs the cluster extra")
    assert run("clean a.hdf5 --scheduler typo://127.0.0.1") == 1
    assert "no Dask scheduler answers at typo://" in capsys.readouterr().err

"""A survey is stored, continued, killed and shared out, and stays the same sum."""

import csv
import gc
from pathlib import Path

import h5py
import linehunt as lh
import numpy as np
import pytest
from linehunt.cli import main
from linehunt.surveys import storing

from .runs import hum, places, run_of, same_sums, tone, written

RELEASED = Path(__file__).parent / "format-1.hdf5"


@pytest.fixture(scope="module")
def files():
    return run_of(lambda rng, day: tone(rng, 23.4567, 12 * (day >= 1)) + hum(rng), 3, per_day=2)


@pytest.fixture(scope="module")
def whole(files):
    return lh.survey(files)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_stored_survey_opens_whole_and_takes_more(files, whole):
    lh.write("run.hdf5", first := lh.survey(files[:3]))
    opened = lh.read_survey("run.hdf5")
    assert str(opened) == str(first)
    assert same_sums(opened.add(files[3:]), whole)
    assert same_sums(opened, first)
    with pytest.raises(lh.LinehuntError, match="exists"):
        lh.write("run.hdf5", whole)


def test_the_first_format_still_opens():
    run = lh.read_survey(RELEASED)
    assert places(run) == pytest.approx([23.46], abs=0.02)
    assert run.history(run.lines[0]).summary == "began 2024-01-02"


def test_a_later_format_is_refused(whole):
    lh.write("run.hdf5", whole)
    with h5py.File("run.hdf5", "a") as file:
        file.attrs[storing.FORMAT_KEY] = storing.FORMAT + 1
    with pytest.raises(lh.LinehuntError, match="upgrade"):
        lh.read_survey("run.hdf5")


def test_no_data_file_is_ever_replaced(files, tmp_path):
    paths = written(files[:2], tmp_path)
    with pytest.raises(lh.LinehuntError, match="is not a survey"):
        lh.survey(paths, store=paths[0])
    with pytest.raises(lh.LinehuntError, match="is an input"):
        lh.write(paths[0], lh.survey(paths), overwrite=True)
    with pytest.raises(lh.LinehuntError, match="is an input"):
        lh.write_lines(paths[0], lh.survey(paths), overwrite=True)


def test_a_run_that_is_stopped_keeps_what_it_had_done(files, whole):
    def stopping():
        yield from files[:5]
        raise KeyboardInterrupt

    lh.survey(files[:1], store="run.hdf5")
    with pytest.raises(KeyboardInterrupt):
        lh.survey(stopping(), store="run.hdf5")
    # The fifth was waiting to see if the next would abut it.
    assert same_sums(lh.survey(files[4:], store="run.hdf5"), whole)
    assert [path.name for path in Path().iterdir()] == ["run.hdf5"]


def test_a_store_keeps_its_own_choices(files):
    lh.survey(files[:1], band=(10, 500), fftlength=50, chance=0.1, store="run.hdf5")
    assert lh.survey(files[:2], band=(10, 500), store="run.hdf5").chance == 0.1
    for other in ({"band": (10, 100)}, {"fftlength": 100}, {"epoch": 3600}):
        with pytest.raises(lh.LinehuntError, match="the stored survey has another"):
            lh.survey(files, store="run.hdf5", **other)


def test_sums_too_large_for_memory_stay_on_disk(files, whole, monkeypatch):
    monkeypatch.setattr(storing, "IN_MEMORY", 1000)
    run = lh.survey(files[:3]).add(files[3:])
    gc.collect()
    assert not any(isinstance(x.mean, np.ndarray) for x in run._tally.sums_in().values())
    lh.write("run.hdf5", run)
    opened = lh.read_survey("run.hdf5")
    lh.write("run.hdf5", opened, overwrite=True)
    assert str(opened) == str(run) == str(whole)


def test_the_command_continues_a_survey_and_writes_its_outputs(files, whole, tmp_path, capsys):
    paths = written(files, tmp_path)
    Path("known.txt").write_text("23.4, 23.5, fan\n")
    assert main(["survey", *map(str, paths[:2]), "-o", "run.hdf5", "-j", "1"]) == 0
    outputs = "--lines lines.csv --report run.html --known-lines known.txt"
    assert main(f"survey *.hdf5 -o run.hdf5 -j 2 {outputs}".split()) == 0
    assert "began 2024-01-02" in capsys.readouterr().out
    assert np.array_equal(lh.read_survey("run.hdf5").spectrum()[1], whole.spectrum()[1])
    rows = list(csv.DictReader(Path("lines.csv").read_text("utf-8").splitlines()))
    assert [row["label"] for row in rows] == ["fan", "", ""]
    assert "<img" in Path("run.html").read_text("utf-8")

    assert main(["survey", "run.hdf5", "--lines", "lines.csv"]) == 1
    assert "--overwrite" in capsys.readouterr().err
    assert main(["survey", "run.hdf5", "--band", "40", "60"]) == 0
    assert "1 line (1 harmonic)" in capsys.readouterr().out


def test_a_cluster_that_loses_a_worker_gives_the_sums_of_one_process(files, whole, tmp_path):
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    psutil = pytest.importorskip("psutil")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster:
        doomed = [psutil.Process(cluster.workers[0].pid)]

        def kill_one(share):
            if doomed:
                doomed.pop().kill()

        paths = written(files, tmp_path)
        run = lh.survey(paths, scheduler=cluster.scheduler_address, progress=kill_one)
    assert not doomed and not run.passed_over
    assert np.array_equal(run.spectrum()[1], whole.spectrum()[1])

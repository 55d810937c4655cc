import csv
import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from linehunt import LinehuntError, Recording
from linehunt.files import read, write
from linehunt.files.output import atomic_write
from scipy.io import wavfile

SMALL = Recording(np.sin(np.arange(100)), 400)
SAMPLES = arrays(st.sampled_from([np.float32, np.float64]), st.integers(2, 200))
LABELS = st.text(st.characters(exclude_categories=["Cs", "Cc"]), max_size=12)


@given(SAMPLES, st.floats(1e-3, 1e7), st.floats(-2e9, 2e9), LABELS, LABELS)
def test_hdf5_round_trip(tmp_path, samples, rate, start, name, unit):
    recording = Recording(samples, rate, start, name, unit, [(start, start + 1)])
    write(tmp_path / "a.h5", recording, overwrite=True)
    back = read(tmp_path / "a.h5")
    np.testing.assert_array_equal(back.samples, samples, strict=True)
    assert back.sample_rate == pytest.approx(rate, rel=1e-15)
    assert (back.start, back.name, back.unit) == (start, name, unit)
    assert back.segments == recording.segments


@given(SAMPLES, st.integers(1, 200_000), st.sampled_from(["a.wav", "a.npy", "a.csv", "a.HDF5"]))
@pytest.mark.filterwarnings("ignore:the samples reach")
def test_every_format_keeps_every_bit(tmp_path, samples, rate, name):
    write(tmp_path / name, Recording(samples, rate), overwrite=True)
    back = read(tmp_path / name, sample_rate=rate if name == "a.npy" else None)
    np.testing.assert_array_equal(back.samples, samples)
    assert back.sample_rate == rate


@pytest.mark.parametrize("name", ["H1:STRAIN", "a/b", ""])
def test_gwpy_reads_our_hdf5_and_we_take_its_series(tmp_path, name):
    gwpy = pytest.importorskip("gwpy.timeseries", reason="needs the gwpy extra")
    series = gwpy.TimeSeries(SMALL.samples, t0=1126259446.5, dt=1 / 400, name=name, unit="V")
    write(tmp_path / "a.hdf5", series)
    back = gwpy.TimeSeries.read(tmp_path / "a.hdf5")
    np.testing.assert_array_equal(back.value, series.value)
    assert (back.span, back.unit, back.name or "") == (series.span, series.unit, name)


def test_loud_wav_is_stored_whole_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="reach 30") as caught:
        write(tmp_path / "a.wav", Recording([-30.0, 2.0], 400))
    assert caught[0].filename == __file__
    assert wavfile.read(tmp_path / "a.wav")[1].tolist() == [-30, 2]


def test_a_name_that_looks_like_a_formula_stays_text(tmp_path):
    write(tmp_path / "a.csv", Recording(SMALL.samples, 400, 1126259446, "=1+2", "V"))
    assert next(csv.reader((tmp_path / "a.csv").read_text().splitlines()))[1] == "'=1+2 (V)"
    back = read(tmp_path / "a.csv")
    assert (back.name, back.unit, back.start, back.sample_rate) == ("=1+2", "V", 1126259446, 400)


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.mp3", SMALL, "end the name in"),
        ("nowhere/a.npy", SMALL, "no folder"),
        ("a.npy", SMALL.samples, "lh.Recording"),
        ("a.wav", Recording([0, 0], 400.5), "400.5 Hz"),
    ],
)
def test_refusals_leave_nothing(tmp_path, name, data, message):
    with pytest.raises(LinehuntError, match=message):
        write(tmp_path / name, data)
    assert not list(tmp_path.iterdir())


def test_a_file_is_replaced_only_on_request(tmp_path):
    path = tmp_path / "a.npy"
    path.write_text("mine")
    with pytest.raises(LinehuntError, match="overwrite=True"):
        write(path, SMALL)
    assert path.read_text() == "mine"
    write(path, SMALL, overwrite=True)
    assert len(np.load(path)) == 100


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_an_input_is_never_replaced(tmp_path, link):
    path = target = tmp_path / "a.hdf5"
    write(path, SMALL)
    if link:
        link(path, target := tmp_path / "b.hdf5")
    with pytest.raises(LinehuntError, match="is an input"):
        write(target, read(path).crop(0.1), overwrite=True)
    assert len(read(path).samples) == 100


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path, overwrite=True) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_file_that_appears_meanwhile_is_kept(tmp_path):
    path = tmp_path / "a.txt"
    with pytest.raises(LinehuntError, match="exists"), atomic_write(path, overwrite=False) as draft:
        draft.write_text("ours")
        path.write_text("theirs")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["theirs"]


def test_a_private_file_stays_private(tmp_path):
    (path := tmp_path / "a.txt").touch(0o600)
    with atomic_write(path, overwrite=True) as draft:
        draft.write_text("new")
        assert draft.stat().st_mode & 0o777 == 0o600
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o600)


def test_a_rerun_clears_the_draft_of_a_killed_run(tmp_path):
    for name in (".a.npy.0123abcd.part", ".b.npy.0123abcd.part"):
        (tmp_path / name).touch()
    write(tmp_path / "a.npy", SMALL)
    assert sorted(path.name for path in tmp_path.iterdir()) == [".b.npy.0123abcd.part", "a.npy"]

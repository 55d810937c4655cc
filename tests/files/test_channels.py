"""Files of many channels."""

import tracemalloc

import h5py
import linehunt as lh
import numpy as np
import pytest
from linehunt.files import each_channel, writing
from linehunt.files.reading import opened_channels

X = np.random.default_rng(0).uniform(-1, 1, (3, 5000))
NAMES = ["z", "H1:a/b", "=m"]
CHANNELS = {name: lh.Recording(row, 500, 7, unit="V") for name, row in zip(NAMES, X, strict=True)}


@pytest.mark.parametrize("name", ["a.hdf5", "a.csv", "a.wav", "a.npy"])
def test_round_trip(tmp_path, name):
    lh.write(path := tmp_path / name, CHANNELS)
    back = lh.read_channels(path, sample_rate=500)
    np.testing.assert_array_equal([x.samples for x in back.values()], X)
    labelled = name in ("a.hdf5", "a.csv")
    assert list(back) == (NAMES if labelled else ["0", "1", "2"])
    assert {(x.start, x.unit) for x in back.values()} == {(7, "V") if labelled else (0, "")}

    last, start = list(back)[2], 7 * labelled + 1
    for some in (lh.read_channels, lambda *a, **k: dict(each_channel(*a, **k))):
        got = some(path, [last, 0], 500, start=start)
        np.testing.assert_array_equal([x.samples for x in got.values()], X[[2, 0], 500:])
    with pytest.raises(lh.LinehuntError, match="is an input"):
        lh.write(path, back, overwrite=True)


def test_only_hdf5_holds_channels_that_differ(tmp_path):
    channels = {
        "a": lh.Recording(X[0], 500, 7, "first", segments=[(8, 9)], channel="X1:A"),
        "b": lh.Recording(X[1, :99].astype("f4"), 16, is_signal=False),
    }
    with pytest.raises(lh.LinehuntError, match=r"a and b differ.*\.hdf5"):
        lh.write(tmp_path / "a.csv", channels)
    lh.write(tmp_path / "a.hdf5", channels)
    for name, back in lh.read_channels(tmp_path / "a.hdf5").items():
        np.testing.assert_equal(back.facts(), channels[name].facts())


def test_one_channel_keeps_the_first_format(tmp_path):
    for version, data in ((1, CHANNELS["z"]), (2, CHANNELS)):
        lh.write(tmp_path / "a.h5", data, overwrite=True)
        with h5py.File(tmp_path / "a.h5") as file:
            assert file.attrs["linehunt_format"] == version


def test_gwpy_reads_many_channels(tmp_path):
    gwpy = pytest.importorskip("gwpy.timeseries", reason="needs the gwpy extra")
    series = {n: gwpy.TimeSeries(x, dt=0.002, t0=7, name=n) for n, x in zip("abc", X, strict=True)}
    lh.write(tmp_path / "a.hdf5", gwpy.TimeSeriesDict(series))
    back = gwpy.TimeSeriesDict.read(tmp_path / "a.hdf5")
    np.testing.assert_array_equal([back[name].value for name in "abc"], X)
    assert back["c"].span == (7, 17)


@pytest.mark.parametrize("name", ["b.hdf5", "b.csv"])
def test_results_are_cleaned_from_disk_as_they_are_written(tmp_path, monkeypatch, name):
    monkeypatch.setattr(writing, "AT_ONCE", 1234)
    hum = 3 * np.cos(2 * np.pi * 50.1 * np.arange(5000) / 500)
    lh.write(
        tmp_path / "a.hdf5",
        {"a": lh.Recording(X[0] + hum, 500), "b": CHANNELS["z"].with_samples(X[1] - hum, 0)},
    )
    with opened_channels(tmp_path / "a.hdf5") as channels:
        results = {name: lh.clean(each, n_b=5) for name, each in channels.items()}
        lh.write(tmp_path / name, results)
    back = [x.samples for x in lh.read_channels(tmp_path / name).values()]
    assert np.std(back - X[:2], axis=1).max() < 0.05
    assert name == "b.csv" or lh.load_settings(tmp_path / name).n_b == 5


@pytest.mark.parametrize("name", ["a.hdf5", "a.npy"])
def test_channels_are_read_one_at_a_time(tmp_path, name):
    lh.write(tmp_path / name, {at: lh.Recording(np.full(2**15, at), 500) for at in range(40)})
    tracemalloc.start()
    means = [each.samples.mean() for _, each in each_channel(tmp_path / name, sample_rate=500)]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert means == list(range(40))
    assert peak < 5 * 8 * 2**15


def test_equal_names_are_told_apart(tmp_path):
    (path := tmp_path / "a.csv").write_text("t,U,U\n0,1,5\n0.001,0,4\n")
    assert list(lh.read_channels(path)) == ["U", "U#2"]
    assert lh.read(path, "U#2").samples.tolist() == [5, 4]
    with pytest.raises(lh.LinehuntError, match="several"):
        lh.read(path, "U")


def test_a_counter_is_no_signal(tmp_path):
    (path := tmp_path / "a.csv").write_text("t,Sample Index,Index finger\n0,255,5\n0.001,0,4\n")
    assert [x.is_signal for x in lh.read_channels(path).values()] == [False, True]

"""The clocks and the oddities of other programs' files."""

import os
import struct
import sys

import h5py
import linehunt as lh
import numpy as np
import pytest
import soundfile
from scipy.io import savemat, wavfile

X = np.random.default_rng(0).integers(-(2**15), 2**15, (2, 2000)) / 2**15
T = 10 + np.arange(2000) / 500
THERE = (T < 11) | (T >= 11.5)


def facts(recording):
    return recording.samples, recording.sample_rate, recording.start


def hdf5(path, attributes=(), **datasets):
    with h5py.File(path, "w") as file:
        file.update(datasets)
        for name, values in dict(attributes).items():
            file[name].attrs.update(values)
    return path


@pytest.mark.parametrize(
    ("datasets", "attributes", "start"),
    [
        ({"data": X[0]}, {"data": {"delta_t": 0.002, "start_time": 1126259446.5}}, 1126259446.5),
        ({"run/x": X[0], "run/time": T}, {}, 10),
        ({"x": X[0], "t": 1e3 * T}, {"t": {"units": "ms"}}, 10),
        ({"rows": np.rec.fromarrays([T, X[0]], names="time,x")}, {}, 10),
        ({"x": X[:1], "Fs": [[500.0]]}, {}, 0),  # MATLAB 7.3
        ({"a/b/x": X[0]}, {"/": {"sampling_rate": 500}}, 0),
    ],
)
def test_hdf5_clocks(tmp_path, datasets, attributes, start):
    got = lh.read(hdf5(tmp_path / "a.h5", attributes, **datasets))
    np.testing.assert_equal(facts(got), (X[0], 500, start))


def test_a_hole_in_a_time_dataset_is_a_gap(tmp_path):
    got = lh.read(hdf5(tmp_path / "a.h5", time=T[THERE], x=X[0, THERE]), start=10.5)
    np.testing.assert_equal(facts(got), (np.where(THERE, X[0], np.nan)[250:], 500, 10.5))


def test_dates_in_an_array_are_its_clock(tmp_path):
    dates = np.datetime64(0, "ms") + np.round(1e3 * T[THERE]).astype(int)
    np.savez(tmp_path / "a.npz", time=dates, x=X[0, THERE], notes=["a", "b"])
    hdf5(tmp_path / "a.h5", time=dates.astype("S"), x=X[0, THERE], notes=["a", "b"])
    for path in tmp_path.iterdir():
        np.testing.assert_equal(facts(lh.read(path)), (np.where(THERE, X[0], np.nan), 500, 10))


def test_a_soft_link_is_a_name_and_no_second_channel(tmp_path):
    path = hdf5(tmp_path / "a.h5", **{"raw/x": X[0], "best": h5py.SoftLink("/raw/x")})
    for channel in (None, "best"):
        np.testing.assert_array_equal(lh.read(path, channel, 500).samples, X[0])


def test_a_channel_beside_a_large_picture(tmp_path):
    with h5py.File(path := hdf5(tmp_path / "a.h5", x=X[0]), "a") as file:
        file.create_dataset("picture", (10**5, 10**5), "u1", chunks=True)
    np.testing.assert_array_equal(lh.read(path, "x", 500).samples, X[0])
    with pytest.raises(lh.LinehuntError, match="too many channels"):
        lh.read(path, "picture", 500)


def test_groups_nested_without_end_are_refused(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_group("/".join("g" * 3000))
    with pytest.raises(lh.LinehuntError, match="nested"):
        lh.read(tmp_path / "a.h5")


def test_a_gwosc_gap_is_listed_once(tmp_path):
    noise = np.random.default_rng(0).standard_normal(12 * 256)
    noise[4 * 256 : 6 * 256] = np.nan
    quality = {"DQmask": [1] * 4 + [0] * 2 + [1] * 6, "DQShortnames": [b"DATA"]}
    datasets = {f"quality/simple/{name}": values for name, values in quality.items()}
    clock = {"strain/Strain": {"Xstart": 1000, "Xspacing": 1 / 256}}
    path = hdf5(tmp_path / "a.h5", clock, **datasets, **{"strain/Strain": noise})
    assert [(gap.start, gap.end) for gap in lh.hunt(lh.read(path)).gaps] == [(4, 6)]


@pytest.mark.parametrize(
    ("variables", "channel", "start"),
    [
        ({"x": X[1, :, None], "Fs": 500, "who": "me"}, None, 0),
        ({"trials": np.array([X[0, :9], X[1]], object), "fs": 500}, "trials/1", 0),
        ({"t": T, "y": X.T}, "y/1", 10),
        ({"EEG": {"data": X, "srate": 500, "times": 1e3 * T, "setname": "a"}}, 1, 10),
    ],
)
def test_matlab(tmp_path, variables, channel, start):
    savemat(tmp_path / "a.mat", variables, do_compression=True)
    np.testing.assert_equal(facts(lh.read(tmp_path / "a.mat", channel)), (X[1], 500, start))


def test_matlab_version_4(tmp_path):
    savemat(tmp_path / "a.mat", {"x": X[1], "dt": 0.002}, format="4")
    np.testing.assert_equal(facts(lh.read(tmp_path / "a.mat")), (X[1], 500, 0))


@pytest.mark.parametrize("name", ["a.flac", "a.aiff", "a.w64", "a.caf", "a.rf64"])
def test_sound(tmp_path, name):
    soundfile.write(tmp_path / name, (X.T * 2**15).astype("i2"), 500)
    np.testing.assert_equal(facts(lh.read(tmp_path / name, 1, start=1)), (X[1, 500:], 500, 1))


def test_a_wav_of_64_bit_integers(tmp_path):
    wavfile.write(tmp_path / "a.wav", 500, (X[0] * 2**63).astype("i8"))
    np.testing.assert_equal(facts(lh.read(tmp_path / "a.wav")), (X[0], 500, 0))


@pytest.mark.parametrize(
    ("claimed", "seconds"), [(0, 1), (2**32 - 1, 1), (0, 3e5), (0x7FFFF000, 3e5), (2**32 - 1, 3e5)]
)
def test_a_streamed_wav_is_read_to_its_end(tmp_path, claimed, seconds):
    form = struct.pack("<IHHIIHH", 16, 1, 1, 8000, 16000, 2, 16)
    with (path := tmp_path / "a.wav").open("wb") as file:
        file.write(b"RIFF" + struct.pack("<I", min(claimed + 36, 2**32 - 1)) + b"WAVEfmt " + form)
        file.write(b"data" + struct.pack("<I", claimed))
        file.seek(int(16000 * seconds) - 2, os.SEEK_CUR)  # a hole, which takes no room
        file.write(b"\0\x40")
    assert lh.read(path, start=seconds - 1).samples.tolist() == [0] * 7999 + [0.5]


def test_each_channel_of_an_edf_keeps_its_own_rate(tmp_path):
    import edfio

    fast = edfio.EdfSignal(X[0], 500, label="fast", physical_dimension="uV")
    slow = edfio.EdfSignal(X[1, :400], 100, label="slow", physical_dimension="uV")
    edfio.Edf([fast, slow]).write(path := tmp_path / "a.edf")
    got = lh.read_channels(path)
    assert [(x.name, x.sample_rate, x.unit) for x in got.values()] == [
        ("fast", 500, "V"),
        ("slow", 100, "V"),
    ]
    np.testing.assert_allclose(got["slow"].samples, 1e-6 * X[1, :400], atol=1e-10)
    path.write_bytes(path.read_bytes()[:192] + b"EDF+D" + path.read_bytes()[197:])
    with pytest.raises(lh.LinehuntError, match="pauses"):
        lh.read(path, "fast")


def test_fif_with_and_without_mne(tmp_path, monkeypatch):
    import mne

    raw = mne.io.RawArray(X, mne.create_info(["a", "b"], 500), first_samp=5000, verbose="error")
    raw.save(path := tmp_path / "a_raw.fif", verbose="error")
    np.testing.assert_equal(facts(lh.read(path, "b", start=11)), (X[1, 500:], 500, 11))
    monkeypatch.setitem(sys.modules, "mne.io", None)
    with pytest.raises(lh.LinehuntError, match="pip install mne"):
        lh.read(path, "b")

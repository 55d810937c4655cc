import pickle
import struct
import sys
import tracemalloc
import wave

import h5py
import numpy as np
import pytest
from linehunt import LinehuntError, Recording
from linehunt.files import read, write
from scipy.io import wavfile

NOISE = np.random.default_rng(0).uniform(-1, 1, (400, 2))
HANFORD = "H-H1_LOSC_4_V2-1126259446-32"


@pytest.mark.parametrize(
    ("name", "channel", "length", "rate", "start", "first", "unit"),
    [
        (
            "H-H1_GWOSC_4KHZ_R1-1126259447-32.txt.gz",
            None,
            131072,
            4096,
            1126259447,
            9.0673e-21,
            "strain",
        ),
        ("keysight_scope_0.csv", 2, 2000, 4000, -0.25, 2.1182e-3, "Volt"),
        ("tektronix_F0000CH1.CSV", None, 2500, 250, 0, 1.84, ""),
    ],
)
def test_real_text(data_dir, name, channel, length, rate, start, first, unit):
    got = read(data_dir / "formats" / name, channel)
    assert (len(got.samples), got.sample_rate, got.start, got.unit) == (length, rate, start, unit)
    assert got.samples[0] == pytest.approx(first, rel=1e-5, abs=0)


def test_gwpy_file_of_several_channels(data_dir):
    path = data_dir / "formats/HLV-HW100916-968654552-1.hdf"
    with pytest.raises(LinehuntError, match=r"3 channels found \(H1:LDAS-STRAIN, .*channel="):
        read(path)
    got = read(path, "L1:LDAS-STRAIN")
    assert (got.sample_rate, got.start, got.name) == (16384, 968654552, "L1:LDAS-STRAIN")


def test_a_rate_in_a_group_of_metadata(data_dir):
    assert read(data_dir / "GW150914_4_template.hdf5", 0).sample_rate == 4096


def test_a_frame_file_agrees_with_its_hdf5_twin(data_dir):
    pytest.importorskip("lalframe", reason="needs the gwpy extra")
    span = {"start": 1126259450.3, "end": 1126259452.1}
    frame = read(data_dir / f"formats/{HANFORD}.gwf", "H1:LOSC-STRAIN", **span)
    twin = read(data_dir / f"{HANFORD}.hdf5").crop(**span)
    np.testing.assert_array_equal(frame.samples, twin.samples)
    assert (frame.start, frame.sample_rate) == (twin.start, 4096)


def test_a_frame_file_without_gwpy_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "gwpy.io", None)
    (tmp_path / "a.gwf").write_bytes(b"IGWD\0\x08")
    with pytest.raises(LinehuntError, match=r"halted.*pip install --upgrade \"gwpy\[gwf\]\""):
        read(tmp_path / "a.gwf")


def test_only_gwoscs_data_bit_makes_segments_and_they_survive_writing(tmp_path):
    with h5py.File(tmp_path / "a.hdf5", "w") as file:
        file["strain/Strain"] = NOISE[:, 0]
        file["strain/Strain"].attrs.update(Xstart=1000, Xspacing=1 / 80)
        file["meta/Detector"] = "V1"
        file["quality/simple/DQShortnames"] = [b"CBC_CAT1", b"DATA"]
        file["quality/simple/DQmask"] = np.array([2, 3, 1, 0, 2], "u4")
    got = read(tmp_path / "a.hdf5")
    assert (got.name, got.segments) == ("V1:Strain", ((1000, 1002), (1004, 1005)))
    write(tmp_path / "b.hdf5", got)
    assert read(tmp_path / "b.hdf5").segments == got.segments


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_integer_wav_of_any_depth(tmp_path, width):
    full = 2 ** (8 * width - 1)
    counts = np.floor(NOISE * full).astype("<i8")
    raw = (counts + 128 * (width == 1)).view("u1").reshape(400, 2, 8)[:, :, :width]
    with wave.open(str(tmp_path / "a.WAV"), "wb") as file:
        file.setparams((2, width, 400, 0, "NONE", ""))
        file.writeframes(raw.tobytes())
    got = read(tmp_path / "a.WAV", 1, start=0.25)
    np.testing.assert_array_equal(got.samples, counts[100:, 1] / full)


def test_a_wav_that_was_cut_off_gives_what_it_holds(tmp_path):
    wavfile.write(tmp_path / "a.wav", 400, NOISE)
    (tmp_path / "b.wav").write_bytes((tmp_path / "a.wav").read_bytes()[:-20])
    np.testing.assert_array_equal(read(tmp_path / "b.wav", 0).samples, NOISE[:-2, 0])


def test_big_endian_extensible_wav(tmp_path):
    form = struct.pack(">HHIIHHHHII", 0xFFFE, 1, 8000, 24000, 3, 24, 22, 24, 0, 1)
    form += bytes.fromhex("00000010800000aa00389b71")
    chunks = b"fmt \0\0\0\x28" + form + b"odd \0\0\0\1x\0" + b"data\0\0\0\6\x40\0\0\xe0\0\0"
    (tmp_path / "a.wav").write_bytes(b"RIFX\0\0\0\x4cWAVE" + chunks)
    assert read(tmp_path / "a.wav").samples.tolist() == [0.5, -0.25]


@pytest.mark.parametrize(
    ("arrays", "options"),
    [
        ({"x": NOISE[:, 1], "fs": 400}, {}),
        ({"x": NOISE[:, 1], "dt": 1 / 400}, {}),
        ({"x": NOISE[:, 1], "time": np.arange(400) / 400}, {}),
        ({"x": NOISE.T, "sample_rate": [400]}, {"channel": 1}),
        ({"a": NOISE[:, 0], "b": NOISE[:, 1:]}, {"channel": "b", "sample_rate": 400}),
    ],
)
def test_npz(tmp_path, arrays, options):
    np.savez_compressed(tmp_path / "a.npz", **arrays)
    got = read(tmp_path / "a.npz", start=0.5, **options)
    np.testing.assert_array_equal(got.samples, NOISE[200:, 1])
    assert (got.sample_rate, got.start) == (400, 0.5)


@pytest.mark.parametrize("array", [NOISE, NOISE.T, np.rec.fromarrays(NOISE.T), NOISE.astype(">f8")])
def test_npy_with_channels(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    np.testing.assert_array_equal(read(tmp_path / "a.npy", 1, 400).samples, NOISE[:, 1])


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_nothing_is_unpickled(tmp_path):
    trap = np.array([Trap(tmp_path / "sprung")] * 2)
    np.save(tmp_path / "a.npy", trap)
    np.savez(tmp_path / "a.npz", x=trap)
    for name in ("a.npy", "a.npz"):
        with pytest.raises(LinehuntError, match="pickled"):
            read(tmp_path / name, sample_rate=1)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["x"] = NOISE[:, 0]
        file["x"].attrs.update(dx=0.5, channel=np.bytes_(pickle.dumps(trap[0], 0)))
    assert read(tmp_path / "a.h5").sample_rate == 2
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize("name", ["a.hdf5", "a.npy", "a.wav"])
def test_a_span_does_not_load_the_file(tmp_path, name):
    samples = np.linspace(0, 1, 2**21)
    write(tmp_path / name, Recording(samples, 1024))
    tracemalloc.start()
    got = read(tmp_path / name, sample_rate=1024, start=100, end=101)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_array_equal(got.samples, samples[102400:103424])
    assert got.start == 100
    assert peak < samples.nbytes / 20


def test_what_claims_too_much_is_refused_but_a_span_of_it_is_read(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("x", (2**40,), "f8", chunks=(1024,)).attrs["dx"] = 1 / 16
    with (tmp_path / "a.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (2**40,)}
        np.lib.format.write_array_header_1_0(file, header)
    for name in ("a.h5", "a.npy"):
        with pytest.raises(LinehuntError, match="size limit"):
            read(tmp_path / name)
    assert len(read(tmp_path / "a.h5", end=2).samples) == 32


@pytest.mark.parametrize(
    ("array", "options", "message"),
    [
        (NOISE[:0, 0], {}, "empty"),
        (NOISE[:, 0] * 1j, {}, "complex"),
        (NOISE.reshape(4, 10, 20), {}, "shape"),
        (NOISE, {"channel": "left"}, "no channel 'left'"),
        (NOISE[:, 0], {"sample_rate": None}, "sample_rate="),
        (NOISE[:, 0], {"start": 5}, "between 0 and 1"),
    ],
)
def test_refusals(tmp_path, array, options, message):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(LinehuntError, match=message):
        read(tmp_path / "a.npy", **{"sample_rate": 400, **options})


@pytest.mark.parametrize("name", ["a.hdf5", "a.npy", "a.wav"])
def test_unreadable_files_are_named(tmp_path, name):
    path = tmp_path / name
    with pytest.raises(LinehuntError, match=f"{name}: .*No such file"):
        read(path)
    write(path, Recording(NOISE[:, 0], 400))
    path.write_bytes(path.read_bytes()[:30])
    with pytest.raises(LinehuntError, match=f"{name}: .*damaged"):
        read(path, sample_rate=400)


def test_plain_hdf5_by_its_full_path_with_the_rate_on_its_group(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["run/a"], file["run/b"] = [1.0, 2.0], [3.0, 4.0]
        file["run"].attrs["sample_rate"] = 500
    recording = read(path, "/run/b")
    assert (recording.samples.tolist(), recording.sample_rate) == ([3, 4], 500)
    with pytest.raises(LinehuntError, match="the span from 9 holds no data"):
        read(path, "/run/b", start=9)

"""Good files with something unusual in them are read, with their true units."""

import struct
from pathlib import Path

import h5py
import linehunt as lh
import numpy as np
import pytest
import scipy.io
import soundfile
from linehunt.inputs import as_channels

X = np.random.default_rng(0).uniform(-1, 1, 2000)
T = np.arange(2000) / 500
GPS = 1126259446
MATLAB_HEADER = 128  # bytes


def element(kind, content):
    """One data element of a MATLAB file of version 5."""
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)


def matlab_object(name, kind):
    """A variable such as a datetime, as MATLAB stores it: an opaque class around a few numbers."""
    numbers = [
        element(6, struct.pack("<II", 13, 0)),
        element(5, struct.pack("<ii", 6, 1)),
        element(1, b""),
        element(6, struct.pack("<6I", 0xDD000000, 2, 1, 1, 1, 1)),
    ]
    labels = [element(1, text) for text in (name, b"MCOS", kind)]
    flags = element(6, struct.pack("<II", 17, 0))
    return element(14, b"".join([flags, *labels, element(14, b"".join(numbers))]))


def function_handle():
    """Variables that MATLAB itself wrote, which come with SciPy."""
    path = Path(scipy.io.__file__).parent / "matlab/tests/data/sqr.mat"
    return path.read_bytes()[MATLAB_HEADER:]


@pytest.mark.parametrize(
    "beside",
    [
        lambda: matlab_object(b"when", b"datetime") + matlab_object(b"who", b"string"),
        function_handle,
    ],
)
def test_matlab_objects_beside_the_samples(tmp_path, beside):
    scipy.io.savemat(path := tmp_path / "a.mat", {"x": X, "Fs": 500})
    path.write_bytes(path.read_bytes() + beside())
    recording = lh.read(path)
    np.testing.assert_array_equal(recording.samples, X)
    assert recording.sample_rate == 500


def test_a_matlab_table_alone_is_refused_with_its_cause(tmp_path):
    scipy.io.savemat(path := tmp_path / "a.mat", {"Fs": 500})
    path.write_bytes(path.read_bytes() + matlab_object(b"run", b"timetable"))
    with pytest.raises(lh.LinehuntError, match=r"timetables.*plain arrays"):
        lh.read(path)


def test_matlab_7_3_text_and_objects_are_no_channels(tmp_path):
    variables = {
        "x": (X[None], "double"),
        "Fs": ([[500.0]], "double"),
        "who": (np.array([[ord(letter)] for letter in "Hanford"], "u2"), "char"),
        "when": (np.ones((1, 6), "u4"), "datetime"),
        "#refs#/a": (np.ones((200, 1), "u1"), "uint8"),  # a part of the datetime
        "#refs#/b": (2 * X[None], "double"),  # the content of a cell
    }
    with h5py.File(path := tmp_path / "a.mat", "w", userblock_size=512) as file:
        for name, (values, kind) in variables.items():
            file.create_dataset(name, data=values).attrs["MATLAB_class"] = np.bytes_(kind)
        for name, kind, target in [("#subsystem#/MCOS", "FileWrapper__", "a"), ("c", "cell", "b")]:
            cell = file.create_dataset(name, (1, 1), h5py.ref_dtype)
            cell[0, 0] = file[f"#refs#/{target}"].ref
            cell.attrs["MATLAB_class"] = np.bytes_(kind)
    channels = lh.read_channels(path)
    assert list(channels) == ["#refs#/b", "x"]
    np.testing.assert_array_equal([each.samples for each in channels.values()], [2 * X, X])


@pytest.mark.parametrize("states_fill", [True, False])
def test_packed_netcdf(tmp_path, states_fill):
    stored = np.array([[860, -32767, 0, 5]] * 2, "i2").T
    with h5py.File(path := tmp_path / "a.nc", "w") as file:
        volts = file.create_dataset("U", data=stored, fillvalue=-32767)
        volts.attrs.update(scale_factor=[0.001], add_offset=[2.0], units=np.bytes_("V"))
        if states_fill:
            volts.attrs["_FillValue"] = np.array([-32767], "i2")
        for axis, (name, values) in enumerate({"time": T[:4], "sensor": [7, 8]}.items()):
            file.create_dataset(name, data=values).make_scale(name)
            volts.dims[axis].attach_scale(file[name])
    channels = lh.read_channels(path)
    assert list(channels) == ["U/0", "U/1"]
    np.testing.assert_allclose(channels["U/1"].samples, [2.86, np.nan, 2, 2.005])
    assert (channels["U/1"].sample_rate, channels["U/1"].unit) == (500, "V")


def write_edf(path, units, annotations=None):
    import edfio

    signals = [
        edfio.EdfSignal(X, 500, label=f"s{at}", physical_dimension=unit)
        for at, unit in enumerate(units)
    ]
    edfio.Edf(signals, annotations=annotations).write(path)


def test_each_edf_signal_has_its_true_unit(tmp_path):
    import mne

    write_edf(path := tmp_path / "a.edf", ["uV", "mV", "V", "nV", "mmHg", "%", ""])
    channels = lh.read_channels(path).values()
    assert [each.unit for each in channels] == ["V", "V", "V", "nV", "mmHg", "%", ""]
    for channel, scale in zip(channels, [1e-6, 1e-3, 1, 1, 1, 1, 1], strict=True):
        np.testing.assert_allclose(channel.samples / scale, X, atol=1e-4)
    # MNE forgets the units that it does not know, but they are not volts.
    from_raw = as_channels(mne.io.read_raw_edf(path, verbose="error")).values()
    for from_object, from_file in zip(from_raw, channels, strict=True):
        assert from_object.unit in (from_file.unit, "")
    assert [each.unit for each in from_raw][:4] == ["V", "V", "V", "nV"]


@pytest.mark.parametrize("name", ["a.edf", "a.rec", "a"])
def test_an_edf_of_any_name_with_a_latin_1_annotation(tmp_path, name):
    import edfio

    write_edf(path := tmp_path / name, ["V"], [edfio.EdfAnnotation(1, None, "Augen ge?ffnet")])
    path.write_bytes(path.read_bytes().replace(b"ge?ffnet", "geöffnet".encode("latin-1")))
    np.testing.assert_allclose(lh.read(path).samples, X, atol=1e-4)


def test_a_fif_with_active_shielding(tmp_path):
    import mne
    from mne.io.constants import FIFF

    raw = mne.io.RawArray(X[None], mne.create_info(["a"], 500), verbose="error")
    with raw.info._unlock():
        raw.info["maxshield"] = True
    raw.save(path := tmp_path / "a_raw.fif", fmt="double", verbose="error")
    assert struct.pack(">i", FIFF.FIFFB_IAS_RAW_DATA) in path.read_bytes()
    np.testing.assert_array_equal(lh.read(path).samples, X)


@pytest.mark.parametrize("coding", ["GSM610", "G721_32"])
def test_a_wav_that_cannot_be_sought_in(tmp_path, coding):
    soundfile.write(path := tmp_path / "a.wav", 0.5 * np.sin(np.arange(16000) / 3), 8000, coding)
    with soundfile.SoundFile(path) as file:
        decoded = file.read(file.frames, "float32")
    np.testing.assert_array_equal(lh.read(path, start=1).samples, decoded[8000:])


def test_a_missing_frame_is_a_gap(tmp_path):
    lalframe = pytest.importorskip("lalframe", reason="needs the gwpy extra")
    from gwpy.timeseries import TimeSeries

    stream = lalframe.FrameUFrFileOpen(str(path := tmp_path / "a.gwf"), "w")
    for second in (0, 1, 3):
        samples = X[500 * second : 500 * (second + 1)]
        series = TimeSeries(samples, sample_rate=500, t0=GPS + second, name="X1:A")
        frame = lalframe.FrameNew(GPS + second, 1, "test", 0, second, 0)
        lalframe.FrameAddREAL8TimeSeriesProcData(frame, series.to_lal())
        lalframe.FrameUFrameHWrite(stream, frame)
    del stream  # which closes the file
    holed = np.where((T >= 2) & (T < 3), np.nan, X)
    recording = lh.read(path)
    np.testing.assert_array_equal(recording.samples, holed)
    assert (recording.start, recording.time_scale) == (GPS, "gps")
    part = lh.read(path, start=GPS + 1.5, end=GPS + 3.5)
    np.testing.assert_array_equal(part.samples, holed[750:1750])
    with pytest.raises(lh.LinehuntError, match=f"holds no data.* {GPS} and {GPS + 2}"):
        lh.read(path, start=GPS + 2.1, end=GPS + 2.9)

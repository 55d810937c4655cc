"""Objects of other libraries keep their clock on the way in, and their kind on the way out."""

from datetime import UTC, datetime

import linehunt as lh
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from linehunt.inputs import as_channels, as_recording, like

GPS = 1126259446
NEW_YEAR = datetime(2024, 1, 1, tzinfo=UTC)
X = np.random.default_rng(0).standard_normal((2, 2000))
T = np.arange(2000) / 500
THERE = (T < 1) | (T >= 1.5)
HOLED = np.where(THERE, X, np.nan)


class PyCBCSeries:
    """The members of ``pycbc.types.TimeSeries`` that matter here."""

    def __init__(self, data):
        self.data, self.delta_t, self.start_time = np.array(data), 1 / 500, GPS

    def __array__(self, dtype=None, copy=None):
        return self.data

    def copy(self):
        return PyCBCSeries(self.data)

    def astype(self, dtype):
        return PyCBCSeries(self.data.astype(dtype))


@pytest.fixture
def gwpy():
    return pytest.importorskip("gwpy.timeseries", reason="needs the gwpy extra")


def raw():
    import mne

    info = mne.create_info(["a", "b", "STI"], 500, ["eeg", "eeg", "stim"])
    info.set_meas_date(NEW_YEAR)
    return mne.io.RawArray(np.vstack([X, T > 2]), info, first_samp=1000, verbose="error")


def stream():
    import obspy

    head = {"sampling_rate": 500, "network": "X", "station": "S"}
    return obspy.Stream(
        obspy.Trace(row[part].copy(), head | {"channel": name, "starttime": GPS + T[part][0]})
        for name, row in zip("ab", X, strict=True)
        for part in (T >= 1.5, T < 1)
    )


def frame(**options):
    return pd.DataFrame({"a": X[0], "b": X[1], "note": "text"}, **options)


def dates():
    return pd.date_range(NEW_YEAR, periods=2000, freq="2ms")


OBJECTS = {
    "rows": (lambda: X.copy(), 500, 0, X),
    "columns": (lambda: X.T.copy(), 500, 0, X),
    "mapping": (lambda: {"a": X[0].copy(), "b": X[1].copy(), "who": "me"}, 500, 0, X),
    "dated frame": (lambda: frame(index=dates())[THERE], None, NEW_YEAR.timestamp(), HOLED),
    "dates as text": (
        lambda: frame().assign(when=dates().tz_convert("CET").astype(str))[THERE],
        None,
        NEW_YEAR.timestamp(),
        HOLED,
    ),
    "times of day as text": (
        lambda: frame().assign(at=(dates() - pd.Timedelta("1.2s")).time.astype(str))[THERE],
        None,
        86398.8,
        HOLED,
    ),
    "dates in a level": (
        lambda: frame(index=pd.MultiIndex.from_product([["run"], dates()]))[THERE],
        None,
        NEW_YEAR.timestamp(),
        HOLED,
    ),
    "mapping with times": (lambda: {"t": 3 + T[THERE], "a": X[0, THERE]}, None, 3, HOLED[:1]),
    "xarray variable of times": (
        lambda: xr.Dataset({"a": ("row", X[0, THERE]), "time": ("row", 3 + T[THERE])}),
        None,
        3,
        HOLED[:1],
    ),
    "list of series": (lambda: [PyCBCSeries(row) for row in X], None, GPS, X),
    "numbered frame": (lambda: frame()[THERE], 500, 0, HOLED),
    "time column": (lambda: frame().assign(time_ms=1e3 * T + 500)[THERE], None, 0.5, HOLED),
    "series": (lambda: pd.Series(X[0], pd.to_timedelta(T, "s"))[THERE], None, 0, HOLED[:1]),
    "xarray": (
        lambda: xr.DataArray(X, {"sensor": ["a", "b"], "time": GPS + T})[:, THERE],
        None,
        GPS,
        HOLED,
    ),
    "xarray dataset": (
        lambda: xr.Dataset({"a": ("time", X[0]), "b": ("time", X[1])}, {"time": 3 + T}),
        None,
        3,
        X,
    ),
    "obspy": (stream, None, GPS, HOLED),
    "pycbc": (lambda: PyCBCSeries(X[0]), None, GPS, X[:1]),
    "mne": (raw, None, NEW_YEAR.timestamp() + 2, X),
}


def signals(data, rate):
    return [each for each in as_channels(data, rate).values() if each.is_signal]


@pytest.mark.parametrize(("make", "rate", "start", "samples"), OBJECTS.values(), ids=OBJECTS)
def test_there_and_back(make, rate, start, samples):
    data = make()
    assert {(x.sample_rate, x.start) for x in signals(data, rate)} == {(500, start)}
    back = like(
        data, {n: x.with_samples(2 * x.samples) for n, x in as_channels(data, rate).items()}
    )
    assert type(back) is type(data)
    np.testing.assert_array_equal([x.samples for x in signals(back, rate)], 2 * samples)
    np.testing.assert_array_equal([x.samples for x in signals(data, rate)], samples)


def test_a_pycbc_series_of_integers_comes_back_as_floats():
    counts = PyCBCSeries(np.arange(2000))
    back = like(counts, as_recording(counts).with_samples(X[0]))
    np.testing.assert_array_equal(back, X[0])
    np.testing.assert_array_equal(counts, np.arange(2000))


def test_a_trigger_is_no_signal_and_is_never_changed():
    assert as_recording(raw().pick(["b", "STI"])).name == "b"
    channels = as_channels(raw())
    assert [(x.unit, x.is_signal) for x in channels.values()] == [("V", True)] * 2 + [("", False)]
    back = like(raw(), {"STI": channels["STI"].with_samples(T)})
    np.testing.assert_array_equal(back.get_data("STI")[0], T > 2)


def test_gwpy_times_with_a_hole(gwpy):
    labels = {"name": "strain", "unit": "V", "channel": "H1:CALIB"}
    got = as_recording(gwpy.TimeSeries(X[0, THERE], times=GPS + T[THERE], **labels))
    np.testing.assert_array_equal(got.samples, HOLED[0])
    back = got.to_gwpy()
    assert (back.t0.value, back.sample_rate.value) == (GPS, 500)
    assert (back.name, str(back.unit), str(back.channel)) == tuple(labels.values())


def test_a_gwpy_dict_comes_back_as_one(gwpy):
    data = gwpy.TimeSeriesDict(a=gwpy.TimeSeries(X[0], sample_rate=50000, t0=GPS, unit="V"))
    (got,) = as_channels(data).values()
    assert got.sample_rate == 50000
    back = like(data, {"a": got.with_samples(X[1])})
    assert (type(back), back["a"].span, back["a"].unit) == (type(data), data["a"].span, "V")
    np.testing.assert_array_equal([data["a"].value, back["a"].value], X)


def test_gps_times_and_quantities_are_arguments(gwpy):
    from astropy import units
    from gwpy.time import to_gps

    got = lh.Recording(X[0], 0.5 * units.kHz, to_gps(GPS)).crop(to_gps(GPS + 1))
    assert (got.sample_rate, got.start, got.duration) == (500, GPS + 1, 3)
    with pytest.raises(lh.LinehuntError, match="unit like Hz"):
        lh.Recording(X[0], 2 * units.ms)
    at, hz = to_gps(GPS + 2), 0.1 * units.kHz
    np.testing.assert_array_equal(lh.burst(got, at, hz, 5), lh.burst(got, 1, 100, 5))
    np.testing.assert_array_equal(lh.chirp(got, at, 30 * units.Msun), lh.chirp(got, 1, 30))


def test_a_spectrum_is_refused(gwpy):
    with pytest.raises(lh.LinehuntError, match="a spectrum"):
        as_recording(gwpy.TimeSeries(X[0], sample_rate=500).psd(), 500)


@pytest.mark.parametrize(
    ("data", "rate", "message"),
    [
        (X[0], 0.000244, "pass sample_rate=4098"),
        (X, 500, r"2 channels found \(0, 1\)"),
        (pd.Series(X[0], dates()), 512, "500 Hz, not 512"),
        (pd.Series(X[0], dates()[::-1]), None, "backwards"),
        (PyCBCSeries(X[0]), 512, "contradicts"),
    ],
)
def test_refusals(data, rate, message):
    with pytest.raises(lh.LinehuntError, match=message):
        as_recording(data, rate)


def test_a_time_far_outside_the_data_is_its_end():
    assert [lh.Recording(X[0], 500).index(time) for time in (-1e308, 1e308)] == [0, 2000]


def test_what_holds_a_recording_is_refused_with_the_way_to_it(sim, result):
    for holder, way in ((sim, "its .recording$"), (result, "its .recording or its .cleaned")):
        with pytest.raises(lh.LinehuntError, match=way):
            lh.hunt(holder)


def test_numpy_takes_a_recording_for_its_samples(sim):
    assert np.std(sim.recording) == sim.recording.samples.std()

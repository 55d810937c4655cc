"""Dates count from 1970 and GWpy from 1980. Each keeps its own seconds until the two meet."""

from datetime import UTC, date, datetime

import h5py
import linehunt as lh
import numpy as np
import pandas as pd
import pytest
from linehunt import timescales
from linehunt.inputs import as_recording

UNIX = 1704067200  # 2024-01-01
GPS = 1388102418  # the same moment
X = np.random.default_rng(0).standard_normal(2000)
T = np.arange(2000) / 500


@pytest.fixture
def gwpy():
    return pytest.importorskip("gwpy.timeseries", reason="needs the gwpy extra")


def trace(**header):
    import obspy

    return obspy.Trace(X.copy(), {"sampling_rate": 500, **header})


def test_every_leap_second_agrees_with_lal():
    lal = pytest.importorskip("lal", reason="needs the gwpy extra")
    for year in range(1981, 2027):
        for month in (1, 7):
            midnight = datetime(year, month, 1, tzinfo=UTC).timestamp()
            for unix in (midnight - 1, midnight):
                gps = lal.UTCToGPS(datetime.fromtimestamp(unix, UTC).timetuple())
                assert timescales.convert(unix, "unix", "gps") == gps
                assert timescales.convert(gps, "gps", "unix") == unix


def test_a_trace_of_2024_stays_in_2024(gwpy, tmp_path):
    recording = as_recording(trace(starttime=UNIX))
    assert (recording.start, recording.time_scale) == (UNIX, "unix")
    assert recording.to_gwpy().t0.value == GPS
    lh.write(tmp_path / "a.hdf5", recording)
    assert gwpy.TimeSeries.read(tmp_path / "a.hdf5").t0.value == GPS


@pytest.mark.parametrize(
    ("start", "time_scale", "version"),
    [(UNIX + 0.123456, "unix", 3), (GPS, "gps", 1), (7, "gps", 1), (GPS, "", 1)],
)
def test_hdf5_gives_back_the_start_and_its_scale(tmp_path, start, time_scale, version):
    segments = [(start + 1, start + 2)]
    recording = lh.Recording(X, 500, start, segments=segments, time_scale=time_scale)
    lh.write(path := tmp_path / "a.hdf5", recording)
    np.testing.assert_equal(lh.read(path).facts(), recording.facts())
    with h5py.File(path) as file:
        assert file.attrs["linehunt_format"] == version


def test_channels_of_one_file_keep_their_own_scales(tmp_path):
    channels = {"ground": trace(starttime=UNIX), "h": lh.Recording(X, 500, GPS, time_scale="gps")}
    lh.write(tmp_path / "a.hdf5", channels)
    ground, strain = lh.read_channels(tmp_path / "a.hdf5").values()
    assert (ground.start, strain.start) == (UNIX, GPS)
    assert ground.date == strain.date == datetime(2024, 1, 1, tzinfo=UTC)
    lh.write(tmp_path / "a.npy", channels)  # they are simultaneous, so they fit in one table


def test_segments_move_with_the_start():
    dated = lh.Recording(X, 500, datetime(2024, 1, 1), segments=[(UNIX + 1, UNIX + 3)])
    moved = dated.on_time_scale("gps")
    assert (moved.start, moved.segments) == (GPS, ((GPS + 1, GPS + 3),))
    assert dated.on_time_scale("") is dated


def test_series_that_nobody_dated_stay_side_by_side(gwpy):
    for data in (trace(), gwpy.TimeSeries(X, sample_rate=500)[500:]):
        recording = as_recording(data)
        assert recording.date is None
        assert recording.to_gwpy().t0.value == recording.start <= 1


def test_the_scale_of_each_object(gwpy):
    dates = pd.date_range("2024-01-01", periods=2000, freq="2ms")
    for data, time_scale in [
        (gwpy.TimeSeries(X, sample_rate=500, t0=GPS), "gps"),
        (gwpy.TimeSeries(X[1:], times=GPS + np.delete(T, 9)), "gps"),
        (pd.Series(X, dates), "unix"),
        (pd.Series(X, dates.astype(str)), "unix"),
        (pd.DataFrame({"gps time": GPS + T, "x": X}), "gps"),
        (pd.DataFrame({"time (UTC)": UNIX + T, "x": X}), "unix"),
        (pd.DataFrame({"time": GPS + T, "x": X}), ""),
    ]:
        assert as_recording(data).time_scale == time_scale


@pytest.mark.parametrize(
    ("name", "channel"),
    [
        ("H-H1_LOSC_4_V2-1126259446-32.hdf5", None),
        ("formats/H-H1_GWOSC_4KHZ_R1-1126259447-32.txt.gz", None),
        ("formats/HLV-HW100916-968654552-1.hdf", 0),
    ],
)
def test_detector_files_count_gps_seconds(data_dir, name, channel):
    assert lh.read(data_dir / name, channel).time_scale == "gps"


def test_a_span_may_be_given_in_dates_or_gps_times(gwpy, tmp_path):
    import obspy
    from astropy.time import Time
    from gwpy.time import to_gps

    dates = pd.date_range("2024-01-01", periods=2000, freq="2ms")
    table = pd.DataFrame({"time": dates, "x": X})
    table.to_csv(tmp_path / "unix.csv", index=False)
    lh.write(tmp_path / "gps.hdf5", lh.Recording(X, 500, to_gps(GPS)))
    for start in (
        datetime(2024, 1, 1, 0, 0, 1),
        pd.Timestamp("2024-01-01 01:00:01+01:00"),
        np.datetime64("2024-01-01T00:00:01"),
        obspy.UTCDateTime(UNIX + 1),
        to_gps(GPS + 1),
        Time(GPS + 1, format="gps"),
    ):
        for path in tmp_path.iterdir():
            np.testing.assert_array_equal(lh.read(path, start=start).samples, X[500:])
        np.testing.assert_array_equal(as_recording(table).crop(start).samples, X[500:])


def test_refusals():
    with pytest.raises(lh.LinehuntError, match="have no date"):
        lh.Recording(X, 500).crop(date(2024, 1, 1))
    with pytest.raises(lh.LinehuntError, match='time_scale must be "gps"'):
        lh.Recording(X, 500, time_scale="tai")

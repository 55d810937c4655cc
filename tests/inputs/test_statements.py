"""The same statements about time give the same clock, or the same refusal, in any container."""

import h5py
import linehunt as lh
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from linehunt.inputs import as_channels, as_recording, like
from scipy.io import loadmat, savemat

X = np.random.default_rng(0).standard_normal(2000)
T = 120 + np.arange(2000) / 500
NEW_YEAR = 1704067200  # 2024-01-01


@pytest.fixture(params=["mat", "loadmat", "npz", "hdf5", "csv", "mapping", "xarray"])
def load(request, tmp_path):
    """Puts the samples X, with other arrays and numbers, in a container, and reads them back."""
    kind = request.param
    path = tmp_path / f"a.{kind}"

    def load(sample_rate=None, **entries):
        numbers = {name: value for name, value in entries.items() if np.isscalar(value)}
        arrays = {name: value for name, value in entries.items() if name not in numbers}
        if kind == "mapping":
            return as_recording({"U": X, **entries}, sample_rate)
        if kind == "xarray":
            coordinates = {name: ("row", values) for name, values in arrays.items()}
            return as_recording(xr.DataArray(X, coordinates, "row", attrs=numbers), sample_rate)
        if kind == "npz":
            np.savez(path, U=X, **entries)
        elif kind == "hdf5":
            with h5py.File(path, "w") as file:
                file.update(U=X, **entries)
        elif kind == "csv":
            header = "".join(f"# {name} = {value}\n" for name, value in numbers.items())
            path.write_text(header + pd.DataFrame({**arrays, "U": X}).to_csv(index=False))
        else:
            savemat(path, {"U": X, **entries}, appendmat=False)
        if kind == "loadmat":
            return as_recording(loadmat(path, appendmat=False), sample_rate)
        return lh.read(path, sample_rate=sample_rate)

    return load


@pytest.mark.parametrize("seconds", [1e-3, 1, 60, 3600, 86400])
def test_a_stated_rate_tells_the_unit_of_the_times(load, seconds):
    recording = load(Fs=500, t=T / seconds)
    np.testing.assert_array_equal(recording.samples, X)
    assert (recording.sample_rate, recording.start) == (500, pytest.approx(120))


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"Fs": 500, "t": 2 * T}, "(Fs|header) gives .*500 Hz, but the time column gives 250 Hz"),
        ({"Fs": 500, "dt": 0.004}, "(Fs|header) gives .*500 Hz, but .*(dt|step) gives 250 Hz"),
        ({"t": T, "time": 2 * T}, "'t' and 'time' disagree: they give 500 and 250 Hz"),
    ],
)
def test_a_conflict_is_named_and_the_user_settles_it(load, entries, message):
    with pytest.raises(lh.LinehuntError, match=f"{message}.*sample_rate="):
        load(**entries)
    for rate in (250, 500):
        assert load(rate, **entries).sample_rate == rate
    with pytest.raises(lh.LinehuntError):
        load(700, **entries)


def test_a_rounded_step_is_no_conflict(load):
    assert load(Fs=4096, dt=0.000244).sample_rate == 4096


def test_a_unit_is_used_or_named(load):
    assert load(time_h=T / 3600).sample_rate == 500
    with pytest.raises(lh.LinehuntError, match="'shakes', is not understood; pass sample_rate="):
        load(**{"time (shakes)": T / 60})


@pytest.mark.parametrize(
    ("unit", "origin"),
    [
        ("minutes since 2024-01-01", NEW_YEAR),
        ("minutes since 2024-1-1 1:30:0.5 +1:30", NEW_YEAR + 0.5),
        ("Minutes since 2023-12-31T19:00:00-05", NEW_YEAR),
        ("minutes since the trigger", 0),
    ],
)
def test_minutes_since_a_date(tmp_path, unit, origin):
    array = xr.DataArray(X, {"obs": ("obs", T / 60, {"units": unit})})
    with h5py.File(tmp_path / "a.nc", "w") as file:
        file.update(U=X, obs=T / 60)
        file["obs"].attrs["units"] = np.bytes_(unit)
    for recording in (as_recording(array), lh.read(tmp_path / "a.nc")):
        assert (recording.sample_rate, recording.start) == (500, origin + 120)
        assert recording.time_scale == ("unix" if origin else "")


def test_a_date_that_is_not_understood_is_named():
    array = xr.DataArray(X, {"time": ("time", T, {"units": "seconds since 01/02/2024"})})
    with pytest.raises(lh.LinehuntError, match="'seconds since 01/02/2024' is not understood"):
        as_recording(array)


@pytest.mark.parametrize("name", ["installed", "time"])
@pytest.mark.parametrize("has_times", [True, False])
def test_a_date_for_each_channel_is_not_the_time(name, has_times):
    coordinates = {name: ("sensor", pd.date_range("2020-01-01", periods=3))}
    if has_times:
        coordinates["t"] = ("row", T)
    array = xr.DataArray([X, 2 * X, 3 * X], coordinates, ["sensor", "row"], attrs={"fs": 500})
    channels = list(as_channels(array).values())
    np.testing.assert_array_equal([each.samples for each in channels], array.values)
    assert (channels[0].sample_rate, channels[0].start) == (500, 120 if has_times else 0)


def test_time_may_run_along_the_shorter_dimension():
    array = xr.DataArray(X.reshape(50, 40), {"time": T[:40]}, ["sensor", "time"])
    assert len(as_channels(array)) == 50


def test_the_nearest_statement_in_a_file_wins(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update({"fs": 1000, "slow/U": X, "slow/dt": 2, "slow/t0": 7, "fast/U": X})
        file["slow/dt"].attrs["units"] = "ms"
    clocks = [(x.sample_rate, x.start) for x in lh.read_channels(tmp_path / "a.h5").values()]
    assert clocks == [(1000, 0), (500, 7)]


def test_two_starts_are_refused(tmp_path):
    np.savez(tmp_path / "a.npz", U=X, fs=500, t0=5, start_time=9)
    with pytest.raises(lh.LinehuntError, match=r"different starts \(t0 = 5, start_time = 9\)"):
        lh.read(tmp_path / "a.npz")


def test_packed_values_that_xarray_did_not_decode():
    packing = {"scale_factor": 0.001, "add_offset": 2.0, "_FillValue": -32767, "units": "V"}
    array = xr.DataArray(np.array([860, -32767, 0], "i2"), {"time": T[:3]}, attrs=packing)
    recording = as_recording(array)
    np.testing.assert_allclose(recording.samples, [2.86, np.nan, 2])
    back = like(array, recording)
    assert back.attrs == {"units": "V"}
    assert "scale_factor" in array.attrs
    np.testing.assert_array_equal(back, recording.samples)

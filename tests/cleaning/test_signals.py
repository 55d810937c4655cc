"""Awkward but ordinary input, and input that must be refused."""

import linehunt as lh
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st


def error(noise, lines, rate=1000.0, **choices):
    return lh.clean(noise + lines, rate, **choices).cleaned.samples - noise


@pytest.mark.parametrize(
    "case",
    [
        {"hz": 48.6},
        {"hz": 61.4},
        {"hz": 50.03, "lines": (1,), "wander": 0},
        {"lines": (2, 4, 8)},
        {"lines": (5, 7, 9)},
        {"wander": 0.8},
        {"rate": 125.2796, "hz": 60, "lines": (1,)},
        {"rate": 44100, "seconds": 10},
        {"rate": 200, "lines": (1, 2)},
        {"rate": 256, "hz": 60, "lines": (1, 3, 5)},
        {"rate": 250, "lines": (1, 2, 3)},
        {"rate": 24000, "seconds": 6, "lines": range(1, 221), "level": 0.5},
        {"seconds": 2.5},
    ],
    ids=str,
)
def test_supplies_rates_and_lengths(hum, case):
    data = hum(**case)
    assert np.std(error(data.noise, data.lines, case.get("rate", 1000))) < 0.15


@pytest.mark.parametrize(("rate", "hz"), [(4000, 400), (500, 16.7), (100, 60)])
def test_a_supply_that_is_named(hum, rate, hz):
    data = hum(rate=rate, hz=hz, lines=(1,))
    assert np.std(error(data.noise, data.lines, rate, mains=hz)) < 0.1


def test_a_line_that_holds_still_off_nominal_is_a_supply_only_if_named(hum):
    data = hum(hz=50.3, lines=(1,), wander=0)
    assert lh.clean(data.x, 1000).reference is None
    assert np.std(error(data.noise, data.lines, mains=50)) < 0.1


@settings(max_examples=12)
@given(exponent=st.integers(-140, 140), offset=st.floats(-1e6, 1e6), sign=st.sampled_from([1, -1]))
def test_scale_and_offset_change_nothing(hum, exponent, offset, sign):
    x, scale = hum(seconds=10).x, sign * 10.0**exponent
    scaled = lh.clean((x + offset) * scale, 1000).cleaned.samples / scale - offset
    assert np.abs(scaled - lh.clean(x, 1000).cleaned.samples).max() < 0.01


def test_single_precision_strain_stays_single(hum):
    data = hum()
    cleaned = lh.clean((1e-23 * data.x).astype(np.float32), 1000).cleaned.samples
    assert cleaned.dtype == np.float32
    assert np.std(cleaned.astype(float) * 1e23 - data.noise) < 0.05


@pytest.mark.parametrize("form", [list, np.ma.array, np.atleast_2d, np.vstack, np.uint16])
def test_other_containers_give_the_same_and_are_not_changed(hum, form):
    counts = np.round(30000 + 1000 * hum(seconds=5).x)
    given_ = form(counts)
    assert np.array_equal(
        lh.clean(given_, 1000).cleaned.samples, lh.clean(counts, 1000).cleaned.samples
    )
    assert np.array_equal(np.ravel(given_), counts)


def test_the_edges_of_a_short_record_on_a_ramp_are_clean(hum):
    data = hum(seconds=6, level=30)
    wrong = error(data.noise + 1000 + 50 * data.t, data.lines)
    assert max(np.std(wrong[:300]), np.std(wrong[-300:])) < 0.3


def test_lone_bad_samples_stay_and_do_not_spread(hum):
    data = hum()
    x = np.ma.array(data.x.copy(), mask=np.arange(60000) % 997 == 5)
    x[[100, 30000]] = np.inf, -np.inf
    cleaned = lh.clean(x, 1000).cleaned.samples
    assert np.array_equal(np.isnan(cleaned), x.mask)
    assert list(cleaned[[100, 30000]]) == [np.inf, -np.inf]
    assert np.std((cleaned - data.noise)[np.isfinite(cleaned)]) < 0.05


def test_a_glitch_is_kept_and_does_not_ring(hum):
    data = hum()
    data.noise[20000:20004] += 2000
    result = lh.clean(data.noise + data.lines, 1000)
    assert [gap.reason for gap in result.gaps] == ["glitch"]
    assert np.abs(result.cleaned.samples - data.noise).max() < 0.3


def test_hum_that_switches_on_is_removed(hum):
    data = hum()
    wrong = error(data.noise, data.lines * (data.t > 30))
    assert np.std(wrong[np.abs(data.t - 30) > 5]) < 0.12


def test_a_signal_with_no_noise_comes_out_whole():
    t = np.arange(20000) / 1000
    wanted = np.sin(2 * np.pi * 7 * t) + np.sin(2 * np.pi * 40 * t)
    assert np.abs(error(wanted, np.sin(2 * np.pi * 60 * t))).max() < 1e-3


@pytest.mark.parametrize("start", [0, 100])
def test_a_plain_sine_with_no_noise_is_a_steady_supply(start):
    t = np.arange(50000) / 250
    result = lh.clean(np.cos(2 * np.pi * 60 * t) * (t >= start), 250)
    assert result.reference.range == pytest.approx((60, 60), abs=0.01)
    assert np.std(result.cleaned.samples) < 1e-3


@pytest.mark.parametrize("choices", [{}, {"remove": [70]}, {"q": [2.5]}], ids=str)
def test_a_constant_comes_back_with_the_reason(choices):
    result = lh.clean(np.ones(5000), 1000, **choices)
    assert np.all(result.cleaned.samples == 1)
    assert "flat" in result.summary


def test_the_result_does_not_depend_on_the_callers_array_afterwards(hum):
    data = hum(seconds=5)
    result = lh.clean(data.x, 1000)
    data.x[:] = 0
    assert np.std(result.cleaned.samples - data.noise) < 0.1


def test_a_gwpy_series_keeps_its_epoch_unit_and_name(hum):
    series = pytest.importorskip("gwpy.timeseries").TimeSeries(
        hum(seconds=5).x, sample_rate=1000, t0=1126259446.25, unit="V", name="X1:TEST"
    )
    back = lh.clean(series).cleaned.to_gwpy()
    assert (back.t0, back.dt, back.unit, back.name) == (series.t0, series.dt, "V", "X1:TEST")
    assert back.value.std() < 1.05


@pytest.mark.parametrize(
    ("samples", "rate", "cause"),
    [
        ([], 1000, "empty"),
        (np.ones(100), 1000, "too short"),
        (np.full(5000, np.nan), 1000, "NaN"),
        (np.ones(5000, complex), 1000, "complex"),
        (np.ones((2, 5000)), 1000, "one channel"),
        (["a", "b"], 1000, "numbers"),
        ("strain.hdf5", None, "lh.read"),
        (np.ones(5000), None, "sample rate is unknown"),
        (np.ones(5000), 0, "sample_rate"),
        (lh.Recording(np.ones(5000), 500), 1000, "contradicts"),
    ],
)
def test_bad_data_are_refused_by_name(samples, rate, cause):
    with pytest.raises(lh.LinehuntError, match=cause):
        lh.clean(samples, rate)


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"treshold": 5}, "did you mean threshold"),
        ({"threshold": 1}, "mostly noise"),
        ({"q": [11]}, "Nyquist"),
        ({"q": [-1]}, "greater than 0"),
        ({"q": "all"}, "list of numbers"),
        ({"n_b": -1}, "not negative"),
        ({"n_b": 2.5}, "whole number"),
        ({"n_b": "papre"}, "'paper'"),
        ({"n_b": lambda q: -q}, "not negative"),
        ({"n_b": lambda q: 1 / 0}, "n_b function failed"),
        ({"protect": [600]}, "Nyquist"),
        ({"keep": 75}, "0 to 1"),
        ({"method": "fast"}, "exact"),
        ({"stretch": 1}, "blocks"),
        ({"segments": [(9, 3)]}, "end after"),
        ({"segments": [(1e9, 2e9)]}, "no segment overlaps"),
        ({"witness": np.ones(9)}, "lh.Recording"),
    ],
)
def test_bad_settings_are_refused_by_name(hum, choices, cause):
    with pytest.raises(lh.LinehuntError, match=cause):
        lh.clean(hum(seconds=5).x, 1000, **choices)

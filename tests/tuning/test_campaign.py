"""Campaigns and recommendations, against injections made the slow way."""

import linehunt as lh
import numpy as np
import pytest
from linehunt import plots
from matplotlib.figure import Figure

Q = 4.7555
N_B = [0, 2, 4, 14, "constant"]


@pytest.fixture(scope="module")
def result():
    """A loud flickering line, among harmonics."""
    return lh.clean(
        lh.simulate(0, lines={Q: 400, 1.4519: 30}, tones=(), sample_rate=1000).recording
    )


@pytest.fixture(scope="module")
def signals(result):
    data = result.recording
    return {
        "under": lh.tone(data, result.line(Q).frequency, 1),
        "clear": lh.tone(data, 275, 1),
        "chirp": lh.chirp(data, 60, 30),
    }


@pytest.fixture(scope="module")
def table(result, signals):
    return lh.campaign(result, signals, N_B, snr=3)


@pytest.fixture(scope="module")
def machines():
    """No supply: a steady line and one that swells, both removed on request."""
    t = np.arange(100_000) / 1000
    swell = np.interp(t, [0, 20, 30, 55, 70, 100], [1, 0.7, 1.4, 1.2, 0.6, 1.1])
    x = swell * np.cos(2 * np.pi * 331.9 * t) + np.cos(2 * np.pi * 133.3 * t)
    noise = np.random.default_rng(0).standard_normal(len(t))
    return lh.clean(x + noise, 1000, remove=[331.9, 133.3])


@pytest.mark.parametrize("amplitude", [0.0005, 0.05])
def test_the_share_kept_is_that_of_fresh_cleanings(result, amplitude):
    data, tone = result.recording, lh.tone(result.recording, 238.7, amplitude)
    table = lh.campaign(result, tone, [2, "auto"])
    for n_b, kept in zip(table.n_b, table.kept[0], strict=True):
        both = (lh.clean(data.samples + x, 1000, n_b=n_b).cleaned.samples for x in (tone, 0))
        share = np.subtract(*both) @ tone / (tone @ tone)
        assert kept == pytest.approx(min(share, 1), abs=1e-3)


def test_short_windows_eat_a_tone_and_long_ones_leave_it_buried(table):
    under, clear, chirp = table.snr
    assert table.best["under"] in (2, 4, 14)
    assert max(under[0], under[-1]) < 0.5 * under.max()
    assert table.kept[0, 0] < 0.3 < 0.7 < table.kept[0, -1]
    assert np.all((clear > 2.5) & (clear <= 3.01))
    assert np.all(chirp[1:] > 2.7)
    assert "chirp: n_b" in str(table) and "★" in table._repr_html_()


def test_a_burst_that_sways_auto_has_the_snr_of_the_new_window(result):
    data, line = result.recording, result.line(1.4519)
    burst = lh.burst(data, 60, float(line.frequency_at(60)), 300, amplitude=0.03)
    swayed = lh.clean(data.samples + burst, 1000).line(line.q).n_b
    assert swayed < line.n_b
    auto, fixed = lh.campaign(result, burst, ["auto", swayed]).snr[0]
    assert auto == pytest.approx(fixed, rel=0.01)


def test_a_line_that_a_signal_makes_stay_counts_as_noise(result):
    """Here the signal is the supply's own lines with their signs turned, so none is found."""
    table = lh.campaign(result, result.cleaned.samples - result.recording.samples, [0, 4])
    assert "is no longer removed" in table.notes[0]
    assert table.snr[0] == pytest.approx(table.uncleaned_snr[0], rel=0.1)


def test_gaps_are_left_out_of_a_campaign(machines):
    samples = machines.recording.samples.copy()
    samples[30_000:55_000] = np.nan
    result = lh.clean(samples, 1000, remove=[331.9])
    table = lh.campaign(result, lh.tone(result.recording, 220, 0.05), [0, 3])
    assert table.kept == pytest.approx(1, abs=0.01)
    assert table.injected_snr == pytest.approx(0.05 * 37_500**0.5, rel=0.06)
    with pytest.raises(lh.LinehuntError, match="wholly in gaps"):
        lh.campaign(result, lh.burst(result.recording, 40, 220, 30), snr=5)


def test_a_notch_takes_the_tone_under_the_line_and_no_other(table):
    assert table.notch_kept == pytest.approx([0, 1, 0.97], abs=0.03)
    assert max(table.notch_snr[0], table.uncleaned_snr[0]) < 0.3


def test_the_injected_snr_is_the_textbook_one(machines):
    data = machines.recording
    burst = lh.burst(data, 40, 220, 30, amplitude=2)
    table = lh.campaign(machines, [burst, lh.tone(data, 220, 0.05)], 3)
    assert table.injected_snr == pytest.approx([np.linalg.norm(burst), 0.05 * 5e4**0.5], rel=0.06)


def test_one_line_can_be_tuned_alone_and_a_hand_set_n_b_is_named(result, signals):
    held = result.refit(line_n_b={Q: 4})
    assert np.ptp(lh.campaign(held, signals["under"], [0, 14], 3, line=Q).kept) > 0.4
    flat = lh.campaign(held, signals["under"], [0, 14], 3)
    assert np.ptp(flat.kept) < 0.01
    assert "line_n_b holds" in str(flat)


def test_a_short_series_is_placed_by_its_start(machines):
    whole = lh.burst(machines.recording, 30, 331.9, 600, amplitude=0.01)
    part = machines.recording.with_samples(whole).crop(20, 40)
    assert lh.recovered(machines, part) == pytest.approx(lh.recovered(machines, whole), abs=1e-3)


def test_a_campaign_goes_to_pandas_and_to_a_plot(table):
    ax = Figure().subplots()
    plots.campaign(ax, table)
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), table.snr[0, :4])
    assert [tick.get_text() for tick in ax.get_xticklabels()][4:6] == ["constant", "notch"]
    pytest.importorskip("pandas")
    frame = table.to_pandas()
    assert dict(frame[frame.best][["signal", "n_b"]].to_numpy()) == table.best


@pytest.mark.parametrize(
    ("signals", "options", "message"),
    [
        ({}, {}, "no signal"),
        ({"x": np.ones(7)}, {}, "x: the signal has 7 samples"),
        ({"x": np.zeros(100_000)}, {}, "not all zero"),
        (lh.Recording(np.ones(7), 1000, start=500), {}, "a start between 0 and 100"),
        (lh.Recording(np.ones(7), 999, start=5), {}, "999 Hz"),
        (np.ones(100_000), {"n_b": []}, "at least one n_b"),
        (np.ones(100_000), {"n_b": [-1]}, "not negative"),
        (np.ones(100_000), {"snr": 0}, "snr must be"),
    ],
)
def test_bad_campaigns_are_refused(machines, signals, options, message):
    with pytest.raises(lh.LinehuntError, match=message):
        lh.campaign(machines, signals, **options)


def test_a_recommendation_serves_its_signals(result, signals):
    tone = lh.tone(result.recording, result.line(7).frequency, 1)
    wanted = {"under": signals["under"], "harmonic": tone}
    advice = result.recommend(wanted, snr=3)
    assert advice.serving == (result.line(Q).q, 7)
    tuned = result.refit(n_b=advice.table, line_n_b=advice.line_n_b)
    got = lh.campaign(tuned, wanted, [advice.table], snr=3).snr[:, 0]
    assert np.all(got > 0.97 * lh.campaign(result, wanted, snr=3).snr[:, :-1].max(axis=1))


def test_a_recommended_table_is_stored_whole(result, tmp_path):
    settings = result.settings.updated(n_b=result.recommend().table)
    assert settings.n_b.harmonics is not None
    lh.save_settings(tmp_path / "tuned.json", settings)
    assert lh.load_settings(tmp_path / "tuned.json") == settings


def test_a_line_with_no_supply_is_tuned_like_any_other(machines):
    line, advice = machines.line(hz=331.9), machines.recommend()
    assert machines.sweep(331.9).auto == line.n_b < 8
    tuned = machines.refit(n_b=advice.table, line_n_b=advice.line_n_b)
    assert all(x.n_b in advice.acceptable[x.frequency] and x.left_db < 3 for x in tuned.lines)
    measured = lh.recovered(machines, lh.tone(machines.recording, 331.96, 1e-3))
    assert 0.1 < measured < 0.8
    assert machines.trial(line, 331.96, 1e-3).kept == pytest.approx(measured, abs=0.02)
    ax = Figure().subplots()
    plots.steps(ax, tuned, advice)
    assert ax.get_xlabel() == "Frequency (Hz)"

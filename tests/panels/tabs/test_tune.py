"""The Tune panel, with no browser. Without a kernel its injections are done at once."""

import re

import linehunt as lh
import numpy as np
import pytest


@pytest.fixture(scope="module")
def result():
    lines = {1.4519: 25, 4.7555: 40, 8.8526: 30}
    return lh.clean(lh.simulate(1, 64, lines=lines, sample_rate=1000).recording)


@pytest.fixture
def bench(explore, result):
    return explore(result, panel="tune", line=4.7555)


def kept(bench):
    return int(re.search(r"Injected \w+ keeps <b>(-?\d+)%", bench.tune.outcome.value)[1]) / 100


def test_n_b_moves_the_readouts_and_injections_stay_out_of_the_data(bench, result):
    tune = bench.tune
    assert result.sweep(bench.line).why.partition(":")[2] in tune.why.value
    tune.n_b.value = tune.n_b.max
    assert "✓ Tone kept" in tune.readouts.value
    tune.n_b.value = 0
    assert (bench.line.n_b, tune.window.value) == (0, "fits 1 block")
    assert f"✗ Tone kept: <b>{bench.line.worst_retention:.0%}</b> predicted" in tune.readouts.value
    expected = lh.clean(result.recording, line_n_b={4.7555: 0})
    np.testing.assert_array_equal(bench.result.cleaned.samples, expected.cleaned.samples)


def test_a_tone_starts_at_the_worst_place_and_stays_there(bench):
    bench.update(n_b=3, tone_amplitude=0.01)
    hz = bench.tune.hz.slider.value
    assert kept(bench) == pytest.approx(bench.line.worst_retention, abs=0.05)
    bench.tune.n_b.value = 20
    assert bench.tune.hz.slider.value == hz
    np.testing.assert_array_equal(
        bench.tune.lower[3].lines[0].get_ydata(), bench.tune.campaign.snr[0]
    )


def test_every_kind_of_signal_is_truly_injected(bench, result, tmp_path):
    data = result.recording
    bench.update(n_b=0, tone_hz=238.7, signal="burst", signal_at=20, signal_snr=3)
    burst = lh.burst(data, 20, 238.7, 300)
    expected = lh.campaign(bench.result, burst, 0, snr=3).kept[0, 0]
    assert expected < 0.8
    assert kept(bench) == pytest.approx(expected, abs=0.01)
    faster = lh.Recording(np.zeros(2048 * 8), 2048)
    lh.write(tmp_path / "burst.hdf5", faster.with_samples(lh.burst(faster, 3, 238.7, 300)))
    for waveform in (burst[15_000:26_000], tmp_path / "burst.hdf5"):
        bench.update(signal="waveform", waveform=waveform)
        assert kept(bench) == pytest.approx(expected, abs=0.02)
    bench.update(signal="chirp")
    assert kept(bench) > 0.85


def test_a_signal_that_cannot_be_made_says_why(bench):
    bench.update(signal="waveform", waveform="<no such file>.npy")
    assert "&lt;no such file&gt;" in bench.tune.outcome.value
    with pytest.raises(lh.LinehuntError, match="no such file"):
        _ = bench.tune.campaign


def test_steps_are_drawn_moved_and_typed(bench, user):
    bench.update(tone_amplitude=0, n_b="paper")
    steps = bench.tune.steps
    user.drag(steps.ax, (3, 20), (7, 20))
    drawn = [(0, 7), (2, 5), (3, 20), (7, 3), (8, 2), (16, 1)]
    np.testing.assert_allclose(bench.result.settings.n_b.steps, drawn, atol=0.04)
    assert steps.text.value.endswith("8: 2, 16: 1, harmonics: constant")
    user.drag(steps.ax, (5, 20), (5, 5))
    assert (bench.line.n_b, len(bench.result.settings.n_b.steps)) == (5, 5)
    steps.text.value = "0: 9, 2: 4, harmonics: 30"
    assert [bench.result.line(q).n_b for q in (1.45, 3, 4.7555)] == [9, 30, 4]
    steps.text.value = "0: -1"
    assert "negative" in user.status(bench)
    assert bench.result.settings.n_b == lh.StepTable({0: 9, 2: 4, "harmonics": 30})
    user.click(steps.ax, (1.4519, 9))
    assert bench.line.q == pytest.approx(1.4519, abs=1e-3)


def test_no_rule_drops_what_was_set_by_hand(bench, user):
    bench.update(tone_amplitude=0, n_b={0: 9, 2: 6})
    steps, bench.tune.n_b.value = bench.tune.steps, 11
    for rule in ("Paper", "Constant", "Auto", "Recommend"):
        user.press(steps.buttons, rule)
        assert bench.line.n_b == 11
    assert bench.result.settings.n_b == bench.result.recommend().table
    bench.update(keep=0.95)
    user.press(steps.buttons, "Yours")
    user.press(bench.tune.box, "Release 1 set by hand")
    assert bench.line.n_b == 6


def test_a_line_with_no_supply_is_tuned(explore, user):
    t = np.arange(40_000) / 1000
    x = np.cos(2 * np.pi * 331.9 * t) + np.random.default_rng(0).standard_normal(len(t))
    bench = explore(
        lh.clean(x, 1000, remove=[331.9]), panel="tune", tone_hz=332, tone_amplitude=0.01
    )
    bench.tune.n_b.value = 1
    assert bench.line.n_b == 1
    assert kept(bench) == pytest.approx(bench.result.retention(332), abs=0.03)

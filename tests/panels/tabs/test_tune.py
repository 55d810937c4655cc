"""The Tune panel, with no browser. Without a kernel its injections are done at once."""

import re
from itertools import pairwise

import linehunt as lh
import numpy as np
import pytest
from linehunt.panels.tabs.tune import slider_rungs


@pytest.fixture
def result(three_locked):
    return three_locked


@pytest.fixture
def bench(explore, result):
    return explore(result, panel="tune", line=4.7555)


def kept(bench):
    return int(re.search(r"Injected \w+ keeps <b>(-?\d+)%", bench.tune.outcome.value)[1]) / 100


def test_n_b_moves_the_readouts_and_injections_stay_out_of_the_data(bench, result):
    tune = bench.tune
    assert result.sweep(bench.line).why.partition(":")[2] in tune.why.value
    tune.n_b.slider.value = tune.n_b.slider.options[-1]
    assert "✓ Tone kept" in tune.readouts.value
    tune.n_b.slider.value = 0
    assert (bench.line.n_b, tune.window.value) == (0, "fits 1 block")
    assert f"✗ Tone kept: <b>{bench.line.worst_retention:.0%}</b> predicted" in tune.readouts.value
    expected = lh.clean(result.recording, line_n_b={4.7555: 0})
    np.testing.assert_array_equal(bench.result.cleaned.samples, expected.cleaned.samples)


def test_a_tone_starts_at_the_worst_place_and_stays_there(bench):
    bench.update(n_b=3, tone_amplitude=0.01)
    hz = bench.tune.signal.tone.hz.slider.value
    assert kept(bench) == pytest.approx(bench.line.worst_retention, abs=0.05)
    bench.tune.n_b.slider.value = 20
    assert bench.tune.signal.tone.hz.slider.value == hz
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
    steps, bench.tune.n_b.slider.value = bench.tune.steps, 11
    for rule in ("Paper", "Constant", "Auto", "Recommend"):
        user.press(steps.box, rule)
        assert bench.line.n_b == 11
    assert bench.result.settings.n_b == bench.result.recommend().table
    bench.update(keep=0.95)
    user.press(steps.box, "Yours")
    user.press(bench.tune.box, "Release 1 set by hand")
    assert bench.line.n_b == 6


def test_a_line_with_no_supply_is_tuned(explore, user):
    t = np.arange(40_000) / 1000
    x = np.cos(2 * np.pi * 331.9 * t) + np.random.default_rng(0).standard_normal(len(t))
    bench = explore(
        lh.clean(x, 1000, remove=[331.9]), panel="tune", tone_hz=332, tone_amplitude=0.01
    )
    bench.tune.n_b.slider.value = 1
    assert bench.line.n_b == 1
    assert kept(bench) == pytest.approx(bench.result.retention(332), abs=0.03)


def test_a_line_that_is_left_in_is_shown_as_if_removed_throughout(bench, user):
    bench.update(n_b=2, tone_amplitude=0.01)
    tune = bench.tune
    removed = tune.outcome.value, tune.readouts.value, tune.why.value
    assert kept(bench) < 0.7
    assert tune.banner.layout.display == "none"
    bench.update(exclude=[bench.line])
    assert (tune.outcome.value, tune.readouts.value, tune.why.value) == removed
    assert tune.banner.layout.display is None
    tune.n_b.slider.value = 9
    assert not bench.line.removed
    user.press(tune.banner, "Remove it")
    assert (bench.line.removed, bench.line.n_b) == (True, 9)


@pytest.mark.parametrize("longest", [0, 7, 64, 1758, 42_000])
def test_the_n_b_slider_has_every_short_window_and_two_pixels_for_each_rung(longest):
    rungs = slider_rungs(longest)
    assert rungs[:21] == list(range(min(longest, 20) + 1))
    assert rungs[-1] == longest
    assert len(rungs) < 90
    assert all(b <= 1.2 * a for a, b in pairwise(rungs[20:]))


def test_any_n_b_can_be_typed(bench, user):
    bench.update(tone_amplitude=0)
    bench.tune.typed_n_b.value = "22"
    assert bench.line.n_b == bench.tune.n_b.slider.value == 22
    bench.tune.typed_n_b.value = "2.5"
    assert "whole number" in user.status(bench)
    assert bench.tune.typed_n_b.value == "22"


@pytest.mark.parametrize("rule", ["auto", "paper", "constant", lambda q: 2 + int(q)])
def test_a_first_drag_changes_only_the_lines_that_it_covers(bench, user, rule):
    bench.update(tone_amplitude=0, n_b=rule)
    before = {line.q: line.n_b for line in bench.result.lines}
    user.drag(bench.tune.steps.ax, (4.4, 20), (4.9, 20))
    after = {line.q: line.n_b for line in bench.result.lines}
    assert after == before | {bench.line.q: 20}


def test_undo_takes_a_drag_out_of_yours(bench, user):
    bench.update(tone_amplitude=0)
    steps = bench.tune.steps
    user.drag(steps.ax, (4.4, 20), (4.9, 20))
    first = steps.text.value
    user.drag(steps.ax, (7.5, 3), (9.5, 3))
    user.press(steps.box, "Paper")
    bench.undo()
    bench.undo()
    assert steps.text.value == first
    bench.undo()
    assert steps.text.value == ""
    assert "yours" not in [line.get_label() for line in steps.ax.lines]


def test_a_waveform_file_is_read_again_once_it_has_changed(bench, result, user, tmp_path):
    data = result.recording
    path = tmp_path / "wave.npy"
    np.save(path, lh.burst(data, 20, 238.7, 300))
    bench.update(n_b=0, signal="waveform", waveform=path, signal_snr=3)
    assert kept(bench) < 0.8
    np.save(path, lh.burst(data, 20, 175, 300)[:-1])
    user.press(bench.tune.box, "Reload")
    assert kept(bench) > 0.97


def test_either_polarisation_of_a_template_can_be_injected(bench, data_dir, user):
    path = data_dir / "GW150914_4_template.hdf5"
    bench.update(signal="waveform", waveform=path, waveform_rate=4096)
    controls = bench.tune.signal
    templates = lh.read_channels(path, sample_rate=4096)
    assert [name for name, _ in controls.channel.options] == list(templates)
    for name, template in templates.items():
        controls.channel.value = name
        assert kept(bench) > 0.85
        waveform = bench.tune.prepare(bench._state.frame).signal.waveform
        opened = waveform.opened(bench.result.recording).recording
        np.testing.assert_array_equal(opened.samples, template.samples)


def test_tune_says_so_if_the_signal_makes_the_line_stay(explore, scene):
    s = scene(seconds=64)
    line = s.wave(2.3 * s.supply, 15)
    bench = explore(s.noise + s.hum() + line, s.rate, panel="tune", line=2.3, tone_amplitude=0.01)
    assert bench.line.removed and "has no effect" not in bench.tune.why.value
    bench.update(signal="waveform", waveform=-line, signal_snr=15)  # it cancels the line
    assert "left in" in bench.tune.outcome.value and "has no effect" in bench.tune.why.value
    bench.update(panel="hunt")
    bench.hunt.card.verdict.label = "Remove"
    bench.update(panel="tune")
    assert "has no effect" not in bench.tune.why.value

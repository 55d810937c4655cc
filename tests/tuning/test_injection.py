"""The share that one cleaning lets through, against two fresh cleanings where they choose alike."""

from datetime import datetime, timedelta

import linehunt as lh
import numpy as np
import pytest
from scipy import signal


def by_difference(result, wave, **aids):
    data = result.recording.with_samples(result.recording.samples + wave)
    louder = lh.clean(data, settings=result.settings, witness=result.witness, **aids)
    return (louder.cleaned.samples - result.cleaned.samples) @ wave / (wave @ wave)


@pytest.fixture(scope="module")
def lone(hum):
    """One loud harmonic, which makes the whole reference."""
    data = hum(rate=400.0, lines=(1,), level=30)
    return data, lh.clean(data.x, 400, n_b="constant")


@pytest.mark.parametrize("hz", [49.9, 50.0, 50.05, 51.2])
@pytest.mark.parametrize("phase", [0, 1.5])
def test_what_enters_the_reference_counts_as_lost(lone, hz, phase):
    _, result = lone
    tone = lh.tone(result, hz, 1e-2, phase=phase)
    assert lh.recovered(result, tone) == pytest.approx(by_difference(result, tone), abs=0.05)


def test_a_ripple_in_the_phase_is_lost_and_one_in_the_size_is_not(lone):
    data, result = lone
    ripple = 1e-3 * np.cos(2 * np.pi * 0.05 * data.t)
    in_quadrature = -30 * np.sin(
        np.angle(np.mean(data.lines * np.exp(-1j * data.phase))) + data.phase
    )
    assert lh.recovered(result, ripple * in_quadrature) < 0.1
    assert lh.recovered(result, ripple * data.lines) > 0.95


def test_nothing_enters_the_reference_of_a_witness(lone):
    data, own = lone
    volts = lh.Recording(100 * np.cos(data.phase) + data.noise[::-1], 400)
    result = own.refit(witness=volts)
    tone = lh.tone(result, 50.05, 1e-2)
    assert lh.recovered(result, tone) == pytest.approx(by_difference(result, tone), abs=0.005)
    assert lh.recovered(result, tone) > lh.recovered(own, tone) + 0.2


def test_a_tone_that_pulls_a_line_s_frequency_loses_by_it(hum):
    data = hum(130, 400.0, lines=(1, 3, 1.45), level=0.3, wander=0.002, seed=1)
    result = lh.clean(data.x, 400, n_b="constant", include=[1.45])
    hz = result.line(1.45).frequency + 0.005
    tones = [lh.tone(result, hz, 1e-3, phase=phase) for phase in np.arange(4) * np.pi / 4]
    kept = [lh.recovered(result, tone) for tone in tones]
    assert kept == pytest.approx([by_difference(result, tone) for tone in tones], abs=0.03)
    assert np.ptp(kept) > 0.2


def test_a_tone_among_witnessed_sidebands_keeps_what_fresh_cleanings_keep(hum):
    data, rng = hum(200, 200.0, lines=(1,), level=30), np.random.default_rng(1)
    pitch = signal.sosfiltfilt(signal.butter(3, 0.6, fs=8, output="sos"), rng.normal(size=1600))
    samples = data.x + 0.1 * signal.resample(pitch, len(data.t)) * data.lines
    aids = {"modulators": {"pitch": lh.Recording(pitch, 8)}}
    result = lh.clean(samples, 200, **aids)
    assert result.line(1).modulators
    for hz in (50.05, 50.5):
        tone = lh.tone(result, hz, 1e-2)
        assert lh.recovered(result, tone) == pytest.approx(
            by_difference(result, tone, **aids), abs=0.05
        )
    assert lh.campaign(result, tone, ["auto"], snr=4).snr[0, 0] > 3.3


def test_a_signal_with_a_template_survives_whole(lone):
    data, plain = lone
    orbit = 2 * np.pi * 50.03 * data.t + np.sin(data.t / 9)
    result = lh.clean(data.x, 400, templates={"source": lh.Recording(np.cos(orbit), 400)})
    source = 0.05 * np.cos(orbit + 1)
    assert lh.recovered(result, source) > 0.97
    assert lh.recovered(plain, source) < 0.7


def test_a_real_tone_beside_the_mains_enters_the_reference(data_dir):
    result = lh.clean(lh.read(data_dir / "GW170104_H1_L1_96s.npz", 0))
    line = result.line(1)
    tones = [
        lh.tone(result, line.frequency + hz, 1e-4 * line.amplitude) for hz in (0.02, 0.05, 0.1)
    ]
    kept = [lh.recovered(result, tone) for tone in tones]
    # Now and then a tone tips a choice, and the difference of two cleanings means nothing.
    errors = np.subtract(kept, [min(by_difference(result, tone), 1) for tone in tones])
    assert np.median(np.abs(errors)) < 0.08
    assert min(kept) < 0.75


def test_no_signal_grows_where_it_tips_a_choice():
    lines = {0.66165: 25, 1.45185: 20, 2.49535: 25, 4.75555: 200}
    result = lh.clean(lh.simulate(0, lines=lines, sample_rate=512).recording)
    line = result.line(4.7555)
    grid = np.linspace(*line.band, 401)
    hz = grid[result.retention(grid).argmin()]
    tones = [lh.tone(result, hz, share * line.amplitude) for share in (0.005, 0.02, 0.05)]
    table = lh.campaign(result, tones, [2, "auto"])
    assert table.kept.max() <= 1
    assert table.kept[0, 0] == pytest.approx(result.refit(n_b=2).retention(hz), abs=0.03)
    assert np.all(table.snr <= table.injected_snr[:, None])


def test_a_window_s_overshoot_is_no_gain(hum):
    data = hum(rate=400.0, lines=(1, 3, 2.4), wander=0.002)
    result = lh.clean(data.x, 400, n_b=2, include=[2.4])
    hz = result.line(2.4).frequency + 0.27
    assert result.retention(hz) > 1.1
    table = lh.campaign(result, lh.tone(result, hz, 1), [2], snr=2)
    assert table.kept[0, 0] == 1
    assert 1.5 < table.snr[0, 0] <= 2


@pytest.mark.parametrize(
    ("dtype", "amplitude", "message"),
    [
        (float, 1e-21, "below the precision"),
        (np.float32, 1e-9, "below the precision"),
        (float, 1e21, "leaves nothing of the data"),
    ],
)
def test_a_signal_in_the_wrong_unit_is_refused_unless_it_is_scaled(lone, dtype, amplitude, message):
    result = lh.clean(lone[0].x.astype(dtype), 400)
    tone = lh.tone(result, 80, amplitude)
    with pytest.raises(lh.LinehuntError, match=message):
        lh.recovered(result, tone)
    assert lh.campaign(result, tone, [4], snr=3).snr[0, 0] == pytest.approx(3, rel=0.15)


def test_a_signal_is_placed_across_time_scales(lone):
    moment = datetime(2024, 1, 1)
    result = lh.clean(lh.Recording(lone[0].x, 400, 1388102418, time_scale="gps"), n_b=4)
    whole = lh.burst(result, moment + timedelta(seconds=30), 50.03, 100, amplitude=0.1)
    assert whole.argmax() == 30 * 400
    dated = lh.Recording(whole[20 * 400 : 40 * 400], 400, moment + timedelta(seconds=20))
    assert lh.recovered(result, dated) == pytest.approx(lh.recovered(result, whole), abs=1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda result: lh.recovered(result.recording, np.ones(9)), "what lh.clean returns"),
        (lambda result: lh.recovered(result.catalogue, np.ones(9)), "a catalogue has none"),
        (lambda result: lh.recovered(result, 50.05), "make one with lh.tone"),
        (lambda result: lh.campaign(result, None), "make one with lh.tone"),
        (lambda result: lh.compare_models(result.catalogue, 1), "a catalogue has none"),
        (lambda result: lh.tone(result.recording.samples, 50, 1), r"lh\.Recording\(samples"),
        (lambda result: result.sweep(1, "auto"), "whole number"),
    ],
)
def test_ordinary_mistakes_are_refused(lone, call, message):
    with pytest.raises(lh.LinehuntError, match=message):
        call(lone[1])

"""Records of many stretches."""

from types import SimpleNamespace

import linehunt as lh
import numpy as np
import pytest
from linehunt.recording import StoredRecording


@pytest.fixture(scope="module")
def drifting():
    sim = lh.simulate(2, 900, lines={2.2669: 60, 4.4262: 60}, drift=0.004, sample_rate=500)
    return sim, lh.clean(sim.recording)


def left(sim, result):
    """The share of the interference's power that is left, in each 16 s."""
    error = (result.cleaned.samples - sim.background)[: 56 * 8192].reshape(56, -1)
    return np.var(error, axis=1) / np.var(sim.interference)


def test_q_is_followed_with_no_seams(drifting):
    sim, result = drifting
    for q, sign in ((2.2669, 1), (4.4262, -1)):
        track = result.line(q).track
        truth = q + sign * 0.004 * track.time / sim.recording.duration
        assert track.q == pytest.approx(truth, abs=2e-4)
        assert len(track.q) == len(result.stretches) == 8
    assert left(sim, result).max() < 2e-3
    assert np.ptp(result.reference.phase(sim.recording.times) - sim.phase) < 0.05
    assert result.best_stretch == pytest.approx((0.004 * 50.2 / 921.6) ** -0.5 / 1.024, rel=0.1)


def test_without_tracking_the_lines_come_back(drifting):
    sim, result = drifting
    held = result.refit(track=False, n_b="paper")
    assert np.ptp(held.line(2.2669).track.q) == 0
    assert left(sim, held)[-1] > 5 * left(sim, result.refit(n_b="paper"))[-1]


def test_given_q_are_followed_too(drifting):
    track = drifting[1].refit(q=[2.2669]).line(2.2669).track
    assert track.q[[0, -1]] == pytest.approx(2.2669 + 0.004 * track.time[[0, -1]] / 921.6, abs=1e-4)


@pytest.fixture(scope="module")
def straying():
    """Lines whose q turns, flickering and faint lines that hold still, and tones beside them."""
    rate, rng = 200, np.random.default_rng(1)
    t = np.arange(1000 * rate) / rate
    supply = 50 + 0.03 * np.sin(t / 11 + 1) + 0.02 * np.sin(t / 47 + 2)

    def wave(hz, snr):
        phase = 2 * np.pi * np.cumsum(hz * np.ones(len(t))) / rate + rng.uniform(0, 7)
        return snr * np.sqrt(2 / (131 * rate)) * np.cos(phase)

    def slow(seconds):
        knots = np.arange(0, 1000 + seconds, seconds)
        return np.interp(t, knots, rng.standard_normal(len(knots)))

    q = {0.8: 0.8 + 3e-4 * slow(150), 0.9: 0.9 + 2e-4 * slow(100)}
    lines = wave(supply, 900) + wave(q[0.8] * supply, 15) + wave(q[0.9] * supply, 200)
    lines += wave(0.4 * supply, 3.5) + wave(0.5 * supply, 7) + wave(1.4 * supply, 30)
    lines += wave(1.2 * supply, 60) * (1 + slow(20) / 2) + wave(1.3 * supply, 60) * (t < 500)
    tones = {65.02: wave(65.02, 15), 70.03: wave(70.03, 8), 25.01: wave(25.01, 1.5)}
    rest = rng.standard_normal(len(t)) + sum(tones.values())
    return SimpleNamespace(t=t, q=q, tones=tones, rest=rest, result=lh.clean(rest + lines, rate))


def snr_about(samples, rate, hz):
    """The SNR, in white noise of variance 1, of what lies within half a hertz."""
    near = np.abs(np.fft.rfftfreq(len(samples), 1 / rate) - hz) < 0.5
    return np.sqrt(2 * np.sum(np.abs(np.fft.rfft(samples)[near]) ** 2) / len(samples))


@pytest.mark.parametrize("q", [0.8, 0.9, 1.2])
def test_the_track_is_the_peak_of_each_stretch_s_scan(straying, q):
    track = straying.result.line(q).track
    assert track.measured.all()
    for stretch in (1, 4, 7):
        scan = straying.result.scan(stretch)
        peak = np.argmax(scan.snr * (np.abs(scan.q - q) < 0.002))
        assert track.q[stretch] == pytest.approx(scan.q[peak], abs=scan.step)
        assert 0.85 * scan.snr[peak] < track.snr[stretch] < 1.5 * scan.snr[peak]


@pytest.mark.parametrize("q", [0.8, 0.9])
def test_the_removal_follows_a_q_that_turns(straying, q):
    result, t = straying.result, straying.t[::200]
    assert np.std(result.line(q).phase_model.q_at(t) - straying.q[q][::200]) < 6e-5
    followed, held = (
        snr_about(result.refit(n_b=40, track=track).cleaned.samples - straying.rest, 200, 50 * q)
        for track in (True, False)
    )
    assert followed < 0.6 * held


@pytest.mark.parametrize("q", [0.4, 0.5, 1.2, 1.3, 1.4])
def test_tracking_chases_neither_noise_nor_flicker_nor_a_tone(straying, q):
    line = straying.result.line(q)
    assert np.ptp(line.phase_model.q_at(line.track.time)) < 5e-5
    assert line.track.q == pytest.approx(q, abs=1e-4)


def test_a_line_that_ends_does_not_go_on_as_the_tone_beside_it(straying):
    track = straying.result.line(1.3).track
    assert track.measured[track.time < 450].all()
    assert not track.measured[track.time > 600].any()
    assert not track.removed[track.time > 600].any()
    for tone in straying.tones.values():
        assert straying.result.apply(tone).samples @ tone > 0.9 * tone @ tone


def test_a_faint_line_is_not_said_to_be_measured(straying):
    assert straying.result.line(0.4).track.measured.mean() < 0.4


def test_a_real_motor_is_followed_through_its_change_of_load(data_dir):
    recording = lh.read(data_dir / "Train_Grid_C_A1.wav")
    result = lh.clean(recording)
    followed, held = (
        snr_about(each.cleaned.samples, 1000, 58.457)
        for each in (result, result.refit(track=False))
    )
    assert followed < 0.7 * held
    track = result.line(hz=58.457).track
    assert track.measured.all()
    assert track.removed.all()
    assert track.q[[0, 9, 14]] == pytest.approx([0.9737, 0.9747, 0.9738], abs=1e-4)


def test_retention_holds_over_a_long_record(drifting):
    sim, result = drifting
    hz = result.line(4.4262).frequency
    measured = lh.recovered(result, lh.tone(sim.recording, hz, 1e-6))
    assert result.retention(hz) == pytest.approx(measured, abs=0.02)


def test_lines_fade_begin_and_end(hum):
    data = hum(seconds=600, rate=500, lines=(1, 3))
    t = data.t
    spells = {1.7: (t < 150) | (t > 350), 2.6: t > 300, 4.4: t < 200}
    x = data.x + sum(0.4 * on * np.cos(q * data.phase) for q, on in spells.items())
    result = lh.clean(x, 500, stretch=64)
    assert [line.q for line in result.lines if line.removed] == pytest.approx(
        [1, 1.7, 2.6, 3, 4.4], abs=3e-4
    )
    fading, late, ending = (result.line(q).track for q in spells)
    assert np.ptp(fading.q) < 3e-4
    assert fading.removed[[0, -1]].all()
    assert not fading.removed[np.abs(fading.time - 250) < 50].any()
    assert late.time[late.removed].min() > 260
    assert ending.time[ending.removed].max() < 240


def test_gaps_of_every_kind_are_left_as_they_are_and_reported(hum):
    data = hum(seconds=400, rate=500)
    x, t = data.x.copy(), data.t
    x[(t >= 50) & (t < 70)] = np.nan
    x[(t >= 120) & (t < 130)] = 0
    x[(t >= 200) & (t < 240)] *= 500
    recording = lh.Recording(x, 500, start=1000, segments=[(1000, 1300), (1310, 1400)])
    result = lh.clean(recording, segments=[(1000, 1390)])
    spans = [(50, 70), (120, 130), (200, 240), (300, 310), (390, 400)]
    assert [gap.reason for gap in result.gaps] == ["missing", "flat", "loud"] + 2 * [
        "outside segments"
    ]
    assert np.array([(gap.start, gap.end) for gap in result.gaps]) == pytest.approx(
        np.array(spans), abs=0.3
    )
    bad = np.any([(t >= gap.start) & (t < gap.end) for gap in result.gaps], axis=0)
    assert np.array_equal(result.cleaned.samples[bad], x[bad], equal_nan=True)
    assert np.std((result.cleaned.samples - data.noise)[~bad]) < 0.08
    assert np.isnan(result.reference.frequency(60.0))


def test_a_brief_spell_does_not_move_a_line_onto_its_steady_neighbour(hum):
    data = hum(seconds=280, rate=500, lines=(1, 3, 4.4), level=1)
    steady = 3 * np.cos(2 * np.pi * 221.5 * data.t)
    spells = [(0, 130), (137, 142), (150, 280)]
    result = lh.clean(data.x + steady, 500, segments=spells)
    assert result.line(4.4).track.q == pytest.approx([4.4] * 3, abs=1e-4)
    assert np.std((result.cleaned.samples - data.noise - steady)[137 * 500 : 142 * 500]) < 0.15


def test_a_long_noisy_spell_is_cleaned_on_its_own(hum):
    data = hum(seconds=200, rate=500, lines=(1, 2, 3))
    noise = data.noise * np.where(data.t < 80, 8, 1)
    result = lh.clean(noise + data.lines, 500)
    error = result.cleaned.samples - noise
    assert result.gaps == ()
    assert np.std(error[data.t < 80]) < 0.4
    assert np.std(error[data.t > 81]) < 0.06


def test_a_stored_recording_is_read_a_piece_at_a_time(hum):
    class Disk:
        dtype, longest = np.dtype(float), 0

        def __len__(self):
            return len(samples)

        def __getitem__(self, part):
            Disk.longest = max(Disk.longest, len(samples[part]))
            return samples[part]

    samples = hum(seconds=2800, rate=500).x
    pieces = lh.clean(StoredRecording(Disk(), 500)).chunks()
    assert sum(map(len, pieces)) == len(samples)
    assert Disk.longest < len(samples) / 2


def test_progress_is_reported_and_can_cancel(drifting):
    shares = []
    drifting[1].refit(stretch=200, progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1

    def cancel(share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        lh.clean(drifting[0].recording, progress=cancel)

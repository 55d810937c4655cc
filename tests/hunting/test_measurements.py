"""One line is one row, and each of its measurements is what was injected."""

import linehunt as lh
import numpy as np
import pytest
from pytest import approx
from scipy import signal


@pytest.mark.parametrize("snr", [12, 100, 10_000])
def test_a_tone(s, snr):
    (line,) = s.hunt(s.tones(77.7031, snr)).lines
    assert line.frequency == approx(77.7031, abs=2 / (snr * s.seconds))
    assert line.amplitude == approx(s.amplitude(snr), rel=0.01 + 3 / snr)
    assert line.total_snr == approx(snr, rel=0.12 + 3 / snr)
    assert line.width <= 2 / s.seconds
    assert (line.drift, line.persistence, line.kind) == (0, 1, "steady")
    assert np.isnan(line.q)


def test_the_amplitude_is_in_the_datas_unit_on_any_floor(s):
    hz = [14.3, 80.1]
    found = lh.hunt(1e-21 * s.coloured(s.noise + s.tones(hz, 100)), s.rate)
    gains = np.sqrt([1 + (20 / 14.3) ** 8, 9])
    assert [x.amplitude * 1e21 for x in found.lines] == approx(gains * s.amplitude(100), rel=0.04)
    assert [x.total_snr for x in found.lines] == approx([100, 100], rel=0.15)


@pytest.mark.parametrize(
    ("seconds", "width", "db"), [(1200, 0.03, 25), (300, 0.2, 15), (16, 1, 15)]
)
def test_a_resonance(scene, seconds, width, db):
    s = scene(seconds)
    ringing = s.resonance(41.2, width, db)
    (line,) = s.hunt(ringing).lines
    assert line.frequency == approx(41.2, abs=width / 2)
    assert 0.5 < line.width / width < 1.5
    assert line.amplitude == approx(np.sqrt(2) * ringing.std(), rel=0.25)
    assert line.persistence > 0.9


@pytest.mark.parametrize("drift", [1e-4, -2e-3, 1e-2])
def test_a_drifting_line(s, drift):
    (line,) = s.hunt(s.along(70 + drift * s.t, 100)).lines
    assert line.drift == approx(drift, rel=0.05)
    assert line.band == approx(sorted([70, 70 + drift * s.seconds]), abs=0.01 + 3 * abs(drift))
    assert line.total_snr == approx(100, rel=0.15)
    assert line.width < 4 / s.seconds


@pytest.mark.parametrize("course", [lambda t: 0.4 * np.sin(t / 25), lambda t: 1.2 * (t > 170)])
def test_a_line_that_wanders_or_jumps_is_followed(s, course):
    (line,) = s.hunt(s.along(90 + course(s.t), 100)).lines
    t = np.array([20, 80, 140, 200, 280])
    assert line.frequency_at(t) == approx(90 + course(t), abs=0.06)
    assert line.amplitude == approx(s.amplitude(100), rel=0.15)


@pytest.mark.parametrize("bins", [2, 5, 15])
@pytest.mark.parametrize("hum", [0, 1])
def test_a_loud_line_that_wanders_by_a_few_bins_is_not_taken_for_several_tones(s, bins, hum):
    hz = 90 + bins / s.seconds * (np.sin(s.t / 23 + s.rng.uniform(0, 7)) + np.cos(s.t / 9.7) / 2)
    lines = s.hunt(s.along(hz, 1000) + hum * s.hum()).lines
    (line,) = (line for line in lines if line.kind != "harmonic")
    t = np.arange(20, 280, 20)
    assert line.frequency_at(t) == approx(hz[t * s.rate], abs=0.3 * bins / s.seconds)
    assert line.amplitude == approx(s.amplitude(1000), rel=0.02)


@pytest.mark.parametrize("bins", [4, 15])
def test_a_faint_twin_is_no_wander(s, bins):
    hz = [90, 90 + bins / s.seconds]
    lines = s.hunt(s.tones(hz[0], 1000) + s.tones(hz[1], 100)).lines
    assert [line.frequency for line in lines] == approx(hz, abs=0.3 / s.seconds)


@pytest.mark.parametrize(("sweep", "snr"), [(5, 70), (12, 150), (25, 3000)])
@pytest.mark.parametrize("course", [lambda t: t / 300 - 0.5, lambda t: np.sin(t / 50) / 2])
def test_a_line_that_sweeps_so_far_that_it_looks_like_the_floor(s, course, sweep, snr):
    (line,) = s.hunt(s.along(90 + sweep * course(s.t), snr)).lines
    t = np.array([20, 80, 140, 200, 280])
    assert line.frequency_at(t) == approx(90 + sweep * course(t), abs=0.1)
    assert (line.amplitude, line.total_snr) == approx((s.amplitude(snr), snr), rel=0.15)


def test_a_harmonic_that_sweeps_so_far_is_still_a_harmonic(scene):
    s = scene(120, rate=4000)
    phase = 2 * np.pi * np.cumsum(50 + 0.3 * np.sin(s.t / 13)) / s.rate
    witness = lh.Recording(np.cos(phase) + 1e-3 * s.noise[::-1], s.rate)
    (line,) = s.hunt(np.cos(21 * phase), witness=witness).lines
    assert (line.q, line.kind) == (21, "harmonic")


@pytest.mark.parametrize("band", [(84, 90), (75, 100)])
def test_a_band_of_noise_is_no_sweeping_line(s, band):
    passed = signal.butter(6, band, "bandpass", fs=s.rate, output="sos")
    found = s.hunt(3 * signal.sosfilt(passed, s.rng.standard_normal(len(s.t))))
    assert not [line for line in found.lines if np.ptp(line.band) > 1]


def test_a_line_that_stops_does_not_hop_onto_its_neighbour(s):
    stops = s.along(90 + 0.1 * np.sin(s.t / 25), 300) * (s.t < 170)
    lower, upper = s.hunt(stops + s.along(91 + 0.1 * np.cos(s.t / 17), 150)).lines
    assert (*lower.band, *upper.band) == approx((89.9, 90.1, 90.9, 91.1), abs=0.06)
    assert (lower.last_seen, upper.persistence) == (approx(170, abs=6), 1)


@pytest.mark.parametrize("spans", [[(100, 190)], [(0, 60), (200, 260)], [(270, 300)]])
def test_a_line_that_comes_and_goes(s, spans):
    on = sum((s.t >= a) & (s.t < b) for a, b in spans)
    recording = lh.Recording(s.noise + on * s.tones(33.3, 120), s.rate, start=1e9)
    (line,) = lh.hunt(recording).lines
    assert line.persistence == approx(on.mean(), abs=0.04)
    assert (line.first_seen - 1e9, line.last_seen - 1e9) == approx(
        (spans[0][0], spans[-1][1]), abs=6
    )
    assert line.amplitude == approx(s.amplitude(120), rel=0.1)


def test_a_gap_does_not_count_against_a_line(s):
    gap = np.where((s.t > 100) & (s.t < 220), np.nan, 0)
    (line,) = s.hunt(s.tones(33.3, 100) + gap).lines
    assert line.persistence > 0.97
    assert line.amplitude == approx(s.amplitude(100), rel=0.05)


def test_a_locked_line_is_measured_in_the_supplys_frame(s):
    found = s.hunt(s.hum() + s.wave(1.7 * s.supply, 40) + s.tones(111.1, 40))
    assert [x.kind for x in found.lines] == ["harmonic", "locked", "harmonic", "steady"]
    line = found.line(1.7)
    assert line.total_snr == approx(40, rel=0.12)
    assert line.width <= 2 / s.seconds
    assert line.band == approx((1.7 * 49.97, 1.7 * 50.03), abs=0.01)


@pytest.mark.parametrize(("apart", "snr"), [(0.015, 300), (0.1, 20), (0.5, 12)])
def test_a_tone_beside_a_loud_one_is_a_second_row(s, apart, snr):
    found = s.hunt(s.tones(71, 300) + s.tones(71 + apart, snr))
    assert [x.frequency for x in found.lines] == approx([71, 71 + apart], abs=1e-3)


@pytest.mark.parametrize("hz", [(7,), (13.37, 211.1), (50, 150)])
def test_tones_without_noise_bring_no_others(hz):
    t = np.arange(20_000) / 1000
    found = lh.hunt(sum(np.sin(2 * np.pi * each * t) for each in hz), 1000)
    assert [x.frequency for x in found.lines] == approx(hz, abs=1e-3)


def test_a_line_at_nyquist_is_one_row(s):
    (line,) = s.hunt(0.1 * (-1) ** np.arange(len(s.t))).lines
    assert line.frequency == approx(s.rate / 2, abs=1 / s.seconds)


def test_a_harmonic_that_a_loud_tone_had_hidden_is_still_a_harmonic(scene):
    s = scene(rate=512)
    found = s.hunt(s.hum() + s.wave(3 * s.supply, 20) + s.tones(150.03, 300))
    assert [line.q for line in found.lines if line.kind == "harmonic"] == [1, 2, 3]

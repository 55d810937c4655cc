"""A winner must also fit: noise makes no rows, and only lines of the supply are called locked."""

import linehunt as lh
import numpy as np
import pytest
from pytest import approx
from scipy import ndimage, signal


def slow(s, seconds):
    """Noise of variance 1 that changes in about so many seconds."""
    knots = ndimage.gaussian_filter1d(s.rng.standard_normal(8 * s.seconds), 4 * seconds)
    return np.interp(s.t, np.arange(len(knots)) / 4, (knots - knots.mean()) / knots.std())


def bursts(s, count, width):
    total = np.zeros(len(s.t))
    for _ in range(count):
        hz, at, lasts = s.rng.uniform(15, 100), s.rng.uniform(0, s.seconds), s.rng.uniform(2, 6)
        passed = signal.butter(2, [hz - width / 2, hz + width / 2], "bp", fs=s.rate, output="sos")
        noise = signal.sosfilt(passed, s.rng.standard_normal(len(s.t)))
        total += 12 * noise * np.exp(-(((s.t - at) / lasts) ** 2))
    return total


@pytest.mark.parametrize("seed", range(3))
def test_lines_that_wander_on_their_own_are_not_locked(scene, seed):
    s = scene(32, seed, 1024)
    own = sum(s.along(hz + 0.15 * slow(s, 2), 30) for hz in np.arange(225, 500, 25.3))
    assert "locked" not in {line.kind for line in s.hunt(s.hum() + own).lines}


def test_a_line_of_the_supply_whose_phase_is_unsteady_is_still_locked(scene):
    s = scene(120, rate=1024)
    found = s.hunt(s.hum() + s.wave(8.3 * s.supply + 0.6 * slow(s, 3), 60))
    assert found.line(8.3).kind == "locked"


def test_a_line_that_follows_the_supply_too_loosely_to_be_subtracted_is_left_in(scene):
    s = scene(120, rate=4000)
    flicker = slow(s, 0.3) * np.cos(35.3 * s.supply) + slow(s, 0.3) * np.sin(35.3 * s.supply)
    hum = s.hum() + s.wave(21 * s.supply, 300)
    line = s.hunt(hum + s.amplitude(60) * flicker).line(hz=35.3 * 50)
    assert line.kind == "unsure"
    assert "loosely" in line.reason


@pytest.mark.parametrize("band", [(8, 12), (30, 33), (70, 76)])
def test_the_edges_of_band_passed_noise_are_no_lines(scene, band):
    passed = signal.butter(6, band, "bp", fs=256, output="sos")
    for s in (scene(60, seed) for seed in range(4)):
        lines = lh.hunt(1000 * signal.sosfilt(passed, s.noise) + s.noise[::-1], s.rate).lines
        near = [line for line in lines if abs(line.frequency - np.mean(band)) < np.ptp(band)]
        assert all(line.width > np.ptp(band) / 4 for line in near)


@pytest.mark.parametrize("width", [4, 10])
def test_bursts_of_noise_are_no_lines_and_hide_none(s, width):
    lines = s.hunt(bursts(s, 15, width) + s.tones(44.4, 40)).lines
    assert [line.frequency for line in lines] == approx([44.4], abs=0.01)


def test_a_brief_beep_is_a_line(s):
    (line,) = s.hunt(s.tones(44.4, 600) * (np.abs(s.t - 100) < 3)).lines
    assert line.frequency == approx(44.4, abs=0.05)


def test_a_path_does_not_hop_from_a_faint_machine_to_a_loud_one_that_spins_up_beside_it(scene):
    s = scene(1200, rate=128)
    on = (s.t > 200) & (s.t < 450)
    first = s.along(23.3 + 0.02 * np.sin(s.t / 90), 100)
    second = on * s.along(24 - 0.5 * np.exp(-np.abs(s.t - 200) / 6), 500)
    assert [line.frequency for line in s.hunt(first + second).lines] == approx([23.3, 24], abs=0.05)


@pytest.mark.parametrize(("seconds", "on", "off"), [(5, 1.8, 4.3), (4, 1.1, 2.6), (9, 0.9, 6)])
def test_a_load_that_steps_in_a_short_record_is_followed(scene, seconds, on, off):
    s = scene(seconds, rate=1000)
    load = np.where((s.t >= on) & (s.t < off), 1.4 * np.exp(0.4j), 1)
    hum = 70 * (load * np.exp(1j * s.supply)).real + 10 * np.cos(5 * s.supply)
    result = lh.clean(s.noise + hum, s.rate)
    assert result.line(1).steps == approx((on, off), abs=0.05)
    assert np.var(result.cleaned.samples - s.noise) < np.var(hum) / 200


@pytest.mark.parametrize("seed", range(3))
def test_no_row_lies_beyond_nyquist(scene, seed):
    s = scene(200, seed, 100)
    lines = s.hunt(2 * np.cos(s.supply)).lines
    assert 0 < max(line.band[1] for line in lines) <= 50


@pytest.mark.parametrize("seed", range(3))
def test_the_skirts_of_a_mode_that_rings_longer_than_the_record_hold_no_tones(scene, seed):
    s = scene(400, seed, 128)
    modes = sum(s.resonance(hz, 0.001, 65) for hz in (21.3, 33.3, 47.1))
    assert [line.frequency for line in s.hunt(modes).lines] == approx([21.3, 33.3, 47.1], abs=0.005)


@pytest.mark.parametrize("hz", [83.26, 83.33])
def test_a_tone_as_loud_as_the_locked_line_that_sweeps_over_it_leaves_it_locked(scene, hz):
    s = scene(120)
    lines = s.hunt(s.hum() + s.wave(83.3 / 50 * s.supply, 60) + s.tones(hz, 65)).lines
    others = {line.kind: line.total_snr for line in lines if line.kind != "harmonic"}
    assert len(lines) == 4
    assert others == approx({"locked": 60, "steady": 65}, rel=0.15)


def test_what_is_fitted_under_violin_modes_is_not_then_taken_for_a_locked_line(data_dir):
    found = lh.hunt(lh.read(data_dir / "GW200302_H1_V1_96s.npz", 1))
    assert [line for line in found.lines if line.kind == "locked" and line.frequency > 400] == []


def test_a_line_beside_the_hum_is_not_taken_for_the_skirts_of_its_jumps(scene):
    s = scene(130)
    found = s.hunt(s.hum() + s.wave(0.995 * s.supply, 30) + s.wave(0.9786 * s.supply, 20))
    assert [line.q for line in found.lines] == approx([0.9786, 0.995, 1, 2], abs=1e-4)

"""Noise alone gives a line in about the share `chance` of records."""

import linehunt as lh
import numpy as np
import pytest

NOISES = {
    "white": lambda s: s.noise,
    "wall and bump": lambda s: s.coloured(s.noise),
    "random walk": lambda s: np.cumsum(s.noise),
    "louder at first": lambda s: s.noise * np.where(s.t < 20, 3, 1),
    "with a gap": lambda s: np.where(np.abs(s.t - 30) < 12, np.nan, s.noise),
}


@pytest.mark.parametrize("noise", NOISES)
def test_the_share_of_records_with_a_false_line(scene, noise):
    records = (NOISES[noise](scene(64, seed)) for seed in range(80))
    share = np.mean([bool(lh.hunt(x, 256, chance=0.25).lines) for x in records])
    assert 0.05 < share < 0.37


def test_by_default_noise_has_no_lines(scene):
    scenes = (scene(40, seed) for seed in range(40))
    assert sum(len(lh.hunt(s.coloured(s.noise), s.rate).lines) for s in scenes) <= 1


def test_taking_lines_out_digs_no_notches_in_the_floor_near_0_hz(scene):
    def lowest(s):
        detections = s.hunt(s.hum() + s.tones(83, 40))._detections
        return detections.floor.level[2:32].min() / np.median(detections.floor.level)

    assert min(lowest(scene(120, seed)) for seed in range(60)) > 0.62


def test_tones_a_little_over_the_threshold_are_found(s):
    hz = 12.3 + 5.5 * np.arange(20) + s.rng.uniform(0, 2, 20)
    found = lh.hunt(s.coloured(s.noise + s.tones(hz, 9)), s.rate)
    assert 5.5 < found.threshold < 6.5
    assert [line.frequency for line in found.lines] == pytest.approx(hz, abs=1 / s.seconds)


def test_the_teeth_beside_a_candidate_do_not_make_it_wander(scene):
    """They ripple its phase, most of all at the record's ends."""
    for s in (scene(64, seed, 512) for seed in (4, 37, 43)):
        assert s.hunt(s.tones(np.arange(10, 200), 18)).reference is None


def test_a_faint_tone_under_a_flickering_harmonic_is_spared_more_often_than_noise(scene):
    def spared(snr):
        for s in (scene(128, seed) for seed in range(20)):
            hum = s.wave(s.supply, 600) + s.wave(2 * s.supply, 300) * (1 + 0.03 * np.sin(s.t / 9))
            yield bool(s.hunt(hum + s.tones(100.05, snr)).line(2).under)

    assert sum(spared(5)) >= 7
    assert sum(spared(0)) <= 2


def test_a_faint_tone_whose_phase_slips_in_the_noise_does_not_wander(scene):
    scenes = [scene(64, seed) for seed in range(100)]
    assert not any(s.hunt(s.tones(50.6, 7)).reference for s in scenes)


def test_a_record_that_is_all_tapers_has_no_lines():
    t = np.arange(15000) / 1000
    assert not lh.hunt(np.cos(2 * np.pi * 83.3 * t) * (t % 1.85 < 0.3), 1000).lines

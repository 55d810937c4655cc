"""Waveforms that the user knows survive whole."""

import linehunt as lh
import numpy as np
import pytest


def kept(s, signal, **choices):
    background = s.noise + s.hum()
    plain, both = (lh.clean(x, s.rate, **choices) for x in (background, background + signal))
    return (both.cleaned.samples - plain.cleaned.samples) @ signal / (signal @ signal)


@pytest.mark.parametrize("snr", [0.5, 30])
def test_a_source_in_orbit_under_the_hum_survives_in_any_phase(scene, snr):
    s = scene(200)
    orbit = 2 * np.pi * 100.02 * s.t + 3 * np.sin(s.t / 40)
    source = s.wave(orbit, snr)
    assert kept(s, source, n_b=4) < 0.85
    assert kept(s, source, n_b=4, templates={"x": np.cos(orbit)}) == pytest.approx(1, abs=0.03)


def test_a_burst_on_a_harmonic_survives(scene):
    s = scene(200)
    burst = lh.burst(lh.Recording(s.noise, s.rate), 90, 50, cycles=300, amplitude=0.03)
    assert kept(s, burst, n_b=4) < 0.7
    assert kept(s, burst, n_b=4, templates=[burst]) == pytest.approx(1, abs=0.03)


def test_a_template_far_from_every_line_changes_nothing(scene):
    s = scene(100)
    samples = s.noise + s.hum()
    plain, result = (lh.clean(samples, s.rate, templates=x) for x in (None, s.tones(77, 1)))
    assert np.linalg.norm(result.cleaned.samples - plain.cleaned.samples) < 1
    assert len(result.lines) == len(plain.lines)


def test_a_template_of_another_length_is_refused_by_name(scene):
    s = scene(100)
    with pytest.raises(lh.LinehuntError, match=r"template J0534.*100 samples"):
        lh.clean(s.noise, s.rate, templates={"J0534": np.ones(100)})

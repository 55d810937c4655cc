"""A cleaning as a linear filter for other samples."""

import linehunt as lh
import numpy as np
import pytest


def test_the_data_themselves_come_out_as_cleaned(sim, result):
    again = result.apply(sim.recording)
    assert np.std(again.samples - result.cleaned.samples) < 1e-4 * np.std(sim.interference)


@pytest.mark.parametrize("scale", [1e-22, 1, 1e9])
def test_a_tone_of_any_size_keeps_what_retention_says(sim, result, scale):
    hz = result.line(4.7555).frequency
    tone = lh.tone(sim.recording, hz, scale)
    kept = result.apply(tone).samples @ tone / (tone @ tone)
    assert kept == pytest.approx(result.retention(hz), abs=0.03)


def test_the_filter_is_linear(sim, result):
    burst = lh.burst(sim.recording, 60, 150.6, 100, amplitude=0.3)
    both = result.apply(sim.recording.samples + burst).samples
    error = both - result.cleaned.samples - result.apply(burst).samples
    assert np.std(error) < 1e-4 * np.std(sim.interference)


def test_silence_stays_silence(sim, result):
    assert not result.apply(np.zeros(len(sim.recording.samples))).samples.any()


def test_samples_of_another_length_are_refused(result):
    with pytest.raises(lh.LinehuntError, match="131072"):
        result.apply(np.ones(5000))

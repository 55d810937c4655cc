"""Epochs that were joined end to end, and not declared as segments."""

import linehunt as lh
import numpy as np
import pytest


def joined(s, signal, seconds, loudness=1):
    """Epochs of a signal with a part of a second lost between them, in noise; and the joins."""
    size = seconds * s.rate
    starts = np.cumsum(size + s.rng.integers(10, 100, 200 // seconds)) - size
    rows = (starts[:, None] + np.arange(size)).ravel()
    return loudness * signal[rows] + s.noise[: len(rows)], seconds * np.arange(1, len(starts))


@pytest.mark.parametrize(("seconds", "loudness"), [(2, 1), (2, 5), (3, 1), (8, 1)])
def test_the_skirts_of_a_jumping_hum_make_no_lines(s, seconds, loudness):
    x, joins = joined(s, s.hum(), seconds, loudness)
    found = lh.hunt(x, s.rate)
    assert [line.kind for line in found.lines] == ["harmonic"] * 2
    jumps = np.array(found.reference.jumps)
    assert len(jumps) > len(joins) / 2
    assert np.abs(jumps[:, None] - joins).min(axis=1).max() < 0.2
    assert "touching segments" in found.notes[-1]


def test_a_line_that_stands_out_from_those_skirts_is_listed(s):
    x, _ = joined(s, s.hum(), 3)
    found = lh.hunt(x + (s.tones(53, 100) + s.tones(75, 15))[: len(x)], s.rate)
    others = [line.frequency for line in found.lines if line.kind != "harmonic"]
    assert others == pytest.approx([53, 75], abs=0.01)


def test_beats_bursts_and_switching_are_no_jumps(s):
    burst = 10 * s.rng.standard_normal(len(s.t)) * (np.abs(s.t - 100) < 5)
    for signals in (s.hum() + s.tones(50.4, 300), s.hum() + burst, s.hum() * (1 + (s.t > 70))):
        assert s.hunt(signals).reference.jumps == ()


def test_real_eeg_of_joined_epochs_has_one_row_at_the_mains_and_none_for_its_drift(data_dir):
    for channel in lh.read_channels(data_dir / "eeg_16_channels.npz").values():
        lines = lh.hunt(channel).lines
        assert [line.kind for line in lines if line.frequency > 50] == ["harmonic"]
        assert all(line.kind != "locked" and line.frequency > 0.3 for line in lines)

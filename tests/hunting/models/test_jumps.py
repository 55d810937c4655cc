"""Lines that jump: in epochs that were joined end to end, or because they are switched."""

import linehunt as lh
import numpy as np
import pytest
from linehunt.hunting.models.profile import LineProfile
from pytest import approx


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
    assert "unbroken parts as segments" in found.notes[-1]


def test_a_line_that_stands_out_from_those_skirts_is_listed(s):
    x, _ = joined(s, s.hum(), 3)
    found = lh.hunt(x + (s.tones(53, 100) + s.tones(75, 15))[: len(x)], s.rate)
    others = [line.frequency for line in found.lines if line.kind != "harmonic"]
    assert others == approx([53, 75], abs=0.01)


@pytest.mark.parametrize("declared", [False, True])
@pytest.mark.parametrize("seconds", [1, 2, 4, 10])
def test_a_loud_tone_in_joined_epochs_is_one_row(s, seconds, declared):
    x, joins = joined(s, s.tones(83.3, 800), seconds)
    segments = [(at, at + seconds) for at in (0, *joins)] if declared else None
    (line,) = lh.hunt(x, s.rate, segments=segments).lines
    assert line.frequency == approx(83.3, abs=0.05 / seconds)
    assert line.amplitude == approx(s.amplitude(800), rel=0.1)
    assert line.width < 2 / 200
    assert ("jumps" in line.reason) != declared


def test_a_tone_whose_skirts_lift_the_floor_between_short_epochs_is_one_row(s):
    x, joins = joined(s, s.tones(83.3, 6000), 1)
    assert len(lh.hunt(x, s.rate, segments=[(at, at + 1) for at in (0, *joins)]).lines) == 1


def test_an_offset_makes_no_comb_in_short_epochs(s):
    x = s.noise + 30 * (s.noise > 0.1)  # its median is far from its mean
    assert not lh.hunt(x, s.rate, segments=[(at, at + 1) for at in range(s.seconds)]).lines


@pytest.mark.parametrize("period", [9.3, 20, 47])
@pytest.mark.parametrize("hum", [0, 1])
def test_a_line_on_a_timer_is_one_row_and_can_be_removed(s, period, hum):
    on = (s.t + 2) % period < period / 2
    machine = s.tones(83.3, 800) * on
    result = lh.clean(s.noise + hum * s.hum() + machine, s.rate, remove=[83.3])
    (line,) = (line for line in result.lines if line.kind != "harmonic")
    assert line.persistence == approx(on.mean(), abs=0.02)
    assert line.steps == approx(s.t[1:][np.diff(on)], abs=0.2)
    assert np.var(result.cleaned.samples - s.noise) < np.var(machine) / 30


@pytest.mark.parametrize("apart", [0.17, 0.43, 2.9])
def test_a_faint_tone_in_the_skirts_of_a_switched_line_is_listed(s, apart):
    machine = s.tones(83.3, 800) * (np.searchsorted([31, 77, 160, 182, 251], s.t) % 2)
    lines = s.hunt(machine + s.tones(83.3 + apart, 25)).lines
    assert [line.frequency for line in lines] == approx([83.3, 83.3 + apart], abs=0.002)


def test_a_tone_under_a_switched_line_of_the_supply_is_spared(s):
    x = s.noise + s.hum() + s.wave(1.5 * s.supply, 800) * (s.t > 110)
    tone = s.tones(75.02, 25)
    without, result = lh.clean(x, s.rate), lh.clean(x + tone, s.rate)
    assert result.line(1.5).removed
    assert (result.cleaned.samples - without.cleaned.samples) @ tone > 0.9 * tone @ tone


@pytest.mark.parametrize("period", [7, 13, 31])
def test_a_switched_line_is_judged_by_its_phase_and_not_by_its_skirts(s, period):
    on = s.t % period < period / 4
    found = s.hunt(s.hum() + on * (s.wave(1.5 * s.supply, 400) + s.tones(111.1, 400)))
    assert [found.line(hz=hz).kind for hz in (75, 111.1)] == ["locked", "steady"]


@pytest.mark.parametrize("width", [0.03, 0.1, 0.5])
def test_a_resonance_does_not_jump(s, width):
    assert "jumps" not in s.hunt(s.resonance(83.3, width, 35)).line(hz=83.3).reason


def test_a_resonance_has_the_tails_of_a_lorentzian_and_a_cluster_of_tones_has_none(s):
    def tails(signals):
        record = s.hunt(signals)._record
        band = record.span.band(1024)
        series = band.demodulate(record.spectrum, 83.3, band.tone(83.3))
        return LineProfile(band, series / record.floor(40) ** 0.5).tails()

    lorentzian = 10**4.5 * (0.04 / 2) ** 2
    assert tails(s.resonance(83.3, 0.04, 45)) == approx(lorentzian, rel=0.5)
    assert tails(s.tones([83.28, 83.3, 83.313], 600)) < lorentzian / 100


def test_beats_bursts_and_switching_are_no_jumps(s):
    burst = 10 * s.rng.standard_normal(len(s.t)) * (np.abs(s.t - 100) < 5)
    for signals in (s.hum() + s.tones(50.4, 300), s.hum() + burst, s.hum() * (1 + (s.t > 70))):
        assert s.hunt(signals).reference.jumps == ()


def test_real_eeg_of_joined_epochs_has_one_row_at_the_mains_and_none_for_its_drift(data_dir):
    for channel in lh.read_channels(data_dir / "eeg_16_channels.npz").values():
        lines = lh.hunt(channel).lines
        assert [line.kind for line in lines if line.frequency > 50] == ["harmonic"]
        assert all(line.kind != "locked" and line.frequency > 0.3 for line in lines)


def test_a_loud_hum_that_jumps_every_second_leaves_no_rows(s):
    x, joins = joined(s, s.hum(), 1, 10)
    found = lh.hunt(x, s.rate)
    assert [line.kind for line in found.lines] == ["harmonic"] * 2
    assert len(found.reference.jumps) > len(joins) / 2


@pytest.mark.parametrize("seed", range(6))
def test_a_line_in_pieces_is_judged_in_its_own_frame(scene, seed):
    s = scene(120, seed)
    turns = s.rng.uniform(0, 7, (2, 30))[:, (s.t // 10).astype(int)]
    free, tied = (
        s.wave(2 * np.pi * 83.3 * s.t + turns[0], 3000),
        s.wave(1.3 * s.supply + turns[1], 3000),
    )
    lines = s.hunt(s.hum() + free + tied).lines
    assert [line.kind for line in lines] == ["harmonic", "locked", "steady", "harmonic"]

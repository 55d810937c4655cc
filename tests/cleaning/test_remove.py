"""Any line is subtracted on request, and no other."""

import re

import linehunt as lh
import numpy as np
import pytest
from pytest import approx
from scipy.signal import resample

LINES = {
    "tone": lambda s: s.tones(77.7, 300),
    "drifting": lambda s: s.along(77.6 + 6e-4 * s.t, 300),
    "comes and goes": lambda s: s.tones(77.7, 500) * (np.abs(s.t - 140) < 50),
    "resonance": lambda s: s.resonance(77.7, 0.003, 50),
}


@pytest.mark.parametrize("mains", [False, True])
@pytest.mark.parametrize("kind", LINES)
def test_a_named_line_goes_and_the_others_stay(scene, kind, mains):
    s = scene()
    line, rest = LINES[kind](s), s.noise + s.tones(31.1, 100)
    result = lh.clean(rest + line + mains * s.hum(), s.rate, remove=[77.7])
    assert np.var(result.cleaned.samples - rest) < 0.03 * np.var(line)
    assert [round(x.frequency) for x in result.lines if not x.removed] == [31]


def test_by_default_only_the_supplys_lines_go(s):
    x = s.noise + s.tones(77.7, 300)
    assert np.array_equal(lh.clean(x, s.rate).cleaned.samples, x)


def test_a_tone_beside_a_named_line_keeps_what_retention_says(s):
    x, faint = s.noise + s.tones(77.7, 300), s.tones(77.72, 2)
    plain, both = (lh.clean(x + extra, s.rate, remove=[77.7], n_b=16) for extra in (0, faint))
    kept = (both.cleaned.samples - plain.cleaned.samples) @ faint / (faint @ faint)
    assert plain.line(hz=77.7).n_b == 16
    assert 0.05 < kept < 0.95
    assert kept == approx(plain.retention(77.72), abs=0.05)


def test_a_frequency_beyond_nyquist_is_refused(scene):
    with pytest.raises(lh.LinehuntError, match="remove=200 Hz lies beyond Nyquist"):
        lh.clean(scene(10).noise, 256, remove=[200])


def test_the_window_ends_at_a_step_and_so_stays_long(s):
    stepping = s.wave(1.5 * s.supply, 300) * (1 + (s.t > 130))
    line = lh.clean(s.noise + s.hum() + stepping, s.rate).line(1.5)
    assert line.steps == approx([130], abs=0.3)
    assert line.worst_retention > 0.6 and line.left_db < 1


def test_retention_counts_a_tones_mean_pull_on_q(scene):
    s = scene(60, 1)
    x = s.noise + s.hum() + s.wave(1.5 * s.supply, 30)
    result = lh.clean(x, s.rate)
    for hz in (74.975, 75.025):
        tones = [s.amplitude(0.02) * wave(2 * np.pi * hz * s.t) for wave in (np.cos, np.sin)]
        changes = [lh.clean(x + t, s.rate).cleaned.samples - result.cleaned.samples for t in tones]
        kept = np.vdot(changes, tones) / np.vdot(tones, tones)
        assert kept == approx(result.retention(hz), abs=0.02)


def test_apply_is_the_cleaning_and_is_linear(s):
    data = lh.Recording(s.noise + s.hum(), s.rate, start=1e9, unit="V")
    result, signal = lh.clean(data), s.tones(50.02, 10)
    np.testing.assert_allclose(result.apply(data).samples, result.cleaned.samples, atol=1e-4)
    passed = result.apply(signal)
    assert (passed.start, passed.unit) == (1e9, "V")
    both = result.apply(data.samples + signal).samples
    np.testing.assert_allclose(both - result.cleaned.samples, passed.samples, atol=1e-4)


def test_a_note_says_how_narrow_a_protection_is(scene):
    s = scene()
    result = lh.clean(s.noise + s.hum(), s.rate, protect=[50.0272], n_b=3)
    (note,) = [note for note in result.notes if "is narrow" in note]
    within_mhz, least, at_mhz = map(float, re.findall(r"([\d.]+)(?= mHz|% at)", note))

    def kept(mhz):
        """By injection, on the worse side, as a mean over the tone's phase."""
        shares = []
        for hz in (50.0272 - mhz / 1000, 50.0272 + mhz / 1000):
            tones = [wave(2 * np.pi * hz * s.t) for wave in (np.cos, np.sin)]
            passed = [result.apply(tone).samples for tone in tones]
            shares.append(np.vdot(passed, tones) / np.vdot(tones, tones))
        return min(shares)

    assert kept(within_mhz) == approx(0.9, abs=0.04)
    assert kept(at_mhz) == approx(least / 100, abs=0.06)
    assert not any("narrow" in note for note in result.refit(protect=[77]).notes)


def test_a_step_of_a_table_may_be_left_to_auto(s):
    auto = lh.clean(s.noise + s.hum(), s.rate)
    stepped = auto.refit(n_b={0: "auto", 1.5: 3})
    assert [stepped.line(q).n_b for q in (1, 2)] == [auto.line(1).n_b, 3]


def test_a_line_that_a_template_explains_stays_and_is_in_no_veto_list(scene, tmp_path):
    s = scene(120)
    orbit = 2 * np.pi * 71.3 * s.t + 3 * np.sin(s.t / 20)
    x, templates = s.noise + s.hum() + s.wave(orbit, 30), {"pulsar": np.cos(orbit)}
    result = lh.clean(x, s.rate, templates=templates).refit(n_b=5)
    line = result.line(hz=71.3)
    assert (line.template, line.removed, list(result.templates)) == ("pulsar", False, ["pulsar"])
    assert "pulsar" in str(result).splitlines()[3]
    assert [note.lines for note in result.notes if "pulsar" in note] == [(line,)]
    for format, rows in (("notch", 2), ("known-lines", 2), ("csv", 3)):
        lh.write_lines(tmp_path / format, result, format)
        assert len(lh.read_lines(tmp_path / format)) == rows
    assert result.refit(templates=None).line(hz=71.3).template is None
    assert lh.hunt(x, s.rate, templates=templates).line(hz=71.3).template == "pulsar"


def test_modulators_serve_every_channel_and_their_faults_are_noted(scene):
    s = scene(120)
    slow = np.cumsum(s.rng.normal(size=16 * 120))
    pitch = np.sin(2 * np.pi * 0.4 * np.arange(16 * 120) / 16 + slow / 5)
    sidebands = s.amplitude(150) * resample(pitch, len(s.t)) * np.cos(s.supply)
    x = s.noise + s.hum() + sidebands
    modulators = {"pitch": lh.Recording(pitch[:1600], 16), "dead": lh.Recording(0 * pitch, 16)}
    channels = {"a": x, "b": x + s.rng.normal(size=len(x))}
    for result in lh.clean_channels(channels, s.rate, modulators=iter(modulators.items())).values():
        assert [name for name, _ in result.line(1).modulators] == ["pitch"]
        assert "modulated by" in str(result)
        assert re.search(r"throughout: dead.*pitch has no data for 2\d s", " ".join(result.notes))


def test_a_note_says_when_a_frequency_names_no_line(s):
    result = lh.clean(s.noise + s.hum() + s.tones(77.7, 30), s.rate, remove=[3, 77.7])
    (note,) = [note for note in result.notes if "names no line" in note]
    assert note.startswith("remove=3 ")

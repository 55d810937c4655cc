"""Any line is subtracted on request, and no other."""

import linehunt as lh
import numpy as np
import pytest
from pytest import approx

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

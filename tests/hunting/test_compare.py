"""What changed between two records."""

import linehunt as lh
import numpy as np
import pytest
from pytest import approx


def hz(lines):
    return [round(line.frequency, 1) for line in lines]


def test_new_gone_moved_and_louder(scene):
    a, b = scene(seed=1), scene(seed=2)
    before = a.hunt(a.tones([21.3, 37.7, 71.1, 93.9], 40))
    after = b.hunt(b.tones([21.3, 71.3, 111.1], 40) + b.tones(93.9, 80))
    changes = after.compare(before)
    assert (hz(changes.new), hz(changes.gone)) == ([111.1], [37.7])
    assert (hz(changes.changed), hz(changes.moved)) == ([71.3, 93.9], [71.3])
    assert hz(changes.earlier[line] for line in changes.changed) == [71.1, 93.9]
    assert "1 new, 1 gone, 2 changed, 1 unchanged" in str(changes)


@pytest.mark.parametrize("seed", range(3))
def test_the_same_sources_in_other_noise_have_not_changed(scene, seed):
    def found(s):
        faint = s.tones(11.3 + np.arange(12) ** 1.5, 6)  # each is listed about half the time
        return s.hunt(faint + s.hum() + s.wave(1.7 * s.supply, 30) + s.resonance(111, 0.1, 20))

    changes = found(scene(seed=seed)).compare(found(scene(seed=seed + 10)))
    assert changes.undecided
    assert changes.new == changes.gone == changes.changed == ()


@pytest.mark.parametrize(("seconds", "noise"), [(10, 1), (300, 6)])
def test_a_line_that_the_other_record_could_not_show_is_not_gone(scene, seconds, noise):
    a, b = scene(seed=1), scene(seconds, seed=2)
    good, poor = a.hunt(a.tones(21.3, 12) + a.tones(77.7, 300)), lh.hunt(noise * b.noise, b.rate)
    assert (hz(poor.compare(good).gone), hz(poor.compare(good).undecided)) == ([77.7], [21.3])
    assert hz(good.compare(poor).new) == [77.7]


def test_a_line_beyond_the_other_records_nyquist_is_not_gone(scene):
    a = scene(seed=1)
    changes = scene(rate=128).hunt().compare(a.hunt(a.tones(90.1, 100)))
    assert (hz(changes.gone), hz(changes.undecided)) == ([], [90.1])


def test_a_faint_comb_is_new_as_a_whole(scene):
    a, b = scene(seed=1), scene(seed=2)
    teeth = 0.9 + 1.37 * np.arange(20, 70)
    found = a.hunt(a.tones(teeth, 4.5))
    changes = found.compare(b.hunt())
    assert changes.new == found.combs[0].lines
    assert len(str(changes).splitlines()) == 3
    assert not found.compare(b.hunt(b.tones(teeth, 4.5))).new


def test_a_result_can_be_compared_and_other_things_cannot(s):
    found = s.hunt(s.tones(21.3, 40))
    assert [x.frequency for x in found.compare(lh.clean(s.noise, s.rate)).new] == approx(
        [21.3], abs=0.01
    )
    with pytest.raises(lh.LinehuntError, match="not a ndarray"):
        found.compare(s.noise)
    volts, strain = (lh.hunt(lh.Recording(s.noise, s.rate, unit=u)) for u in ("V", "strain"))
    with pytest.raises(lh.LinehuntError, match="different units"):
        volts.compare(strain)


def test_the_hum_of_one_power_grid_is_not_that_of_another(hum):
    europe, america = (lh.hunt(hum(hz=mains, lines=(1, 3)).x, 1000) for mains in (50, 60))
    changes = america.compare(europe)
    assert [round(line.frequency) for line in changes.new] == [60, 180]
    assert [round(line.frequency) for line in changes.gone] == [50, 150]

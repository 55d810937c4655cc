"""Combs, sidebands and families."""

import linehunt as lh
import numpy as np
import pytest
from pytest import approx


def test_a_comb_with_missing_teeth_among_lone_lines(s):
    teeth, lone = [n for n in range(20, 45) if n % 7 != 5], [17.77, 31.61, 93.1]
    found = s.hunt(s.tones(0.25 + 1.1 * np.array(teeth), 15) + s.tones(lone, 40))
    (comb,) = found.combs
    assert (comb.frame, comb.teeth) == ("clock", tuple(teeth))
    assert (comb.spacing, comb.offset) == approx((1.1, 0.25), abs=5e-4)
    assert comb.snr == approx(15 * len(teeth) ** 0.5, rel=0.1)
    assert all(line.comb is comb for line in comb.lines)
    assert [x.frequency for x in found.lines if not x.comb] == approx(lone, abs=1e-3)


@pytest.mark.parametrize("other", [0.9987, 0.99])
def test_two_combs_of_nearly_one_spacing(s, other):
    n = np.arange(20, 45)
    found = s.hunt(s.tones(n * 1.0, 15) + s.tones(n * other, 15))
    assert sorted(comb.spacing for comb in found.combs) == approx([other, 1], abs=3e-5)
    assert [(comb.offset, len(comb.lines)) for comb in found.combs] == [(0, 25)] * 2


def test_a_comb_and_one_halfway_between_some_of_its_teeth_keep_their_spacings(s):
    found = s.hunt(s.tones(3.1 * np.arange(3, 40), 15) + s.tones(1.55 + 9.3 * np.arange(2, 12), 15))
    assert sorted(comb.spacing for comb in found.combs) == approx([3.1, 9.3], abs=1e-4)


def test_a_comb_whose_teeth_are_under_the_threshold(s):
    hz = 0.9 + 1.37 * np.arange(20, 70)
    found = s.hunt(s.tones(hz, 4))
    (comb,) = found.combs
    assert (comb.spacing, comb.offset) == approx((1.37, 0.9), abs=2e-3)
    assert np.median([line.total_snr for line in comb.lines]) < found.threshold
    assert len(comb.lines) > 30
    assert [x.frequency for x in comb.lines] == approx(0.9 + 1.37 * np.array(comb.teeth), abs=5e-3)


@pytest.mark.parametrize("snr", [5, 30])
def test_a_comb_that_follows_the_supply_is_in_q(s, snr):
    teeth = sum(s.wave((1 + n / 32) * s.supply, snr) for n in range(1, 32))
    (comb,) = s.hunt(s.hum() + teeth).combs
    assert (comb.frame, comb.spacing) == ("supply", approx(1 / 32, abs=1e-5))
    assert len(comb.lines) >= 27


def test_unrelated_lines_make_no_comb(s):
    found = s.hunt(s.tones(s.rng.uniform(10, 120, 60), 20))
    assert len(found.lines) >= 58
    assert not found.combs


def test_a_table_folds_a_comb_into_one_row(s):
    found = s.hunt(s.tones(7.3 * np.arange(2, 12), 20) + s.tones(40.1, 20))
    assert str(found).count("10 teeth at 0 + n × 7.") == 1
    assert found._repr_html_().count("<tr>") == 3


def test_sidebands_and_families(s):
    found = s.hunt(
        s.tones(91.3, 200) + s.tones([90.6, 92.0], 30) + s.tones(17.1 * np.array([1, 2, 3]), 30)
    )
    (triplet,), (family,) = found.sidebands, found.families
    assert [x.frequency for x in triplet] == approx([90.6, 91.3, 92], abs=1e-3)
    assert [x.frequency for x in family] == approx([17.1, 34.2, 51.3], abs=1e-3)
    assert "91.30 + 0.7" in str(found)
    assert "3 × 17.10" in str(found)


def test_to_pandas(s):
    pytest.importorskip("pandas")
    found = s.hunt(s.tones(7.3 * np.arange(2, 12), 20) + s.tones(40.1, 20))
    frame = found.labelled([lh.KnownLine(40, 41, "pump")]).to_pandas()
    for name in ("frequency", "amplitude", "width", "drift", "persistence", "total_snr", "kind"):
        assert frame[name].tolist() == [getattr(line, name) for line in found.lines]
    assert frame.query("comb == 0").tooth.tolist() == list(range(2, 12))
    assert frame[frame.comb.isna()].label.tolist() == ["pump"]
    empty = s.hunt().to_pandas()
    assert (len(empty), list(empty)) == (0, list(frame))


@pytest.mark.parametrize("seed", [0, 2, 5])
@pytest.mark.parametrize("snr", [5, 15])
def test_a_long_comb_is_not_split_into_combs_of_a_wider_spacing(scene, seed, snr):
    s = scene(seed=seed)
    (comb,) = s.hunt(s.tones(0.47 * np.arange(20, 220), snr)).combs
    assert comb.spacing == approx(0.47, abs=1e-4)

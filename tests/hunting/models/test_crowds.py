"""Tones that crowd one another, as violin modes do."""

import linehunt as lh
import numpy as np
import pytest
from pytest import approx


def crowd(s, hz, snr):
    found = s.hunt(s.hum() + sum(map(s.tones, hz, snr)))
    return [line for line in found.lines if line.kind != "harmonic"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("bins", [(0, 4.6), (0, 3.1, 9.4, 16.2), (0, 2.6, 7.0, 14.5, 18.1, 27.0)])
def test_each_of_a_few_close_tones_has_its_row(scene, seed, bins):
    s = scene(32, seed)
    hz = 81.3 + np.array(bins) / s.seconds
    lines = crowd(s, hz, s.rng.uniform(150, 400, len(hz)))
    assert [line.frequency for line in lines] == approx(hz, abs=0.1 / s.seconds)
    assert {line.kind for line in lines} == {"steady"}


@pytest.mark.parametrize("seed", range(3))
def test_a_forest_does_not_hide_its_faint_tones_nor_lift_the_floor(scene, seed):
    s = scene(48, seed)
    hz = np.linspace(70, 80, 16) + s.rng.uniform(-0.2, 0.2, 16)
    snr = s.rng.permutation(np.geomspace(15, 3000, 16))
    lines = crowd(s, hz, snr)
    assert [line.frequency for line in lines] == approx(hz, abs=0.3 / s.seconds)
    assert np.median([line.total_snr for line in lines] / snr) == approx(1, abs=0.2)


def test_tones_that_together_mimic_the_wander_of_the_supply_are_not_removed(data_dir):
    found = lh.hunt(lh.read(data_dir / "H-H1_LOSC_4_V2-1126259446-32.hdf5"))
    near = [line for line in found.lines if 1484.3 < line.frequency < 1485]
    assert {line.kind for line in near} == {"steady"}
    loud = [line.frequency for line in near if line.total_snr > 100]
    assert loud == approx([1484.525, 1484.669], abs=0.005)


def test_virgos_violin_modes_are_told_apart_and_from_the_harmonic_among_them(data_dir):
    found = lh.hunt(lh.read(data_dir / "GW190521_V1_data_32s.hdf5"))
    near = [line for line in found.lines if 449 < line.frequency < 450.3]
    peaks = [449.16, 449.23, 449.31, 449.35, 449.56, 449.61, 449.72, 450.04, 450.18]
    assert [line.frequency for line in near] == approx(peaks, abs=0.02)
    assert [line.kind == "harmonic" for line in near] == [hz == 450.04 for hz in peaks]

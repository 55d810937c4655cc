"""Sidebands and families, in lists that are drawn at random, and the matching of two lists."""

from dataclasses import replace

import linehunt as lh
import numpy as np
import pytest
from linehunt.core.phase import PhaseModel
from linehunt.hunting.matching import Place, match
from linehunt.hunting.relations import CHANCE, all_sidebands


@pytest.fixture(scope="module")
def tones(scene):
    """Makes steady lines like those of a real hunt, at any frequencies."""
    s = scene(32)
    (model,) = s.hunt(s.tones(40, 20)).lines

    def make(frequencies, amplitudes):
        return [
            replace(model, frequency=hz, amplitude=amplitude, phase_model=PhaseModel(hz))
            for hz, amplitude in zip(frequencies, amplitudes, strict=True)
        ]

    return make


def detector(rng, tones):
    """Unrelated lines: some scattered, and two forests of violin modes."""
    hz = [*rng.uniform(10, 2000, 20), *rng.uniform(500, 510, 12), *rng.uniform(1000, 1020, 12)]
    return tones(hz, rng.lognormal(size=len(hz)))


def test_unrelated_lines_are_seldom_related(tones):
    rng = np.random.default_rng(0)
    lists = [detector(rng, tones) for _ in range(100)]
    assert np.mean([bool(all_sidebands(lines)) for lines in lists]) <= CHANCE
    assert np.mean([bool(lh.families(lines)) for lines in lists]) <= CHANCE


def test_a_true_family_is_found_among_them(tones):
    family = tones([71.3, 142.6, 213.9], [1, 1, 1])
    assert lh.families(detector(np.random.default_rng(0), tones) + family) == (tuple(family),)


def test_the_functions_and_the_catalogue_agree(hum):
    found = lh.hunt(hum(60, lines=(1, 3, 2.13, 4.26, 2.9, 3.1), level=1).x, 1000)
    assert lh.families(found) == found.families and len(found.families) == 1
    ((lower, carrier, upper),) = found.sidebands
    assert lh.sidebands(found) == ((lower, upper),) and carrier is found.line(3)


def test_places_match_in_q_only_on_one_grid():
    now = [Place(150.09, 3, 0.01), Place(77.0, np.nan, 0.01), Place(77.015, np.nan, 0.01)]
    then = [Place(77.012, np.nan, 0.01), Place(180, 3, 0.01), Place(149.97, 3, 0.01)]
    assert match(now, then) == {0: 2, 2: 0}
    assert match(now, []) == match([], then) == {}

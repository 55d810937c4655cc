"""How high a line's own skirts are, measured so that its neighbours do not count.

A peak beside a line is another line only if it stands above those skirts. They are alike on both
sides of the line, and a neighbour lies on one side, so the quieter side shows them.
"""

from functools import lru_cache

import numpy as np

from ....core.baseband import Baseband
from ..profile import FIRST_OF_BINS, SKIRTS, SURROUNDINGS, LineProfile, rings

RAISED = 2.0  # times the surroundings: a ring so high lies in the skirts
FEWEST_RINGS = 3  # that must be raised, to show how the skirts fall


def own_skirts(profile: LineProfile) -> np.ndarray:
    """For each bin, the level of the line's own skirts, or else of the noise."""
    quieter = _levels_of_quieter_side(profile)
    levels = quieter.copy()
    inner = FIRST_OF_BINS + 1  # these rings have too few bins to have sides
    levels[:inner] = np.maximum(profile.means[:inner], levels[inner])
    levels = np.maximum(levels, np.roll(levels, 1))  # the ring inside may be higher
    # A near ring has few bins, which may be low by chance. The outer rings tell better.
    levels = np.maximum(levels, _tails(profile, quieter) / _middles(profile) ** 2)
    return np.maximum(levels, 1)[profile.rings.ring]


def resonance_tails(profile: LineProfile) -> float:
    """The C of the skirts C/Δν² that a resonance at the centre would have; 0 if there are none."""
    return _tails(profile, _levels_of_quieter_side(profile))


def _tails(profile: LineProfile, levels: np.ndarray) -> float:
    base = max(levels[SURROUNDINGS], 1)
    raised = levels > RAISED * base
    raised[:SKIRTS] = False
    if raised.sum() < FEWEST_RINGS:
        return 0.0
    estimates = np.sort(((levels - base) * _middles(profile) ** 2)[raised])
    return float(estimates[len(estimates) // 3])  # the higher ones may hold neighbours


def _middles(profile: LineProfile) -> np.ndarray:
    """The middle of each ring, in hertz from the centre."""
    edges = profile.rings.edges
    return np.sqrt(edges * np.append(edges[0], edges[:-1]))


def _levels_of_quieter_side(profile: LineProfile) -> np.ndarray:
    """The level of each ring on its lower side. A mean of logarithms ignores single peaks."""
    half_ring, counts = _half_rings(profile.band)
    logs = np.bincount(half_ring, np.log(profile.powers + 1e-30), len(counts)) / counts
    return np.exp(logs.reshape(-1, 2).min(axis=1) + np.euler_gamma)


@lru_cache(16)
def _half_rings(band: Baseband) -> tuple[np.ndarray, np.ndarray]:
    """The ring of each bin, with the two sides counted apart; and the bins in each of those."""
    half_ring = 2 * rings(band).ring + (band.offsets < 0)
    counts = np.bincount(half_ring, minlength=2 * len(rings(band).numbers))
    return half_ring, np.maximum(counts, 1)

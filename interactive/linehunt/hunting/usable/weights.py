"""Weights for the moments that are loud about one line.

Speech or a muscle is loud about some lines and not about others, so `loudness` cannot weigh it for
the whole record. These weights are used for the harmonics of the reference, and for each fit.
"""

import numpy as np

from ...core.baseband import Baseband, power
from ...core.floor import noise_level
from ...recording import BLOCK

OWN_LEAKAGE = 1e-6  # of a line's power: what its own tapers scatter, which is no loud moment
LOUD = 4.0  # times the power of a band's quietest tenth, which steady noise seldom reaches


def noise_weights(band: Baseband, series: np.ndarray) -> np.ndarray:
    """For each row of `series`, weights that bring its loud moments down to the usual noise.

    A row's weights are all 1 unless they at least halve the noise beside its line. That keeps
    loud neighbours, which beat against one another, from being taken for noise.
    """
    per_second = round(1 / band.step)
    starts = np.arange(0, band.size - 1, per_second)
    has_data = np.add.reduceat(band.coverage, starts) > per_second / 2

    # Differences from point to point hold the noise, and little of the line's slow changes.
    mean = band.mean(series)
    rest = series - band.weight * mean
    noise_by_second = np.add.reduceat(power(rest[:, 1:] - rest[:, :-1]), starts, axis=-1)
    leakage = OWN_LEAKAGE * per_second * power(mean) + 1e-30
    ranked = np.sort(noise_by_second[:, has_data], axis=-1) + leakage
    tenth = ranked.shape[1] // 10
    loud_level = LOUD * ranked[:, tenth : tenth + 1]

    weights = np.ones(series.shape, np.float32)
    for row in np.flatnonzero(ranked[:, -1:] > 2 * loud_level):
        loudness = noise_by_second[row] / loud_level[row]
        loudness = np.interp(np.arange(band.size), starts + per_second / 2, loudness)
        weight = (np.maximum(loudness, 1) ** -0.5).astype(np.float32)
        weighted = _noise_in_amplitude(band.weighted(weight), series[row] * weight)
        if weighted < _noise_in_amplitude(band, series[row]) / 2:
            weights[row] = weight
    return weights


def _noise_in_amplitude(band: Baseband, series: np.ndarray) -> np.ndarray:
    """The variance that the noise beside a line gives to its amplitude, up to a factor."""
    powers = band.periodogram(series - band.weight * band.mean(series))
    near = powers[np.abs(band.offsets) < 1 / BLOCK][1:]  # the first bin holds only rounding
    return noise_level(near) / band.weight.sum() ** 2

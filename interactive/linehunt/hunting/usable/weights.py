"""Weights for the moments that are loud about one line."""

import numpy as np

from ...core.baseband import Baseband, power
from ...core.floor import noise_level
from ...recording import BLOCK

SPLASH = 1e-6  # of a line's power: what its own tapers scatter, which is no loud moment
LOUD = 4.0  # times the power of a band's quietest tenth, which steady noise seldom reaches


def noise_weights(band: Baseband, series: np.ndarray) -> np.ndarray:
    """For each series, weights that bring the loud moments of its band down to the usual ones.

    Speech or a muscle is loud about some lines and not about others. The weights are all 1
    unless they at least halve the noise beside the line: loud neighbours that beat are no noise.
    """
    weights, size = np.ones(series.shape, np.float32), round(1 / band.step)
    starts = np.arange(0, band.size - 1, size)
    good = np.add.reduceat(band.noise, starts) > size / 2
    rest = series - band.weight * (mean := band.mean(series))
    seconds = np.add.reduceat(power(rest[:, 1:] - rest[:, :-1]), starts, axis=-1)
    ranked = np.sort(seconds[:, good], axis=-1) + (SPLASH * size * power(mean) + 1e-30)
    usual = LOUD * ranked[:, ranked.shape[1] // 10 :][:, :1]
    for i in (ranked[:, -1:] > 2 * usual).nonzero()[0]:
        loudness = np.interp(np.arange(band.size), starts + size / 2, seconds[i] / usual[i])
        weight = (np.maximum(loudness, 1) ** -0.5).astype(np.float32)
        noise: list[np.ndarray] = []
        for each in (band, band.weighted(weight)):
            values = series[i] * (weight if noise else 1)
            bins = each.periodogram(values - each.weight * each.mean(values))
            near = bins[np.abs(band.offsets) < 1 / BLOCK][1:]  # the first is rounding
            noise.append(noise_level(near) / each.weight.sum() ** 2)
        if noise[1] < noise[0] / 2:
            weights[i] = weight
    return weights

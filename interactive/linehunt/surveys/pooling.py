"""A curve pooled into few enough points to draw: the whole sum, or each epoch by itself."""

import math

import numpy as np

from ..errors import intervals, number
from .curves import Curve, gamma_surprise, shape_of
from .sums import Weights


def pooled_spectrum(
    curve: Curve, band: tuple[float, float], points: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The place of each pool in a band, and the mean and the highest spectral density in it."""
    first, last, pool = _pools(curve, band, points)
    values = curve.mean[first:last]
    starts = np.arange(0, len(values), pool)
    sizes = np.diff(starts, append=len(values))
    places = curve.place(first + starts + (sizes - 1) / 2)
    density = curve.density(places)
    mean = np.add.reduceat(values, starts, dtype=float) / sizes
    return places, mean * density, np.maximum.reduceat(values, starts) * density


def pooled_epochs(
    curve: Curve, band: tuple[float, float], points: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The time of each epoch, the place of each pool, and each epoch's highest SNR in each pool."""
    first, last, pool = _pools(curve, band, points)
    layout, stride = curve.layout, curve.stride
    numbers = np.arange(min(curve.sums), max(curve.sums) + 1)
    starts = np.arange(0, last - first, pool)
    places = curve.place(first + starts + (pool - 1) / 2)
    level = curve.level(np.arange(first, last), is_broad=True)
    cells = np.minimum(
        (curve.offset + (first + starts) * stride) // layout.cell, len(layout.cell_hz) - 1
    )
    snr = np.full((len(numbers), len(starts)), np.nan)
    for epoch, each in curve.sums.items():
        mean = each.mean[curve.offset + first * stride : curve.offset + last * stride][::stride]
        excess = np.maximum.reduceat(mean / level, starts) - 1
        weights = Weights(*each.weights[:][:, cells])
        deviation = excess * np.sqrt(weights.effective_count) / curve.widening
        snr[epoch - numbers[0]] = np.sqrt(2 * gamma_surprise(deviation, shape_of(weights)))
    return layout.origin + (numbers + 0.5) * layout.epoch, places, snr


def _pools(curve: Curve, band: tuple[float, float], points: int) -> tuple[int, int, int]:
    """The first and last points of a curve in a band, and how many go into a pool."""
    ((low, high),) = intervals("band", [band])
    first = min(max(curve.point(low) - 1, 0), len(curve.mean) - 2)
    last = min(curve.point(high) + 2, len(curve.mean))
    return first, last, math.ceil((last - first) / number("points", points, above=0.5))

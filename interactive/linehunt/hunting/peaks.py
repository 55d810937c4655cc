"""The peaks of a curve, placed between its points."""

import numpy as np


def interpolate_peak(
    left: np.ndarray, top: np.ndarray, right: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The shift and height of a peak of power, from a parabola through its amplitudes."""
    left, top, right = left**0.5, top**0.5, right**0.5
    bend = np.where((top > left) & (top >= right), 2 * top - left - right, np.inf)
    shift = (right - left) / (2 * bend)
    return shift, (top + shift * (right - left) / 4) ** 2


def find_peaks(values: np.ndarray, least: float) -> tuple[np.ndarray, np.ndarray]:
    """The fractional indices and the heights of the maxima above `least`, 1½ bins apart."""
    at = np.flatnonzero(values[2:-2] >= least) + 2
    for step in (1, 2):
        at = at[(values[at] > values[at - step]) & (values[at] >= values[at + step])]
    shift, height = interpolate_peak(values[at - 1], values[at], values[at + 1])
    return at + shift.astype(float), height

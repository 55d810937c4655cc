"""The peaks of a curve of power, placed between its points.

The matched filter's curve has two points a bin. Candidates, tones and combs all need the place and
the height of a peak more exactly than that.
"""

import numpy as np


def interpolate_peak(
    left: np.ndarray, top: np.ndarray, right: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The shift from the middle point and the height of a peak, from the powers at three points.

    A parabola is laid through the amplitudes, which it fits better than the powers. Where the
    middle point is not the highest, the shift is 0 and the height is that point's.
    """
    left, top, right = left**0.5, top**0.5, right**0.5
    is_peak = (top > left) & (top >= right)
    curvature = np.where(is_peak, 2 * top - left - right, np.inf)
    shift = (right - left) / (2 * curvature)
    return shift, (top + shift * (right - left) / 4) ** 2


def find_peaks(values: np.ndarray, least: float) -> tuple[np.ndarray, np.ndarray]:
    """The fractional indices and the heights of the peaks that have a point of `least` or more.

    A peak is the highest of five points, so that two of them lie at least 1½ bins apart.
    """
    at = np.flatnonzero(values[2:-2] >= least) + 2
    for step in (1, 2):
        at = at[(values[at] > values[at - step]) & (values[at] >= values[at + step])]
    shift, height = interpolate_peak(values[at - 1], values[at], values[at + 1])
    return at + shift.astype(float), height

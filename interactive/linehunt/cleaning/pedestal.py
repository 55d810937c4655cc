"""The broad foot of a harmonic whose coupling flickers faster than any window can follow."""

from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage

from ..core.baseband import LINE_HZ, Baseband, power
from ..core.window import piecewise_mean

HIGH = 10.0  # times the floor, just outside the line; anything lower is left alone
ENDS = 2.0  # times the floor: here the pedestal is over
WIDEST_HZ = 3.0  # what is still high so far out is a bump of the floor, not the line's foot
SMOOTH_HZ = 0.3  # of the running median that ignores single lines
FEWEST_BINS = 9  # in that median; a shorter record cannot show a pedestal's shape


def pedestal(
    band: Baseband, series: np.ndarray, level: float, breaks: Sequence[float]
) -> np.ndarray | None:
    """The gain that takes a harmonic's pedestal down to the floor, or None if it has none.

    A modulation spreads a line equally to both sides, falls away from it, and holds less power
    than the line itself. Only what does all three is taken. The gain is given at
    two frequencies a bin; it scales a tone just as it scales the noise about it.
    """
    bins = round(SMOOTH_HZ / band.span.bin_hz) | 1
    if bins < FEWEST_BINS:
        return None
    line = piecewise_mean(band, series, breaks)  # or the skirts of its steps would pass for one
    psd = band.periodogram(series - band.weight * line) / (level * np.log(2))
    reach = round(WIDEST_HZ / band.span.bin_hz)
    psd = fft.fftshift(psd)[band.size // 2 - reach - bins :][: 2 * (reach + bins) + 1]
    smooth = ndimage.median_filter(psd, bins)[bins:-bins]
    height = np.minimum(smooth[reach:], smooth[reach::-1])
    hz = np.arange(len(height)) * band.span.bin_hz
    height = np.maximum.accumulate((height * (np.minimum.accumulate(height) > ENDS))[::-1])[::-1]
    held = 2 * np.sum(height) * level / band.span.duty
    if np.interp(LINE_HZ, hz, height) < HIGH or height[-1] or held > power(line).mean():
        return None
    gain = ndimage.gaussian_filter1d(1 - np.maximum(height, 1) ** -0.5, bins / 4, mode="mirror")
    return np.interp(np.abs(fft.fftfreq(2 * band.size, band.step)), hz, gain, right=0).astype(
        np.float32
    )

"""The broad skirt of a line whose coupling flickers faster than any window can follow.

`Fit.tuned` asks here whether a line has such a pedestal. If so, the core scales it down to the
noise floor. That scales any signal in it as well, so the test is strict.
"""

from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage

from ..core.baseband import LINE_HZ, Baseband, power
from ..core.fitting import PEDESTAL_HZ
from ..core.floor import odd
from ..core.window import convolve, piecewise_mean

LOWEST_PEDESTAL = 10.0  # times the floor, just outside the line; anything lower is left alone
END_OF_PEDESTAL = 2.0  # times the floor
SMOOTH_HZ = 0.3  # of the running median that ignores single lines
FEWEST_BINS = 9  # in that median; a shorter record cannot show a pedestal's shape


def pedestal_gain(
    band: Baseband, series: np.ndarray, level: float, breaks: Sequence[float]
) -> np.ndarray | None:
    """The share to take at each offset from a line, or None if the line has no pedestal.

    A modulation spreads a line equally to both sides, falls away from it, and holds less power
    than the line itself. Only what does all three, and lasts, is taken. `level` is the noise
    floor. The gain is given at two frequencies a bin, in FFT order.
    """
    median_bins = odd(round(SMOOTH_HZ / band.span.bin_hz))
    if median_bins < FEWEST_BINS:
        return None
    # The line is taken out piece by piece, or the sidelobes of its steps would pass for one.
    line = piecewise_mean(band, series, breaks)
    height = _height_over_floor(band, series - band.weight * line, level, median_bins)
    hz = np.arange(len(height)) * band.span.bin_hz

    high_enough = np.interp(LINE_HZ, hz, height) >= LOWEST_PEDESTAL
    ends = height[-1] == 0  # what is still high so far out is a bump of the floor
    weaker_than_line = 2 * np.sum(height) * level / band.span.duty <= power(line).mean()
    if not (high_enough and ends and weaker_than_line):
        return None
    # Dividing the amplitude by √height brings its power down to the floor. The gain takes the rest.
    gain = 1 - np.maximum(height, 1) ** -0.5
    gain = ndimage.gaussian_filter1d(gain, median_bins / 4, mode="mirror")
    offsets = np.abs(fft.fftfreq(2 * band.size, band.step))
    gain = np.interp(offsets, hz, gain, right=0).astype(np.float32)
    if not _lasts(band, series - band.weight * line, gain * (offsets > LINE_HZ), level):
        return None
    return gain


def _lasts(band: Baseband, series: np.ndarray, gain: np.ndarray, level: float) -> bool:
    """Whether the power that a gain passes stands above the floor for most of the time.

    The gain acts all through the record. If the power came from a brief event, it would dig a
    hole at all other times.
    """
    noise = level * band.size / band.span.duty * np.mean(gain**2)
    usual = np.median(power(convolve(series, gain))[band.coverage > 0.5]) / np.log(2)
    return bool(usual > END_OF_PEDESTAL * noise)


def _height_over_floor(
    band: Baseband, series: np.ndarray, level: float, median_bins: int
) -> np.ndarray:
    """The power that both sides of a line share, against the offset from it, as a falling curve."""
    reach = round(PEDESTAL_HZ / band.span.bin_hz)
    # The median of noise power is ln 2 times its mean.
    powers = fft.fftshift(band.periodogram(series)) / (level * np.log(2))
    powers = powers[band.size // 2 - reach - median_bins :][: 2 * (reach + median_bins) + 1]
    smooth = ndimage.median_filter(powers, median_bins)[median_bins:-median_bins]
    height = np.minimum(smooth[reach:], smooth[reach::-1])
    # The pedestal ends where it first dips to the floor. Any dips before that are filled in.
    height = height * (np.minimum.accumulate(height) > END_OF_PEDESTAL)
    return np.maximum.accumulate(height[::-1])[::-1]

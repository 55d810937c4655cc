"""The members of a cluster that show as peaks: steady tones in a crowd, as violin modes are.

Together they look like one broad line, and no one of them explains enough to be set aside alone.
So all the peaks of the band are fitted at once, whichever of them is being judged.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from ....core.baseband import Baseband, phasor, power
from ...peaks import find_peaks
from ..profile import SPECKLE, LineProfile, hann
from .skirts import resonance_tails

APART = 1.0  # turns that a tone must gain on the next during the record
LOUDEST = 0.01  # of the highest peak: those above are fitted at once; Hann's sidelobes are lower
AROUND = 15  # bins, above whose median a tone stands out
BATCHES = 6  # of ever fainter peaks
STEPS = 3  # of Gauss and Newton's method for each batch
MOST = 40  # tones in one band
WIDEST_BINS = 512  # of a band that is searched whole
NEAR_BINS = 256  # of a wider one; in a record so long, tones farther off hardly reach the line


class Tones(NamedTuple):
    """Tones at some offsets in `hz`. `amplitudes` has the constant and the slope of each."""

    hz: np.ndarray
    amplitudes: np.ndarray


def tone_shapes(band: Baseband, hz: np.ndarray) -> np.ndarray:
    """For each offset two series: a tone of amplitude 1, and one whose amplitude has a slope."""
    lapse = (band.times / band.span.duration - 0.5).astype(np.float32)
    tones = band.weight * phasor(band.tone(hz))
    return np.stack([tones, tones * lapse], axis=1)


def resolve_tones(band: Baseband, series: np.ndarray, line_odds: float) -> Tones:
    """The tones that stand out in a series by these log odds, fitted together."""
    if band.size > WIDEST_BINS:
        narrow = band.span.band(NEAR_BINS)
        band, series = narrow, band.downsample(series, narrow)
    apart = APART / band.span.duration
    tones = Tones(np.empty(0), np.empty((0, 2)))
    stands_out = np.empty(0, bool)
    rest = series
    for _ in range(BATCHES):
        new = _loudest_peaks(band, rest, line_odds)
        new = new[(np.abs(new[:, np.newaxis] - tones.hz) > apart).all(axis=1)]
        if len(new) == 0 or len(tones.hz) + len(new) > MOST:
            break  # more peaks than that are the speckles of something broad
        tones, each_series = _fit_tones(band, series, np.append(tones.hz, new))
        rest = series - each_series.sum(axis=0)

        around = ndimage.median_filter(band.periodogram(rest), AROUND, mode="wrap")
        level = around[np.rint(tones.hz / band.span.bin_hz).astype(int)].clip(1)
        before = stands_out.sum()
        stands_out = power(each_series).mean(axis=1) > line_odds * level
        if stands_out.sum() <= before:
            break  # these were the speckles of something broad
    return Tones(tones.hz[stands_out], tones.amplitudes[stands_out])


def _loudest_peaks(band: Baseband, series: np.ndarray, line_odds: float) -> np.ndarray:
    """The offsets of the peaks that are too high to be noise, sidelobes or a resonance's skirts."""
    powers = 1.5 * fft.fftshift(band.periodogram(series * hann(band), 2))  # the window costs 1/3
    at, heights = find_peaks(powers, max(line_odds, LOUDEST * powers.max()))
    hz = (at - band.size) * band.span.bin_hz / 2
    beside = np.abs(hz) > APART / band.span.duration
    if not beside.any():
        return hz
    # The skirts are measured before these peaks are fitted, since a fit would hollow them out.
    tails = resonance_tails(LineProfile(band, series))
    return hz[~beside | (heights * hz**2 > SPECKLE * tails)]


def _fit_tones(band: Baseband, series: np.ndarray, hz: np.ndarray) -> tuple[Tones, np.ndarray]:
    """The tones near some offsets that best fit a series, and the series of each."""
    duration = band.span.duration
    step = np.zeros(len(hz))
    for _ in range(STEPS):
        hz = hz + step
        # Two may have come to the same place.
        too_near = np.abs(hz[:, np.newaxis] - hz) < APART / duration / 2
        hz = hz[~np.tril(too_near, -1).any(axis=1)]

        shapes = tone_shapes(band, hz).astype(complex)
        rows = shapes.reshape(-1, band.size)
        matrix = rows.conj() @ rows.T + 1e-9 * band.size * np.eye(len(rows))
        sizes = np.linalg.solve(matrix, rows.conj() @ series).reshape(-1, 2)
        # A tone that is a little off in frequency has a slope at right angles to its amplitude.
        radians = (sizes[:, 1] / sizes[:, 0]).imag.clip(-2, 2)
        step = radians / (2 * np.pi * duration)
    return Tones(hz, sizes), np.einsum("ij,ijk->ik", sizes, shapes)

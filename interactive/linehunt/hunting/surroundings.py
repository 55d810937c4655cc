"""The check that a line is narrow against the noise of its own time and place.

The search knows the noise only from the floor, which is smooth in frequency and constant in time.
A filter's edge is steeper than that, and a burst is briefer, so both leave peaks that are no lines.
Here the noise is measured again from the data beside the line, which no model was fitted to.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, special

from ..core.baseband import Baseband, phasor, power
from ..core.floor import noise_level
from ..core.window import piecewise_mean
from .models.demodulated import Whitened, band_of
from .models.profile import hann
from .models.trial import ModelFit

PLAIN = 50.0  # times the level within a few bins: so sharp a peak needs no second look
CHANCE = 1e-5  # that noise of the measured level passes at one place
RAISED = 2.0  # times the floor: noise that is lower is the floor's own, and the search has judged
STEEP = 10.0  # times the one flank that the other is: the floor cannot follow such an edge
FLANK_BINS = 32  # at least, on each side of a line
FRAME_SECONDS = (1.0, 4.0)  # the least and the most in which the noise of a moment is measured
FRAME_BINS = 24  # in the band of such a frame
LEAKAGE = 0.01  # of a line's power in a frame, which its own changes may spread over the band
EFFICIENCY = 0.6  # of a mean of logarithms, against a plain mean


def is_plainly_a_line(fit: ModelFit, hidden_noise: float = 1.0) -> bool:
    """Whether a fit's own profile already shows a peak far above all that lies near it.

    `hidden_noise` is the level of any broad line that was scaled down there before.
    """
    nearby = 1.0 if fit.jumps else fit.profile.nearby  # the skirts of jumps are the line's own
    return fit.profile.peak > PLAIN * hidden_noise * nearby


def stands_out(fit: ModelFit, whitened: Whitened, flat: bool = False) -> bool:
    """Whether a line rises above the noise on both its sides, once loud moments are evened out.

    A spectrum that is `flat` has been scaled as a whole, and not whitened bin by bin.
    """
    span, width = whitened.record.span, fit.profile.width
    seconds = float(np.clip(span.duration / 16, *FRAME_SECONDS))
    band = band_of(span, FRAME_BINS / seconds + 16 * width + 2 * fit.phase_model.sweep)
    series = _series_as_it_came(fit, whitened, band, flat)

    gain = _loudness(band, series, seconds, width) ** -0.5
    if _rises_above_its_flanks(band, series, gain, width):
        return True
    # Louder tones leak from the record's ends. That is no noise, and Hann's window stops it.
    return flat and _rises_above_its_flanks(band, series * hann(band), gain, width)


def _rises_above_its_flanks(
    band: Baseband, series: np.ndarray, gain: np.ndarray, width: float
) -> bool:
    """The test itself, for a line at the centre of a series. The `gain` evens out the noise."""
    span = band.span
    powers = band.periodogram(series * gain, 2)
    offsets = fft.fftfreq(len(powers), band.step)
    inner = 2 * width + 2 * span.bin_hz
    flank = max(FLANK_BINS * span.bin_hz, 3 * width)
    below = powers[(offsets < -inner) & (offsets > -inner - flank)]
    above = powers[(offsets > inner) & (offsets < inner + flank)]
    quieter, noise = sorted([float(noise_level(below)), float(noise_level(above))])

    core = np.abs(offsets) <= max(width / 2, span.bin_hz / 2)
    before = band.periodogram(series, 2)[core].sum()
    is_steady = powers[core].sum() > before / RAISED
    if is_steady and noise < RAISED and noise < STEEP * quieter:
        return True  # the noise is as the search took it to be
    measured = EFFICIENCY * span.duty * flank / span.bin_hz
    if powers[0] > noise * _needed(1, measured):
        return True
    bins = max(core.sum() / 2 * span.duty, 1)
    return bool(powers[core].mean() > noise * _needed(bins, measured))


def _series_as_it_came(fit: ModelFit, whitened: Whitened, band: Baseband, flat: bool) -> np.ndarray:
    """The series in the line's frame with the whitening undone, in units of the floor there."""
    centre = fit.phase_model.centre
    clock = band.tone(centre)
    series = band.demodulate(whitened.spectrum, centre, clock) * np.float32(whitened.scale)
    if not flat:
        gains = whitened.floor.gains(centre + band.offsets)
        series = fft.ifft(fft.fft(series) * (gains[0] / gains))
    series *= phasor(clock - fit.phase_model.phase(band))
    if breaks := fit.phase_model.breaks(fit.data.record):
        series *= phasor(-np.angle(piecewise_mean(band, series, breaks)))
    return series


def _loudness(band: Baseband, series: np.ndarray, seconds: float, width: float) -> np.ndarray:
    """At each point, the noise beside a line over its usual level; never less than 1."""
    hop = max(round(seconds / band.step / 2), 4)
    taper = np.hanning(2 * hop + 2)[1:-1].astype(np.float32)
    powers = power(fft.fft(sliding_window_view(series, 2 * hop)[::hop] * taper))
    covered = sliding_window_view(band.coverage, 2 * hop)[::hop].mean(axis=1) > 0.5
    if not covered.any():
        return np.ones(band.size, np.float32)
    hz = np.abs(fft.fftfreq(2 * hop, band.step))
    own = hz <= width + 1.5 / seconds
    beside = ~own & (hz <= width + FRAME_BINS / 3 / seconds)

    # A steady neighbour is loud at all times, so each frequency is held to its own usual level.
    usual = np.median(powers[covered][:, beside], axis=0) / math.log(2) + 1e-30
    leakage = LEAKAGE * powers[:, own].max(axis=1) / np.median(usual)
    levels = noise_level(powers[:, beside] / usual) - leakage
    # A few bins measure a level poorly, so only one that is clearly high counts.
    smooth = ndimage.uniform_filter1d(levels, 3, mode="nearest")
    levels = np.where(smooth > RAISED, np.maximum(levels, smooth), 1)
    middles = (np.arange(len(levels)) + 1) * hop
    return np.interp(np.arange(band.size), middles, levels).astype(np.float32)


def _needed(bins: float, measured: float) -> float:
    """The mean of so many bins that noise seldom reaches, if `measured` bins gave its level."""
    share = special.betaincinv(measured, bins, CHANCE)
    return float((1 / share - 1) * measured / bins)

"""The first reference: the k-th root of one harmonic, the paper's B_k(t) (section IV).

`harmonics` can only improve a reference that is already good to a fraction of a cycle. This is
where that one comes from.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from .baseband import HAS_DATA, Baseband, power
from .harmonics import (
    HarmonicSeries,
    correct_reference,
    demodulate_harmonics,
    measure_harmonics,
    phase_evidence,
)
from .record import Record
from .reference import Reference
from .smoothing import CUTOFFS_HZ, SLOW_RATE, smooth_phase
from .window import pieces

SEARCH_HZ = 1.0  # on either side of the frequency given, in which the supply is looked for
STEPS = 5  # of coherent line removal; each lets higher harmonics join, and few are needed


class SmoothedLine(NamedTuple):
    """A harmonic's demodulated `series`, smoothed by a Gaussian of so many `seconds`.

    `weight` is the grid's weight, smoothed alike. `height` is the series' power over the noise's
    at each point, which is half of its SNR². It is 0 where the point does not count.
    """

    series: np.ndarray
    weight: np.ndarray
    height: np.ndarray
    seconds: float


def reference_from_harmonics(
    record: Record, mains: float, ks: np.ndarray, wander: float
) -> Reference:
    """The whole of section IV: the root of the clearest of the harmonics `ks`, refined on all.

    The supply lies near `mains`, and strays from its usual frequency by `wander`, both in hertz.
    """
    reference = _root_of_clearest(record, _usual_frequency(record, mains, ks, wander), ks, wander)
    slow = record.span.slow(SLOW_RATE)
    for _ in range(STEPS):
        band, series = demodulate_harmonics(record, reference, ks)
        series = band.downsample(series, slow)
        harmonics = HarmonicSeries(record, reference, ks, series, slow.weight[None])
        constant = harmonics.amplitude(n_b=record.span.blocks)
        measured = measure_harmonics(harmonics, constant, record.floor(harmonics.hz))
        evidence = phase_evidence(measured, np.ones(len(ks), bool), ["you named it"] * len(ks))
        (reference,) = correct_reference(record, reference, [evidence])
    return reference


def smooth_line(
    record: Record, band: Baseband, series: np.ndarray, hz: float, seconds: float
) -> SmoothedLine:
    """Narrow the band of a demodulated line at `hz`, so that its phase stands above the noise."""
    span = record.span
    gain = np.exp(-2 * (np.pi * seconds * band.offsets) ** 2)
    smooth, weight = fft.ifft(fft.fft([series, band.weight]) * gain)
    noise_in_a_hertz = float(record.floor(span.folded(hz))) / (span.bin_hz * span.duty)
    passed_hz = 1 / (2 * np.sqrt(np.pi) * seconds)  # the Gaussian's bandwidth for noise
    height = power(smooth) / (noise_in_a_hertz * passed_hz) * (band.coverage > HAS_DATA)
    return SmoothedLine(smooth, weight, height, seconds)


def root_of_harmonic(
    record: Record,
    k: int,
    band: Baseband,
    carrier: np.ndarray,
    line: SmoothedLine,
) -> Reference:
    """The reference whose phase is that of one harmonic, unwrapped and divided by k.

    `carrier` is the phase by which the `line` was demodulated, on the grid `band`.
    """
    slow = record.span.slow(SLOW_RATE)
    phase = np.zeros(slow.size)
    for fine, coarse in zip(pieces(band, record.breaks), pieces(slow, record.breaks), strict=True):
        counted = fine.start + np.flatnonzero(line.height[fine])
        if not len(counted):  # the line never shows in this piece, so any phase will do
            counted = np.array([fine.start])
        unwrapped = np.unwrap(np.angle(line.series[counted]))
        times = slow.times[coarse]
        phase[coarse] = np.interp(times, band.times[counted], unwrapped)
        phase[coarse] += np.interp(times, band.times, carrier)
    # The root has 1/k of the line's error in phase, which is independent once in `line.seconds`.
    precision = k**2 * np.interp(slow.times, band.times, line.height) * slow.step / line.seconds
    # The line has been smoothed already, so only the highest cutoff is tried.
    return smooth_phase(record, phase / k, precision, cutoffs=(max(CUTOFFS_HZ),))


def _usual_frequency(record: Record, mains: float, ks: np.ndarray, wander: float) -> float:
    """The frequency near `mains` at whose multiples `ks` the spectrum stands highest."""
    bin_hz = record.span.bin_hz
    trials = mains + np.arange(-SEARCH_HZ, SEARCH_HZ, wander / 8)
    score = np.zeros(len(trials))
    for k in ks:
        last = min(int(k * trials[-1] / bin_hz) + 2, len(record.spectrum))
        first = min(int(k * trials[0] / bin_hz), last - 1)
        hz = np.arange(first, last) * bin_hz
        height = power(record.spectrum[first:last]) / record.floor(hz)
        # Harmonic k is spread over k times the wander, so its bins are gathered first.
        height = ndimage.gaussian_filter1d(height, k * wander / 4 / bin_hz)
        # With logarithms, many harmonics outvote one loud line that is none.
        score += np.log1p(np.interp(k * trials, hz, height))
    return float(trials[score.argmax()])


def _root_of_clearest(record: Record, mains: float, ks: np.ndarray, wander: float) -> Reference:
    """The root of the harmonic that stands highest in its band, and so is least likely to slip."""
    band = record.span.wide(2 * ks[-1] * wander)

    def smoothed(k: int) -> SmoothedLine:
        series = band.demodulate(record.spectrum, k * mains, band.tone(k * mains))
        # A Gaussian of this length passes k times the wander, and little more.
        return smooth_line(record, band, series, k * mains, seconds=1 / (2 * np.pi * k * wander))

    k = max(ks.tolist(), key=lambda k: np.median(smoothed(k).height[band.usable]))
    return root_of_harmonic(record, k, band, band.tone(k * mains), smoothed(k))

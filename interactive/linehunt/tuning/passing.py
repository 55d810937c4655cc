"""What a cleaning lets through of a signal that was in its data.

`injection` calls this. With its choices fixed, a cleaning is a linear filter: `Removal.apply`. But
a signal also pulls the phases of the lines towards its own. Beside a harmonic it passes for a
ripple of the supply, and enters the reference. Under any other line it moves the fitted frequency.
A line whose phase is pulled by δθ(t) takes i·δθ·α more out of the data, and that is lost as well.

`core.loss` predicts the same losses for a steady tone. Here they are found for any samples.
"""

from dataclasses import replace

import numpy as np
from scipy import fft

from ..cleaning.fit import Fit
from ..cleaning.removal import Removal
from ..core.baseband import power
from ..core.fitting import LineFit
from ..core.record import spectrum_of
from ..core.smoothing import SLOW_RATE
from ..core.spectrum import Spectrum
from ..core.subtraction import cleaned_recording
from ..core.window import convolve

LEAST_PRECISION = 0.1  # of its usual value; with less, the reference coasts and follows no signal


def passed_through(removal: Removal, signal: np.ndarray) -> np.ndarray:
    """The samples that are left of a `signal`, after the removal that was fitted with it there."""
    span = removal.record.span
    peak = float(np.abs(signal).max())
    record = replace(
        removal.record,
        recording=removal.record.recording.with_samples(signal),
        quality=replace(removal.record.quality, offset=0.0, unit=peak),
        spectrum=spectrum_of(signal, span, 0.0, peak),
    )
    reference_pull = _pull_on_reference(removal, record.spectrum)

    taken = []
    for fit in removal.fits.values():
        pull = np.zeros(fit.band.size)
        if fit.phase_model.reference:
            slow_times = span.slow(SLOW_RATE).times
            pull = fit.phase_model.q * np.interp(fit.band.times, slow_times, reference_pull)
        if fit.frequency_fitted:
            pull = pull + _pull_on_frequency(fit, record.spectrum, pull)
        amplitude = (1j * pull * fit.amplitude).astype(np.complex64)
        taken.append(
            LineFit(
                phase_model=fit.phase_model,
                band=fit.band,
                n_b=fit.n_b,
                breaks=fit.breaks,
                amplitude=amplitude,
            )
        )
    return removal.apply(cleaned_recording(record, taken)).samples


def _pull_on_reference(removal: Removal, signal: Spectrum) -> np.ndarray:
    """The phase that a signal adds to the reference, on the slow grid (section IV).

    In the series of harmonic k, the part of the signal at right angles to α looks like an error in
    the supply's phase of Im(signal / α) / k. These errors are averaged with the harmonics' weights
    and smoothed, as when the reference was made.
    """
    slow = removal.record.span.slow(SLOW_RATE)
    detections = removal.listing.detections
    harmonics = [fit for fit in removal.fits.values() if fit.reference_share]
    if not harmonics or detections.reference is None:
        return np.zeros(slow.size)

    weighted_error = np.zeros(slow.size)
    # Harmonics that stay in the data hold the reference in place too.
    precision = np.full(slow.size, 1 - sum(fit.reference_share for fit in harmonics))
    for fit in harmonics:
        line_power = fit.band.weight * power(fit.amplitude)
        weight = fit.reference_share * fit.band.weight.sum() / max(line_power.sum(), 1e-30)
        # Protected tones, templates and witnessed sidebands were kept out of the reference.
        # The neighbouring lines that the fit spares were not.
        protected = tuple(each for each in fit.spared if each in detections.protected)
        steady = replace(fit, spared=protected, spared_loosely=()).estimator(fit.band.size)
        series = steady.without_known(fit.demodulate(signal))
        error = (series * fit.amplitude.conj()).imag / fit.phase_model.q
        weighted_error += weight * fit.band.downsample(error, slow).real
        precision += weight * fit.band.downsample(line_power, slow).real

    gain = detections.reference.ripple_gain(fft.fftfreq(2 * slow.size, slow.step))
    smooth_precision = np.maximum(convolve(precision, gain).real, LEAST_PRECISION)
    return convolve(weighted_error, gain).real / smooth_precision


def _pull_on_frequency(fit: Fit, signal: Spectrum, pulled: np.ndarray) -> np.ndarray:
    """The phase that a signal adds to a line by moving its frequency: a straight line in time.

    The reference has already `pulled` the line's phase by so many radians.
    """
    line_power = fit.band.weight * power(fit.amplitude).astype(float)
    if not line_power.any():
        return np.zeros(fit.band.size)
    series = fit.estimator().without_known(fit.demodulate(signal))
    weighted_error = (series * fit.amplitude.conj()).imag - line_power * pulled
    elapsed = fit.band.times - np.average(fit.band.times, weights=line_power)
    return elapsed * (weighted_error @ elapsed) / (line_power @ elapsed**2)

"""The share of a steady tone that a line's subtraction takes, at every frequency at once.

This is the paper's third requirement on n_b (section V D), which it tests by injection. With the
choices of a `LineFit` fixed, the subtraction is linear, so the loss can be computed instead.

In the line's series, a tone is exp(2πi·ν·t)·M(t)^−q. The window W turns that into an amplitude,
which is multiplied by M(t)^q and subtracted. Projected on the tone again, what is lost is the
Fourier transform of W(τ) times the autocorrelation of M^q.
"""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

import numpy as np
from scipy import fft

from .amplitude import AmplitudeEstimator
from .baseband import fast_length, power
from .fitting import PEDESTAL_HZ, REACH_HZ, LineFit
from .window import Window, cached_window

FINE = 8  # points a bin at which a loss is kept, so that it can be interpolated

_curves: WeakKeyDictionary[LineFit, tuple[np.ndarray, np.ndarray]] = WeakKeyDictionary()


def total_loss(fits: Iterable[LineFit], hz: np.ndarray) -> np.ndarray:
    """The sum of the losses of some lines, for tones at the frequencies `hz`."""
    lowest = hz.min(initial=np.inf)
    highest = hz.max(initial=0)
    total = np.zeros(hz.shape)
    for fit in fits:
        if lowest - _reach(fit) < fit.phase_model.centre < highest + _reach(fit):
            total = total + np.interp(hz, *loss_curve(fit), left=0, right=0)
    return total


def loss_curve(fit: LineFit) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies about a line, and the share of a faint tone's amplitude that is lost at each."""
    if fit not in _curves:
        window_alone = fit.pedestal is None and fit.modulation is None
        _curves[fit] = _loss_curve(fit.coarse() if window_alone else fit)
    return _curves[fit]


def _reach(fit: LineFit) -> float:
    """The hertz from a line's centre beyond which a tone loses nothing to it."""
    if fit.modulation is not None:
        return 0.5 / fit.band.step
    return (REACH_HZ if fit.pedestal is None else PEDESTAL_HZ) + fit.phase_model.sweep / 2


def _loss_curve(fit: LineFit) -> tuple[np.ndarray, np.ndarray]:
    estimator = fit.estimator()
    counted = _share_of_record(fit)
    also_lost = _leak_into_reference(fit)
    if fit.pedestal is not None:
        also_lost = 1 - (1 - also_lost) * (1 - fit.pedestal)
    lost = _window_loss(estimator.window, fit.carrier, counted, also_lost, FINE)
    if fit.frequency_fitted:
        lost += _pull_on_frequency(estimator.window, fit.carrier, counted)
    if len(estimator.known):
        lost += _loss_through_known(estimator, fit.carrier, counted)
    offsets = fft.fftshift(fft.fftfreq(len(lost), fit.band.step))
    near = np.abs(offsets) < _reach(fit)
    return fit.phase_model.centre + offsets[near], fft.fftshift(lost)[near]


def worst_loss(fit: LineFit, n_b: int) -> float:
    """Quickly, the most that any tone would lose to the plain window `n_b` on this line."""
    window = cached_window(fit.band, n_b, fit.breaks)
    lost = _window_loss(window, fit.carrier, _share_of_record(fit), _leak_into_reference(fit), 2)
    return float(lost.max())


def _share_of_record(fit: LineFit) -> np.ndarray:
    """Each point's share of the usable record, or 0 where the line is not subtracted."""
    usable = fit.band.coverage > 0.01  # down to the very ends of the tapers
    return ((usable & fit.on) / np.float32(usable.sum())).astype(np.float32)


def _leak_into_reference(fit: LineFit) -> np.ndarray:
    """The share of a tone beside a harmonic that enters the reference, and so is subtracted too.

    Half of a tone looks like a ripple in the harmonic's phase, and half like one in its size. The
    share is given against the offset from the harmonic, at two points a bin.
    """
    reference = fit.phase_model.reference
    if not reference or not fit.reference_share:
        return np.zeros(1, np.float32)
    offsets = fft.fftfreq(2 * fit.band.size, fit.band.step).astype(np.float32)
    return np.float32(fit.reference_share / 2) * reference.ripple_gain(offsets)


def _window_loss(
    window: Window, carrier: np.ndarray, counted: np.ndarray, also_lost: np.ndarray, padding: int
) -> np.ndarray:
    """The loss through a window, at `padding` frequencies a bin in FFT order.

    `carrier` is M^q about the centre of its band, and `counted` each point's share of the record.
    Of what the window leaves at each offset from the line, the share `also_lost` is taken by the
    reference or by a pedestal's gain.
    """
    band = window.band
    going_in = band.weight * carrier
    coming_out = counted * window.scale * carrier
    by_lag = np.zeros(padding * band.size, np.complex64)

    def add(values: np.ndarray, reach: int) -> None:
        by_lag[:reach] += values[:reach]
        by_lag[-reach:] += values[-reach:]

    for piece in window.pieces:
        points = piece.stop - piece.start
        size = fast_length(2 * points)
        cross_spectrum = fft.fft(coming_out[piece], size) * fft.fft(going_in[piece], size).conj()
        kernel, _ = window.kernel(size)
        add(fft.ifft(cross_spectrum) * kernel, points)
    if also_lost.any():
        size = 2 * band.size
        _, gain = window.kernel(size)
        # That is one more filter beside the window, so it too is multiplied by the autocorrelation.
        kernel = fft.ifft(also_lost * (1 - gain)).real
        autocorrelation = fft.ifft(power(fft.fft(going_in, size))) / (band.weight @ band.weight)
        add(autocorrelation * kernel * counted.sum(), band.size)
    return fft.fft(by_lag).real


def _pull_on_frequency(window: Window, carrier: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """The further loss because a tone pulls the line's fitted frequency towards its own.

    A small change of frequency is a slope in α(t), so this is the slope that the window misses.
    It is the mean over the tone's phase. In one phase the tone loses twice as much, and in
    another nothing.
    """
    slope_weights, missed = window.slope
    size = FINE * window.band.size
    # Only a slope in phase changes the frequency, and on average half of a tone's slope is that.
    slope = fft.fft(window.band.weight * slope_weights * carrier, size) / 2
    return (fft.fft(counted * carrier * missed, size) * slope.conj()).real


def _loss_through_known(
    estimator: AmplitudeEstimator, carrier: np.ndarray, counted: np.ndarray
) -> np.ndarray:
    """How the loss changes because a part of the tone is taken for one of the known rows.

    That part is kept from the window. If the row is a sideband, it is subtracted whole instead.
    """
    band = estimator.band
    size = FINE * band.size
    change = -estimator.plain(estimator.known)
    if estimator.modulation:
        change[-len(estimator.modulation.rows) :] += estimator.modulation.rows
    lost = np.zeros(size, np.float32)
    for amplitude, probe in zip(change, estimator.probes, strict=True):
        likeness = fft.fft((probe.conj() * band.weight * carrier).astype(np.complex64), size)
        lost += (fft.fft(counted * carrier * amplitude, size) * likeness.conj()).real
    return lost

"""The share of a steady tone that a line's removal takes, at every frequency at once."""

import numpy as np
from scipy import fft

from .amplitude import AmplitudeEstimator
from .baseband import fast_length, power
from .window import Window


def loss(
    window: Window, carrier: np.ndarray, counted: np.ndarray, further: np.ndarray, padding: int
) -> np.ndarray:
    """The share of a faint tone's amplitude that is lost, at `padding` frequencies a bin.

    Removal is linear, so the loss is the transform of the window times the autocorrelation of
    the `carrier`, M^q about its own centre. `counted` is each moment's share of the record, where
    the line is subtracted. `further` is the share that goes by other ways, of what the window
    leaves at each of its frequencies.
    """
    band = window.band
    seen, taken = band.weight * carrier, counted * window.scale * carrier
    lags = np.zeros((*taken.shape[:-1], padding * band.size), np.complex64)

    def add(some: np.ndarray, reach: int) -> None:
        lags[..., :reach] += some[..., :reach]
        lags[..., -reach:] += some[..., -reach:]

    for piece in window.pieces:
        size = fast_length(2 * (reach := piece.stop - piece.start))
        both = fft.fft(taken[..., piece], size) * fft.fft(seen[piece], size).conj()
        add(fft.ifft(both) * window.kernel(size)[0], reach)
    if further.any():
        size = 2 * band.size
        rest = fft.ifft(further * (1 - window.kernel(size)[1])).real
        alike = fft.ifft(power(fft.fft(seen, size))) / (band.weight @ band.weight)
        add(alike * rest * counted.sum(), band.size)
    return fft.fft(lags).real


def pulled(window: Window, carrier: np.ndarray, counted: np.ndarray, padding: int) -> np.ndarray:
    """The further loss if a tone pulls the line's measured frequency, and the window lets it.

    This is the mean over the tone's phase; the loss itself lies between none and twice as much.
    """
    (probe, missed), size = window.slope, padding * window.band.size
    seen = fft.fft(window.band.weight * probe * carrier, size) / 2
    return (fft.fft(counted * carrier * missed, size) * seen.conj()).real


def given_back(
    estimator: AmplitudeEstimator, carrier: np.ndarray, counted: np.ndarray, padding: int
) -> np.ndarray:
    """The part of `loss` that does not happen, because it is set aside with a spared signal."""
    band, size = estimator.band, padding * estimator.band.size
    back = np.zeros(size, np.float32)
    for spared, probe in zip(estimator.unsparing(estimator.spared), estimator.probes, strict=True):
        seen = fft.fft((probe.conj() * band.weight * carrier).astype(np.complex64), size)
        back += (fft.fft(counted * carrier * spared, size) * seen.conj()).real
    return back

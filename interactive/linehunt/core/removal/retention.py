"""The share of a steady tone that a line's removal takes, at every frequency at once."""

import numpy as np
from scipy import fft

from ..record.baseband import Baseband, phasor, power
from ..record.window import Window
from .amplitude import Estimator


def loss(
    band: Baseband, carrier: np.ndarray, window: Window, further: np.ndarray, padding: int = 2
) -> np.ndarray:
    """The share of a faint tone's amplitude that is lost, at each of `band.offsets(padding)`.

    Removal is linear, so the loss is the transform of the window times the autocorrelation of
    the `carrier`, M^q about its own centre. `further` is the share that goes by other ways, of
    what the window leaves at each of its frequencies. Rows are lines.
    """
    size, counted = 2 * band.size, band.inside.astype(np.float32)
    seen = fft.fft(band.weight * carrier, size)
    lags = fft.ifft(fft.fft(counted * window.scale * carrier, size) * seen.conj()) * window.kernel
    seen, further = np.broadcast_arrays(seen, further * (1 - window.gain))
    rows = further.any(axis=-1)
    lags[rows] += fft.ifft(power(seen[rows])) * fft.ifft(further[rows]).real
    if padding > 2:
        zeros = np.zeros((*lags.shape[:-1], (padding - 2) * band.size), lags.dtype)
        lags = np.concatenate([lags[..., : band.size], zeros, lags[..., band.size :]], axis=-1)
    return fft.fft(lags).real / counted.sum()


def carrier(band: Baseband, phases: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The centre of each line's band in hertz, and exp(i·phase) about that centre."""
    centre = band.frequency(phases)
    return centre, phasor(phases - band.tone(centre))


def given_back(estimator: Estimator, carrier: np.ndarray, padding: int) -> np.ndarray:
    """The part of `loss` that does not happen, because it is set aside with a spared signal."""
    band, size = estimator.band, padding * estimator.band.size
    taken = fft.fft(band.inside * carrier * estimator.unsparing(estimator.spared), size)
    probes = (estimator.probes.conj() * band.weight * carrier).astype(np.complex64)
    return np.sum(taken * fft.fft(probes, size).conj(), axis=0).real / band.inside.sum()

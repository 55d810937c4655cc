"""α(t) from one line's demodulated series, with known signals left alone (section V D).

This is the paper's window, from `window`, with two additions. Signals to be spared are fitted
beside the line, so that they do not enter α(t). A pedestal's gain takes what is too fast for any
window. The estimate is linear in the series, which is what lets `loss` predict its cost.
"""

from functools import cached_property

import numpy as np

from .baseband import Baseband
from .window import cached_window, convolve

AMPLE = 0.1  # a signal of which a window leaves less is better measured with a longer one
DISTINCT = 0.02  # a signal of which a constant amplitude leaves less cannot be told from the line


class AmplitudeEstimator:
    """A linear map from a demodulated series to the amplitude α(t).

    Parameters
    ----------
    band, n_b, breaks
        The grid and the window, as for `Window`.
    spared : ndarray
        A row for each signal to be left alone: its series, with an amplitude of 1.
    pedestal : ndarray, optional
        A gain against frequency. That share of what the window leaves is taken as well.
    """

    def __init__(
        self,
        band: Baseband,
        n_b: int,
        breaks: tuple[float, ...],
        spared: np.ndarray,
        pedestal: np.ndarray | None = None,
    ) -> None:
        self.band = band
        self.n_b = n_b
        self.breaks = breaks
        self.spared = spared
        self.pedestal = pedestal
        self.window = cached_window(band, n_b, breaks)

    def __call__(self, series: np.ndarray) -> np.ndarray:
        """α(t) of a series, without the spared signals."""
        return self.plain(self.without_spared(series))

    def plain(self, series: np.ndarray) -> np.ndarray:
        """α(t) of a series, with nothing spared."""
        amplitude = self.window(series)
        if self.pedestal is not None:
            amplitude += convolve(series - self.band.weight * amplitude, self.pedestal)
        return amplitude

    def without_spared(self, series: np.ndarray) -> np.ndarray:
        """A series less the multiple of each spared signal that it holds."""
        if not len(self.spared):
            return series
        return series - (self.probes @ series).astype(np.complex64) @ self.spared

    @cached_property
    def probes(self) -> np.ndarray:
        """Rows whose products with a series are the amplitudes of the spared signals.

        A signal is measured by the part of it that the window cannot follow, so that the line
        does not enter the measurement. If too little of it is left, longer windows are tried.
        If none leaves enough, everything that matches the signal is spared, the line included.
        """
        band = self.band
        probes = self.spared.astype(complex)
        undecided = np.ones(len(self.spared), bool)
        for n_b, least in ((self.n_b, AMPLE), (4 * self.n_b + 4, AMPLE), (band.size, DISTINCT)):
            if not undecided.any():
                break
            window = cached_window(band, n_b, self.breaks)
            rest = self.spared - window.transposed(band.weight * self.spared)
            share_left = np.sum(rest.conj() * self.spared, axis=1).real / np.sum(band.weight**2)
            enough = undecided & (share_left >= least)
            probes[enough] = rest[enough]
            undecided[enough] = False
        # Each probe must give 1 for its own signal, and 0 for the others.
        return np.linalg.pinv(probes.conj() @ self.spared.T, rcond=1e-6) @ probes.conj()

"""α(t) from one line's demodulated series, with known signals left alone (section V D).

This is the paper's window, from `window`, with three additions. Signals to be spared are fitted
beside the line, so that they do not enter α(t). Sidebands that slow channels witness are added to
α(t). And a line may have a pedestal: a broad skirt, from changes of its amplitude that are too
fast for any window. A gain then takes a share of that too.

The estimate is linear in the series, which is what lets `loss` predict its cost.
"""

from functools import cached_property

import numpy as np
from scipy import fft

from .baseband import Baseband
from .known import Modulation
from .window import cached_window, convolve

# A known signal is measured by the share of its power that survives the window.
AMPLE = 0.1  # if less survives, it is better measured with a longer window
DISTINCT = 0.02  # if less survives even a constant amplitude, it cannot be told from the line


class AmplitudeEstimator:
    """A linear map from a demodulated series to the amplitude α(t).

    Parameters
    ----------
    band, n_b, breaks
        The grid and the window, as for `Window`.
    spared : ndarray
        A row for each signal to be left alone: its series, with an amplitude of 1.
    modulation : Modulation, optional
        The known changes of the amplitude.
    pedestal : ndarray, optional
        A gain against frequency. That share of what the window leaves is taken as well.

    Attributes
    ----------
    known : ndarray
        The series of the spared signals and then of the sidebands, a row each.
    """

    def __init__(
        self,
        band: Baseband,
        n_b: int,
        breaks: tuple[float, ...],
        spared: np.ndarray,
        modulation: Modulation | None = None,
        pedestal: np.ndarray | None = None,
    ) -> None:
        self.band = band
        self.n_b = n_b
        self.breaks = breaks
        self.modulation = modulation
        self.pedestal = pedestal
        self.window = cached_window(band, n_b, breaks)
        self.known = spared
        if modulation:
            self.known = np.concatenate([spared, band.weight * modulation.rows])
        self._sideband_rows = slice(len(spared), None)

    def __call__(self, series: np.ndarray) -> np.ndarray:
        """α(t) of a series: with its witnessed sidebands, and without the spared signals."""
        return self.plain(self.without_known(series)) + self.sidebands(series)

    def plain(self, series: np.ndarray) -> np.ndarray:
        """α(t) of a series by the window and the pedestal alone."""
        amplitude = self.window(series)
        if self.pedestal is not None:
            amplitude += convolve(series - self.band.weight * amplitude, self.pedestal)
        return amplitude

    def without_known(self, series: np.ndarray) -> np.ndarray:
        """A series less the spared signals and the witnessed sidebands that it holds."""
        if not len(self.known):
            return series
        return series - (self.probes @ series).astype(np.complex64) @ self.known

    def sidebands(self, series: np.ndarray) -> np.ndarray | float:
        """The part of α(t) that slow channels witness."""
        if not self.modulation:
            return 0.0
        coefficients = self.probes[self._sideband_rows] @ series
        return coefficients.astype(np.complex64) @ self.modulation.rows

    @cached_property
    def probes(self) -> np.ndarray:
        """Rows whose products with a series are the amplitudes of the `known` rows in it."""
        probes, _ = self._raw_probes
        # Each probe must give 1 for its own row, and 0 for the others.
        return np.linalg.pinv(probes.conj() @ self.known.T, rcond=1e-6) @ probes.conj()

    @property
    def can_tell_known_from_line(self) -> bool:
        """Whether each known row differs from the line. If not, to spare it is to spare both."""
        _, distinct = self._raw_probes
        return bool(distinct.all())

    @cached_property
    def _raw_probes(self) -> tuple[np.ndarray, np.ndarray]:
        """The part of each known row that the window cannot follow, and whether it has any.

        A row is measured by that part, so that the line does not enter the measurement. If too
        little of it is left, longer windows are tried. If none leaves enough, the whole is taken.
        """
        band = self.band
        matched = self._matched_filters()
        probes = matched.astype(complex)
        # What does not reach this band at all is no trouble.
        distinct = np.count_nonzero(self.known, axis=1) == 0
        longer = 4 * self.n_b + 4  # one step between this window and a constant is enough
        constant = band.span.blocks
        for n_b, least in ((self.n_b, AMPLE), (longer, AMPLE), (constant, DISTINCT)):
            if distinct.all():
                break
            window = cached_window(band, n_b, self.breaks)
            rest = matched - window.transposed(band.weight * matched)
            share_left = np.sum(rest.conj() * self.known, axis=1).real / np.sum(band.weight**2)
            enough = ~distinct & (share_left >= least)
            probes[enough] = rest[enough]
            distinct |= enough
        return probes, distinct

    def _matched_filters(self) -> np.ndarray:
        """The known rows, with the sidebands weighted by the inverse of the noise in each bin."""
        if not self.modulation:
            return self.known
        sidebands = self.known[self._sideband_rows]
        filters = fft.ifft(fft.fft(sidebands) * self.modulation.inverse_noise)
        overlap = np.sum(filters.conj() * sidebands, axis=1, keepdims=True).real
        matched = self.known.copy()
        matched[self._sideband_rows] = filters * (np.sum(self.band.weight**2) / overlap)
        return matched

"""Which slow channels modulate a line, and through which delays.

The model is α(t) = slow changes + Σ c·w(t − τ), where w is a channel and τ a delay. A few delays
of one channel make a gentle filter. The terms are chosen one at a time, each time the one that
explains most of what is left, for as long as that is more than chance would explain.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage, signal

from ...core.baseband import Baseband, power
from ...core.known import Modulation, Modulator
from ...core.window import piecewise_mean

LONGEST_DELAY = 1.0  # seconds, either way, since a channel may itself lag behind what it measures
FURTHER_DELAY = 6.0  # log odds for one more delay: among some twenty tried, one chance in twenty
MOST_TERMS = 48  # for one line
NOISE_BINS = (2, 16)  # on either side of a bin, from which the noise there is measured
ROUGH = 1e-3  # of a term's power: how far that changes with its delay, at the ends of a record
INDEPENDENT = 1e-6  # of a term's power: if the others explain all but less, it adds only rounding


class Couplings(NamedTuple):
    """The `modulation` of one line, and each channel's (name, share) of it, best first.

    `sidebands` is the fitted part of the line's series, and `log_odds` is the evidence for it.
    """

    modulation: Modulation
    shares: tuple[tuple[str, float], ...]
    sidebands: np.ndarray
    log_odds: float


class _Term(NamedTuple):
    """A channel, delayed by so many points of the grid."""

    name: str
    delay: int


def find_couplings(
    band: Baseband,
    series: np.ndarray,
    breaks: tuple[float, ...],
    floor: np.ndarray,
    modulators: Mapping[str, Modulator],
    chance: float,
) -> Couplings | None:
    """The channels that modulate a line's demodulated `series`, or None if none does.

    `floor` is the noise floor in each bin of the series. `chance` is the probability that a
    channel which has nothing to do with the line is named all the same.
    """
    channels = {name: _on(band, each) for name, each in modulators.items() if each.values.any()}
    fit = _Regression(band, series, breaks, floor, channels)
    new_channel = np.log(len(fit.delays) / chance)
    log_odds = 0.0
    while channels and len(fit.terms) < MOST_TERMS:
        in_use = {term.name for term in fit.terms}
        margins = {
            term: gain - (FURTHER_DELAY if term.name in in_use else new_channel)
            for term, gain in fit.best_term_of_each_channel().items()
        }
        best = max(margins, key=margins.__getitem__)
        if margins[best] <= 0:
            break
        fit.add(best)
        log_odds += margins[best]
    if not fit.terms:
        return None

    # Neighbouring delays are nearly alike, so the core is given orthogonal rows of their span.
    rows = np.array([fit.row(term) for term in fit.terms], float)
    orthogonal = np.linalg.qr(rows.T)[0].T * np.sqrt(band.size * band.span.duty)
    inverse_noise = fit.noise.min() / fit.noise
    return Couplings(
        Modulation(orthogonal.astype(np.float32), inverse_noise.astype(np.float32)),
        _shares(fit.terms, fit.coefficients[:, None] * fit.columns, fit.residual, floor),
        (band.weight * (fit.coefficients @ rows)).astype(np.complex64),
        log_odds,
    )


class _Regression:
    """A weighted least-squares fit of some `terms` to a line's series, in the frequency domain.

    `columns` are the terms' spectra. Each bin counts by the inverse of the `noise`, which is
    measured from the `residual` again whenever a term is added.
    """

    def __init__(
        self,
        band: Baseband,
        series: np.ndarray,
        breaks: tuple[float, ...],
        floor: np.ndarray,
        channels: Mapping[str, np.ndarray],
    ) -> None:
        self.band = band
        self.breaks = breaks
        self.floor = floor
        self.channels = channels
        self.spectra = {name: fft.fft(values, norm="forward") for name, values in channels.items()}
        longest = round(LONGEST_DELAY / band.step)
        self.delays = np.arange(-longest, longest + 1)
        # Any two series that drift are alike where both are cut off, at an end or at a gap.
        self.inner = ndimage.minimum_filter1d(band.coverage > 0.99, 2 * longest + 1)
        self.data = fft.fft(self._without_carrier(series), norm="forward").astype(complex)
        self.terms: list[_Term] = []
        self.columns = np.empty((0, band.size), complex)
        self.coefficients = np.empty(0, complex)
        self.residual = self.data
        self.noise = _noise(self.residual, floor)

    def row(self, term: _Term) -> np.ndarray:
        """A term's values against time."""
        return np.roll(self.channels[term.name], term.delay)

    def add(self, term: _Term) -> None:
        """Take in one more term, and fit all of them again."""
        self.terms.append(term)
        self.columns = np.vstack([self.columns, self._column(term)])
        weighted = self.columns.conj() / self.noise
        self.coefficients = np.linalg.lstsq(weighted @ self.columns.T, weighted @ self.data)[0]
        self.residual = self.data - self.coefficients @ self.columns
        self.noise = _noise(self.residual, self.floor)

    def best_term_of_each_channel(self) -> dict[_Term, float]:
        """Each channel's best further delay, and the log odds that it would gain."""
        whiten = self.noise**-0.5
        basis = np.linalg.qr((self.columns * whiten).T)[0].T
        residual = self.residual * whiten
        residual = residual - (basis.conj() @ residual) @ basis

        # The product of a delayed channel with any spectrum is a cross-correlation, so one Fourier
        # transform gives it at every delay. The first row of `targets` is the residual, and the
        # others are the terms so far. `products` has each one's overlap with each delay.
        in_time = fft.ifft(np.vstack([residual, basis]) * whiten).astype(np.complex64)
        targets = fft.fft(self.band.weight * self._without_carrier(in_time))
        gains = {}
        for name, spectrum in self.spectra.items():
            in_use = any(term.name == name for term in self.terms)
            wanted = targets if in_use else targets[:1]
            products = power(fft.ifft(wanted * spectrum.conj(), norm="forward")[:, self.delays])
            # Only the part of a term counts that those so far cannot mimic. This is a rough
            # measure of that part, and the gain of the best delay is then worked out exactly.
            whole = power(self._column(_Term(name, 0)) * whiten).sum()
            new = np.maximum(whole - products[1:].sum(axis=0), ROUGH * whole)
            term = _Term(name, int(self.delays[np.argmax(products[0] / new)]))
            column = self._column(term) * whiten
            column = column - (basis.conj() @ column) @ basis
            new = max(power(column).sum(), INDEPENDENT * whole, 1e-300)
            evidence = self.band.span.duty * power(np.vdot(column, residual)) / new
            gains[term] = min(float(evidence), _against_own_scatter(column, residual, self.inner))
        return gains

    def _column(self, term: _Term) -> np.ndarray:
        return fft.fft(self._without_carrier(self.band.weight * self.row(term)), norm="forward")

    def _without_carrier(self, series: np.ndarray) -> np.ndarray:
        """A series less its constant amplitude, which the window takes in any case."""
        return series - self.band.weight * piecewise_mean(self.band, series, self.breaks)


def _on(band: Baseband, modulator: Modulator) -> np.ndarray:
    """A channel's values on a line's grid, which is at least as fine as its own."""
    if band.size == modulator.band.size:
        return modulator.values
    return signal.resample(modulator.values, band.size)


def _noise(residual: np.ndarray, floor: np.ndarray) -> np.ndarray:
    """The power in each bin of all that is not yet explained, and at least the floor.

    It is a running mean, which is shorter near the line since the line's own slow changes fall
    away steeply there. A bin counts in its own mean, so no single peak can make a coupling.
    """
    size = len(residual)
    index = np.arange(size)
    half = np.clip(np.abs(index - size // 2) // 4, *NOISE_BINS)
    low, high = np.maximum(index - half, 0), np.minimum(index + half + 1, size)
    sums = np.append(0, np.cumsum(fft.fftshift(power(residual))))
    return np.maximum(fft.ifftshift((sums[high] - sums[low]) / (high - low)), floor)


def _against_own_scatter(column: np.ndarray, residual: np.ndarray, counted: np.ndarray) -> float:
    """The log odds that two whitened spectra agree, judged by the scatter of their product in time.

    The likelihood takes the noise to be steady, and alike in size and in phase. A glitch in both
    channels is not steady, and a line that only swells has all its changes in size. Either would
    pass for a coupling far more often than chance allows, but neither passes here.
    """
    products = (fft.ifft(column).conj() * fft.ifft(residual))[counted]
    along = (products * np.exp(-1j * np.angle(products.sum()))).real
    return float(along.sum() ** 2 / (2 * along @ along + 1e-300))


def _shares(
    terms: list[_Term], parts: np.ndarray, residual: np.ndarray, floor: np.ndarray
) -> tuple[tuple[str, float], ...]:
    """Each channel's share of the power above the floor, in the bins that the sidebands fill."""
    explained = {}
    for name in dict.fromkeys(term.name for term in terms):
        own = [term.name == name for term in terms]
        explained[name] = float(power(parts[own].sum(axis=0)).sum())
    sidebands = _noise(parts.sum(axis=0), 0 * floor)
    filled = sidebands > sidebands.max() / 100
    unexplained = max(float((power(residual) - floor)[filled].sum()), 0)
    # Channels that are alike may cancel in part, so the shares are scaled to their joint effect.
    jointly = float(power(parts.sum(axis=0)).sum())
    scale = jointly / (jointly + unexplained) / sum(explained.values())
    shares = [(name, scale * each) for name, each in explained.items()]
    return tuple(sorted(shares, key=lambda pair: -pair[1]))

"""The matched filter for every frequency, and for every q (paper, section V, A to C).

Each takes a whitened spectrum, and gives SNR²/2 at two points a bin, one band at a time.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import finufft
import numpy as np
from scipy import fft

from .baseband import RATE, Span, fast_length, phasor, power
from .reference import Reference
from .spectrum import SLAB, Spectrum, slabs

LOWEST_HZ = 5.0  # below it the band of a line that follows the supply would reach 0 Hz
BAND_HZ = 48.0  # filtered at a time, so that each transform fits in the cache
SINGLE = 10**5  # templates up to which single precision reaches that accuracy
ACCURACY = 1e-2  # of the non-uniform FFT, far below the noise in an SNR


class FilterOutput(NamedTuple):
    """SNR²/2 at the frequencies, or the q, `first` + n·`step`."""

    first: float
    step: float
    values: np.ndarray


def steady_powers(white: Spectrum, span: Span) -> Iterator[FilterOutput]:
    """The filter for tones. Between two bins, their difference is a filter nearly as good."""
    alike = _alike(span)
    turn = alike / abs(alike) if abs(alike) > 0.5 else -1
    gain = 1 / (2 + 2 * (turn * alike.conjugate()).real)
    for part in slabs(len(white) - 1, max(SLAB, int(BAND_HZ / span.bin_hz))):
        bins = white[max(part.start - 2, 0) : part.stop + 2]
        values = np.empty(2 * len(bins) - 1, np.float32)
        values[::2] = power(bins)
        np.multiply(power(bins[:-1] + turn * bins[1:]), gain, out=values[1::2])
        yield FilterOutput(max(part.start - 2, 0) * span.bin_hz, span.bin_hz / 2, values)


def _alike(span: Span) -> complex:
    """The correlation of the noise in one bin with that in the next."""
    noise = span.band(span.cells).noise
    return complex(noise @ np.exp(2j * np.pi * np.arange(len(noise)) / len(noise)) / noise.sum())


def locked_powers(
    white: Spectrum, span: Span, reference: Reference, method: str
) -> Iterator[FilterOutput]:
    """The filter for M(t)^q, from `LOWEST_HZ` up to Nyquist."""
    step = 1 / (2 * span.duration * reference.mains)
    first = int(LOWEST_HZ / reference.mains / step) + 1
    margin = RATE / 2 + reference.swing * span.rate / 2
    filtered = _exact if method == "exact" else _approximate
    return filtered(white, span, reference, range(first, span.size), step, margin)


def _exact(
    white: Spectrum, span: Span, reference: Reference, places: range, step: float, margin: float
) -> Iterator[FilterOutput]:
    """|Σ x(t)·M(t)^−q|² for every q: a Fourier transform with the supply's phase for time."""
    count = 2 * int(min(BAND_HZ * span.duration, max(SLAB, RATE * span.duration)) + 1)
    band = span.band(fast_length(4 / 3 * (count / 2 / span.duration + margin / 2) / span.bin_hz))
    phase = reference.continued_phase(band.times)
    phase -= phase[band.size // 2]
    kind: type[np.complexfloating]
    real, kind = (np.float32, np.complex64) if count < SINGLE else (np.float64, np.complex128)
    options = {"nthreads": 1, "upsampfac": 1.25, "spread_sort": 0}  # the points are in order
    plan = finufft.Plan(1, (count,), 1, ACCURACY, -1, kind, **options)
    plan.setpts((step * phase).astype(real))
    middle, onward = sum(reference.range) / 2, phasor(-step * count * phase)
    for part in slabs(len(places), count * max(2 * SLAB // count, 1)):
        q = step * (np.array(places[part][::count]) + count // 2)
        values, carrier = np.empty((len(q), count), np.float32), phasor(-q[0] * phase) / band.size
        for row, series in zip(values, band.analytic_signals(white, q * middle), strict=True):
            row[:] = power(plan.execute(np.asarray(series * carrier, kind)))
            carrier *= onward
        yield FilterOutput(step * places[part.start], step, values.ravel()[: len(places[part])])


def _approximate(
    white: Spectrum, span: Span, reference: Reference, places: range, step: float, margin: float
) -> Iterator[FilterOutput]:
    """The same with the paper's template: the nearest harmonic's spectrum, at ν·n/q.

    Rescaling a frequency shifts its logarithm, so all q near one n are a single correlation.
    """
    band, mains, first = span.wide(2 * margin), reference.mains, places.start
    inside = (band.times >= 0) & (band.times <= span.duration)
    for n in range(1, max(round(places[-1] * step), 1) + 1):
        q = step * np.arange(first, min(int((n + 0.5) / step) + 1, places.stop))
        first += len(q)
        low, high = max(q[0] * mains - margin, LOWEST_HZ / 2), q[-1] * mains + margin
        log_step = 1 / (4 * span.duration * max(high, n * mains))
        hz = low * np.exp(np.arange(np.log(high / low) / log_step) * log_step)
        data = _between_bins(span, white, hz) * hz * log_step

        centre, reach = n * mains, int(0.9 * margin / (n * mains * log_step))
        own_hz = centre * np.exp(np.arange(-reach, reach + 1) * log_step)
        harmonic = inside * phasor(n * reference.on_grid(band) - band.tone(centre))
        template = _transform(harmonic, band.times[0], band.step, own_hz - centre) * band.step

        length = fft.next_fast_len(len(hz) + len(own_hz))
        sums = fft.ifft(fft.fft(data, length) * fft.fft(template, length).conj())
        sums = power(np.roll(sums, reach)[: len(hz)]) * centre / hz
        yield FilterOutput(q[0], step, np.interp(q, hz / mains, sums).astype(np.float32))


def _between_bins(span: Span, spectrum: Spectrum, hz: np.ndarray) -> np.ndarray:
    """A spectrum at any frequencies of one band, with time counted from the first sample."""
    low, high = int(hz[0] / span.bin_hz), int(hz[-1] / span.bin_hz) + 1
    size = fft.next_fast_len(high - low)
    series = fft.ifft(spectrum[low:high], size)
    values = _transform(series, 0, 1 / (size * span.bin_hz), hz - low * span.bin_hz)
    return values * phasor(2 * np.pi * hz * span.lead / span.rate)


def _transform(series: np.ndarray, first: float, step: float, hz: np.ndarray) -> np.ndarray:
    """Σ series·exp(−2πi·hz·t) at any frequencies, for t from `first` in even steps."""
    angles = 2 * np.pi * step * hz
    sums = finufft.nufft1d2(angles, series.astype(complex), isign=-1, eps=ACCURACY, nthreads=1)
    return sums * phasor(-2 * np.pi * hz * (first + len(series) // 2 * step))


@dataclass(frozen=True, eq=False, repr=False)
class Scan:
    """SNR against q in one stretch, maximised over phase.

    A line of amplitude A has SNR A·√(T/S), and in noise SNR² is χ² with two degrees of freedom.
    `step` is the paper's resolution Δq = 1/(T·f₀), `size` its N_q, and `mains` the mean supply
    frequency f₀. The grid `q` is twice as fine as `step`.
    """

    q: np.ndarray
    snr: np.ndarray
    step: float
    size: int
    mains: float

    def __repr__(self) -> str:
        return f"Scan({self.size} templates, Δq = {self.step:.3g})"

"""The matched filter for every q, and for every steady frequency (section V, A to C).

Each filter takes a spectrum that has been whitened by the noise floor. It gives SNR²/2 at two
points a bin, one band of frequencies at a time. Which peaks are lines is decided in `hunting`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import finufft
import numpy as np
from scipy import fft

from .baseband import RATE, Span, fast_length, phasor, power
from .record import Record
from .reference import Reference
from .spectrum import SLAB, Spectrum, slabs, zeros

LOWEST_HZ = 5.0  # below it the band of a line that follows the supply would reach 0 Hz
BAND_HZ = 48.0  # filtered at a time, so that each transform fits in the cache
ACCURACY = 1e-2  # of the non-uniform FFT, far below the noise in an SNR
SINGLE_ROUNDING = 1e-7  # the relative error of a number in single precision


class FilterOutput(NamedTuple):
    """SNR²/2 at the frequencies, or the q, `first` + n·`step`."""

    first: float
    step: float
    values: np.ndarray


@dataclass(frozen=True, eq=False, repr=False)
class Scan:
    """The matched filter's SNR against q, maximised over the line's phase.

    A line of amplitude A has SNR A·√(T/S). In noise, SNR² is χ² with two degrees of freedom.

    Attributes
    ----------
    q, snr : ndarray
        The templates, twice as fine as `step`, and the SNR of each.
    step : float
        The paper's resolution Δq = 1/(T·f₀).
    size : int
        The paper's number of independent templates, N_q.
    mains : float
        The supply's mean frequency f₀, in hertz.
    """

    q: np.ndarray
    snr: np.ndarray
    step: float
    size: int
    mains: float

    def __repr__(self) -> str:
        return f"Scan({self.size} templates, Δq = {self.step:.3g})"


class _Templates(NamedTuple):
    """The q = n·`step` for each n in `numbers`. A line lies within `margin` hertz of q·f₀."""

    numbers: range
    step: float
    margin: float
    accuracy: float


def scan_record(record: Record, reference: Reference, method: str) -> Scan:
    """Whiten a record, and filter it for every q."""
    white = zeros(len(record.spectrum))
    record.floor.whiten(record.spectrum, record.span, white)
    bands = list(locked_powers(white, record.span, reference, method))
    snr = np.sqrt(2 * np.concatenate([band.values for band in bands]))
    q = bands[0].first + bands[0].step * np.arange(len(snr))
    return Scan(q, snr, 2 * bands[0].step, record.span.size // 2, reference.mains)


def steady_powers(white: Spectrum, span: Span) -> Iterator[FilterOutput]:
    """The filter for steady tones. On a bin, it is that bin's power.

    Midway between two bins, a combination of the two is a filter that is nearly as good. In
    unpadded data that is their difference ("interbinning").
    """
    correlation = _correlation_of_bins(span)
    # Bins that are much alike are added in phase. The phase of a slight correlation means nothing.
    factor = correlation / abs(correlation) if abs(correlation) > 0.5 else -1
    noise_power = 2 + 2 * (factor * correlation.conjugate()).real
    for part in slabs(len(white) - 1, max(SLAB, int(BAND_HZ / span.bin_hz))):
        first = max(part.start - 2, 0)  # bands overlap, so that no peak is cut in two
        bins = white[first : part.stop + 2]
        values = np.empty(2 * len(bins) - 1, np.float32)
        values[::2] = power(bins)
        np.multiply(power(bins[:-1] + factor * bins[1:]), 1 / noise_power, out=values[1::2])
        yield FilterOutput(first * span.bin_hz, span.bin_hz / 2, values)


def _correlation_of_bins(span: Span) -> complex:
    """The correlation of the noise in one bin with that in the next, from padding and gaps."""
    coverage = span.band(span.cells).coverage
    one_turn = np.exp(2j * np.pi * np.arange(len(coverage)) / len(coverage))
    return complex(coverage @ one_turn / coverage.sum())


def locked_powers(
    white: Spectrum,
    span: Span,
    reference: Reference,
    method: str,
    *,
    step: float | None = None,
    band: tuple[float, float] | None = None,
    accuracy: float = ACCURACY,
) -> Iterator[FilterOutput]:
    """The filter for M(t)^q, from `LOWEST_HZ` up to Nyquist, or within a `band` of q.

    The templates are q = n·`step`. By default that is half of the paper's step Δq. The `accuracy`
    of the exact filter is a share of the loudest line's amplitude.
    """
    step = step or 1 / (2 * span.duration * reference.mains)
    first = int(LOWEST_HZ / reference.mains / step) + 1
    last = round(span.rate / 2 / reference.mains / step)
    if band:
        first = max(first, math.ceil(band[0] / step))
        last = min(last, math.floor(band[1] / step) + 1)
    if last <= first:
        return iter(())
    margin = RATE / 2 + reference.swing * span.rate / 2
    templates = _Templates(range(first, last), step, margin, accuracy)
    if method == "exact":
        return _exact_filter(white, span, reference, templates)
    return _approximate_filter(white, span, reference, templates)


def _exact_filter(
    white: Spectrum, span: Span, reference: Reference, templates: _Templates
) -> Iterator[FilterOutput]:
    """|Σ x(t)·M(t)^−q|² for every q.

    Since M^−q = exp(−i·q·φ(t)), this is a Fourier transform with the supply's phase φ in place of
    time. The φ are unevenly spaced, so a non-uniform FFT does it, `count` templates at a time.
    """
    numbers, step, margin, accuracy = templates
    # A long record takes fewer hertz at a time, to bound the memory, but never under RATE hertz.
    bins = min(BAND_HZ * span.duration, max(SLAB, RATE * span.duration))
    count = 2 * int(bins + 1)
    width_hz = count * step * reference.mains + margin / 2
    band = span.band(fast_length(4 / 3 * width_hz / span.bin_hz))  # its edges fade out
    phase = reference.continued_phase(band.times)
    phase -= phase[band.size // 2]

    # Single precision is quicker, but its error grows with the number of templates.
    single = count * SINGLE_ROUNDING < accuracy
    real_type, complex_type = ("f4", "c8") if single else ("f8", "c16")
    options = {"nthreads": 1, "upsampfac": 1.25, "spread_sort": 0}  # the points are in order
    plan = finufft.Plan(1, (count,), 1, accuracy, -1, np.dtype(complex_type), **options)
    plan.setpts((step * phase).astype(real_type))

    middle_hz = sum(reference.range) / 2
    to_next_band = phasor(-step * count * phase)
    for part in slabs(len(numbers), count * max(2 * SLAB // count, 1)):
        middle_q = step * (np.array(numbers[part][::count]) + count // 2)
        bands = band.analytic_signals(white, middle_q * middle_hz)
        carrier = phasor(-middle_q[0] * phase) / band.size
        values = np.empty((len(middle_q), count), np.float32)
        for row, series in zip(values, bands, strict=True):
            row[:] = power(plan.execute(np.asarray(series * carrier, complex_type)))
            carrier *= to_next_band
        yield FilterOutput(step * numbers[part.start], step, values.ravel()[: len(numbers[part])])


def _approximate_filter(
    white: Spectrum, span: Span, reference: Reference, templates: _Templates
) -> Iterator[FilterOutput]:
    """The same with the paper's template: the spectrum of the nearest harmonic n, at ν·n/q.

    The paper prints that ratio as q/n, but only n/q puts the template at q·f₀.

    Rescaling a frequency shifts its logarithm. So on a logarithmic grid of frequencies, the filter
    for all q near one n is a single correlation.
    """
    numbers, step, margin, _ = templates
    mains = reference.mains
    band = span.wide(2 * margin)
    has_data = (band.times >= 0) & (band.times <= span.duration)
    first = numbers.start
    for n in range(max(round(first * step), 1), max(round(numbers[-1] * step), 1) + 1):
        q = step * np.arange(first, min(int((n + 0.5) / step) + 1, numbers.stop))
        if not len(q):
            continue
        first += len(q)
        centre = n * mains

        low = max(q[0] * mains - margin, LOWEST_HZ / 2)
        high = q[-1] * mains + margin
        log_step = 1 / (4 * span.duration * max(high, centre))  # four points a bin, or more
        hz = low * np.exp(np.arange(np.log(high / low) / log_step) * log_step)
        data = _spectrum_between_bins(span, white, hz) * hz * log_step  # dν = ν·d(log ν)

        reach = int(0.9 * margin / (centre * log_step))  # stays inside the data's band
        offsets = centre * np.exp(np.arange(-reach, reach + 1) * log_step) - centre
        harmonic = has_data * phasor(n * reference.on_grid(band) - band.tone(centre))
        template = _fourier_sum(harmonic, band.times[0], band.step, offsets) * band.step

        length = fft.next_fast_len(len(hz) + len(offsets))
        correlation = fft.ifft(fft.fft(data, length) * fft.fft(template, length).conj())
        # A template that is stretched by q/n has that much more energy, which is divided out.
        powers = power(np.roll(correlation, reach)[: len(hz)]) * centre / hz
        yield FilterOutput(q[0], step, np.interp(q, hz / mains, powers).astype(np.float32))


def _spectrum_between_bins(span: Span, spectrum: Spectrum, hz: np.ndarray) -> np.ndarray:
    """A spectrum at any frequencies of one band, with time counted from the first sample."""
    low = int(hz[0] / span.bin_hz)
    high = int(hz[-1] / span.bin_hz) + 1
    size = fft.next_fast_len(high - low)
    series = fft.ifft(spectrum[low:high], size)
    values = _fourier_sum(series, 0, 1 / (size * span.bin_hz), hz - low * span.bin_hz)
    return values * phasor(2 * np.pi * hz * span.lead / span.rate)


def _fourier_sum(series: np.ndarray, first: float, step: float, hz: np.ndarray) -> np.ndarray:
    """Σ series·exp(−2πi·hz·t) at any frequencies, for the times t = `first` + n·`step`."""
    angles = 2 * np.pi * step * hz
    sums = finufft.nufft1d2(angles, series.astype(complex), isign=-1, eps=ACCURACY, nthreads=1)
    return sums * phasor(-2 * np.pi * hz * (first + len(series) // 2 * step))

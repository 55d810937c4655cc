"""The matched filter over q, exact and approximate, and its false alarms (section V, A to C)."""

from dataclasses import dataclass

import finufft
import numpy as np
from scipy import fft, optimize, special

from ...errors import LinehuntError, number
from ..record.baseband import Baseband, Span, phasor
from ..record.floor import Floor
from ..supply.harmonics import Supply

CHANCE = 0.01  # of a false line in a stretch, at the default threshold
OVERSAMPLING = 2  # templates a Δq; a line between two of them loses a tenth of its SNR at most
LOWEST_HZ = 5.0  # below it a line's band would reach 0 Hz
SINGLE = 14000  # templates up to which single precision reaches that accuracy
BAND_WIDTH = 4  # baseband widths filtered at a time
ACCURACY = 1e-3  # of the non-uniform FFT, far below the noise in an SNR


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


def false_alarm(
    snr: np.ndarray | float, templates: float = 1, known_phase: bool = False
) -> np.ndarray:
    """The chance that noise exceeds `snr` in any of some independent templates.

    One template passes with the chance exp(−snr²/2), or the paper's ½·erfc(snr/√2) if the
    line's phase is known.
    """
    snr = np.asarray(snr, float)
    one = special.ndtr(-snr) if known_phase else np.exp(-(np.maximum(snr, 0) ** 2) / 2)
    return -np.expm1(special.xlog1py(number("templates", templates, above=0), -one))


def threshold_for(chance: float, templates: float = 1, known_phase: bool = False) -> float:
    """The SNR at which `false_alarm` equals `chance`."""
    if not 0 < number("chance", chance) < 1:
        raise LinehuntError(f"chance must lie between 0 and 1, not {chance:g}")
    one = -np.expm1(np.log1p(-chance) / number("templates", templates, above=0))
    return float(-special.ndtri(one) if known_phase else np.sqrt(-2 * np.log(one)))


def false_peaks(snr: float, templates: float) -> float:
    """The expected number of noise peaks above `snr`, by Rice's formula.

    A peak is refined between the templates, which gives noise a few times more chances.
    """
    return float(templates * np.sqrt(np.pi / 6) * snr * np.exp(-(snr**2) / 2))


def default_threshold(templates: float) -> float:
    return float(optimize.brentq(lambda snr: false_peaks(snr, templates) - CHANCE, 1, 20))


def vertex(left: np.ndarray, top: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The shift and height of the parabola through a maximum and its two neighbours."""
    left, top, right = left.astype(float), top.astype(float), right.astype(float)
    bend = np.where((top > left) & (top >= right), 2 * top - left - right, np.inf)
    shift = (right - left) / (2 * bend)
    return shift, top + shift * (right - left) / 4


def summits(values: np.ndarray, least: float) -> tuple[np.ndarray, np.ndarray]:
    """The fractional indices and the heights of the local maxima above `least`."""
    at = np.flatnonzero(values[1:-1] >= least) + 1
    at = at[(values[at] > values[at - 1]) & (values[at] >= values[at + 1])]
    shift, height = vertex(values[at - 1], values[at], values[at + 1])
    return at + shift, height


def loudest_within(places: np.ndarray, heights: np.ndarray, reach: float) -> np.ndarray:
    """Which of some sorted peaks have no higher one within `reach`."""
    loudest = np.ones(len(places), bool)
    for shift in range(1, len(places)):
        near = places[shift:] - places[:-shift] <= reach
        if not near.any():
            break
        rises = heights[shift:] > heights[:-shift]
        loudest[:-shift] &= ~(near & rises)
        loudest[shift:] &= ~(near & ~rises)
    return loudest


def matched_filter(
    band: Baseband, spectrum: np.ndarray, floor: Floor, supply: Supply, method: str
) -> Scan:
    """Filter a stretch for every q up to Nyquist."""
    span = band.span
    white = spectrum * floor.whitening(span.bin_hz, len(spectrum))
    white[: int(LOWEST_HZ / 2 / span.bin_hz)] = 0
    step = 1 / (span.duration * supply.mains)
    size = span.size // 2
    q = np.arange(OVERSAMPLING * size) * (step / OVERSAMPLING)
    match = (_exact if method == "exact" else _approximate)(band, white, supply, q)
    snr = match * np.float32(2 / (span.rate * np.sqrt(span.exposure)))
    first = int(np.searchsorted(q, LOWEST_HZ / supply.mains))
    return Scan(q[first:], snr[first:], step, size, supply.mains)


def _exact(band: Baseband, white: np.ndarray, supply: Supply, q: np.ndarray) -> np.ndarray:
    """|Σ x(t)·M(t)^−q| for every q: a Fourier transform with the supply's phase for time.

    It is taken band by band, so that each transform fits in the cache.
    """
    margin = 1 / band.step  # hertz: room for any line's wander
    count = 2 * int(BAND_WIDTH * margin / (2 * q[1] * supply.mains) + 1)
    wide = Baseband(band.span, count * q[1] * supply.mains + 1.1 * margin)
    phase = supply.phase(wide.times)
    phase -= phase[wide.size // 2]
    centres = q[1] * (np.arange(0, len(q), count) + count // 2)
    real, kind = ("float32", "complex64") if count < SINGLE else ("float64", "complex128")
    series = wide.cut(white, np.outer(centres, phase)).astype(kind, copy=False)
    angles = (q[1] * phase).astype(real)
    sums = np.abs(finufft.nufft1d1(angles, series, count, isign=-1, eps=ACCURACY, nthreads=1))
    sums *= wide.step * band.span.rate / 2
    return sums.ravel()[: len(q)].astype(np.float32, copy=False)


def _approximate(band: Baseband, white: np.ndarray, supply: Supply, q: np.ndarray) -> np.ndarray:
    """The same with the paper's template: the nearest harmonic's spectrum, at ν·n/q.

    Rescaling a frequency shifts its logarithm, so all q near one n are a single correlation.
    """
    span, match = band.span, np.zeros(len(q), np.float32)
    nearest = np.maximum(np.rint(q), 1) * (q >= LOWEST_HZ / supply.mains)
    margin = 0.5 / band.step
    for n in range(1, int(nearest[-1]) + 1):
        first, last = np.searchsorted(nearest, [n, n + 1])
        low = max(q[first] * supply.mains - margin, LOWEST_HZ / 2)
        high = q[last - 1] * supply.mains + margin
        log_step = 1 / (4 * span.duration * max(high, n * supply.mains))
        hz = low * np.exp(np.arange(np.log(high / low) / log_step) * log_step)
        data = _between_bins(span, white, hz) * hz * log_step

        centre, reach = n * supply.mains, int(0.9 * margin / (n * supply.mains * log_step))
        own_hz = centre * np.exp(np.arange(-reach, reach + 1) * log_step)
        harmonic = band.inside * phasor(n * supply.phase(band.times) - band.tone(centre))
        template = _transform(harmonic, band.times[0], band.step, own_hz - centre) * band.step

        length = fft.next_fast_len(len(hz) + len(own_hz))
        sums = fft.ifft(fft.fft(data, length) * fft.fft(template, length).conj())
        sums = np.abs(np.roll(sums, reach)[: len(hz)]) * np.sqrt(centre / hz)
        match[first:last] = np.interp(q[first:last], hz / supply.mains, sums)
    return match


def _between_bins(span: Span, spectrum: np.ndarray, hz: np.ndarray) -> np.ndarray:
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

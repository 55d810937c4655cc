"""The narrow band about a line, as a slow complex series.

A line fills a few hertz of a spectrum that is thousands of hertz wide. So its band is cut out of
the record's spectrum, transformed back to time, and multiplied by exp(−iθ), where θ is the line's
phase. What is left is its amplitude α(t) plus noise, at about twelve points a second. All
fitting is done on such a demodulated series. The paper's z_k(t) is one, before demodulation.

A `Baseband` is the grid of times on which such a series lies. Its spacing is one over the width
of the band that it holds, so throughout the code a variable named `band` is often this grid.
"""

import copy
import math
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..recording import BLOCK
from .spectrum import Spectrum

TAPER = 0.5  # seconds at each edge and gap; noise 80 dB louder then does not leak 20 Hz
PAD = 2.0  # seconds of zeros at each end, in which a line's model can fade out
RATE = 12.0  # baseband samples a second: room for a line, its wander and its neighbours
EDGE = 1 / 8  # of a band, over which it fades out; a loud line cut in two would ring through it
HAS_DATA = 0.25  # of the full coverage; a point with less lies in a gap, or well into a taper
LINE_HZ = 0.3  # half-width in which a line's power is counted; a 4 s spectrum resolves no less


class Dip(NamedTuple):
    """Seconds from `start` to `end` that count with less `weight`. With 0 they do not count."""

    start: float
    end: float
    weight: float


def phasor(phase: np.ndarray) -> np.ndarray:
    """exp(i·phase) in single precision, however large the phase."""
    turns = phase * (0.5 / np.pi)
    turns -= np.rint(turns)
    angle = np.multiply(turns, 2 * np.pi, dtype=np.float32)
    result = np.empty(angle.shape, np.complex64)
    np.cos(angle, out=result.real)
    np.sin(angle, out=result.imag)
    return result


def power(values: np.ndarray) -> np.ndarray:
    """The squared modulus."""
    return (values * values.conjugate()).real


def fast_length(least: float) -> int:
    """An even length, `least` or more, whose Fourier transform is quick."""
    return 2 * fft.next_fast_len(max(math.ceil(least / 2), 1), real=True)


class Span:
    """The timing of one Fourier transform: how it is padded, and how much each moment counts.

    Times are seconds from the first sample. The weight is 1, except that it falls smoothly over
    `ramp` seconds to each of the `dips`, and to 0 at both ends.

    Attributes
    ----------
    size, rate, duration
        The number of samples, the samples a second, and the seconds that they last.
    lead, length : int
        The zeros before the first sample, and the padded length.
    cell, cells : int
        The padded length is `cells` × `cell` samples. A baseband has a whole number of points in
        a cell, so the basebands of a record and of its parts share their points in time.
    bin_hz : float
        The spacing of the spectrum's bins.
    """

    def __init__(self, size: int, rate: float, dips: Sequence[Dip] = (), ramp: float = TAPER):
        self.size = size
        self.rate = rate
        self.ramp = ramp
        self.duration = size / rate
        self.dips = (Dip(-np.inf, 0.0, 0.0), *dips, Dip(self.duration, np.inf, 0.0))
        # These are the lengths of a cell for which a Fourier transform is quick.
        quick_cells = [n * 2**i for n in (1, 3, 5) for i in range(int(rate).bit_length())]
        self.cell = max((cell for cell in quick_cells if cell <= rate / RATE), default=1)
        self.lead = self.cell * math.ceil(PAD * rate / self.cell)
        self.cells = fast_length((size + 2 * self.lead) / self.cell)
        self.length = self.cells * self.cell
        self.bin_hz = rate / self.length
        self._bands: dict[int, Baseband] = {}

    def band(self, size: int) -> "Baseband":
        """The baseband of `size` points in time, which holds a band of as many bins."""
        if size not in self._bands:
            self._bands[size] = Baseband(self, size)
        return self._bands[size]

    def wide(self, sweep: float = 0.0) -> "Baseband":
        """A baseband with room for a line that sweeps so many hertz, and for its surroundings."""
        clear_of_the_edges = (sweep + 2 * LINE_HZ) / (1 - 2 * EDGE)
        hz = max(sweep + RATE / 2, clear_of_the_edges)
        return self.band(self.cells * math.ceil(hz / (self.cells * self.bin_hz)))

    def slow(self, rate: float) -> "Baseband":
        """A baseband of at least `rate` points a second."""
        return self.band(fast_length(rate / self.bin_hz))

    def folded(self, hz: np.ndarray | float) -> np.ndarray:
        """Where the samples show a frequency that may lie beyond Nyquist."""
        return np.abs(hz - np.rint(hz / self.rate) * self.rate)

    def weigh(self, values: np.ndarray, first: float, step: float, gaps_only: bool = False) -> None:
        """Multiply a series by the weight, in place. It has a point at `first` + n·`step`."""
        for start, end, weight in self.dips:
            if (gaps_only and weight > 0) or end <= first - self.ramp:
                continue
            edges = (np.array([start - self.ramp, start, end, end + self.ramp]) - first) / step
            falls, low, rises, high = np.clip(np.ceil(edges), 0, len(values)).astype(int)
            if falls == high:
                continue
            values[low:rises] = weight * values[low:rises] if weight else 0
            for begin, stop, edge in ((falls, low, start), (rises, high, end)):
                # This ramp has no corner in its slope either, so it leaks less than a cosine.
                x = np.abs(first + step * np.arange(begin, stop) - edge) / self.ramp
                ramp = x - np.sin(2 * np.pi * x) / (2 * np.pi)
                values[begin:stop] *= weight + (1 - weight) * ramp

    @property
    def blocks(self) -> int:
        """The paper's blocks in the span. As an n_b, so many give a constant amplitude."""
        return math.ceil(self.duration / BLOCK - 1e-9)

    @cached_property
    def duty(self) -> float:
        """The share of the padded length that holds data, and of the bins that are independent."""
        return max(float(self.band(self.cells).coverage.mean()), 1e-9)


class _Part(NamedTuple):
    """Some consecutive bins of a band, and where they lie in each of three arrays."""

    in_baseband: slice  # the transform of the baseband's series
    in_band: slice  # the band, counted from its lowest frequency
    in_spectrum: slice  # the record's one-sided spectrum
    mirrored: bool  # beyond 0 Hz or Nyquist, the bins are conjugated and run backwards


class Baseband:
    """A coarse grid of times over a span and its padding.

    `demodulate` turns the line A·cos(θ + ψ) into the series weight·A·exp(iψ) on this grid.
    `add_to` does the reverse.

    The grid is far too coarse for the line's oscillation, and need not resolve it. Bin k of the
    spectrum is put in place k modulo `size`. The inverse transform then gives the analytic signal
    exactly at the grid's times, with its whole phase θ, which can be taken off point by point.

    Attributes
    ----------
    times, step
        The grid, in seconds from the first sample.
    offsets : ndarray
        The frequency of each bin of a series' transform, in hertz from the line.
    weight : ndarray
        What a line's amplitude is multiplied by at each point.
    coverage : ndarray
        1 where there are data, 0 in gaps and padding, and between the two on a taper. It is also
        the variance of the noise relative to its usual value, since a noisy span has been
        weighted down to the usual noise.
    """

    weight: np.ndarray
    coverage: np.ndarray

    def __init__(self, span: Span, size: int) -> None:
        self.span = span
        self.size = size
        self.step = 1 / (span.bin_hz * size)
        self.times = np.arange(size) * self.step - span.lead / span.rate
        self.offsets = fft.fftfreq(size, self.step)
        if size < span.cells:
            # This grid is too coarse for the tapers, so they are filtered just as the data are.
            fine = span.band(span.cells)
            both = np.array([fine.weight, fine.coverage])
            self.weight, self.coverage = fine.downsample(both, self).real.copy()
        else:
            self.weight, self.coverage = np.ones((2, size), np.float32)
            span.weigh(self.weight, self.times[0], self.step)
            span.weigh(self.coverage, self.times[0], self.step, gaps_only=True)
            self.coverage **= 2

    @cached_property
    def usable(self) -> np.ndarray:
        """Which points hold data."""
        return (
            (self.coverage > 0.01) & (self.times > -self.step) & (self.times < self.span.duration)
        )

    def weighted(self, weight: np.ndarray) -> "Baseband":
        """This grid, for a series that has been multiplied by a further `weight`."""
        band = copy.copy(self)
        band.weight = self.weight * weight
        return band

    @property
    def reweighted(self) -> bool:
        """Whether this grid has a further weight of its own, from `weighted`."""
        return self is not self.span.band(self.size)

    def slow(self, rate: float) -> "Baseband":
        """A coarser grid with the same weight."""
        slow = self.span.slow(rate)
        if self.reweighted:
            slow = copy.copy(slow)
            slow.weight = self.downsample(self.weight, slow).real
        return slow

    def tone(self, hz: np.ndarray | float) -> np.ndarray:
        """The phase of a steady tone on this grid, or a row for each of several."""
        return np.multiply.outer(2 * np.pi * hz, self.times)

    def demodulate(self, spectrum: Spectrum, hz: float, phase: np.ndarray) -> np.ndarray:
        """The band about `hz` as a series in time, multiplied by exp(−i·phase)."""
        return self.analytic_signals(spectrum, [hz])[0] * phasor(-phase)

    def analytic_signals(self, spectrum: Spectrum, centres: Sequence[float]) -> np.ndarray:
        """The band about each of some frequencies as a series in time: the paper's z_k(t)."""
        rows = np.empty((len(centres), self.size), np.complex64)
        fade = _edge_fade(self.size)
        for row, hz in zip(rows, centres, strict=True):
            for part in self._parts(hz):
                bins = spectrum[part.in_spectrum]
                if part.mirrored:
                    bins = bins[::-1].conj()
                np.multiply(bins, fade[part.in_band], out=row[part.in_baseband])
        return fft.ifft(rows, norm="forward", overwrite_x=True)

    def add_to(self, spectrum: Spectrum, hz: float, phase: np.ndarray, series: np.ndarray) -> None:
        """Add the line Re(series·exp(i·phase)), which lies about `hz`, to a spectrum in place."""
        row = fft.fft(phasor(phase) * series, norm="forward", overwrite_x=True)
        for part in self._parts(hz):
            bins = row[part.in_baseband]
            if part.in_spectrum.start == 0 or part.in_spectrum.stop > self.span.length // 2:
                bins[0] = 2 * bins[0].real  # 0 Hz and Nyquist are their own images
            if part.mirrored:
                bins = bins[::-1].conj()
            spectrum[part.in_spectrum] += bins

    def downsample(self, series: np.ndarray, slow: "Baseband") -> np.ndarray:
        """Demodulated series on a slower grid, without the frequencies that it cannot hold."""
        half = slow.size // 2
        bins = fft.fft(series, norm="forward")
        bins = np.concatenate([bins[..., :half], bins[..., -half:]], axis=-1)
        return fft.ifft(bins * _edge_fade(slow.size, half), norm="forward")

    def periodogram(self, series: np.ndarray, padding: int = 1) -> np.ndarray:
        """The power in each bin about a line, on the scale of the record's spectrum."""
        return power(fft.fft(series, padding * self.size)) * self.size**-2

    def mean(self, series: np.ndarray) -> np.ndarray:
        """Each series' constant amplitude: its sum over the weight's. The last axis is kept."""
        return series.sum(axis=-1, keepdims=True) / self.weight.sum()

    def _parts(self, hz: float) -> Iterator[_Part]:
        """The band about `hz`, split wherever it wraps round this grid or meets 0 Hz or Nyquist."""
        lowest = round(hz / self.span.bin_hz) - self.size // 2
        nyquist = self.span.length // 2
        done = 0
        while done < self.size:
            zone, within = divmod(lowest + done, nyquist)
            alias = (lowest + done) % self.size
            count = min(nyquist - within, self.size - done, self.size - alias)
            mirrored = zone % 2 == 1
            first = nyquist - within - count + 1 if mirrored else within
            yield _Part(
                slice(alias, alias + count),
                slice(done, done + count),
                slice(first, first + count),
                mirrored,
            )
            done += count


@lru_cache(32)
def _edge_fade(size: int, shift: int = 0) -> np.ndarray:
    """A gain for each bin of a band: 1 in the middle, and falling smoothly to 0 at both edges."""
    inward = np.minimum(np.arange(size), size - np.arange(size)) / (EDGE * size)
    return np.roll(np.sin(np.pi / 2 * np.minimum(inward, 1)) ** 2, shift).astype(np.float32)

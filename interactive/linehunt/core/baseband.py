"""A line's narrow band, cut out of a spectrum as a slow complex series, and put back."""

import copy
import math
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

import numpy as np
from scipy import fft

from .spectrum import Spectrum

TAPER = 0.5  # seconds at each edge and gap; keeps an 80 dB wall from leaking 20 Hz up
PAD = 2.0  # seconds of zeros at each end, in which a line's model can fade out
RATE = 12.0  # baseband samples a second: room for a line, its wander and its neighbours
EDGE = 1 / 8  # of a band, over which it fades out; a loud line cut in two would ring through it

Dip = tuple[float, float, float]  # start and end in seconds, and the weight between them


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
    """An even length whose transform is quick."""
    return 2 * fft.next_fast_len(max(math.ceil(least / 2), 1), real=True)


class Span:
    """The timing of one transform: how it is padded, and how much each moment counts.

    Times are seconds from the first sample. The weight falls smoothly, over `ramp` seconds,
    to each of the `dips` and to 0 at both ends. The padded length is `cells` × `cell` samples,
    so that the basebands of a record and of its parts can share their points in time.
    """

    def __init__(self, size: int, rate: float, dips: Sequence[Dip] = (), ramp: float = TAPER):
        self.size, self.rate, self.ramp, self.duration = size, rate, ramp, size / rate
        self.dips = ((-np.inf, 0.0, 0.0), *dips, (self.duration, np.inf, 0.0))
        cells = [n << shift for n in (1, 3, 5) for shift in range(int(rate).bit_length())]
        self.cell = max((cell for cell in cells if cell <= rate / RATE), default=1)
        self.lead = self.cell * math.ceil(PAD * rate / self.cell)
        self.cells = fast_length((size + 2 * self.lead) / self.cell)
        self.length = self.cells * self.cell
        self.bin_hz = rate / self.length
        self._bands: dict[int, Baseband] = {}

    def band(self, size: int) -> "Baseband":
        """The baseband of so many points, and as many bins."""
        if size not in self._bands:
            self._bands[size] = Baseband(self, size)
        return self._bands[size]

    def wide(self, sweep: float = 0.0) -> "Baseband":
        """A baseband with room for a line that sweeps so many hertz, and for its surroundings."""
        return self.band(self.cells * math.ceil((sweep + RATE / 2) / (self.cells * self.bin_hz)))

    def slow(self, rate: float) -> "Baseband":
        return self.band(fast_length(rate / self.bin_hz))

    def folded(self, hz: np.ndarray | float) -> np.ndarray:
        """Where the samples show a frequency that may lie beyond Nyquist."""
        return np.abs(hz - np.rint(hz / self.rate) * self.rate)

    def weigh(self, values: np.ndarray, first: float, step: float, gates: bool = False) -> None:
        """Multiply `values`, from time `first` on, by the weight in place; or by its `gates`."""
        for start, end, depth in self.dips:
            if (gates and depth) or not first - self.ramp < end:
                continue
            edges = (np.array([start - self.ramp, start, end, end + self.ramp]) - first) / step
            a, b, c, d = np.clip(np.ceil(edges), 0, len(values)).astype(int)
            values[b:c] = depth * values[b:c] if depth else 0
            for low, high, edge in ((a, b, start), (c, d, end)) if a < d else ():
                x = np.abs(first + step * np.arange(low, high) - edge) / self.ramp
                values[low:high] *= depth + (1 - depth) * (x - np.sin(2 * np.pi * x) / (2 * np.pi))

    @cached_property
    def duty(self) -> float:
        """The share of the padded length that holds data, and of the bins that are independent."""
        return max(float(self.band(self.cells).noise.mean()), 1e-9)


class Baseband:
    """A coarse time grid over a span and its padding.

    A line is named by its phase θ on the grid. `cut` turns A·cos(θ + ψ) into weight·A·exp(iψ),
    in noise whose variance goes as `noise`. `paste` turns a series back into a spectrum.
    """

    weight: np.ndarray
    noise: np.ndarray

    def __init__(self, span: Span, size: int) -> None:
        self.span, self.size, self.step = span, size, 1 / (span.bin_hz * size)
        self.times = np.arange(size) * self.step - span.lead / span.rate
        self.offsets = fft.fftfreq(size, self.step)
        if size < span.cells:  # too coarse for the tapers: it sees them as it sees the data
            fine = span.band(span.cells)
            both = np.array([fine.weight, fine.noise])
            self.weight, self.noise = fine.downsample(both, self).real.copy()
        else:
            self.weight, self.noise = np.ones((2, size), np.float32)
            span.weigh(self.weight, self.times[0], self.step)
            span.weigh(self.noise, self.times[0], self.step, gates=True)
            self.noise **= 2

    @cached_property
    def usable(self) -> np.ndarray:
        """Which points hold data."""
        return (self.noise > 0.01) & (self.times > -self.step) & (self.times < self.span.duration)

    def weighted(self, weight: np.ndarray) -> "Baseband":
        """This grid for a series that was multiplied by `weight` to even out its noise."""
        band = copy.copy(self)
        band.weight = self.weight * weight
        return band

    def slow(self, rate: float) -> "Baseband":
        """A coarser grid with the same weight."""
        slow = self.span.slow(rate)
        if self is not self.span.band(self.size):
            slow = copy.copy(slow)
            slow.weight = self.downsample(self.weight, slow).real
        return slow

    def tone(self, hz: np.ndarray | float) -> np.ndarray:
        """The phases of steady tones."""
        return np.multiply.outer(2 * np.pi * hz, self.times)

    def demodulate(self, spectrum: Spectrum, hz: float, phase: np.ndarray) -> np.ndarray:
        """The band about `hz`, demodulated by `phase`."""
        return self.analytic_signals(spectrum, [hz])[0] * phasor(-phase)

    def analytic_signals(self, spectrum: Spectrum, centres: Sequence[float]) -> np.ndarray:
        """The analytic signal of the band about each of some frequencies, a row each."""
        rows, fade = np.empty((len(centres), self.size), np.complex64), _fade(self.size)
        for row, hz in zip(rows, centres, strict=True):
            for alias, part, place, mirrored in self._places(hz):
                bins = spectrum[place]
                np.multiply(bins[::-1].conj() if mirrored else bins, fade[part], out=row[alias])
        return fft.ifft(rows, norm="forward", overwrite_x=True)

    def add_to(self, spectrum: Spectrum, hz: float, phase: np.ndarray, series: np.ndarray) -> None:
        """Add the line Re(series·exp(i·phase)) to `spectrum`, in place."""
        row = fft.fft(phasor(phase) * series, norm="forward", overwrite_x=True)
        for alias, _, place, mirrored in self._places(hz):
            bins = row[alias]
            if place.start == 0 or place.stop > self.span.length // 2:
                bins[0] = 2 * bins[0].real  # 0 Hz and Nyquist are their own images
            spectrum[place] += bins[::-1].conj() if mirrored else bins

    def downsample(self, series: np.ndarray, slow: "Baseband") -> np.ndarray:
        """Demodulated series on a slower grid."""
        bins, half = fft.fft(series, norm="forward"), slow.size // 2
        bins = np.concatenate([bins[..., :half], bins[..., -half:]], axis=-1)
        return fft.ifft(bins * _fade(slow.size, half), norm="forward")

    def periodogram(self, series: np.ndarray, padding: int = 1) -> np.ndarray:
        """The power in each bin about a line, as in the spectrum that it was cut from."""
        return power(fft.fft(series, padding * self.size)) * self.size**-2

    def mean(self, series: np.ndarray) -> np.ndarray:
        """The constant amplitude that best fits each series, keeping the last axis."""
        return series.sum(axis=-1, keepdims=True) / self.weight.sum()

    def _places(self, hz: float) -> Iterator[tuple[slice, slice, slice, bool]]:
        """The parts of the band about `hz`, and whether each is mirrored.

        Each has a place among this grid's aliases, in the band, and in a one-sided spectrum.
        """
        lowest, half, done = round(hz / self.span.bin_hz) - self.size // 2, self.span.length // 2, 0
        while done < self.size:
            (zone, at), alias = divmod(lowest + done, half), (lowest + done) % self.size
            n = min(half - at, self.size - done, self.size - alias)
            first = half - at - n + 1 if zone % 2 else at
            yield (
                slice(alias, alias + n),
                slice(done, done + n),
                slice(first, first + n),
                zone % 2 > 0,
            )
            done += n


@lru_cache(32)
def _fade(size: int, shift: int = 0) -> np.ndarray:
    inward = np.minimum(np.arange(size), size - np.arange(size)) / (EDGE * size)
    return np.roll(np.sin(np.pi / 2 * np.minimum(inward, 1)) ** 2, shift).astype(np.float32)


LINE_HZ = 0.3  # half-width in which a line's power is counted; a 4 s spectrum resolves no less

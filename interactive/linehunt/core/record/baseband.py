"""One transform of a stretch, from which each line's narrow band is cut and put back."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
from scipy import fft, special

from .floor import Floor, noise_floor
from .gaps import filled
from .recording import BLOCK
from .window import Window

TAPER = 0.5  # seconds at each edge and gap; keeps an 80 dB wall from leaking 20 Hz up
PAD = 2.0  # seconds of zeros at each end, in which a line's model can fade out
RATE = 12.0  # baseband samples a second: room for a line, its wander and its neighbours
EDGE_HZ = 1.5  # over which a band fades out; a loud line cut in two would ring through it
SLOW_RATE = 4.0  # enough once a line's wander has been taken out


def phasor(phase: np.ndarray) -> np.ndarray:
    """exp(i·phase) in single precision, however large the phase."""
    turns = phase * (0.5 / np.pi)
    turns -= np.rint(turns)
    angle = turns.astype(np.float32)
    angle *= np.float32(2 * np.pi)
    result = np.empty(angle.shape, np.complex64)
    result.real, result.imag = np.cos(angle), np.sin(angle)
    return result


def power(values: np.ndarray) -> np.ndarray:
    """The squared modulus."""
    return values.real**2 + values.imag**2


_frequencies = lru_cache(16)(fft.fftfreq)


def _fast_length(least: int) -> int:
    """An even length with many factors of two, whose transform is quickest."""
    twos = 2 ** max(least.bit_length() - 7, 1)
    return twos * fft.next_fast_len(-(-least // twos), real=True)


class Span:
    """The timing of a stretch: how it is padded, and how much each moment counts.

    Times are seconds from the stretch's first sample. `masked` spans count for nothing.
    """

    def __init__(self, size: int, rate: float, masked: Sequence[tuple[float, float]] = ()) -> None:
        self.size, self.rate, self.masked = size, rate, tuple(masked)
        self.duration = size / rate
        self.lead = round(PAD * rate)
        self.length = _fast_length(size + 2 * self.lead)
        self.bin_hz = rate / self.length
        self.blocks = math.ceil(self.duration / BLOCK - 1e-9)

    def folded(self, hz: np.ndarray) -> np.ndarray:
        """Where the samples show a frequency that may lie beyond Nyquist."""
        return np.abs(hz - np.rint(hz / self.rate) * self.rate)

    def weight(self, times: np.ndarray) -> np.ndarray:
        """1 in good data, falling smoothly to 0 at the ends and at masked spans."""
        weight = np.ones(len(times))
        self.taper(weight, times[0], times[1] - times[0])
        return weight

    def taper(self, values: np.ndarray, first: float, step: float) -> None:
        """Multiply `values`, which start at time `first`, by the weight, in place."""
        ramp = min(TAPER, self.duration / 8)
        for start, end in ((-np.inf, 0), *self.masked, (self.duration, np.inf)):
            edges = np.ceil((np.array([start - ramp, start, end, end + ramp]) - first) / step)
            a, b, c, d = np.clip(edges, 0, len(values)).astype(int)
            values[b:c] = 0
            for low, high, edge in ((a, b, start), (c, d, end)):
                x = np.abs(first + step * np.arange(low, high) - edge) / ramp
                values[low:high] *= x - np.sin(2 * np.pi * x) / (2 * np.pi)

    def spectrum(self, samples: np.ndarray) -> tuple[np.ndarray, float]:
        """The transform of the weighted samples, and the unit in which it is given.

        The unit makes the largest bin about as large as a tone of amplitude 1 would,
        so that single precision serves at any scale.
        """
        padded = np.zeros(self.length)
        data = padded[self.lead : self.lead + self.size]
        data[:] = filled(samples)
        data -= np.median(data[:: max(self.size // 1000, 1)])  # an offset would leak at the tapers
        self.taper(data, 0, 1 / self.rate)
        spectrum = fft.rfft(padded)
        unit = 2 * float(np.ptp(spectrum.view(float))) / self.size or 1.0
        spectrum *= 1 / unit
        return spectrum.astype(np.complex64), unit

    def samples(self, spectrum: np.ndarray) -> np.ndarray:
        """The time series of a spectrum, without the padding."""
        return fft.irfft(spectrum, self.length)[self.lead : self.lead + self.size]

    @cached_property
    def exposure(self) -> float:
        """The integral of the squared weight, in seconds."""
        band = Baseband(self)
        return float(np.sum(band.weight**2) * band.step)

    def periodogram(self, spectrum: np.ndarray) -> np.ndarray:
        """The one-sided power spectral density in each bin."""
        return power(spectrum) * np.float32(2 / (self.rate**2 * self.exposure))

    def floor(self, spectrum: np.ndarray) -> Floor:
        return noise_floor(self.periodogram(spectrum), self.bin_hz)


class Baseband:
    """A coarse time grid over a stretch and its padding, on which lines are fitted.

    A line is named by its phase θ on the grid. `cut` turns A·cos(θ + ψ) into
    weight·A·exp(iψ), and `paste` turns an amplitude back into a spectrum.
    """

    def __init__(self, span: Span, rate: float = RATE) -> None:
        self.span = span
        self.size = _fast_length(int(rate / span.bin_hz))
        self.step = 1 / (span.bin_hz * self.size)
        self.times = np.arange(self.size) * self.step - span.lead / span.rate
        self.weight = span.weight(self.times).astype(np.float32)
        self.inside = (self.times >= 0) & (self.times <= span.duration)
        self._windows: dict[int | tuple[int, ...], Window] = {}
        self._others: dict[float, Baseband] = {}

    def window(self, n_b: int | tuple[int, ...]) -> Window:
        """The window for one n_b or for several. As many blocks as the stretch has: constant."""
        if (window := self._windows.get(n_b)) is None:
            blocks = np.where(np.array(n_b) >= self.span.blocks, np.inf, n_b)
            window = self._windows[n_b] = Window.of(self.weight, self.step, blocks)
        return window

    def forget(self) -> None:
        self._windows.clear()

    def at(self, rate: float) -> "Baseband":
        """Another grid over the same stretch."""
        if rate not in self._others:
            self._others[rate] = Baseband(self.span, rate)
        return self._others[rate]

    @property
    def slow(self) -> "Baseband":
        return self.at(SLOW_RATE)

    @cached_property
    def fade(self) -> np.ndarray:
        """1 over the data, 0 at the far ends of the padding, with no sharp corner between."""
        beyond = np.maximum(-self.times, self.times - self.span.duration)
        return special.ndtr(4.5 - 9 * beyond / PAD).astype(np.float32)

    def frequency(self, phases: np.ndarray) -> np.ndarray:
        """The middle of the band that each phase sweeps, in hertz."""
        low, high = self.swept(phases)
        return (low + high) / 2

    def swept(self, phases: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The lowest and highest frequency of each phase."""
        every = max(round(0.5 / self.step), 1)
        first, last = np.flatnonzero(self.inside)[[0, -1]]
        hz = np.diff(phases[..., first : last + 1 : every]) / (2 * np.pi * every * self.step)
        return hz.min(axis=-1), hz.max(axis=-1)

    def tone(self, hz: np.ndarray | float) -> np.ndarray:
        """The phases of steady tones."""
        return 2 * np.pi * np.multiply.outer(hz, self.times)

    def cut(self, spectrum: np.ndarray, phases: np.ndarray) -> np.ndarray:
        """The band about each row of `phases`, demodulated by it."""
        lowest, carriers = self._carriers(phases)
        bands = np.empty(phases.shape, np.complex64)
        for band, low in zip(bands, lowest, strict=True):
            if low > 0 and low + self.size < len(spectrum):
                band[:] = spectrum[low : low + self.size]
            else:
                bins, mirrored = self._folded(low)
                band[:] = np.where(mirrored, spectrum[bins].conj(), spectrum[bins])
        edge = np.sin(np.linspace(0, np.pi / 2, round(EDGE_HZ / self.span.bin_hz))) ** 2
        bands[:, : len(edge)] *= edge
        bands[:, -len(edge) :] *= edge[::-1]
        bands = fft.ifft(bands, norm="forward", overwrite_x=True)
        bands *= np.conj(carriers, out=carriers)
        bands *= np.float32(2 / self.span.length)
        return bands

    def paste(self, spectrum: np.ndarray, phases: np.ndarray, amplitudes: np.ndarray) -> None:
        """Add the lines Re(amplitude·exp(i·phase)) to `spectrum`, in place."""
        lowest, carriers = self._carriers(phases)
        carriers *= amplitudes
        bands = fft.fft(carriers, norm="forward") * np.float32(self.span.length / 2)
        for band, low in zip(bands, lowest, strict=True):
            if low > 0 and low + self.size < len(spectrum):
                spectrum[low : low + self.size] += band
            else:
                bins, mirrored = self._folded(low)
                own_image = (bins == 0) | (bins == len(spectrum) - 1)
                band = np.where(own_image, 2 * band.real, band)
                np.add.at(spectrum, bins, np.where(mirrored, band.conj(), band))

    def slowed(self, series: np.ndarray, slow: "Baseband") -> np.ndarray:
        """Demodulated series on a slower grid."""
        bins, half = fft.fft(series, norm="forward"), slow.size // 2
        kept = np.concatenate([bins[..., : slow.size - half], bins[..., -half:]], axis=-1)
        return fft.ifft(kept, norm="forward")

    def periodogram(self, series: np.ndarray, padding: int = 1) -> np.ndarray:
        """The PSD of the data about a line, from its demodulated series, in FFT order."""
        scale = np.float32(self.step**2 / (2 * self.span.exposure))
        return power(fft.fft(series, padding * self.size)) * scale

    def offsets(self, padding: int = 1) -> np.ndarray:
        """The distance from the line of each bin of `periodogram`, in hertz."""
        return _frequencies(padding * self.size, self.step)

    def mean(self, series: np.ndarray) -> np.ndarray:
        """The constant amplitude that best fits each series, keeping the last axis."""
        return series.sum(axis=-1, keepdims=True) / self.weight.sum()

    def _carriers(self, phases: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        lowest = np.rint(self.frequency(phases) / self.span.bin_hz).astype(int) - self.size // 2
        shift = np.multiply.outer(2 * np.pi / self.size * lowest, np.arange(self.size))
        return lowest, phasor(np.subtract(phases, shift, out=shift))

    def _folded(self, low: int) -> tuple[np.ndarray, np.ndarray]:
        """Where a band that crosses 0 Hz or Nyquist lies in a one-sided spectrum."""
        bins = (low + np.arange(self.size)) % self.span.length
        mirrored = bins > self.span.length // 2
        return np.where(mirrored, self.span.length - bins, bins), mirrored

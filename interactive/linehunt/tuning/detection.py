"""A signal's matched-filter SNR against the noise, and against the lines that remain in it."""

from collections.abc import Iterable

import numpy as np
from scipy import ndimage

from ..core.baseband import LINE_HZ, power
from ..core.record import spectrum_of
from ..hunting.detections import Detections
from ..hunting.line import Line

AVERAGED = 33  # bins of a periodogram that give the noise to a sixth, and still show a line


class Filter:
    """The matched filter for one signal in one record. Gaps and edges count as in a cleaning.

    It weighs each frequency by the noise found there, lines included. That is never taken to be
    under the floor, so a hole dug in the noise earns nothing.
    """

    def __init__(self, detections: Detections, signal: np.ndarray) -> None:
        self.record = detections.record
        self.hz = np.arange(len(self.record.spectrum)) * self.record.span.bin_hz
        self.gain = np.sqrt(1 / detections.floor(self.hz)).astype(np.float32)
        self.template = self.whitened(signal)

    def whitened(self, samples: np.ndarray, offset: float = 0.0) -> np.ndarray:
        """A spectrum in which the floor has a power of 1 in each bin."""
        record = self.record
        return spectrum_of(samples, record.span, offset, record.quality.unit)[:] * self.gain

    def background(self, samples: np.ndarray) -> np.ndarray:
        """The power in each bin of data without the signal."""
        return power(self.whitened(samples, self.record.quality.offset))

    @property
    def ideal(self) -> float:
        """The SNR of the whole signal against the floor alone."""
        return float(np.sqrt(2 * self.record.span.duty * power(self.template).sum(dtype=float)))

    def snr(
        self, seen: np.ndarray, background: np.ndarray, edges: Iterable[float] = ()
    ) -> np.ndarray:
        """The SNR of what is `seen` of the signal, in the bands between some frequencies."""
        noise = np.maximum(ndimage.uniform_filter1d(background, AVERAGED, output=float), 1)
        starts = np.searchsorted(self.hz[:-1], [0, *edges])
        output = np.add.reduceat((seen * self.template.conj()).real / noise, starts)
        variance = np.add.reduceat(power(self.template) / noise, starts)
        return np.maximum(output, 0) * np.sqrt(2 * self.record.span.duty / (variance + 1e-300))

    def notched(self, lines: Iterable[Line]) -> tuple[float, float]:
        """The share kept and the SNR, if ideal notches took these lines and their skirts."""
        passed = np.ones(len(self.hz), np.float32)
        for line in lines:
            margin = max(LINE_HZ, line.width)
            passed[slice(*self.hz.searchsorted(np.add(line.band, [-margin, margin])))] = 0
        energy = power(self.template / self.gain).astype(float)
        background = power(self.record.spectrum[:] * self.gain * passed)
        snr = self.snr(self.template * passed, background)
        return float(energy @ passed / (energy.sum() or 1)), float(snr[0])

"""A signal's matched-filter SNR against the noise, and against the lines that remain in it.

`injection` measures each cleaning with this, and `campaigns` the notches that they are compared to.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy import ndimage

from ..core.baseband import LINE_HZ, power
from ..core.record import spectrum_of
from ..hunting.detections import Detections
from ..hunting.line import Line

AVERAGED = 33  # bins of a periodogram that give the noise to a sixth, and still show a line


class SignalFilter:
    """The matched filter for one signal in one record. Gaps and edges count as in a cleaning.

    It weighs each frequency by the noise that is found there, lines included. That noise is
    clipped at the floor, so a cleaning that subtracts too much cannot raise the SNR.
    """

    def __init__(self, detections: Detections, signal: np.ndarray) -> None:
        self._record = detections.record
        self._hz = np.arange(len(self._record.spectrum)) * self._record.span.bin_hz
        self._whitening = np.sqrt(1 / detections.floor(self._hz)).astype(np.float32)
        # The template is kept at the data's scale, so that any signal fits into single precision.
        self._peak = float(np.abs(signal).max())
        self._template = self._whitened(signal, 0.0, self._peak)

    @property
    def ideal_snr(self) -> float:
        """The SNR of the whole signal against the floor alone."""
        return float(self._scale * np.sqrt(power(self._template).sum(dtype=float)))

    def snr(self, passed: np.ndarray, rest: np.ndarray, edges: Sequence[float] = ()) -> np.ndarray:
        """The SNR in cleaned data that hold what `passed` of the signal, and the `rest`.

        There is one value for each band between the frequencies `edges`, from 0 Hz to Nyquist.
        """
        quality = self._record.quality
        background = self._whitened(rest, quality.offset, quality.unit)
        return self._snr(self._whitened(passed, 0.0, self._peak), background, edges)

    def notched(self, lines: Iterable[Line]) -> tuple[float, float]:
        """The share kept and the SNR, if ideal notches took these lines and their skirts."""
        gain = np.ones(len(self._hz), np.float32)
        for line in lines:
            margin = max(LINE_HZ, line.width)
            first, last = self._hz.searchsorted([line.band[0] - margin, line.band[1] + margin])
            gain[first:last] = 0
        energy = power(self._template / self._whitening).astype(float)
        kept = energy @ gain / (energy.sum() or 1)
        background = self._record.spectrum[:] * self._whitening * gain
        (snr,) = self._snr(self._template * gain, background, ())
        return float(kept), float(snr)

    @property
    def _scale(self) -> float:
        """The SNR of a template that has a power of 1."""
        return self._peak / self._record.quality.unit * np.sqrt(2 * self._record.span.duty)

    def _whitened(self, samples: np.ndarray, offset: float, unit: float) -> np.ndarray:
        """The spectrum of some samples, on a scale on which the floor has a power of 1."""
        return spectrum_of(samples, self._record.span, offset, unit)[:] * self._whitening

    def _snr(
        self, passed: np.ndarray, background: np.ndarray, edges: Sequence[float]
    ) -> np.ndarray:
        """The filter's expected output over its rms, in each band, from whitened spectra."""
        noise = np.maximum(ndimage.uniform_filter1d(power(background), AVERAGED, output=float), 1)
        starts = np.searchsorted(self._hz[:-1], [0, *edges])
        output = np.add.reduceat((passed * self._template.conj()).real / noise, starts)
        variance = np.add.reduceat(power(self._template) / noise, starts)
        # Where a window overshoots, it raises the noise as much as the signal. So nothing is
        # gained, though that rise is too narrow to show in the averaged noise.
        output = np.clip(output, 0, variance)
        return self._scale * output / np.sqrt(variance + np.finfo(float).tiny)

"""The amplitude α(t) of each line, fitted together with its neighbours (section V D)."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .baseband import Baseband, phasor
from .phase import PhaseModel
from .window import cached_window, convolve

ROUNDS = 3  # of fitting neighbours in turn; each cuts what one takes of another several times
AMPLE = 0.1  # a signal of which a window leaves less is better measured with a longer one
IMAGE_HZ = 1.0  # a line this near to Nyquist is within reach of its mirror image


class AmplitudeEstimator:
    """α(t) from one line's demodulated series: a linear map that ignores the `spared` signals.

    Each row of `spared` is the series of a signal to be left alone. Its amplitude is measured
    in what the window leaves behind, and it is set aside before the line is fitted. `pedestal`
    is a gain against frequency for what the window leaves of the line.
    """

    def __init__(
        self,
        band: Baseband,
        n_b: int,
        breaks: tuple[float, ...],
        spared: np.ndarray,
        pedestal: np.ndarray | None = None,
    ) -> None:
        self.band, self.n_b, self.breaks = band, n_b, breaks
        self.spared, self.pedestal = spared, pedestal
        self.window = cached_window(band, n_b, breaks)

    @cached_property
    def probes(self) -> np.ndarray:
        """Rows whose products with a series are the amplitudes of the spared signals."""
        band, spared = self.band, self.spared
        # Where the two cannot be told apart, all that matches the signal stays.
        probes, open_ = spared.astype(complex), np.ones(len(spared), bool)
        for n_b, least in ((self.n_b, AMPLE), (4 * self.n_b + 4, AMPLE), (band.size, DISTINCT)):
            if open_.any():
                rest = spared - cached_window(band, n_b, self.breaks).transposed(
                    band.weight * spared
                )
                left = np.sum(rest.conj() * spared, axis=1).real / np.sum(band.weight**2)
                enough = open_ & (left >= least)
                probes[enough], open_[enough] = rest[enough], False
        return np.linalg.pinv(probes.conj() @ spared.T, rcond=1e-6) @ probes.conj()

    def without_spared(self, series: np.ndarray) -> np.ndarray:
        if not len(self.spared):
            return series
        return series - (self.probes @ series).astype(np.complex64) @ self.spared

    def unsparing(self, series: np.ndarray) -> np.ndarray:
        amplitude = self.window(series)
        if self.pedestal is not None:
            amplitude += convolve(series - self.band.weight * amplitude, self.pedestal)
        return amplitude

    def __call__(self, series: np.ndarray) -> np.ndarray:
        return self.unsparing(self.without_spared(series))


def at_nyquist(band: Baseband, phase_model: PhaseModel) -> bool:
    return phase_model.band[1] > band.span.rate / 2 - IMAGE_HZ


def fit_together(
    estimators: Sequence[AmplitudeEstimator], phase_models: Sequence[PhaseModel], series: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Fit neighbouring lines in turns, so that nothing is subtracted twice.

    Returns each line's amplitude, and its series less the other lines. A line at Nyquist is its
    own neighbour: it overlaps its mirror image.
    """
    band = estimators[0].band
    mirrored = [at_nyquist(band, phase_model) for phase_model in phase_models]
    if len(phase_models) == 1 and not mirrored[0]:
        return estimators[0](series[0])[None], series
    phases = np.array([phase_model.phase(band) for phase_model in phase_models])
    turns, image = phasor(phases - phases[0]), phasor(band.tone(band.span.rate) - 2 * phases[0])
    hz = np.array([phase_model.centre for phase_model in phase_models])
    in_band = np.abs(hz - hz[:, None]) < 0.5 / band.step  # a long chain outruns the baseband
    amplitudes, own = np.zeros_like(series), series.copy()
    for _ in range(ROUNDS * (3 if any(mirrored) else 1)):
        for i, estimator in enumerate(estimators):
            total = np.sum(amplitudes[in_band[i]] * turns[in_band[i]], axis=0)
            seen = total + image * total.conj() if mirrored[i] else total
            own[i] = series[i] - estimator.band.weight * (seen * turns[i].conj() - amplitudes[i])
            # Half steps, or a line and its image would each claim the whole in turn.
            amplitudes[i] += (0.5 if mirrored[i] else 1) * (estimator(own[i]) - amplitudes[i])
    return amplitudes, own


DISTINCT = 0.02  # a signal of which a line's fit leaves less cannot be told from the line

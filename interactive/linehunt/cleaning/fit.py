"""A line of the catalogue as a fit of the core, and the window that "auto" gives it.

`removal` makes a `Fit` of each line that goes. The core's `LineFit` has the mathematics. This adds
what the choice of n_b needs: the line as the hunt found it, and the noise floor under it.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from ..core.amplitude import DISTINCT
from ..core.baseband import LINE_HZ, TAPER, Baseband
from ..core.fitting import COARSE_RATE, LineFit
from ..core.loss import loss_curve, worst_loss
from ..core.phase import PhaseModel
from ..core.record import Record
from ..hunting.aids.templates import templates_near
from ..hunting.detections import Detections
from ..hunting.line import Line
from ..hunting.usable.loudness import LONGEST_GLITCH
from .pedestal import LOWEST_PEDESTAL, pedestal_gain
from .requirements import Measures, choose_window, measure_windows, window_ladder

LEAST_SHARE = 0.01  # a harmonic with less weight in the reference passes it no tone to speak of


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit(LineFit):
    """The fit of a `line` in a `record`. `level` is the noise floor there, in one bin."""

    record: Record
    line: Line
    level: float

    def measures(self, series: np.ndarray, n_b: tuple[int, ...]) -> Measures:
        """The first two requirements and the error for each n_b, given the line's own series."""
        return measure_windows(self, self._without_known(series), self._worst_tone, self.level, n_b)

    def tuned(self, series: np.ndarray, keep: float) -> "Fit":
        """This fit with the window that "auto" chooses, given the line's own series."""
        ladder = window_ladder(self.band.span)
        measures = self.measures(series, ladder)
        n_b = ladder[choose_window(measures, lambda i: self._retention_with(ladder[i]), keep)]
        plain = replace(self, n_b=n_b)

        # Only a harmonic, or a line that the user removes, is sure enough to lose its skirts too.
        if self.line.kind == "locked" or measures.surroundings <= LOWEST_PEDESTAL / 2:
            return plain
        # Taking a pedestal widens the loss, so it is done only where a tone is lost anyway.
        if self._retention_with(n_b) >= keep or self._modulator_has_gap:
            return plain
        gain = pedestal_gain(self.band, self._without_known(series), self.level, self.breaks)
        if gain is None:
            return plain
        # In a pedestal, a tone too faint to be listed is only one of its random peaks.
        spared = tuple(signal for signal in self.spared if signal not in self.spared_loosely)
        return replace(plain, pedestal=gain, spared=spared, spared_loosely=())

    @property
    def worst_retention(self) -> float:
        """The share of its amplitude that the worst-placed faint tone keeps."""
        _, lost = loss_curve(self)
        return float(np.clip(1 - lost.max(), 0, 1))

    def lossy_band(self, keep: float) -> tuple[float, float] | None:
        """The frequencies between which a faint tone may keep less than `keep`."""
        hz, lost = loss_curve(self)
        lossy = hz[lost > 1 - keep]
        return (float(lossy[0]), float(lossy[-1])) if len(lossy) else None

    def confused_with(self, hz: float) -> bool:
        """Whether a tone at `hz` is so like this line that to spare it is to spare the line."""
        overlap = self.band.mean(self.series_of(PhaseModel(hz)))[0]
        return bool(abs(overlap) ** 2 > 1 - DISTINCT)

    def _without_known(self, series: np.ndarray) -> np.ndarray:
        return self.estimator().without_known(series)

    @property
    def _modulator_has_gap(self) -> bool:
        """Whether sidebands stay for a while. A pedestal would take them at all times."""
        return any(self.record.modulators[name].missing > TAPER for name, _ in self.line.modulators)

    def _retention_with(self, n_b: int) -> float:
        """A quick estimate of `worst_retention` for another window."""
        return min(max(1 - worst_loss(self._narrow, n_b), 0), 1)

    @cached_property
    def _narrow(self) -> "Fit":
        """This fit on a grid that just holds the line. The worst place for a tone is within it."""
        return self.coarse(LINE_HZ)

    @cached_property
    def _worst_tone(self) -> np.ndarray:
        """The series of a tone at the frequency where the line dwells longest."""
        band = self._narrow.band
        dwell = band.periodogram(band.weight * self._narrow.carrier, 4)
        hz = self.phase_model.centre + fft.fftfreq(len(dwell), band.step)[dwell.argmax()]
        return band.downsample(self._narrow.series_of(PhaseModel(hz)), band.span.slow(COARSE_RATE))


def plan_fit(
    line: Line, detections: Detections, band: Baseband, n_b: int, spared: tuple[PhaseModel, ...]
) -> Fit:
    """Turn what the hunt has decided about a line into the plain values that the core takes.

    `line.steps` are the times at which its amplitude jumps, and `line.under` the faint tones that
    were found under it.
    """
    record = detections.record
    model = line.phase_model
    breaks = tuple(sorted({*model.breaks(record), *line.steps}))
    # A faint line is found to be on or off only in cells that are a few hundredths of the record.
    # So it is subtracted a little beyond those times, where its fitted amplitude is near 0.
    margin = record.span.duration / 32 + 2 * LONGEST_GLITCH
    share = 0.0
    if model.reference and detections.own:  # the reference was made from these same data
        share = model.reference.weights.get(abs(model.q), 0.0)  # q < 0 in a mirror image
    return Fit(
        record=record,
        line=line,
        level=float(detections.floor(line.frequency)),
        phase_model=model,
        band=band,
        n_b=n_b,
        breaks=breaks,
        active=tuple((start - margin, end + margin) for start, end in line.on),
        spared=spared,
        # A tone that was found under the line has only an estimated frequency.
        spared_loosely=tuple(signal for signal in spared if signal in line.under),
        waveforms=templates_near(record, model),
        reference_share=share if share >= LEAST_SHARE else 0.0,
        # A harmonic's q is given, and so is that of a line which the user added. Between breaks
        # the amplitude is free, and takes up what a tone does to the frequency.
        frequency_fitted=line.kind != "harmonic" and not breaks and line in detections.lines,
    )

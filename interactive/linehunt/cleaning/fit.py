"""One line's fit through the whole record: its window, its amplitude, and what they cost."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import fft

from ..core.amplitude import DISTINCT, AmplitudeEstimator
from ..core.baseband import EDGE, LINE_HZ, Baseband, phasor
from ..core.loss import given_back, loss, pulled
from ..core.phase import PhaseModel
from ..core.window import cached_window
from ..hunting.detections import Detections
from ..hunting.line import Line
from ..hunting.usable.loudness import LONGEST_GLITCH
from .pedestal import HIGH, WIDEST_HZ, pedestal
from .requirements import COARSE_RATE, Measures, chosen, ladder, measured

REACH_HZ = 1.5  # beyond it the shortest window passes under a thousandth of a neighbour
FINE = 8  # points a bin at which a loss is kept, so that it can be interpolated
LENDS = 0.01  # a harmonic with less weight in the reference lends it no tone to speak of


@dataclass(frozen=True, eq=False)
class Fit:
    """A line's fit on `band`, with the `spared` signals left alone.

    `evening` weighs down the moments that are loud about this line; `band` includes it.
    `amplitude` is α(t), in the record's unit, and `left_db` what it leaves.
    """

    detections: Detections
    line: Line
    band: Baseband
    evening: np.ndarray | float
    spared: tuple[PhaseModel, ...]
    n_b: int
    pedestal: np.ndarray | None = None
    amplitude: np.ndarray = field(default_factory=lambda: np.empty(0))
    left_db: float = np.nan

    @property
    def breaks(self) -> tuple[float, ...]:
        """Where the window ends: wherever the line's phase or amplitude may jump."""
        return tuple(
            sorted({*self.line.phase_model.breaks(self.detections.record), *self.line.steps})
        )

    @property
    def level(self) -> float:
        return float(self.detections.floor(self.line.frequency))

    @property
    def on(self) -> np.ndarray:
        """Where the line is subtracted: while it is on, give or take, and its supply is heard."""
        times, reference = self.band.times, self.line.phase_model.reference
        on, margin = np.zeros(len(times), bool), self.band.span.duration / 32 + 2 * LONGEST_GLITCH
        for start, end in self.line.on:
            on[times.searchsorted(start - margin) : times.searchsorted(end + margin)] = True
        if reference and reference.known_spans != ((0, self.band.span.duration),):
            on &= reference.is_known(times) | (self.band.noise < 0.5)
        return on

    def seen(self, phase_model: PhaseModel) -> np.ndarray:
        """A signal of amplitude 1 on another course, as it shows in this line's series."""
        band, own = self.band, self.line.phase_model
        if abs(phase_model.centre - own.centre) > (0.5 - EDGE) / band.step:
            return np.zeros(band.size, np.complex64)
        return band.weight * phasor(phase_model.phase(band) - own.phase(band))

    def estimator(self, n_b: int | None = None) -> AmplitudeEstimator:
        """The estimator as fitted, or with the plain window `n_b`."""
        rows, band = [self.seen(each) for each in self.spared], self.band
        # A faint tone pulls the frequency of one that was found, unless that may slope.
        lapse = (12**0.5 * (band.times / band.span.duration - 0.5)).astype(np.float32)
        rows += [self.seen(each) * lapse for each in self.spared if each in self.line.under]
        spared = np.array(rows).reshape(-1, band.size)
        if n_b is None:
            return AmplitudeEstimator(self.band, self.n_b, self.breaks, spared, self.pedestal)
        return AmplitudeEstimator(self.band, n_b, self.breaks, spared)

    def confused_with(self, hz: float) -> bool:
        """Whether a tone at `hz` is so like this line that to spare it is to spare the line."""
        return bool(abs(self.band.mean(self.seen(PhaseModel(hz)))[0]) ** 2 > 1 - DISTINCT)

    def measures(self, series: np.ndarray, n_b: tuple[int, ...]) -> Measures:
        """The first two requirements and the error for each n_b, given the line's own series."""
        alone = self.estimator().without_spared(series) if self.spared else series
        return measured(
            self.band,
            alone,
            self._worst_tone,
            self.level,
            self.line.phase_model.sweep,
            n_b,
            self.breaks,
        )

    def coarse(self, reach: float = REACH_HZ) -> "Fit":
        """This fit on the coarsest grid that holds its line and `reach` hertz on either side."""
        hz = (self.line.phase_model.sweep + 2 * reach) / (1 - 2 * EDGE)
        rate = COARSE_RATE * math.ceil(hz / COARSE_RATE)
        return replace(self, band=self.band.slow(rate)) if rate * self.band.step < 0.8 else self

    def worst_retention(self, n_b: int) -> float:
        fit = self._under
        lost = loss(
            cached_window(fit.band, n_b, self.breaks), fit.carrier, fit._counted, fit._lent, 2
        )
        return min(max(1 - float(lost.max()), 0), 1)

    def tuned(self, series: np.ndarray, keep: float) -> "Fit":
        """This fit with the window that "auto" chooses, given the line's own series."""
        rungs = ladder(self.band.span)
        measures = self.measures(series, rungs)
        n_b = rungs[chosen(measures, lambda rung: self.worst_retention(rungs[rung]), keep)]
        # Taking a pedestal widens the loss, so it is done only where the tone is lost anyway.
        footed = self.line.kind != "locked" and measures.surroundings > HIGH / 2
        if footed and self.worst_retention(n_b) < keep:
            alone = self.estimator().without_spared(series)
            if (gain := pedestal(self.band, alone, self.level, self.breaks)) is not None:
                # In a pedestal, a tone too faint to be listed is one of its speckles.
                spared = tuple(each for each in self.spared if each not in self.line.under)
                return replace(self, n_b=n_b, pedestal=gain, spared=spared)
        return replace(self, n_b=n_b)

    def finished(self, series: np.ndarray, amplitude: np.ndarray) -> "Fit":
        """This fit with an amplitude, and with what that leaves of the line's own series."""
        amplitude = amplitude * self.on
        left_db = over_floor(self.band, series - self.band.weight * amplitude, self.level)
        return replace(self, amplitude=amplitude, left_db=left_db)

    @cached_property
    def lost(self) -> tuple[np.ndarray, np.ndarray]:
        """Frequencies, and the share of a faint tone that this line's removal takes at each."""
        if self.pedestal is None and (coarse := self.coarse()) is not self:
            return coarse.lost
        band, estimator, further = self.band, self.estimator(), self._lent
        if self.pedestal is not None:
            further = 1 - (1 - further) * (1 - self.pedestal)
        lost = loss(estimator.window, self.carrier, self._counted, further, FINE)
        if self._hunted:
            lost += pulled(estimator.window, self.carrier, self._counted, FINE)
        if self.spared:
            lost -= given_back(estimator, self.carrier, self._counted, FINE)
        offsets, phase_model = (
            fft.fftshift(fft.fftfreq(len(lost), band.step)),
            self.line.phase_model,
        )
        reach = REACH_HZ if self.pedestal is None else WIDEST_HZ
        near = np.abs(offsets) < reach + phase_model.sweep / 2
        return phase_model.centre + offsets[near], fft.fftshift(lost)[near]

    @cached_property
    def remarks(self) -> dict[str, object]:
        """What was done with the line, as the fields of a `Line`."""
        track = self.line.track
        return {
            "removed": True,
            "n_b": self.n_b,
            "left_db": self.left_db,
            "worst_retention": float(np.clip(1 - self.lost[1].max(), 0, 1)),
            "track": replace(track, removed=np.interp(track.time, self.band.times, self.on) > 0),
        }

    @cached_property
    def carrier(self) -> np.ndarray:
        """exp(iθ) about the centre of the line's band."""
        phase_model = self.line.phase_model
        return phasor(phase_model.phase(self.band) - self.band.tone(phase_model.centre))

    @property
    def _hunted(self) -> bool:
        """Whether the line's frequency was fitted through the record, so that a tone pulls it."""
        return (
            self.line.kind != "harmonic" and not self.breaks and self.line in self.detections.lines
        )

    @cached_property
    def _under(self) -> "Fit":
        """This fit on a grid that just holds the line, under which a tone fares worst."""
        return replace(self.coarse(LINE_HZ))  # a copy, or it might hold itself and a record alive

    @cached_property
    def _worst_tone(self) -> np.ndarray:
        """A tone where the line dwells longest, as the requirements' coarse grid shows it."""
        fit, band = self._under, self._under.band
        dwell = band.periodogram(band.weight * fit.carrier, 4)
        hz = self.line.phase_model.centre + fft.fftfreq(len(dwell), band.step)[dwell.argmax()]
        return band.downsample(fit.seen(PhaseModel(hz)), band.span.slow(COARSE_RATE))

    @cached_property
    def _counted(self) -> np.ndarray:
        usable = self.band.noise > 0.01
        return ((usable & self.on) / np.float32(usable.sum())).astype(np.float32)

    @cached_property
    def _lent(self) -> np.ndarray:
        """The share of a tone under the line that enters the reference, and is subtracted too.

        Half of a tone looks like a ripple in a harmonic's phase, and half like one in its modulus.
        """
        reference, q = self.line.phase_model.reference, self.line.phase_model.q
        weight = reference.weights.get(q, 0) if reference else 0
        if not reference or not self.detections.own or weight < LENDS:
            return np.zeros(1, np.float32)
        hz = fft.fftfreq(2 * self.band.size, self.band.step).astype(np.float32)
        return np.float32(weight / 2) * reference.ripple_gain(hz)


def over_floor(band: Baseband, series: np.ndarray, level: float) -> float:
    """The mean power of a series about its line, in decibels over the floor."""
    near = int(LINE_HZ / band.span.bin_hz)
    bins = fft.fft(series, norm="forward")[np.arange(-near, near + 1)]
    return 10 * math.log10(np.vdot(bins, bins).real / (len(bins) * level) + 1e-12)

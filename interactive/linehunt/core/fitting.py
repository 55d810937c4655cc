"""The fit of each line through the whole record, together with its neighbours (section V D).

A `LineFit` holds every choice about one line, as plain values. `fit_lines` measures α(t) with
those choices. `subtraction` then takes the lines out, and `loss` says what that costs a signal.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from .amplitude import AmplitudeEstimator
from .baseband import EDGE, Baseband, phasor
from .known import Modulation, Waveform
from .phase import PhaseModel
from .record import Record
from .reference import Spans
from .spectrum import Spectrum

REACH_HZ = 1.5  # beyond it the shortest window passes under a thousandth of a neighbour
PEDESTAL_HZ = 3.0  # the farthest from its line that a pedestal's gain reaches
COARSE_RATE = 2.5  # samples a second that hold all that a window passes
ROUNDS = 3  # of fitting neighbours in turn; each cuts what one takes of another several times
IMAGE_HZ = 1.0  # a line this near to Nyquist is within reach of its mirror image


@dataclass(frozen=True, eq=False, kw_only=True)
class LineFit:
    """How one line is fitted, and its amplitude once that is done.

    Attributes
    ----------
    phase_model : PhaseModel
        The line's phase: M(t)^q, as a rule.
    band : Baseband
        The grid of its series. Its weight includes the `noise_weights`.
    n_b : int
        The window is 2·n_b + 1 blocks long.
    breaks : tuple of float
        The times at which the window ends, since the phase or the amplitude may jump.
    active, left_in : tuple of (start, end)
        The line is subtracted in the first spans only, and not in the second. Both are in seconds.
    noise_weights : ndarray or float
        Weights by which the moments that are loud about this line count less.
    spared : tuple of PhaseModel
        Signals of constant amplitude that are fitted beside the line, and left in the data.
    spared_loosely : tuple of PhaseModel
        Those of them whose frequency is not known exactly. Their amplitude may slope.
    waveforms : tuple of Waveform
        Known signals that are spared as well, each with a free amplitude and phase.
    modulation : Modulation or None
        The changes of its amplitude that slow channels witness.
    pedestal : ndarray or None
        The share of the line's broad skirt that is taken, as for `AmplitudeEstimator`.
    reference_share : float
        This line's weight in the reference, if that was made from the same data.
    frequency_fitted : bool
        Whether the line's frequency was fitted to the same data. These last two matter only to
        `loss`: a signal under the line pulls both a little towards itself.
    amplitude : ndarray
        α(t) on the grid, in the record's unit. It is empty until the line is fitted.
    """

    phase_model: PhaseModel
    band: Baseband
    n_b: int
    breaks: tuple[float, ...]
    active: Spans = ((-math.inf, math.inf),)
    left_in: Spans = ()
    noise_weights: np.ndarray | float = 1.0
    spared: tuple[PhaseModel, ...] = ()
    spared_loosely: tuple[PhaseModel, ...] = ()
    waveforms: tuple[Waveform, ...] = ()
    modulation: Modulation | None = None
    pedestal: np.ndarray | None = None
    reference_share: float = 0.0
    frequency_fitted: bool = False
    amplitude: np.ndarray = field(default_factory=lambda: np.empty(0))

    @property
    def on(self) -> np.ndarray:
        """At which points the line is subtracted: where it is active and its supply is known."""
        times = self.band.times
        on = np.zeros(len(times), bool)
        for start, end in self.active:
            on[times.searchsorted(start) : times.searchsorted(end)] = True
        for start, end in self.left_in:
            on[times.searchsorted(start) : times.searchsorted(end)] = False
        reference = self.phase_model.reference
        if reference and reference.known_spans != ((0, self.band.span.duration),):
            # In a gap the line must run on, or its end would ring.
            in_gap = self.band.coverage < 0.5
            on &= reference.is_known(times) | in_gap
        return on

    @cached_property
    def carrier(self) -> np.ndarray:
        """exp(iθ) of the line, seen from the centre of its band."""
        return phasor(self.phase_model.phase(self.band) - self.band.tone(self.phase_model.centre))

    @property
    def at_nyquist(self) -> bool:
        """Whether the line overlaps its own mirror image."""
        return self.phase_model.band[1] > self.band.span.rate / 2 - IMAGE_HZ

    def demodulate(self, spectrum: Spectrum) -> np.ndarray:
        """The line's series in a record's spectrum, with its noise weights."""
        model = self.phase_model
        series = self.band.demodulate(spectrum, model.centre, model.phase(self.band))
        return series * self.noise_weights

    def series_of(self, signal: PhaseModel) -> np.ndarray:
        """Another signal of amplitude 1, as it shows in this line's series."""
        band = self.band
        if abs(signal.centre - self.phase_model.centre) > (0.5 - EDGE) / band.step:
            return np.zeros(band.size, np.complex64)
        return band.weight * phasor(signal.phase(band) - self.phase_model.phase(band))

    def estimator(self, n_b: int | None = None) -> AmplitudeEstimator:
        """The estimator of this fit; or one with the window `n_b` and no pedestal."""
        band = self.band
        rows = [self.series_of(signal) for signal in self.spared]
        if self.spared_loosely:
            # A straight line through the record, with a mean of 0 and a variance of 1.
            slope = (12**0.5 * (band.times / band.span.duration - 0.5)).astype(np.float32)
            rows += [self.series_of(signal) * slope for signal in self.spared_loosely]
        model = self.phase_model
        rows += [each.series(band, model.centre, model.phase(band)) for each in self.waveforms]
        spared = np.array(rows, np.complex64).reshape(-1, band.size)
        if n_b is None:
            n_b, pedestal = self.n_b, self.pedestal
        else:
            pedestal = None
        return AmplitudeEstimator(band, n_b, self.breaks, spared, self.modulation, pedestal)

    def coarse(self, reach: float = REACH_HZ) -> Self:
        """This fit on the coarsest grid that holds its line and `reach` hertz on either side.

        Sidebands do not fit on such a grid, so it has no modulation.
        """
        hz = (self.phase_model.sweep + 2 * reach) / (1 - 2 * EDGE)
        rate = COARSE_RATE * math.ceil(hz / COARSE_RATE)
        worth_it = rate * self.band.step < 0.8  # the new grid has at most 0.8 of the points
        return replace(self, band=self.band.slow(rate) if worth_it else self.band, modulation=None)


AnyFit = TypeVar("AnyFit", bound=LineFit)


def neighbour_groups(lines: Sequence[PhaseModel]) -> list[list[PhaseModel]]:
    """Split lines, given in order of frequency, into chains within reach of one another."""
    groups: list[list[PhaseModel]] = []
    for line in lines:
        if groups and _within_reach(groups[-1][-1], line):
            groups[-1].append(line)
        else:
            groups.append([line])
    return groups


def _within_reach(lower: PhaseModel, upper: PhaseModel) -> bool:
    """Lines that wander in step keep their distance. Any others may meet where their bands do."""
    if lower.reference and upper.reference and not (lower.is_folded or upper.is_folded):
        return upper.centre - lower.centre < REACH_HZ + abs(upper.sweep - lower.sweep)
    return upper.band[0] - lower.band[1] < REACH_HZ


def fit_lines(record: Record, group: Sequence[AnyFit]) -> list[AnyFit]:
    """The fits of a group of neighbours, with the amplitudes that they have in a record."""
    series = np.array([fit.demodulate(record.spectrum) for fit in group])
    amplitudes, _ = fit_together(group, series)
    return with_amplitudes(group, amplitudes)


def with_amplitudes(group: Sequence[AnyFit], amplitudes: np.ndarray) -> list[AnyFit]:
    """The fits with their amplitudes, which are 0 wherever a line is not subtracted."""
    pairs = zip(group, amplitudes, strict=True)
    return [replace(fit, amplitude=amplitude * fit.on) for fit, amplitude in pairs]


def fit_together(group: Sequence[LineFit], series: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Fit neighbouring lines in turns, each to its series less the others (backfitting).

    Fitted alone, each would also take a part of the others, which would then go twice. A line at
    Nyquist is its own neighbour. Returns each line's amplitude, and its series less the others.
    """
    estimators = [fit.estimator() for fit in group]
    any_at_nyquist = any(fit.at_nyquist for fit in group)
    if len(group) == 1 and not any_at_nyquist:
        return estimators[0](series[0])[None], series

    # The lines are added up as they show in the series of the first.
    band = group[0].band
    phases = np.array([fit.phase_model.phase(band) for fit in group])
    to_first = phasor(phases - phases[0])
    to_image = phasor(band.tone(band.span.rate) - 2 * phases[0])
    hz = np.array([fit.phase_model.centre for fit in group])
    in_band = np.abs(hz - hz[:, None]) < 0.5 / band.step  # a long chain is wider than one band

    amplitudes = np.zeros_like(series)
    isolated = series.copy()
    for _ in range(3 * ROUNDS if any_at_nyquist else ROUNDS):
        for i, fit in enumerate(group):
            total = np.sum(amplitudes[in_band[i]] * to_first[in_band[i]], axis=0)
            step = 1.0
            if fit.at_nyquist:
                total = total + to_image * total.conj()
                step = 0.5  # or the line and its image would each claim the whole in turn
            others = total * to_first[i].conj() - amplitudes[i]
            isolated[i] = series[i] - fit.band.weight * others
            amplitudes[i] += step * (estimators[i](isolated[i]) - amplitudes[i])
    return amplitudes, isolated


def amplitude_in_units(
    record: Record, band: Baseband, amplitude: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Times within a record, and α(t) there in the data's own unit. It is NaN in the gaps."""
    inside = (band.times >= 0) & (band.times <= record.span.duration)
    times = band.times[inside]
    edges = np.ravel(record.quality.segments) / record.span.rate
    in_segment = (np.searchsorted(edges, times, "right") % 2 == 1) | (times == edges[-1])
    alpha = amplitude[inside].astype(complex) * record.quality.unit
    return times, np.where(in_segment, alpha, np.nan)

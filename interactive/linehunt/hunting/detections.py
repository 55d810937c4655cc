"""What a hunt found, and the means to look again at what it left.

The hunter makes one `Detections` for a record. Listing, removal and tuning all start from it.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..core.filtering import LOWEST_HZ
from ..core.floor import Floor
from ..core.phase import PhaseModel
from ..core.record import Record
from ..core.reference import Reference
from ..core.spectrum import Spectrum
from ..progress import Progress
from .candidates import Threshold
from .combs.finding import found_combs
from .line import Comb, Line
from .measure import measure_line
from .models import reasons
from .models.contest import judge_in_place
from .models.demodulated import Demodulated, Whitened
from .models.reasons import Reason
from .models.trial import Trial
from .peaks import interpolate_peak

FAINTEST = 2.9  # SNR of the peaks that are kept for combs and for low thresholds
SHRUNK = 0.8  # of that power: a peak that has since fallen lower has gone with a louder line
LOWEST_BINS = 64  # from 0 Hz give a tone surroundings, so a long record is searched lower down
BESIDE_HZ = 0.5  # a known signal so near to a line's band is fitted with it
MEANT_HZ = 0.1  # a line so near to a place that the user names is the one that is meant
LOUD = 1e3  # the SNR for which a line's band is chosen while its own is not known


class Peaks(NamedTuple):
    """The summits of the filter's curve, in order of frequency or of q."""

    places: np.ndarray
    snr: np.ndarray


@dataclass(frozen=True, eq=False)
class Detections:
    """The lines of a record that pass the threshold, and the spectrum that they leave.

    Attributes
    ----------
    rest : Spectrum
        What the lines leave, whitened by `floor`.
    protected : tuple of PhaseModel
        The tones that the user protects.
    own : bool
        Whether the reference was made from this record's harmonics.
    peaks : dict
        The summits of the last search in each frame: "clock", and "supply" if there is one.
    rejected : tuple of (float, float)
        The bands, in hertz, of the candidates that proved to be no lines.
    """

    record: Record
    reference: Reference | None
    threshold: Threshold
    floor: Floor
    rest: Spectrum
    protected: tuple[PhaseModel, ...]
    own: bool
    lines: tuple[Line, ...] = ()
    peaks: dict[str, Peaks] = field(default_factory=dict)
    rejected: tuple[tuple[float, float], ...] = ()
    _combs: list[tuple[Comb, ...]] = field(default_factory=list, init=False)  # once sought
    _faint: dict[tuple[str, float], Line | None] = field(default_factory=dict, init=False)
    _named: dict[tuple[float, float], Line] = field(default_factory=dict, init=False)

    @property
    def combs(self) -> tuple[Comb, ...]:
        """The sets of evenly spaced lines and peaks. They are sought when first asked for."""
        return self.search_for_combs()

    def search_for_combs(self, progress: Progress | None = None) -> tuple[Comb, ...]:
        """The combs, with a report of the share done if they have yet to be sought."""
        if not self._combs:
            given = self.lines, self.peaks, self.reference, self.threshold, self.faint
            self._combs.append(found_combs(*given, progress))
        return self._combs[0]

    @property
    def lowest_hz(self) -> float:
        """The frequency below which no line is sought."""
        return min(LOWEST_BINS * self.record.span.bin_hz, LOWEST_HZ)

    @property
    def whitened(self) -> Whitened:
        """What the lines have left, as the models take it."""
        return Whitened(self.record, self.reference, self.floor, self.rest)

    def as_it_came(self, hz: float) -> Whitened:
        """The spectrum with all its lines, scaled so that the floor is 1 at this frequency."""
        scale = float(self.floor(hz)) ** -0.5
        return Whitened(self.record, self.reference, self.floor, self.record.spectrum, scale)

    def faint(self, frame: str, place: float) -> Line | None:
        """The line at one of `peaks`, unless a louder one took it or the hunt rejected it."""
        if (frame, place) not in self._faint:
            self._faint[frame, place] = self._measure_faint(frame, place)
        return self._faint[frame, place]

    def named(self, q: float, hz: float) -> Line:
        """The line at exactly this q, or else at this frequency, with its neighbours out."""
        if (q, hz) not in self._named:
            self._named[q, hz] = self._measure_named(q, hz)
        return self._named[q, hz]

    def demodulate(
        self, spectrum: Spectrum, phase_model: PhaseModel, width: float, snr: float
    ) -> Demodulated:
        """The series of any spectrum about a line that is `width` hertz wide and has this SNR."""
        return replace(self.whitened, spectrum=spectrum).demodulate(phase_model, width, snr)

    def beside(
        self, phase_model: PhaseModel, others: Iterable[PhaseModel] = ()
    ) -> tuple[PhaseModel, ...]:
        """What is known to lie near a line: protected tones, its mirror image, and `others`."""
        known, rate = [*self.protected, *others], self.record.span.rate
        if phase_model.band[1] > rate / 2 - 2 * BESIDE_HZ:
            known.append(mirrored(phase_model, rate))
        return tuple(
            each
            for each in known
            if each is not phase_model and _gap(each, phase_model) < BESIDE_HZ
        )

    def _measure_faint(self, frame: str, place: float) -> Line | None:
        start = PhaseModel(place) if frame == "clock" else PhaseModel(0, place, self.reference)
        if start.centre <= self.lowest_hz:
            return None
        if any(low <= start.centre <= high for low, high in self.rejected):
            return None
        data = self.whitened.demodulate(start)
        _, top = curve_about(data, reach=1)
        if top < SHRUNK * FAINTEST**2 / 2:
            return None
        if top > self.threshold.odds and not _stands_alone(data, self.threshold, top):
            return None
        reach = self.record.span.bin_hz / 2
        verdict, winner = judge_in_place(Trial(self.whitened, data, data, start, reach, np.inf))
        if winner.follows_supply != verdict.fit.follows_supply:
            # Another model of so faint a line may have found a neighbour instead.
            verdict = replace(verdict, kind="unsure", reason=Reason(reasons.TOO_FAINT))
        return measure_line(verdict, self.floor)

    def _measure_named(self, q: float, hz: float) -> Line:
        start = PhaseModel(hz, q, self.reference if q else None)
        others = [line.phase_model for line in self.lines if not self._is_meant(line, start)]
        if len(others) == len(self.lines):
            # Nothing was taken out here, and all the neighbours were.
            whitened, others = self.whitened, []
        else:
            whitened = self.as_it_came(start.centre)
        data = whitened.demodulate(start, snr=LOUD)
        known = self.beside(start, others)
        verdict, _ = judge_in_place(Trial(whitened, data, data, start, 0.0, np.inf, known))
        line = measure_line(verdict, self.floor)
        always = ((0.0, self.record.span.duration),)
        return replace(line, q=q or line.q, phase_model=start, on=always)

    def _is_meant(self, line: Line, named: PhaseModel) -> bool:
        """Whether a line that the hunt found is the one at a place that the user names."""
        own = line.phase_model
        apart = abs(own.centre - named.centre)
        if line.kind == "harmonic":
            return apart < self.record.span.bin_hz
        if bool(own.reference) != bool(named.reference) or len(own.times):
            apart = _gap(own, named)
        return apart < max(MEANT_HZ, line.width)


def mirrored(phase_model: PhaseModel, rate: float) -> PhaseModel:
    """A line's image on the other side of Nyquist, for samples at this rate."""
    return replace(phase_model, hz=rate - phase_model.hz, q=-phase_model.q, own=-phase_model.own)


def curve_about(data: Demodulated, reach: int) -> tuple[np.ndarray, float]:
    """A series' power at two points a bin, and its peak within `reach` points of the centre."""
    values = fft.fftshift(data.band.periodogram(data.series, 2))
    centre = data.band.size
    if reach == 0:
        return values, float(values[centre])
    at = centre - reach + int(values[centre - reach : centre + reach + 1].argmax())
    _, top = interpolate_peak(*values[at - 1 : at + 2])
    return values, float(top)


def passes(data: Demodulated, threshold: Threshold, half: int, reach: int) -> bool:
    """Whether a series' peak, or its sum over `half` points each way, passes the threshold."""
    values, top = curve_about(data, reach)
    faded = data.band.size // 4  # points at each end of the curve
    return threshold.standing(values[faded:-faded], data.band.size - faded, half, top) > 1


def _stands_alone(data: Demodulated, threshold: Threshold, top: float) -> bool:
    """Whether a peak that is high enough for the hunt, yet unlisted, lies on noise at the floor.

    If it does not, the hunt saw it and turned it down.
    """
    return passes(data, replace(threshold, snr=(SHRUNK * 2 * top) ** 0.5), half=0, reach=1)


def _gap(one: PhaseModel, other: PhaseModel) -> float:
    """The hertz between the bands of two lines; negative if they overlap."""
    return abs(one.centre - other.centre) - (one.sweep + other.sweep) / 2

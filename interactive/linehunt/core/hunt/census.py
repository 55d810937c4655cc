"""What a hunt found, and the means to look again at what it left."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..record.floor import Floor
from ..record.record import Record
from ..record.spectrum import Spectrum
from ..supply.reference import Reference
from .accounts import Cut
from .combs import found_combs
from .course import Course
from .line import Comb, Line
from .measure import measured
from .sighting import Bar, vertex
from .verdict import band_for, judged

FAINTEST = 2.9  # SNR of the peaks that are kept for combs and for low thresholds


class Peaks(NamedTuple):
    """The summits of the filter's curve, in order of frequency or of q."""

    places: np.ndarray
    snr: np.ndarray


@dataclass(frozen=True, eq=False)
class Census:
    """The `lines` that pass the `bar`, and the spectrum that they leave, whitened by `floor`.

    `peaks` has that remainder's summits by frame: "clock", and "supply" if there is one.
    `own` says that the reference was made from this record's harmonics.
    """

    record: Record
    reference: Reference | None
    bar: Bar
    floor: Floor
    rest: Spectrum
    protected: tuple[Course, ...]
    own: bool
    lines: tuple[Line, ...] = ()
    peaks: dict[str, Peaks] = field(default_factory=dict)
    _faint: dict[tuple[str, float], Line | None] = field(default_factory=dict, init=False)
    _named: dict[tuple[float, float], Line] = field(default_factory=dict, init=False)

    def faint(self, frame: str, place: float) -> Line | None:
        """The line at one of `peaks`, unless it has gone with a louder one."""
        if (frame, place) not in self._faint:
            course = Course(place) if frame == "clock" else Course(0, place, self.reference)
            cut, reach = self.cut(self.rest, course, 0, 0), self.record.span.bin_hz / 2
            self._faint[frame, place] = None
            if summit(cut, 1)[1] > FAINTEST**2 / 2 * 0.8:
                verdict = judged(cut, course, reach, np.inf)
                # Another account of so faint a line may be that of a neighbour.
                if verdict.account.course.reference is not course.reference:
                    verdict = replace(verdict, kind="unsure", reason="too faint to judge alone")
                verdict = replace(verdict, account=verdict.cut.account(course, reach))
                self._faint[frame, place] = measured(verdict, self.floor)
        return self._faint[frame, place]

    def named(self, q: float, hz: float) -> Line:
        """The line at exactly this q or else this frequency, in the data as they came."""
        if (q, hz) not in self._named:
            course = Course(hz, q, self.reference if q else None)
            cut = self.cut(self.record.spectrum, course, 0, 1e3)
            cut = replace(cut, series=cut.series * np.float32(self.floor(course.centre) ** -0.5))
            verdict = judged(cut, course, 0, np.inf, self.beside(course))
            line = measured(replace(verdict, account=verdict.cut.account(course, 0)), self.floor)
            always = ((0.0, self.record.span.duration),)
            self._named[q, hz] = replace(line, q=q or line.q, course=course, on=always)
        return self._named[q, hz]

    @cached_property
    def combs(self) -> tuple[Comb, ...]:
        return found_combs(self.lines, self.peaks, self.reference, self.bar, self.faint)

    def cut(self, spectrum: Spectrum, course: Course, width: float, snr: float) -> Cut:
        band = band_for(self.record.span, course.sweep_in(self.reference), width, snr)
        series = band.cut(spectrum, course.centre, phase := course.phase(band))
        return Cut(self.record, self.reference, band, phase, series)

    def beside(self, course: Course, others: Iterable[Course] = ()) -> list[Course]:
        """What is known to lie near a course: protected tones, its mirror image, and `others`."""
        known, rate = [*self.protected], self.record.span.rate
        if course.band[1] > rate / 2 - 1:
            known.append(replace(course, hz=rate - course.hz, q=-course.q, own=-course.own))
        return [
            each
            for each in (*known, *others)
            if each is not course
            and abs(each.centre - course.centre) < (each.sweep + course.sweep) / 2 + 0.5
        ]


def summit(cut: Cut, reach: int) -> tuple[np.ndarray, float]:
    """A cut's power at two points a bin, and its peak within `reach` points of the centre."""
    values = fft.fftshift(cut.band.periodogram(cut.series, 2))
    if not reach:
        return values, float(values[cut.band.size])
    at = cut.band.size - reach + int(values[cut.band.size - reach :][: 2 * reach + 1].argmax())
    return values, float(vertex(*values[at - 1 : at + 2])[1])

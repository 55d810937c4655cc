"""What a hunt found, and the means to look again at what it left."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..core.floor import Floor
from ..core.phase import PhaseModel
from ..core.record import Record
from ..core.reference import Reference
from ..core.spectrum import Spectrum
from .candidates import Threshold
from .combs.finding import found_combs
from .line import Comb, Line
from .measure import measure_line
from .models.fitting import Demodulated
from .models.verdict import band_for, classify
from .peaks import interpolate_peak

FAINTEST = 2.9  # SNR of the peaks that are kept for combs and for low thresholds


class Peaks(NamedTuple):
    """The summits of the filter's curve, in order of frequency or of q."""

    places: np.ndarray
    snr: np.ndarray


@dataclass(frozen=True, eq=False)
class Detections:
    """The `lines` that pass the `bar`, and the spectrum that they leave, whitened by `floor`.

    `peaks` has that remainder's summits by frame: "clock", and "supply" if there is one.
    `own` says that the reference was made from this record's harmonics.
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
    _faint: dict[tuple[str, float], Line | None] = field(default_factory=dict, init=False)
    _named: dict[tuple[float, float], Line] = field(default_factory=dict, init=False)

    def faint(self, frame: str, place: float) -> Line | None:
        """The line at one of `peaks`, unless it has gone with a louder one."""
        if (frame, place) not in self._faint:
            phase_model = (
                PhaseModel(place) if frame == "clock" else PhaseModel(0, place, self.reference)
            )
            cut, reach = self.demodulate(self.rest, phase_model, 0, 0), self.record.span.bin_hz / 2
            self._faint[frame, place] = None
            if summit(cut, 1)[1] > FAINTEST**2 / 2 * 0.8:
                verdict = classify(cut, phase_model, reach, np.inf)
                # Another account of so faint a line may be that of a neighbour.
                if verdict.account.phase_model.reference is not phase_model.reference:
                    verdict = replace(verdict, kind="unsure", reason="too faint to judge alone")
                verdict = replace(verdict, account=verdict.cut.account(phase_model, reach))
                self._faint[frame, place] = measure_line(verdict, self.floor)
        return self._faint[frame, place]

    def named(self, q: float, hz: float) -> Line:
        """The line at exactly this q or else this frequency, in the data as they came."""
        if (q, hz) not in self._named:
            phase_model = PhaseModel(hz, q, self.reference if q else None)
            cut = self.demodulate(self.record.spectrum, phase_model, 0, 1e3)
            cut = replace(
                cut, series=cut.series * np.float32(self.floor(phase_model.centre) ** -0.5)
            )
            verdict = classify(cut, phase_model, 0, np.inf, self.beside(phase_model))
            line = measure_line(
                replace(verdict, account=verdict.cut.account(phase_model, 0)), self.floor
            )
            always = ((0.0, self.record.span.duration),)
            self._named[q, hz] = replace(line, q=q or line.q, phase_model=phase_model, on=always)
        return self._named[q, hz]

    @cached_property
    def combs(self) -> tuple[Comb, ...]:
        return found_combs(self.lines, self.peaks, self.reference, self.threshold, self.faint)

    def demodulate(
        self, spectrum: Spectrum, phase_model: PhaseModel, width: float, snr: float
    ) -> Demodulated:
        band = band_for(self.record.span, phase_model.sweep_in(self.reference), width, snr)
        series = band.demodulate(spectrum, phase_model.centre, phase := phase_model.phase(band))
        return Demodulated(self.record, self.reference, band, phase, series)

    def beside(
        self, phase_model: PhaseModel, others: Iterable[PhaseModel] = ()
    ) -> list[PhaseModel]:
        """What is known to lie near a course: protected tones, its mirror image, and `others`."""
        known, rate = [*self.protected], self.record.span.rate
        if phase_model.band[1] > rate / 2 - 1:
            known.append(
                replace(
                    phase_model, hz=rate - phase_model.hz, q=-phase_model.q, own=-phase_model.own
                )
            )
        return [
            each
            for each in (*known, *others)
            if each is not phase_model
            and abs(each.centre - phase_model.centre) < (each.sweep + phase_model.sweep) / 2 + 0.5
        ]


def summit(cut: Demodulated, reach: int) -> tuple[np.ndarray, float]:
    """A cut's power at two points a bin, and its peak within `reach` points of the centre."""
    values = fft.fftshift(cut.band.periodogram(cut.series, 2))
    if not reach:
        return values, float(values[cut.band.size])
    at = cut.band.size - reach + int(values[cut.band.size - reach :][: 2 * reach + 1].argmax())
    return values, float(interpolate_peak(*values[at - 1 : at + 2])[1])

"""What a model is fitted to: a line's band of the whitened spectrum, as a slow complex series.

Demodulating by a phase θ(t) puts the series in that *frame*. In its own frame a line is a constant.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.baseband import TAPER, Baseband, Span, phasor
from ...core.floor import Floor
from ...core.phase import PhaseModel
from ...core.record import Record
from ...core.reference import Reference
from ...core.spectrum import Spectrum

FEWEST_BINS = 256  # in a band, so that a line has surroundings to be compared with
SPARE_BINS = 192  # of those surroundings, beyond what the line itself covers
SKIRT_BINS = 8  # for each unit of SNR: so far out, a tone's skirts are well below the noise
SKIRTS_HZ = 6.0  # beyond which the tapers at the record's ends have cut off any tone's skirts


class Member(NamedTuple):
    """Another signal in a line's band, which is set aside while that line is judged.

    `shapes` has a row for each term of its amplitude, and `series` is their fitted sum. `log_odds`
    is the evidence for it if it was found hidden under the line, and otherwise None.
    """

    phase_model: PhaseModel
    shapes: np.ndarray
    series: np.ndarray
    log_odds: float | None = None


@dataclass(frozen=True, eq=False)
class Demodulated:
    """A `series` on the grid `band`, in the frame of the phase model `frame`.

    Attributes
    ----------
    phase : ndarray
        The frame's phase on the grid, in radians.
    members : tuple of Member
        What has been taken out of the series.
    surcharge : float
        Log odds that every fit to this series pays. It holds the price of the members, and makes
        fits to different series of one line comparable.
    """

    record: Record
    reference: Reference | None
    band: Baseband
    frame: PhaseModel
    phase: np.ndarray
    series: np.ndarray
    members: tuple[Member, ...] = ()
    surcharge: float = 0.0

    def turn(self, phase_model: PhaseModel) -> np.ndarray:
        """The factor that takes the series into the frame of another phase model."""
        if phase_model is self.frame:
            return np.ones(self.band.size, np.complex64)
        return phasor(self.phase - phase_model.phase(self.band))

    def signal(self, phase_model: PhaseModel) -> np.ndarray:
        """A signal of amplitude 1, as it would show in the series."""
        return self.band.weight * self.turn(phase_model).conj()


@dataclass(frozen=True, eq=False)
class Whitened:
    """A `spectrum` of the record that has been divided by the square root of the `floor`.

    `scale` multiplies every series. With it, a spectrum that is not white can be used about one
    frequency.
    """

    record: Record
    reference: Reference | None
    floor: Floor
    spectrum: Spectrum
    scale: float = 1.0

    def demodulate(self, frame: PhaseModel, width: float = 0.0, snr: float = 0.0) -> Demodulated:
        """The series about a line that is `width` hertz wide and has this SNR."""
        band = band_for(self.record.span, frame.sweep_in(self.reference), width, snr)
        return self.on_band(band, frame)

    def on_band(self, band: Baseband, frame: PhaseModel) -> Demodulated:
        """The series about a line, on a given grid."""
        phase = frame.phase(band)
        series = band.demodulate(self.spectrum, frame.centre, phase)
        series *= np.float32(self.scale)
        return Demodulated(self.record, self.reference, band, frame, phase, series)


def band_for(span: Span, sweep: float, width: float, snr: float) -> Baseband:
    """The narrowest band that holds a line in either frame, its skirts and its surroundings."""
    skirts_hz = min(SKIRT_BINS * snr * span.bin_hz, SKIRTS_HZ)
    # Short epochs have many tapers and steep ones, which both spread a line.
    skirts_hz *= (TAPER / span.ramp) ** 1.5
    hz = max(2.5 * sweep + 8 * width, skirts_hz)
    return band_of(span, hz + SPARE_BINS * span.bin_hz)


def band_of(span: Span, hz: float) -> Baseband:
    """A band that is at least so many hertz wide. Its size is a power of two, so few are made."""
    size = 2 ** math.ceil(math.log2(hz / span.bin_hz))
    return span.band(max(size, FEWEST_BINS))

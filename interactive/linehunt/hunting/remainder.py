"""Taking a line out of the whitened spectrum, and knowing what it leaves there for no new line."""

from collections.abc import Iterable

import numpy as np
from scipy import fft

from ..core.baseband import power
from ..core.floor import Floor
from ..core.phase import PhaseModel
from ..core.record import Record
from ..core.spectrum import Spectrum
from .candidates import CONTRAST
from .detections import Detections
from .line import Line
from .models.profile import LineProfile
from .models.verdict import Verdict

RESOLVED = 0.75  # turns that one line must gain on another in unbroken data, for them to be two
BROAD = 8.0  # times that: a line so wide has a width of its own
ALIKE = 0.25  # of a line's width, under which another stands out on it
TOGETHER = 0.4  # of a line's power, that lies on another; chance gives a quarter at most
OWN = 0.3  # of the power in its band, that louder lines must have left to a broad line
SPLASH = 0.25  # of its power in the tapers, where a true line has almost none
PEAK = 8.0  # times the mean of a resonance's skirts, which their highest bins reach
SWERVE_HZ = 0.15  # the reference takes a second over a jump, and that misfit is flat so far out
MISTIMED = 1 / 8  # of a cut's band: the same for a jump that was taken out at the nearest point


def listed(line: Line, shape: LineProfile, lines: Iterable[Line], record: Record) -> bool:
    """Whether a line of this shape is more of one of `lines`: too near it to be told apart."""
    (low, high), band, own = line.phase_model.band, shape.band, _extent(line)
    near = RESOLVED * (len(record.joins) + 1) / record.span.duration
    for other in lines:
        a, b = other.phase_model.band
        if abs(a - low) < near and abs(b - high) < near:
            return True
        # Two broad lines merge within their widths, but a far narrower one stands out.
        if (extent := min(own, _extent(other))) < BROAD * near:
            continue
        width, reach = max(line.width, other.width), (line.width + _extent(other)) / 2
        if extent > ALIKE * width and a - reach < high and low < b + reach:
            # What a course missed of a swerve shows just when that course comes nearest.
            apart = np.abs(
                line.phase_model.frequency(band.times) - other.phase_model.frequency(band.times)
            )
            together = apart < max(width, np.quantile(apart, 0.25))
            together &= np.searchsorted(np.ravel(other.on), band.times, "right") % 2 == 1
            if np.average(together, weights=power(shape.surplus()) + 1e-30) > TOGETHER:
                return True
    return False


def _extent(line: Line) -> float:
    """The hertz that a line covers, with its own wander."""
    return line.width + line.phase_model.sweep * (len(line.phase_model.times) > 2)


def remnant(verdict: Verdict, phase_model: PhaseModel, floor: Floor, odds: float) -> bool:
    """Whether this is a mere swell of the floor, or what a louder line left of its skirts.

    It was cut along `course`, from a spectrum whitened by `floor`, and a line needs these `odds`.
    """
    cut, shape, needed = verdict.cut, verdict.account.shape, 0.8 * odds
    # In many pieces, any tone is as broad as a piece is short.
    joins, seconds = len(cut.record.joins), cut.band.span.duration
    if verdict.account.phase_model.centre < shape.width:  # the skirts of an offset, or a slow drift
        return True
    if shape.excess[0] > max(needed * (joins + 1), shape.excess.sum() / 2):
        return False
    # A band that was widened and widened may hold no more than a swell, which no search would pass.
    swell = shape.excess.sum() < CONTRAST / 2 * shape.width**2 * seconds
    if swell and not len(verdict.account.phase_model.times):
        return True
    # Where a louder line is faded in and out, it splashes far beyond its band.
    fading = cut.band.noise < 0.9
    own, usual = (
        x[fading].sum() / (x.sum() + 1e-30) for x in (power(shape.surplus()), cut.band.noise)
    )
    if own > SPLASH + 2 * usual:
        return True
    whole = (
        cut.band.demodulate(cut.record.spectrum, phase_model.centre, cut.phase)
        * verdict.account.turn
    )
    near = np.abs(cut.band.offsets) <= max(shape.width, joins / seconds)
    before, now = (cut.band.periodogram(series)[near].sum() for series in (whole, shape.series))
    return shape.excess.sum() < needed or now < OWN * before / floor(phase_model.centre)


class SidelobeBound:
    """Skirts that fall as 1/Δν. Those of jumps have ripples and teeth, and a resonance's peaks."""

    def __init__(self) -> None:
        self._lines: list[tuple[Line, np.ndarray, float]] = []
        self._resonances: list[tuple[Line, float]] = []

    def add(self, found: Detections, line: Line, verdict: Verdict) -> None:
        """Note a line's skirts, if it has such. A harmonic has the supply's jumps."""
        reference = found.reference
        if verdict.jumps:
            sizes = np.array([*verdict.jumps.values()]) * found.floor(line.frequency) ** 0.5
            self._lines.append((line, sizes, MISTIMED / verdict.cut.band.step))
        elif line.kind == "harmonic" and line.varies and (jumps := reference and reference.jumps):
            size = 2**0.5 * line.amplitude / found.record.quality.unit  # a turn by any angle
            self._lines.append((line, np.full(len(jumps), size), SWERVE_HZ))
        elif not (shape := verdict.account.shape).coherent and len(line.phase_model.times) <= 2:
            self._resonances.append((line, shape.tails() * found.floor(line.frequency)))

    def most(
        self, found: Detections, hz: np.ndarray | float, width: float = 0.0
    ) -> np.ndarray | float:
        """The most power within `width` about `hz`: all in step, and taken out amiss."""
        span, most = found.record.span, 0.0
        for line, sizes, flat in self._lines:
            apart = np.maximum(
                np.abs(hz - line.frequency) - (width + line.phase_model.sweep) / 2, flat
            )
            summed = 4 * sizes.sum() ** 2 + 2 * width * span.duration * sizes @ sizes
            most += summed * (span.bin_hz / (2 * np.pi * apart)) ** 2
        for line, tails in self._resonances:
            most += PEAK * tails / ((hz - line.frequency) ** 2 + line.width**2)
        return most / found.floor(hz)


def take_out(rest: Spectrum, phase_model: PhaseModel, verdict: Verdict, floor: Floor) -> None:
    """Scale a line down to its surroundings, so that neither it nor its skirts show again."""
    cut, taken = verdict.cut, verdict.taken
    if cut.record.joins and verdict.account.shape.coherent and not verdict.jumps:
        # Its skirts lifted the floor, and so were whitened less than its middle.
        gains = floor.gains(phase_model.centre + cut.band.offsets)
        taken = fft.ifft(fft.fft(taken) * gains / gains[0])
    at, reach = round(phase_model.centre / cut.band.span.bin_hz), cut.band.size // 2
    folded = slice(0, reach - at) if at < reach else slice(max(2 * len(rest) - at - reach, 0), None)
    before = np.array(rest[folded])
    cut.band.add_to(rest, phase_model.centre, cut.phase, -taken)
    if len(before):  # a band across 0 Hz or Nyquist holds these bins twice, and may take them twice
        twice, once = rest[folded], (before + rest[folded]) / 2
        rest[folded] = np.where(power(once) < power(twice), once, twice)

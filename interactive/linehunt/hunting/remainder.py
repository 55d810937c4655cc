"""Taking a line out of the whitened spectrum, and knowing what it leaves there for no new line.

No model is exact, so a loud line leaves traces, which the search finds again. Before the hunter
lists a line, it asks here whether the lines so far account for it.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..core.baseband import power
from ..core.floor import Floor
from ..core.record import Record
from ..core.spectrum import Spectrum
from .candidates import CONTRAST
from .line import Line
from .models.profile import SURROUNDINGS, LineProfile
from .models.trial import ModelFit
from .models.verdict import Verdict

RESOLVED = 0.75  # turns that one line must gain on another in unbroken data, for them to be two
BROAD = 8.0  # times that: a line so wide has a width of its own
ALIKE = 0.25  # of a line's width, under which another stands out on it
TOGETHER = 0.4  # of a line's power, that lies on another; chance gives a quarter at most
MOMENTS = 33  # at which the frequencies of two lines are compared
RAISED = 2.0  # times their surroundings: skirts so high have been scaled down
LEEWAY = 0.8  # of the threshold, since a model's power is not quite the search's
OWN = 0.3  # of the power in its band, that louder lines must have left to a broad line
FADING = 0.9  # of the full coverage, below which a moment lies in a taper
IN_TAPERS = 0.25  # of its power in the tapers, where a true line has almost none
PEAK = 8.0  # times the mean of a resonance's skirts, which their highest bins reach
# What is left of a jump is a brief pulse, whose spectrum is flat out to about 1/(2π × its length).
SWERVE_HZ = 0.15  # for a jump of the supply, which the reference follows within a second
MISTIMED = 1 / 8  # of a line's band, for a jump that was taken out at the nearest point of its grid


class Skirts(NamedTuple):
    """The levels of a line's profile, and the outer edges of their rings in hertz."""

    edges: np.ndarray
    levels: np.ndarray
    noisy: bool  # they are as random as noise, and not the lobes of a tone or of its jumps


class Entry(NamedTuple):
    """A line that was taken out, with its skirts. It may not have been `listed`."""

    line: Line
    skirts: Skirts
    listed: bool


class TakenOut:
    """The lines that have been taken out, filed by frequency to find neighbours quickly."""

    def __init__(self, record: Record) -> None:
        self._resolution = RESOLVED * (len(record.joins) + 1) / record.span.duration
        self._by_hertz: defaultdict[int, list[Entry]] = defaultdict(list)

    def add(self, line: Line, fit: ModelFit, listed: bool) -> None:
        """File a line under each whole hertz that it or its skirts reach."""
        profile = fit.profile
        noisy = not (profile.coherent or fit.jumps)
        skirts = Skirts(profile.rings.edges, profile.levels, noisy)
        reach = max(_extent(line), self._resolution)
        if profile.varies:
            reach = max(reach, skirts.edges[SURROUNDINGS])
        low, high = line.phase_model.band
        entry = Entry(line, skirts, listed)
        for hertz in range(math.floor(low - reach), math.floor(high + reach) + 1):
            self._by_hertz[hertz].append(entry)

    def near(self, line: Line) -> Iterator[Entry]:
        """The entries that may reach a line, each once."""
        low, high = line.phase_model.band
        seen = set()
        for hertz in range(math.floor(low - line.width), math.floor(high + line.width) + 1):
            for entry in self._by_hertz.get(hertz, ()):
                if entry.line not in seen:
                    seen.add(entry.line)
                    yield entry

    def holds(self, line: Line, profile: LineProfile) -> bool:
        """Whether a line is more of one that is listed: too near it to be told apart."""
        return any(
            entry.listed and _same_line(line, profile, entry.line, self._resolution)
            for entry in self.near(line)
        )

    def broad_lines_level(self, line: Line) -> float:
        """By how much broad lines were scaled down where this one lies. They were its noise."""
        levels = [_level_on_the_way(each, line) for each in self.near(line) if each.skirts.noisy]
        return max(levels, default=1.0)

    def skirts_under(self, line: Line) -> list[Line]:
        """The lines that are not removed, and whose skirts were scaled down where this one lies."""
        return [
            entry.line
            for entry in self.near(line)
            if entry.line.kind in ("steady", "unsure") and _level_of_skirts(entry, line) > RAISED
        ]


def _level_of_skirts(entry: Entry, line: Line) -> float:
    """The mean level of an entry's skirts across another line's band, over their surroundings."""
    edges, levels, _ = entry.skirts
    other = entry.line.phase_model
    apart = np.abs(np.linspace(*line.phase_model.band, MOMENTS) - other.centre) - other.sweep / 2
    rings = edges[1:-1].searchsorted(apart) + 1
    return float(levels[rings].mean() / levels[SURROUNDINGS])


def _level_on_the_way(entry: Entry, line: Line) -> float:
    """The level of an entry's skirts as noise for another line, over their surroundings.

    Two lines that move are near each other only at times. A fit leans on the moments when they are
    apart, so the levels of all moments add as the weights of a mean do.
    """
    edges, levels, _ = entry.skirts
    times = np.linspace(line.on[0][0], line.on[-1][1], MOMENTS)
    apart = np.abs(line.phase_model.frequency(times) - entry.line.phase_model.frequency(times))
    rings = edges[1:-1].searchsorted(apart) + 1
    return float(1 / np.mean(1 / levels[rings]) / levels[SURROUNDINGS])


def _same_line(line: Line, profile: LineProfile, other: Line, resolution: float) -> bool:
    low, high = line.phase_model.band
    other_low, other_high = other.phase_model.band
    if other.kind == "harmonic" and line.phase_model.reference:
        resolution *= 2  # what is so near is the harmonic's own slow change
    if abs(other_low - low) < resolution and abs(other_high - high) < resolution:
        return True
    # Two broad lines merge within their widths, but a far narrower one stands out.
    extent, width = min(_extent(line), _extent(other)), max(line.width, other.width)
    if extent < BROAD * resolution or extent <= ALIKE * width:
        return False
    reach = (line.width + _extent(other)) / 2
    if high <= other_low - reach or low >= other_high + reach:
        return False
    # What a path missed of a swerve shows just when that path comes nearest.
    times = profile.band.times
    apart = np.abs(line.phase_model.frequency(times) - other.phase_model.frequency(times))
    # After an odd number of switchings, the other line is on.
    other_is_on = np.searchsorted(np.ravel(other.on), times, "right") % 2 == 1
    nearest = min(np.quantile(apart, 0.25), _extent(other))
    together = other_is_on & (apart < max(width, nearest))
    return bool(np.average(together, weights=power(profile.surplus()) + 1e-30) > TOGETHER)


def _extent(line: Line) -> float:
    """The hertz that a line covers, with its own wander."""
    if len(line.phase_model.times) > 2:
        return line.width + line.phase_model.sweep
    return line.width


def is_remnant(fit: ModelFit, floor: Floor, line_odds: float) -> bool:
    """Whether a fit is of a mere swell of the floor, or of a louder line's skirts."""
    profile, data, band = fit.profile, fit.data, fit.data.band
    duration, needed = band.span.duration, LEEWAY * line_odds
    if fit.phase_model.centre < profile.width:
        return True  # the skirts of an offset, or a slow drift
    # In many pieces, any tone is as broad as a piece is short.
    joins = len(data.record.joins)
    if profile.excess[0] > max(needed * (joins + 1), profile.total / 2):
        return False  # a sharp peak
    if profile.total < needed:
        return True
    # A band that was widened and widened may hold no more than a swell, which no search would pass.
    if not fit.knots and profile.total < CONTRAST / 2 * profile.width**2 * duration:
        return True
    if _lies_in_the_tapers(profile):
        return True

    at_first = band.demodulate(data.record.spectrum, data.frame.centre, data.phase) * fit.turn
    near = np.abs(band.offsets) <= max(profile.width, joins / duration)
    power_at_first = band.periodogram(at_first)[near].sum() / floor(data.frame.centre)
    return bool(band.periodogram(profile.series)[near].sum() < OWN * power_at_first)


def _lies_in_the_tapers(profile: LineProfile) -> bool:
    """Where a louder line is faded in and out, it leaks far beyond its band."""
    coverage = profile.band.coverage
    powers = power(profile.surplus())
    fading = coverage < FADING
    share = powers[fading].sum() / (powers.sum() + 1e-30)
    usual_share = coverage[fading].sum() / (coverage.sum() + 1e-30)
    return bool(share > IN_TAPERS + 2 * usual_share)


class _Jumps(NamedTuple):
    line: Line
    sizes: np.ndarray  # in the record's unit
    flat_hz: float  # within which the skirts rise no further


class SidelobeBound:
    """Skirts that fall as 1/Δν. Those of jumps have ripples and teeth, and a resonance's peaks."""

    def __init__(self) -> None:
        self._jumping: list[_Jumps] = []
        self._resonances = np.empty((0, 3))  # the frequency, the width and the tails of each

    def add(self, line: Line, fit: ModelFit, floor: Floor) -> None:
        """Note a line's skirts, if it has such. A harmonic has the supply's jumps."""
        reference, level = fit.data.reference, float(floor(line.frequency))
        if fit.jumps:
            sizes = np.array(list(fit.jumps.values())) * level**0.5
            self._jumping.append(_Jumps(line, sizes, MISTIMED / fit.data.band.step))
        elif line.kind == "harmonic" and line.varies and reference and reference.jumps:
            size = 2**0.5 * line.amplitude / fit.data.record.quality.unit  # a turn by any angle
            self._jumping.append(_Jumps(line, np.full(len(reference.jumps), size), SWERVE_HZ))
        elif not fit.profile.coherent and fit.knots <= 2:
            row = [line.frequency, line.width, fit.profile.tails() * level]
            self._resonances = np.vstack([self._resonances, row])

    def most(
        self, record: Record, floor: Floor, hz: np.ndarray | float, width: float = 0.0
    ) -> np.ndarray:
        """The most power that all those skirts could put within `width` hertz about `hz`.

        A resonance's skirts are a Lorentzian. Those of a jump of size s have the amplitude
        s/(2π·Δν·T) in a bin, for a transform of T seconds.
        """
        centres, widths, tails = self._resonances.T
        most = (PEAK / (np.subtract.outer(hz, centres) ** 2 + widths**2)) @ tails
        span = record.span
        for line, sizes, flat_hz in self._jumping:
            apart = np.abs(hz - line.frequency) - (width + line.phase_model.sweep) / 2
            # At worst all the jumps add in phase, and a wrong subtraction has doubled each. In the
            # other bins of a broad line they add in power.
            summed = 4 * sizes.sum() ** 2 + 2 * width * span.duration * sizes @ sizes
            most += summed * (span.bin_hz / (2 * np.pi * np.maximum(apart, flat_hz))) ** 2
        return most / floor(hz)


def take_out(rest: Spectrum, verdict: Verdict, floor: Floor) -> None:
    """Scale a line down to its surroundings, so that neither it nor its skirts show again."""
    fit, series = verdict.fit, verdict.series_to_take_out()
    data, band, centre = fit.data, fit.data.band, fit.data.frame.centre
    if data.record.joins and fit.profile.coherent and not fit.jumps:
        # Its skirts lifted the floor, and so were whitened less than its middle.
        gains = floor.gains(centre + band.offsets)
        series = fft.ifft(fft.fft(series) * gains / gains[0])

    # A band across 0 Hz or Nyquist holds some bins twice, and may take the line from them twice.
    # Half of that change is then right. Each such bin keeps whichever leaves less.
    at, reach = round(centre / band.span.bin_hz), band.size // 2
    above_nyquist = slice(max(2 * len(rest) - at - reach, 0), None)
    folded = slice(0, reach - at) if at < reach else above_nyquist
    before = np.array(rest[folded])
    band.add_to(rest, centre, data.phase, -series)
    if len(before):
        twice = rest[folded]
        once = (before + twice) / 2
        rest[folded] = np.where(power(once) < power(twice), once, twice)

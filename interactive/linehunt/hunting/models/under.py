"""What lies under a line: a tone, or another line.

A tone explains with three numbers what a flickering amplitude explains with thirty. So each is
accepted if the line's shape without it is likelier by more than it costs to name.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...core.amplitude import DISTINCT
from ...core.baseband import phasor, power
from ...core.phase import PhaseModel
from ..peaks import interpolate_peak
from .fitting import Demodulated, ModelFit
from .profile import LineProfile, hann

DOUBT = 5.5  # log odds, beyond the number of places tried: noise passes under one line in 100
LEAKS = 100.0  # times the noise: changes of a line so large leak from the record's ends
SUSPECT = 3.5  # the same within the band that the line sweeps, where a tone that is missed suffers


def fitted(shape: LineProfile, series: np.ndarray, template: np.ndarray) -> np.ndarray:
    """The multiple of `template` in a series whose other contents have this shape."""
    probe = shape.scaled(template, 1 / shape.levels)
    overlap = np.vdot(probe, template).real
    if overlap < DISTINCT * power(template).sum() / shape.levels[3]:
        return np.zeros_like(template)
    return template * np.complex64(np.vdot(probe, series) / overlap)


class Hidden(NamedTuple):
    """Something under a line: `hz` from its template, with this `series` and these log `odds`."""

    hz: float
    series: np.ndarray
    odds: float

    def beside(self, frame: PhaseModel, turn: np.ndarray) -> tuple[PhaseModel, np.ndarray, float]:
        return frame.shifted(self.hz), self.series * turn.conj(), self.odds


def beneath(
    cut: Demodulated, best: ModelFit, near: float, odds: float
) -> tuple[PhaseModel, np.ndarray, float] | None:
    """A line in either frame under the `best` account: its course, series and odds."""
    shape, clock = best.shape, PhaseModel(best.phase_model.centre)
    if not shape.varies:
        return None

    def sought(frame: PhaseModel, reach: float, least: float, twin: bool = False) -> Hidden | None:
        template = cut.band.weight * cut.turn(frame).conj() * best.turn
        return _hidden(shape, template, reach, least, twin)

    # In its own frame, a line's slow changes are a twin too near to resolve, or a close pair.
    resolved, slow = 1.5 * shape.rings.edges[1], shape.rings.edges[min(4, len(shape.levels) - 1)]
    locked = bool(best.phase_model.reference)
    tone = sought(clock, near, 0) if locked else sought(clock, near + 3 * resolved, odds, True)
    least, pair = tone.odds if tone else 0, None
    if tone or (locked and shape.powers.max() > odds):
        pair = _sideband(shape, resolved, near + 3 * resolved)
    if pair and pair.odds > least:
        if pair.odds > odds and abs(pair.hz) > slow:
            return pair.beside(best.phase_model, best.turn)
    elif tone and (locked or abs(tone.hz) > resolved):
        return tone.beside(clock, best.turn)
    if locked or not cut.reference:
        return None
    supply = cut.rival(clock)
    line = sought(supply, near, odds + max(least, pair.odds if pair else 0))
    return line and line.beside(supply, best.turn)


def _hidden(
    shape: LineProfile, template: np.ndarray, reach: float, least: float, twin: bool = False
) -> Hidden | None:
    """The likeliest `template` within `reach` hertz, if its odds pass doubt and `least`.

    A `twin` of the line is first sought by its peak, since the skirts would suit many places.
    """
    band, series, rest = shape.band, shape.series, shape
    near = min(int(2 * reach / band.span.bin_hz) + 1, band.size // 2)
    places = np.arange(-near - 1, near + 2)
    spread = fft.rfft(power(fft.fft(template))).conj() / (band.size * power(template).sum())
    for turn in range(6):
        # The matched filter, for noise that includes what is left of the line.
        gains = 1 / np.maximum(rest.levels, rest.levels[3] if twin and not turn else 1)
        match = power(fft.fft(rest.scaled(series, gains) * template.conj(), 2 * band.size)[places])
        passed = gains[rest.rings.ring].astype(np.float32)
        passed[0] = gains[0]
        seen = fft.irfft(fft.rfft(passed) * spread)
        match /= np.maximum(seen[places // 2] + seen[(places + 1) // 2], DISTINCT * gains[3])
        at = int(match[1:-1].argmax())
        hz = (
            (places[at + 1] + float(interpolate_peak(*match[at : at + 3])[0]))
            * band.span.bin_hz
            / 2
        )
        found = fitted(rest, series, template * phasor(band.tone(hz)))
        before, rest = rest.cost, LineProfile(band, series - found)
        odds = rest.odds_over(shape, 2 * reach)
        needed = max((SUSPECT if abs(hz) < reach / 2 else DOUBT) + math.log(near), least)
        if odds < needed - DOUBT / 2 or before - rest.cost < 0.5:
            break
    return (
        Hidden(hz, found, odds) if odds > needed and _inside(shape, found, needed, twin) else None
    )


def _inside(shape: LineProfile, found: np.ndarray, needed: float, twin: bool) -> bool:
    """Whether something explains a loud line's series, and not just what leaks from its ends."""
    if twin or shape.levels[3] < LEAKS:  # a taper would merge twins
        return bool(power(found).sum() < 4 * power(shape.series).sum())
    band = shape.band.weighted(taper := hann(shape.band))
    whole, rest = (LineProfile(band, taper * (shape.series - each)) for each in (0, found))
    return whole.cost - rest.cost > 2 * needed  # the taper halves the independent bins


def _sideband(shape: LineProfile, beyond: float, reach: float) -> Hidden:
    """The louder of the likeliest pair of sidebands, between `beyond` and `reach` hertz away."""
    band = shape.band
    places = np.arange(int(2 * beyond / band.span.bin_hz), int(2 * reach / band.span.bin_hz) + 3)
    places = places[places < band.size]
    powers = band.periodogram(shape.series - band.weight * band.mean(shape.series), 2)
    powers = powers[places] + powers[-places]
    at = int(powers[1:-1].argmax())
    hz = (places[at + 1] + float(interpolate_peak(*powers[at : at + 3])[0])) * band.span.bin_hz / 2
    upper = band.weight * phasor(band.tone(hz))
    terms = np.array([upper, upper.conj(), band.weight])
    pair = (
        np.linalg.solve(terms.conj() @ terms.T, terms.conj() @ shape.series)[:2, None] * terms[:2]
    )
    rest, louder = (
        LineProfile(band, shape.series - pair.sum(axis=0)),
        power(pair).sum(axis=1).argmax(),
    )
    return Hidden(-hz if louder else hz, pair[louder], rest.odds_over(shape, 2 * reach) - DOUBT)

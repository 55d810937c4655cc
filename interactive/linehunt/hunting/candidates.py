"""Where the filter's curve stands out from its surroundings, at any width.

Summing the power over n bins is the same as summing the evidence of n stretches, each 1/n of
the record. So one transform serves a tone, a resonance and a line that drifts.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ..core.baseband import Span
from ..core.filtering import FilterOutput
from ..core.floor import SPAN_HZ
from .chance import peak_threshold
from .peaks import find_peaks

SHARP = 0.75  # of the chance of a false line goes to single bins; the rest to all wider sums
WIDEST_HZ = 4.0  # anything wider is a bump of the floor
CONTRAST = 1.0  # times its surroundings, by which a line must rise for each hertz of its width
FLANK = 128  # points on either side, at least, from which the surroundings are measured
SWELL_HZ = 1.0  # on both sides together, in which a slighter rise of the surroundings shows
EFFICIENCY = 0.6  # of a mean of logarithms, against a plain mean

_quantile = lru_cache(64)(special.betaincinv)  # every band asks for the same few


class Candidate(NamedTuple):
    """Excess `power` (SNR²/2) at a frequency or q, over `half` points of the curve each way."""

    power: float
    place: float
    half: int


@dataclass(frozen=True)
class Threshold:
    """What a line must pass: `snr` in one bin, or a sum that noise gives with the chance `wide`."""

    span: Span
    snr: float
    wide: float

    @staticmethod
    def at(span: Span, chance: float, frames: int) -> "Threshold":
        """For this chance of any false line in so many frames."""
        expected, bins = -np.log1p(-chance) / frames, span.size / 2
        widths = max(np.log2(WIDEST_HZ * span.duration) - 1, 1)
        snr = peak_threshold(SHARP * expected, bins)
        return Threshold(span, snr, (1 - SHARP) * expected / (widths * bins))

    @property
    def odds(self) -> float:
        """The log odds of a tone that just passes, which is also its power in a bin."""
        return self.snr**2 / 2

    def halves(self) -> list[int]:
        return [0, *(4 << n for n in range(int(np.log2(WIDEST_HZ * self.span.duration / 2))))]

    def needs(self, half: int, measured: float) -> float:
        """The mean power over 2·`half` points, if the noise is known from `measured` bins."""
        if not half:
            return measured * math.expm1(self.odds / measured)
        bins = half * self.span.duty + 0.5
        ratio = _quantile(measured, bins, self.wide * half / 4)
        return max((1 / ratio - 1) * measured / bins, 1 + CONTRAST * half * self.span.bin_hz)

    def standing(self, values: np.ndarray, at: int, half: int, top: float = 0.0) -> float:
        """The power about a point, or its `top` between points, over what a line needs there."""
        gap, flank = half + half // 2 + 6, max(FLANK, 3 * half)
        below, above = values[: max(at - gap, 0)], values[at + gap :]
        sides = [below[-flank:], above[:flank]]
        if (far := min(int(2 * SWELL_HZ / self.span.bin_hz), 8 * FLANK)) > flank:
            sides.append(np.concatenate([below[-far:], above[:far]]))
        noise, measured = 1.0, EFFICIENCY * self.span.duty * SPAN_HZ / self.span.bin_hz
        for side in sides:
            # The floor is known better than the flanks, which count only if clearly above it.
            if (bins := EFFICIENCY * self.span.duty * len(side) / 2) > 4:
                level = math.exp(np.log(side + 1e-30).sum() / len(side) + np.euler_gamma)
                if level > max(noise, math.exp(3 / bins**0.5)):
                    noise, measured = level, bins
        mean = values[max(at - half, 0) : at + half].mean() if half else max(top, values[at])
        return float(mean / noise / self.needs(half, measured))


def find_candidates(powers: FilterOutput, threshold: Threshold) -> Iterator[Candidate]:
    """What may pass the bar. A wide sighting has no narrower one inside it."""
    values, taken = powers.values, np.empty(0, int)
    sums = values
    for half in threshold.halves():
        if half:
            while len(sums) > len(values) // half:
                sums = sums[: len(sums) - 1 : 2] + sums[1::2]
            means = (sums[:-1] + sums[1:]) / (2 * half)
            at = np.flatnonzero(means > threshold.needs(half, 1e9))
            if not len(at):
                continue
            at = at[means[at] >= means.take(at + np.arange(-2, 3)[:, None], mode="clip").max(0)]
            places, heights = (at + 1) * half, (means[at] - 1) * half
            inside = np.searchsorted(taken, [places - 2 * half, places + 2 * half])
            new = inside[0] == inside[1]
        else:
            # Between its points the curve may be a quarter higher.
            places, heights = find_peaks(values, 0.75 * threshold.odds)
            new = np.ones(len(places), bool)
        found = []
        for place, height in zip(places[new].tolist(), heights[new].tolist(), strict=True):
            if threshold.standing(values, round(place), half, 1.2 * height) > 1:
                found.append(round(place))
                yield Candidate(height, powers.first + place * powers.step, half)
        taken = np.sort(np.append(taken, found)) if found else taken

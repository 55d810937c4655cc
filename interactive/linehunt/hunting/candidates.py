"""Where the matched filter's curve stands out from its surroundings, at any width.

The hunt passes each band of the curve through `find_candidates`, and then fits models to the
candidates. The curve is in units of the noise's mean power, and has two points a bin.

Summing the power over n bins is the same as summing the evidence of n stretches, each 1/n of the
record. So one transform serves a tone, a resonance and a line that drifts.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from ..core.baseband import Span
from ..core.filtering import FilterOutput
from ..core.floor import SPAN_HZ, noise_level
from .chance import false_peaks, peak_threshold
from .peaks import find_peaks

SHARP = 0.75  # of the chance of a false line goes to single bins; the rest to all wider sums
WIDEST_HZ = 4.0  # anything wider is a bump of the floor
CONTRAST = 1.0  # times its surroundings, by which a line must rise for each hertz of its width
MAIN_LOBE = 6  # points beside a line that still hold its own power
FLANK = 128  # points on either side, at least, from which the surroundings are measured
SWELL_HZ = 1.0  # on both sides together, in which a slighter rise of the surroundings shows
EFFICIENCY = 0.6  # the share of its bins that a mean of logarithms is worth, beside a plain mean
FEWEST_BINS = 4  # independent ones, from which a flank's level can be measured
CLEARLY = 3.0  # standard errors by which a flank must lie above the floor to count
BETWEEN_POINTS = 0.75  # of a peak's power: the least that the point nearest to it shows
ALLOWANCE = 1.2  # on a peak's power, which is measured more exactly once it is a candidate

_beta_quantile = lru_cache(256)(special.betaincinv)  # every band asks for the same few


class Candidate(NamedTuple):
    """A place where there may be a line.

    Attributes
    ----------
    power : float
        Its power above the noise, as SNR²/2.
    place : float
        Its frequency in hertz, or its q.
    half : int
        Half of its width, in points of the curve. It is 0 for a single peak.
    """

    power: float
    place: float
    half: int


class _Noise(NamedTuple):
    """The mean power of the noise about a place, and the independent `bins` that measured it."""

    level: float
    bins: float


@dataclass(frozen=True)
class Threshold:
    """What a line must pass.

    Attributes
    ----------
    span : Span
        The timing of the record.
    snr : float
        The SNR that a single peak needs.
    wide : float
        The chance that noise passes as a wider line, for each bin of the curve and each width.
    """

    span: Span
    snr: float
    wide: float

    @staticmethod
    def at(span: Span, chance: float, frames: int) -> "Threshold":
        """The threshold at which noise gives any false line with this `chance`.

        `frames` is 1 if only frequencies are searched, and 2 if every q is too.
        """
        false_lines = -np.log1p(-chance) / frames
        bins = span.size / 2
        widths = max(np.log2(WIDEST_HZ * span.duration) - 1, 1)
        snr = peak_threshold(SHARP * false_lines, bins)
        return Threshold(span, snr, wide=(1 - SHARP) * false_lines / (widths * bins))

    @property
    def odds(self) -> float:
        """The log odds of a tone that just passes, which is also its power in a bin."""
        return self.snr**2 / 2

    @property
    def false_lines(self) -> float:
        """The expected number of false lines in one frame, of all widths."""
        return false_peaks(self.snr, self.span.size / 2) / SHARP

    def halves(self) -> list[int]:
        """The half-widths that are searched, in points: 0 for a single peak, then 4, 8, 16, …"""
        count = int(np.log2(WIDEST_HZ * self.span.duration / 2))
        return [0, *(4 * 2**n for n in range(count))]

    def needs(self, half: int, measured: float = math.inf) -> float:
        """The mean power that a line needs over 2·`half` points, in units of the noise.

        The noise is known from `measured` independent bins. The fewer those are, the more is
        needed: the ratio of two powers follows the F distribution.
        """
        measured = min(measured, 1e9)  # as good as infinite, and the formulas still hold
        if not half:
            return measured * math.expm1(self.odds / measured)
        bins = half * self.span.duty + 0.5
        # Sums that overlap give noise about one chance in every half / 4 bins.
        noise_share = _beta_quantile(measured, bins, self.wide * half / 4)
        beyond_chance = (1 / noise_share - 1) * measured / bins
        beyond_a_bump = 1 + CONTRAST * half * self.span.bin_hz
        return max(beyond_chance, beyond_a_bump)

    def standing(self, values: np.ndarray, at: int, half: int, top: float = 0.0) -> float:
        """The power about the point `at` of a curve, over what a line needs there. 1 passes.

        For a single peak, whose `half` is 0, `top` is its height between the points.
        """
        if half:
            inside = values[max(at - half, 0) : at + half]
            mean = float(inside.sum()) / len(inside)
        else:
            mean = max(top, float(values[at]))
        noise = self._noise_about(values, at, half)
        return mean / noise.level / self.needs(half, noise.bins)

    def _noise_about(self, values: np.ndarray, at: int, half: int) -> _Noise:
        """The noise beside a line: the floor, or the level of a flank that is clearly higher.

        The flanks are the points just below it, those just above it, and a wider band of both.
        """
        gap = half + half // 2 + MAIN_LOBE
        near = max(FLANK, 3 * half)
        far = max(near, min(int(2 * SWELL_HZ / self.span.bin_hz), 8 * FLANK))
        below = np.log(values[max(at - gap - far, 0) : max(at - gap, 0)] + 1e-30)
        above = np.log(values[at + gap : at + gap + far] + 1e-30)
        flanks = [below[-near:], above[:near]]
        if far > near:
            flanks.append(np.concatenate([below, above]))

        worth = EFFICIENCY * self.span.duty  # of one bin
        noise = _Noise(1.0, worth * SPAN_HZ / self.span.bin_hz)
        for logs in flanks:
            bins = worth * len(logs) / 2
            if bins > FEWEST_BINS:
                # As in `noise_level`, a mean of logarithms ignores the lines in a flank.
                level = math.exp(float(logs.sum()) / len(logs) + np.euler_gamma)
                if level > max(noise.level, math.exp(CLEARLY / math.sqrt(bins))):
                    noise = _Noise(level, bins)
        return noise


def find_candidates(powers: FilterOutput, threshold: Threshold) -> Iterator[Candidate]:
    """The places in one band of the filter's curve that may pass the threshold, narrowest first.

    A wide candidate has no narrower one inside it. That is fitted first, and if a wide line is
    still there afterwards, the next search finds it.
    """
    values = powers.values
    found: list[int] = []  # the points at which there are candidates

    places, heights = find_peaks(values, BETWEEN_POINTS * threshold.odds)
    hopeful = ~_lost_in_flanks(values, places, ALLOWANCE * heights, threshold)
    for place, height in zip(places[hopeful].tolist(), heights[hopeful].tolist(), strict=True):
        if threshold.standing(values, round(place), 0, ALLOWANCE * height) > 1:
            found.append(round(place))
            yield Candidate(height, powers.first + place * powers.step, 0)

    sums = values  # of blocks of `half` points
    for half in threshold.halves()[1:]:
        while len(sums) > len(values) // half:
            sums = sums[: len(sums) - 1 : 2] + sums[1::2]
        places, heights = _wide_peaks(sums, half, threshold.needs(half))
        if not len(places):
            continue
        firsts, lasts = np.searchsorted(np.sort(found), [places - 2 * half, places + 2 * half])
        is_new = firsts == lasts
        for place, height in zip(places[is_new].tolist(), heights[is_new].tolist(), strict=True):
            if threshold.standing(values, place, half) > 1:
                found.append(place)
                yield Candidate(height, powers.first + place * powers.step, half)


def _lost_in_flanks(
    values: np.ndarray, places: np.ndarray, heights: np.ndarray, threshold: Threshold
) -> np.ndarray:
    """Which peaks are sure to fail `Threshold.standing`, by their nearest flanks alone.

    The skirts of loud lines have thousands of random peaks. This rules them out all at once.
    """
    lost = np.zeros(len(places), bool)
    bins = EFFICIENCY * threshold.span.duty * FLANK / 2
    if bins <= FEWEST_BINS or len(values) < FLANK:
        return lost
    flanks = sliding_window_view(values, FLANK)
    points = np.rint(places).astype(int)
    for starts in (points - MAIN_LOBE - FLANK, points + MAIN_LOBE):
        whole = np.flatnonzero((starts >= 0) & (starts < len(flanks)))
        level = noise_level(flanks[starts[whole]])
        is_raised = level > math.exp(CLEARLY / math.sqrt(bins))
        lost[whole] |= is_raised & (heights[whole] < level * threshold.odds)
    return lost


def _wide_peaks(sums: np.ndarray, half: int, least_mean: float) -> tuple[np.ndarray, np.ndarray]:
    """The points about which two blocks have a high mean, and their power above the noise.

    `sums` are those of consecutive blocks of `half` points. A peak is the highest of five means.
    """
    means = (sums[:-1] + sums[1:]) / (2 * half)
    blocks = np.flatnonzero(means > least_mean)
    if len(blocks):
        about = means.take(blocks + np.arange(-2, 3)[:, None], mode="clip")
        blocks = blocks[means[blocks] >= about.max(axis=0)]
    return (blocks + 1) * half, (means[blocks] - 1) * half

"""The shape of a line in some frame, and its likelihood. All the models are scored by it.

In its own frame a line is narrow. Its power falls away from the centre, and nothing else is
assumed about it. The better frame is the one in which the data take fewer numbers to describe.

The band is divided into *rings* about its centre, and each ring gets one level of power. Noise has
a level of 1. The innermost rings are polynomials in time and not bins, because a loud line's slow
changes would leak from the record's ends into every bin. A ring's *numbers* are the independent
complex samples that it holds.
"""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...core.baseband import Baseband, power

# The rings from the centre out: the constant, the slope, the bend, and then rings of bins.
FIRST_OF_BINS = 3  # this ring also holds the two polynomials after the bend
RING_OF_TERM = np.array([0, 1, 2, FIRST_OF_BINS, FIRST_OF_BINS])
SKIRTS = 5  # the ring from some five bins out, which a step reaches and slow changes do not
BEYOND_A_SHARP_LINE = 9  # the ring at about 25 bins
SURROUNDINGS = -2  # the last ring before the one in which the band fades out

WIDER = 1.5  # each ring than the last
LEVEL = 1.5  # what one more level costs, in log odds
SPECKLE = 16.0  # times the level about it: the highest that a search finds in a broad line
COHERENT = 0.75  # of a line's power; if its constant part holds less, it may have a path
CARRIER = 0.25  # of a line's power; a peak that holds less may be no more than its highest bin


class Rings(NamedTuple):
    """How a band divides into rings."""

    basis: np.ndarray  # the polynomials, orthonormal, a row each
    variance: np.ndarray  # of noise in each polynomial
    ring: np.ndarray  # of each bin
    numbers: np.ndarray  # that are independent, in each ring
    edges: np.ndarray  # the outer edge of each ring, in hertz


@lru_cache(16)
def rings(band: Baseband) -> Rings:
    """The rings of a band."""
    duty = band.span.duty
    middle = np.average(band.times, weights=band.weight**2)
    half_length = np.sqrt(3 * np.average((band.times - middle) ** 2, weights=band.weight**2))
    powers_of_time = np.vander((band.times - middle) / half_length, len(RING_OF_TERM), True)
    basis, upper = np.linalg.qr(band.weight[:, np.newaxis] * powers_of_time)
    basis = (basis * np.sign(np.diag(upper))).T
    variance = np.maximum(basis**2 @ band.coverage, 0.1) * band.size / duty

    resolution = 1 / (2 * half_length)
    # The five polynomials reach out to about 3½ bins, and the band fades from 3/8 of its width on.
    first, last = 3.5 * resolution, 0.3 / band.step
    edges = first * WIDER ** np.arange(max(math.log(last / first, WIDER), 1))
    ring = FIRST_OF_BINS + np.searchsorted(edges, np.abs(band.offsets))
    edges = np.concatenate([np.array([0.5, 1, 2]) * resolution, edges, [0.5 / band.step]])

    numbers = np.bincount(ring, minlength=len(edges)) * duty
    # The first three polynomials have taken their numbers from the innermost bins.
    numbers[:FIRST_OF_BINS] = 1
    numbers[FIRST_OF_BINS] = max(numbers[FIRST_OF_BINS] - FIRST_OF_BINS, 2)
    basis = np.ascontiguousarray(basis, np.complex64)
    return Rings(basis, variance, ring, np.maximum(numbers, 1), edges)


class LineProfile:
    """A series from a whitened spectrum, as levels of power that fall away from its centre.

    Attributes
    ----------
    terms, bins : ndarray
        The series as polynomials, and the transform of the rest. `powers` are those of the bins.
    means : ndarray
        The mean power in each ring.
    levels : ndarray
        The falling curve that best fits the means. It is never under the noise, and is set to the
        noise wherever it is not higher by enough to pay for a level.
    cost : float
        The negative logarithm of that curve's likelihood (Whittle's), with the price of its levels.
    """

    def __init__(self, band: Baseband, series: np.ndarray) -> None:
        self.band = band
        self.series = series
        self.rings = rings(band)
        self.terms, self.bins = self._split(series)
        self.powers = power(self.bins)

        numbers = self.rings.numbers
        sums = np.bincount(self.rings.ring, self.powers, len(numbers)) * band.span.duty
        sums += np.bincount(RING_OF_TERM, power(self.terms) / self.rings.variance, len(numbers))
        self.means = sums / numbers
        self.levels, self.cost = _falling_levels(sums.tolist(), numbers.tolist())

    @property
    def peak(self) -> float:
        """SNR²/2 of the constant amplitude."""
        return float(self.means[0])

    @property
    def nearby(self) -> float:
        """The level within a few bins of the centre."""
        return float(self.levels[FIRST_OF_BINS])

    @property
    def surroundings(self) -> float:
        """The level far from the centre."""
        return float(self.levels[SURROUNDINGS])

    @property
    def varies(self) -> bool:
        """Whether there is more to the line than a constant amplitude in noise."""
        return bool(self.levels[1] > 1)

    @cached_property
    def excess(self) -> np.ndarray:
        """The line's own power in each ring. A sharp line does not own the bump it stands on."""
        base = self.surroundings
        if self.peak > SPECKLE * self.nearby and len(self.levels) > BEYOND_A_SHARP_LINE + 1:
            base = self.levels[BEYOND_A_SHARP_LINE]
        above = np.maximum(self.levels - base, 0) * self.rings.numbers
        above[0] = max(above[0], self.peak - 1, 1e-3)
        return above

    @cached_property
    def total(self) -> float:
        """The line's own power in all: its SNR²/2."""
        return float(self.excess.sum())

    @cached_property
    def width(self) -> float:
        """The band that holds half of the excess, in hertz: a resonance's width at half power."""
        return self._width_of(self.excess)

    @property
    def skirted(self) -> bool:
        """Whether the line has skirts, as a step gives it."""
        return bool(self.levels[SKIRTS:].max(initial=1) > 2 * self.surroundings)

    @property
    def coherent(self) -> bool:
        """Whether most of the line is a constant amplitude in this frame."""
        return bool(self.excess[0] > COHERENT * self.total)

    @property
    def diffuse(self) -> bool:
        """Whether the line is broad, with no carrier: its peak may then be a mere speckle."""
        if self.nearby <= self.surroundings:
            return False
        above = (self.levels - self.surroundings) @ self.rings.numbers
        return bool(self.peak < CARRIER * above)

    def odds_over(self, other: "LineProfile", hz: float) -> float:
        """The log odds of this profile against another, if they differ within `hz` alone.

        Farther out lies what a loud line leaks from the record's ends, which any change stirs.
        """
        near = slice(self.rings.edges.searchsorted(hz) + 1)
        gained = (other._cost_of_a_number() - self._cost_of_a_number()) * self.rings.numbers
        return min(other.cost - self.cost, float(gained[near].sum()) + LEVEL)

    def middle(self) -> tuple[float, float]:
        """The median frequency of a broad line from the centre, and its half-power width."""
        width = self._width_of(np.maximum(self.levels - self.surroundings, 0) * self.rings.numbers)
        offsets = fft.fftshift(self.band.offsets)
        above = fft.fftshift(self.band.periodogram(self.series)) - self.surroundings
        hz = 0.0
        for _ in range(2):
            near = np.abs(offsets - hz) <= 2 * width
            held = np.maximum.accumulate(np.cumsum(above[near]))
            hz = float(np.interp(held[-1] / 2, held, offsets[near]))
        return hz, width

    def tails(self) -> float:
        """The C of skirts C/Δν², which a resonance has and a cluster of tones has not."""
        band = self.band
        inner = max(3 * self.width, 8 / band.span.duration)
        if inner > 0.1 / band.step:
            return 0.0
        # Hann's window keeps the record's ends from giving every line such skirts.
        scaled = (band.periodogram(self.series * hann(band)) - 1) * band.offsets**2
        below = np.median(scaled[np.abs(band.offsets + 2.5 * inner) < 1.5 * inner])
        above = np.median(scaled[np.abs(band.offsets - 2.5 * inner) < 1.5 * inner])
        # The median of a power is ln 2 times its mean.
        return max(float(min(below, above)) / math.log(2), 0)

    def surplus(self) -> np.ndarray:
        """The part of the series that lifts the line and its skirts above their surroundings."""
        # The constant is left at the level of the noise, unless it lies below that already.
        share_of_constant = 1 - max(self.peak, 1) ** -0.5
        if not self.varies:
            return np.float32(share_of_constant) * self.terms[0] * self.rings.basis[0]
        over = np.maximum(self.levels / self.surroundings, 1)
        share_of_rings = 1 - over**-0.5
        share_of_rings[0] = share_of_constant

        # Skirts slope within a ring too, by as much as a resonance's do.
        edges = self.rings.edges
        middles = np.sqrt(edges[FIRST_OF_BINS - 1 : -1] * edges[FIRST_OF_BINS:])
        logs = np.interp(np.abs(self.band.offsets), middles, np.log(over[FIRST_OF_BINS:]))
        level = over[self.rings.ring]
        sloping = np.clip(np.exp(logs), level / WIDER, level * WIDER).astype(np.float32)
        return self.scaled(self.series, share_of_rings, 1 - sloping**-0.5)

    def scaled(
        self, series: np.ndarray, gains: np.ndarray, bin_gains: np.ndarray | None = None
    ) -> np.ndarray:
        """Any series, or several, with each ring multiplied by its gain or each bin by its own."""
        if series is self.series:
            terms, bins = self.terms, self.bins
        else:
            terms, bins = self._split(series)
        gains = gains.astype(np.float32)
        if bin_gains is None:
            bin_gains = gains[self.rings.ring]
        rest = fft.ifft(bins * bin_gains, norm="forward", overwrite_x=True)
        terms = terms * gains[RING_OF_TERM] - rest @ self.rings.basis.T
        return rest + terms @ self.rings.basis

    def _split(self, series: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A series as polynomials, and the transform of what they leave."""
        series = np.asarray(series, np.complex64)
        terms = series @ self.rings.basis.T
        rest = series - terms @ self.rings.basis
        return terms, fft.fft(rest, norm="forward", overwrite_x=True)

    def _cost_of_a_number(self) -> np.ndarray:
        return np.log(self.levels) + self.means / self.levels

    def _width_of(self, power_in_rings: np.ndarray) -> float:
        held = np.cumsum(power_in_rings)
        return 2 * float(np.interp(held[-1] / 2, held, self.rings.edges))


def hann(band: Baseband) -> np.ndarray:
    """Hann's window over the record, at a scale that keeps the power of noise."""
    share_gone = np.clip(band.times / band.span.duration, 0, 1).astype(np.float32)
    return np.sin(np.pi * share_gone) ** 2 * (8 / 3) ** 0.5


def _falling_levels(sums: list[float], numbers: list[float]) -> tuple[np.ndarray, float]:
    """The likeliest falling levels for the power in some rings, and their cost.

    A ring that rises is pooled with those before it, and a pool must pay for its level. For so
    few rings, SciPy's isotonic regression takes several times as long.
    """
    pools: list[tuple[float, float, int]] = []  # the power, the numbers and the rings in each
    for total, number in zip(sums, numbers, strict=True):
        size = 1
        while pools and pools[-1][0] / pools[-1][1] <= total / number:
            inner_total, inner_number, inner_size = pools.pop()
            total += inner_total
            number += inner_number
            size += inner_size
        pools.append((total, number, size))

    levels = []
    cost = sum(sums)  # that of noise alone
    for total, number, size in pools:
        level = max(total / number, 1)
        gain = number * (level - 1 - math.log(level)) - LEVEL
        if gain > 0:
            cost -= gain
        else:
            level = 1.0
        levels += [level] * size
    return np.array(levels), cost

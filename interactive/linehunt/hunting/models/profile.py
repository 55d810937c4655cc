"""The shape of a line in some frame, and its likelihood.

In its own frame a line is narrow. Its power falls away from the centre, and nothing else is
assumed about it. The better frame is the one in which the data take fewer numbers to describe.
"""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from ...core.baseband import Baseband, power

TERMS = 5  # polynomials that take a loud line's slow changes, which would leak from the ends
LEVEL = 1.5  # what one more level of the shape costs, in log odds
SHARP_RINGS = 9  # out to 25 bins
NEIGHBOUR = 10.0  # times the level of the shape nearer in: a bin so high is another line's
SPECKLE = 16.0  # times the level about it: the highest that a search finds in a broad line
COHERENT = 0.75  # of a line's power; if its constant part holds less, it may have a course
CARRIER = 0.25  # of a line's power; a peak that holds less may be no more than its highest bin
_RING_OF_TERM = np.minimum(np.arange(TERMS), 3)


class Rings(NamedTuple):
    """A band's bins in rings about its centre, each half again as wide as the last.

    The first rings are polynomials in time: the constant, the slope, the bend, and the rest.
    """

    basis: np.ndarray
    variance: list[float]  # of noise in each polynomial
    ring: np.ndarray  # of each bin
    side: np.ndarray  # the same, with the rings below the centre counted apart
    bins: np.ndarray  # in each of `side`
    numbers: np.ndarray  # that are independent, in each ring
    edges: np.ndarray  # the outer edge of each ring, in hertz


@lru_cache(16)
def rings(band: Baseband) -> Rings:
    span = band.span
    middle = np.average(band.times, weights=band.weight**2)
    spread = np.sqrt(3 * np.average((band.times - middle) ** 2, weights=band.weight**2))
    terms = band.weight[:, None] * np.vander((band.times - middle) / spread, TERMS, increasing=True)
    basis, upper = np.linalg.qr(terms)
    basis = (basis * np.sign(np.diag(upper))).T
    first, last = 3.5 / (2 * spread), 0.3 / band.step
    edges = first * 1.5 ** np.arange(max(np.log(last / first) / np.log(1.5), 1))
    ring = 3 + np.searchsorted(edges, np.abs(band.offsets))
    side = 2 * ring + (band.offsets < 0)
    count = np.bincount(ring, minlength=len(edges) + 4) * span.duty
    count[:3], count[3] = 1, max(count[3] - 3, 2)
    edges = np.concatenate([np.array([1, 2, 4]) * first / 7, edges, [0.5 / band.step]])
    bins = np.maximum(np.bincount(side, minlength=2 * len(count)), 1)
    variance = (np.maximum(basis**2 @ band.noise, 0.1) * band.size / span.duty).tolist()
    return Rings(
        np.ascontiguousarray(basis, np.complex64),
        variance,
        ring,
        side,
        bins,
        np.maximum(count, 1),
        edges,
    )


def hann(band: Baseband) -> np.ndarray:
    """Hann's window over the record, at a scale that keeps the power of noise."""
    return np.sin(np.pi * np.clip(band.times / band.span.duration, 0, 1)) ** 2 * (8 / 3) ** 0.5


class LineProfile:
    """A series cut from a whitened spectrum, as levels that fall away from its centre.

    `means` is the power in each ring, `levels` the falling curve that best fits them, never
    under the noise of 1, and `cost` the negative logarithm of its likelihood (Whittle's).
    """

    def __init__(self, band: Baseband, series: np.ndarray) -> None:
        self.band, self.series, self.rings = band, series, rings(band)
        self.terms, self.bins = self._split(series)
        count, self.powers = self.rings.numbers, power(self.bins)
        sums = np.bincount(self.rings.ring, self.powers, len(count)) * band.span.duty
        terms = zip(self.terms.tolist(), self.rings.variance, strict=True)
        for i, (term, variance) in enumerate(terms):
            sums[min(i, 3)] += abs(term) ** 2 / variance
        self.means = sums / count
        self.levels, self.cost = _falling(sums.tolist(), count.tolist())

    @property
    def peak(self) -> float:
        """SNR²/2 of the constant amplitude."""
        return float(self.means[0])

    @property
    def varies(self) -> bool:
        """Whether there is more to it than a constant amplitude in noise."""
        return bool(self.levels[1] > 1)

    @cached_property
    def excess(self) -> np.ndarray:
        """The line's own power in each ring. A sharp line does not own the bump it stands on."""
        sharp = self.peak > SPECKLE * self.levels[3]
        base = self.levels[min(SHARP_RINGS if sharp else len(self.levels), len(self.levels) - 2)]
        above = np.maximum(self.levels - base, 0) * self.rings.numbers
        above[0] = max(above[0], self.peak - 1, 1e-3)
        return above

    @cached_property
    def width(self) -> float:
        """The band that holds half of the excess, in hertz: a resonance's width at half power."""
        held = np.cumsum(self.excess)
        return 2 * float(np.interp(held[-1] / 2, held, self.rings.edges))

    @property
    def skirted(self) -> bool:
        """Whether it reaches some five bins out, which slow changes do not and a step does."""
        return bool(self.levels[5:].max(initial=1) > 2 * self.levels[-2])

    @property
    def coherent(self) -> bool:
        return bool(self.excess[0] > COHERENT * self.excess.sum())

    @property
    def diffuse(self) -> bool:
        """Whether it is broad, with no carrier: its highest peak may then be a mere speckle."""
        above = (self.levels - self.levels[-2]) @ self.rings.numbers
        return bool(self.levels[3] > self.levels[-2] and self.peak < CARRIER * above)

    def odds_over(self, other: "LineProfile", hz: float) -> float:
        """How much likelier this shape is than `other`, if they differ within `hz` alone.

        Farther out lies what a loud line leaks from the record's ends, which any change stirs.
        """
        near = slice(self.rings.edges.searchsorted(hz) + 1)
        mine, its = (np.log(x.levels[near]) + x.means[near] / x.levels[near] for x in (self, other))
        return min(other.cost - self.cost, float((its - mine) @ self.rings.numbers[near]) + LEVEL)

    def middle(self) -> tuple[float, float]:
        """The median frequency of a broad line from the centre, and its half-power width."""
        offsets, powers = map(fft.fftshift, (self.band.offsets, self.band.periodogram(self.series)))
        held = np.cumsum(np.maximum(self.levels - self.levels[-2], 0) * self.rings.numbers)
        hz, width = 0.0, 2 * float(np.interp(held[-1] / 2, held, self.rings.edges))
        for _ in range(2):
            near = np.abs(offsets - hz) <= 2 * width
            held = np.maximum.accumulate(np.cumsum(powers[near] - self.levels[-2]))
            hz = float(np.interp(held[-1] / 2, held, offsets[near]))
        return hz, width

    def tails(self) -> float:
        """The C of skirts C/Δν², which a resonance has and a cluster of tones has not."""
        band, inner = self.band, max(3 * self.width, 8 / self.band.span.duration)
        if inner > 0.1 / band.step:
            return 0.0
        # Hann's window keeps the record's ends from giving every line such skirts.
        scaled = (band.periodogram(self.series * hann(band)) - 1) * band.offsets**2
        sides = (np.abs(band.offsets - side * inner) < 1.5 * inner for side in (-2.5, 2.5))
        return max(min(float(np.median(scaled[side])) for side in sides) / math.log(2), 0)

    def surplus(self) -> np.ndarray:
        """The part of the series that lifts the line and its skirts above their surroundings."""
        constant = 1 - min(self.peak, 1 / max(self.peak, 1)) ** 0.5
        if not self.varies:
            return np.float32(constant) * self.terms[0] * self.rings.basis[0]
        over, edges = np.maximum(self.levels / self.levels[-2], 1), self.rings.edges
        # Skirts slope within a ring too, by as much as a resonance's do.
        middles, offsets = np.sqrt(edges[2:-1] * edges[3:]), np.abs(self.band.offsets)
        sloping, level = (
            np.exp(np.interp(offsets, middles, np.log(over[3:]))),
            over[self.rings.ring],
        )
        bins = 1 - np.clip(sloping, level / 1.5, level * 1.5).astype(np.float32) ** -0.5
        taken = 1 - over**-0.5
        taken[0] = constant
        return self.scaled(self.series, taken, bins)

    def scaled(
        self, series: np.ndarray, gains: np.ndarray, of_bins: np.ndarray | None = None
    ) -> np.ndarray:
        """Any series with each ring multiplied by its gain, or each bin by its own."""
        terms, bins = (self.terms, self.bins) if series is self.series else self._split(series)
        gains = gains.astype(np.float32)
        of_bins = gains[self.rings.ring] if of_bins is None else of_bins
        rest = fft.ifft(bins * of_bins, norm="forward")
        terms = terms * gains[_RING_OF_TERM] - self.rings.basis @ rest
        return rest + terms @ self.rings.basis

    def neighbours(self, beyond: float) -> np.ndarray | None:
        """The series of the other lines, more than `beyond` hertz away: what rises on one side."""
        if self.powers.max() < NEIGHBOUR:
            return None
        logs = np.bincount(self.rings.side, np.log(self.powers + 1e-30), len(self.rings.bins))
        levels = np.exp((logs / self.rings.bins).reshape(-1, 2).min(axis=1) + np.euler_gamma)
        levels[:4] = np.maximum(self.means[:4], levels[4])
        levels = np.maximum(np.maximum(levels, np.roll(levels, 1)), 1)[self.rings.ring]
        height = np.maximum(self.powers, 2 * ndimage.uniform_filter1d(self.powers, 7, mode="wrap"))
        other = (height > NEIGHBOUR * levels) & (np.abs(self.band.offsets) > beyond)
        if not other.any():
            return None
        kept = np.sqrt(np.minimum(levels / (self.powers + 1e-30), 1))
        return fft.ifft(self.bins * (other * (1 - kept)).astype(np.float32), norm="forward")

    def _split(self, series: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        series = np.asarray(series, np.complex64)
        terms = self.rings.basis @ series
        rest = series - terms @ self.rings.basis
        return terms, fft.fft(rest, norm="forward", overwrite_x=True)


def _falling(sums: list[float], numbers: list[float]) -> tuple[np.ndarray, float]:
    """The likeliest falling levels for the power in some rings, and their cost.

    A ring that rises is pooled with those before it, and a pool must pay for its level. For so
    few rings, SciPy's isotonic regression takes several times as long.
    """
    pools: list[tuple[float, float, int]] = []
    for total, number in zip(sums, numbers, strict=True):
        size = 1
        while pools and pools[-1][0] * number <= total * pools[-1][1]:
            inner = pools.pop()
            total, number, size = total + inner[0], number + inner[1], size + inner[2]
        pools.append((total, number, size))
    levels, cost = [], sum(sums)
    for total, number, size in pools:
        level = max(total / number, 1)
        gain = max(number * (level - 1 - math.log(level)) - LEVEL, 0)
        levels += [level if gain else 1.0] * size
        cost -= gain
    return np.array(levels), cost

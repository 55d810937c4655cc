"""The whole sum of one frame, as a curve in which to find lines.

In noise, a weighted mean of powers follows a Gamma distribution closely. Each point is turned into
the power that one transform would exceed with the same chance. On that scale a survey's curve has
the statistics of a hunt's, and the hunt's own code can find its lines and combs.
"""

from collections.abc import Mapping
from functools import cached_property, reduce
from operator import add

import numpy as np
from scipy import ndimage, special

from ..core.floor import SPAN_HZ
from ..core.spectrum import slabs
from .layout import CLOCK, Layout
from .sums import Sum, Weights

BLOCK = 64  # points that give one median
NEAR_BLOCKS = 9  # over which the level about a narrow line is taken
FEWEST_BLOCKS = 65  # over which the broad level is taken; its error is then 3 % of a point's
MEDIAN_ERROR = 2.0  # of a median of n points, times √n, in a point's scatter; neighbours are alike
CLEARLY = 3.0  # errors by which a measured level or scatter must differ, for it to be used
SCATTER_POINTS = 2**18  # from which the scatter is measured


class Curve:
    """The `mean` power of some epochs' `sums`, at the places `first` + n·`step`, in hertz or in q.

    `unit` is the hertz that one unit of the frame nominally has. Point n is the point
    `offset` + n·`stride` of the epochs' sums: transforms that were far from full are oversampled.
    `resolution` is the width of a tone, in the frame's unit.
    """

    def __init__(self, layout: Layout, frame: float, sums: Mapping[int, Sum]) -> None:
        self.layout = layout
        self.frame = frame
        self.name = "clock" if frame == CLOCK else "supply"
        self.unit = 1.0 if frame == CLOCK else frame
        self.sums = sums
        total = reduce(add, self.sums.values())
        self.seconds = total.seconds

        weights = total.weights[:]
        cells = np.flatnonzero(weights[0])
        self.weights = Weights(*weights[:, cells])
        self.cell_places = layout.cell_hz[cells] / self.unit
        bins = float(np.median(self.weights.bins))
        self.stride = int(bins + 0.25)
        self.offset = int(cells[0]) * layout.cell
        end = min((cells[-1] + 1) * layout.cell, layout.last - layout.first)
        self.mean = total.mean[:][self.offset : end : self.stride]
        self.first = (layout.first + self.offset) * layout.step / self.unit
        self.step = self.stride * layout.step / self.unit
        self.resolution = 2 * bins * layout.step / self.unit

    def place(self, point: np.ndarray | float) -> np.ndarray:
        return self.first + np.asarray(point) * self.step

    def point(self, place: float) -> int:
        """The point nearest to a place, within the curve."""
        return int(np.clip(round((place - self.first) / self.step), 0, len(self.mean) - 1))

    def holds(self, place: float) -> bool:
        return bool(self.first - self.step <= place <= self.place(len(self.mean)))

    def at(self, values: np.ndarray, places: np.ndarray | float) -> np.ndarray:
        """Something that is known for each cell, at any places."""
        return np.interp(places, self.cell_places, values)

    def density(self, places: np.ndarray | float) -> np.ndarray:
        """The one-sided spectral density for which a `mean` of 1 stands."""
        return self.seconds / (2 * self.at(self.weights.gains, places))

    def scatter(self, places: np.ndarray | float) -> np.ndarray:
        """The standard deviation of a point in noise."""
        return self.widening * self.at(self._scatters, places)

    @cached_property
    def _scatters(self) -> np.ndarray:
        return self.weights.effective_count**-0.5

    @cached_property
    def gains(self) -> np.ndarray:
        """What a tone of unit amplitude adds at its peak, in each cell."""
        return self.weights.gain

    @cached_property
    def _shapes(self) -> np.ndarray:
        """The shape of the Gamma distribution that is as skewed as the mean, in each cell."""
        return shape_of(self.weights)

    # The noise's level should be 1. But the sum shows every small error in the floors, and the
    # pedestals of loud lines, so the level is measured again.

    @cached_property
    def _block_levels(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The middle point of each block, and the broad and the near level there."""
        size = min(BLOCK, len(self.mean))
        blocks = len(self.mean) // size
        middles = np.arange(blocks) * size + (size - 1) / 2
        places = self.place(middles)
        medians = np.median(self.mean[: blocks * size].reshape(blocks, size), axis=1)
        medians = medians / self.at(median_of(self.weights), places)
        width = max(round(SPAN_HZ / (size * self.step * self.unit)), FEWEST_BLOCKS)
        broad = ndimage.median_filter(medians, min(width, blocks) | 1, mode="reflect")
        near = ndimage.median_filter(medians, NEAR_BLOCKS, mode="reflect")
        error = MEDIAN_ERROR * self.at(self._scatters, places) / np.sqrt(NEAR_BLOCKS * size)
        differs = ndimage.binary_dilation(np.abs(near / broad - 1) > CLEARLY * error)
        # Beside a step, the higher side counts.
        return middles, broad, np.where(differs, ndimage.maximum_filter1d(near, 3), broad)

    def level(self, points: np.ndarray | float, is_broad: bool = False) -> np.ndarray:
        """The noise's level at some points: near them, or over many hertz."""
        middles, broad, near = self._block_levels
        return np.maximum(np.interp(points, middles, broad if is_broad else near), 1e-6)

    def excess(self, first: int, last: int, is_broad: bool = False) -> np.ndarray:
        """By how much of the noise's level some points exceed it."""
        return self.mean[first:last] / self.level(np.arange(first, last), is_broad) - 1

    @cached_property
    def widening(self) -> float:
        """How much more the points scatter than they should, as where transforms overlap."""
        points = np.arange(0, len(self.mean), len(self.mean) // SCATTER_POINTS + 1)
        places = self.place(points)
        deviations = (self.mean[points] / self.level(points) - 1) / self.at(self._scatters, places)
        shape = np.median(self._shapes)
        quartiles = special.gammaincinv(shape, [0.25, 0.75]) / np.sqrt(shape)
        ratio = np.ptp(np.quantile(deviations, [0.25, 0.75])) / np.ptp(quartiles)
        return float(ratio) if ratio > 1 + CLEARLY * MEDIAN_ERROR / np.sqrt(len(points)) else 1.0

    def power_for(
        self, excess: np.ndarray | float, places: np.ndarray | float, bins: float = 1
    ) -> np.ndarray:
        """The power, SNR²/2, that one transform exceeds as rarely as the mean does an `excess`.

        An excess that is the mean over some `bins` is like that of as many times the transforms.
        """
        deviation = excess * np.sqrt(bins) / self.scatter(places)
        return gamma_surprise(deviation, bins * self.at(self._shapes, places))

    def powers(self) -> tuple[np.ndarray, np.ndarray]:
        """`power_for` at every point, over the near level and over the broad one."""
        near, broad = np.empty((2, len(self.mean)), np.float32)
        for part in slabs(len(self.mean)):
            places = self.place(np.arange(part.start, part.stop))
            over_near = self.excess(part.start, part.stop)
            over_broad = self.excess(part.start, part.stop, is_broad=True)
            near[part] = broad[part] = self.power_for(over_near, places)
            differ = over_near != over_broad
            broad[part][differ] = self.power_for(over_broad[differ], places[differ])
        return near, broad

    def excess_for(self, power: float, places: np.ndarray | float) -> np.ndarray:
        """The excess that has a `power`."""
        shape = self.at(self._shapes, places)
        quantile = special.gammainccinv(shape, np.exp(-power))
        return self.scatter(places) * (quantile - shape) / np.sqrt(shape)


def shape_of(weights: Weights) -> np.ndarray:
    """The shape of the Gamma distribution that is as skewed as a weighted mean of powers."""
    return (weights.squares / weights.cubes ** (2 / 3)) ** 3


def median_of(weights: Weights) -> np.ndarray:
    """The median of a weighted mean of powers in noise."""
    shape = shape_of(weights)
    return 1 + (special.gammaincinv(shape, 0.5) - shape) / np.sqrt(shape * weights.effective_count)


def gamma_surprise(deviation: np.ndarray, shape: np.ndarray) -> np.ndarray:
    """−ln of the chance that a Gamma variable exceeds its mean by so many standard deviations.

    This is the saddle-point formula of Barndorff-Nielsen. It is good to 0.05 even for one
    transform, and does not underflow however loud the line.
    """
    excess = np.maximum(deviation / np.sqrt(shape), -0.999)
    excess = np.where(np.abs(excess) < 1e-4, 1e-4, excess)  # the formula is 0/0 at the mean
    root = np.sign(excess) * np.sqrt(2 * shape * (excess - np.log1p(excess)))
    normal = root + np.log(excess * np.sqrt(shape) / root) / root
    return -special.log_ndtr(-normal)

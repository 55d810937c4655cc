"""One line's place on a survey's curve: how far it extends, and what it leaks elsewhere."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ..hunting.candidates import Candidate
from .curves import Curve
from .transforms import SIDELOBE_BINS

EDGE = 0.05  # of its peak, where a loud line ends: just above a tone's first sidelobe
EDGE_SCATTERS = 1.5  # of the noise, where a faint line ends
BRIDGE = 3.0  # times the edge, the most that a point counts: tones five bins apart stay two
SHARP = 1.5  # times the width of a tone, up to which a line is taken for one
FWHM = 2.355  # standard deviations in the full width at half height of a bell
SAFETY = 2.0  # times the sidelobes of a plain transform, (π·bins)⁻², that a line may leak
LINGERING = 6.0  # times its mean density that a sweeping line shows where it turns round


@dataclass(frozen=True, eq=False)
class Spot:
    """A line on a curve, between the places `low` and `high`, all in the frame's unit.

    `peak` is its greatest excess over the noise's level, and `area` the peak that it would have
    if it were a tone. `snr` is that of a tone which one transform would show as surely.
    """

    curve: Curve
    place: float
    low: float
    high: float
    width: float
    peak: float = 0.0
    area: float = 0.0
    snr: float = 0.0

    @property
    def is_sharp(self) -> bool:
        return self.width < SHARP * self.curve.resolution

    @property
    def density(self) -> float:
        """Its peak as a squared amplitude, which can be compared between the frames."""
        return self.peak / float(self.curve.at(self.curve.gains, self.place))

    def on(self, whole: Curve) -> "Spot":
        """This spot of a part of the run, as weak as it is on the `whole` curve of its frame."""
        own, place = self.curve, self.place
        share = float(own.at(own.weights.gains, place) / whole.at(whole.weights.gains, place))
        return replace(self, curve=whole, peak=share * self.peak, area=share * self.area)


def tone_at(curve: Curve, place: float) -> Spot:
    """The spot of a tone at any place, whether one shows there or not."""
    point = curve.point(place)
    peak = float(curve.excess(point, point + 1)[0])
    snr = float(np.sqrt(2 * curve.power_for(peak, place)))
    reach = curve.resolution
    return Spot(curve, place, place - reach, place + reach, reach, peak, peak, snr)


def spot_at(curve: Curve, candidate: Candidate, is_broad: bool) -> Spot:
    """Measure a candidate, over the near level or over the broad one."""
    place, half = candidate.place, candidate.half
    point, smoothing = curve.point(place), max(half, 1)
    scatter = float(curve.scatter(place))
    reach = 8 * max(half, 8)
    while True:
        first, last = max(point - reach, 0), min(point + reach + 1, len(curve.mean))
        excess = curve.excess(first, last, is_broad)
        smooth = ndimage.uniform_filter1d(excess, smoothing | 1)
        middle = point - first
        peak = float(smooth[max(middle - smoothing, 0) : middle + smoothing + 1].max())
        edge = max(EDGE * peak, EDGE_SCATTERS * scatter / np.sqrt(max(half / 2, 1)))
        below = max(_extent(smooth[:middle][::-1], edge), min(smoothing, middle))
        above = max(_extent(smooth[middle + 1 :], edge), min(smoothing, last - point - 1))
        if max(below, above) < 0.75 * reach:
            break
        reach *= 4

    places = curve.place(np.arange(point - below, point + above + 1))
    excess = excess[middle - below : middle + above + 1]
    area = float(excess.sum() * curve.step / curve.resolution)
    shares = np.maximum(excess, 1e-9)
    centre = float(np.average(places, weights=shares))
    width = max(FWHM * np.average((places - centre) ** 2, weights=shares) ** 0.5, curve.resolution)
    if width < SHARP * curve.resolution and not half:
        centre = place
    bins = max(len(places) * curve.step / curve.resolution, 1)
    at_peak = curve.power_for(peak, place) if half else candidate.power
    power = max(at_peak, curve.power_for(excess.mean(), centre, bins))
    low, high = places[0] - curve.step / 2, places[-1] + curve.step / 2
    snr = float(np.sqrt(2 * power))
    return Spot(curve, centre, low, high, float(width), peak, max(area, peak), snr)


def _extent(outward: np.ndarray, edge: float) -> int:
    """How many points on one side belong to a line. Short dips, as between speckles, do."""
    if not len(outward):
        return 0
    gained = np.cumsum(np.minimum(outward, BRIDGE * edge) - edge)
    return int(gained.argmax()) + 1 if gained.max() > 0 else 0


def add_leak(
    leaked: np.ndarray, spot: Spot, curve: Curve, places: np.ndarray, transforms: np.ndarray
) -> None:
    """Add the most excess that a line can give at some sorted places. On itself, that is infinite.

    In its own frame it has sidelobes. In the other it is smeared as well, in each transform over
    the range that the supply swept then. `transforms` must all have a range.
    """
    own = spot.curve
    if curve.frame == own.frame:
        blur = max(spot.width - own.resolution, 0) / 2
        low, high = np.array([spot.place - blur]), np.array([spot.place + blur])
        weights = concentration = np.ones(1)
        leaked[np.searchsorted(places, spot.low) : np.searchsorted(places, spot.high)] = np.inf
    else:
        if curve.name == "supply":  # only these transforms are in that frame's sum
            transforms = transforms[transforms["frame"] == curve.frame]
        low, high = smeared(spot, transforms)
        weights = SAFETY * transforms["weight"] / transforms["weight"].sum()
        concentration = np.minimum(LINGERING * curve.resolution / (high - low), 1)
    reach = SIDELOBE_BINS * curve.resolution
    near = slice(*np.searchsorted(places, [low.min() - reach, high.max() + reach]))
    if near.stop > near.start:
        shares = _covering(low, high, weights, concentration, curve.resolution, places[near])
        squared_amplitude = spot.area / own.at(own.gains, spot.place)
        leaked[near] += squared_amplitude * curve.at(curve.gains, places[near]) * shares


def smeared(spot: Spot, transforms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where a line begins and ends in the other frame, in each transform."""
    low, high = spot.place - spot.width / 2, spot.place + spot.width / 2
    if spot.curve.name == "supply":
        return low * transforms["low"], high * transforms["high"]
    return low / transforms["high"], high / transforms["low"]


def _covering(
    low: np.ndarray,
    high: np.ndarray,
    weights: np.ndarray,
    concentration: np.ndarray,
    resolution: float,
    places: np.ndarray,
) -> np.ndarray:
    """The share of a line's power at some places, if it lies in each of some weighted ranges.

    Beyond each range the sidelobes fall in steps, at distances that grow by half each time.
    """
    distances = np.geomspace(0.5, SIDELOBE_BINS, 13)
    heights = np.minimum(concentration, SAFETY / (np.pi * distances[:, None]) ** 2)
    heights = np.vstack([concentration, heights[:-1], 0 * concentration])
    by_low, by_high = np.argsort(low), np.argsort(high)
    shares = np.zeros(len(places))
    for distance, drop in zip(distances * resolution, heights[:-1] - heights[1:], strict=True):
        begun = np.append(0, np.cumsum((weights * drop)[by_low]))
        ended = np.append(0, np.cumsum((weights * drop)[by_high]))
        shares += begun[np.searchsorted(low[by_low], places + distance)]
        shares -= ended[np.searchsorted(high[by_high], places - distance)]
    return np.maximum(shares, 0)

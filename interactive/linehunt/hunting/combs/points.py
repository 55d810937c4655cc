"""The places in one frame that may be teeth of a comb: its lines, and its faint peaks."""

import numpy as np

# Peaks fall into classes by SNR, and noise makes each a quarter as crowded as the one before.
# The first class takes the faintest peaks that a hunt keeps, and lines are the last.
LEAST_SNR = (0.0, 3.4, 3.8, 4.2, 4.7, np.inf)
CROWD = 4  # points on one side, from which the crowding about a point is measured


class Points:
    """Sorted `places`, each with its `variance` and its `snr`, which is infinite for a line.

    No comb has a spacing under `closest`, and the frame reaches up to `top`. All are in the
    frame's unit: hertz, or q.
    """

    def __init__(
        self, places: np.ndarray, variance: np.ndarray, snr: np.ndarray, closest: float, top: float
    ) -> None:
        self.places = places
        self.variance = variance
        self.snr = snr
        self.closest = closest
        self._midpoints = (places[1:] + places[:-1]) / 2

        # A tooth is a line or a peak with equal chance, and a peak of any class alike. A match
        # with a point says the more, the rarer such points are about there.
        chance_of_class = np.where(np.isinf(snr), 1 / 2, 1 / 2 / (len(LEAST_SNR) - 1))
        density = np.empty(len(places))
        # A point's density is that of the points in its class or a louder one. The classes are
        # taken from faint to loud, so the last value that a point is given is the right one.
        for least in LEAST_SNR:
            as_loud = np.flatnonzero(snr >= least)
            density[as_loud] = np.maximum(_local_density(places[as_loud]), len(as_loud) / top)
        self._odds_per_density = chance_of_class / density

    def nearest(self, places: np.ndarray, variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The index of the point nearest to each predicted place, and the odds that it is a tooth.

        The odds are the density of its error, over the density of unrelated points.
        """
        index = np.searchsorted(self._midpoints, places)
        # Student's t with 3 degrees of freedom, since real lines err more than noise explains.
        scale = 3 * (variance + self.variance[index])
        error = self.places[index] - places
        error_density = 2 / np.pi / np.sqrt(scale) / (1 + error**2 / scale) ** 2
        return index, self._odds_per_density[index] * error_density


def _local_density(places: np.ndarray) -> np.ndarray:
    """The points in a unit of the frame about each of some sorted places, on its denser side."""
    own = np.arange(len(places))
    others = np.clip([own - CROWD, own + CROWD], 0, max(len(places) - 1, 0))
    return np.max(np.abs(others - own) / (np.abs(places[others] - places) + 1e-12), axis=0)

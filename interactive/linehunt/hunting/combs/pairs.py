"""Pairs of points that are two teeth of a comb.

Any two points predict where a third would lie, and the three a fourth. Each prediction multiplies
the odds of a comb by how much better it did than chance. Since nothing is fitted before it has been
predicted, unrelated points reach odds of n in at most one of n pairs (Ville's inequality).
"""

from typing import NamedTuple

import numpy as np

from .points import LEAST_SNR, Points

PAIRED_SNR = 4.2  # fainter peaks are too many to pair, and serve only as further teeth
MOST_PAIRED = 3000  # peaks of one class and louder; a more crowded class is not paired
NEIGHBOURS = 24  # above it in its class, with which each point is paired
SHOWN = 0.6  # the share of a comb's teeth that are expected to show
STEPS = 48  # teeth predicted from a pair; a comb that has not passed by then hardly ever does
GIVE_UP = 6.0  # log odds lost, after which a pair is dropped: seven missing teeth in a row


class Pairs(NamedTuple):
    """The indices `low` and `high` of some pairs of points, and the log odds that each `needs`."""

    low: np.ndarray
    high: np.ndarray
    needs: np.ndarray

    def select(self, which: np.ndarray | slice) -> "Pairs":
        """Some of the pairs, by a mask, a slice or their indices."""
        return Pairs(self.low[which], self.high[which], self.needs[which])


def all_pairs(points: Points, chance: float) -> Pairs:
    """Each loud point with its next neighbours, if unrelated points may make a comb with `chance`.

    That chance is shared equally among the classes of loudness, and then among a class's pairs.
    So a comb of lines is not lost among the many pairs of faint peaks.
    """
    classes = []
    for least in LEAST_SNR:
        members = np.flatnonzero(points.snr >= least)
        are_lines = np.isinf(least)
        if are_lines or (least >= PAIRED_SNR and len(members) <= MOST_PAIRED):
            classes.append(members)

    low, high, needs = [], [], []
    for members in classes:
        distances = range(1, NEIGHBOURS + 1)
        low.append(np.concatenate([members[:-distance] for distance in distances]))
        high.append(np.concatenate([members[distance:] for distance in distances]))
        count = len(low[-1])
        needs.append(np.log(np.full(count, count * len(classes) / chance)))
    return Pairs(np.concatenate(low), np.concatenate(high), np.concatenate(needs))


def passing_pairs(points: Points, pairs: Pairs) -> Pairs:
    """Those of the pairs that predict further teeth as well as they need to, best first."""
    margin = _best_log_odds(points, pairs) - pairs.needs
    passing = np.flatnonzero(margin > 0)
    return pairs.select(passing[np.argsort(-margin[passing], kind="stable")])


class _Prediction(NamedTuple):
    """For each pair, the latest tooth's `place` and the `spacing`, with their errors.

    This is the state of a Kalman filter.
    """

    place: np.ndarray
    spacing: np.ndarray
    place_variance: np.ndarray
    covariance: np.ndarray
    spacing_variance: np.ndarray

    def advanced(self) -> "_Prediction":
        """The prediction for the next tooth up."""
        return self._replace(
            place=self.place + self.spacing,
            place_variance=self.place_variance + 2 * self.covariance + self.spacing_variance,
            covariance=self.covariance + self.spacing_variance,
        )

    def corrected(self, place: np.ndarray, variance: np.ndarray, seen: np.ndarray) -> "_Prediction":
        """The state once the tooth has been `seen` at a `place` with this `variance`."""
        gain = seen / (self.place_variance + variance)
        error = place - self.place
        return _Prediction(
            place=self.place + gain * self.place_variance * error,
            spacing=self.spacing + gain * self.covariance * error,
            place_variance=self.place_variance - gain * self.place_variance**2,
            covariance=self.covariance - gain * self.place_variance * self.covariance,
            spacing_variance=self.spacing_variance - gain * self.covariance**2,
        )


def _best_log_odds(points: Points, pairs: Pairs) -> np.ndarray:
    """The highest log odds of a comb that each pair reaches, as it predicts tooth after tooth."""
    best = np.zeros(len(pairs.low))
    spacing = points.places[pairs.high] - points.places[pairs.low]
    followed = np.flatnonzero(spacing > points.closest)
    low, high = pairs.low[followed], pairs.high[followed]
    teeth = _Prediction(
        place=points.places[high],
        spacing=spacing[followed],
        place_variance=points.variance[high],
        covariance=points.variance[high],
        spacing_variance=points.variance[high] + points.variance[low],
    )
    log_odds = np.zeros(len(followed))
    for _ in range(STEPS):
        teeth = teeth.advanced()
        index, odds = points.nearest(teeth.place, teeth.place_variance)
        teeth = teeth.corrected(points.places[index], points.variance[index], seen=odds > 1)
        log_odds += np.log(1 - SHOWN + SHOWN * odds)
        best[followed] = np.maximum(best[followed], log_odds)

        hopeful = np.flatnonzero(log_odds > best[followed] - GIVE_UP)
        if not len(hopeful):
            break
        if len(hopeful) < len(followed):
            followed, log_odds = followed[hopeful], log_odds[hopeful]
            teeth = _Prediction(*(values[hopeful] for values in teeth))
    return best

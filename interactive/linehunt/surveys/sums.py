"""The sums that a survey keeps. They add in any order, so it can stream, resume and be shared out.

A transform's whitened power p has a mean of 1 in noise, and of 1 + g·A² on a tone of amplitude A.
Its gain is g = T/(2S), for T seconds of data with the noise density S. A mean of the powers shows
faint lines best if each is weighted by its g, so noisy and short transforms count for less.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .layout import CLOCK, Layout

TRANSFORM = np.dtype(
    [
        (name, float)
        for name in ("epoch", "start", "seconds", "weight", "frame", "mains", "low", "high")
    ]
)
"""One transform: its epoch and its start, its usable seconds and its usual gain; the frame of its
supply, and that supply's mean, lowest and highest frequency. With no supply, those four are 0."""

Interval = tuple[float, float]


class Weights(NamedTuple):
    """Sums over transforms, one value a cell. They tell how a mean of their powers behaves.

    `widths` is the sum of g² times the number of bins over which a transform spreads a tone.
    """

    gains: np.ndarray
    squares: np.ndarray
    cubes: np.ndarray
    widths: np.ndarray

    @property
    def effective_count(self) -> np.ndarray:
        """The number of equal transforms whose mean would scatter as much."""
        return self.gains**2 / self.squares

    @property
    def gain(self) -> np.ndarray:
        """What a tone of unit amplitude adds to the mean at its peak."""
        return self.squares / self.gains

    @property
    def bins(self) -> np.ndarray:
        """The number of bins over which the mean spreads a tone."""
        return self.widths / self.squares


@dataclass(frozen=True, eq=False)
class Sum:
    """The weighted `mean` power at each point of one frame, and its `weights` as four rows.

    Either may lie on disk, and is read by slicing. `seconds` is the usable time.
    """

    mean: Any
    weights: Any
    seconds: float

    def __add__(self, other: "Sum") -> "Sum":
        own, others = self.weights[:], other.weights[:]
        weights = own + others
        share = np.divide(others[0], weights[0], out=np.zeros(len(own[0])), where=weights[0] > 0)
        share = share.astype(np.float32)[:, None]
        mean = self.mean[:].reshape(len(share), -1) * (1 - share)
        mean += other.mean[:].reshape(len(share), -1) * share
        return Sum(mean.ravel(), weights, self.seconds + other.seconds)


@dataclass(frozen=True, eq=False)
class Epoch:
    """The `sums` of some transforms by frame, a row for each, and the times that they `covered`.

    Time in which the data were missing or unusable is covered too: it need not be read again.
    """

    sums: Mapping[float, Sum]
    transforms: np.ndarray
    covered: tuple[Interval, ...]

    def __add__(self, other: "Epoch") -> "Epoch":
        sums = dict(self.sums)
        for frame, more in other.sums.items():
            sums[frame] = sums[frame] + more if frame in sums else more
        transforms = np.concatenate([self.transforms, other.transforms])
        return Epoch(sums, transforms, union([*self.covered, *other.covered]))


@dataclass(frozen=True, eq=False)
class Tally:
    """All that a survey keeps of its data.

    `placed` maps the fingerprint of each undated recording to the start that it was given.
    `passed_over` maps the name of each file that could not be used to the reason.
    """

    layout: Layout
    epochs: Mapping[int, Epoch] = field(default_factory=dict)
    placed: Mapping[str, float] = field(default_factory=dict)
    passed_over: Mapping[str, str] = field(default_factory=dict)

    @property
    def transforms(self) -> np.ndarray:
        return np.concatenate([self.epochs[number].transforms for number in sorted(self.epochs)])

    @property
    def covered(self) -> tuple[Interval, ...]:
        return union(span for epoch in self.epochs.values() for span in epoch.covered)

    def sums_in(self, frame: float = CLOCK) -> dict[int, Sum]:
        """The sums of one frame, in order, by the number of their epoch."""
        epochs = sorted(self.epochs.items())
        return {number: epoch.sums[frame] for number, epoch in epochs if frame in epoch.sums}


def union(spans: Iterable[Interval]) -> tuple[Interval, ...]:
    """Some spans of time in order, with those that touch joined."""
    rounding = 1e-6  # seconds; a GPS time is no better
    joined: list[Interval] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1] + rounding:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((start, end))
    return tuple(joined)

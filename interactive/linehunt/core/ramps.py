"""The gain of data that were faded in or out before they came to us.

A gate round a glitch, or a Tukey window, scales the noise and the lines alike. So the samples are
divided by that gain before they are fitted, and the fitted lines are multiplied by it before they
are subtracted. Where the ramps are is decided in `hunting.usable`.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import special


def _hann(x: np.ndarray) -> np.ndarray:
    return np.sin(np.pi / 2 * x) ** 2


def _planck(x: np.ndarray) -> np.ndarray:
    x = np.clip(x, 1e-9, 1 - 1e-9)
    return special.expit(1 / (1 - x) - 1 / x)


def _linear(x: np.ndarray) -> np.ndarray:
    return x


SHAPES = {"hann": _hann, "planck": _planck, "linear": _linear}  # each rises from 0 to 1


class Ramp(NamedTuple):
    """A gain for the samples from `first` to `last`: 0 at sample `zero`, and 1 at sample `full`."""

    first: int
    last: int
    zero: float
    full: float
    shape: str

    def gain(self, samples: np.ndarray) -> np.ndarray:
        """The gain at some sample numbers."""
        return SHAPES[self.shape](np.clip((samples - self.zero) / (self.full - self.zero), 0, 1))


def gains(ramps: Iterable[Ramp], first: int, last: int) -> Iterator[tuple[slice, np.ndarray]]:
    """Each part of the samples from `first` to `last` that lies on a ramp, and the gain there."""
    for ramp in ramps:
        start, end = max(ramp.first, first), min(ramp.last, last)
        if start < end:
            yield slice(start - first, end - first), ramp.gain(np.arange(start, end))

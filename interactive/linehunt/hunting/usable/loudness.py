"""Glitches, noisy spans and lost lock: times that are far louder than a record's quiet ones.

The power is measured in short frames and in broad bands. `gaps` turns the verdicts into weights.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, special

from ...core.runs import Run, merged, outside, runs

FRAME = 0.25  # seconds over which loudness is measured
BANDS = 24  # enough to whiten a coloured floor roughly
GLITCH = 8.0  # times the power about it: such a frame adds a second's worth of noise to a fit
LONGEST_GLITCH = 2.0  # seconds through which a line can be carried without data
LOST_LOCK = 1000.0  # times the usual power in nearly every band: the detector is out of control


class Loudness(NamedTuple):
    """Runs of samples. Those of `noisy` nest: each has 4 times the power of the one about it."""

    lost_lock: list[Run]
    noisy: list[Run]
    glitches: list[Run]


def hop(rate: float) -> int:
    """Samples from one frame to the next. Frames overlap by half."""
    return max(round(FRAME * rate / 2), 4)


def log_power(samples: np.ndarray, hop: int) -> np.ndarray:
    """The logarithm of the power in each whole frame and band, with a row for each frame."""
    changes = np.diff(samples)  # these hold no offset, and little of a seismic wall
    scale = max(changes.max(initial=0), -changes.min(initial=0)) or 1.0
    scaled = np.zeros(len(samples), np.float32)
    np.divide(changes, scale, out=scaled[1:], casting="same_kind")
    taper, band_starts = _framing(hop)
    frames = sliding_window_view(scaled, 2 * hop)[::hop] * taper
    parts = fft.rfft(frames).view(np.float32)  # the real and imaginary parts of each bin
    bands = np.add.reduceat(np.square(parts, out=parts), 2 * band_starts, axis=1)
    return np.log(bands + 1e-30) + np.float32(2 * np.log(scale))


@lru_cache(4)
def _framing(hop: int) -> tuple[np.ndarray, np.ndarray]:
    """A frame's taper, and the first bin of each band. The lowest bins hold only leakage."""
    band_starts = np.unique(np.linspace(3, hop, BANDS, endpoint=False).astype(int))
    return np.blackman(2 * hop).astype(np.float32), band_starts


def frames_outside(usable: list[Run], size: int, frames: int, hop: int) -> np.ndarray:
    """Which frames touch any of `size` samples that lie outside the `usable` runs."""
    touched = np.zeros(frames, bool)
    for first, last in outside(usable, size):
        touched[max(first // hop - 1, 0) : last // hop + 1] = True
    return touched


def loudness(power: np.ndarray, known: list[Run], size: int, rate: float) -> Loudness:
    """Sort the frames outside the `known` gaps by their `log_power`.

    Only what raises nearly every band counts as a noisy span. Speech, or the hum itself, leaves
    most lines' surroundings as they were, and is weighed line by line in `weights`.
    """
    step = hop(rate)
    valid = ~frames_outside(outside(known, size), size, len(power), step)
    if not valid.any():
        return Loudness([], [], [])
    # The usual level comes from the quiet frames, so that lock may be lost most of the time.
    level = power.mean(axis=1)
    quiet = valid & (level <= np.quantile(level[valid], 0.1) + np.log(2))
    excess = np.minimum(power - np.median(power[quiet], axis=0), 50)  # exp() must not overflow
    glitch_frames = round(LONGEST_GLITCH * rate / step)

    def without_glitches(levels: np.ndarray) -> np.ndarray:
        return ndimage.median_filter(levels, 2 * glitch_frames + 1, mode="mirror")

    def over_quiet(levels: np.ndarray) -> np.ndarray:
        return without_glitches(np.where(valid, levels - np.median(levels[quiet]), 0))

    # What seven bands in eight reach is taken for the rise of the whole floor.
    in_most_bands = over_quiet(np.sort(excess, axis=1)[:, power.shape[1] // 8])
    in_total = over_quiet(special.logsumexp(power, 1))
    lost_lock = np.minimum(in_most_bands, in_total) > np.log(LOST_LOCK)
    halvings = np.where(lost_lock, 0, in_most_bands // np.log(4))

    whitened = np.log(np.exp(excess).mean(axis=1))
    surroundings = np.maximum(without_glitches(whitened), 0)
    glitches = runs(valid & ~lost_lock & (whitened - surroundings > np.log(GLITCH)))
    # More than one in two of the longest glitches, or 4 s, are the noise itself, as clicks or
    # heartbeats are. Gating them, with a taper on either side, would leave too little.
    if len(glitches) > max(len(power) / (2 * glitch_frames), 1):
        glitches = []

    def in_samples(frames: list[Run]) -> list[Run]:
        ends = [size if last == len(power) else (last + 1) * step for _, last in frames]
        return merged([(first * step, end) for (first, _), end in zip(frames, ends, strict=True)])

    noisy = []
    for depth in range(int(halvings.max())):
        noisy += in_samples(merged(runs(halvings > depth), across=glitch_frames))
    return Loudness(in_samples(runs(lost_lock)), noisy, in_samples(glitches))

"""Glitches, noisy spells and lost lock: times far louder than a record's quiet ones."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, special

from ...core.runs import Run, merged, runs

FRAME = 0.25  # seconds over which loudness is measured
BANDS = 24  # enough to whiten a coloured floor roughly
GLITCH = 8.0  # times the power about it: such a frame adds a second's worth of noise to a fit
LONGEST_GLITCH = 2.0  # seconds through which a line can be carried without data
UNLOCKED = 1000.0  # times the usual power, in all and in nearly every band: another instrument


class Loudness(NamedTuple):
    """Runs of samples. Those of `noisy` nest: each has 4 times the power of the one about it."""

    unlocked: list[Run]
    noisy: list[Run]
    glitches: list[Run]


def hop(rate: float) -> int:
    """Samples from one frame to the next; frames overlap by half."""
    return max(round(FRAME * rate / 2), 4)


def log_power(samples: np.ndarray, hop: int) -> np.ndarray:
    """The logarithm of the power in each whole frame and band."""
    slope = np.diff(samples)  # tames offsets and seismic walls
    scale = max(slope.max(initial=0), -slope.min(initial=0)) or 1.0
    padded = np.zeros(len(samples), np.float32)
    np.divide(slope, scale, out=padded[1:], casting="same_kind")
    taper, edges = _framing(hop)
    bins = fft.rfft(sliding_window_view(padded, 2 * hop)[::hop] * taper).view(np.float32)
    bands = np.add.reduceat(np.square(bins, out=bins), 2 * edges, axis=1)
    return np.log(bands + 1e-30) + np.float32(2 * np.log(scale))


@lru_cache(4)
def _framing(hop: int) -> tuple[np.ndarray, np.ndarray]:
    edges = np.unique(np.linspace(3, hop, BANDS, endpoint=False).astype(int))
    return np.blackman(2 * hop).astype(np.float32), edges


def loudness(power: np.ndarray, known: list[Run], size: int, rate: float) -> Loudness:
    """Sort the frames outside the `known` gaps by their `log_power`.

    Only what raises nearly every band counts as a noisy spell. Speech, or the hum itself, leaves
    most lines' surroundings as they were, and is weighed line by line.
    """
    step, valid = hop(rate), np.ones(len(power), bool)
    for first, last in known:
        valid[max(first // step - 1, 0) : last // step + 1] = False
    if not valid.any():
        return Loudness([], [], [])
    # The usual level comes from the quiet frames, so that lock may be lost most of the time.
    level = power.mean(axis=1)
    quiet = valid & (level <= np.quantile(level[valid], 0.1) + np.log(2))
    excess = np.minimum(power - np.median(power[quiet], axis=0), 50)
    brief = round(LONGEST_GLITCH * rate / step)

    def over_quiet(levels: np.ndarray) -> np.ndarray:
        levels = np.where(valid, levels - np.median(levels[quiet]), 0)
        return ndimage.median_filter(levels, 2 * brief + 1, mode="mirror")

    everywhere = over_quiet(np.sort(excess, axis=1)[:, power.shape[1] // 8])
    unlocked = np.minimum(everywhere, over_quiet(special.logsumexp(power, 1))) > np.log(UNLOCKED)
    halvings = np.where(unlocked, 0, everywhere // np.log(4))
    noisy = [merged(runs(halvings > n), across=brief) for n in range(int(halvings.max()))]

    mean = np.log(np.exp(excess).mean(axis=1))
    about = np.maximum(ndimage.median_filter(mean, 2 * brief + 1, mode="mirror"), 0)
    glitches = runs(valid & ~unlocked & (mean - about > np.log(GLITCH)))
    # Clicks that come every second or two are the noise itself: gating them would leave nothing.
    if len(glitches) > max(len(power) / (2 * brief), 1):
        glitches = []

    def in_samples(spans: list[Run]) -> list[Run]:
        return merged([(a * step, size if b == len(power) else (b + 1) * step) for a, b in spans])

    nested = [span for spans in noisy for span in in_samples(spans)]
    return Loudness(in_samples(runs(unlocked)), nested, in_samples(glitches))

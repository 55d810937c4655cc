"""Glitches, noisy spells and lost lock: times far louder than a record's quiet ones."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from .runs import Run, merged, runs

FRAME = 0.25  # seconds over which loudness is measured
BANDS = 24  # enough to whiten a coloured floor roughly
GLITCH = 8.0  # times the usual power: such a frame adds a second's worth of noise to a fit
LONGEST_GLITCH = 2.0  # seconds through which a line can be carried without data
LOUD = 20.0  # times the usual power: a longer spell so loud would spoil its neighbours' fits
UNLOCKED = 1000.0  # times the usual power: no longer the same instrument
OWN_FIT = 30.0  # seconds; a loud spell so long, if not unlocked, is cleaned on its own


def hop(rate: float) -> int:
    """Samples from one frame to the next; frames overlap by half."""
    return max(round(FRAME * rate / 2), 4)


def log_power(samples: np.ndarray, hop: int) -> np.ndarray:
    """The logarithm of the power in each frame and band."""
    slope = np.diff(samples)  # tames offsets and seismic walls
    scale = max(slope.max(initial=0), -slope.min(initial=0)) or 1.0
    padded = np.zeros(max(-(-len(samples) // hop), 2) * hop, np.float32)
    np.divide(slope, scale, out=padded[1 : len(samples)], casting="same_kind")
    frames = sliding_window_view(padded, 2 * hop)[::hop] * np.blackman(2 * hop).astype(np.float32)
    edges = np.unique(np.linspace(3, hop, BANDS, endpoint=False).astype(int))
    bands = np.add.reduceat(fft.rfft(frames).view(np.float32) ** 2, 2 * edges, axis=1)
    return np.log(bands + 1e-30) + np.float32(2 * np.log(scale))


def loud_spans(
    power: np.ndarray, known: list[Run], size: int, rate: float
) -> tuple[list[Run], list[Run], list[Run]]:
    """The spells to leave alone, the noisy spells to clean on their own, and the glitches."""
    step, valid = hop(rate), np.ones(len(power), bool)
    for first, last in known:
        valid[max(first // step - 1, 0) : last // step + 1] = False
    if not valid.any():
        return [], [], []
    # The usual level comes from the quiet frames, so that lock may be lost most of the time.
    level = power[valid].mean(axis=1)
    quiet = power[valid][level <= np.quantile(level, 0.1) + np.log(GLITCH)]
    excess = np.minimum(power - np.median(quiet, axis=0), 50)
    loudness = np.where(valid, np.exp(excess).mean(axis=1), 0)

    frames = rate / step  # a second
    unlocked, noisy = [], []
    for a, b in merged(runs(loudness > GLITCH), across=round(frames)):
        if b - a > LONGEST_GLITCH * frames and (usual := np.median(loudness[a:b])) > GLITCH:
            if usual > LOUD and (usual > UNLOCKED or b - a < OWN_FIT * frames):
                unlocked.append((a, b))
                loudness[a:b] = 0
            else:
                noisy += [(a, b)] if usual > LOUD else []
                loudness[a:b] /= usual
    glitches = []
    for a, b in runs(loudness > GLITCH):
        if b - a <= LONGEST_GLITCH * frames:
            glitches.append((a, b))
        elif np.median(loudness[a:b]) > LOUD:
            unlocked.append((a, b))
    # Clicks that come every second or two are the noise itself: gating them would leave nothing.
    if len(glitches) > max(size / rate / (2 * LONGEST_GLITCH), 1):
        glitches = []

    def in_samples(spans: list[Run]) -> list[Run]:
        ends = ((a * step, size if b == len(power) else (b + 1) * step) for a, b in spans)
        return merged(list(ends))

    return in_samples(unlocked), in_samples(noisy), in_samples(glitches)

"""Which samples to trust: gaps, lost lock and glitches."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...errors import LinehuntError
from . import loudness
from .recording import Recording
from .runs import Run, merged, outside, runs

SHORTEST = 2.0  # seconds; less cannot tell a line from the noise beside it
BRIDGED = 2.0  # seconds of gap over which the supply's phase can still be followed
DROPOUT = 0.002  # seconds; so few missing samples are interpolated for the fit
SILENCE = 0.1  # seconds of one value; noise, however coarsely quantised, never rests so long
CHUNK = 2**16  # samples read at a time


@dataclass(frozen=True)
class Gap:
    """A span that was kept out of every fit, in seconds from the first sample.

    `reason` is "missing", "flat", "outside segments", "loud", "too short" or "glitch". Lines
    are subtracted through a glitch; all other gaps are returned as they came.
    """

    start: float
    end: float
    reason: str


@dataclass(frozen=True)
class Quality:
    """A record's usable spells, and the spans inside or between them, in samples."""

    spells: tuple[Run, ...]
    untouched: tuple[Run, ...]
    masked: tuple[Run, ...]
    gaps: tuple[Gap, ...]


def filled(samples: np.ndarray) -> np.ndarray:
    """The samples in float64, with a straight line drawn across every NaN and infinity."""
    if np.isfinite(samples).all():
        return np.asarray(samples, float)
    samples = np.array(samples, float)
    bad = ~np.isfinite(samples)
    if bad.all():
        samples[:] = 0
    else:
        samples[bad] = np.interp(np.flatnonzero(bad), np.flatnonzero(~bad), samples[~bad])
    return samples


def assess(recording: Recording, segments: tuple[tuple[float, float], ...] | None) -> Quality:
    """Sort a record into usable spells and gaps, reading it a chunk at a time."""
    rate, size = recording.sample_rate, len(recording.samples)
    if size < max(SHORTEST * rate, 64):
        raise LinehuntError(
            f"the data are too short: {size} samples, {recording.duration:.3g} s; "
            f"at least {SHORTEST:g} s and 64 samples are needed"
        )
    missing, flat, power = _read(recording)
    if missing == [(0, size)]:
        raise LinehuntError("every sample is NaN or infinite")
    found = {"missing": missing, "flat": flat, "outside segments": []}
    for valid in (recording.segments, segments):
        if valid is not None:
            inside = [(recording.index(start), recording.index(end)) for start, end in valid]
            if valid is segments and not merged(inside):
                raise LinehuntError(
                    f"no segment overlaps the data, which run from {recording.start} "
                    f"to {recording.start + recording.duration}"
                )
            found["outside segments"] = merged(found["outside segments"] + outside(inside, size))

    dropouts = {(a, b) for a, b in missing if b - a <= max(DROPOUT * rate, 1)}
    known = [span for spans in found.values() for span in spans if span not in dropouts]
    found["loud"], noisy, glitches = loudness.loud_spans(power, known, size, rate)
    masked = merged(known + found["loud"])
    breaks = [(a, b) for a, b in masked if b - a > BRIDGED * rate or a == 0 or b == size]
    spells: list[Run] = []
    found["too short"] = []
    # Quiet and noisy times are fitted apart, so that the one does not spill into the other.
    cuts = sorted(edge for span in noisy for edge in span)
    parts = [
        part
        for first, last in outside(breaks, size)
        for part in pairwise([first, *(cut for cut in cuts if first < cut < last), last])
    ]
    for first, last in parts:
        lost = sum(b - a for a, b in masked if first <= a < last)
        usable = last - first - lost >= SHORTEST * rate
        (spells if usable else found["too short"]).append((first, last))

    untouched = merged([span for spans in found.values() for span in spans])
    found["glitch"] = glitches
    gaps = [Gap(a / rate, b / rate, reason) for reason, spans in found.items() for a, b in spans]
    gaps.sort(key=lambda gap: gap.start)
    return Quality(tuple(spells), tuple(untouched), tuple(merged(masked + glitches)), tuple(gaps))


def _read(recording: Recording) -> tuple[list[Run], list[Run], np.ndarray]:
    """The missing spans, the flat spans, and the power in each frame and band."""
    size, hop = len(recording.samples), loudness.hop(recording.sample_rate)
    step, still = hop * max(CHUNK // hop, 1), max(round(SILENCE * recording.sample_rate), 32)
    missing, flat, power = [], [], []
    for first in range(0, size, step):
        chunk = np.asarray(recording.samples[first : first + step + still + hop])
        missing += [(first + a, first + b) for a, b in runs(~np.isfinite(chunk))]
        same = chunk[1:] == chunk[:-1]
        if np.count_nonzero(same) >= still - 1:
            flat += [(first + a, first + b + 1) for a, b in runs(same) if b + 1 - a >= still]
        power.append(loudness.log_power(filled(chunk[: step + hop]), hop)[: step // hop])
    return merged(missing), merged(flat), np.concatenate(power)

"""Which samples to trust, and how far."""

from itertools import pairwise

import numpy as np

from ...core.baseband import TAPER
from ...core.record import DataQuality, Gap, fill_missing
from ...core.runs import Run, merged, outside, runs
from ...errors import LinehuntError
from ...recording import Recording
from .loudness import LONGEST_GLITCH, hop, log_power, loudness

SHORTEST = 2.0  # seconds; less cannot tell a line from the noise beside it
SHORTEST_EPOCH = 0.5  # seconds between two joins; less holds no two points of the supply's phase
DROPOUT = 0.002  # seconds; so few missing samples are interpolated for the fit
SILENCE = 0.1  # seconds of one value; noise, however coarsely quantised, never rests so long
CHUNK = 2**16  # samples read at a time


def assess(recording: Recording, segments: tuple[tuple[float, float], ...] | None) -> DataQuality:
    """Sort a record into usable spells and gaps, reading it a chunk at a time."""
    rate, size = recording.sample_rate, len(recording.samples)
    if size < max(SHORTEST * rate, 64):
        raise LinehuntError(
            f"the data are too short: {size} samples, {recording.duration:.3g} s; "
            f"at least {SHORTEST:g} s and 64 samples are needed"
        )
    missing, flat, power, some = _read(recording)
    if missing == [(0, size)]:
        raise LinehuntError("every sample is NaN or infinite")
    excluded, joins = _segments(recording, segments)
    # A sample that is missing is not also reported as lying outside the segments.
    excluded = outside(outside(excluded, size) + missing, size)
    found = {"missing": missing, "flat": flat, "outside segments": excluded}

    dropouts = {(a, b) for a, b in missing if b - a <= max(DROPOUT * rate, 1)}
    known = [span for spans in found.values() for span in spans if span not in dropouts]
    found["loud"], noisy, glitches = loudness(power, known, size, rate)
    masked = merged(known + found["loud"])
    breaks = [(a, b) for a, b in masked if b - a > LONGEST_GLITCH * rate or a == 0 or b == size]
    spells: list[Run] = []
    found["too short"] = []
    for first, last in outside(breaks, size):
        gates = merged([(a, b) for a, b in masked if first <= a < last], across=round(TAPER * rate))
        usable = last - first - sum(b - a for a, b in gates)  # so near, their tapers leave nothing
        for a, b in pairwise([first, *(at for at in joins if first < at < last), last]):
            long = usable >= SHORTEST * rate and b - a >= SHORTEST_EPOCH * rate
            (spells if long else found["too short"]).append((a, b))

    untouched = merged([span for spans in found.values() for span in spans])
    masked = merged(masked + found["too short"] + glitches)
    found["glitch"] = glitches
    gaps = [Gap(a / rate, b / rate, reason) for reason, spans in found.items() for a, b in spans]
    gaps.sort(key=lambda gap: gap.start)
    offset = float(np.median(some))
    spread = np.abs(some - offset)
    unit = float(np.median(spread[spread > 0])) if spread.any() else 1.0
    spans = (tuple(spells), tuple(masked), tuple(noisy), tuple(untouched))
    return DataQuality(*spans, tuple(gaps), offset, unit)


def _segments(
    recording: Recording, segments: tuple[tuple[float, float], ...] | None
) -> tuple[list[Run], list[int]]:
    """What lies outside the segments, and the joins: samples at which two of them touch."""
    excluded: list[Run] = []
    joins: set[int] = set()
    for valid in (recording.segments, segments):
        if valid is not None:
            inside = [(recording.index(start), recording.index(end)) for start, end in valid]
            if valid is segments and not merged(inside):
                raise LinehuntError(
                    f"no segment overlaps the data, which run from {recording.start} "
                    f"to {recording.start + recording.duration}"
                )
            excluded += outside(inside, len(recording.samples))
            joins |= {a for a, _ in inside} & {b for _, b in inside}
    return merged(excluded), sorted(joins)


def _read(recording: Recording) -> tuple[list[Run], list[Run], np.ndarray, np.ndarray]:
    """The missing runs, the flat runs, the power in each frame and band, and some samples."""
    size, frame = len(recording.samples), hop(recording.sample_rate)
    step, still = frame * max(CHUNK // frame, 1), max(round(SILENCE * recording.sample_rate), 32)
    missing, flat, power, some = [], [], [], []
    for first in range(0, size, step):
        chunk = np.asarray(recording.samples[first : first + step + still + frame])
        good = whole = chunk
        if not (finite := np.isfinite(chunk)).all():
            missing += [(first + a, first + b) for a, b in runs(~finite)]
            good, whole = chunk[finite], fill_missing(chunk[: step + frame])
        same = chunk[1:] == chunk[:-1]
        if np.count_nonzero(same) >= still - 1:
            flat += [(first + a, first + b + 1) for a, b in runs(same) if b + 1 - a >= still]
        if len(whole) >= 2 * frame:  # a loud line that is cut off within a frame would be a glitch
            power.append(log_power(np.asarray(whole[: step + frame], float), frame))
        some.append(good[:: len(good) // 101 + 1].astype(float))
    return merged(missing), merged(flat), np.concatenate(power), np.concatenate(some)

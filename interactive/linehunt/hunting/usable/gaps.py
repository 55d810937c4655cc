"""Which samples to trust, and how far. This is the first decision of a hunt.

A recording is read once, a chunk at a time. What is missing, flat, excluded, faded out or far too
loud becomes a gap. The rest is divided into segments, in each of which a phase can be followed.
A join is where two segments touch, as when separate takes (epochs) are laid end to end.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.baseband import TAPER
from ...core.ramps import Ramp
from ...core.record import DataQuality, Gap, fill_missing, offset_and_unit
from ...core.runs import Run, merged, outside, runs
from ...errors import LinehuntError
from ...recording import Recording
from .loudness import LONGEST_GLITCH, hop, log_power, loudness
from .tapers import find_ramps

SHORTEST = 2.0  # seconds; less cannot tell a line from the noise beside it
SHORTEST_EPOCH = 0.5  # seconds between two joins; less holds no two points of the supply's phase
DROPOUT = 0.002  # seconds; so few missing samples are interpolated for the fit
SILENCE = 0.1  # seconds of one value; noise, however coarsely quantised, never rests so long
LEAST_GAIN = 0.2  # lower on a ramp, the gain is not known well enough to divide the data by it
CHUNK = 2**16  # samples read at a time

Segments = tuple[tuple[float, float], ...]


class _Reading(NamedTuple):
    """The `missing` and the `flat` runs, the `log_power` of the frames, and some samples."""

    missing: list[Run]
    flat: list[Run]
    levels: np.ndarray
    some_samples: np.ndarray


def assess(recording: Recording, segments: Segments | None) -> DataQuality:
    """Sort a recording into usable segments and gaps. `segments` are those that the user allows."""
    rate = recording.sample_rate
    size = len(recording.samples)
    if size < max(SHORTEST * rate, 64):
        raise LinehuntError(
            f"the data are too short: {size} samples, {recording.duration:.3g} s; "
            f"at least {SHORTEST:g} s and 64 samples are needed"
        )
    missing, flat, levels, some_samples = _read(recording)
    if missing == [(0, size)]:
        raise LinehuntError("every sample is NaN or infinite")
    excluded, joins = _excluded_and_joins(recording, segments)
    # A sample that is missing is not also reported as lying outside the segments.
    allowed = outside(excluded, size)
    excluded = outside(allowed + missing, size)
    holes = [(first, last) for first, last in missing if last - first > max(DROPOUT * rate, 1)]
    no_data = holes + flat + excluded

    ramps = find_ramps(recording, levels, _split(outside(no_data, size), joins))
    tapered, faded_out = _feet_of_ramps(ramps, rate)
    loud = loudness(_at_full_gain(levels, ramps, rate), no_data + tapered + faded_out, size, rate)

    unusable = merged(no_data + faded_out + loud.lost_lock)
    usable, too_short = _segments_between(unusable, joins, size, rate)
    # Nothing is subtracted in these.
    left_alone = {
        "missing": missing,
        "flat": flat,
        "outside segments": excluded,
        "faded out": faded_out,
        "loud": loud.lost_lock,
        "too short": too_short,
    }
    # These are kept out of the fits too, but the lines are carried through them.
    bridged = {"glitch": loud.glitches, "tapered": tapered}
    gaps = [
        Gap(first / rate, last / rate, reason)
        for reason, spans in (left_alone | bridged).items()
        for first, last in spans
    ]
    offset, unit = offset_and_unit(some_samples)
    return DataQuality(
        segments=tuple(usable),
        masked=tuple(merged(unusable + too_short + loud.glitches + tapered)),
        noisy=tuple(loud.noisy),
        untouched=tuple(merged([span for spans in left_alone.values() for span in spans])),
        gaps=tuple(sorted(gaps, key=lambda gap: gap.start)),
        offset=offset,
        unit=unit,
        ramps=tuple(ramps),
    )


def _segments_between(
    unusable: list[Run], joins: list[int], size: int, rate: float
) -> tuple[list[Run], list[Run]]:
    """The segments that some gaps leave, and those that are too short. A brief gap ends none."""
    breaks = [
        (first, last)
        for first, last in unusable
        if last - first > LONGEST_GLITCH * rate or first == 0 or last == size
    ]
    usable, too_short = [], []
    for start, end in outside(breaks, size):
        # Between two brief gaps that lie close, their tapers leave nothing.
        brief = merged([gap for gap in unusable if start <= gap[0] < end], round(TAPER * rate))
        samples = end - start - sum(last - first for first, last in brief)
        for first, last in _split([(start, end)], joins):
            if samples >= SHORTEST * rate and last - first >= SHORTEST_EPOCH * rate:
                usable.append((first, last))
            else:
                too_short.append((first, last))
    return usable, too_short


def _split(spans: list[Run], joins: list[int]) -> list[Run]:
    """Some runs, each cut at the joins that lie within it."""
    parts: list[Run] = []
    for first, last in spans:
        parts += pairwise([first, *(join for join in joins if first < join < last), last])
    return parts


def _feet_of_ramps(ramps: list[Ramp], rate: float) -> tuple[list[Run], list[Run]]:
    """Where the gain is too low to fit: the runs that a line can be carried into, and the rest."""
    near, far = [], []
    carried = round(LONGEST_GLITCH * rate)
    for ramp in ramps:
        places = np.linspace(ramp.zero, ramp.full, 1001)
        edge = int(
            np.clip(places[np.argmax(ramp.gain(places) >= LEAST_GAIN)], ramp.first, ramp.last)
        )
        # The gain is known to a hundredth at best, and a loud hum would show that error. So a
        # ramp is kept out of the fits altogether if a line can be carried through it.
        if ramp.last - ramp.first <= carried:
            near.append((ramp.first, ramp.last))
        elif ramp.full > ramp.zero:
            near.append((max(edge - carried, ramp.first), edge))
            far.append((ramp.first, edge - carried))
        else:
            near.append((edge, min(edge + carried, ramp.last)))
            far.append((edge + carried, ramp.last))
    far = [(first, last) for first, last in far if last > first]
    return merged(near), merged(far)


def _at_full_gain(levels: np.ndarray, ramps: list[Ramp], rate: float) -> np.ndarray:
    """The log power that the frames would have without the ramps."""
    middles = (np.arange(len(levels)) + 1) * hop(rate)
    for ramp in ramps:
        frames = slice(*middles.searchsorted([ramp.first, ramp.last]))
        levels[frames] -= 2 * np.log(np.maximum(ramp.gain(middles[frames]), LEAST_GAIN))[:, None]
    return levels


def _excluded_and_joins(
    recording: Recording, allowed: Segments | None
) -> tuple[list[Run], list[int]]:
    """What lies outside the recording's segments or the user's, and where two segments touch."""
    excluded: list[Run] = []
    joins: set[int] = set()
    for segments in (recording.segments, allowed):
        if segments is None:
            continue
        inside = [(recording.index(start), recording.index(end)) for start, end in segments]
        if segments is allowed and not merged(inside):
            raise LinehuntError(
                f"no segment overlaps the data, which run from {recording.start} "
                f"to {recording.start + recording.duration}"
            )
        excluded += outside(inside, len(recording.samples))
        joins |= {first for first, _ in inside} & {last for _, last in inside}
    return merged(excluded), sorted(joins)


def _read(recording: Recording) -> _Reading:
    """Go through the samples once. Chunks overlap, so that no frame or flat run is cut in two."""
    frame_hop = hop(recording.sample_rate)
    chunk_hop = frame_hop * max(CHUNK // frame_hop, 1)
    shortest_flat = max(round(SILENCE * recording.sample_rate), 32)
    missing, flat, levels, some_samples = [], [], [], []
    for start in range(0, len(recording.samples), chunk_hop):
        chunk = np.asarray(recording.samples[start : start + chunk_hop + shortest_flat + frame_hop])
        finite = np.isfinite(chunk)
        good = chunk
        framed = chunk[: chunk_hop + frame_hop]
        if not finite.all():
            missing += [(start + first, start + last) for first, last in runs(~finite)]
            good = chunk[finite]
            framed = fill_missing(framed)
        repeats = chunk[1:] == chunk[:-1]
        if np.count_nonzero(repeats) >= shortest_flat - 1:
            for first, last in runs(repeats):
                if last + 1 - first >= shortest_flat:
                    flat.append((start + first, start + last + 1))
        # Only whole frames count: a loud line that is cut off within one would be a glitch.
        if len(framed) >= 2 * frame_hop:
            levels.append(log_power(np.asarray(framed, float), frame_hop))
        some_samples.append(good[:: len(good) // 101 + 1].astype(float))
    return _Reading(
        merged(missing), merged(flat), np.concatenate(levels), np.concatenate(some_samples)
    )

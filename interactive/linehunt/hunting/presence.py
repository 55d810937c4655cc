"""When a line is on. `measure` takes its amplitude and its frequency from those times."""

import math
import statistics
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..core.baseband import Baseband, power
from ..core.reference import Spans
from ..core.runs import Run, runs
from ..core.window import pieces, piecewise_mean
from .models.profile import LineProfile

CELLS = 128  # at most, in each of which a line is on or off
CELL_POWER = 5.0  # SNR²/2 that a cell should hold, for off to differ from on
SWITCH = 5.0  # what going on or off costs, in log odds
RESIDUE = 1 / 300  # of its power, which a loud line's neighbours and skirts leave while it is off
CONSTANT = 0.98  # of its power: a line with so much in its constant part was never off
SAMPLES = 128  # at most, of the times at which a line is on


class Presence(NamedTuple):
    """The times at which a line is on."""

    spans: Spans
    share: float  # of the usable record
    exposure: float  # the power in a bin for an amplitude of 1
    times: np.ndarray  # that sample the spans
    slope: np.ndarray  # weights that give the slope of values at those times
    middles: np.ndarray  # of the stretches
    shown: np.ndarray  # whether the line is on for half a stretch in each; if never, the best ones


def presence(profile: LineProfile, stretches: Spans, jumps: tuple[float, ...]) -> Presence:
    """When the line with this profile is on. `jumps` are the times of its known jumps."""
    if jumps:  # they tell a faint piece from none, so the cells need not allow for a residue
        on = _on_in_cells(profile, residue=0) & _on_between_jumps(profile, jumps)
    else:
        on = _on_in_cells(profile, RESIDUE)
    return _presence(profile.band, stretches, tuple(runs(on & profile.band.usable)))


@lru_cache(16)  # most lines are always on
def _presence(band: Baseband, stretches: Spans, on: tuple[Run, ...]) -> Presence:
    # A line that was found was on at some time. If no time stands out, it counts as always on.
    spans = on or runs(band.usable) or [(0, band.size)]
    points = np.concatenate([np.arange(first, last) for first, last in spans])
    seconds = band.times[0] + (np.array(spans) - 0.5) * band.step
    times = band.times[points]
    samples = times[:: len(times) // SAMPLES + 1]
    lapse = samples - samples.mean()

    starts, ends = np.transpose(stretches)
    points_in_stretch = times.searchsorted(ends) - times.searchsorted(starts)
    half_a_stretch = (ends - starts).min() / (2 * band.step)
    return Presence(
        spans=tuple(map(tuple, seconds.clip(0, band.span.duration).tolist())),
        share=round(min(float(band.coverage[points].sum() / band.coverage.sum()), 1), 3),
        exposure=float(band.weight[points] @ band.weight[points]) * band.span.duty / band.size,
        times=samples,
        slope=lapse / max(lapse @ lapse, 1e-30),
        middles=(starts + ends) / 2,
        shown=points_in_stretch >= min(points_in_stretch.max(), half_a_stretch),
    )


def _on_in_cells(profile: LineProfile, residue: float) -> np.ndarray:
    """Whether the line is on at each point, from its power in cells of equal length."""
    band, duration = profile.band, profile.band.span.duration
    always = np.ones(band.size, bool)
    one_a_second = duration
    cells = int(min(profile.total / CELL_POWER, CELLS, one_a_second))
    if cells < 2 or profile.excess[0] > CONSTANT * profile.total:
        return always

    # A broad line stays coherent only for a part of a cell, so the parts' powers are added.
    parts = max(min(round(2 * profile.width * duration / cells), band.size // cells), 1)
    starts = np.arange(cells * parts) * band.size // (cells * parts)
    covered = np.maximum(np.add.reduceat(band.coverage, starts), 1e-6)
    powers = power(np.add.reduceat(profile.series, starts)) / (covered * band.size / band.span.duty)
    usual = statistics.median(covered[covered > covered.max() / 10].tolist())
    weights = np.minimum(covered / usual, 1)
    counts = weights.reshape(cells, parts).sum(axis=1)
    sums = (powers * weights).reshape(cells, parts).sum(axis=1)

    on = np.ones(cells, bool)
    for _ in range(2):  # the line's power depends on when it is on, and the other way about
        loud = sums[on].sum() / counts[on].sum()
        quiet = profile.surroundings + residue * loud
        # Each power is exponentially distributed, with the mean `loud` if on and `quiet` if off.
        log_odds = sums * (1 / quiet - 1 / loud) - counts * np.log(loud / quiet)
        on = _likeliest_states(log_odds.tolist())
        if loud <= quiet or on.all() or not on.any():
            return always
    return on.repeat(np.diff(starts[::parts], append=band.size))


def _on_between_jumps(profile: LineProfile, jumps: tuple[float, ...]) -> np.ndarray:
    """The same from a line's known jumps, which tell a brief or faint piece from none."""
    band = profile.band
    level = power(piecewise_mean(band, profile.series, jumps))
    lengths = [piece.stop - piece.start for piece in pieces(band, jumps)]
    points = np.repeat(lengths, lengths)  # in the piece that each point lies in
    noise = profile.surroundings * band.size / (band.span.duty * points)
    # A piece may hold two points of a louder neighbour, which is 2/points of that one's amplitude.
    spilled = level.max() * np.minimum((2 / points) ** 2, RESIDUE)
    return level > CELL_POWER * noise + spilled


def _likeliest_states(log_odds: list[float]) -> np.ndarray:
    """On or off in each cell, for the greatest sum of log odds less the switches (Viterbi)."""
    # By how much the best history that ends "on" leads the best that ends "off".
    leads, lead = [], 0.0
    for each in log_odds:
        if abs(lead) > SWITCH:
            lead = math.copysign(SWITCH, lead)  # the other history can switch over
        lead += each
        leads.append(lead)

    # A cell whose lead is less than a switch goes the way of the next one.
    backwards, on = [], lead > 0
    for lead in reversed(leads):
        if abs(lead) > SWITCH:
            on = lead > 0
        backwards.append(on)
    return np.array(backwards[::-1])

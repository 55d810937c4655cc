"""From a verdict to a line: when it is on, how loud, how wide, and where."""

import math
import re
import statistics
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..core.baseband import TAPER, Baseband, power
from ..core.floor import Floor
from ..core.record import Record
from ..core.reference import Spans
from ..core.runs import Run, runs
from ..core.window import pieces, piecewise_mean
from .line import Line, Track
from .models.profile import LineProfile
from .models.verdict import Verdict
from .peaks import interpolate_peak
from .steps import SIDE, find_steps

CELLS = 128  # at most, in each of which a line is on or off
CELL_POWER = 5.0  # SNR²/2 that a cell should hold, for off to differ from on
SWITCH = 5.0  # what going on or off costs, in log odds
RESIDUE = 1 / 300  # of its power, which a loud line's neighbours and skirts leave while it is off
RARE = 25.0  # times the usual change, in power: noise reaches it at one moment in 30 million
QUOTED = re.compile(r"(?:(?<=SNR )|(?<=against ))\d+\.\d")  # the SNRs in a verdict's reason

Times = tuple[float, ...]


def measure_line(verdict: Verdict, floor: Floor) -> Line:
    """The line that a verdict describes. `floor` is what the spectrum was whitened by."""
    record, band, reference = verdict.cut.record, verdict.cut.band, verdict.cut.reference
    shape, phase_model = verdict.account.shape, verdict.account.phase_model
    excess, width = float(shape.excess.sum()), shape.width

    jumps = tuple(verdict.jumps)
    shows = _on(shape, 0 if jumps else RESIDUE) & _on_between(shape, jumps)
    on = _presence(
        band, record.stretches, () if shows is True else tuple(runs(shows & band.usable))
    )
    hz, snr = np.abs(phase_model.frequency(on.times)), _stretch_snr(record, shape, width)
    frequency = float(hz.sum() / len(hz))
    if phase_model.reference:
        q = phase_model.q_at(on.middles)
    else:
        q = phase_model.frequency(on.middles) / (reference.mains if reference else np.nan)
    return Line(
        q=float(q[on.shown.argmax()]),
        frequency=frequency,
        snr=statistics.median(snr[on.shown].tolist()),
        kind=verdict.kind,
        reason=verdict.reason,
        band=(float(hz.min()), float(hz.max())),
        track=Track(on.middles.copy(), q, snr, np.zeros(len(q), bool)),
        total_snr=math.sqrt(2 * excess),
        amplitude=math.sqrt(excess * floor(frequency) / on.exposure) * record.quality.unit,
        width=width,
        drift=float((hz - hz[0]) @ on.slope),
        persistence=on.share,
        first_seen=record.recording.start + on.spans[0][0],
        last_seen=record.recording.start + on.spans[-1][1],
        varies=shape.varies,
        on=on.spans,
        steps=_steps(shape, phase_model.breaks(record), jumps),
        phase_model=phase_model,
        under=verdict.under,
    )


def _steps(shape: LineProfile, breaks: Times, jumps: Times) -> Times:
    """A line's `jumps`, and the slighter steps that hardly change its shape."""
    if not shape.skirted:
        return jumps
    band, ends = shape.band, np.array([0, *breaks, *jumps, shape.band.span.duration])
    found = find_steps(band, shape.series, breaks, max(SIDE, 9 * band.step))
    clear = np.abs(found.times[:, None] - ends).min(axis=1) > 2 * TAPER  # which mimics a step
    return tuple(sorted([*jumps, *found.times[clear & (found.rare > RARE)].tolist()]))


def rescaled(line: Line, gain: float) -> Line:
    """A line with each of its SNRs multiplied by a gain, unless the floor is not known so well."""
    if abs(gain - 1) < 0.02:
        return line
    track = replace(line.track, snr=gain * line.track.snr)
    reason = QUOTED.sub(lambda snr: f"{gain * float(snr[0]):.1f}", line.reason)
    snr, total_snr = gain * line.snr, gain * line.total_snr
    return replace(line, snr=snr, total_snr=total_snr, track=track, reason=reason)


class _Presence(NamedTuple):
    spans: Spans  # in which a line is on
    share: float  # of the usable record
    exposure: float  # the power in a bin for an amplitude of 1
    times: np.ndarray  # that sample the spans
    slope: np.ndarray  # weights that give the slope of values at those times
    middles: np.ndarray  # of the stretches
    shown: np.ndarray  # whether the line is on through half of each


@lru_cache(16)  # most lines are always on
def _presence(band: Baseband, stretches: Spans, on: tuple[Run, ...]) -> _Presence:
    spans = on or runs(band.usable) or [(0, band.size)]
    at = np.concatenate([np.arange(a, b) for a, b in spans])
    seconds = band.times[0] + (np.array(spans) - 0.5) * band.step
    times, (starts, ends) = band.times[at[:: len(at) // 128 + 1]], np.transpose(stretches)
    lapse = times - times.mean()
    shown = band.times[at].searchsorted(ends) - band.times[at].searchsorted(starts)
    return _Presence(
        tuple(map(tuple, seconds.clip(0, band.span.duration).tolist())),
        round(min(float(band.noise[at].sum() / band.noise.sum()), 1), 3),
        float(band.weight[at] @ band.weight[at]) * band.span.duty / band.size,
        times,
        lapse / max(lapse @ lapse, 1e-30),
        (starts + ends) / 2,
        shown >= min(shown.max(), (ends - starts).min() / (2 * band.step)),
    )


def _on(shape: LineProfile, residue: float) -> np.ndarray | bool:
    """Whether the line is on at each point, or at all of them."""
    band, excess, width = shape.band, shape.excess.sum(), shape.width
    cells = int(min(excess / CELL_POWER, CELLS, band.span.duration))
    if cells < 2 or shape.excess[0] > 0.98 * excess:
        return True
    # A broad line stays coherent only for a part of a cell, so the parts' powers are added.
    parts = max(min(round(2 * width * band.span.duration / cells), band.size // cells), 1)
    starts = np.arange(cells * parts) * band.size // (cells * parts)
    heard = np.maximum(np.add.reduceat(band.noise, starts), 1e-6)
    powers = power(np.add.reduceat(shape.series, starts)) / (heard * band.size / band.span.duty)
    heard = np.minimum(heard / statistics.median(heard[heard > heard.max() / 10].tolist()), 1)
    counts, sums = (x.reshape(-1, parts).sum(axis=1) for x in (heard, powers * heard))
    on = np.ones(len(counts), bool)
    for _ in range(2):
        loud = sums[on].sum() / counts[on].sum()
        quiet = shape.levels[-2] + residue * loud
        odds = sums * (1 / quiet - 1 / loud) - counts * np.log(loud / quiet)
        on = _likeliest(odds.tolist())
        if loud <= quiet or on.all() or not on.any():
            return True
    return on.repeat(np.diff(starts[::parts], append=band.size))


def _on_between(shape: LineProfile, jumps: Times) -> np.ndarray | bool:
    """The same from a line's known jumps, which tell a brief or faint piece from none."""
    if not jumps:
        return True
    band, level = shape.band, power(piecewise_mean(shape.band, shape.series, jumps))
    lengths = [piece.stop - piece.start for piece in pieces(band, jumps)]
    sizes = np.repeat(lengths, lengths)  # of the piece that each point lies in
    noise = shape.levels[-2] * band.size / (band.span.duty * sizes)
    # A piece may hold a point or two of its louder neighbours.
    return level > CELL_POWER * noise + level.max() * np.minimum((2 / sizes) ** 2, RESIDUE)


def _likeliest(odds: list[float]) -> np.ndarray:
    """The states with the greatest sum of `odds` while on, less the cost of switching (Viterbi)."""
    lead, leads = 0.0, []
    for each in odds:
        leads.append(lead := each + (lead if abs(lead) < SWITCH else math.copysign(SWITCH, lead)))
    # A lead that is less than a switch goes the way of the next one.
    states = [lead := each if abs(each) > SWITCH else lead for each in reversed(leads)]
    return np.array(states[::-1]) > 0


def _stretch_snr(record: Record, shape: LineProfile, width: float) -> np.ndarray:
    """The matched filter's SNR in each stretch, at the best frequency within the line's width."""
    if len(record.stretches) == 1 and not shape.diffuse:
        return np.array([math.sqrt(2 * shape.peak)])
    band: Baseband = shape.band
    first, last = np.searchsorted(band.times, np.transpose(record.stretches))
    places = first[:, None] + np.arange(max((last - first).max(), 1))
    inside, places = places < last[:, None], np.minimum(places, band.size - 1)
    size = 2 * places.shape[1] + 2
    near = np.arange(-1 - (reach := int(width * band.step * size)), reach + 2) % size
    powers = power(fft.fft(shape.series[places] * inside, size)[:, near])
    rows, at = np.arange(len(first)), powers[:, 1:-1].argmax(axis=1)
    top = interpolate_peak(*(powers[rows, at + step] for step in range(3)))[1]
    heard = np.maximum((band.noise[places] * inside).sum(axis=1), 1)
    return np.sqrt(2 * top * band.span.duty / (heard * band.size))

"""From a verdict to a line: when it is on, how loud, how wide, and where."""

import statistics

import numpy as np
from scipy import fft

from ..record.baseband import Baseband, power
from ..record.floor import Floor
from ..record.record import Record
from ..record.ridge import best_path
from ..record.runs import runs
from .line import Line, Track
from .shape import Shape
from .sighting import vertex
from .under import steps
from .verdict import Verdict

CELLS = 128  # at most, in each of which a line is on or off
CELL_POWER = 5.0  # SNR²/2 that a cell should hold, for off to differ from on
SWITCH = 5.0  # what going on or off costs, in log odds
RESIDUE = 1 / 300  # of its power, which a loud line's neighbours and skirts leave while it is off


def measured(verdict: Verdict, floor: Floor) -> Line:
    """The line that a verdict describes. `floor` is what the spectrum was whitened by."""
    record, band, reference = verdict.cut.record, verdict.cut.band, verdict.cut.reference
    shape, course, span = verdict.account.shape, verdict.account.course, band.span
    excess, width = float(shape.excess.sum()), shape.width

    on = _on(shape, excess, width) & band.usable
    spans = runs(on) or [(0, band.size)]
    at = np.concatenate([np.arange(a, b) for a, b in spans])
    seconds = (band.times[0] + (np.array(spans) - 0.5) * band.step).clip(0, span.duration)
    times = band.times[at[:: len(at) // 128 + 1]]
    hz, lapse = np.abs(course.frequency(times)), times - times.sum() / len(times)
    frequency = float(hz.sum() / len(hz))

    starts, ends = np.array(record.stretches).T
    middles, snr = (starts + ends) / 2, _stretch_snr(record, shape, width)
    shown = band.times[at].searchsorted(ends) - band.times[at].searchsorted(starts)
    shown = shown >= min(shown.max(), (ends - starts).min() / (2 * band.step))
    if course.reference:
        q = course.q_at(middles)
    else:
        q = course.frequency(middles) / (reference.mains if reference else np.nan)
    exposure = band.weight[at] @ band.weight[at] * span.duty / band.size
    return Line(
        q=float(q[shown.argmax()]),
        frequency=frequency,
        snr=statistics.median(snr[shown].tolist()),
        kind=verdict.kind,
        reason=verdict.reason,
        band=(float(hz.min()), float(hz.max())),
        track=Track(middles, q, snr, np.zeros(len(q), bool)),
        total_snr=float(np.sqrt(2 * excess)),
        amplitude=float(np.sqrt(excess * floor(frequency) / exposure)) * record.quality.unit,
        width=width,
        drift=float((hz - hz[0]) @ lapse / max(lapse @ lapse, 1e-30)),
        persistence=round(min(float(band.noise[at].sum() / band.noise.sum()), 1), 3),
        first_seen=record.recording.start + float(seconds[0, 0]),
        last_seen=record.recording.start + float(seconds[-1, 1]),
        varies=shape.varies,
        on=tuple(map(tuple, seconds.tolist())),
        steps=steps(shape),
        course=course,
        under=verdict.under,
    )


def _on(shape: Shape, excess: float, width: float) -> np.ndarray:
    """Whether the line is on at each point: the likeliest history of two states."""
    band = shape.band
    always = np.ones(band.size, bool)
    cells = int(min(excess / CELL_POWER, CELLS, band.span.duration))
    if cells < 2 or shape.excess[0] > 0.98 * excess:
        return always
    # A broad line stays coherent only for a part of a cell, so the parts' powers are added.
    parts = max(min(round(2 * width * band.span.duration / cells), band.size // cells), 1)
    starts = np.unique(np.linspace(0, band.size, cells * parts, endpoint=False).astype(int))
    heard = np.add.reduceat(band.noise, starts).clip(1e-6)
    powers = power(np.add.reduceat(shape.series, starts)) / (heard * band.size / band.span.duty)
    heard = np.minimum(heard / np.median(heard[heard > heard.max() / 10]), 1)
    counts, sums = (np.add.reduceat(x, range(0, len(x), parts)) for x in (heard, powers * heard))
    on = np.ones(len(counts), bool)
    for _ in range(2):
        loud = sums[on].sum() / counts[on].sum()
        quiet = shape.levels[-2] + RESIDUE * loud
        odds = sums * (1 / quiet - 1 / loud) - counts * np.log(loud / quiet)
        running = np.cumsum(np.append(0, odds))
        if loud <= quiet or np.max(np.maximum.accumulate(running) - running) < SWITCH:
            return always
        on = best_path(np.transpose([np.zeros(len(odds)), odds]), SWITCH, SWITCH)[0] == 1
        if not on.any():
            return always
    return np.repeat(on, np.diff(starts[::parts], append=band.size))


def _stretch_snr(record: Record, shape: Shape, width: float) -> np.ndarray:
    """The matched filter's SNR in each stretch, at the best frequency within the line's width."""
    if len(record.stretches) == 1 and not shape.diffuse:
        return np.sqrt([2 * shape.peak])
    band: Baseband = shape.band
    first, last = np.searchsorted(band.times, np.transpose(record.stretches))
    places = first[:, None] + np.arange(max((last - first).max(), 1))
    inside, places = places < last[:, None], np.minimum(places, band.size - 1)
    size = 2 * places.shape[1] + 2
    near = np.arange(-1 - (reach := int(width * band.step * size)), reach + 2) % size
    powers = power(fft.fft(shape.series[places] * inside, size)[:, near])
    rows, at = np.arange(len(first)), powers[:, 1:-1].argmax(axis=1)
    top = vertex(*(powers[rows, at + step] for step in range(3)))[1]
    heard = np.maximum((band.noise[places] * inside).sum(axis=1), 1)
    return np.sqrt(2 * top * band.span.duty / (heard * band.size))

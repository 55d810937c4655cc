"""Which other channels carry a line: coherence in the line's own frame."""

import copy
import gc
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage, signal

from ..core.baseband import Baseband, power
from ..core.floor import noise_level
from ..core.record import Record
from ..errors import LinehuntError
from ..recording import Recording
from ..settings import Settings
from .candidates import EFFICIENCY
from .line import Line
from .usable.gaps import SHORTEST
from .usable.preparing import prepare_record

FLANK = 16  # bins on either side of a line that give a channel's noise there
CLOSE = 6  # bins on either side in which a channel's own line would show as not quite the same
TONE = 2.0  # width × duration, up to which a line holds one independent sample
FINER = 8  # points to each of a series' own, between which a straight line will do


class Traced(NamedTuple):
    """Each line's (name, coherence) pairs, how many channels were `tried`, and why not others."""

    matches: list[tuple[tuple[str, float], ...]]
    tried: int
    skipped: dict[str, str]


def traced(
    record: Record, lines: Sequence[Line], channels: Iterable[tuple[str, Recording]], chance: float
) -> Traced:
    """Match lines to channels, with this `chance` of any false match among all the pairs."""
    likely: list[list[tuple[str, float, float]]] = [[] for _ in lines]
    tried, pairs, skipped = 0, 0, {}
    for name, channel in channels:
        try:
            for i, coherence, by_chance in _compared(record, lines, channel):
                pairs += 1
                if by_chance < chance / pairs:
                    likely[i].append((name, coherence, by_chance))
            tried += 1
        except LinehuntError as error:
            skipped[name] = str(error)
        del channel  # before the next is read
        gc.collect(1)  # its span and grids refer to one another
    best_first = (sorted(each, key=lambda match: -match[1]) for each in likely)
    matches = [tuple((n, c) for n, c, p in each if p < chance / pairs) for each in best_first]
    return Traced(matches, tried, skipped)


def _compared(
    record: Record, lines: Sequence[Line], channel: Recording
) -> Iterator[tuple[int, float, float]]:
    """For each line under a channel's Nyquist: its index, its coherence, and the chance of that."""
    data = record.recording
    start = max(data.start, channel.start)
    end = min(each.start + each.duration for each in (data, channel))
    if end - start < SHORTEST:
        raise LinehuntError(
            f"it runs from {channel.start:.15g} to {channel.start + channel.duration:.15g} s, "
            f"and the data from {data.start:.15g} to {data.start + data.duration:.15g} s"
        )
    other = prepare_record(channel.crop(start, end), None, Settings.stretch)
    lag, span = other.recording.start - data.start, other.span
    grid = span.band(span.cells)
    shared = grid.noise @ _weight(record, grid.times + lag) * grid.step
    if not other.stretches or shared < SHORTEST / 2:
        reasons = ", ".join(sorted({gap.reason for gap in other.quality.gaps})) or "gaps"
        raise LinehuntError(f"it shares no usable time with the data ({reasons})")
    # A reference keeps its phase on every grid that it meets, so this channel's go to a copy.
    supply = next(
        (replace(x.phase_model.reference) for x in lines if x.phase_model.reference), None
    )
    for i, line in enumerate(lines):
        if line.frequency < span.rate / 2:
            reach = max(2 * line.width, 2 / shared)
            hz = 3 * (reach + FLANK / shared) + 1.5 * line.phase_model.sweep
            band = copy.copy(span.band(_size(hz / span.bin_hz)))
            band.times = band.times + lag
            ours = _series(record, line, hz, band.times) * band.weight
            weight = _weight(record, band.times)
            phase = replace(
                line.phase_model, reference=line.phase_model.reference and supply
            ).phase(band)
            theirs = weight * band.demodulate(other.spectrum, line.phase_model.centre, phase)
            duty = float(np.mean((weight * band.weight) ** 2))
            yield i, *_coherence(band, ours, theirs, reach, duty, _foreseeable(line))


def _size(bins: float) -> int:
    """A power of two, so that lines share their grids."""
    return 1 << int(np.ceil(np.log2(bins)))


def _weight(record: Record, times: np.ndarray) -> np.ndarray:
    grid = record.span.band(record.span.cells)
    return np.interp(times, grid.times, grid.weight)


def _series(record: Record, line: Line, hz: float, times: np.ndarray) -> np.ndarray:
    """A band `hz` wide about a line, in its own frame, at any times."""
    band = record.span.band(_size(hz / record.span.bin_hz))
    series = band.demodulate(record.spectrum, line.phase_model.centre, line.phase_model.phase(band))
    fine = signal.resample(series, FINER * band.size)
    return np.interp((times - band.times[0]) * FINER / band.step, np.arange(len(fine)), fine)


def _foreseeable(line: Line) -> bool:
    """Whether its course alone marks a line out, as a tone's or the supply's does."""
    seconds = sum(end - start for start, end in line.on)
    return line.phase_model.sweep > line.width or line.width * seconds <= TONE


def _coherence(
    band: Baseband,
    ours: np.ndarray,
    theirs: np.ndarray,
    reach: float,
    duty: float,
    foreseeable: bool,
) -> tuple[float, float]:
    """The magnitude-squared coherence within `reach` hertz, and the chance that it is luck.

    Any two tones of one frequency are coherent, so a foreseeable line need only stand out of the
    channel's noise. Two resonances of one frequency each stand out, so their coherence is judged
    against the number of independent samples in them. A share `duty` of the bins is independent.
    """
    x, y = (fft.fft(each / (np.abs(each).max() or 1)) for each in (ours, theirs))
    near = np.abs(band.offsets) <= reach
    xx, yy, cross = power(x[near]), power(y[near]), np.vdot(x[near], y[near])
    if not cross:
        return 0.0, 1.0
    coherence = min(float(power(cross) / (xx.sum() * yy.sum())), 1.0)
    if not foreseeable:
        samples = duty * xx.sum() * yy.sum() / (xx @ yy)
        return coherence, float((1 - coherence) ** max(samples - 1, 0))
    flanks = ~near & (np.abs(band.offsets) <= reach + FLANK * band.span.bin_hz / duty)
    line = x * near * power(x) / (power(x) + 4 * noise_level(power(x[flanks])))  # less its noise
    cross, share = np.vdot(line, y), power(line)
    # The channel may carry the line alone, or all that lies about it too.
    rest = power(y - np.array([line, x]) * cross / share.sum())
    # The flanks give its noise, whatever lines are on them, but it may have more close in.
    close = ndimage.uniform_filter1d(rest, 2 * round(CLOSE / duty) + 1, mode="wrap")
    noise = np.maximum(close, noise_level(rest[:, flanks])[:, None]) @ share
    ratio = duty * power(cross) / noise.min()
    bins = 2 * FLANK * EFFICIENCY
    return coherence, float((1 + ratio / bins) ** -bins)

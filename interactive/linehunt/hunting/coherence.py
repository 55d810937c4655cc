"""Which other channels carry a line: coherence in the line's own frame.

Each channel is demodulated along the line's phase, as the data are, and the two slow series are
compared. `tracing` hands in the channels, one at a time, and puts the outcome into words.
"""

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
NOISE_BIN = 4.0  # times the noise: a bin of the line that is no louder counts for half or less


class Coherence(NamedTuple):
    """The magnitude-squared coherence, and the `chance` that unrelated channels show as much."""

    value: float
    chance: float


class Matches(NamedTuple):
    """Each line's (name, coherence) pairs, how many channels were `tried`, and why not others."""

    channels: list[tuple[tuple[str, float], ...]]
    tried: int
    skipped: dict[str, str]


def coherent_channels(
    record: Record, lines: Sequence[Line], channels: Iterable[tuple[str, Recording]], chance: float
) -> Matches:
    """Match lines to channels, with this `chance` of any false match among all the pairs."""
    likely: list[list[tuple[str, Coherence]]] = [[] for _ in lines]
    skipped: dict[str, str] = {}
    tried = 0
    pairs = 0
    for name, channel in channels:
        try:
            for i, coherence in _coherences(record, lines, channel):
                # The number of pairs only grows, so what fails now would fail in the end.
                pairs += 1
                if coherence.chance < chance / pairs:
                    likely[i].append((name, coherence))
            tried += 1
        except LinehuntError as error:
            skipped[name] = error.message
        del channel  # before the next is read
        gc.collect(1)  # its span and grids refer to one another, so only this frees them now

    matches = []
    for candidates in likely:
        sure = [(name, x.value) for name, x in candidates if x.chance < chance / pairs]
        matches.append(tuple(sorted(sure, key=lambda match: -match[1])))
    return Matches(matches, tried, skipped)


def _coherences(
    record: Record, lines: Sequence[Line], channel: Recording
) -> Iterator[tuple[int, Coherence]]:
    """The index and the coherence of each line under a channel's Nyquist frequency."""
    other = _overlapping_part(record.recording, channel)
    lag = other.recording.start - record.recording.start
    span = other.span
    grid = span.band(span.cells)
    shared_seconds = grid.coverage @ _weight(record, grid.times + lag) * grid.step
    if not other.stretches or shared_seconds < SHORTEST / 2:
        reasons = ", ".join(sorted({gap.reason for gap in other.quality.gaps})) or "gaps"
        raise LinehuntError(f"it shares no usable time with the data ({reasons})")

    # A reference stores its phase on every grid that it meets. A copy of it is used here, so that
    # this channel's grids are freed afterwards.
    references = {line.phase_model.reference for line in lines}
    copies = {each: replace(each) if each else None for each in references}
    for i, line in enumerate(lines):
        if line.frequency >= span.rate / 2:
            continue
        phase_model = replace(line.phase_model, reference=copies[line.phase_model.reference])
        reach = max(2 * line.width, 2 / shared_seconds)
        # The band holds the line, its flanks and its sweep, with room for the filter's edges.
        band_hz = 3 * (reach + FLANK / shared_seconds) + 1.5 * phase_model.sweep
        band = copy.copy(span.band(_grid_size(band_hz / span.bin_hz)))
        band.times = band.times + lag  # the channel's grid, on the data's clock

        # Each series takes the other's gaps too.
        weight = _weight(record, band.times)
        ours = band.weight * _series(record, line, band_hz, band.times)
        theirs = weight * band.demodulate(
            other.spectrum, line.phase_model.centre, phase_model.phase(band)
        )
        duty = float(np.mean((weight * band.weight) ** 2))
        yield i, _coherence(band, ours, theirs, reach, duty, _is_foreseeable(line))


def _overlapping_part(data: Recording, channel: Recording) -> Record:
    channel = channel.on_time_scale(data.time_scale)
    start = max(data.start, channel.start)
    end = min(data.start + data.duration, channel.start + channel.duration)
    if end - start < SHORTEST:
        raise LinehuntError(
            f"it runs from {channel.start:.15g} to {channel.start + channel.duration:.15g} s, "
            f"and the data from {data.start:.15g} to {data.start + data.duration:.15g} s"
        )
    return prepare_record(channel.crop(start, end), None, Settings.stretch)


def _grid_size(bins: float) -> int:
    """A power of two, so that lines share their grids."""
    return 1 << int(np.ceil(np.log2(bins)))


def _weight(record: Record, times: np.ndarray) -> np.ndarray:
    grid = record.span.band(record.span.cells)
    return np.interp(times, grid.times, grid.weight)


def _series(record: Record, line: Line, band_hz: float, times: np.ndarray) -> np.ndarray:
    """A band so wide about a line, in its own frame, at any times."""
    band = record.span.band(_grid_size(band_hz / record.span.bin_hz))
    series = band.demodulate(record.spectrum, line.phase_model.centre, line.phase_model.phase(band))
    fine = signal.resample(series, FINER * band.size)
    return np.interp((times - band.times[0]) * FINER / band.step, np.arange(len(fine)), fine)


def _is_foreseeable(line: Line) -> bool:
    """Whether a line is little but its phase model, as a tone or hum is, and a resonance is not."""
    seconds = sum(end - start for start, end in line.on)
    return line.phase_model.sweep > line.width or line.width * seconds <= TONE


def _coherence(
    band: Baseband,
    ours: np.ndarray,
    theirs: np.ndarray,
    reach: float,
    duty: float,
    foreseeable: bool,
) -> Coherence:
    """The coherence of two series within `reach` hertz. A share `duty` of the bins is independent.

    Any two tones of one frequency are coherent, so a foreseeable line need only stand out of the
    channel's noise. Two resonances of one frequency each stand out, so their coherence is judged
    against the number of independent samples in them.
    """
    x = fft.fft(ours / (np.abs(ours).max() or 1))
    y = fft.fft(theirs / (np.abs(theirs).max() or 1))
    near = np.abs(band.offsets) <= reach
    x_power = power(x[near])
    y_power = power(y[near])
    cross = np.vdot(x[near], y[near])
    if not cross:
        return Coherence(0.0, 1.0)
    value = min(float(power(cross) / (x_power.sum() * y_power.sum())), 1.0)
    if foreseeable:
        flanks = ~near & (np.abs(band.offsets) <= reach + FLANK * band.span.bin_hz / duty)
        return Coherence(value, _chance_of_standing_out(x, y, near, flanks, duty))
    samples = duty * x_power.sum() * y_power.sum() / (x_power @ y_power)
    return Coherence(value, float((1 - value) ** max(samples - 1, 0)))


def _chance_of_standing_out(
    x: np.ndarray, y: np.ndarray, near: np.ndarray, flanks: np.ndarray, duty: float
) -> float:
    """The chance that noise in the spectrum `y` looks so much like the line `near` 0 Hz in `x`.

    This is a matched filter. The template is the line in `x`, with each bin weighted down by how
    much of it is noise. The noise of `y` is measured in what the template leaves. Since that is
    itself an estimate, the chance is the tail of an F distribution.
    """
    line = x * near * power(x) / (power(x) + NOISE_BIN * noise_level(power(x[flanks])))
    line_power = power(line)
    cross = np.vdot(line, y)
    # The channel may carry the line alone, or all that lies about it too.
    residuals = power(y - np.array([line, x]) * cross / line_power.sum())
    # The flanks give its noise, whatever lines are on them, but it may have more close in.
    close = ndimage.uniform_filter1d(residuals, 2 * round(CLOSE / duty) + 1, mode="wrap")
    noise = np.maximum(close, noise_level(residuals[:, flanks])[:, None]) @ line_power
    ratio = duty * power(cross) / noise.min()  # by whichever of the two fits the channel better
    bins = 2 * FLANK * EFFICIENCY
    return float((1 + ratio / bins) ** -bins)

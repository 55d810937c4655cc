"""One job of a survey, which any process can run: read some parts, and return their sums."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import LinehuntError
from ..files.sft import read_sft
from ..recording import Recording
from ..threads import one_thread
from .layout import Layout, OtherChannelError
from .planning import Job, Part
from .sources import Reading, channel_of, reason_of
from .sums import TRANSFORM, Epoch, Interval, union
from .transforms import Transformed, transform_samples, transform_sft


class Outcome(NamedTuple):
    """What a job adds to each epoch, and the files that it passed over, with the reasons."""

    epochs: dict[int, Epoch]
    passed_over: dict[str, str]


def run_job(job: Job, layout: Layout, reading: Reading) -> Outcome:
    """Transform a job's data. A file that cannot be used is a gap, which stays uncovered."""
    outcome = Outcome({}, {})
    try:
        with one_thread():
            if layout.channel.is_sft:
                _add_sft(outcome, job[0], layout)
            else:
                _add_samples(outcome, job, layout, reading)
    except (OtherChannelError, MemoryError, Warning):
        raise
    except Exception as error:  # or one odd hour would stop a year's survey at every try
        reason = f"its transform failed with {type(error).__name__}: {error}"
        outcome.passed_over.update({part.piece.name: reason for part in job})
    return outcome


def _add_sft(outcome: Outcome, part: Part, layout: Layout) -> None:
    piece = part.piece
    assert isinstance(piece.data, Path)
    try:
        sft = read_sft(piece.data, piece.own_start)
    except LinehuntError as error:
        outcome.passed_over[piece.name] = reason_of(error, piece.data)
        return
    _add(outcome, transform_sft(sft, layout), [part.span], layout)


def _add_samples(outcome: Outcome, job: Job, layout: Layout, reading: Reading) -> None:
    rate, start = layout.channel.sample_rate, job[0].span[0]
    transforms = -(-sum(part.size for part in job) // layout.size)
    samples = np.full(transforms * layout.size, np.nan)
    valid: list[Interval] = []  # seconds from the job's start; spans that touch are joins
    covered: list[Interval] = []
    at = 0
    for part in job:
        try:
            recording = part.piece.samples(part.first, part.last, reading)
            layout.check_channel(channel_of(recording), part.piece.name)
        except OtherChannelError:
            raise
        except LinehuntError as error:
            outcome.passed_over[part.piece.name] = reason_of(error, part.piece.data)
        else:
            # A frame file may hold less than its name says.
            late = round((recording.start - part.piece.own_start) * rate) - part.first
            held = recording.samples[: part.size - late]
            samples[at + late : at + late + len(held)] = held
            _extend(valid, _valid_spans(recording, (at + late) / rate), rate)
            covered.append(part.span)
        at += part.size

    for first in range(0, len(samples), layout.size):
        own = samples[first : first + layout.size]
        begin = start + first / rate
        end = begin + layout.fftlength
        spans = [(max(a, begin), min(b, end)) for a, b in covered]
        spans = [(a, b) for a, b in spans if (b - a) * rate > 0.5]
        if not spans:
            continue
        transformed = None
        if np.isfinite(own).any():
            segments = tuple((start + a, start + b) for a, b in valid)
            transformed = transform_samples(Recording(own, rate, begin, segments=segments), layout)
        _add(outcome, transformed, spans, layout)


def _valid_spans(recording: Recording, start: float) -> list[Interval]:
    """A recording's valid spans, on a clock by which it begins at `start`."""
    if recording.segments is None:
        return [(start, start + recording.duration)]
    indices = [(recording.index(a), recording.index(b)) for a, b in recording.segments]
    rate = recording.sample_rate
    return [(start + a / rate, start + b / rate) for a, b in indices if b > a]


def _extend(valid: list[Interval], more: list[Interval], rate: float) -> None:
    """Add the next file's spans. The data run on from one file to the next, so that is no join."""
    if valid and more and abs(more[0][0] - valid[-1][1]) * rate < 0.5:
        more = [(valid.pop()[0], more[0][1]), *more[1:]]
    valid.extend(more)


def _add(
    outcome: Outcome, transformed: Transformed | None, covered: list[Interval], layout: Layout
) -> None:
    """Add a transform to the epoch that holds the middle of its data."""
    sums, row = transformed or ({}, np.empty(0, TRANSFORM))
    number = layout.epoch_at((covered[0][0] + covered[-1][1]) / 2)
    row["epoch"] = number
    share = Epoch(sums, row, union(covered))
    outcome.epochs[number] = outcome.epochs[number] + share if number in outcome.epochs else share

"""What a user gives to a survey, as pieces: spans of data whose place is known, still unread."""

import glob
import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core.baseband import fast_length
from ..errors import LinehuntError
from ..files.lists import Listed, by_name, is_list, read_list
from ..files.output import as_path, identity
from ..files.reading import opened, read
from ..files.sft import is_sft, sft_headers
from ..inputs import as_recording
from ..recording import Recording
from ..timescales import GPS, UNDATED_SECONDS
from .layout import Channel
from .storing import is_survey

FINGERPRINT_SAMPLES = 2**16  # from the middle of a recording, which tell it from any other


@dataclass(frozen=True)
class Reading:
    """How to read each file, as in `read`."""

    channel: str | int | None = None
    sample_rate: float | None = None
    decimal: str | None = None


@dataclass(frozen=True, eq=False)
class Piece:
    """A file, one SFT in a file, or a recording in memory.

    `start` is on the survey's clock once the piece has been placed, and `own_start` on its own.
    Only an SFT has a `band`, and only data with no date have a `fingerprint`.
    """

    name: str
    data: Path | Recording
    channel: Channel
    own_start: float
    start: float
    duration: float
    band: tuple[float, float] | None = None
    fingerprint: str = ""

    @property
    def was_moved(self) -> bool:
        """Whether it was given a start, because it has the same as other data with no date."""
        return bool(self.fingerprint) and self.start != self.own_start

    def samples(self, first: int, last: int, reading: Reading) -> Recording:
        """The samples from one index up to another."""
        rate = self.channel.sample_rate
        if isinstance(self.data, Recording):
            samples = self.data.samples[first:last]
            return self.data.with_samples(samples, self.own_start + first / rate)
        # A little early, lest rounding in a time should pass over the first sample.
        start, end = (self.own_start + (index - 0.25) / rate for index in (first, last))
        return read(self.data, **vars(reading), start=start, end=end)


def channel_of(recording: Recording) -> Channel:
    return Channel(recording.name, recording.unit, recording.sample_rate, recording.time_scale)


class Sources:
    """The pieces in what a user gave. It notes what it `passed_over`, and the `paths` that it met.

    If `is_lazy`, the data come from an iterator, and each is looked at only when its turn comes.
    """

    def __init__(
        self, data: Any, reading: Reading, passed_over: dict[str, str], store: Path | None
    ) -> None:
        # An array, a table or a series can be iterated, and yet is one recording.
        is_one = isinstance(data, str | os.PathLike | Recording) or hasattr(data, "shape")
        if isinstance(data, Mapping) or not (is_one or isinstance(data, Iterable)):
            raise LinehuntError(
                f"cannot survey a {type(data).__name__}; pass paths, a wildcard, a frame cache, "
                "or recordings of one channel"
            )
        self.items = [data] if is_one else data
        self.is_lazy = not isinstance(self.items, list | tuple | set)
        self.reading = reading
        self.passed_over = passed_over
        self.paths: dict[object, Path] = {}
        self._store = identity(store) if store else None  # which a wildcard may match too
        self._frames: Channel | None = None

    def __iter__(self) -> Iterator[Piece]:
        for number, item in enumerate(self.items, start=1):
            if isinstance(item, str | os.PathLike):
                for listed in _files(as_path(item)):
                    yield from self._in_file(listed)
            else:
                recording = as_recording(item, self.reading.sample_rate)
                name = str(getattr(recording, "source", None) or f"recording {number}")
                self.passed_over.pop(name, None)
                yield _piece(name, recording, recording)

    def _in_file(self, listed: Listed) -> list[Piece]:
        path, name = listed.path, str(listed.path)
        if identity(path) in self.paths or identity(path) == self._store:
            return []
        self.paths[identity(path)] = path
        self.passed_over.pop(name, None)
        try:
            if listed.span:
                return [self._frame_file(path, *listed.span)]
            if is_survey(path):
                raise LinehuntError("it is a stored survey, and holds no samples")
            if is_sft(path):
                return list(_sfts(path))
            with opened(path, **vars(self.reading)) as recording:
                return [_piece(name, path.absolute(), recording)]
        except LinehuntError as error:
            self.passed_over[name] = reason_of(error, path)
            return []

    def _frame_file(self, path: Path, start: float, duration: float) -> Piece:
        """Frame files are many and slow to open, so the first that opens speaks for all."""
        if self._frames is None:
            first = read(path, **vars(self.reading), start=start, end=start + 1)
            self._frames = replace(channel_of(first), time_scale=GPS)
        return Piece(str(path), path.absolute(), self._frames, start, start, duration)


def reason_of(error: LinehuntError, path: object) -> str:
    """A refusal without the name of its file. It keeps the parameters that it names."""
    first, *rest = error.message.parts
    if isinstance(first, str):
        first = first.removeprefix(f"{path}: ")
    return LinehuntError(first, *rest).message


def _files(path: Path) -> Iterator[Listed]:
    """The files that a path, a wildcard, a folder or a list stands for."""
    matches = []
    if path.is_dir():
        matches = [each for each in path.iterdir() if each.is_file() and each.name[0] != "."]
    elif not os.path.lexists(path):
        matches = [Path(each) for each in glob.glob(str(path), recursive=True)]  # noqa: PTH207
    for each in sorted(matches) or [path]:
        if is_list(each):
            yield from read_list(each)
        else:
            yield by_name(each)


def _piece(name: str, data: Path | Recording, recording: Recording) -> Piece:
    start = recording.start
    piece = Piece(name, data, channel_of(recording), start, start, recording.duration)
    if recording.time_scale or abs(start) >= UNDATED_SECONDS:
        return piece
    middle = len(recording.samples) // 2
    some = np.asarray(recording.samples[middle : middle + FINGERPRINT_SAMPLES], np.float32)
    digest = hashlib.sha256(some.tobytes()).hexdigest()[:16]
    return replace(piece, fingerprint=f"{start!r} {len(recording.samples)} {digest}")


def _sfts(path: Path) -> Iterator[Piece]:
    for detector, start, duration, band in sft_headers(path):
        channel = Channel(detector, "", fast_length(2 * band[1] + 2), GPS, is_sft=True)
        yield Piece(str(path), path.absolute(), channel, start, start, duration, band)

"""What all readers share: the request, samples left on disk, and the size limit.

A reader takes a `Request` from `reading`, and gives back its channels as `StoredRecording`s.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..errors import LinehuntError, ParameterName, listed
from ..inputs.clock import Clock, Timing, assign_clock
from ..inputs.labels import names_signal, unique
from ..recording import Recording, StoredRecording, float_type
from ..timescales import Moment
from ..wording import Parameter

MOST_SAMPLES = 2**29  # eight times GWOSC's largest file, 4096 s at 16384 Hz
MOST_BYTES = 2**33  # unpacked; five times that file as text
AT_ONCE = 2**16  # samples of each channel that are read or written in one go

T = TypeVar("T")
Channel = str | int | None
Channels = Iterator[tuple[str, StoredRecording]]
"""What a reader gives: the channels asked for, by name, each opened when its turn comes."""


class Span(NamedTuple):
    """The part of a file that is asked for, in seconds on its own clock. None is an open end."""

    start: float | None
    end: float | None

    def misses(self, first: float, last: float) -> LinehuntError:
        """The refusal of this span, which misses data that run from `first` to `last`."""
        start = "" if self.start is None else f" from {self.start:.15g}"
        end = "" if self.end is None else f" to {self.end:.15g}"
        return LinehuntError(
            f"the span{start}{end} holds no data; choose ",
            Parameter("start"),
            " and ",
            Parameter("end"),
            f" between {first:.15g} and {last:.15g}",
        )


@dataclass(frozen=True)
class Request:
    """What a reader is asked for. `channels` is None for all, and ``[None]`` for the only one."""

    path: Path
    channels: Sequence[Channel] | None = None
    sample_rate: float | None = None
    start: Moment | None = None
    end: Moment | None = None
    decimal: str | None = None

    @property
    def named(self) -> list[str]:
        """The channels that were asked for by name or by position."""
        return [str(channel).strip() for channel in self.channels or () if channel is not None]

    def choose(self, offered: Iterable[tuple[str, T]]) -> dict[str, T]:
        """Those of a file's named channels that are asked for."""
        pairs = list(offered)
        if not pairs:
            raise LinehuntError("the file holds no samples")
        names = [name for name, _ in pairs]
        keys = unique(names)
        if self.channels:
            positions = [_position(names, keys, channel) for channel in self.channels]
        else:
            positions = list(range(len(pairs)))
        return {keys[at]: pairs[at][1] for at in positions}

    def clock(self, timing: Timing) -> Clock:
        """The clock of a channel, from what the file says and the user's sample rate."""
        return assign_clock(timing, self.sample_rate)

    def span(self, time_scale: str) -> Span:
        """The span that is asked for, in a file that counts on `time_scale`."""
        start = None if self.start is None else self.start.on(time_scale)
        end = None if self.end is None else self.end.on(time_scale)
        return Span(start, end)


def _position(names: list[str], keys: list[str], channel: Channel) -> int:
    """A name wins over a position, which counts from 0. `keys` tell equal names apart."""
    way_out = Parameter("channel")
    if channel is None:
        if len(names) > 1:
            raise LinehuntError(f"{len(names)} channels found ({listed(keys)}); pass ", way_out)
        return 0
    if isinstance(channel, bool) or not isinstance(channel, str | Integral):
        raise LinehuntError(
            ParameterName("channel"), f" must be a name or a position, not {channel!r}"
        )
    wanted = str(channel).strip()
    by_name = [at for at, name in enumerate(names) if name == wanted]
    by_key = [at for at, key in enumerate(keys) if key == wanted]
    in_any_case = [at for at, name in enumerate(names) if name.casefold() == wanted.casefold()]
    matches = by_name or by_key or in_any_case
    if len(matches) > 1:
        raise LinehuntError(
            f"{wanted!r} names several channels; pass ", way_out, f" one of {matches}"
        )
    if matches:
        return matches[0]
    if wanted.isdecimal() and int(wanted) < len(names):
        return int(wanted)
    raise LinehuntError(
        f"there is no channel {wanted!r}; pass ", way_out, f" one of: {listed(keys)}"
    )


@dataclass(frozen=True)
class Samples:
    """Samples that are fetched when sliced. `fetch` takes a first and an end index."""

    fetch: Callable[[int, int], Any]
    size: int
    stored_as: np.dtype

    def __post_init__(self) -> None:
        if self.stored_as.kind == "c":
            raise LinehuntError("the samples are complex; save a real signal")
        if self.stored_as.kind not in "fiu":
            raise LinehuntError(f"the samples are of type {self.stored_as}, not numbers")
        if self.size == 0:
            raise LinehuntError("the data are empty")

    @staticmethod
    def of(values: np.ndarray) -> "Samples":
        """Samples that are in memory already."""
        return Samples(lambda first, last: values[first:last], len(values), values.dtype)

    @property
    def dtype(self) -> np.dtype:
        return float_type(self.stored_as)

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, span: slice) -> np.ndarray:
        first, last, step = span.indices(self.size)
        if last <= first:
            return np.empty(0, self.dtype)
        with refusals():
            return np.asarray(self.fetch(first, last), self.dtype)[::step]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self[:], dtype)

    def part(self, start: int, end: int) -> "Samples":
        """Some of the samples, still unread."""

        def fetch(first: int, last: int) -> Any:
            return self.fetch(start + first, start + last)

        return Samples(fetch, end - start, self.stored_as)


@dataclass(frozen=True, eq=False, repr=False)
class FileRecording(Recording):
    """A recording that remembers its file, so that nothing made from it overwrites that file."""

    source: Path | None = None

    def with_samples(self, samples: np.ndarray, start: float | None = None) -> Recording:
        return replace(self, samples=samples, start=self.start if start is None else start)


def stored(rows: Samples, clock: Clock, **labels: Any) -> StoredRecording:
    """A channel's rows on their clock, still unread. `labels` are other fields of a `Recording`."""

    def fetch(first: int, last: int) -> np.ndarray:
        return clock.spread(rows, first, last)

    even: Any = Samples(fetch, clock.length(len(rows)), rows.dtype)
    labels.setdefault("is_signal", names_signal(labels.get("name", "")))
    return StoredRecording(even, clock.rate, clock.start, time_scale=clock.time_scale, **labels)


def check_size(samples: float = 0, size: float = 0) -> None:
    """Refuse what holds, claims or unpacks to more `samples`, or bytes, than the limits."""
    if is_too_large(samples, size):
        raise LinehuntError(
            f"the data exceed the size limit of {MOST_SAMPLES:,} samples or "
            f"{MOST_BYTES / 2**30:g} GiB unpacked; split the file, or read a span of it with ",
            Parameter("start"),
            " and ",
            Parameter("end"),
        )


def is_too_large(samples: float = 0, size: float = 0) -> bool:
    return samples > MOST_SAMPLES or size > MOST_BYTES


@contextmanager
def refusals(path: Path | None = None) -> Iterator[None]:
    """Turn whatever a library raises on a bad file into a `LinehuntError` that names the file."""
    where = f"{path}: " if path else ""
    try:
        yield
    except LinehuntError as error:
        raise LinehuntError(where, error.message) from error.__cause__
    except Warning:  # the user has made warnings errors
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            raise LinehuntError(f"{where}cannot read the file: {error.strerror}") from None
        raise LinehuntError(f"{where}the file is damaged or unreadable: {error}") from error

"""What all readers share: samples left on disk, the choice of channels, the size limit."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..errors import LinehuntError, listed
from ..inputs.clock import Clock
from ..inputs.labels import names_signal, unique
from ..recording import Recording, StoredRecording

MOST_SAMPLES = 2**29  # eight times GWOSC's largest file, 4096 s at 16384 Hz
MOST_BYTES = 2**33  # unpacked; five times that file as text
AT_ONCE = 2**16  # samples of each channel that are read or written in one go

T = TypeVar("T")
Channel = str | int | None
Channels = Iterator[tuple[str, StoredRecording]]
"""What a reader gives: the channels asked for, by name, each opened when its turn comes."""


@dataclass(frozen=True)
class Request:
    """What a reader is asked for. `channels` is None for all, and ``[None]`` for the only one."""

    path: Path
    channels: Sequence[Channel] | None = None
    sample_rate: float | None = None
    start: float | None = None
    end: float | None = None
    decimal: str | None = None

    @property
    def named(self) -> list[str]:
        """The channels that were asked for by name or by position."""
        return [str(channel).strip() for channel in self.channels or () if channel is not None]

    def chosen(self, offered: Iterable[tuple[str, T]]) -> dict[str, T]:
        """Those of a file's named channels that are asked for."""
        pairs = list(offered)
        if not pairs:
            raise LinehuntError("the file holds no samples")
        names = [name for name, _ in pairs]
        keys = unique(names)
        wanted = self.channels or ()
        places = [_position(names, keys, each) for each in wanted] or range(len(pairs))
        return {keys[at]: pairs[at][1] for at in places}

    def rate(self, stated: float | None) -> float:
        """The sample rate, from the file's word and the user's, which must agree."""
        given = self.sample_rate
        if stated is None:
            if given is None:
                raise LinehuntError("the file gives no sample rate; pass sample_rate= in hertz")
            return given
        if given is not None and not math.isclose(given, stated, rel_tol=1e-6):
            raise LinehuntError(
                f"the file gives its rate as {stated:.9g} Hz, not {given:.9g}; "
                "leave sample_rate= out"
            )
        return given or stated

    def empty_span(self, first: float, last: float) -> LinehuntError:
        """The refusal of a span that misses data running from `first` to `last`."""
        ends = {"from": self.start, "to": self.end}
        span = " ".join(f"{word} {time:.15g}" for word, time in ends.items() if time is not None)
        return LinehuntError(
            f"the span {span} holds no data; "
            f"choose start= and end= between {first:.15g} and {last:.15g}"
        )


def _position(names: list[str], keys: list[str], channel: Channel) -> int:
    """A name wins over a position, which counts from 0. `keys` tell equal names apart."""
    if channel is None:
        if len(names) > 1:
            raise LinehuntError(f"{len(names)} channels found ({listed(keys)}); pass channel=")
        return 0
    if isinstance(channel, bool) or not isinstance(channel, str | Integral):
        raise LinehuntError(f"channel must be a name or a position, not {channel!r}")
    wanted = str(channel).strip()
    for among, fold in ((names, str), (keys, str), (names, str.casefold)):
        matches = [at for at, name in enumerate(among) if fold(name) == fold(wanted)]
        if len(matches) > 1:
            raise LinehuntError(
                f"{wanted!r} names several channels; pass channel= one of {matches}"
            )
        if matches:
            return matches[0]
    if wanted.isdecimal() and int(wanted) < len(names):
        return int(wanted)
    raise LinehuntError(f"there is no channel {wanted!r}; pass channel= one of: {listed(keys)}")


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
        single = self.stored_as.kind == "f" and self.stored_as.itemsize == 4
        return np.dtype(np.float32 if single else np.float64)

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

    def part(self, first: int, last: int) -> "Samples":
        """Some of the samples, still unread."""
        return Samples(lambda a, b: self.fetch(first + a, first + b), last - first, self.stored_as)


@dataclass(frozen=True, eq=False, repr=False)
class FileRecording(Recording):
    """A recording that remembers its file, so that nothing made from it overwrites that file."""

    source: Path | None = None

    def with_samples(self, samples: np.ndarray, start: float | None = None) -> Recording:
        return replace(self, samples=samples, start=self.start if start is None else start)


def stored(rows: Samples, clock: Clock, **labels: Any) -> StoredRecording:
    """A channel's rows on their clock, still unread. `labels` are other fields of a `Recording`."""
    even: Any = Samples(lambda a, b: clock.spread(rows, a, b), clock.length(len(rows)), rows.dtype)
    labels.setdefault("is_signal", names_signal(labels.get("name", "")))
    return StoredRecording(even, clock.rate, clock.start, **labels)


def check_size(samples: float = 0, size: float = 0) -> None:
    """Refuse what holds, claims or unpacks to more than the limits."""
    if is_too_large(samples, size):
        raise LinehuntError(
            f"the data exceed the size limit of {MOST_SAMPLES:,} samples or "
            f"{MOST_BYTES / 2**30:g} GiB unpacked; split the file, or read a span of it "
            "with start= and end="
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
        raise LinehuntError(f"{where}{error}") from error.__cause__
    except Warning:  # the user has made warnings errors
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            raise LinehuntError(f"{where}cannot read the file: {error.strerror}") from None
        raise LinehuntError(f"{where}the file is damaged or unreadable: {error}") from error

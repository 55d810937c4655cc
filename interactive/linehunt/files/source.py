"""What all readers share: samples left on disk, the choice of channel, the size limit."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from ..core.record.recording import Recording, StoredRecording
from ..errors import LinehuntError

MOST_SAMPLES = 2**29  # eight times GWOSC's largest file, 4096 s at 16384 Hz
MOST_BYTES = 2**33  # unpacked; five times that file as text
NAMES_SHOWN = 12  # a frame file can hold thousands of channels

Channel = str | int | None


@dataclass(frozen=True)
class Request:
    """The arguments of `read`, as each format's reader gets them."""

    path: Path
    channel: Channel = None
    sample_rate: float | None = None
    start: float | None = None
    end: float | None = None
    decimal: str | None = None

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

    @property
    def dtype(self) -> np.dtype:
        single = self.stored_as.kind == "f" and self.stored_as.itemsize == 4
        return np.dtype(np.float32 if single else np.float64)

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, span: slice) -> np.ndarray:
        first, last, step = span.indices(self.size)
        with refusals():
            return np.asarray(self.fetch(first, max(first, last)), self.dtype)[::step]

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


def stored(samples: Samples | np.ndarray, rate: float, **facts: Any) -> StoredRecording:
    """What a reader returns; `facts` are the other fields of a `Recording`."""
    lazy: Any = samples if isinstance(samples, Samples) else columns("", samples)[""]()
    return StoredRecording(lazy, rate, **facts)


def choose(names: Sequence[str], channel: Channel) -> int:
    """The position of `channel` in `names`. A name wins over a position, which counts from 0."""
    if not names:
        raise LinehuntError("the file holds no samples")
    shown = ", ".join(names[:NAMES_SHOWN]) + (", ..." if len(names) > NAMES_SHOWN else "")
    if channel is None:
        if len(names) > 1:
            raise LinehuntError(f"{len(names)} channels found ({shown}); pass channel=")
        return 0
    if isinstance(channel, bool) or not isinstance(channel, str | Integral):
        raise LinehuntError(f"channel must be a name or a position, not {channel!r}")
    wanted = str(channel).strip()
    for fold in (str, str.casefold):
        matches = [at for at, name in enumerate(names) if fold(name) == fold(wanted)]
        if len(matches) > 1:
            raise LinehuntError(
                f"{wanted!r} names several channels; pass channel= one of {matches}"
            )
        if matches:
            return matches[0]
    if wanted.isdecimal() and int(wanted) < len(names):
        return int(wanted)
    raise LinehuntError(f"there is no channel {wanted!r}; pass channel= one of: {shown}")


def columns(name: str, array: Any) -> dict[str, Callable[[], Samples]]:
    """The channels of an array or HDF5 dataset, by name. Time runs along the longer axis."""

    def channel(index: Callable[[slice], Any], field: str | None = None) -> Callable[[], Samples]:
        def fetch(first: int, last: int) -> np.ndarray:
            part = array[index(slice(first, last))]
            part = part if field is None else part[field]
            # A mapped file may change or vanish while its samples are in use.
            return np.array(part) if isinstance(part, np.memmap) else part

        dtype = array.dtype if field is None else array.dtype[field]
        return lambda: Samples(fetch, max(array.shape), dtype)

    shape, prefix = array.shape, f"{name}/" if name else ""
    if len(shape) == 1 and array.dtype.names:
        return {prefix + field: channel(lambda span: span, field) for field in array.dtype.names}
    if len(shape) == 1:
        return {name: channel(lambda span: span)}
    if len(shape) != 2:
        return {}
    check_size(min(shape) ** 2)

    def across(at: int) -> Callable[[slice], Any]:
        return lambda span: (span, at) if shape[0] >= shape[1] else (at, span)

    names = [name] if min(shape) == 1 else [f"{prefix}{at}" for at in range(min(shape))]
    return {label: channel(across(at)) for at, label in enumerate(names)}


def rate_of(step: float) -> float:
    """The plainest rate whose reciprocal is `step` seconds: 1 / (1 / 49) is not 49."""
    if not 0 < step < math.inf:
        raise LinehuntError(f"the file gives {step} s between samples; it must be positive")
    rates = (float(f"{1 / step:.{digits}g}") for digits in range(1, 17))
    return next((rate for rate in rates if 1 / rate == step), 1 / step)


def check_size(samples: float = 0, size: float = 0) -> None:
    """Refuse what holds, claims or unpacks to more than the limits."""
    if samples > MOST_SAMPLES or size > MOST_BYTES:
        raise LinehuntError(
            f"the data exceed the size limit of {MOST_SAMPLES:,} samples or "
            f"{MOST_BYTES / 2**30:g} GiB unpacked; split the file, or read a span of it "
            "with start= and end="
        )


@contextmanager
def refusals(path: Path | None = None) -> Iterator[None]:
    """Turn whatever a library raises on a bad file into a `LinehuntError` that names the file."""
    where = f"{path}: " if path else ""
    try:
        yield
    except LinehuntError as error:
        raise LinehuntError(f"{where}{error}") from error.__cause__
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            raise LinehuntError(f"{where}cannot read the file: {error.strerror}") from None
        raise LinehuntError(f"{where}the file is damaged or unreadable: {error}") from error

"""`write`: one channel or many to HDF5, WAV, .npy or CSV."""

import csv
from collections.abc import Callable, Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy

from ..cleaning.result import Result
from ..errors import LinehuntError
from ..inputs import as_channels
from ..progress import Progress, reporting
from ..recording import Recording, StoredRecording
from . import sound, stored_hdf5
from .output import as_path, atomic_write, escape_formula
from .settings import as_json, used_by
from .source import AT_ONCE

FORMATS = {
    ".hdf5": "hdf5",
    ".h5": "hdf5",
    ".hdf": "hdf5",
    ".wav": "wav",
    ".npy": "npy",
    ".csv": "csv",
}


def write(
    path: str | PathLike[str],
    data: Any,
    *,
    overwrite: bool = False,
    progress: bool | Progress | None = None,
) -> None:
    """Write samples in the format that the name ends in: .hdf5, .wav, .npy or .csv.

    Parameters
    ----------
    path : path
        The file appears whole or not at all. It is never the one that `data` was read from.
    data : Result, Recording or other data that know their rate, or a mapping of them by name
        Of a result, the cleaned samples are written, and HDF5 records the settings too. Only
        HDF5 can hold channels that differ in rate or span.
    overwrite : bool
        Replace a file that exists.
    progress : bool or function, optional
        As for `clean`.
    """
    write_noted(as_path(path), data, {}, overwrite, progress)


def write_noted(
    path: Path,
    data: Any,
    notes: Mapping[str, str],
    overwrite: bool,
    progress: bool | Progress | None,
) -> None:
    """`write`, with `notes` for HDF5 to record beside the settings."""
    kind = format_of(path)
    channels, results = _channels(data)
    if kind != "hdf5":
        _check_alike(channels, path)
    first = next(iter(channels.values()))
    inputs = [*channels.values(), *(result.witness for result in results.values())]
    with atomic_write(path, overwrite, inputs) as draft, reporting(progress) as report:
        advance = _counter(report, sum(len(like.samples) for like in channels.values()))
        chunks = [_chunks(results.get(name), like, advance) for name, like in channels.items()]
        rows = map(np.column_stack, zip(*chunks, strict=True))
        if kind == "hdf5":
            used = {as_json(used_by(result)) for result in results.values()}
            settings = {"settings": used.pop()} if len(used) == 1 else {}
            stored_hdf5.write(draft, channels, chunks, {**settings, **notes})
        elif kind == "wav":
            sound.write(draft, first.sample_rate, np.concatenate(list(rows)))
        elif kind == "npy":
            _write_npy(draft, list(channels.values()), rows)
        else:
            _write_csv(draft, channels, rows)


def format_of(path: Path) -> str:
    """The format that a name asks for."""
    if path.suffix.lower() not in FORMATS:
        raise LinehuntError(f"cannot write {path}: end the name in one of {', '.join(FORMATS)}")
    return FORMATS[path.suffix.lower()]


def _channels(data: Any) -> tuple[dict[str, Recording], dict[str, Result]]:
    """The channels as they came, and the results of those that were cleaned."""
    if isinstance(data, Result):
        return {data.recording.name: data.recording}, {data.recording.name: data}
    if isinstance(data, Mapping):
        results = {str(name): each for name, each in data.items() if isinstance(each, Result)}
        plain = {name: x.recording if isinstance(x, Result) else x for name, x in data.items()}
        return as_channels(plain), results
    if type(data) in (np.ndarray, list) or not (
        isinstance(data, Recording) or hasattr(data, "copy")
    ):
        raise LinehuntError(
            f"cannot write a {type(data).__name__}; pass a result, "
            "or lh.Recording(samples, sample_rate)"
        )
    channels = as_channels(data)
    return channels if len(channels) > 1 else {x.name: x for x in channels.values()}, {}


def _check_alike(channels: dict[str, Recording], path: Path) -> None:
    clocks = {(x.sample_rate, x.start, len(x.samples)): name for name, x in channels.items()}
    if len(clocks) > 1:
        one, other, *_ = clocks.values()
        raise LinehuntError(
            f"cannot write {path}: {one} and {other} differ in rate, start or length; "
            "write .hdf5 instead"
        )


def _counter(report: Progress, total: int) -> Callable[[int], None]:
    done = 0

    def advance(samples: int) -> None:
        nonlocal done
        done += samples
        report(done / total)

    return advance


def _chunks(
    result: Result | None, like: Recording, advance: Callable[[int], None]
) -> Iterator[np.ndarray]:
    """The samples to write, `AT_ONCE` at a time. Those on disk are cleaned as they go."""
    streamed = result.chunks() if result and isinstance(like, StoredRecording) else None
    samples, spare = (
        (result.cleaned if result and not streamed else like).samples,
        np.empty(0, "f4"),
    )
    for at in range(0, len(samples), AT_ONCE):
        size = min(AT_ONCE, len(samples) - at)
        while streamed and len(spare) < size:
            spare = np.concatenate([spare, next(streamed)])
        yield spare[:size] if streamed else samples[at : at + size]
        spare = spare[size:]
        advance(size)


def _write_npy(path: Path, channels: list[Recording], rows: Iterable[np.ndarray]) -> None:
    dtype, length = np.result_type(*(x.samples.dtype for x in channels)), len(channels[0].samples)
    shape = (length, len(channels)) if len(channels) > 1 else (length,)
    with path.open("wb") as file:
        npy.write_array_header_1_0(
            file, {"descr": dtype.str, "fortran_order": False, "shape": shape}
        )
        for block in rows:
            file.write(np.ascontiguousarray(block, dtype).data)


def _write_csv(path: Path, channels: dict[str, Recording], rows: Iterable[np.ndarray]) -> None:
    """A column of times, and one for each channel, with every digit."""
    labels = [
        (name or "value") + (f" ({x.unit})" if x.unit else "") for name, x in channels.items()
    ]
    first, done = next(iter(channels.values())), 0
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["time (s)", *map(escape_formula, labels)])
        for block in rows:
            times = first.start + np.arange(done, done + len(block)) / first.sample_rate
            writer.writerows(row.tolist() for row in np.column_stack([times, block]))
            done += len(block)

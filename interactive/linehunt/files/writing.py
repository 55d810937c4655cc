"""`write`: one channel or many to HDF5, WAV, .npy or CSV.

The samples pass through in chunks, so that a recording on disk is cleaned as it is written.
"""

import csv
from collections.abc import Callable, Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy

from ..cleaning.result import Result
from ..errors import LinehuntError
from ..hunting.collection import LineCollection
from ..inputs import as_channels
from ..progress import Progress, reporting
from ..recording import Recording, StoredRecording
from . import sound, stored_hdf5
from .output import as_path, atomic_write, escape_formula
from .settings import as_json, recordings_behind, used_by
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
    path : str or path
        The file appears whole or not at all. It is never one that `data` was read from.
    data : Result, Recording or other data that know their rate, or a mapping of them by name
        Of a result, the cleaned samples are written, and HDF5 records the settings too. Only
        HDF5 can hold channels that differ in rate or span. A `Survey` is stored in HDF5, for
        `read_survey`.
    overwrite : bool
        Replace a file that exists.
    progress : bool or function, optional
        Show a bar, or call a function with the share done. Default: a bar if it takes long.

    Examples
    --------
    >>> import tempfile
    >>> import linehunt as lh
    >>> recording = lh.Recording([0.5, -0.5] * 500, 500, name="U", unit="V")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     lh.write(f"{folder}/data.hdf5", recording)
    ...     lh.read(f"{folder}/data.hdf5")
    Recording('U', 2 s at 500 Hz)
    """
    # A survey stores itself, since `surveys` stands above this package.
    if isinstance(data, LineCollection) and hasattr(data, "_write"):
        data._write(as_path(path), overwrite)
    else:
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
    channels, results = _channels_and_results(data)
    if kind != "hdf5":
        _check_one_clock(channels, path)
    made_from: list[object] = list(channels.values())
    for result in results.values():
        made_from += recordings_behind(result)

    with (
        atomic_write(path, overwrite, made_from) as draft,
        reporting(progress, "Writing") as report,
    ):
        advance = _counter(report, sum(len(channel.samples) for channel in channels.values()))
        chunks = [_chunks(channels[name], results.get(name), advance) for name in channels]
        if kind == "hdf5":
            stored_hdf5.write(draft, channels, chunks, {**_settings_note(results), **notes})
            return
        tables = map(np.column_stack, zip(*chunks, strict=True))
        if kind == "wav":
            rate = next(iter(channels.values())).sample_rate
            sound.write(draft, rate, np.concatenate(list(tables)))
        elif kind == "npy":
            _write_npy(draft, list(channels.values()), tables)
        else:
            _write_csv(draft, channels, tables)


def format_of(path: Path) -> str:
    """The format that a name asks for."""
    if path.suffix.lower() not in FORMATS:
        raise LinehuntError(f"cannot write {path}: end the name in one of {', '.join(FORMATS)}")
    return FORMATS[path.suffix.lower()]


def _channels_and_results(data: Any) -> tuple[dict[str, Recording], dict[str, Result]]:
    """The channels as they came, and the results of those that were cleaned."""
    if isinstance(data, Result):
        return {data.recording.name: data.recording}, {data.recording.name: data}
    if isinstance(data, LineCollection):
        raise LinehuntError("these are lines, not samples; write them with lh.write_lines")
    if isinstance(data, Mapping):
        results = {str(name): each for name, each in data.items() if isinstance(each, Result)}
        originals = {
            name: each.recording if isinstance(each, Result) else each
            for name, each in data.items()
        }
        return as_channels(originals), results
    is_series = hasattr(data, "copy") and type(data) not in (np.ndarray, list)
    if not is_series and not isinstance(data, Recording):
        raise LinehuntError(
            f"cannot write a {type(data).__name__}; pass a result, "
            "or lh.Recording(samples, sample_rate)"
        )
    channels = as_channels(data)
    if len(channels) == 1:  # under its own name, though that be empty
        return {channel.name: channel for channel in channels.values()}, {}
    return channels, {}


def _settings_note(results: Mapping[str, Result]) -> dict[str, str]:
    """The settings of the results, if they all used the same."""
    used = {as_json(used_by(result)) for result in results.values()}
    return {"settings": used.pop()} if len(used) == 1 else {}


def _check_one_clock(channels: dict[str, Recording], path: Path) -> None:
    """Refuse channels that cannot be the columns of one table."""
    first_name, first = next(iter(channels.items()))
    for name, channel in channels.items():
        if (
            channel.sample_rate != first.sample_rate
            or channel.on_time_scale(first.time_scale).start != first.start
            or len(channel.samples) != len(first.samples)
        ):
            raise LinehuntError(
                f"cannot write {path}: {first_name} and {name} differ in rate, start or length; "
                "write .hdf5 instead"
            )


def _counter(report: Progress, total: int) -> Callable[[int], None]:
    """A function that is told of each chunk's samples, and reports the share of `total` done."""
    done = 0

    def advance(samples: int) -> None:
        nonlocal done
        done += samples
        report(done / total)

    return advance


def _chunks(
    channel: Recording, result: Result | None, advance: Callable[[int], None]
) -> Iterator[np.ndarray]:
    """The samples to write, `AT_ONCE` at a time: the channel's own, or its result's."""
    if result is not None and isinstance(channel, StoredRecording):
        chunks = _recut(result.chunks())
    else:
        samples = channel.samples if result is None else result.cleaned.samples
        chunks = (samples[first : first + AT_ONCE] for first in range(0, len(samples), AT_ONCE))
    for chunk in chunks:
        yield chunk
        advance(len(chunk))


def _recut(pieces: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    """The same samples, `AT_ONCE` at a time, so that the chunks of all channels are in step."""
    waiting = np.empty(0, np.float32)  # the narrower type, which leaves the pieces' own as it is
    for piece in pieces:
        waiting = np.concatenate([waiting, piece])
        while len(waiting) >= AT_ONCE:
            yield waiting[:AT_ONCE]
            waiting = waiting[AT_ONCE:]
    if len(waiting):
        yield waiting


def _write_npy(path: Path, channels: list[Recording], tables: Iterable[np.ndarray]) -> None:
    dtype = np.result_type(*(channel.samples.dtype for channel in channels))
    length = len(channels[0].samples)
    shape = (length, len(channels)) if len(channels) > 1 else (length,)
    with path.open("wb") as file:
        npy.write_array_header_1_0(
            file, {"descr": dtype.str, "fortran_order": False, "shape": shape}
        )
        for table in tables:
            file.write(np.ascontiguousarray(table, dtype).data)


def _write_csv(path: Path, channels: dict[str, Recording], tables: Iterable[np.ndarray]) -> None:
    """A column of times, and one for each channel, with every digit."""
    headings = ["time (s)"]
    for name, channel in channels.items():
        unit = f" ({channel.unit})" if channel.unit else ""
        headings.append(escape_formula((name or "value") + unit))
    first = next(iter(channels.values()))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(headings)
        done = 0
        for table in tables:
            times = first.start + np.arange(done, done + len(table)) / first.sample_rate
            writer.writerows(row.tolist() for row in np.column_stack([times, table]))
            done += len(table)

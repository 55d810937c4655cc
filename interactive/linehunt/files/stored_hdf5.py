"""The HDF5 file that linehunt writes, and the notes in it. `hdf5` reads its samples.

It has a dataset a channel, with GWpy's attributes. GWpy refuses any others there, so ours stand on
the root, each as ``linehunt_NAME``. A file bears the lowest format version that can hold it:

1. One channel. Its `segments`, if it has any, are a note.
2. Several channels, which the note `channels` lists with their segments.
3. A start in Unix seconds. GWpy's ``x0`` then holds its GPS time, and the note `starts` holds the
   start itself, on whose clock the segments are.

In any version, `starts` gives the time scale of each dataset that has one.
"""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import LinehuntError
from ..inputs.labels import unique
from ..recording import Recording
from ..timescales import GPS, UNIX, Moment, convert

FORMAT = 3

_parse_once = lru_cache(1)(json.loads)  # each of a file's many channels asks for the same note


def is_hdf5(path: Path) -> bool:
    import h5py

    return h5py.is_hdf5(path)


def open_hdf5(path: Path) -> Any:
    """Open any HDF5 file for reading."""
    import h5py

    try:
        return h5py.File(path, "r")
    except OSError as error:
        if error.errno:  # the fault is not in the content, but in a permission or a lock
            raise
        raise LinehuntError(
            f"the file begins as HDF5, but is damaged or cut short ({error}); copy it again"
        ) from None


def as_text(value: Any) -> str:
    """An attribute or a dataset's value as text."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if type(value).__name__ == "Empty":  # how netCDF stores ""
        return ""
    return str(value)


def check_format(file: Any) -> None:
    if file.attrs.get("linehunt_format", FORMAT) > FORMAT:
        raise LinehuntError("a newer linehunt wrote this file; upgrade linehunt to read it")


def recorded(path: Path, name: str) -> str | None:
    """One of the `notes` that `write` was given, if the file has it."""
    with open_hdf5(path) as file:
        check_format(file)
        note = file.attrs.get(f"linehunt_{name}")
        return None if note is None else as_text(note)


def listed_channels(file: Any) -> list[tuple[str, dict[str, Any]]]:
    """Each channel's name, with its `dataset`, its `segments` and whether it `is_signal`."""
    return json.loads(file.attrs["linehunt_channels"])


def segments(file: Any) -> Any:
    """The segments of a file of one channel, or None."""
    return json.loads(file.attrs.get("linehunt_segments", "null"))


def start_of(dataset: Any) -> Moment | None:
    """The start of a dataset on its own time scale, if the file records that."""
    starts = _parse_once(dataset.file.attrs.get("linehunt_starts", "{}"))
    start = starts.get(dataset.name.removeprefix("/"))
    return None if start is None else Moment(*start)


def write(
    path: Path,
    channels: Mapping[str, Recording],
    chunks: Iterable[Iterable[np.ndarray]],
    notes: Mapping[str, str],
) -> None:
    """Write `channels`, each with the samples in its `chunks`, and `notes` on the root."""
    import h5py

    # A slash would make a group, in which GWpy does not look.
    dataset_names = unique(name.replace("/", "_").strip(".") or "data" for name in channels)
    notes = {**notes, **_notes_on(channels, dataset_names)}
    if any(channel.time_scale == UNIX for channel in channels.values()):
        format_version = 3
    elif "channels" in notes:
        format_version = 2
    else:
        format_version = 1

    file = h5py.File(path, "w")
    try:
        file.attrs["linehunt_format"] = format_version
        file.attrs["linehunt_version"] = version("linehunt")
        file.attrs.update({f"linehunt_{name}": note for name, note in notes.items()})
        for name, channel, samples in zip(dataset_names, channels.values(), chunks, strict=True):
            _write_dataset(file, name, channel, samples)
        file.flush()
    except RuntimeError as error:  # how h5py reports some failures of the disk
        raise OSError(str(error)) from error
    finally:
        # After a failed write, closing fails too and would hide the cause.
        with suppress(RuntimeError):
            file.close()


def _notes_on(channels: Mapping[str, Recording], dataset_names: list[str]) -> dict[str, str]:
    """What GWpy's attributes cannot say about the channels."""
    notes = {}
    listed = []
    starts = {}
    for dataset, (name, channel) in zip(dataset_names, channels.items(), strict=True):
        entry = {"dataset": dataset, "segments": channel.segments, "is_signal": channel.is_signal}
        listed.append((name, entry))
        if channel.time_scale:
            starts[dataset] = Moment(channel.start, channel.time_scale)
    if starts:
        notes["starts"] = json.dumps(starts)
    name, first = next(iter(channels.items()))
    if len(channels) > 1 or name != first.name or not first.is_signal:
        notes["channels"] = json.dumps(listed)
    elif first.segments is not None:
        notes["segments"] = json.dumps(first.segments)
    return notes


def _write_dataset(file: Any, name: str, channel: Recording, chunks: Iterable[np.ndarray]) -> None:
    dataset = file.create_dataset(name, (len(channel.samples),), channel.samples.dtype)
    dataset.attrs.update(
        x0=convert(channel.start, channel.time_scale, GPS),
        dx=1 / channel.sample_rate,
        xunit="s",
        unit=channel.unit,
    )
    if channel.name:
        dataset.attrs["name"] = channel.name
    if channel.channel:
        dataset.attrs["channel"] = channel.channel
    done = 0
    for chunk in chunks:
        dataset[done : done + len(chunk)] = chunk
        done += len(chunk)

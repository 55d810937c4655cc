"""HDF5 of GWOSC, GWpy, PyCBC and others. h5py is imported on use, to keep start-up short."""

import json
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import LinehuntError
from ..inputs.clock import Clock, rate_of
from ..inputs.labels import SECONDS, unique
from ..recording import Recording, StoredRecording
from .named import START_NAMES, Clocks, columns, folder, step_in
from .source import Channels, Request, check_size, stored

FORMAT = 2  # 1 holds one channel; 2 holds several, which a root attribute lists
GWOSC_STRAIN = "strain/Strain"
DEEPEST = 100  # groups within groups; a walk takes time as the square of the depth


def is_hdf5(path: Path) -> bool:
    import h5py

    return h5py.is_hdf5(path)


def read(request: Request, stack: ExitStack) -> Channels:
    import h5py

    file = stack.enter_context(h5py.File(request.path, "r"))
    _check_format(file)
    if GWOSC_STRAIN in file:
        yield _gwosc(file, request)
        return
    if "linehunt_channels" in file.attrs:
        for key, entry in request.chosen(json.loads(file.attrs["linehunt_channels"])).items():
            yield key, _series(file[entry.pop("dataset")], request, **entry)
        return
    if request.named:
        asked = [x.lstrip("/") if isinstance(x, str) else x for x in request.channels or ()]
        request = replace(request, channels=asked)
    datasets = _datasets(file, request.named)
    timed = {path: item for path, item in datasets.items() if step_in(_numbers(item)) is not None}
    if not request.named:
        datasets = timed or {path: item for path, item in datasets.items() if item.size != 1}
    parts = {path: columns(path, item) for path, item in datasets.items()}
    found = {name: opener for part in parts.values() for name, opener in part.items()}
    homes = {name: path for path, part in parts.items() for name in part}
    clocks = Clocks(request, found, {name: _unit(datasets[path]) for name, path in homes.items()})
    names = [name for name in found if request.named or name not in clocks.times]
    segments = json.loads(file.attrs.get("linehunt_segments", "null"))
    within = cache(lambda group: _numbers_beside(file[group]) | _numbers(file[group]))
    for key, name in request.chosen(zip(names, names, strict=True)).items():
        item, samples = datasets[homes[name]], found[name]()
        if homes[name] in timed:
            clock = _clock(item, request)
        else:
            near = within("/") | within(folder(homes[name]) or "/") | _numbers(item)
            clock = clocks.of(name, len(samples), near)
        labels = _labels(item, "" if "linehunt_format" in file.attrs else name)
        yield key, stored(samples, clock, **labels, segments=segments)


def _datasets(file: Any, named: list[str]) -> dict[str, Any]:
    """Every array of numbers once, and again under any link to it that is `named`."""
    import h5py

    found = {}

    def note(path: str, item: Any) -> None:
        if path.count("/") > DEEPEST:
            raise LinehuntError(f"the groups are nested over {DEEPEST} deep; save a flatter file")
        if isinstance(item, h5py.Dataset) and item.shape and item.dtype.kind in "fiucVSO":
            found[path] = item

    file.visititems(note)
    for name in named:
        for path in filter(None, (name, name.rpartition("/")[0])):
            note(path, file.get(path))
    return found


def _series(dataset: Any, request: Request, **labels: Any) -> StoredRecording:
    samples = columns("", dataset)[""]()
    return stored(samples, _clock(dataset, request), **_labels(dataset, "") | labels)


def _gwosc(file: Any, request: Request) -> tuple[str, StoredRecording]:
    detector = _text(file["meta/Detector"][()]) if "meta/Detector" in file else ""
    name = f"{detector}:Strain" if detector else "Strain"
    if not {each.lstrip("/") for each in request.named} <= {detector, "Strain", GWOSC_STRAIN}:
        request.chosen([(name, None)])
    strain = _series(file[GWOSC_STRAIN], request, name=name, unit="strain")
    return name, replace(strain, segments=_data(file, strain.start))


def _data(file: Any, start: float) -> Any:
    """The spans in which GWOSC's DATA bit is set; None if that is all of the file."""
    mask, names = (file.get(f"quality/simple/{name}") for name in ("DQmask", "DQShortnames"))
    if mask is None or names is None:
        return None
    check_size(mask.size, names.nbytes)
    bits = [_text(name).strip() for name in names[()]]
    if "DATA" not in bits:
        return None
    good = (mask[()].astype(np.int64) >> bits.index("DATA")) & 1
    edges = np.flatnonzero(np.diff(good, prepend=0, append=0)).reshape(-1, 2)
    times = float(mask.attrs.get("Xstart", start)) + edges * float(mask.attrs.get("Xspacing", 1))
    return None if good.all() else times.tolist()


def _clock(dataset: Any, request: Request) -> Clock:
    """The clock of a dataset that states its own step."""
    facts, unit = _numbers(dataset), _text(dataset.attrs.get("xunit", "")) or "s"
    if unit not in SECONDS:
        raise LinehuntError(f"{dataset.name} is not a time series: its axis is in {unit}")
    step, start = step_in(facts), next((facts[name] for name in START_NAMES if name in facts), 0)
    rate = None if step is None else rate_of(step * SECONDS[unit])
    return Clock(request.rate(rate), start * SECONDS[unit])


def _numbers(item: Any) -> dict[str, float]:
    """The attributes that are one number each, though it be written as text."""
    numbers = {}
    for name in item.attrs:
        with suppress(OSError, TypeError, ValueError):
            numbers[name.lower()] = float(np.asarray(item.attrs[name]).item())
    return numbers


def _numbers_beside(group: Any) -> dict[str, float]:
    """The datasets that are one number each."""
    return {
        name.lower(): float(item[()].item())
        for name, item in group.items()
        if getattr(item, "size", 0) == 1 and item.dtype.kind in "fiu"
    }


def _unit(dataset: Any) -> str:
    return _text(dataset.attrs.get("unit", dataset.attrs.get("units", "")))


def _labels(dataset: Any, name: str) -> dict[str, Any]:
    channel = _text(dataset.attrs.get("channel", ""))
    return {
        "name": _text(dataset.attrs.get("name", name)),
        "unit": _unit(dataset),
        "channel": channel if channel.isprintable() else "",  # early GWpy pickled it
    }


def _text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _check_format(file: Any) -> None:
    if file.attrs.get("linehunt_format", FORMAT) > FORMAT:
        raise LinehuntError("a newer linehunt wrote this file; upgrade linehunt to read it")


def recorded(path: Path, name: str) -> str | None:
    """One of the `notes` that `write` was given, if the file has it."""
    import h5py

    with h5py.File(path, "r") as file:
        _check_format(file)
        note = file.attrs.get(f"linehunt_{name}")
        return None if note is None else _text(note)


def write(
    path: Path,
    channels: Mapping[str, Recording],
    chunks: Iterable[Iterable[np.ndarray]],
    notes: Mapping[str, str],
) -> None:
    """A dataset a channel, with GWpy's attributes. It refuses others, so ours go on the root."""
    import h5py

    # A slash would make a group, in which GWpy does not look.
    keys = unique(name.replace("/", "_").strip(".") or "data" for name in channels)
    (name, first), *others = channels.items()
    if others or name != first.name or not first.is_signal:
        listed = [
            (name, {"dataset": key, "segments": like.segments, "is_signal": like.is_signal})
            for key, (name, like) in zip(keys, channels.items(), strict=True)
        ]
        notes = {**notes, "channels": json.dumps(listed)}
    elif first.segments is not None:
        notes = {**notes, "segments": json.dumps(first.segments)}
    file = h5py.File(path, "w")
    try:
        file.attrs["linehunt_format"] = 2 if "channels" in notes else 1
        file.attrs["linehunt_version"] = version("linehunt")
        file.attrs.update({f"linehunt_{name}": note for name, note in notes.items()})
        for key, like, pieces in zip(keys, channels.values(), chunks, strict=True):
            dataset = file.create_dataset(key, (len(like.samples),), like.samples.dtype)
            dataset.attrs.update(x0=like.start, dx=1 / like.sample_rate, xunit="s", unit=like.unit)
            labels = {"name": like.name, "channel": like.channel}
            dataset.attrs.update({label: text for label, text in labels.items() if text})
            done = 0
            for piece in pieces:
                dataset[done : done + len(piece)] = piece
                done += len(piece)
        file.flush()
    except RuntimeError as error:  # how h5py reports some failures of the disk
        raise OSError(str(error)) from error
    finally:
        # After a failed write, closing fails too and would hide the cause.
        with suppress(RuntimeError):
            file.close()

"""HDF5 as GWOSC and GWpy write it. h5py is imported on use, to keep start-up short."""

import json
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ..core.record.recording import Recording, StoredRecording
from ..errors import LinehuntError
from .clock import SECONDS
from .source import Request, check_size, choose, columns, rate_of, stored

FORMAT = 1
GWOSC_STRAIN = "strain/Strain"


def is_hdf5(path: Path) -> bool:
    import h5py

    return h5py.is_hdf5(path)


def read(request: Request, stack: ExitStack) -> StoredRecording:
    import h5py

    file = stack.enter_context(h5py.File(request.path, "r"))
    _check_format(file)
    datasets: dict[str, Any] = {}

    def note(path: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and item.shape and item.dtype.kind in "fiucV":
            datasets[path] = item

    file.visititems(note)
    if GWOSC_STRAIN in datasets:
        return _gwosc(file, request)
    timed = {path: item for path, item in datasets.items() if _step(item) is not None}
    if timed and request.channel is None:
        datasets = timed
    found = [
        (name, samples, item)
        for path, item in datasets.items()
        for name, samples in columns(path, item).items()
    ]
    channel = request.channel.lstrip("/") if isinstance(request.channel, str) else request.channel
    name, samples, item = found[choose([name for name, _, _ in found], channel)]
    return stored(
        samples(),
        **_clock(item, request),
        name=_text(item.attrs.get("name", "" if "linehunt_format" in file.attrs else name)),
        unit=_text(item.attrs.get("unit", "")),
        segments=json.loads(file.attrs.get("linehunt_segments", "null")),
    )


def _gwosc(file: Any, request: Request) -> StoredRecording:
    strain = file[GWOSC_STRAIN]
    detector = _text(file["meta/Detector"][()]) if "meta/Detector" in file else ""
    name = f"{detector}:Strain" if detector else "Strain"
    if request.channel not in (detector, "Strain", GWOSC_STRAIN):
        choose([name], request.channel)
    samples = columns("", strain)[""]()
    clock = _clock(strain, request)
    return stored(samples, **clock, name=name, unit="strain", segments=_data(file, clock["start"]))


def _data(file: Any, start: float) -> list[list[float]] | None:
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


def _step(dataset: Any) -> Any:
    return dataset.attrs.get("dx", dataset.attrs.get("Xspacing"))


def _clock(dataset: Any, request: Request) -> dict[str, Any]:
    attrs, step = dataset.attrs, _step(dataset)
    unit = _text(attrs.get("xunit", "")) or "s"
    if unit not in SECONDS:
        raise LinehuntError(f"{dataset.name} is not a time series: its axis is in {unit}")
    stated = attrs.get("sample_rate", dataset.parent.attrs.get("sample_rate"))
    stated = stated if step is None else rate_of(_scalar(step) * SECONDS[unit])
    return {
        "rate": request.rate(None if stated is None else _scalar(stated)),
        "start": _scalar(attrs.get("x0", attrs.get("Xstart", 0))) * SECONDS[unit],
    }


def _scalar(value: Any) -> float:
    return float(np.asarray(value).item())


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
    path: Path, like: Recording, chunks: Iterable[np.ndarray], notes: Mapping[str, str]
) -> None:
    """One dataset with GWpy's attributes. GWpy refuses any other, so ours go on the root."""
    import h5py

    file = h5py.File(path, "w")
    try:
        file.attrs.update(linehunt_format=FORMAT, linehunt_version=version("linehunt"))
        if like.segments is not None:
            file.attrs["linehunt_segments"] = json.dumps(like.segments)
        file.attrs.update({f"linehunt_{name}": note for name, note in notes.items()})
        # A slash would make a group, in which GWpy does not look.
        key = like.name.replace("/", "_").strip(".") or "data"
        dataset = file.create_dataset(key, (len(like.samples),), like.samples.dtype)
        dataset.attrs.update(x0=like.start, dx=1 / like.sample_rate, xunit="s", unit=like.unit)
        if like.name:
            dataset.attrs["name"] = like.name
        done = 0
        for chunk in chunks:
            dataset[done : done + len(chunk)] = chunk
            done += len(chunk)
        file.flush()
    except RuntimeError as error:  # how h5py reports some failures of the disk
        raise OSError(str(error)) from error
    finally:
        # After a failed write, closing fails too and would hide the cause.
        with suppress(RuntimeError):
            file.close()

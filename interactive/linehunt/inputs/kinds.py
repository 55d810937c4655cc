"""Tell the kind of an object by its members, so that no library is imported to ask."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import LinehuntError
from ..recording import Recording
from . import indexed, objects
from .held import Held, Whole, one, timed, untimed
from .labels import unique


def held(data: Any) -> Held:
    """The channels of any object that users may pass as data."""

    def has(*names: str) -> bool:
        return all(hasattr(data, name) for name in names)

    if isinstance(data, Recording):
        labels = {"name": data.name, "is_signal": data.is_signal}
        return one(Whole(data, labels=labels), lambda recording: recording)
    if isinstance(data, str) or has("__fspath__"):
        raise LinehuntError(
            f"{str(data)!r} is a path, not data; open it with lh.read or lh.read_channels"
        )
    if isinstance(data, Mapping):
        return _mapping(data)
    # pandas and xarray come first, since the user's own labels pass for members there.
    if has("iloc", "index"):
        return indexed.frame(data) if data.ndim == 2 else indexed.series(data)
    if has("dims", "coords"):
        return indexed.data_array(data)
    if has("f0", "xunit") or has("get_sample_frequencies"):
        raise LinehuntError("these data are a spectrum; pass the time series that it was made from")
    if has("t0", "xunit"):
        return objects.gwpy(data)
    if has("delta_t", "start_time"):
        return objects.pycbc(data)
    if has("stats", "id"):
        return objects.obspy(data)
    if has("traces") or has("EntryClass"):
        return objects.pieces(data, [held(piece) for piece in data])
    if has("get_data", "info"):
        if not has("first_samp"):
            raise LinehuntError("these data are cut into epochs; clean the Raw before cutting it")
        return objects.mne(data)
    if isinstance(data, list | tuple) and data and _knows_time(data[0]):
        return _sequence(data)
    return objects.array(data)


def _knows_time(item: Any) -> bool:
    if np.isscalar(item) or isinstance(item, list | tuple):
        return False
    return any(isinstance(x, Whole) or x.timing is not untimed for x in held(item).columns.values())


def _sequence(data: list | tuple) -> Held:
    """Series that each have a clock are channels, under their own names or else by position."""
    names = [next(iter(held(item).columns.values())).labels.get("name", "") for item in data]
    inner = _mapping(dict(zip(unique(names), data, strict=True)))
    return Held(inner.columns, lambda new: type(data)(inner.rebuilt(new).values()))


def _mapping(data: Mapping) -> Held:
    """Each entry that holds samples gives its channels. One of times is the clock of the rest."""
    entries = dict(data.items())
    arrays = {key: np.asarray(x) for key, x in entries.items() if hasattr(x, "dtype")}
    clocks = {key: timing for key, x in arrays.items() if (timing := timed(x, str(key)))}
    parts = {key: part for key, x in entries.items() if key not in clocks and (part := _entry(x))}
    sources = [(key, name) for key, part in parts.items() for name in part.columns]
    names = unique(
        str(key) if len(parts[key].columns) == 1 else f"{key}/{name}" for key, name in sources
    )
    source_of = dict(zip(names, sources, strict=True))

    def rebuilt(new: dict[str, Any]) -> Any:
        changes: dict[Any, dict[str, Any]] = {}
        for outer, values in new.items():
            key, name = source_of[outer]
            changes.setdefault(key, {})[name] = values
        copy = data.copy() if hasattr(data, "copy") else dict(data)
        for key, changed in changes.items():
            copy[key] = parts[key].rebuilt(changed)
        return copy

    columns = {outer: parts[key].columns[name] for outer, (key, name) in source_of.items()}
    by_length = {len(arrays[key]): timing for key, timing in reversed(clocks.items())}
    for name, column in columns.items():
        if column.timing is untimed and (timing := by_length.get(np.size(column.values))):
            columns[name] = replace(column, timing=timing)
    return Held(columns, rebuilt)


def _entry(entry: Any) -> Held | None:
    if entry is None or np.isscalar(entry):
        return None
    part = held(entry)
    for column in part.columns.values():
        values = column.values
        if isinstance(values, np.ndarray) and (values.ndim == 0 or values.dtype.kind in "USmMb"):
            return None
    return part

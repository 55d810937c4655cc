"""Tell the kind of an object by its members, so that no library is imported to ask.

Mappings and lists are opened here. `indexed` and `objects` open the libraries' own kinds.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ..errors import LinehuntError
from ..recording import Recording
from . import indexed, objects
from .clock import Timing
from .columns import Column, find_time_columns
from .container import Container, RecordingChannel, single
from .labels import unique
from .statements import numbers_in, stated_rates


def open_container(data: Any) -> Container:
    """The channels of any object that users may pass as data."""

    def has(*names: str) -> bool:
        return all(hasattr(data, name) for name in names)

    if isinstance(data, Recording):
        timing = Timing.steady(data.sample_rate, "the recording")
        labels = {"name": data.name, "is_signal": data.is_signal}
        return single(RecordingChannel(data, timing, labels), lambda recording: recording)
    if isinstance(data, str) or has("__fspath__"):
        raise LinehuntError(
            f"{str(data)!r} is a path, not data; open it with lh.read or lh.read_channels"
        )
    if isinstance(data, Mapping):
        return _open_mapping(data)
    # pandas and xarray come first, since the user's own labels pass for members there.
    if has("iloc", "index"):
        return indexed.open_frame(data) if data.ndim == 2 else indexed.open_series(data)
    if has("dims", "coords"):
        return indexed.open_data_array(data)
    if has("lines", "recording"):  # a simulation, a catalogue or a result
        choice = (
            "its .recording or its .cleaned" if hasattr(type(data), "cleaned") else "its .recording"
        )
        raise LinehuntError(f"a {type(data).__name__} is not data; pass {choice}")
    if has("f0", "xunit") or has("get_sample_frequencies"):
        raise LinehuntError("these data are a spectrum; pass the time series that it was made from")
    if has("t0", "xunit"):
        return objects.open_gwpy(data)
    if has("delta_t", "start_time"):
        return objects.open_pycbc(data)
    if has("stats", "id"):
        return objects.open_obspy(data)
    if has("traces") or has("EntryClass"):
        return objects.join_pieces(data, [open_container(piece) for piece in data])
    if has("get_data", "info"):
        if not has("first_samp"):
            raise LinehuntError("these data are cut into epochs; clean the Raw before cutting it")
        return objects.open_mne(data)
    if isinstance(data, list | tuple) and data and _has_timing(data[0]):
        return _open_sequence(data)
    return objects.open_array(data, Timing())


def _has_timing(item: Any) -> bool:
    if np.isscalar(item) or isinstance(item, list | tuple):
        return False
    timings = [channel.timing for channel in open_container(item).channels.values()]
    return any(timing.tells_rate or timing.places is not None for timing in timings)


def _open_sequence(data: list | tuple) -> Container:
    """Series that each have a clock are channels, under their own names or else by position."""
    names = []
    for item in data:
        first_channel = next(iter(open_container(item).channels.values()))
        names.append(first_channel.labels.get("name", ""))
    by_name = _open_mapping(dict(zip(unique(names), data, strict=True)))
    return Container(by_name.channels, lambda new: type(data)(by_name.rebuild(new).values()))


def _open_mapping(data: Mapping) -> Container:
    """Each entry that holds samples gives its channels. Others may tell their time or rate."""
    entries = dict(data.items())
    singles = {key: entry for key, entry in entries.items() if _is_single_value(entry)}
    columns = {
        key: _as_column(key, entry)
        for key, entry in entries.items()
        if hasattr(entry, "dtype") and key not in singles
    }
    time_columns = find_time_columns(list(columns.values()))
    rates = stated_rates(numbers_in(singles), numbers_in(getattr(data, "attrs", {})))

    @cache
    def timing_of(length: int) -> Timing:
        beside = [column for column in time_columns if len(column.values) == length]
        return Timing(rates, columns=beside)

    parts = {}
    for key, entry in entries.items():
        if key not in singles and columns.get(key) not in time_columns:
            part = open_container(entry)
            if _holds_samples(part):
                parts[key] = part

    # A channel is named after its entry, and also after itself if the entry holds several.
    addresses = [(key, inner) for key, part in parts.items() for inner in part.channels]
    names = unique(
        str(key) if len(parts[key].channels) == 1 else f"{key}/{inner}" for key, inner in addresses
    )
    address_of = dict(zip(names, addresses, strict=True))
    channels = {}
    for name, (key, inner) in address_of.items():
        channel = parts[key].channels[inner]
        if not channel.timing.tells_rate and channel.timing.places is None:
            channel = replace(channel, timing=timing_of(np.size(channel.values)))
        elif rates and not channel.timing.rates:
            channel = replace(channel, timing=replace(channel.timing, rates=rates))
        channels[name] = channel

    def rebuild(new: dict[str, Any]) -> Any:
        changes: dict[Any, dict[str, Any]] = {}
        for name, values in new.items():
            key, inner = address_of[name]
            changes.setdefault(key, {})[inner] = values
        copy = data.copy() if hasattr(data, "copy") else dict(data)
        for key, changed in changes.items():
            copy[key] = parts[key].rebuild(changed)
        return copy

    return Container(channels, rebuild)


def _as_column(key: Any, entry: Any) -> Column:
    if hasattr(entry, "dims"):
        return indexed.as_column(entry, str(key))
    return Column.labelled(str(key), np.squeeze(np.asarray(entry)))


def _is_single_value(entry: Any) -> bool:
    """Whether an entry is a setting or a remark. MATLAB's are arrays of one value."""
    if entry is None or np.isscalar(entry):
        return True
    if isinstance(entry, list):
        return not entry
    return isinstance(entry, np.ndarray) and entry.size == 1


def _holds_samples(part: Container) -> bool:
    for channel in part.channels.values():
        values = channel.values
        if isinstance(values, np.ndarray) and (values.ndim == 0 or values.dtype.kind in "USmMb"):
            return False
    return True

"""The objects of pandas and xarray, whose index or coordinate tells the time, as `Container`s."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..recording import BLOCK
from .clock import Timing
from .columns import Column, find_time_columns
from .container import Channel, Container, single
from .labels import TIME, names_signal, unique
from .objects import open_array
from .packing import PACKING_ATTRIBUTES, packing_of
from .statements import numbers_in, stated_rates


def open_series(data: Any) -> Container:
    """A pandas ``Series``."""

    def rebuild(values: np.ndarray) -> Any:
        copy = data.to_frame()
        copy.isetitem(0, np.array(values))
        return copy.iloc[:, 0].rename(data.name)

    name = "" if data.name is None else str(data.name)
    return single(_channel(data, name, _timing_of_rows(data.index, [])), rebuild)


def open_frame(data: Any) -> Container:
    """A pandas ``DataFrame``. Each column of numbers is a channel, unless it tells the time."""
    has_channels_in_rows = data.shape[1] > data.shape[0] and len(set(data.dtypes)) == 1
    if has_channels_in_rows:
        turned = open_frame(data.T)
        return Container(turned.channels, lambda new: turned.rebuild(new).T)

    names = unique(map(str, data.columns))
    parts = {name: data.iloc[:, at].infer_objects() for at, name in enumerate(names)}
    columns = {name: as_column(part, str(part.name)) for name, part in parts.items()}
    time_columns = find_time_columns(list(columns.values()))
    timing = _timing_of_rows(data.index, time_columns)
    channels = {
        name: _channel(part, name, timing)
        for name, part in parts.items()
        if columns[name] not in time_columns and part.dtype.kind in "fiub"
    }

    def rebuild(new: dict[str, Any]) -> Any:
        copy = data.copy()
        for name, values in new.items():
            copy.isetitem(names.index(name), np.array(values))
        return copy

    return Container(channels, rebuild)


def _channel(series: Any, name: str, timing: Timing) -> Channel:
    is_flag = series.dtype.kind == "b"
    may_hold_na = series.dtype.kind in "fiu" and not isinstance(series.dtype, np.dtype)
    values = (
        series.to_numpy(float, na_value=np.nan) if is_flag or may_hold_na else series.to_numpy()
    )
    labels = {"name": name, "unit": _unit(series), "is_signal": not is_flag and names_signal(name)}
    return Channel(values, timing, labels)


def _timing_of_rows(index: Any, time_columns: list[Column]) -> Timing:
    """The timing of a table's rows: from its index if that is one of times, or else its columns."""
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    in_index = find_time_columns([as_column(level, str(level.name)) for level in levels])
    if in_index or time_columns:
        return Timing(columns=in_index or time_columns)
    return _timing_of_unnamed(index)


def _timing_of_unnamed(index: Any) -> Timing:
    """The timing of an index with no name to go by: of row numbers, or else of times."""
    values = np.asarray(index)
    is_default = len(values) < 2 or np.array_equal(values, np.arange(len(values)))
    if is_default or values.dtype.kind not in "fiu":
        return Timing()
    if values.dtype.kind != "f":
        steps = np.diff(values.astype(float))
        if steps.min() < 0 or not steps.any():  # mere labels, as after pandas.concat
            return Timing()
        if steps.min() > 0 and not np.any(steps % steps.min()):
            return Timing(places=(values - values[0]) / steps.min())
    unit = _unit(index) if hasattr(index, "dims") else ""
    return Timing(columns=[Column.labelled(str(index.name or ""), values, unit)])


def open_data_array(data: Any) -> Container:
    """An xarray ``DataArray``. Along one dimension runs time, and along the other the channels."""
    if data.ndim == 0:
        return open_array(data.values, Timing())
    along, time_columns = _time_dimension(data)
    timing = Timing(columns=time_columns) if time_columns else _timing_of_unnamed(data[along])
    timing = replace(timing, rates=stated_rates(numbers_in(data.attrs)))
    names = [str(label) for other in data.dims if other != along for label in data[other].values]
    labels = {"name": "" if data.name is None else str(data.name), "unit": _unit(data)}
    packing = packing_of(data.attrs, data.dtype)
    values = packing.unpack(data.values) if packing else data.values
    array = open_array(values, timing, data.dims.index(along), names, **labels)

    def rebuild(new: dict[str, Any]) -> Any:
        copy = data.copy(data=array.rebuild(new))
        if packing:  # the copy holds the values themselves
            for name in PACKING_ATTRIBUTES:
                copy.attrs.pop(name, None)
        return copy

    return Container(array.channels, rebuild)


def _time_dimension(data: Any) -> tuple[Any, list[Column]]:
    """The dimension along which the samples run, and its coordinates that tell their time.

    It is the longest, unless only a shorter one has the times of samples. A date for each channel,
    such as the day of its calibration, is not that.
    """
    times = {}
    for dimension in data.dims:
        along = [each for each in data.coords.values() if each.dims == (dimension,)]
        times[dimension] = find_time_columns([as_column(each, str(each.name)) for each in along])
    longest = max(data.dims, key=data.sizes.get)
    if not times[longest]:
        for dimension, columns in times.items():
            if any(map(_is_time_of_samples, columns)):
                return dimension, columns
    return longest, times[longest]


def _is_time_of_samples(column: Column) -> bool:
    if not TIME.fullmatch(column.name) or len(column.head) < 2:
        return False
    seconds = column.times(1).unit.seconds
    return seconds is None or bool(np.median(np.diff(column.head)) * seconds < BLOCK)


def as_column(labels: Any, label: str) -> Column:
    """An index, a column of a table or a coordinate, in the form that `columns` judges."""
    has_time_zone = hasattr(labels.dtype, "tz")
    values = np.asarray(labels, "M8[ns]" if has_time_zone else None)
    if not hasattr(labels, "dims"):
        return Column.labelled(label, values)
    packing = packing_of(labels.attrs, values.dtype)
    return Column.labelled(label, packing.unpack(values) if packing else values, _unit(labels))


def _unit(data: Any) -> str:
    return str(data.attrs.get("units", data.attrs.get("unit", "")))

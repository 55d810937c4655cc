"""The objects of pandas and xarray, whose index or coordinate tells the time."""

from functools import cache
from typing import Any

import numpy as np

from .clock import Clock, clock_of, placed
from .held import Column, Held, Timing, check_rate, one, timed, untimed
from .labels import RATE, names_signal, unique
from .objects import array


def series(data: Any) -> Held:
    def rebuilt(values: np.ndarray) -> Any:
        copy = data.to_frame()
        copy.isetitem(0, np.array(values))
        return copy.iloc[:, 0].rename(data.name)

    timing = _time(data.index) or _count(data.index)
    return one(_column(data, "" if data.name is None else str(data.name), timing), rebuilt)


def frame(data: Any) -> Held:
    """Each column of numbers is a channel, but for those that tell the time."""
    if data.shape[1] > data.shape[0] and len(set(data.dtypes)) == 1:  # a channel in each row
        turned = frame(data.T)
        return Held(turned.columns, lambda new: turned.rebuilt(new).T)
    names = unique(map(str, data.columns))
    parts = {name: data.iloc[:, at].infer_objects() for at, name in enumerate(names)}
    clocks = {name: timing for name, part in parts.items() if (timing := _time(part))}
    timing = _time(data.index) or next(iter(clocks.values()), None) or _count(data.index)
    columns = {
        name: _column(part, name, timing)
        for name, part in parts.items()
        if name not in clocks and part.dtype.kind in "fiub"
    }

    def rebuilt(new: dict[str, Any]) -> Any:
        copy = data.copy()
        for name, values in new.items():
            copy.isetitem(names.index(name), np.array(values))
        return copy

    return Held(columns, rebuilt)


def _column(part: Any, name: str, timing: Timing) -> Column:
    kind = part.dtype.kind
    plain = kind not in "fiub" or (kind != "b" and isinstance(part.dtype, np.dtype))
    values = part.to_numpy() if plain else part.to_numpy(float, na_value=np.nan)
    unit = str(part.attrs.get("unit", part.attrs.get("units", "")))
    is_signal = kind != "b" and names_signal(name)
    return Column(values, timing, {"name": name, "unit": unit, "is_signal": is_signal})


def data_array(data: Any) -> Held:
    """Time runs along the dimension of a coordinate that tells it, or else the longest."""
    clocks = [(c.dims[0], _time(c)) for c in data.coords.values() if c.ndim == 1 and c.size > 1]
    along, timing = next((clock for clock in clocks if clock[1]), (None, None))
    along = along or max(data.dims, key=data.sizes.get, default=None)
    timing = timing or (_count(data[along]) if along else untimed)
    stated = next((x for key, x in data.attrs.items() if RATE.fullmatch(str(key))), None)
    held = array(
        data.values,
        _stating(timing, stated),
        data.dims.index(along) if along else None,
        [str(label) for other in data.dims if other != along for label in data[other].values],
        name="" if data.name is None else str(data.name),
        unit=str(data.attrs.get("units", data.attrs.get("unit", ""))),
    )
    return Held(held.columns, lambda new: data.copy(data=held.rebuilt(new)))


def _stating(timing: Timing, stated: Any) -> Timing:
    if not isinstance(stated, int | float | np.number):
        return timing

    def checked(rate: float | None) -> Clock:
        check_rate(rate, float(stated))
        return timing(float(stated))

    return checked


def _time(labels: Any) -> Timing | None:
    """The timing that an index, a column or a coordinate gives, if it is one of times."""
    if getattr(type(labels), "get_level_values", None) and labels.nlevels > 1:
        levels = map(labels.get_level_values, range(labels.nlevels))
        return next(filter(None, map(_time, levels)), None)
    values = np.asarray(labels, "M8[ns]" if hasattr(labels.dtype, "tz") else None)
    unit = labels.attrs.get("units") if hasattr(labels, "dims") else None
    return timed(values, str(labels.name), unit and str(unit))


def _count(index: Any) -> Timing:
    """The timing of an index with no name to go by: of row numbers, or else of times."""
    values = np.asarray(index)
    plain = len(values) < 2 or np.array_equal(values, np.arange(len(values)))
    if plain or values.dtype.kind not in "fiu":
        return untimed
    steps = np.diff(values.astype(float))
    if values.dtype.kind != "f":
        if steps.min() < 0 or not steps.any():  # labels, as after pandas.concat
            return untimed
        if steps.min() > 0 and not np.any(steps % steps.min()):
            places = (values - values[0]) / steps.min()
            return lambda rate: placed(rate, 0, places) if rate else untimed(rate)
    return cache(lambda rate: clock_of(values.astype(float), None, rate))

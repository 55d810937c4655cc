"""Arrays, and the series of GWpy, PyCBC, ObsPy and MNE. None of these libraries is imported."""

from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from ..errors import LinehuntError
from .clock import Clock, clock_of, joined, rate_of
from .held import Column, Held, Timing, one, steady, untimed
from .labels import unique

FIFF_UNITS = {107: "V", 112: "T", 201: "T/m"}
MNE_CODES = ("stim", "syst", "ias", "exci")  # the types of channel that hold triggers or status


def refilled(array: Any, values: Any) -> Any:
    """A copy of an array of any subclass, with other values, as floats."""
    copy = np.array(array, np.float32 if array.dtype == np.float32 else float, subok=True)
    np.asarray(copy)[...] = np.reshape(values, copy.shape)
    return copy


def array(
    data: Any,
    timing: Timing = untimed,
    axis: int | None = None,
    names: list[str] | None = None,
    **labels: Any,
) -> Held:
    """One or two dimensions. Time runs along `axis`, by default the longer."""
    try:
        values = data if np.ma.isMaskedArray(data) else np.asarray(data)
    except (TypeError, ValueError) as error:
        raise LinehuntError(f"the samples are not an array of numbers: {error}") from None
    model = data if isinstance(data, np.ndarray) else values
    if unit := getattr(model, "unit", None):  # a Quantity
        labels["unit"] = str(unit)
    if np.sum(np.greater(values.shape, 1)) > 2:
        raise LinehuntError(f"the samples have shape {values.shape}; pass one or two dimensions")
    if values.ndim != 2 or (min(values.shape) <= 1 and not names):
        return one(Column(values, timing, labels), lambda new: refilled(model, new))
    axis = int(np.argmax(values.shape)) if axis is None else axis
    rows = np.moveaxis(values, axis, 1)
    names = unique(names or [""] * len(rows))
    columns = {
        name: Column(row, timing, labels | {"name": name})
        for name, row in zip(names, rows, strict=True)
    }

    def rebuilt(new: dict[str, Any]) -> Any:
        copy = refilled(model, values)
        for name, row in zip(columns, np.moveaxis(np.asarray(copy), axis, 1), strict=True):
            row[:] = new.get(name, row)
        return copy

    return Held(columns, rebuilt)


def gwpy(series: Any) -> Held:
    # Asking for .times would build them, after which GWpy's slices round their step.
    index = getattr(series, "_xindex", None)
    start, step = float(series.t0.to_value("s")), getattr(series, "dt", None)
    clock = None if step is None else Clock(rate_of(float(step.to_value("s"))), start)
    stamps = None if index is None else np.asarray(index.to_value("s"), float)
    if clock and (stamps is None or _ticks_as(clock, stamps)):
        timing = steady(clock)
    else:
        timing = cache(lambda rate: clock_of(np.asarray(stamps), 1.0, rate))
    name, channel = str(series.name or ""), str(series.channel or "")
    return array(series, timing, name=name, channel=channel, is_signal=not hasattr(series, "bits"))


def _ticks_as(clock: Clock, stamps: np.ndarray) -> bool:
    ticks = clock.start + np.arange(len(stamps)) / clock.rate
    return np.allclose(stamps, ticks, rtol=0, atol=4 * np.spacing(np.abs(ticks).max(initial=0)))


def pycbc(series: Any) -> Held:
    def rebuilt(values: np.ndarray) -> Any:
        copy = series.copy()
        np.asarray(copy)[:] = values
        return copy

    clock = Clock(rate_of(float(series.delta_t)), float(series.start_time or 0))
    return one(Column(np.asarray(series), steady(clock)), rebuilt)


def obspy(trace: Any) -> Held:
    def rebuilt(values: np.ndarray) -> Any:
        copy = trace.copy()
        copy.data = refilled(trace.data, values)
        return copy

    clock = Clock(float(trace.stats.sampling_rate), trace.stats.starttime.timestamp)
    labels = {"name": trace.id if trace.id.strip(".") else ""}
    return one(Column(trace.data, steady(clock), labels), rebuilt)


def pieces(data: Any, parts: list[Held]) -> Held:
    """An ObsPy Stream or a GWpy TimeSeriesList: the `parts` that share a name are one channel."""
    groups: dict[str, list[tuple[Clock, int, Column]]] = {}
    for at, part in enumerate(parts):
        ((name, column),) = part.columns.items()
        groups.setdefault(name, []).append((column.timing(None), at, column))
    columns = {}
    for name, group in groups.items():
        group.sort(key=lambda piece: piece[0].start)
        clocks, _, members = zip(*group, strict=True)
        if any(clock.rate != clocks[0].rate or clock.places is not None for clock in clocks):
            raise LinehuntError(f"the pieces of {name} differ in rate or have holes; pass one")
        lengths = [len(member.values) for member in members]
        clock = joined(clocks[0].rate, [clock.start for clock in clocks], lengths)
        values = np.ma.concatenate([member.values for member in members])
        columns[name] = Column(values, steady(clock), members[0].labels)

    def rebuilt(new: dict[str, Any]) -> Any:
        copy = data.copy()
        for name, values in new.items():
            ends = np.cumsum([len(column.values) for _, _, column in groups[name]])
            for (_, at, _), rows in zip(groups[name], np.split(values, ends[:-1]), strict=True):
                copy[at] = parts[at].rebuilt({name: rows})
        return copy

    return Held(columns, rebuilt)


def mne(raw: Any) -> Held:
    def rebuilt(new: dict[str, Any]) -> Any:
        copy = raw.copy().load_data(verbose="error")
        for name, values in new.items():
            copy[raw.ch_names.index(name), :] = values
        return copy

    clock, labels = mne_facts(raw)
    rows = zip(raw.get_data(verbose="error"), labels, strict=True)
    return Held({each["name"]: Column(row, steady(clock), each) for row, each in rows}, rebuilt)


def mne_facts(raw: Any) -> tuple[Clock, list[dict[str, Any]]]:
    """A Raw's clock, in seconds since 1970 if it has a date, and each channel's labels."""
    date, rate = raw.info["meas_date"], float(raw.info["sfreq"])
    start = (date.timestamp() if date else 0) + float(raw.first_time)
    # As in MNE's own filters, the data are broken where they were joined or not acquired.
    breaks = sorted(
        (note["onset"] - raw.first_time, note["onset"] - raw.first_time + note["duration"])
        for note in raw.annotations
        if note["description"].lower().startswith(("edge", "bad_acq_skip"))
    )
    edges = np.maximum.accumulate([0, *np.ravel(breaks), raw.n_times / rate])
    spans = [(start + a, start + b) for a, b in list(pairwise(edges))[::2] if b - a > 0.5 / rate]
    return Clock(rate, start), [
        {
            "name": channel["ch_name"],
            "unit": "" if kind in MNE_CODES else FIFF_UNITS.get(channel["unit"], ""),
            "is_signal": kind not in MNE_CODES,
            "segments": spans if breaks else None,
        }
        for channel, kind in zip(raw.info["chs"], raw.get_channel_types(), strict=True)
    ]

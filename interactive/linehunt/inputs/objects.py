"""Arrays, and the series of GWpy, PyCBC, ObsPy and MNE, as `Container`s.

None of these libraries is imported: `kinds` knows their objects by their members.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import LinehuntError
from ..recording import float_type
from ..timescales import GPS, UNIX, UNKNOWN
from .clock import Clock, Timing, assign_clock, places_of_pieces
from .columns import Column
from .container import Channel, Container, single
from .labels import unique
from .statements import rate_of

FIFF_UNITS = {107: "V", 112: "T", 201: "T/m"}
MNE_CODES = ("stim", "syst", "ias", "exci")  # the types of channel that hold triggers or status
MNE_BREAKS = ("edge", "bad_acq_skip")  # how annotations of joins and pauses begin
# MNE turns these units of an EDF signal into volts. The third is µV in Shift JIS.
EDF_VOLTS = ("V", "mV", "\x83\xcaV", "uV", "µV", "μV")


def refilled(array: Any, values: Any) -> Any:
    """A copy of an array of any subclass, with other values, as floats."""
    copy = np.array(array, float_type(array.dtype), subok=True)
    np.asarray(copy)[...] = np.reshape(values, copy.shape)
    return copy


def open_array(
    data: Any,
    timing: Timing,
    axis: int | None = None,
    names: list[str] | None = None,
    **labels: Any,
) -> Container:
    """An array of one or two dimensions. Time runs along `axis`, by default the longer."""
    try:
        values = data if np.ma.isMaskedArray(data) else np.asarray(data)
    except (TypeError, ValueError) as error:
        raise LinehuntError(f"the samples are not an array of numbers: {error}") from None
    original = data if isinstance(data, np.ndarray) else values
    if getattr(original, "unit", None):  # a Quantity
        labels["unit"] = str(original.unit)  # type: ignore[union-attr]
    if sum(size > 1 for size in values.shape) > 2:
        raise LinehuntError(f"the samples have shape {values.shape}; pass one or two dimensions")
    if values.ndim != 2 or (min(values.shape) <= 1 and not names):
        return single(Channel(values, timing, labels), lambda new: refilled(original, new))

    time_axis = int(np.argmax(values.shape)) if axis is None else axis
    rows = np.moveaxis(values, time_axis, 1)
    channels = {
        name: Channel(row, timing, labels | {"name": name})
        for name, row in zip(unique(names or [""] * len(rows)), rows, strict=True)
    }

    def rebuild(new: dict[str, Any]) -> Any:
        copy = refilled(original, values)
        for name, row in zip(channels, np.moveaxis(np.asarray(copy), time_axis, 1), strict=True):
            if name in new:
                row[:] = new[name]
        return copy

    return Container(channels, rebuild)


def open_gwpy(series: Any) -> Container:
    """A GWpy ``TimeSeries``, or a ``StateVector``, which is no signal."""
    return open_array(
        series,
        _gwpy_timing(series),
        name=str(series.name or ""),
        channel=str(series.channel or ""),
        is_signal=not hasattr(series, "bits"),
    )


def _gwpy_timing(series: Any) -> Timing:
    """GWpy's start and step, unless the series was given times that they do not describe."""
    # Asking for .times would build them, after which GWpy's slices round their step.
    index = getattr(series, "_xindex", None)
    times = np.empty(0) if index is None else np.asarray(index.to_value("s"), float)
    step = getattr(series, "dt", None)
    if step is not None:
        start = float(series.t0.to_value("s"))
        rate = rate_of(float(step.to_value("s")))
        even = start + np.arange(len(times)) / rate
        precision = np.spacing(np.abs(even).max(initial=0))
        if np.allclose(times, even, rtol=0, atol=4 * precision):
            return Timing.steady(rate, "the series", start, GPS)
    return Timing(columns=[Column("GPS time", "s", times)])


def open_pycbc(series: Any) -> Container:
    """A PyCBC ``TimeSeries``."""
    samples = np.asarray(series)

    def rebuild(values: np.ndarray) -> Any:
        copy = series.copy() if samples.dtype.kind == "f" else series.astype(np.float64)
        np.asarray(copy)[:] = values
        return copy

    rate = rate_of(float(series.delta_t))
    timing = Timing.steady(rate, "the series", float(series.start_time or 0), GPS)
    return single(Channel(samples, timing), rebuild)


def open_obspy(trace: Any) -> Container:
    """An ObsPy ``Trace``."""

    def rebuild(values: np.ndarray) -> Any:
        copy = trace.copy()
        copy.data = refilled(trace.data, values)
        return copy

    stats = trace.stats
    timing = Timing.steady(float(stats.sampling_rate), "the trace", stats.starttime.timestamp, UNIX)
    name = trace.id if trace.id.strip(".") else ""
    return single(Channel(trace.data, timing, {"name": name}), rebuild)


class _Piece(NamedTuple):
    """One trace or series of a list, and its `position` in the list."""

    position: int
    channel: Channel
    clock: Clock


def join_pieces(data: Any, parts: list[Container]) -> Container:
    """An ObsPy Stream or a GWpy TimeSeriesList: the `parts` that share a name are one channel."""
    pieces_of: dict[str, list[_Piece]] = {}
    for position, part in enumerate(parts):
        for name, channel in part.channels.items():
            piece = _Piece(position, channel, assign_clock(channel.timing, None))
            pieces_of.setdefault(name, []).append(piece)
    for pieces in pieces_of.values():
        pieces.sort(key=lambda piece: piece.clock.start)

    def rebuild(new: dict[str, Any]) -> Any:
        copy = data.copy()
        for name, values in new.items():
            done = 0
            for piece in pieces_of[name]:
                length = len(piece.channel.values)
                rows = values[done : done + length]
                copy[piece.position] = parts[piece.position].rebuild({name: rows})
                done += length
        return copy

    return Container({name: _joined(name, pieces) for name, pieces in pieces_of.items()}, rebuild)


def _joined(name: str, pieces: list[_Piece]) -> Channel:
    first = pieces[0].clock
    if any(piece.clock.rate != first.rate or piece.clock.places is not None for piece in pieces):
        raise LinehuntError(f"the pieces of {name} differ in rate or have holes; pass one")
    starts = [piece.clock.start for piece in pieces]
    lengths = [len(piece.channel.values) for piece in pieces]
    timing = Timing.steady(first.rate, "the series", first.start, first.time_scale)
    timing = replace(timing, places=places_of_pieces(first.rate, starts, lengths))
    values = np.ma.concatenate([piece.channel.values for piece in pieces])
    return Channel(values, timing, pieces[0].channel.labels)


def open_mne(raw: Any) -> Container:
    """An MNE ``Raw``."""

    def rebuild(new: dict[str, Any]) -> Any:
        copy = raw.copy().load_data(verbose="error")
        for name, values in new.items():
            copy[raw.ch_names.index(name), :] = values
        return copy

    timing = mne_timing(raw)
    rows = raw.get_data(verbose="error")
    channels = {
        labels["name"]: Channel(row, timing, labels)
        for row, labels in zip(rows, mne_labels(raw), strict=True)
    }
    return Container(channels, rebuild)


def mne_timing(raw: Any) -> Timing:
    """The timing of a ``Raw``, in Unix seconds if it has a date."""
    date = raw.info["meas_date"]
    rate = float(raw.info["sfreq"])
    if date is None:
        return Timing.steady(rate, "the header", float(raw.first_time), UNKNOWN)
    return Timing.steady(rate, "the header", date.timestamp() + float(raw.first_time), UNIX)


def mne_labels(raw: Any) -> list[dict[str, Any]]:
    """For each channel of a ``Raw``, the fields of its `Recording` other than its clock."""
    segments = _mne_segments(raw)
    # MNE calls every EDF signal volts, and keeps what the file said in a private member only.
    is_edf = type(raw).__name__ in ("RawEDF", "RawBDF")
    stated_units = getattr(raw, "_orig_units", {}) if is_edf else {}
    labels = []
    for channel, kind in zip(raw.info["chs"], raw.get_channel_types(), strict=True):
        name = channel["ch_name"]
        is_signal = kind not in MNE_CODES
        if not is_signal:
            unit = ""
        elif name in stated_units:
            unit = edf_unit(stated_units[name])
        else:
            unit = FIFF_UNITS.get(channel["unit"], "")
        labels.append({"name": name, "unit": unit, "is_signal": is_signal, "segments": segments})
    return labels


def edf_unit(stated: str) -> str:
    """The unit of the samples that MNE gives for an EDF signal whose own unit is `stated`."""
    if stated in EDF_VOLTS:
        return "V"
    if stated == "n/a":  # MNE's word for a unit that it does not know
        return ""
    return stated


def _mne_segments(raw: Any) -> list[tuple[float, float]] | None:
    """As in MNE's own filters, the data are broken where they were joined or not acquired."""
    breaks = sorted(
        (note["onset"] - raw.first_time, note["duration"])
        for note in raw.annotations
        if note["description"].lower().startswith(MNE_BREAKS)
    )
    if not breaks:
        return None
    start = mne_timing(raw).start
    rate = float(raw.info["sfreq"])
    segments = []
    resumed = 0.0
    for onset, duration in [*breaks, (raw.n_times / rate, 0.0)]:
        if onset - resumed > 0.5 / rate:
            segments.append((start + resumed, start + onset))
        resumed = max(resumed, onset + duration)
    return segments

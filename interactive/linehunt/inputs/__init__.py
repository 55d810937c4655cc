"""The one way in for the objects that users hold, and the way back out."""

from collections.abc import Mapping
from typing import Any

from ..errors import LinehuntError, listed, number
from ..recording import BLOCK, Recording
from .held import Column
from .kinds import held


def as_recording(data: Any, sample_rate: float | None = None) -> Recording:
    """One channel as a `Recording`, with its rate, start and labels, and NaN for holes in time.

    Parameters
    ----------
    data
        A `Recording`, an array, or one channel in an object of GWpy, PyCBC, pandas, xarray,
        ObsPy or MNE. It is never changed.
    sample_rate : float, optional
        In hertz; needed only if the data do not tell it.
    """
    columns = held(data).columns
    recording = columns[_only(columns)].recording(_rate(sample_rate))
    if (rate := recording.sample_rate) * BLOCK < 1:
        raise LinehuntError(
            f"a sample rate of {rate:g} Hz is too low to show any line; if that is the time "
            f"between samples, pass sample_rate={1 / rate:.6g}"
        )
    return recording


def as_channels(data: Any, sample_rate: float | None = None) -> dict[str, Recording]:
    """Every channel of an object by name, or by position where it has none.

    Takes what `as_recording` does, with any number of channels; a 2-D array, whose time runs
    along the longer axis; or a mapping of any of those. Triggers and flags have
    ``is_signal=False``. Times, and columns that are not numbers, are left out.
    """
    columns, rate, channels = held(data).columns, _rate(sample_rate), {}
    if not columns:
        raise LinehuntError("the data hold no channel of numbers")
    for name, column in columns.items():
        try:
            recording = column.recording(rate)
        except LinehuntError as error:
            raise LinehuntError(
                f"channel {name}: {error}" if len(columns) > 1 else error.message
            ) from None
        channels[name] = recording
    return channels


def like(original: Any, recordings: Any) -> Any:
    """A copy of `original` that holds the samples of `recordings`, as floats.

    Parameters
    ----------
    original
        The object that was cleaned. The copy has its kind, shape, index and labels.
    recordings : Recording or Result, or a mapping of them by channel
        A result gives its cleaned samples. Channels that are not among them, or are no
        signals, are copied as they are.
    """
    columns, rebuilt = held(original)
    if not isinstance(recordings, Mapping):
        recordings = {_only(columns): recordings}
    new = {}
    for name, each in recordings.items():
        recording = getattr(each, "cleaned", each)
        if not isinstance(recording, Recording):
            raise LinehuntError(f"expected recordings or results, not a {type(each).__name__}")
        if name not in columns:
            raise LinehuntError(f"the original has no channel {name!r}, but {listed(columns)}")
        if recording.is_signal or len(columns) == 1:
            new[name] = columns[name].rows_of(recording)
    return rebuilt(new)


def _rate(sample_rate: Any) -> float | None:
    return None if sample_rate is None else number("sample_rate", sample_rate, above=0, unit="Hz")


def _only(columns: Mapping[str, Column]) -> str:
    """The name of the one channel, or of the one signal among triggers."""
    signals = [name for name, column in columns.items() if column.labels.get("is_signal", True)]
    names = signals or list(columns)
    if not names:
        raise LinehuntError("the data hold no channel of numbers")
    if len(names) > 1:
        raise LinehuntError(
            f"{len(names)} channels found ({listed(names)}); pass one channel at a time, "
            "or use lh.clean_channels"
        )
    return names[0]

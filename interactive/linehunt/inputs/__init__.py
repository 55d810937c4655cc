"""The one way in for the objects that users hold, and the way back out.

`kinds` opens an object as a `Container` of channels. `columns` tells which of its columns is time,
and `clock` places the rows in time. The readers in `linehunt.files` use those two as well.
"""

from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any

from ..errors import LinehuntError, about, listed, number
from ..recording import BLOCK, Recording
from ..wording import Parameter
from .container import Channel
from .kinds import open_container


def as_recording(data: Any, sample_rate: float | None = None) -> Recording:
    """One channel as a `Recording`, with its rate, start and labels, and NaN for holes in time.

    Parameters
    ----------
    data
        A `Recording`, an array, or one channel in an object of GWpy, PyCBC, pandas, xarray,
        ObsPy or MNE. It is never changed.
    sample_rate : float, optional
        In hertz; needed only if the data do not tell it.

    Returns
    -------
    Recording

    Examples
    --------
    >>> import numpy as np
    >>> as_recording({"time_ms": np.array([0, 2, 4, 8]), "U": np.ones(4)}).samples
    array([ 1.,  1.,  1., nan,  1.])
    """
    channels = open_container(data).channels
    recording = channels[_only_name(channels)].recording(checked_rate(sample_rate))
    rate = recording.sample_rate
    if rate * BLOCK < 1:
        raise LinehuntError(
            f"a sample rate of {rate:g} Hz is too low to show any line; if that is the time "
            "between samples, pass ",
            Parameter("sample_rate", f"{1 / rate:.6g}"),
        )
    return recording


def as_channels(data: Any, sample_rate: float | None = None) -> dict[str, Recording]:
    """Every channel of an object. Times, and columns that are not numbers, are left out.

    Parameters
    ----------
    data
        What `as_recording` takes, with any number of channels; a 2-D array, whose time runs
        along the longer axis; or a mapping of any of those.
    sample_rate : float, optional
        In hertz; needed only if the data do not tell it.

    Returns
    -------
    dict of Recording
        By name, or by position where there is none. Triggers and flags have ``is_signal=False``.

    Examples
    --------
    >>> import numpy as np
    >>> list(as_channels(np.zeros((2, 1000)), 500))
    ['0', '1']
    """
    channels = open_container(data).channels
    rate = checked_rate(sample_rate)
    if not channels:
        raise LinehuntError("the data hold no channel of numbers")
    recordings = {}
    for name, channel in channels.items():
        with about(f"channel {name}") if len(channels) > 1 else nullcontext():
            recordings[name] = channel.recording(rate)
    return recordings


def like(original: Any, recordings: Any) -> Any:
    """A copy of `original` that holds the samples of `recordings`, as floats.

    Parameters
    ----------
    original
        The object that was cleaned.
    recordings : Recording or Result, or a mapping of them by channel
        A result gives its cleaned samples. Channels that are not among them, or are no
        signals, are copied as they are.

    Returns
    -------
    object
        Of the kind, shape, index and labels of `original`.

    Examples
    --------
    >>> import numpy as np
    >>> like(np.array([[1], [2]]), Recording([0.5, 1.5], 100)).tolist()
    [[0.5], [1.5]]
    """
    container = open_container(original)
    channels = container.channels
    if not isinstance(recordings, Mapping):
        recordings = {_only_name(channels): recordings}
    new_rows = {}
    for name, each in recordings.items():
        recording = getattr(each, "cleaned", each)
        if not isinstance(recording, Recording):
            raise LinehuntError(f"expected recordings or results, not a {type(each).__name__}")
        if name not in channels:
            raise LinehuntError(f"the original has no channel {name!r}, but {listed(channels)}")
        if recording.is_signal or len(channels) == 1:
            new_rows[name] = channels[name].rows_of(recording)
    return container.rebuild(new_rows)


def checked_rate(sample_rate: Any) -> float | None:
    """The user's `sample_rate` in hertz, if one was given."""
    if sample_rate is None:
        return None
    return number("sample_rate", sample_rate, above=0, unit="Hz")


def _only_name(channels: Mapping[str, Channel]) -> str:
    """The name of the one channel, or of the one signal among triggers."""
    signals = [name for name, channel in channels.items() if channel.labels.get("is_signal", True)]
    names = signals or list(channels)
    if not names:
        raise LinehuntError("the data hold no channel of numbers")
    if len(names) > 1:
        raise LinehuntError(
            f"{len(names)} channels found ({listed(names)}); pass one channel at a time, "
            "or use lh.clean_channels"
        )
    return names[0]

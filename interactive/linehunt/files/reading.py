"""`read` and its kin: tell the format from the first bytes, and cut out the span asked for."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import LinehuntError, ParameterName
from ..inputs import checked_rate
from ..recording import Recording, StoredRecording
from ..timescales import moment_of
from . import arrays, biosignals, frames, hdf5, matlab, sound, table
from .output import as_path
from .sft import is_sft
from .source import AT_ONCE, Channel, Channels, FileRecording, Request, check_size, refusals
from .stored_hdf5 import is_hdf5

Reader = Callable[[Request, ExitStack], Channels]
Names = Iterable[str | int] | str | int | None

HEAD_BYTES = 256  # every signature lies within these
SIGNATURES: dict[bytes, Reader] = {
    rb"RIFF|RIFX|RF64|riff\x2e\x91|fLaC|FORM....AIF|caff\0|OggS\0": sound.read,
    rb"\x93NUMPY": arrays.read_npy,
    rb"PK\x03\x04": arrays.read_npz,
    rb".{124}(\0\x01IM|\x01\0MI)": matlab.read,
    rb"[\0\x0a\x14\x1e]\0\0\0.{8}\0{4}[\x02-\x40]\0\0\0[A-Za-z]": matlab.read,  # version 4
    rb"IGWD\0": frames.read,
    rb"(0 {7}|\xffBIOSEMI)[^\n]{160}(\d\d\D\d\d\D\d\d){2}": biosignals.read_edf,
    rb"\0\0\0\x64\0\0\0\x1f": biosignals.read_fif,
}


def read(
    path: str | PathLike[str],
    channel: Channel = None,
    sample_rate: float | None = None,
    *,
    start: Any = None,
    end: Any = None,
    decimal: str | None = None,
) -> Recording:
    """Read one channel of an HDF5, GWF, sound, NumPy, MATLAB, EDF, FIF or text file.

    Parameters
    ----------
    path : str or path
        The file. Its content tells the format, not its name.
    channel : str or int, optional
        A name, or else a position from 0. Needed if the file holds several.
    sample_rate : float, optional
        In hertz. Needed if the file does not give it, or gives two that conflict.
    start, end : float, LIGOTimeGPS or datetime, optional
        Read only this span. A number is in seconds on the file's clock (GPS for detector data).
    decimal : {".", ","}, optional
        The decimal mark of a text file that leaves it in doubt.

    Returns
    -------
    Recording
        With the file's start, time scale, name and unit. Missing samples are NaN.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import linehunt as lh
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "scope.csv")
    >>> _ = path.write_text("time (ms),U (V)\\n0,1.5\\n2,0.5\\n4,-1\\n6,0.5\\n")
    >>> lh.read(path)
    Recording('U', 0.008 s at 500 Hz)
    >>> lh.read(path, start=0.004).samples
    array([-1. ,  0.5])
    >>> folder.cleanup()
    """
    with opened(path, channel, sample_rate, start=start, end=end, decimal=decimal) as stored:
        return _load(as_path(path), stored)


def read_channels(
    path: str | PathLike[str],
    names: Names = None,
    sample_rate: float | None = None,
    *,
    start: Any = None,
    end: Any = None,
    decimal: str | None = None,
) -> dict[str, Recording]:
    """Read several channels of a file in one pass.

    Parameters
    ----------
    path : str or path
        A file of any format that `read` takes.
    names : sequence of str or int, optional
        The channels, by name or by position from 0. Default: all.
    sample_rate : float, optional
        In hertz. Needed if the file does not give it, or gives two that conflict.
    start, end : float, LIGOTimeGPS or datetime, optional
        Read only this span. A number is in seconds on the file's clock.
    decimal : {".", ","}, optional
        The decimal mark of a text file that leaves it in doubt.

    Returns
    -------
    dict of Recording
        By name. Counters, triggers and flags have ``is_signal=False``.

    Examples
    --------
    >>> import tempfile
    >>> import numpy as np
    >>> import linehunt as lh
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     np.savez(f"{folder}/run.npz", left=np.zeros(1000), right=np.ones(1000), fs=500)
    ...     lh.read_channels(f"{folder}/run.npz")
    {'left': Recording('left', 2 s at 500 Hz), 'right': Recording('right', 2 s at 500 Hz)}
    """
    path = as_path(path)
    with opened_channels(path, names, sample_rate, start=start, end=end, decimal=decimal) as found:
        with refusals(path):
            samples = _read_side_by_side(found)
        return {key: _load(path, replace(found[key], samples=samples[key])) for key in found}


def _read_side_by_side(channels: dict[str, StoredRecording]) -> dict[str, np.ndarray]:
    """All the samples, a block of each channel in turn, since files store them interleaved."""
    lengths = [len(channel.samples) for channel in channels.values()]
    check_size(size=np.dtype(float).itemsize * sum(lengths))
    samples = {
        key: np.empty(len(channel.samples), channel.samples.dtype)
        for key, channel in channels.items()
    }
    for first in range(0, max(lengths), AT_ONCE):
        block = slice(first, first + AT_ONCE)
        for key, channel in channels.items():
            samples[key][block] = channel.samples[block]
    return samples


def each_channel(
    path: str | PathLike[str],
    names: Names = None,
    sample_rate: float | None = None,
    *,
    start: Any = None,
    end: Any = None,
    decimal: str | None = None,
) -> Iterator[tuple[str, Recording]]:
    """Read the channels of a file one at a time, so that only one is in memory.

    Parameters
    ----------
    path : str or path
        A file of any format that `read` takes.
    names : sequence of str or int, optional
        The channels, by name or by position from 0. Default: all.
    sample_rate : float, optional
        In hertz. Needed if the file does not give it, or gives two that conflict.
    start, end : float, LIGOTimeGPS or datetime, optional
        Read only this span. A number is in seconds on the file's clock.
    decimal : {".", ","}, optional
        The decimal mark of a text file that leaves it in doubt.

    Yields
    ------
    name : str
    recording : Recording

    Examples
    --------
    >>> import tempfile
    >>> import numpy as np
    >>> from linehunt.files import each_channel
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     np.savez(f"{folder}/run.npz", left=np.zeros(1000), right=np.ones(1000), fs=500)
    ...     for name, recording in each_channel(f"{folder}/run.npz"):
    ...         print(name, recording.samples.mean())
    left 0.0
    right 1.0
    """
    with ExitStack() as stack:
        for key, stored in _open(stack, path, _as_list(names), sample_rate, start, end, decimal):
            yield key, _load(as_path(path), stored)


@contextmanager
def opened(
    path: str | PathLike[str], channel: Channel = None, *arguments: Any, **options: Any
) -> Iterator[StoredRecording]:
    """Like `read`, but the samples stay on disk where the format allows it."""
    with ExitStack() as stack:
        channels = dict(_open(stack, path, [channel], *arguments, **options))
        yield next(iter(channels.values()))


@contextmanager
def opened_channels(
    path: str | PathLike[str], names: Names = None, *arguments: Any, **options: Any
) -> Iterator[dict[str, StoredRecording]]:
    """Like `read_channels`, but the samples stay on disk where the format allows it."""
    with ExitStack() as stack:
        yield dict(_open(stack, path, _as_list(names), *arguments, **options))


def _as_list(names: Names) -> list[Channel] | None:
    if names is None:
        return None
    if isinstance(names, str) or not isinstance(names, Iterable):
        return [names]
    channels: list[Channel] = list(names)
    if not channels:
        raise LinehuntError("the list of channels is empty; leave it out to read them all")
    return channels


def _open(
    stack: ExitStack,
    path: str | PathLike[str],
    channels: list[Channel] | None,
    sample_rate: float | None = None,
    start: Any = None,
    end: Any = None,
    decimal: str | None = None,
) -> Channels:
    """The channels that are asked for. The file stays open for as long as `stack` does."""
    if decimal not in (None, ".", ","):
        raise LinehuntError(ParameterName("decimal"), f' must be "." or ",", not {decimal!r}')
    request = Request(
        path=as_path(path),
        channels=channels,
        sample_rate=checked_rate(sample_rate),
        start=None if start is None else moment_of("start", start),
        end=None if end is None else moment_of("end", end),
        decimal=decimal,
    )
    with refusals(request.path):
        reader = _reader_for(request.path)
        for key, whole in reader(request, stack):
            yield key, _cut_span(whole, request)


def _reader_for(path: Path) -> Reader:
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    if is_sft(path):
        raise LinehuntError(
            "SFTs are spectra, and hold no samples; hunt in them with lh.survey or linehunt survey"
        )
    for signature, reader in SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return reader
    # HDF5 may follow a block of anything, as in MATLAB 7.3, so its own library must look.
    if is_hdf5(path):
        return hdf5.read
    return table.read


def _cut_span(whole: StoredRecording, request: Request) -> StoredRecording:
    span = request.span(whole.time_scale)
    first = 0 if span.start is None else whole.index(span.start)
    last = len(whole.samples) if span.end is None else whole.index(span.end)
    if last <= first:
        raise span.misses(whole.start, whole.start + whole.duration)
    check_size(last - first)
    samples: Any = whole.samples
    start = whole.start + first / whole.sample_rate
    return replace(whole, samples=samples.part(first, last), start=start)


def _load(path: Path, stored: StoredRecording) -> Recording:
    with refusals(path):
        facts = stored.facts()
        facts["samples"] = stored.samples[:]
        return FileRecording(**facts, source=path.resolve())

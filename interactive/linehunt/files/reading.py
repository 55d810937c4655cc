"""`read` and its kin: tell the format from the first bytes, and cut out the span asked for."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import LinehuntError, number
from ..recording import Recording, StoredRecording
from . import arrays, biosignals, frames, hdf5, sound, table
from .output import as_path
from .source import AT_ONCE, Channel, Channels, FileRecording, Request, check_size, refusals

Reader = Callable[[Request, ExitStack], Channels]
Names = Iterable[str | int] | str | int | None

SIGNATURES: dict[bytes, Reader] = {
    rb"RIFF|RIFX|RF64|riff\x2e\x91|fLaC|FORM....AIF|caff\0|OggS\0": sound.read,
    rb"\x93NUMPY": arrays.read_npy,
    rb"PK\x03\x04": arrays.read_npz,
    rb".{124}(\0\x01IM|\x01\0MI)": arrays.read_mat,
    rb"[\0\x0a\x14\x1e]\0\0\0.{8}\0{4}[\x02-\x40]\0\0\0[A-Za-z]": arrays.read_mat,  # version 4
    rb"IGWD\0": frames.read,
    rb"(0 {7}|\xffBIOSEMI)[^\n]{160}(\d\d\D\d\d\D\d\d){2}": biosignals.read_edf,
    rb"\0\0\0\x64\0\0\0\x1f": biosignals.read_fif,
}


def read(
    path: str | PathLike[str],
    channel: Channel = None,
    sample_rate: float | None = None,
    *,
    start: float | None = None,
    end: float | None = None,
    decimal: str | None = None,
) -> Recording:
    """Read one channel of an HDF5, GWF, sound, NumPy, MATLAB, EDF, FIF or text file.

    Parameters
    ----------
    path : path
        The file. Its content tells the format, not its name.
    channel : str or int, optional
        A name, or else a position from 0. Needed if the file holds several.
    sample_rate : float, optional
        In hertz. Needed if the file does not give it.
    start, end : float, optional
        Read only this span, in seconds on the file's clock (GPS for detector data).
    decimal : "." or ",", optional
        The decimal mark of a text file that leaves it in doubt.
    """
    with opened(path, channel, sample_rate, start=start, end=end, decimal=decimal) as stored:
        return _loaded(path, stored)


def read_channels(
    path: str | PathLike[str],
    names: Names = None,
    sample_rate: float | None = None,
    *,
    start: float | None = None,
    end: float | None = None,
    decimal: str | None = None,
) -> dict[str, Recording]:
    """Read every channel of a file, or those in `names`, in one pass. The rest is as for `read`."""
    with opened_channels(path, names, sample_rate, start=start, end=end, decimal=decimal) as found:
        with refusals(as_path(path)):
            sizes = [len(each.samples) for each in found.values()]
            check_size(size=8 * sum(sizes))
            held = {key: np.empty(len(x.samples), x.samples.dtype) for key, x in found.items()}
            for span in (slice(at, at + AT_ONCE) for at in range(0, max(sizes), AT_ONCE)):
                for key, each in found.items():
                    held[key][span] = each.samples[span]
        return {key: _loaded(path, replace(x, samples=held[key])) for key, x in found.items()}


def each_channel(
    path: str | PathLike[str],
    names: Names = None,
    sample_rate: float | None = None,
    *,
    start: float | None = None,
    end: float | None = None,
    decimal: str | None = None,
) -> Iterator[tuple[str, Recording]]:
    """The items of `read_channels`, each read when its turn comes."""
    with ExitStack() as stack:
        for key, stored in _channels(stack, path, _listed(names), sample_rate, start, end, decimal):
            yield key, _loaded(path, stored)


@contextmanager
def opened(
    path: str | PathLike[str], channel: Channel = None, *arguments: Any, **options: Any
) -> Iterator[StoredRecording]:
    """Like `read`, but the samples stay on disk where the format allows it."""
    with ExitStack() as stack:
        ((_, recording),) = _channels(stack, path, [channel], *arguments, **options)
        yield recording


@contextmanager
def opened_channels(
    path: str | PathLike[str], names: Names = None, *arguments: Any, **options: Any
) -> Iterator[dict[str, StoredRecording]]:
    """Like `read_channels`, but the samples stay on disk where the format allows it."""
    with ExitStack() as stack:
        yield dict(_channels(stack, path, _listed(names), *arguments, **options))


def _listed(names: Names) -> list[Channel] | None:
    if names is None:
        return None
    listed: list[Channel]
    listed = [names] if isinstance(names, str) or not isinstance(names, Iterable) else [*names]
    if not listed:
        raise LinehuntError("the list of channels is empty; leave it out to read them all")
    return listed


def _channels(
    stack: ExitStack,
    path: str | PathLike[str],
    channels: list[Channel] | None,
    sample_rate: float | None = None,
    start: float | None = None,
    end: float | None = None,
    decimal: str | None = None,
) -> Channels:
    if decimal not in (None, ".", ","):
        raise LinehuntError(f'decimal must be "." or ",", not {decimal!r}')
    request = Request(
        as_path(path),
        channels,
        None if sample_rate is None else number("sample_rate", sample_rate, above=0, unit="Hz"),
        None if start is None else number("start", start, unit="s"),
        None if end is None else number("end", end, unit="s"),
        decimal,
    )
    with refusals(request.path):
        for key, whole in _reader(request.path)(request, stack):
            yield key, _span(whole, request)


def _reader(path: Path) -> Reader:
    with path.open("rb") as file:
        head = file.read(256)
    for signature, reader in SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return reader
    return hdf5.read if hdf5.is_hdf5(path) else table.read


def _span(whole: StoredRecording, request: Request) -> StoredRecording:
    first = 0 if request.start is None else whole.index(request.start)
    last = len(whole.samples) if request.end is None else whole.index(request.end)
    if last <= first:
        raise request.empty_span(whole.start, whole.start + whole.duration)
    check_size(last - first)
    samples: Any = whole.samples
    start = whole.start + first / whole.sample_rate
    return replace(whole, samples=samples.part(first, last), start=start)


def _loaded(path: str | PathLike[str], stored: StoredRecording) -> Recording:
    with refusals(source := as_path(path)):
        facts: dict[str, Any] = stored.facts() | {"samples": stored.samples[:]}
        return FileRecording(**facts, source=source.resolve())

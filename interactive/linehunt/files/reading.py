"""`read`: tell the format from the file's first bytes, and cut out the span asked for."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import fields, replace
from os import PathLike
from pathlib import Path
from typing import Any

from ..core.record.recording import Recording, StoredRecording
from ..errors import LinehuntError, number
from . import arrays, frames, hdf5, table, wav
from .output import as_path
from .source import Channel, FileRecording, Request, check_size, refusals

Reader = Callable[[Request, ExitStack], StoredRecording]

SIGNATURES: dict[bytes, Reader] = {
    b"RIFF": wav.read,
    b"RIFX": wav.read,
    b"RF64": wav.read,
    b"\x93NUMPY": arrays.read_npy,
    b"PK\x03\x04": arrays.read_npz,
    b"IGWD\x00": frames.read,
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
    """Read one channel of an HDF5, GWF, WAV, NumPy or text file.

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
        facts = {field.name: getattr(stored, field.name) for field in fields(stored)}
        with refusals(Path(path)):
            facts["samples"] = stored.samples[:]
            return FileRecording(**facts, source=as_path(path).resolve())


@contextmanager
def opened(
    path: str | PathLike[str],
    channel: Channel = None,
    sample_rate: float | None = None,
    *,
    start: float | None = None,
    end: float | None = None,
    decimal: str | None = None,
) -> Iterator[StoredRecording]:
    """Like `read`, but the samples stay on disk where the format allows it."""
    if decimal not in (None, ".", ","):
        raise LinehuntError(f'decimal must be "." or ",", not {decimal!r}')
    request = Request(
        as_path(path),
        channel,
        None if sample_rate is None else number("sample_rate", sample_rate, above=0),
        None if start is None else number("start", start),
        None if end is None else number("end", end),
        decimal,
    )
    with ExitStack() as stack:
        with refusals(request.path):
            recording = _span(_reader(request.path)(request, stack), request)
        yield recording


def _reader(path: Path) -> Reader:
    with path.open("rb") as file:
        head = file.read(8)
    for signature, reader in SIGNATURES.items():
        if head.startswith(signature):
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

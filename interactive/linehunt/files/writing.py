"""`write`: samples to HDF5, WAV, .npy or CSV."""

from collections.abc import Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy

from ..api.result import Result
from ..core.record.recording import Recording, StoredRecording
from ..errors import LinehuntError
from ..inputs import as_recording
from ..progress import Progress, reporting
from . import hdf5, table, wav
from .output import as_path, whole
from .settings import as_json, used_by

AT_ONCE = 2**16  # samples; bounds the memory that formatting them takes
FORMATS = {
    ".hdf5": "hdf5",
    ".h5": "hdf5",
    ".hdf": "hdf5",
    ".wav": "wav",
    ".npy": "npy",
    ".csv": "csv",
}


def write(
    path: str | PathLike[str],
    data: Any,
    *,
    overwrite: bool = False,
    progress: bool | Progress | None = None,
) -> None:
    """Write samples in the format that the name ends in: .hdf5, .wav, .npy or .csv.

    Parameters
    ----------
    path : path
        The file appears whole or not at all. It is never the one that `data` was read from.
    data : Recording, GWpy TimeSeries or Result
        Of a result, the cleaned samples are written, and HDF5 records the settings too.
    overwrite : bool
        Replace a file that exists.
    progress : bool or function, optional
        As for `clean`.
    """
    write_noted(as_path(path), data, {}, overwrite, progress)


def write_noted(
    path: Path,
    data: Any,
    notes: Mapping[str, str],
    overwrite: bool,
    progress: bool | Progress | None,
) -> None:
    """`write`, with `notes` for HDF5 to record beside the settings."""
    kind = format_of(path)
    result = data if isinstance(data, Result) else None
    if not (result or isinstance(data, Recording) or hasattr(data, "t0")):
        raise LinehuntError(
            f"cannot write a {type(data).__name__}; pass a result, "
            "or lh.Recording(samples, sample_rate)"
        )
    like = result.recording if result else as_recording(data)
    with (
        whole(path, overwrite, [like, result and result.witness]) as draft,
        reporting(progress) as report,
    ):
        chunks = _chunks(result, like, report)
        if kind == "hdf5":
            settings = {"settings": as_json(used_by(result))} if result else {}
            hdf5.write(draft, like, chunks, {**notes, **settings})
        elif kind == "wav":
            wav.write(draft, like.sample_rate, np.concatenate(list(chunks)))
        elif kind == "npy":
            _write_npy(draft, like, chunks)
        else:
            table.write(draft, like, chunks)


def _chunks(result: Result | None, like: Recording, report: Progress) -> Iterator[np.ndarray]:
    """The samples to write. Those of a recording on disk are cleaned as they go."""
    chunks: Iterable[np.ndarray]
    if result and isinstance(like, StoredRecording):
        chunks = result.chunks()
    else:
        chunks = [result.cleaned.samples if result else like.samples]
    done = 0
    for chunk in chunks:
        for at in range(0, len(chunk), AT_ONCE):
            yield (piece := chunk[at : at + AT_ONCE])
            done += len(piece)
            report(done / len(like.samples))


def format_of(path: Path) -> str:
    """The format that a name asks for."""
    if path.suffix.lower() not in FORMATS:
        raise LinehuntError(f"cannot write {path}: end the name in one of {', '.join(FORMATS)}")
    return FORMATS[path.suffix.lower()]


def _write_npy(path: Path, like: Recording, chunks: Iterable[np.ndarray]) -> None:
    dtype, shape = like.samples.dtype, (len(like.samples),)
    with path.open("wb") as file:
        npy.write_array_header_1_0(
            file, {"descr": dtype.str, "fortran_order": False, "shape": shape}
        )
        for chunk in chunks:
            file.write(np.ascontiguousarray(chunk, dtype).data)

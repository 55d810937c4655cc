"""NumPy's .npy and .npz, never unpickled."""

import math
import zipfile
from contextlib import ExitStack
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from ..core.record.recording import StoredRecording
from ..errors import LinehuntError
from .clock import on_grid, seconds_per_unit
from .source import Request, check_size, choose, columns, rate_of, stored

RATE_NAMES = ("sample_rate", "sampling_rate", "samplerate", "rate", "fs", "sr")
TIME_NAMES = ("time", "times", "t")


class _Member:
    """An array in an archive, unpacked when indexed, and only as far as needed."""

    def __init__(self, file: IO[bytes]) -> None:
        old = npy.read_magic(file) == (1, 0)
        header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
        self.shape, self.fortran, self.dtype = header(file)
        self.file, self.offset = file, file.tell()

    def _take(self, first: int, count: int) -> np.ndarray:
        check_size(first + count, (first + count) * self.dtype.itemsize)
        self.file.seek(self.offset + first * self.dtype.itemsize)
        return np.frombuffer(self.file.read(count * self.dtype.itemsize), self.dtype, count)

    def __getitem__(self, index: Any) -> np.ndarray:
        if isinstance(index, slice):
            return self._take(index.start, index.stop - index.start)
        flat = self._take(0, math.prod(self.shape))
        return flat.reshape(self.shape, order="F" if self.fortran else "C")[index]


def read_npy(request: Request, stack: ExitStack) -> StoredRecording:
    header = _Member(stack.enter_context(request.path.open("rb")))
    if header.dtype.hasobject:
        raise LinehuntError("the file holds pickled objects, which are never loaded; save numbers")
    if (
        header.offset + math.prod(header.shape) * header.dtype.itemsize
        > request.path.stat().st_size
    ):
        check_size(math.prod(header.shape))
        raise LinehuntError(f"the file is cut short: it claims an array of shape {header.shape}")
    if len(header.shape) not in (1, 2):
        raise LinehuntError(f"the array has shape {header.shape}; save one or two dimensions")
    return _recording(request, {"": np.load(request.path, mmap_mode="r", allow_pickle=False)})


def read_npz(request: Request, stack: ExitStack) -> StoredRecording:
    archive = stack.enter_context(zipfile.ZipFile(request.path))
    members = {
        name.removesuffix(".npy"): _Member(stack.enter_context(archive.open(name)))
        for name in archive.namelist()
        if name.endswith(".npy")
    }
    if not members:
        raise LinehuntError("this is a zip archive or a workbook; unpack it, or save it as CSV")
    numeric = {name: item for name, item in members.items() if item.dtype.kind in "fiucV"}
    numeric = {name: item for name, item in numeric.items() if not item.dtype.hasobject}
    if not numeric:
        raise LinehuntError("the file holds no numbers, and pickled objects are never loaded")
    return _recording(request, numeric)


def _recording(request: Request, arrays: dict[str, Any]) -> StoredRecording:
    facts, found = {}, {}
    for name, array in arrays.items():
        if name and math.prod(array.shape) == 1:
            facts[name.lower()] = float(array[()].item())
        else:
            found.update(columns(name, array))
    clock = next((name for name in found if name.lower() in TIME_NAMES), None)
    times = found.pop(clock)() if clock else None
    name = list(found)[choose(list(found), request.channel)]
    samples = found[name]()
    step = rate_of(facts["dt"]) if "dt" in facts else None
    rate = next((facts[key] for key in RATE_NAMES if key in facts), step)
    if times is None or len(times) != len(samples):
        start = facts.get("start", facts.get("t0", 0.0))
        return stored(samples, request.rate(rate), start=start, name=name)
    check_size(len(samples))
    rate = request.sample_rate if rate is None else request.rate(rate)
    stamps = np.asarray(times, float)
    even, rate, start = on_grid(stamps, samples[:], seconds_per_unit(stamps, rate), rate)
    return stored(even, rate, start=start, name=name)

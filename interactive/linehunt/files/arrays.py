"""NumPy's .npy and .npz, which are never unpickled. `named` picks out their channels."""

import math
import zipfile
from collections.abc import Callable
from contextlib import ExitStack
from functools import lru_cache
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from ..errors import LinehuntError
from .named import read_arrays
from .source import Channels, Request, check_size


class _Member:
    """An array in an archive, unpacked when indexed, and only as far as needed.

    `unpack` gives the whole array, for an index that is not a run of the stored values.
    """

    def __init__(self, file: IO[bytes], unpack: Callable[["_Member"], np.ndarray]) -> None:
        if npy.read_magic(file) == (1, 0):
            header = npy.read_array_header_1_0(file)
        else:
            header = npy.read_array_header_2_0(file)
        self.shape, self.is_fortran, self.dtype = header
        self.file = file
        self.offset = file.tell()
        self.unpack = unpack

    def _take(self, first: int, count: int) -> np.ndarray:
        check_size(first + count, (first + count) * self.dtype.itemsize)
        self.file.seek(self.offset + first * self.dtype.itemsize)
        return np.frombuffer(self.file.read(count * self.dtype.itemsize), self.dtype, count)

    def whole(self) -> np.ndarray:
        flat = self._take(0, math.prod(self.shape))
        return flat.reshape(self.shape, order="F" if self.is_fortran else "C")

    def __getitem__(self, index: Any) -> np.ndarray:
        if isinstance(index, slice) and not self.dtype.names:
            return self._take(index.start, index.stop - index.start)
        return self.unpack(self)[index].copy()


def read_npy(request: Request, stack: ExitStack) -> Channels:
    """One array, which is mapped into memory."""
    header = _Member(stack.enter_context(request.path.open("rb")), _Member.whole)
    size = math.prod(header.shape)
    if header.dtype.hasobject:
        raise LinehuntError("the file holds pickled objects, which are never loaded; save numbers")
    if header.offset + size * header.dtype.itemsize > request.path.stat().st_size:
        check_size(size)
        raise LinehuntError(f"the file is cut short: it claims an array of shape {header.shape}")
    if len(header.shape) not in (1, 2):
        raise LinehuntError(f"the array has shape {header.shape}; save one or two dimensions")
    return read_arrays(request, {"": np.load(request.path, mmap_mode="r", allow_pickle=False)})


def read_npz(request: Request, stack: ExitStack) -> Channels:
    """A zip archive of arrays."""
    archive = stack.enter_context(zipfile.ZipFile(request.path))
    unpack = lru_cache(1)(_Member.whole)  # once for all the channels in a member
    members = {
        name.removesuffix(".npy"): _Member(stack.enter_context(archive.open(name)), unpack)
        for name in archive.namelist()
        if name.endswith(".npy")
    }
    if not members:
        raise LinehuntError("this is a zip archive or a workbook; unpack it, or save it as CSV")
    usable = {
        name: member
        for name, member in members.items()
        if not member.dtype.hasobject and member.dtype != bool
    }
    if not any(member.dtype.kind in "fiucV" for member in usable.values()):
        raise LinehuntError("the file holds no numbers, and pickled objects are never loaded")
    return read_arrays(request, usable)

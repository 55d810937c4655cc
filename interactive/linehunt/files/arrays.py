"""NumPy's .npy and .npz, never unpickled, and MATLAB's .mat before version 7.3."""

import math
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import lru_cache
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from ..errors import LinehuntError
from .named import Clocks, Columns, columns, folder, leaf
from .source import Channels, Request, check_size, stored


class _Member:
    """An array in an archive, unpacked when indexed, and only as far as needed."""

    def __init__(self, file: IO[bytes], unpack: Callable[["_Member"], np.ndarray]) -> None:
        old = npy.read_magic(file) == (1, 0)
        header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
        self.shape, self.fortran, self.dtype = header(file)
        self.file, self.offset, self.unpack = file, file.tell(), unpack

    def _take(self, first: int, count: int) -> np.ndarray:
        check_size(first + count, (first + count) * self.dtype.itemsize)
        self.file.seek(self.offset + first * self.dtype.itemsize)
        return np.frombuffer(self.file.read(count * self.dtype.itemsize), self.dtype, count)

    def whole(self) -> np.ndarray:
        flat = self._take(0, math.prod(self.shape))
        return flat.reshape(self.shape, order="F" if self.fortran else "C")

    def __getitem__(self, index: Any) -> np.ndarray:
        if isinstance(index, slice) and not self.dtype.names:
            return self._take(index.start, index.stop - index.start)
        return self.unpack(self)[index].copy()


def read_npy(request: Request, stack: ExitStack) -> Channels:
    header = _Member(stack.enter_context(request.path.open("rb")), _Member.whole)
    size = math.prod(header.shape)
    if header.dtype.hasobject:
        raise LinehuntError("the file holds pickled objects, which are never loaded; save numbers")
    if header.offset + size * header.dtype.itemsize > request.path.stat().st_size:
        check_size(size)
        raise LinehuntError(f"the file is cut short: it claims an array of shape {header.shape}")
    if len(header.shape) not in (1, 2):
        raise LinehuntError(f"the array has shape {header.shape}; save one or two dimensions")
    return _channels(request, {"": np.load(request.path, mmap_mode="r", allow_pickle=False)})


def read_npz(request: Request, stack: ExitStack) -> Channels:
    archive = stack.enter_context(zipfile.ZipFile(request.path))
    unpack = lru_cache(1)(_Member.whole)  # once for all the channels in a member
    members = {
        name.removesuffix(".npy"): _Member(stack.enter_context(archive.open(name)), unpack)
        for name in archive.namelist()
        if name.endswith(".npy")
    }
    if not members:
        raise LinehuntError("this is a zip archive or a workbook; unpack it, or save it as CSV")
    plain = {name: x for name, x in members.items() if not (x.dtype.hasobject or x.dtype == bool)}
    if not any(item.dtype.kind in "fiucV" for item in plain.values()):
        raise LinehuntError("the file holds no numbers, and pickled objects are never loaded")
    return _channels(request, plain)


def read_mat(request: Request, stack: ExitStack) -> Channels:
    from scipy.io import loadmat, whosmat

    file = stack.enter_context(request.path.open("rb"))
    check_size(sum(math.prod(shape) for _, shape, _ in whosmat(file)))
    return _channels(request, dict(_numbers("", loadmat(file, simplify_cells=True))))


def _numbers(path: str, item: Any) -> Iterator[tuple[str, np.ndarray]]:
    """The arrays of numbers in MATLAB's variables, and in its structures and cells."""
    if isinstance(item, dict):
        for name, field in item.items():
            if not name.startswith("__"):
                yield from _numbers(f"{path}/{name}" if path else name, field)
    elif isinstance(item, list) or (isinstance(item, np.ndarray) and item.dtype == object):
        for at, cell in enumerate(item):
            yield from _numbers(f"{path}/{at}", cell)
    elif isinstance(item, np.ndarray | int | float):
        array = np.asarray(item)
        if array.dtype.kind in "fiuc" and array.size:
            yield path, array


def _channels(request: Request, arrays: dict[str, Any]) -> Channels:
    numbers: dict[str, float] = {}
    found: Columns = {}
    for path, array in arrays.items():
        if not path or math.prod(array.shape) != 1:
            found.update(columns(path, array))
        elif array.dtype.kind in "fiu":
            numbers[path] = float(array[()].item())
    clocks = Clocks(request, found, {})
    names = [name for name in found if name not in clocks.times or name in request.named]
    for key, name in request.chosen(zip(names, names, strict=True)).items():
        samples = found[name]()
        near = sorted((path for path in numbers if name.startswith(folder(path))), key=folder)
        facts = {leaf(path).lower(): numbers[path] for path in near}
        yield key, stored(samples, clocks.of(name, len(samples), facts), name=name)

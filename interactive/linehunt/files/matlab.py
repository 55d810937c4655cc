"""MATLAB's .mat. SciPy reads it up to version 7, and version 7.3 is HDF5 with marks of its own.

Text, function handles and objects such as a `datetime` or a `table` are passed over.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from typing import IO, Any

import numpy as np

from ..errors import LinehuntError
from .named import read_arrays
from .source import Channels, Request, check_size

NUMERIC_CLASSES = (b"double", b"single", b"int", b"uint", b"logical")
HIDDEN_GROUPS = ("#refs#/", "#subsystem#/")  # the contents of cells, and the parts of objects
NO_NUMBERS = (
    "the file holds no arrays of numbers. MATLAB's tables, timetables and other objects can be "
    "read by MATLAB only; save the samples there as plain arrays"
)


def read(request: Request, stack: ExitStack) -> Channels:
    """A file of version 4 to 7, which is loaded whole."""
    from scipy.io import loadmat

    arrays: dict[str, np.ndarray] = {}
    for part in _parts_without_objects(stack.enter_context(request.path.open("rb"))):
        arrays.update(_arrays_in("", loadmat(part, simplify_cells=True)))
    if all(array.size == 1 for array in arrays.values()):
        raise LinehuntError(NO_NUMBERS)
    return read_arrays(request, arrays)


def _parts_without_objects(file: IO[bytes]) -> list[IO[bytes]]:
    """The file, or else each of its variables that SciPy can measure, as a file of its own."""
    from scipy.io.matlab import varmats_from_mat

    sizes = {file: _count_values(file)}
    if sizes[file] is None:
        sizes = {part: _count_values(part) for _, part in varmats_from_mat(file)}
    measured = {part: size for part, size in sizes.items() if size is not None}
    check_size(sum(measured.values()))
    return list(measured)


def _count_values(file: IO[bytes]) -> int | None:
    """The values that a file claims to hold, or None if it has an object, which has no shape."""
    from scipy.io import whosmat

    try:
        return sum(math.prod(shape) for _, shape, _ in whosmat(file))
    except TypeError:
        return None


def _arrays_in(path: str, item: Any) -> Iterator[tuple[str, np.ndarray]]:
    """The arrays of numbers in MATLAB's variables, and in its structures and cells."""
    from scipy.io.matlab import MatlabFunction, MatlabObject, MatlabOpaque

    if isinstance(item, MatlabFunction | MatlabObject | MatlabOpaque):
        return
    if isinstance(item, dict):
        for name, field in item.items():
            if not name.startswith("__"):
                yield from _arrays_in(f"{path}/{name}" if path else name, field)
    elif isinstance(item, list) or (isinstance(item, np.ndarray) and item.dtype == object):
        cells = item if isinstance(item, list) else np.atleast_1d(item)
        for position, cell in enumerate(cells):
            yield from _arrays_in(f"{path}/{position}", cell)
    elif isinstance(item, np.ndarray | int | float):
        array = np.asarray(item)
        if array.dtype.kind in "fiuc" and array.size:
            yield path, array


def holds_numbers(dataset: Any) -> bool:
    """False for an HDF5 dataset that MATLAB marks as text, as an object, or as empty."""
    kind = dataset.attrs.get("MATLAB_class")
    if kind is None:
        return True
    kind = kind.encode() if isinstance(kind, str) else bytes(kind)
    return kind.startswith(NUMERIC_CLASSES) and not dataset.attrs.get("MATLAB_empty")


def without_parts_of_objects(file: Any, datasets: Mapping[str, Any]) -> dict[str, Any]:
    """The `datasets` of an HDF5 file, less the hidden ones that no cell of the user's refers to."""
    import h5py

    hidden = {path for path in datasets if path.startswith(HIDDEN_GROUPS)}
    if not hidden:
        return dict(datasets)
    in_use = set(datasets) - hidden
    unvisited = list(in_use)
    while unvisited:
        dataset = datasets[unvisited.pop()]
        if h5py.check_dtype(ref=dataset.dtype) is None:
            continue
        check_size(dataset.size)
        for reference in filter(None, dataset[()].ravel()):
            target = file[reference].name.lstrip("/")
            within = {path for path in hidden - in_use if f"{path}/".startswith(f"{target}/")}
            in_use |= within
            unvisited += within
    return {path: dataset for path, dataset in datasets.items() if path in in_use}

"""Files that are a set of named arrays: HDF5, NumPy's and MATLAB's.

Their readers cut each array into `Strand`s of one dimension. `ArraySet` then tells the channels
from the times, and gives each channel the times and the numbers that stand nearest to it.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import LinehuntError
from ..inputs.clock import Timing
from ..inputs.columns import Column, find_time_columns
from ..inputs.labels import TIME
from ..inputs.packing import Packing
from ..inputs.statements import Number, stated_rates, stated_start
from ..recording import float_type
from .source import Channels, Request, Samples, check_size, stored

MOST_CHANNELS = 2**14  # in one array; a wider one is a picture or a map
HEADER_GROUPS = ("meta/", "metadata/", "header/", "info/")  # may state the rate of a whole file


@dataclass(frozen=True, eq=False)
class Strand:
    """One dimension of an array or a dataset, along its longer axis. It is read when sliced.

    It is at `position` along the other axis, or is a `field` of the array's records, or is all.
    """

    array: Any
    position: int | None = None
    field: str | None = None
    packing: Packing | None = None

    @property
    def shape(self) -> tuple[int]:
        return (max(self.array.shape),)

    @property
    def dtype(self) -> np.dtype:
        dtype = self.array.dtype if self.field is None else self.array.dtype[self.field]
        return float_type(dtype) if self.packing else dtype

    def __getitem__(self, span: slice) -> np.ndarray:
        check_size(span.stop - span.start, (span.stop - span.start) * self.dtype.itemsize)
        if self.position is None:
            part = self.array[span]
        elif self.array.shape[0] >= self.array.shape[1]:
            part = self.array[span, self.position]
        else:
            part = self.array[self.position, span]
        if self.field is not None:
            part = part[self.field]
        if self.packing:
            return self.packing.unpack(part)
        # A mapped file may change or vanish while its samples are in use.
        return np.array(part) if isinstance(part, np.memmap) else part

    def samples(self) -> Samples:
        """The strand as a channel's samples, or a refusal if it cannot be one."""
        shape = self.array.shape
        if len(shape) == 2 and min(shape) > MOST_CHANNELS:
            raise LinehuntError(f"an array of shape {shape} has too many channels; save fewer")
        return Samples(lambda first, last: self[first:last], max(shape), self.dtype)


def strands_of(path: str, array: Any, packing: Packing | None = None) -> dict[str, Strand]:
    """The strands of the array at `path` in a file, by their own paths."""
    shape = array.shape
    prefix = f"{path}/" if path else ""
    if len(shape) == 1 and array.dtype.names:
        return {prefix + field: Strand(array, field=field) for field in array.dtype.names}
    if len(shape) == 1:
        return {path: Strand(array, packing=packing)}
    if len(shape) != 2:
        return {}
    if min(shape) == 1 or min(shape) > MOST_CHANNELS:
        return {path: Strand(array, position=0, packing=packing)}
    return {f"{prefix}{at}": Strand(array, at, packing=packing) for at in range(min(shape))}


def leaf(path: str) -> str:
    """The last name in a path."""
    return path.rpartition("/")[2]


def folder(path: str) -> str:
    """The group that holds `path`, as a prefix of it."""
    return path.removesuffix(leaf(path))


def folders_around(path: str) -> list[str]:
    """The groups that hold `path`, from the nearest out to the root, which is ""."""
    folders = [folder(path)]
    while folders[-1]:
        folders.append(folder(folders[-1].removesuffix("/")))
    return folders


class ArraySet:
    """A file's strands by path. `units` holds the unit that the file gives for any of them."""

    def __init__(self, strands: Mapping[str, Strand], units: Mapping[str, str]) -> None:
        self.strands = strands
        self.time_columns: dict[str, Column] = {}
        if len(strands) > 1:  # a lone array is data, whatever its name
            path_of = {
                Column.labelled(leaf(path), strand, units.get(path, "")): path
                for path, strand in strands.items()
            }
            # Arrays come in no order of their own, so those named as times go first.
            ordered = sorted(path_of, key=lambda column: not TIME.fullmatch(column.name))
            self.time_columns = {path_of[each]: each for each in find_time_columns(ordered)}
        self._timings: dict[object, Timing] = {}

    def channels(self, request: Request, passed_over: Collection[str] = ()) -> dict[str, str]:
        """The paths of the channels that are asked for.

        Times, and any strands that the reader wants `passed_over`, count only if they are named.
        """
        paths = []
        for path, strand in self.strands.items():
            is_channel = path not in self.time_columns and path not in passed_over
            if strand.dtype.kind not in "mMOSU" and (is_channel or path in request.named):
                paths.append(path)
        return request.choose((path, path) for path in paths)

    def timing(
        self, path: str, own: list[Number], numbers_in: Callable[[str], list[Number]]
    ) -> Timing:
        """What tells a channel's time, given its `own` numbers and those in any group."""
        levels = [own, *map(numbers_in, folders_around(path))]
        rates = stated_rates(*levels, *map(numbers_in, HEADER_GROUPS))
        beside = self._times_beside(path)
        start = 0.0 if beside else stated_start(*levels)
        # Channels with the same statements share a timing, whose times are then fitted once.
        return self._timings.setdefault(
            (rates, start, beside), Timing(rates, start, columns=beside)
        )

    def _times_beside(self, path: str) -> tuple[Column, ...]:
        """The times that are as many as a channel's samples, in the nearest group that has any."""
        for group in folders_around(path):
            beside = tuple(
                column
                for other, column in self.time_columns.items()
                if folder(other) == group
                and other != path
                and column.values.shape == self.strands[path].shape
            )
            if beside:
                return beside
        return ()


def read_arrays(request: Request, arrays: Mapping[str, Any]) -> Channels:
    """The channels of a file that has nothing but arrays. One of a single value is a statement."""
    numbers: dict[str, list[Number]] = {}
    strands: dict[str, Strand] = {}
    for path, array in arrays.items():
        is_single_value = path != "" and all(size == 1 for size in array.shape)
        if not is_single_value:
            strands.update(strands_of(path, array))
        elif array.dtype.kind in "fiu":
            number = Number(leaf(path), float(array[()].item()))
            numbers.setdefault(folder(path), []).append(number)
    array_set = ArraySet(strands, units={})
    for key, path in array_set.channels(request).items():
        samples = strands[path].samples()
        timing = array_set.timing(path, [], lambda group: numbers.get(group, []))
        yield key, stored(samples, request.clock(timing), name=path)

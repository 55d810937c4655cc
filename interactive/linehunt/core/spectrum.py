"""The transform of a whole record, in bounded memory. It owns the only large arrays."""

import tempfile
import weakref
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import fft

LARGEST = 2**22  # complex numbers held in memory; a longer spectrum lies in a temporary file
SLAB = 2**18  # numbers worked on at a time


class _OnDisk:
    """An array in a nameless temporary file, mapped only while a part is read or written."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._shape, self._file = shape, tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        # Written out now, so that a full disk is an error and not a crash on some later page.
        for _ in slabs(int(np.prod(shape))):
            self._file.write(bytes(8 * SLAB))
        self._file.flush()

    def __len__(self) -> int:
        return self._shape[0]

    def __getitem__(self, part: Any) -> np.ndarray:
        return np.array(np.memmap(self._file, np.complex64, shape=self._shape)[part])

    def __setitem__(self, part: Any, values: np.ndarray) -> None:
        np.memmap(self._file, np.complex64, shape=self._shape)[part] = values

    def __reduce__(self) -> tuple[Any, ...]:
        return np.array, (self[:],)


Spectrum = np.ndarray | _OnDisk


def zeros(*shape: int) -> Spectrum:
    return np.zeros(shape, np.complex64) if np.prod(shape) <= LARGEST else _OnDisk(shape)


def slabs(size: int, each: int = SLAB) -> Iterator[slice]:
    each = max(each, 1)
    return (slice(first, min(first + each, size)) for first in range(0, size, each))


def transform(read: Callable[[int, int], np.ndarray], length: int) -> Spectrum:
    """The complex amplitude in each bin of a real series, of which `read` gives any part."""
    if length // 2 < LARGEST:
        spectrum = fft.rfft(read(0, length)).astype(np.complex64)
        spectrum *= np.float32(2 / length)
        return spectrum
    # Cooley and Tukey's splitting: transform every `ways`-th sample, and combine the results.
    ways = next(n for n in range(-(-length // (4 * SLAB)), length) if length % (2 * n) == 0)
    size, whole = length // ways, zeros(length // 2 + 1)
    half = size // 2
    parts = zeros(ways, half + 1)
    for rows in slabs(half, 4 * SLAB // ways):  # two real samples to a complex number
        samples = read(2 * rows.start * ways, 2 * rows.stop * ways).reshape(-1, ways)
        parts[:, rows] = np.ascontiguousarray(samples.T, np.float32).view(np.complex64)
    turn, twist = (
        np.exp(-2j * np.pi / length * np.arange(half + 1)),
        np.full(half + 1, 2 / length + 0j),
    )
    for way in range(ways):
        parts[way] = fft.rfft(parts[way, :half].view(np.float32).astype(float)) * twist
        twist *= turn
    for bins in slabs(half + 1, 4 * SLAB // ways):
        block = fft.fft(parts[:, bins].astype(complex), axis=0)
        for way, row in enumerate(block):
            first, last = way * size + bins.start, way * size + bins.stop
            if 2 * way < ways:
                whole[first:last] = row
            else:
                whole[length - last + 1 : length - first + 1] = row[::-1].conj()
    return whole

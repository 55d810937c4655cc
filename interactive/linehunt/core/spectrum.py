"""The Fourier transform of a whole record, in bounded memory.

This is the first step of the method, and it owns the only large arrays. A spectrum that is too
long to hold lies in a temporary file, and is read in slices like any other.
"""

import tempfile
import weakref
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import fft

LARGEST = 2**22  # complex numbers held in memory; a longer spectrum lies in a temporary file
SLAB = 2**18  # numbers worked on at a time

Reader = Callable[[int, int], np.ndarray]  # gives the samples from a first to a last


class _OnDisk:
    """An array in a nameless temporary file, mapped only while a part is read or written."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._shape = shape
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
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
    """A complex array of zeros, on disk if it is large."""
    if np.prod(shape) <= LARGEST:
        return np.zeros(shape, np.complex64)
    return _OnDisk(shape)


def copied(spectrum: Spectrum) -> Spectrum:
    """A copy of a spectrum, made a slab at a time."""
    copy = zeros(len(spectrum))
    for part in slabs(len(spectrum)):
        copy[part] = spectrum[part]
    return copy


def slabs(size: int, each: int = SLAB) -> Iterator[slice]:
    """Consecutive slices of `each` items that cover `size` items."""
    each = max(each, 1)
    return (slice(first, min(first + each, size)) for first in range(0, size, each))


def transform(read: Reader, length: int) -> Spectrum:
    """The one-sided spectrum of a real series, scaled so that a bin holds a tone's amplitude."""
    if length // 2 >= LARGEST:
        return _transform_on_disk(read, length)
    spectrum = fft.rfft(read(0, length)).astype(np.complex64)
    spectrum *= np.float32(2 / length)
    return spectrum


def _transform_on_disk(read: Reader, length: int) -> Spectrum:
    """The same by Cooley and Tukey's splitting, which never holds more than a few slabs."""
    fewest = -(-length // (4 * SLAB))
    ways = next(n for n in range(fewest, length) if length % (2 * n) == 0)
    size = length // ways
    half = size // 2

    # Deal the samples out into `ways` rows. Two real samples are stored as one complex number.
    rows = zeros(ways, half + 1)
    for part in slabs(half, 4 * SLAB // ways):
        samples = read(2 * part.start * ways, 2 * part.stop * ways).reshape(-1, ways)
        rows[:, part] = np.ascontiguousarray(samples.T, np.float32).view(np.complex64)

    # Transform each row, and undo the delay of one sample between a row and the next.
    one_sample = np.exp(-2j * np.pi / length * np.arange(half + 1))
    twiddle = np.full(half + 1, 2 / length + 0j)
    for way in range(ways):
        rows[way] = fft.rfft(rows[way, :half].view(np.float32).astype(float)) * twiddle
        twiddle *= one_sample

    # A short transform across the rows gives the bins. The upper half are mirror images.
    spectrum = zeros(length // 2 + 1)
    for part in slabs(half + 1, 4 * SLAB // ways):
        for way, bins in enumerate(fft.fft(rows[:, part].astype(complex), axis=0)):
            first = way * size + part.start
            last = way * size + part.stop
            if 2 * way < ways:
                spectrum[first:last] = bins
            else:
                spectrum[length - last + 1 : length - first + 1] = bins[::-1].conj()
    return spectrum

"""WAV, FLAC and other sound, through libsndfile. Integers are scaled so that full scale is 1."""

import mmap
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import LinehuntError
from ..inputs.clock import Clock
from .source import AT_ONCE, Channels, Request, Samples, check_size, stored

Frames = Callable[[int, int], np.ndarray]
"""Gives the rows from a first up to an end index, with a column for each channel."""


def read(request: Request, stack: ExitStack) -> Channels:
    import soundfile

    try:
        frames, length, rate = _opened(request.path, stack)
    except soundfile.LibsndfileError as error:
        frames, length, rate = _wide_integers(request.path, error.error_string)
    block = lru_cache(1)(frames)  # once for all the channels

    def fetch(at: int, first: int, last: int) -> np.ndarray:
        starts = range(first, last, AT_ONCE)
        return np.concatenate([block(a, min(a + AT_ONCE, last))[:, at].copy() for a in starts])

    model, clock = frames(0, 0), Clock(request.rate(rate))
    for key, at in request.chosen(("", at) for at in range(model.shape[1])).items():
        yield key, stored(Samples(partial(fetch, at), length, model.dtype), clock)


def _opened(path: Path, stack: ExitStack) -> tuple[Frames, int, float]:
    from soundfile import SoundFile

    file = stack.enter_context(path.open("rb"))
    head, size = file.read(8), path.stat().st_size
    file.seek(0)
    sound = stack.enter_context(SoundFile(file))
    # A recorder that streams or is cut off leaves the sizes at zero, or at 2 or 4 GiB, and
    # libsndfile believes them. It reads to the end of a WAV whose sizes are 8 and 0.
    overrun = size > max(int.from_bytes(head[4:], "little") + 9, 2**31 - 2**16)
    if head.startswith(b"RIFF") and (overrun or not sound.frames):
        begin = file.tell()
        mended: Any = stack.enter_context(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))
        mended[4:8], mended[begin - 4 : begin] = (8).to_bytes(4, "little"), bytes(4)
        sound = stack.enter_context(SoundFile(mended, "r"))
    dtype = "float64" if sound.subtype in ("PCM_32", "DOUBLE") else "float32"

    def frames(first: int, last: int) -> np.ndarray:
        sound.seek(first)
        rows = sound.read(last - first, dtype, always_2d=True)
        if len(rows) < last - first:
            raise LinehuntError(f"the file is cut short after {first + len(rows)} samples")
        return rows

    return frames, sound.frames, sound.samplerate


def _wide_integers(path: Path, complaint: str) -> tuple[Frames, int, float]:
    """WAV of 64-bit integers, which SciPy writes from a plain array of whole numbers."""
    from scipy.io import wavfile

    check_size(size=path.stat().st_size)
    try:
        rate, counts = wavfile.read(path)
    except Exception:
        rate, counts = 0, np.empty(0)
    if counts.dtype.kind != "i":
        raise LinehuntError(f"the file is damaged, or its sound is of an unknown kind: {complaint}")
    rows, full = np.column_stack([counts]), 2.0 ** (8 * counts.itemsize - 1)
    return lambda first, last: rows[first:last] / full, len(rows), rate


def write(path: Path, rate: float, rows: np.ndarray) -> None:
    """Floating-point samples, as they are: nothing is scaled, rounded or clipped."""
    from scipy.io import wavfile  # libsndfile would add the time of writing

    if not rate.is_integer() or rate * rows[0].nbytes >= 2**32:
        raise LinehuntError(f"WAV cannot store a rate of {rate:.12g} Hz; write .hdf5 instead")
    peak = np.max(np.abs(rows), where=np.isfinite(rows), initial=0)
    if peak > 1:
        warnings.warn(
            f"the samples reach {peak:.3g}, and WAV's full scale is 1: the file holds them "
            "whole, but an audio player will clip them",
            stacklevel=4,
        )
    wavfile.write(path, int(rate), rows)

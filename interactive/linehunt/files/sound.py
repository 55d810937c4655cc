"""WAV, FLAC and other sound, through libsndfile. Integers are scaled so that full scale is 1."""

import mmap
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import LinehuntError
from ..inputs.clock import Timing
from .source import AT_ONCE, Channels, Request, Samples, check_size, stored

RIFF_HEADER = 8  # bytes that the size of a WAV file leaves out
LONGEST_HONEST_WAV = 2**31 - 2**16  # bytes; a recorder that streams claims about 2 or 4 GiB


class Sound(NamedTuple):
    """`read_rows` gives the rows from a first up to an end index, with a column a channel."""

    read_rows: Callable[[int, int], np.ndarray]
    length: int
    rate: float


def read(request: Request, stack: ExitStack) -> Channels:
    """The channels have no names, and go by their positions."""
    import soundfile

    try:
        sound = _open_sound(request.path, stack)
    except soundfile.LibsndfileError as error:
        sound = _read_wide_integers(request.path, error.error_string)
    read_block = lru_cache(1)(sound.read_rows)  # once for all the channels

    def fetch(position: int, first: int, last: int) -> np.ndarray:
        blocks = []
        for start in range(first, last, AT_ONCE):
            rows = read_block(start, min(start + AT_ONCE, last))
            blocks.append(rows[:, position].copy())
        return np.concatenate(blocks)

    no_rows = sound.read_rows(0, 0)
    clock = request.clock(Timing.steady(float(sound.rate), "the header"))
    for key, position in request.choose(("", at) for at in range(no_rows.shape[1])).items():
        yield key, stored(Samples(partial(fetch, position), sound.length, no_rows.dtype), clock)


def _open_sound(path: Path, stack: ExitStack) -> Sound:
    sound = _open_to_its_end(path, stack)
    dtype = "float64" if sound.subtype in ("PCM_32", "DOUBLE") else "float32"
    if not sound.seekable():  # GSM and some other codings can only be decoded from the start
        check_size(sound.frames * sound.channels)
        whole = sound.read(sound.frames, dtype, always_2d=True)
        return Sound(lambda first, last: whole[first:last], len(whole), sound.samplerate)

    def read_rows(first: int, last: int) -> np.ndarray:
        sound.seek(first)
        rows = sound.read(last - first, dtype, always_2d=True)
        if len(rows) < last - first:
            raise LinehuntError(f"the file is cut short after {first + len(rows)} samples")
        return rows

    return Sound(read_rows, sound.frames, sound.samplerate)


def _open_to_its_end(path: Path, stack: ExitStack) -> Any:
    """A ``SoundFile`` of all the sound in a file, whatever length a WAV header claims.

    A recorder that streams or is cut off leaves the sizes at zero, or at 2 or 4 GiB, and libsndfile
    believes them. It does read to the end of a WAV whose sizes are 8 and 0, so it is shown those.
    """
    from soundfile import SoundFile

    file = stack.enter_context(path.open("rb"))
    head = file.read(RIFF_HEADER)
    file.seek(0)
    sound = stack.enter_context(SoundFile(file))
    claimed = int.from_bytes(head[4:], "little") + RIFF_HEADER + 1  # a last byte may be padding
    runs_on = path.stat().st_size > max(claimed, LONGEST_HONEST_WAV)
    if not head.startswith(b"RIFF") or (sound.frames and not runs_on):
        return sound
    samples_begin = file.tell()
    mended: Any = stack.enter_context(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))
    mended[4:8] = (8).to_bytes(4, "little")
    mended[samples_begin - 4 : samples_begin] = bytes(4)
    return stack.enter_context(SoundFile(mended, "r"))


def _read_wide_integers(path: Path, complaint: str) -> Sound:
    """WAV of 64-bit integers, which SciPy writes from a plain array of whole numbers.

    libsndfile has refused the file with a `complaint`, which stands if SciPy does no better.
    """
    from scipy.io import wavfile

    refusal = LinehuntError(f"the file is damaged, or its sound is of an unknown kind: {complaint}")
    check_size(size=path.stat().st_size)
    try:
        rate, counts = wavfile.read(path)
    except Exception:
        raise refusal from None
    if counts.dtype.kind != "i":
        raise refusal
    rows = np.column_stack([counts])
    full_scale = 2.0 ** (8 * counts.itemsize - 1)
    return Sound(lambda first, last: rows[first:last] / full_scale, len(rows), rate)


def write(path: Path, rate: float, rows: np.ndarray) -> None:
    """Floating-point samples, as they are: nothing is scaled, rounded or clipped."""
    from scipy.io import wavfile  # libsndfile would add the time of writing

    bytes_a_second = rate * rows[0].nbytes
    if not rate.is_integer() or bytes_a_second >= 2**32:
        raise LinehuntError(f"WAV cannot store a rate of {rate:.12g} Hz; write .hdf5 instead")
    peak = np.max(np.abs(rows), where=np.isfinite(rows), initial=0)
    if peak > 1:
        warnings.warn(
            f"the samples reach {peak:.3g}, and WAV's full scale is 1: the file holds them "
            "whole, but an audio player will clip them",
            stacklevel=4,
        )
    wavfile.write(path, int(rate), rows)

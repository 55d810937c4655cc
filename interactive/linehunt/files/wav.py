"""WAV of any depth. SciPy's reader cannot map 24-bit files, so it could not read a span."""

import os
import struct
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..core.record.recording import StoredRecording
from ..errors import LinehuntError
from .source import Request, Samples, choose, stored

PCM, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE


def read(request: Request, stack: ExitStack) -> StoredRecording:
    """Integer samples are scaled so that full scale is 1."""
    file = stack.enter_context(request.path.open("rb"))
    order = ">" if file.read(12).startswith(b"RIFX") else "<"
    header, size = _find_data(file, order)
    kind, channels, rate, _, frame = struct.unpack_from(f"{order}HHIIH", header)
    if kind == EXTENSIBLE:
        (kind,) = struct.unpack_from(f"{order}I", header, 24)
    width = frame // max(channels, 1)
    if not ((kind == PCM and 1 <= width <= 8) or (kind == FLOAT and width in (4, 8))):
        raise LinehuntError(f"the WAV file is compressed (format {kind:#x}); export it as PCM")
    channel = choose([str(at) for at in range(channels)], request.channel)
    offset = file.tell()
    # A recorder that was cut off leaves the size at zero, or larger than the file.
    there = os.fstat(file.fileno()).st_size - offset
    frames = min(size or there, there) // frame

    def fetch(first: int, last: int) -> np.ndarray:
        shape = (frames, channels, width)
        raw = np.memmap(file, np.uint8, "r", offset, shape)[first:last, channel]
        if kind == FLOAT:
            return np.array(raw).view(f"{order}f{width}")[:, 0]
        if width == 1:
            return (raw[:, 0].astype(np.float32) - 128) / 128
        room = 4 if width <= 4 else 8
        padded = np.zeros((len(raw), room), np.uint8)
        padded[:, room - width :] = raw if order == "<" else raw[:, ::-1]
        return padded.view(f"<i{room}")[:, 0] / 2.0 ** (8 * room - 1)

    single = width <= (4 if kind == FLOAT else 3)  # float32 holds 24 bits exactly
    return stored(Samples(fetch, frames, np.dtype("f4" if single else "f8")), request.rate(rate))


def _find_data(file: BinaryIO, order: str) -> tuple[bytes, int]:
    """Move to the samples; return the format chunk and the size of the samples in bytes."""
    chunks: dict[bytes, bytes] = {}
    while len(head := file.read(8)) == 8 and any(head):
        name, size = struct.unpack(f"{order}4sI", head)
        if name == b"data" and b"fmt " in chunks:
            if b"ds64" in chunks:
                (size,) = struct.unpack_from("<Q", chunks[b"ds64"], 8)
            return chunks[b"fmt "], size
        after = file.tell() + size + size % 2
        chunks[name] = file.read(min(size, 40))
        file.seek(after)
    raise LinehuntError("the file is damaged or not WAV: it has no chunk of samples")


def write(path: Path, rate: float, samples: np.ndarray) -> None:
    """Floating-point samples, as they are: nothing is scaled, rounded or clipped."""
    from scipy.io import wavfile

    if not rate.is_integer() or rate * samples.itemsize >= 2**32:
        raise LinehuntError(f"WAV cannot store a rate of {rate:.12g} Hz; write .hdf5 instead")
    peak = np.max(np.abs(samples), where=np.isfinite(samples), initial=0)
    if peak > 1:
        warnings.warn(
            f"the samples reach {peak:.3g}, and WAV's full scale is 1: the file holds them "
            "whole, but an audio player will clip them",
            stacklevel=4,
        )
    wavfile.write(path, int(rate), samples)

"""SFT files, LIGO's short Fourier transforms, through LALSuite. Only a survey can use them."""

import struct
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import LinehuntError
from .source import refusals

# A file begins with its format's version, as a double of either byte order.
SIGNATURES = {struct.pack(f"{order}d", version) for order in "<>" for version in (2, 3)}
WINDOW_POINTS = 2**14  # resolve the usual Tukey window, which tapers a thousandth of the data


class SftHeader(NamedTuple):
    """An SFT's detector, its GPS start and length in seconds, and its band in hertz."""

    detector: str
    start: float
    duration: float
    band: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Sft:
    """The complex `amplitudes` of the windowed data, in the bins from `first` on."""

    start: float
    duration: float
    first: int
    amplitudes: np.ndarray
    window: np.ndarray

    @property
    def band(self) -> tuple[float, float]:
        return self.first / self.duration, (self.first + len(self.amplitudes)) / self.duration

    def window_at(self, seconds: np.ndarray | float) -> np.ndarray:
        """The window at some times from the start."""
        return np.interp(seconds, np.linspace(0, self.duration, len(self.window)), self.window)


def is_sft(path: Path) -> bool:
    """Whether a file begins as an SFT file does."""
    with refusals(path), path.open("rb") as file:
        return file.read(8) in SIGNATURES


def sft_headers(path: Path) -> list[SftHeader]:
    """The header of each SFT in a file."""
    headers = []
    with refusals(path):
        catalogue = _catalogue(path)
        for entry in catalogue.data:
            header = entry.header
            band = (header.f0, header.f0 + (entry.numBins - 1) * header.deltaF)
            headers.append(SftHeader(header.name, float(header.epoch), 1 / header.deltaF, band))
    return headers


def read_sft(path: Path, start: float) -> Sft:
    """The SFT in a file that begins at a GPS time."""
    with refusals(path):
        lal, lalpulsar = _lalsuite()
        times = lal.LIGOTimeGPS(start - 1e-3), lal.LIGOTimeGPS(start + 1e-3)
        catalogue = _catalogue(path)  # the slice refers to it
        one = lalpulsar.ReturnSFTCatalogTimeslice(catalogue, *times)
        if not lalpulsar.CheckCRCSFTCatalog(one):
            raise LinehuntError("the file is damaged: its checksum is wrong")
        loaded = lalpulsar.LoadSFTs(one, -1, -1)
        sft, entry = loaded.data[0], one.data[0]
        window = np.ones(WINDOW_POINTS)
        if entry.window_type not in (None, "unknown"):  # version 2 does not tell
            named = lal.CreateNamedREAL8Window(entry.window_type, entry.window_param, WINDOW_POINTS)
            window = np.array(named.data.data)
        # The format's bins are integrals over time, divided by the window's rms.
        scale = 2 * sft.deltaF * np.sqrt(np.mean(window**2))
        amplitudes = scale * sft.data.data.astype(complex)
        return Sft(start, 1 / sft.deltaF, round(sft.f0 / sft.deltaF), amplitudes, window)


def _catalogue(path: Path) -> Any:
    status = path.stat()
    return _cached_catalogue(str(path), status.st_mtime_ns, status.st_size)


@lru_cache(2)
def _cached_catalogue(path: str, *version: int) -> Any:
    """A file may hold thousands of SFTs, and its headers are read once for all of them."""
    return _lalsuite()[1].SFTdataFind(path, None)


def _lalsuite() -> tuple[Any, Any]:
    try:
        import lal
        import lalpulsar
    except ImportError:
        raise LinehuntError("reading SFTs needs LALSuite; run: pip install lalsuite") from None
    return lal, lalpulsar

"""Named example recordings: one simulated, the others fetched from their sources and read."""

import hashlib
import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..errors import LinehuntError
from ..recording import Recording
from ..simulate import simulate
from .output import as_path
from .reading import read


class Source(NamedTuple):
    """Where an example is fetched from, and the rate and unit that its file does not give."""

    folder: str
    file: str
    sha256: str
    sample_rate: float | None = None
    unit: str = ""


_GITHUB = "https://raw.githubusercontent.com"
_LAL = f"{_GITHUB}/lscsoft/lalsuite/0547a8ba787df748d0c878b5ad4e1cd8e02256cb"
_GWOSC = f"{_GITHUB}/losc-tutorial/LOSC_Event_tutorial/afa5231c993f0279a9e59edc8b52a63af5c25997"

SOURCES = {
    "glasgow": Source(
        f"{_LAL}/lal/packages/clremoval/test",
        "CLRindata.asc",
        "6bd2e5128a69afb77419dfe781271cbf1ed9e666c3d5d9f5afbbd0dee2af03de",
        4000.0,
        "V",
    ),
    "gw150914-hanford": Source(
        _GWOSC,
        "H-H1_LOSC_4_V2-1126259446-32.hdf5",
        "fa170ebc577652bfeb5c4b9d2a2d713eef8a4b2996b198b749692446fa7a163c",
    ),
    "gw150914-livingston": Source(
        _GWOSC,
        "L-L1_LOSC_4_V2-1126259446-32.hdf5",
        "3fccf5c091b3542ff348e36da217afa3220ced2137a53a2838f5a3d41d622e72",
    ),
}
EXAMPLES = ("simulated", *SOURCES)


def example(name: str = "simulated") -> Recording:
    """A recording to try linehunt on.

    A real one is taken from the folder that ``LINEHUNT_DATA`` names, or else downloaded once
    to the user's cache. Either way its SHA-256 is checked.

    Parameters
    ----------
    name : {"simulated", "glasgow", "gw150914-hanford", "gw150914-livingston"}
        The first needs no network. The second is the paper's detector, and the others are LIGO's.

    Returns
    -------
    Recording

    Examples
    --------
    >>> import linehunt as lh
    >>> lh.example("simulated").sample_rate
    4000.0
    """
    if not isinstance(name, str) or name not in EXAMPLES:
        raise LinehuntError(f"there is no example {name!r}; choose from {', '.join(EXAMPLES)}")
    if name == "simulated":
        return simulate().recording
    source = SOURCES[name]
    recording = read(on_disk(name) or _download(source), sample_rate=source.sample_rate)
    return replace(recording, unit=source.unit or recording.unit)


def on_disk(name: str) -> Path | None:
    """The file of a real example, if it is at hand without a download."""
    source = SOURCES[name]
    folder = os.environ.get("LINEHUNT_DATA")
    path = as_path(folder) / source.file if folder else None
    if path and path.is_file():
        if not _is_intact(path, source):
            raise LinehuntError(
                f"{path} is not the example: its SHA-256 differs; "
                f"replace it with {source.folder}/{source.file}"
            )
        return path
    path = _cache() / source.file
    return path if path.is_file() and _is_intact(path, source) else None


def _is_intact(path: Path, source: Source) -> bool:
    return hashlib.sha256(path.read_bytes()).hexdigest() == source.sha256


def _cache() -> Path:
    import pooch

    return pooch.os_cache("linehunt")


def _download(source: Source) -> Path:
    import pooch

    address = f"{source.folder}/{source.file}"
    try:
        return Path(pooch.retrieve(address, f"sha256:{source.sha256}", source.file, _cache()))
    except (OSError, ValueError) as error:
        cause = "the download failed" if isinstance(error, OSError) else "its SHA-256 was wrong"
        raise LinehuntError(
            f"cannot get {source.file}: {cause}. Fetch {address} and put it in {_cache()}, "
            "or in a folder that the environment variable LINEHUNT_DATA names"
        ) from error

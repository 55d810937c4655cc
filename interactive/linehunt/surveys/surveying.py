"""`survey` and `read_survey`: the two ways to get a `Survey`, from data or from a stored one."""

from os import PathLike
from typing import Any

from ..files.output import as_path
from ..progress import Progress
from ..settings import Settings
from .gathering import Running, gather
from .planning import Choices
from .result import Analysis, Survey
from .sources import Reading
from .storing import Shelf, read_tally


def survey(
    files: Any,
    *,
    fftlength: float | None = None,
    band: tuple[float, float] | None = None,
    epoch: float | None = None,
    chance: float | None = None,
    mains: float | None = None,
    channel: str | int | None = None,
    sample_rate: float | None = None,
    decimal: str | None = None,
    store: str | PathLike[str] | None = None,
    jobs: int = 1,
    scheduler: Any = None,
    progress: bool | Progress | None = None,
) -> Survey:
    """Find the lines and combs in days to months of data, and the history of each.

    The data are cut into transforms, and their whitened powers are summed: in hertz, and in q
    wherever the supply shows. So lines appear that are far too faint in any one file.

    Parameters
    ----------
    files : path, or iterable of paths or recordings
        Of one channel, in any order and with any gaps. A path may be a data file, an SFT file, a
        wildcard, a folder, a frame cache or a list of files. A file that cannot be read is passed
        over, and named in the notes. Time that is given twice counts once.
    fftlength : float, optional
        Seconds in a transform. Default: 1800, or the longest unbroken stretch if that is less.
        Of an iterator, only the first stretch is seen. SFTs bring their own length.
    band : (float, float), optional
        In hertz. Default: all that the data hold, from 64 bins above 0 Hz.
    epoch : float, optional
        Seconds in a step of the histories, counted from the first file. Default: a day.
    chance : float, optional
        The false-alarm probability for the whole survey. Default: 0.01.
    mains : float, optional
        The supply's frequency in hertz, if it is not near 50 or 60.
    channel, sample_rate, decimal
        As for `read`.
    store : path, optional
        An HDF5 file in which to keep the survey. If it holds one already, that is continued. If
        the run is killed, the same call goes on where it stopped.
    jobs : int
        Processes that work side by side.
    scheduler : str or dask.distributed.Client, optional
        Run on this Dask cluster, whose workers must see the same files.
    progress : bool or function, optional
        As for `hunt`.

    Returns
    -------
    Survey

    Examples
    --------
    A tone of SNR 3 in each of 40 files:

    >>> import numpy as np
    >>> import linehunt as lh
    >>> rng, t = np.random.default_rng(0), np.arange(20 * 64) / 64
    >>> tone = 0.12 * np.cos(2 * np.pi * 21.5 * t)
    >>> files = (lh.Recording(tone + rng.normal(size=len(t)), 64, 3600 * n) for n in range(40))
    >>> [round(line.frequency, 1) for line in survey(files).lines]
    [21.5]
    """
    choices = Choices(fftlength, band, epoch, mains)
    reading = Reading(channel, sample_rate, decimal)
    running = Running(jobs, scheduler, progress)
    shelf = Shelf(None if store is None else as_path(store))
    earlier, earlier_chance = shelf.stored() or (None, Settings().chance)
    chance = _checked_chance(earlier_chance if chance is None else chance)
    tally, sources = gather(files, earlier, choices, chance, reading, running, shelf)
    return Survey(Analysis(tally, chance), shelf.store, reading, frozenset(sources.paths))


def read_survey(path: str | PathLike[str], *, chance: float | None = None) -> Survey:
    """Open a stored survey. It needs none of its data.

    Parameters
    ----------
    path : path
        A file from `write`, from ``survey(store=...)`` or from ``linehunt survey``.
    chance : float, optional
        The false-alarm probability at which to list its lines. Default: as stored.

    Returns
    -------
    Survey

    Examples
    --------
    >>> import tempfile
    >>> import linehunt as lh
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     noise = lh.simulate(blocks=16, sample_rate=64).recording
    ...     _ = survey(noise, store=f"{folder}/run.hdf5")
    ...     read_survey(f"{folder}/run.hdf5").fftlength
    16.0
    """
    tally, stored_chance = read_tally(as_path(path))
    chance = _checked_chance(stored_chance if chance is None else chance)
    return Survey(Analysis(tally, chance), as_path(path))


def _checked_chance(chance: float) -> float:
    return Settings(chance=chance).chance

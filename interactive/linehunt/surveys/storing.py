"""A survey's sums on disk: the stored HDF5 file, and the epochs of one that is still running.

An HDF5 file that is changed in place can be ruined by a kill. So a running survey keeps each epoch
that it has changed in a small file of its own, which is replaced whole after every job. Those
files have the stored survey's format, and are merged into it at the end.
"""

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..errors import LinehuntError
from ..files.output import as_path, atomic_write, check_target
from ..files.source import refusals
from ..files.writing import FORMATS
from .layout import CLOCK, Channel, Layout
from .sums import Epoch, Sum, Tally

FORMAT = 1
FORMAT_KEY = "linehunt_survey_format"
IN_MEMORY = 2**28  # bytes of sums; those of a larger survey stay on disk


def is_survey(path: Any) -> bool:
    """Tell whether a file is a stored survey.

    Parameters
    ----------
    path : path

    Returns
    -------
    bool
        False for any other file, and for one that cannot be read.

    Examples
    --------
    >>> is_survey("no such file.hdf5")
    False
    """
    with suppress(OSError), h5py.File(as_path(path), "r") as file:
        return FORMAT_KEY in file.attrs
    return False


def check_name(path: Path) -> None:
    """Refuse a name that promises another format."""
    if FORMATS.get(path.suffix.lower()) != "hdf5":
        raise LinehuntError(
            f"cannot store a survey in {path}: end the name in .hdf5. A list of its lines is "
            "written apart"
        )


def write_tally(path: Path, tally: Tally, chance: float, overwrite: bool) -> None:
    """Store a survey, one epoch at a time."""
    with atomic_write(path, overwrite) as draft, h5py.File(draft, "w") as file:
        file.attrs[FORMAT_KEY] = FORMAT
        file.attrs["layout"] = json.dumps(asdict(tally.layout))
        file.attrs["chance"] = chance
        file["placed"] = json.dumps(tally.placed)
        file["passed_over"] = json.dumps(tally.passed_over)
        epochs = file.create_group("epochs")
        for number, epoch in tally.epochs.items():
            group = epochs.create_group(str(number))
            group["transforms"] = epoch.transforms
            group["covered"] = np.reshape(epoch.covered, (-1, 2))
            for frame, each in epoch.sums.items():
                sums = group.create_group(_frame_name(frame))
                sums.attrs.update(frame=frame, seconds=each.seconds)
                sums["mean"] = each.mean[:]
                sums["weights"] = each.weights[:]


def read_tally(path: Path) -> tuple[Tally, float]:
    """A stored survey and its `chance`. A large one stays open, and is read as it is needed."""
    with refusals(path):
        is_small = path.stat().st_size <= IN_MEMORY
        if not is_survey(path):
            raise LinehuntError("it is not a stored survey, or it is damaged")
        file = h5py.File(path, "r")
        if not is_small:
            return _contents(file, lambda dataset: dataset)
        with file:
            return _contents(file, lambda dataset: dataset[:])


def _frame_name(frame: float) -> str:
    return "clock" if frame == CLOCK else f"supply {frame:g} Hz"


def _contents(file: Any, held: Any) -> tuple[Tally, float]:
    """What an open file holds. `held` gives the form in which to keep each large dataset."""
    if file.attrs[FORMAT_KEY] > FORMAT:
        raise LinehuntError(
            f"it has survey format {file.attrs[FORMAT_KEY]}, and this linehunt reads up to "
            f"{FORMAT}; upgrade linehunt"
        )
    facts = json.loads(file.attrs["layout"])
    facts.update(channel=Channel(**facts["channel"]), band=tuple(facts["band"]))
    epochs = {}
    for number, group in file["epochs"].items():
        sums = {}
        for each in group.values():
            if isinstance(each, h5py.Group):
                arrays = held(each["mean"]), held(each["weights"])
                sums[float(each.attrs["frame"])] = Sum(*arrays, float(each.attrs["seconds"]))
        covered = tuple(map(tuple, group["covered"][:].tolist()))
        epochs[int(number)] = Epoch(sums, group["transforms"][:], covered)
    placed, passed_over = (json.loads(file[name][()]) for name in ("placed", "passed_over"))
    return Tally(Layout(**facts), epochs, placed, passed_over), float(file.attrs["chance"])


@dataclass(frozen=True)
class _Shelved:
    """A dataset in a file that is opened for each read. It keeps a temporary `folder` alive."""

    path: Path
    name: str
    folder: object

    def __getitem__(self, part: Any) -> np.ndarray:
        with h5py.File(self.path, "r") as file:
            return file[self.name][part]


class Shelf:
    """Keeps the epochs of a running survey.

    With the path of a `store`, each change goes at once to a folder beside that. With none,
    epochs stay in memory until they outgrow it, and then go to a temporary folder.
    """

    def __init__(self, store: Path | None) -> None:
        self.store = store
        self._temporary: tempfile.TemporaryDirectory | None = None
        self._folder = store.with_name(f"{store.name}.parts") if store else None

    def stored(self) -> tuple[Tally, float] | None:
        """What earlier runs left in the store, finished or not, and their `chance`."""
        if self.store is None or self._folder is None:
            return None
        check_name(self.store)
        if self.store.exists() and not is_survey(self.store):
            raise LinehuntError(f"{self.store} exists and is not a survey; choose another name")
        check_target(self.store, overwrite=True)
        found = read_tally(self.store) if self.store.exists() else None
        for path in self._parts():
            part, chance = self._opened(path)
            if found and found[0].layout != part.layout:
                raise LinehuntError(f"{self._folder} belongs to another survey; move it away")
            before = found[0] if found else part
            epochs = dict(before.epochs)
            for number, epoch in part.epochs.items():
                if number not in epochs or _seconds(epoch) > _seconds(epochs[number]):
                    epochs[number] = epoch
            placed = {**before.placed, **part.placed}
            found = replace(before, epochs=epochs, placed=placed), chance
        return found

    def keep(self, tally: Tally, number: int, epoch: Epoch, chance: float) -> Epoch:
        """An epoch that has changed, in the form in which the survey should hold it."""
        if self._folder is None:
            size = sum(each.mean.size * 4 for each in epoch.sums.values() if _is_held(each))
            if size * (len(tally.epochs) + 1) <= IN_MEMORY:
                return epoch
            self._temporary = tempfile.TemporaryDirectory(prefix="linehunt-survey-")
            self._folder = Path(self._temporary.name)
        with _writing(self._folder):
            self._folder.mkdir(exist_ok=True)
        path = self._folder / f"epoch {number}.hdf5"
        write_tally(path, replace(tally, epochs={number: epoch}), chance, overwrite=True)
        return self._opened(path)[0].epochs[number]

    def finish(self, tally: Tally, chance: float) -> Tally:
        """Merge all into the store, if there is one."""
        if self.store is None:
            return tally
        write_tally(self.store, tally, chance, overwrite=True)
        self._discard_parts()
        return replace(read_tally(self.store)[0], passed_over=tally.passed_over)

    def _parts(self) -> list[Path]:
        assert self._folder
        return sorted(self._folder.glob("epoch *.hdf5"))

    def _discard_parts(self) -> None:
        assert self._folder
        with _writing(self._folder):
            for path in (*self._parts(), *self._folder.glob(".epoch *.part")):
                path.unlink()
        with suppress(OSError):  # it is not there, or holds something of the user's
            self._folder.rmdir()

    def _opened(self, path: Path) -> tuple[Tally, float]:
        with refusals(path), h5py.File(path, "r") as file:
            return _contents(file, lambda dataset: _Shelved(path, dataset.name, self._temporary))


def _is_held(each: Sum) -> bool:
    return isinstance(each.mean, np.ndarray)


def _seconds(epoch: Epoch) -> float:
    return sum(end - start for start, end in epoch.covered)


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise LinehuntError(f"cannot write in {folder}: {error.strerror}") from None

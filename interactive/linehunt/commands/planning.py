"""Which files a command reads and writes. Clashes are refused before any work is done."""

import glob
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..errors import LinehuntError
from ..files.output import as_path, check_target, identity
from ..files.stored_hdf5 import is_hdf5
from ..files.writing import format_of
from .jobs import Job, Outputs
from .origin import recorded_origin

OVERVIEWS = {"lines": "overview.csv", "report": "overview.html"}


class Plan(NamedTuple):
    """A job for each file, and the outputs of the `overview` of which lines show in which.

    A batch, with several files or a folder of outputs, can be resumed.
    """

    jobs: list[Job]
    overview: Outputs
    is_batch: bool


def expanded(paths: Iterable[Path]) -> list[Path]:
    """The paths, each once, with the wildcards filled in that a shell has left."""
    found: list[Path] = []
    for path in paths:
        matches = [] if os.path.lexists(path) else glob.glob(str(path), recursive=True)  # noqa: PTH207
        found += sorted(map(Path, matches)) or [path]
    return list(dict.fromkeys(found))


def is_folder(target: str) -> bool:
    """Whether an output argument names a folder: one that exists, or a name with no extension."""
    return target.endswith(("/", os.sep)) or as_path(target).is_dir() or not Path(target).suffix


def plan(
    job: Job,
    files: Sequence[Path],
    targets: Mapping[str, str],
    data_format: str,
    other_inputs: Sequence[Path],
) -> Plan:
    """Plan `job` for each of `files`. `targets` are the output arguments, by their role."""
    folders = {role: as_path(target) for role, target in targets.items() if is_folder(target)}
    named = {role: as_path(target) for role, target in targets.items() if role not in folders}
    outputs = {file: _outputs_in(folders, file, data_format, job.lines_format) for file in files}
    overview = {}
    if job.is_hunt:
        overview = {role: folder / OVERVIEWS[role] for role, folder in folders.items()}

    # A second run of `clean m/*.hdf5 -o m/` is handed the outputs of the first as well.
    to_write = {identity(path) for each in (*outputs.values(), overview) for path in each.values()}
    for file in files:
        if identity(file) in to_write and _is_earlier_output(file, job.overwrite):
            del outputs[file]

    # A name is for the output of a single file, or else for the overview.
    if len(outputs) == 1:
        next(iter(outputs.values())).update(named)
        overview = {}
    else:
        _check_fit_for_overview(named, job, len(outputs))
        overview.update(named)

    owners = {str(file): paths for file, paths in outputs.items()} | {"the overview": overview}
    inputs = {identity(path) for path in (*outputs, *other_inputs)}
    _check_outputs(owners, folders, inputs, job.overwrite)
    for folder in folders.values():
        folder.mkdir(parents=True, exist_ok=True)
    jobs = [replace(job, path=file, outputs=paths) for file, paths in outputs.items()]
    return Plan(jobs, overview, is_batch=len(jobs) > 1 or bool(folders))


def _outputs_in(folders: Outputs, file: Path, data_format: str, lines_format: str) -> Outputs:
    """The outputs of `file` that go to folders, where they are named after it."""
    stem = Path(file.name.removesuffix(".gz")).stem
    names = {
        "data": f"{stem}-clean.{data_format}",
        "lines": f"{stem}-notches.txt" if lines_format == "notch" else f"{stem}-lines.csv",
        "report": f"{stem}-report.html",
    }
    return {role: folder / names[role] for role, folder in folders.items()}


def _is_earlier_output(path: Path, overwrite: bool) -> bool:
    """Whether a file with an output's name is one. Only HDF5 can prove it, to be replaced."""
    if is_hdf5(path):
        return bool(recorded_origin(path))
    return not overwrite


def _check_fit_for_overview(named: Outputs, job: Job, file_count: int) -> None:
    """Only a hunt has an overview, and its list of lines is a CSV table."""
    for role, path in named.items():
        if not job.is_hunt or (role == "lines" and job.lines_format != "csv"):
            raise LinehuntError(
                f"{file_count} files cannot all go to {path}; name a folder, ending in /"
            )


def _check_outputs(
    owners: Mapping[str, Outputs], folders: Outputs, inputs: set[object], overwrite: bool
) -> None:
    """Refuse an output that is an input, that exists unasked, or that two `owners` would write."""
    owner_of: dict[object, str] = {}
    for owner, paths in owners.items():
        for role, path in paths.items():
            if role == "data":
                format_of(path)  # which refuses an ending that it does not know
            if role not in folders:
                check_target(path, overwrite, inputs)
            elif path.parent.exists():
                # In a folder, an output that exists is kept, and the run resumed.
                check_target(path, overwrite=True, inputs=inputs)
            if identity(path) in owner_of:
                raise LinehuntError(
                    f"{path} would be written twice, for {owner_of[identity(path)]} and for "
                    f"{owner}; give each output a name of its own"
                )
            owner_of[identity(path)] = owner

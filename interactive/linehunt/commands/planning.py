"""Which files a command reads and writes. Clashes are refused before any work is done."""

import glob
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ..errors import LinehuntError
from ..files import stored_hdf5
from ..files.output import as_path, check_target, identity
from ..files.writing import format_of
from .jobs import Job
from .origin import recorded_origin

OVERVIEWS = {"lines": "overview.csv", "report": "overview.html"}

Outputs = dict[str, Path]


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
    template: Job,
    files: Sequence[Path],
    targets: Mapping[str, str],
    data_format: str,
    other_inputs: Sequence[Path],
) -> tuple[list[Job], Outputs]:
    """A job for each file, and the outputs that tell which lines show in which."""
    endings = {
        "data": f"-clean.{data_format}",
        "lines": "-notches.txt" if template.lines_format == "notch" else "-lines.csv",
        "report": "-report.html",
    }
    folders = {role: as_path(target) for role, target in targets.items() if is_folder(target)}
    named = {role: as_path(target) for role, target in targets.items() if role not in folders}
    overview = {
        role: folder / OVERVIEWS[role] for role, folder in folders.items() if template.hunts
    }
    outputs: dict[Path, Outputs] = {}
    for file in files:
        stem = Path(file.name.removesuffix(".gz")).stem
        outputs[file] = {role: folder / (stem + endings[role]) for role, folder in folders.items()}

    # A second run of `clean m/*.hdf5 -o m/` is handed the outputs of the first as well.
    made = {identity(path) for each in (*outputs.values(), overview) for path in each.values()}
    files = [x for x in files if identity(x) not in made or not _is_ours(x, template.overwrite)]
    if len(files) == 1:
        outputs[files[0]] |= named
        overview = {}
    elif named and (not template.hunts or ("lines" in named and template.lines_format != "csv")):
        target = named.get("lines", next(iter(named.values())))
        raise LinehuntError(
            f"{len(files)} files cannot all go to {target}; name a folder, ending in /"
        )
    else:
        overview |= named

    inputs = {identity(path) for path in (*files, *other_inputs)}
    taken: dict[object, object] = {}
    for owner, paths in [*((file, outputs[file]) for file in files), ("the overview", overview)]:
        for role, path in paths.items():
            if role == "data":
                format_of(path)
            if role in named or path.parent.exists():
                check_target(path, template.overwrite or role in folders, inputs)
            if identity(path) in taken:
                raise LinehuntError(
                    f"{path} would be written twice, for {taken[identity(path)]} and for {owner}; "
                    "give each output a name of its own"
                )
            taken[identity(path)] = owner
    for folder in folders.values():
        folder.mkdir(parents=True, exist_ok=True)
    sources = ({**template.source, "path": file} for file in files)
    return [replace(template, source=x, outputs=outputs[x["path"]]) for x in sources], overview


def _is_ours(path: Path, overwrite: bool) -> bool:
    """Whether a file with an output's name is one. Only HDF5 can prove it, to be replaced."""
    return bool(recorded_origin(path)) if stored_hdf5.is_hdf5(path) else not overwrite

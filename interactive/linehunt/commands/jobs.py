"""One file's cleaning as a job that any process can run, and the plan of many."""

import hashlib
import json
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from ..api.cleaning import clean
from ..core.hunt.line import KnownLine
from ..core.record.recording import Recording
from ..core.settings import Settings
from ..errors import LinehuntError
from ..files import hdf5, load_settings, write_lines
from ..files.output import as_path, check_target, identity, whole
from ..files.reading import opened
from ..files.source import refusals
from ..files.writing import format_of, write_noted

PEEK = 2**20  # bytes at each end of an input; enough to tell recordings apart, and quick to read


@dataclass(frozen=True)
class Job:
    """`source` and `witness` are arguments of `read`; `outputs` are paths by their role.

    A witness with no path is another channel of the source's file.
    """

    source: dict[str, Any]
    settings: Settings
    witness: dict[str, Any] | None = None
    known: tuple[KnownLine, ...] = ()
    outputs: dict[str, Path] = field(default_factory=dict)
    lines_format: str = "csv"
    overwrite: bool = False

    @property
    def path(self) -> Path:
        return self.source["path"]


@dataclass(frozen=True)
class Outcome:
    state: Literal["cleaned", "skipped", "failed"]
    message: str


def run(job: Job, progress: bool | None) -> tuple[str, str]:
    """Clean one file and write its outputs. Return the summary and the table."""
    with ExitStack() as stack:
        recording = stack.enter_context(opened(**job.source))
        witness = _witness(job, stack)
        try:
            result = clean(recording, settings=job.settings, witness=witness, progress=progress)
        except LinehuntError as error:
            raise LinehuntError(f"{job.path}: {error}") from None
        result = result.labelled(job.known) if job.known else result
        if path := job.outputs.get("data"):
            write_noted(path, result, {"origin": json.dumps(_origin(job))}, job.overwrite, progress)
        if path := job.outputs.get("lines"):
            write_lines(path, result, job.lines_format, overwrite=job.overwrite)
        if path := job.outputs.get("report"):
            from ..plots.report import report_html

            with whole(path, job.overwrite) as draft:
                draft.write_text(report_html(result), encoding="utf-8")
        return result.summary, str(result)


def _witness(job: Job, stack: ExitStack) -> Recording | None:
    if job.witness is None:
        return None
    try:
        path = job.witness["path"] or job.path
        return stack.enter_context(opened(**{**job.witness, "path": path}))
    except LinehuntError as error:
        message = re.sub(r"\b(channel|sample_rate)=", r"witness_\1=", str(error))
        raise LinehuntError(f"the witness {message}") from None


def attempt(job: Job) -> Outcome:
    """Run a job among many: whatever goes wrong is its outcome, and spares the rest."""
    try:
        if job.outputs and not job.overwrite:
            left = {role: path for role, path in job.outputs.items() if not path.exists()}
            if "data" in job.outputs.keys() - left:
                _check_same_work(job.outputs["data"], job)
            if not left:
                return Outcome("skipped", "its output exists")
            job = replace(job, outputs=left)
        summary, _ = run(job, progress=False)
    except LinehuntError as error:
        return Outcome("failed", str(error).removeprefix(f"{job.path}: "))
    except Exception as error:
        return Outcome("failed", f"{type(error).__name__}: {error}")
    return Outcome("cleaned", summary)


def _check_same_work(path: Path, job: Job) -> None:
    """Refuse to take `path` for this job's output if it records another's."""
    if not hdf5.is_hdf5(path):
        return
    if load_settings(path) != job.settings:
        raise LinehuntError(f"{path} was made with other settings; pass overwrite=True to redo it")
    then, now = json.loads(hdf5.recorded(path, "origin") or "{}"), _origin(job)
    if other := [name.replace("_", " ") for name in now if then.get(name, now[name]) != now[name]]:
        raise LinehuntError(
            f"{path} was made with another {' and '.join(other)}; pass overwrite=True to redo it"
        )


def _origin(job: Job) -> dict[str, Any]:
    """What the job reads. Files are known by their content, so that they may be moved."""

    def described(source: dict[str, Any]) -> dict[str, Any]:
        options = {name: value for name, value in source.items() if name != "path"}
        return {"input": _fingerprint(source["path"] or job.path), **options}

    return {**described(job.source), "witness": job.witness and described(job.witness)}


def _fingerprint(path: Path) -> str:
    with refusals(path), path.open("rb") as file:
        head, size = file.read(PEEK), path.stat().st_size
        file.seek(max(size - PEEK, 0))
        return f"{size}:{hashlib.sha256(head + file.read()).hexdigest()}"


def is_folder(target: str) -> bool:
    """Whether an output argument names a folder: one that exists, or a name with no extension."""
    return target.endswith(("/", os.sep)) or as_path(target).is_dir() or not Path(target).suffix


def plan(
    template: Job,
    files: Sequence[Path],
    targets: Mapping[str, str],
    data_format: str,
    other_inputs: Sequence[Path],
) -> list[Job]:
    """A job for each file. Clashes are refused here, before any work is done."""
    endings = {
        "data": f"-clean.{data_format}",
        "lines": "-notches.txt" if template.lines_format == "notch" else "-lines.csv",
        "report": "-report.html",
    }
    inputs = {identity(path) for path in (*files, *other_inputs)}
    taken: dict[object, Path] = {}
    folders = {role: as_path(target) for role, target in targets.items() if is_folder(target)}
    for role, target in targets.items():
        if len(files) > 1 and role not in folders:
            raise LinehuntError(
                f"{len(files)} files cannot all go to {target}; name a folder, ending in /"
            )
    jobs = []
    for file in files:
        stem = Path(file.name.removesuffix(".gz")).stem
        outputs = {}
        for role, target in targets.items():
            path = folders[role] / (stem + endings[role]) if role in folders else as_path(target)
            if role == "data":
                format_of(path)
            if role not in folders or path.parent.exists():
                check_target(path, template.overwrite or role in folders, inputs)
            if identity(path) in taken:
                raise LinehuntError(
                    f"{path} would be written twice, for {taken[identity(path)]} and for {file}; "
                    "give each output a name of its own"
                )
            taken[identity(path)] = file
            outputs[role] = path
        jobs.append(replace(template, source={**template.source, "path": file}, outputs=outputs))
    for folder in folders.values():
        folder.mkdir(parents=True, exist_ok=True)
    return jobs

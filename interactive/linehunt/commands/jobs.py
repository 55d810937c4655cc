"""One file's hunt or cleaning, as a job that any process can run."""

import json
import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from ..cleaning.channels.results import clean_channels
from ..cleaning.clean import clean
from ..errors import LinehuntError
from ..files import each_channel, write_lines
from ..files.output import atomic_write, identity
from ..files.reading import opened, opened_channels
from ..files.writing import write_noted
from ..hunting.catalogue import Catalogue
from ..hunting.hunt import hunt
from ..hunting.line import KnownLine
from ..recording import Recording
from ..settings import Settings
from .arguments import as_flags
from .origin import Source, check_same_work, origin
from .overview import Seen, seen_in


@dataclass(frozen=True)
class Job:
    """`outputs` are paths by their role. A witness with no path is in the source's own file."""

    hunts: bool
    source: Source
    settings: Settings
    witness: Source | None = None
    against: Source | None = None
    traces: tuple[Source, ...] = ()
    all_channels: bool = False
    known: tuple[KnownLine, ...] = ()
    outputs: dict[str, Path] = field(default_factory=dict)
    lines_format: str = "csv"
    overwrite: bool = False

    @property
    def path(self) -> Path:
        return self.source["path"]

    @property
    def origin(self) -> dict[str, Any]:
        return origin(self.source, self.witness, self.all_channels)


@dataclass(frozen=True)
class Outcome:
    """`message` is one line, and `text` is all that there is to print, but for the `warnings`."""

    state: Literal["hunted", "cleaned", "skipped", "failed"]
    message: str
    text: str = ""
    seen: tuple[Seen, ...] = ()
    warnings: tuple[str, ...] = ()


def run(job: Job, progress: bool | None) -> Outcome:
    """Hunt or clean one file, and write its outputs."""
    with ExitStack() as stack:
        found = (_hunted if job.hunts else _cleaned)(job, stack, progress)
        changes = None
        if job.against:
            with _read_for("against"):
                earlier = _hunted(_earlier(job, job.against), stack, progress)
                changes = found.compare(earlier)
        if path := job.outputs.get("data"):
            write_noted(path, found, {"origin": json.dumps(job.origin)}, job.overwrite, progress)
        if path := job.outputs.get("lines"):
            write_lines(path, found, job.lines_format, overwrite=job.overwrite)
        if path := job.outputs.get("report"):
            from ..plots.report import report_html

            with atomic_write(path, job.overwrite) as draft:
                draft.write_text(report_html(found, changes, job.path.name), encoding="utf-8")
        text = str(found)
        for sentence in (found.summary, *found.notes):
            text = text.replace(sentence, as_flags(sentence))
        if job.against:
            text += f"\n\nAgainst {job.against['path']}:\n{changes}"
        if job.hunts:
            return Outcome("hunted", found.summary, text, seen_in(found))
        return Outcome("cleaned", as_flags(found.summary), text)


def attempt(job: Job) -> Outcome:
    """Run a job among many: whatever goes wrong is its outcome, and spares the rest."""
    try:
        kept = [path for path in job.outputs.values() if path.exists() and not job.overwrite]
        if job.outputs.get("data") in kept:
            check_same_work(job.outputs["data"], job.settings, job.origin)
        left = {role: path for role, path in job.outputs.items() if path not in kept}
        if kept and not left and not job.hunts:  # a hunt is wanted for what it prints as well
            return Outcome("skipped", "its output exists")
        with warnings.catch_warnings(record=True) as caught:
            outcome = run(replace(job, outputs=left), progress=False)
        return replace(outcome, warnings=tuple(str(each.message) for each in caught))
    except LinehuntError as error:
        return Outcome("failed", str(error).removeprefix(f"{job.path}: "))
    except Exception as error:
        return Outcome("failed", f"{type(error).__name__}: {error}")


def _cleaned(job: Job, stack: ExitStack, progress: bool | None) -> Any:
    read: Any = opened_channels if job.all_channels else opened
    method: Any = clean_channels if job.all_channels else clean
    options = {name: value for name, value in job.source.items() if value is not None}
    data, witness = stack.enter_context(read(**options)), _witness(job, stack)
    with _about(job.path):
        result = method(data, settings=job.settings, witness=witness, progress=progress)
    return result.labelled(job.known) if job.known else result


def _hunted(job: Job, stack: ExitStack, progress: bool | None) -> Catalogue:
    options = dict(job.source)
    names = [options.pop("channel")]
    ((name, recording),) = stack.enter_context(opened_channels(names=names, **options)).items()
    witness = _witness(job, stack)
    with _about(job.path):
        found = hunt(recording, settings=job.settings, witness=witness, progress=progress)
    if job.traces:
        with _read_for("trace"):
            found = found.traced(_sensors(job, name), progress=progress)
    return found.labelled(job.known)


def _earlier(job: Job, source: Source) -> Job:
    """The hunt to compare with. Segments and a witness in its own file are for other times."""
    witness = job.witness if job.witness and not job.witness["path"] else None
    settings = job.settings.updated(segments=None)
    return replace(job, source=source, settings=settings, witness=witness, traces=())


def _sensors(job: Job, hunted: str) -> Iterator[tuple[str, Recording]]:
    """The channels of the files to trace in, one at a time, but for the hunted one."""
    for source in job.traces:
        path = source["path"]
        own = identity(path) == identity(job.path)
        rate = source["sample_rate"] or (job.source["sample_rate"] if own else None)
        for name, channel in each_channel(**{**source, "sample_rate": rate}):
            if not (own and name == hunted):
                yield f"{path.stem}/{name}" if len(job.traces) > 1 else name, channel


def _witness(job: Job, stack: ExitStack) -> Recording | None:
    if job.witness is None:
        return None
    with _read_for("witness"):
        path = job.witness["path"] or job.path
        return stack.enter_context(opened(**{**job.witness, "path": path}))


@contextmanager
def _about(path: Path) -> Iterator[None]:
    try:
        yield
    except LinehuntError as error:
        raise LinehuntError(f"{path}: {error}") from None


@contextmanager
def _read_for(flag: str) -> Iterator[None]:
    """Make a refusal name the flags that belong to a second file."""
    try:
        yield
    except LinehuntError as error:
        message = re.sub(r"\b(channel|sample_rate)=", rf"{flag}_\1=", str(error))
        raise LinehuntError(f"--{flag}: {message}") from None

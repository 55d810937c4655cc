"""One file's hunt or cleaning, as a job that any process can run."""

import json
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from ..cleaning.channels.clean import clean_channels
from ..cleaning.clean import clean
from ..errors import LinehuntError, ParameterName, about
from ..files import each_channel, write_lines
from ..files.output import atomic_write, identity
from ..files.reading import opened, opened_channels
from ..files.writing import write_noted
from ..hunting.catalogue import Catalogue
from ..hunting.hunt import hunt
from ..hunting.line import KnownLine
from ..inputs.labels import unique
from ..recording import Recording
from ..settings import Settings
from ..threads import capture_warnings
from ..wording import Parameter
from .origin import Origin, Source, check_same_work, describe
from .overview import Seen, seen_in
from .printing import for_shell

Outputs = dict[str, Path]
"""Paths by their role: "data", "lines" or "report"."""


@dataclass(frozen=True)
class Job:
    """A hunt or a cleaning of the file at `path`, which is read as `source` says."""

    is_hunt: bool
    path: Path
    source: Source
    settings: Settings
    witness: Source | None = None
    against: Source | None = None
    traces: tuple[Source, ...] = ()
    modulators: tuple[Source, ...] = ()
    templates: tuple[Source, ...] = ()
    all_channels: bool = False
    known: tuple[KnownLine, ...] = ()
    band: tuple[float, float] | None = None
    outputs: Outputs = field(default_factory=dict)
    lines_format: str = "csv"
    overwrite: bool = False

    def origin(self) -> Origin:
        """All that the cleaned data depend on, but for the settings."""
        origin = describe(self.source, self.path)
        if self.all_channels:
            origin["channel"] = ["all"]
        if self.witness:
            origin["witness"] = describe(self.witness, self.path)
        if self.modulators:
            origin["modulator"] = [describe(source, self.path) for source in self.modulators]
        if self.templates:
            origin["template"] = [describe(source, self.path) for source in self.templates]
        return origin

    def other_files(self) -> list[Path]:
        """The recordings that the job reads beside its own."""
        sources = [self.witness, self.against, *self.traces, *self.modulators, *self.templates]
        return [source.path for source in sources if source and source.path]

    def absolute(self) -> "Job":
        """The job as a worker in another folder must see it."""
        return replace(
            self,
            path=self.path.absolute(),
            witness=self.witness and self.witness.absolute(),
            against=self.against and self.against.absolute(),
            traces=tuple(source.absolute() for source in self.traces),
            modulators=tuple(source.absolute() for source in self.modulators),
            templates=tuple(source.absolute() for source in self.templates),
            outputs={role: path.absolute() for role, path in self.outputs.items()},
        )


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
    with ExitStack() as open_files:
        found = (
            _hunt(job, open_files, progress) if job.is_hunt else _clean(job, open_files, progress)
        )
        text = for_shell(found)
        changes = None
        if job.against:
            with _reading_for("against"):
                earlier = _hunt(_earlier_job(job, job.against), open_files, progress)
                changes = found.compare(earlier)
            text += f"\n\nAgainst {job.against.path}:\n{for_shell(changes)}"
        _write_outputs(job, found, changes, progress)
        if job.is_hunt:
            return Outcome("hunted", for_shell(found.summary), text, seen_in(found))
        return Outcome("cleaned", for_shell(found.summary), text)


def attempt(job: Job) -> Outcome:
    """Run a job among many: whatever goes wrong is its outcome, and spares the rest."""
    with capture_warnings() as captured:
        try:
            outcome = _resume(job)
        except LinehuntError as error:
            outcome = Outcome("failed", _without_path(error, job))
        except Exception as error:
            outcome = Outcome("failed", f"{type(error).__name__}: {error}")
    return replace(outcome, warnings=tuple(_without_path(warning, job) for warning in captured))


def _without_path(message: object, job: Job) -> str:
    """The command puts the file's name first, as the user gave it."""
    return for_shell(message).removeprefix(f"{job.path}: ")


def _resume(job: Job) -> Outcome:
    """Run a job for those of its outputs that an earlier run has not written."""
    to_write = {
        role: path for role, path in job.outputs.items() if job.overwrite or not path.exists()
    }
    if "data" in job.outputs and "data" not in to_write:
        check_same_work(job.outputs["data"], job.settings, job.origin())
    # A hunt is wanted for what it prints as well.
    if job.outputs and not to_write and not job.is_hunt:
        return Outcome("skipped", "its output exists")
    return run(replace(job, outputs=to_write), progress=False)


def _write_outputs(job: Job, found: Any, changes: Any, progress: bool | None) -> None:
    # Chosen first, so that a band that is refused leaves nothing written.
    listed = found.select(band=job.band) if job.band and not job.is_hunt else found
    if "data" in job.outputs:
        notes = {"origin": json.dumps(job.origin())}
        write_noted(job.outputs["data"], found, notes, job.overwrite, progress)
    if "lines" in job.outputs:
        write_lines(job.outputs["lines"], listed, job.lines_format, overwrite=job.overwrite)
    if "report" in job.outputs:
        from ..plots.report import report_html

        with atomic_write(job.outputs["report"], job.overwrite) as draft:
            draft.write_text(report_html(found, changes, job.path.name), encoding="utf-8")


def _clean(job: Job, open_files: ExitStack, progress: bool | None) -> Any:
    channels = _open_data(job, open_files)
    aids = _read_aids(job, channels, open_files)
    result: Any
    with about(job.path):
        if job.all_channels:
            result = clean_channels(channels, settings=job.settings, progress=progress, **aids)
        else:
            (recording,) = channels.values()
            result = clean(recording, settings=job.settings, progress=progress, **aids)
    return result.labelled(job.known) if job.known else result


def _hunt(job: Job, open_files: ExitStack, progress: bool | None) -> Catalogue:
    channels = _open_data(job, open_files)
    aids = _read_aids(job, channels, open_files)
    (recording,) = channels.values()
    with about(job.path):
        found = hunt(recording, settings=job.settings, progress=progress, **aids)
    if job.band:
        found = found.select(band=job.band)
    if job.traces:
        with _reading_for("trace"):
            found = found.traced(_other_channels(job, job.traces, channels), progress=progress)
    return found.labelled(job.known)


def _earlier_job(job: Job, source: Source) -> Job:
    """The hunt to compare with. Segments, and aids in files apart, are for other times."""
    has_own_witness = job.witness is not None and job.witness.path is None
    return replace(
        job,
        path=source.path or job.path,
        source=source,
        settings=job.settings.updated(segments=None),
        witness=job.witness if has_own_witness else None,
        modulators=tuple(each for each in job.modulators if each.path is None),
        templates=tuple(each for each in job.templates if each.path is None),
        traces=(),
    )


def _open_data(job: Job, open_files: ExitStack) -> Mapping[str, Recording]:
    """The channel to work on, or all of them, by name. The samples stay on disk."""
    options = job.source.options()
    channel = options.pop("channel", None)
    names = None if job.all_channels else [channel]
    return open_files.enter_context(opened_channels(job.path, names, **options))


def _read_aids(job: Job, data: Mapping[str, Recording], open_files: ExitStack) -> dict[str, Any]:
    """The keywords `witness`, `modulators` and `templates`, as far as the job has them."""
    aids: dict[str, Any] = {}
    if job.witness:
        with _reading_for("witness"):
            witness = opened(job.witness.path or job.path, **job.witness.options())
            aids["witness"] = open_files.enter_context(witness)
    if job.modulators:
        with _reading_for("modulator"):
            aids["modulators"] = _by_name(_other_channels(job, job.modulators, data))
    if job.templates:
        with _reading_for("template"):
            first = next(iter(data.values()))
            sources = tuple(
                replace(source, sample_rate=source.sample_rate or first.sample_rate)
                for source in job.templates
            )
            templates = _by_name(_other_channels(job, sources, data, with_file_names=True))
            aids["templates"] = {name: _cut_to(each, first) for name, each in templates.items()}
    return aids


def _other_channels(
    job: Job, sources: tuple[Source, ...], own_names: Collection[str], with_file_names: bool = False
) -> Iterator[tuple[str, Recording]]:
    """The channels of some files, one at a time, but for those that the job works on.

    A channel goes by its file's name too if there are several files, or `with_file_names`.
    """
    with_file_names = with_file_names or len({source.path for source in sources}) > 1
    for source in sources:
        path = source.path or job.path
        is_own_file = identity(path) == identity(job.path)
        rate = source.sample_rate
        if is_own_file and rate is None:
            rate = job.source.sample_rate
        for name, channel in each_channel(path, source.channel, rate, decimal=source.decimal):
            if is_own_file and name in own_names:
                continue
            yield f"{path.stem}/{name}" if with_file_names else name, channel


def _by_name(channels: Iterator[tuple[str, Recording]]) -> dict[str, Recording]:
    """Channels that are to help, each under a name of its own."""
    pairs = list(channels)
    if not pairs:
        raise LinehuntError("there is no channel but those that are being worked on")
    names = unique(name for name, _ in pairs)
    return {name: channel for name, (_, channel) in zip(names, pairs, strict=True)}


def _cut_to(template: Recording, data: Recording) -> Recording:
    """A template of a whole file, cut as --start and --end have cut the data."""
    template = template.on_time_scale(data.time_scale)
    end = data.start + data.duration
    if template.start <= data.start and end <= template.start + template.duration:
        return template.crop(data.start, end)
    return template


@contextmanager
def _reading_for(flag: str) -> Iterator[None]:
    """Make a refusal name the flags that belong to a second file, such as --witness-channel."""
    try:
        yield
    except LinehuntError as error:
        parts: list[str | Parameter] = [ParameterName(flag), ": "]
        for part in error.message.parts:
            if isinstance(part, Parameter) and part.name in ("channel", "sample_rate"):
                part = replace(part, name=f"{flag}_{part.name}")
            parts.append(part)
        raise LinehuntError(*parts) from None

"""What the flags of `linehunt hunt` and `linehunt clean` ask for, as a job to do on each file."""

from argparse import Namespace
from dataclasses import fields
from pathlib import Path

from ..errors import LinehuntError
from ..files import load_settings, read_lines
from ..files.lines.writing import is_table
from ..files.writing import format_of
from ..settings import Settings
from .jobs import Job
from .origin import Source
from .planning import Plan, expanded, is_folder, plan


def plan_from(args: Namespace) -> Plan:
    """The jobs that the flags ask for. Flags that contradict each other are refused."""
    if args.jobs is not None and args.jobs < 1:
        raise LinehuntError(f"--jobs must be 1 or more, not {args.jobs}")
    names_a_file = args.output and not is_folder(args.output)
    if names_a_file and args.format not in (None, format_of(Path(args.output))):
        raise LinehuntError(f"--format {args.format} contradicts the name {args.output}")
    if args.band and not args.band[0] < args.band[1]:
        raise LinehuntError("--band takes the lower frequency first, and then a higher one")
    if args.band and args.command == "clean" and not args.lines:
        raise LinehuntError(
            "--band chooses the lines for --lines; to leave lines in the data, pass --exclude"
        )

    files = expanded(args.files)
    known_lines = expanded(args.known_lines)
    job = _job_for(files[0], known_lines, args)
    other_inputs = [*known_lines, *job.other_files()]
    if args.settings:
        other_inputs.append(args.settings)
    targets = {"data": args.output, "lines": args.lines, "report": args.report}
    targets = {role: target for role, target in targets.items() if target}
    return plan(job, files, targets, args.format or "hdf5", other_inputs)


def source_from(args: Namespace) -> Source:
    """How the reading flags say that an input is to be read."""
    return Source(None, args.channel, args.sample_rate, args.start, args.end, args.decimal)


def _job_for(path: Path, known_lines: list[Path], args: Namespace) -> Job:
    return Job(
        is_hunt=args.command == "hunt",
        path=path,
        source=source_from(args),
        settings=_settings(args),
        witness=_witness(args),
        against=_against(args),
        traces=_sources(args.trace, [], args.trace_sample_rate, args),
        modulators=_sources(
            args.modulators, args.modulator_channel, args.modulator_sample_rate, args
        ),
        templates=_sources(
            args.templates,
            args.template_channel,
            args.template_sample_rate,
            args,
        ),
        all_channels=args.all_channels,
        known=tuple(line for each in known_lines for line in read_lines(each, args.run)),
        band=tuple(args.band) if args.band else None,
        lines_format=args.lines_format,
        overwrite=args.overwrite,
    )


def _settings(args: Namespace) -> Settings:
    saved = load_settings(args.settings) if args.settings else Settings()
    flags = {field.name: getattr(args, field.name, None) for field in fields(Settings)}
    return saved.updated(**{name: value for name, value in flags.items() if value is not None})


def _witness(args: Namespace) -> Source | None:
    if not args.witness and not args.witness_channel:
        return None
    # Another column of the same file has the same rate.
    rate = args.witness_sample_rate if args.witness else args.sample_rate
    return Source(args.witness, args.witness_channel, rate, decimal=args.decimal)


def _sources(
    paths: list[Path], channels: list[str], rate: float | None, args: Namespace
) -> tuple[Source, ...]:
    """Each of `channels`, or else all, in each of `paths`, or else in the input itself."""
    files: list[Path | None] = [_recording(path) for path in expanded(paths)]
    if channels and not files:
        files = [None]
    names: list[str | None] = [*dict.fromkeys(channels)] or [None]
    return tuple(Source(file, name, rate, decimal=args.decimal) for file in files for name in names)


def _against(args: Namespace) -> Source | None:
    if not args.against:
        return None
    channel = args.against_channel or args.channel
    rate = args.against_sample_rate or args.sample_rate
    return Source(_recording(args.against), channel, rate, decimal=args.decimal)


def _recording(path: Path) -> Path:
    """`path`, unless it is a list of lines, which is easily taken for what it was made from."""
    if is_table(path):
        raise LinehuntError(
            f"{path} is a list of lines, not a recording; to label from it, pass --known-lines"
        )
    return path

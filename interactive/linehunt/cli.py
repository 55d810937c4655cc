"""The `linehunt` command."""

import signal
import sys
import warnings
from argparse import Namespace
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from dataclasses import fields
from pathlib import Path

from tqdm import tqdm

from .commands import jobs, serve, workers
from .commands.arguments import READING, as_flags, parser
from .commands.origin import Source
from .commands.overview import Overview
from .commands.planning import Outputs, expanded, is_folder, plan
from .errors import LinehuntError
from .files import load_settings, read_lines
from .files.lines.writing import is_table
from .files.writing import format_of
from .settings import Settings
from .wording import count


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The status is 0, or 1 for a refusal, 2 for bad usage, 130 if stopped."""
    args = parser().parse_args(argv)
    try:
        if args.command in ("hunt", "clean"):
            return _work(args)
        options = ["--no-browser"] * args.no_browser
        options += [] if args.port is None else [f"--port={args.port}"]
        if args.command == "lab":
            serve.lab(args.folder, options)
        else:
            serve.app(args.file and _source(args, args.file), options)
        return 0
    except (LinehuntError, OSError) as error:
        _complain(error)
        return 1
    except MemoryError:
        _complain("out of memory; take a span with start= and end=, or write HDF5 with no report")
        return 1
    except KeyboardInterrupt:
        _complain("interrupted")
        return 130


def script() -> int:
    """`main` in a process of its own, whose signals, warnings and streams it may set."""
    # A batch system's SIGTERM must tidy up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    warnings.showwarning = lambda message, *_, **__: _complain(f"warning: {message}")
    if hasattr(sys.stdout, "reconfigure"):  # a console may lack the table's characters
        sys.stdout.reconfigure(errors="replace")
    return main()


def _complain(message: object) -> None:
    """Print one line, with Python's keywords spelt as the command's flags."""
    tqdm.write(as_flags(" ".join(f"linehunt: {message}".split())), file=sys.stderr)


def _source(args: Namespace, path: Path) -> Source:
    return {"path": path, **{name: getattr(args, name) for name in READING}}


def _work(args: Namespace) -> int:
    """Hunt or clean."""
    if args.jobs is not None and args.jobs < 1:
        raise LinehuntError(f"--jobs must be 1 or more, not {args.jobs}")
    targets = {"data": args.output, "lines": args.lines, "report": args.report}
    targets = {role: target for role, target in targets.items() if target}
    named = args.output and not is_folder(args.output)
    if named and args.format not in (None, format_of(Path(args.output))):
        raise LinehuntError(f"--format {args.format} contradicts the name {args.output}")
    for name in ("files", "known_lines", "trace"):
        setattr(args, name, expanded(getattr(args, name)))
    others = filter(
        None, [args.settings, args.witness, args.against, *args.known_lines, *args.trace]
    )
    planned, overview = plan(_template(args), args.files, targets, args.format or "hdf5", [*others])
    if len(planned) > 1 or args.scheduler or any(map(is_folder, targets.values())):
        return _work_on_many(planned, overview, args)
    print(jobs.run(planned[0], False if args.no_progress else None).text)
    return 0


def _template(args: Namespace) -> jobs.Job:
    def beside(path: Path | None, rate: float | None, **channel: str | None) -> Source:
        return {"path": path, **channel, "sample_rate": rate, "decimal": args.decimal}

    flags = {field.name: getattr(args, field.name, None) for field in fields(Settings)}
    settings = load_settings(args.settings) if args.settings else Settings()
    witness = against = None
    if args.witness or args.witness_channel:
        # Another column of the same file has the same rate.
        rate = args.witness_sample_rate if args.witness else args.sample_rate
        witness = beside(args.witness, rate, channel=args.witness_channel)
    for path in filter(None, [args.against, *args.trace]):
        if is_table(path):
            raise LinehuntError(
                f"{path} is a list of lines, not a recording; to label from it, pass --known-lines"
            )
    if args.against:
        rate = args.against_sample_rate or args.sample_rate
        against = beside(args.against, rate, channel=args.against_channel or args.channel)
    return jobs.Job(
        hunts=args.command == "hunt",
        source=_source(args, args.files[0]),
        settings=settings.updated(**{name: x for name, x in flags.items() if x is not None}),
        witness=witness,
        against=against,
        traces=tuple(beside(path, args.trace_sample_rate) for path in args.trace),
        all_channels=args.all_channels,
        known=tuple(line for path in args.known_lines for line in read_lines(path, args.run)),
        lines_format=args.lines_format,
        overwrite=args.overwrite,
    )


def _work_on_many(planned: list[jobs.Job], overview: Outputs, args: Namespace) -> int:
    hunts = args.command == "hunt"
    paths = [
        path for each in (*(job.outputs for job in planned), overview) for path in each.values()
    ]
    kept = [path for path in paths if path.exists() and not args.overwrite]
    if args.scheduler:
        outcomes = workers.on_cluster(planned, args.scheduler)
    else:
        outcomes = workers.locally(planned, args.jobs or workers.cores())
    states: Counter[str] = Counter()
    seen = {}
    # With disable=None, tqdm draws on a terminal only.
    bar = tqdm(total=len(planned), unit="file", leave=False, disable=args.no_progress or None)
    with bar, closing(outcomes):
        for job, outcome in outcomes:
            states[outcome.state] += 1
            for warning in outcome.warnings:
                _complain(f"warning: {job.path}: {warning.removeprefix(f'{job.path}: ')}")
            if outcome.state == "hunted":
                seen[job.path] = outcome.seen
                tqdm.write(f"{job.path}:\n{outcome.text}\n")
            else:
                say = _complain if outcome.state == "failed" else tqdm.write
                say(f"{job.path}: {outcome.state}: {outcome.message}")
            sys.stdout.flush()
            bar.update()
    if seen and len(planned) > 1:
        table = Overview({job.path: seen[job.path] for job in planned if job.path in seen})
        print(f"Which lines show in which file:\n{table}")
        for role, path in overview.items():
            if path not in kept:
                table.write(role, path, args.overwrite)
    if hunts and kept:
        _complain(
            f"kept {count(len(kept), 'output')} of an earlier run; overwrite=True redoes them"
        )
    shown = ("hunted", "failed") if hunts else ("cleaned", "skipped", "failed")
    print(", ".join(f"{states[state]} {state}" for state in shown))
    return 1 if states["failed"] else 0

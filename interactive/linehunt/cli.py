"""The `linehunt` command."""

import re
import signal
import sys
import warnings
from argparse import Namespace
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from dataclasses import fields
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .commands import jobs, serve, workers
from .commands.arguments import parser
from .core.settings import Settings
from .errors import LinehuntError
from .files import load_settings, read_lines
from .files.writing import format_of

READING = ("channel", "sample_rate", "start", "end", "decimal")
KEYWORD = re.compile(
    rf"(?<=\s)((?:witness_)?(?:{'|'.join(READING)})|overwrite|mains|threshold|protect|witness)="
    r"(?:True|(?=[\s,;.]|$)|(?=(\S)))"
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The status is 0, or 1 for a refusal, 2 for bad usage, 130 if stopped."""
    args = parser().parse_args(argv)
    try:
        if args.command == "clean":
            return _clean(args)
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
        _complain("out of memory; clean a span with start= and end=, or write HDF5 with no report")
        return 1
    except KeyboardInterrupt:
        _complain("interrupted")
        return 130


def script() -> int:
    """`main` in a process of its own, whose signals, warnings and streams it may set."""
    # A batch system's SIGTERM must tidy up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    warnings.showwarning = lambda message, *_, **__: _complain(f"warning: {message}")
    if hasattr(sys.stdout, "reconfigure"):  # a console may lack the table's characters
        sys.stdout.reconfigure(errors="replace")
    return main()


def _complain(message: object) -> None:
    """Print one line, with Python's keywords spelt as the command's flags."""

    def flag(match: re.Match[str]) -> str:
        return "--" + match[1].replace("_", "-") + (" " if match[2] else "")

    tqdm.write(KEYWORD.sub(flag, " ".join(f"linehunt: {message}".split())), file=sys.stderr)


def _source(args: Namespace, path: Path) -> dict[str, Any]:
    return {"path": path, **{name: getattr(args, name) for name in READING}}


def _clean(args: Namespace) -> int:
    if args.jobs is not None and args.jobs < 1:
        raise LinehuntError(f"--jobs must be 1 or more, not {args.jobs}")
    targets = {"data": args.output, "lines": args.lines, "report": args.report}
    targets = {role: target for role, target in targets.items() if target}
    named = args.output and not jobs.is_folder(args.output)
    if named and args.format not in (None, format_of(Path(args.output))):
        raise LinehuntError(f"--format {args.format} contradicts the name {args.output}")
    others = [path for path in (args.settings, args.witness, *args.known_lines) if path]
    files = list(dict.fromkeys(args.files))
    planned = jobs.plan(_template(args), files, targets, args.format or "hdf5", others)
    if len(planned) > 1 or args.scheduler or any(map(jobs.is_folder, targets.values())):
        return _clean_many(planned, args)
    _, table = jobs.run(planned[0], False if args.no_progress else None)
    print(table)
    return 0


def _template(args: Namespace) -> jobs.Job:
    flags = {field.name: getattr(args, field.name, None) for field in fields(Settings)}
    settings = load_settings(args.settings) if args.settings else Settings()
    witness = None
    if args.witness or args.witness_channel:
        # Another column of the same file has the same rate.
        rate = args.witness_sample_rate if args.witness else args.sample_rate
        witness = {"path": args.witness, "channel": args.witness_channel, "sample_rate": rate}
        witness["decimal"] = args.decimal
    return jobs.Job(
        source=_source(args, args.files[0]),
        settings=settings.updated(**{name: x for name, x in flags.items() if x is not None}),
        witness=witness,
        known=tuple(line for path in args.known_lines for line in read_lines(path)),
        lines_format=args.lines_format,
        overwrite=args.overwrite,
    )


def _clean_many(planned: list[jobs.Job], args: Namespace) -> int:
    if args.scheduler:
        outcomes = workers.on_cluster(planned, args.scheduler)
    else:
        outcomes = workers.locally(planned, args.jobs or workers.cores())
    states: Counter[str] = Counter()
    # With disable=None, tqdm draws on a terminal only.
    bar = tqdm(total=len(planned), unit="file", leave=False, disable=args.no_progress or None)
    with bar, closing(outcomes):
        for job, outcome in outcomes:
            states[outcome.state] += 1
            say = _complain if outcome.state == "failed" else tqdm.write
            say(f"{job.path}: {outcome.state}: {outcome.message}")
            sys.stdout.flush()
            bar.update()
    print(", ".join(f"{states[state]} {state}" for state in ("cleaned", "skipped", "failed")))
    return 1 if states["failed"] else 0

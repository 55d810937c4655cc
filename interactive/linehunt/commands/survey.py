"""`linehunt survey`: its arguments, and the work that they ask for."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import LinehuntError
from ..files import read_lines, write_lines
from ..files.lines import FORMATS as LINES_FORMATS
from ..files.output import as_path, atomic_write, check_target, identity
from .planning import expanded
from .workers import cores

if TYPE_CHECKING:
    from ..surveys import Survey

SUMMARY = "Sum days of data, and list every line and comb with its history."


def add_arguments(command: ArgumentParser) -> None:
    """Declare the command's arguments."""
    command.add_argument(
        "files",
        nargs="+",
        type=as_path,
        metavar="FILE",
        help="data, SFTs, a folder, a frame cache or a list of files; or one stored survey",
    )

    add = command.add_argument_group("reading").add_argument
    add("--channel", metavar="NAME", help="a name, or a position from 0")
    add("--sample-rate", type=float, metavar="HZ", help="if the files do not give it")
    add("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ',', if a text is ambiguous")

    add = command.add_argument_group(
        "search", "A survey that is continued keeps its own."
    ).add_argument
    add("--band", type=float, nargs=2, metavar=("LOW", "HIGH"), help="in hertz (default: all)")
    add("--fftlength", type=float, metavar="SECONDS", help="of a transform (default: up to 1800)")
    add("--epoch", type=float, metavar="SECONDS", help="of a step in a history (default: a day)")
    add("--mains", type=float, metavar="HZ", help="the supply frequency, if not near 50 or 60")
    add("--chance", type=float, metavar="P", help="of a false line in the survey (default: 0.01)")

    add = command.add_argument_group("outputs").add_argument
    add(
        "-o",
        "--output",
        type=as_path,
        metavar="FILE",
        help="store it in this .hdf5, or continue it",
    )
    add("--lines", type=as_path, metavar="FILE", help="the list of lines")
    add("--lines-format", choices=LINES_FORMATS, default="csv", help="default: %(default)s")
    add("--report", type=as_path, metavar="FILE", help="a self-contained HTML page")
    add(
        "--known-lines",
        type=as_path,
        action="append",
        default=[],
        metavar="FILE",
        help="label lines from this list; may be repeated",
    )
    add("--run", metavar="RUN", help="the observing run of those lists, such as O3 or O4")
    add("--overwrite", action="store_true", help="replace the list and the report if they exist")
    add("--no-progress", action="store_true", help="show no progress bar")

    add = command.add_argument_group("workers").add_mutually_exclusive_group().add_argument
    add("-j", "--jobs", type=int, metavar="N", help="processes (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def run_survey(args: Namespace) -> "Survey":
    """Make or continue a survey, and write its outputs. Clashes are refused before any work."""
    known_files = expanded(args.known_lines)
    known = [line for path in known_files for line in read_lines(path, args.run)]
    taken = {identity(path) for path in (*expanded(args.files), *known_files)}
    _check_outputs(args, taken)

    run = _surveyed(args)
    if known:
        run = run.labelled(known)
    _check_outputs(args, taken | run._files)  # now with the files in folders and in lists
    if args.lines:
        write_lines(args.lines, run, args.lines_format, overwrite=args.overwrite)
    if args.report:
        from ..plots.survey_report import survey_html

        with atomic_write(args.report, args.overwrite) as draft:
            draft.write_text(survey_html(run), encoding="utf-8")
    return run


def _check_outputs(args: Namespace, inputs: set[object]) -> None:
    outputs: list[Path] = [path for path in (args.output, args.lines, args.report) if path]
    if len({identity(path) for path in outputs}) < len(outputs):
        raise LinehuntError("two outputs have one name; give each a name of its own")
    for path in (args.lines, args.report):
        if path:
            check_target(path, args.overwrite, inputs)


def _surveyed(args: Namespace) -> "Survey":
    from ..surveys import is_survey, read_survey, survey

    files, store = args.files, args.output
    if len(files) == 1 and store is None and is_survey(files[0]):
        if args.fftlength or args.epoch or args.mains:
            raise LinehuntError("a stored survey keeps its --fftlength, --epoch and --mains")
        return read_survey(files[0], chance=args.chance).select(band=args.band)
    return survey(
        files,
        fftlength=args.fftlength,
        band=args.band,
        epoch=args.epoch,
        chance=args.chance,
        mains=args.mains,
        channel=args.channel,
        sample_rate=args.sample_rate,
        decimal=args.decimal,
        store=store,
        jobs=cores() if args.jobs is None else args.jobs,
        scheduler=args.scheduler,
        progress=False if args.no_progress else None,
    )

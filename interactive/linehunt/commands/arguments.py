"""The command's flags, in groups as its help shows them. `requests` gives them their meaning."""

import argparse
from importlib.metadata import version
from typing import Any, NoReturn

from ..files.lines import FORMATS as LINES_FORMATS
from ..files.output import as_path
from ..files.writing import FORMATS as DATA_FORMATS
from ..settings import METHODS, N_B_WORDS
from . import survey

BAD_USAGE = 2  # the exit status


class Parser(argparse.ArgumentParser):
    """A parser whose complaint is one line."""

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_USAGE, f"{self.prog}: {message}; see {self.prog} --help\n")


def parser() -> Parser:
    """The parser of the whole command."""
    return _parsers()[0]


def all_flags() -> set[str]:
    """The flags of every subcommand."""
    return {flag for each in _parsers() for flag in each._option_string_actions}


def _parsers() -> list[Parser]:
    """The parser of the whole command, and then that of each subcommand."""
    top = Parser(prog="linehunt", description="Find lines, and subtract those of the mains.")
    top.add_argument("--version", action="version", version=f"linehunt {version('linehunt')}")
    commands = top.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> Parser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    hunt = command("hunt", "List every line and comb in files, and tell which show in which.")
    hunt.add_argument("files", nargs="+", type=as_path, metavar="FILE")
    _add_reading(hunt)
    _add_outputs(hunt)
    _add_search(hunt)
    _add_aids(hunt)
    _add_other_recordings(hunt)
    _add_many(hunt)
    hunt.set_defaults(output=None, format=None, all_channels=False)

    clean = command("clean", "Subtract the lines tied to the mains, and write the cleaned data.")
    clean.add_argument("files", nargs="+", type=as_path, metavar="FILE")
    _add_reading(clean, all_channels=True)
    _add_outputs(clean, has_data=True)
    _add_search(clean)
    _add_aids(clean)
    _add_removal(clean)
    _add_many(clean)
    clean.set_defaults(against=None, trace=[], trace_sample_rate=None)

    survey.add_arguments(command("survey", survey.SUMMARY))

    lab = command("lab", "Open JupyterLab on your own copy of the tutorials.")
    lab.add_argument(
        "folder",
        nargs="?",
        type=as_path,
        default="linehunt-tutorials",
        metavar="FOLDER",
        help="where the copy is kept (default: %(default)s)",
    )
    _add_server(lab)

    app = command("app", "Serve the workbench, with no code in sight.")
    app.add_argument("file", nargs="?", type=as_path, metavar="FILE", help="default: a simulation")
    _add_reading(app)
    _add_server(app)
    return [top, *commands.choices.values()]


def _add_server(command: Parser) -> None:
    command.add_argument("--port", type=int, help="port on 127.0.0.1")
    command.add_argument("--no-browser", action="store_true", help="only print the address")


def _add_reading(command: Parser, all_channels: bool = False) -> None:
    group = command.add_argument_group("reading")
    add = group.add_argument
    either = group.add_mutually_exclusive_group().add_argument
    either("--channel", metavar="NAME", help="a name, or a position from 0")
    if all_channels:
        either("--all-channels", action="store_true", help="clean them all, with one supply")
    add("--sample-rate", type=float, metavar="HZ", help="if the file does not give it")
    add("--start", type=float, metavar="TIME", help="first time to read, on the file's clock")
    add("--end", type=float, metavar="TIME", help="time at which to stop reading")
    add("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ',', if a text is ambiguous")


def _add_outputs(command: Parser, has_data: bool = False) -> None:
    about = "Each PATH is a file, or a folder in which outputs are named after their inputs."
    add = command.add_argument_group("outputs", about).add_argument
    if has_data:
        kinds = sorted(set(DATA_FORMATS.values()))
        add("-o", "--output", metavar="PATH", help="the cleaned data: .hdf5, .wav, .npy or .csv")
        add("--format", choices=kinds, help="in a folder (default: hdf5)")
    add("--lines", metavar="PATH", help="the list of lines")
    add("--lines-format", choices=LINES_FORMATS, default="csv", help="default: %(default)s")
    add(
        "--band",
        type=float,
        nargs=2,
        metavar=("LOW", "HIGH"),
        help="put only the lines in this band, in Hz, in the list; the cleaning is the same"
        if has_data
        else "keep only the lines in this band, in Hz",
    )
    add(
        "--known-lines",
        type=as_path,
        action="append",
        default=[],
        metavar="FILE",
        help="label lines from this list; may be repeated",
    )
    add("--run", metavar="RUN", help="the observing run of those lists, such as O3 or O4")
    add("--report", metavar="PATH", help="a self-contained HTML page")
    add("--overwrite", action="store_true", help="replace outputs that exist")
    add("--no-progress", action="store_true", help="show no progress bar")


def _add_search(command: Parser) -> None:
    add = command.add_argument_group("search", "Flags override --settings.").add_argument
    add("--settings", type=as_path, metavar="FILE", help="saved JSON, or a cleaned HDF5 file")
    add("--mains", type=float, metavar="HZ", help="the supply frequency, to 1.5 Hz")
    add("--chance", type=float, metavar="P", help="of a false line in a file (default: 0.01)")
    add("--threshold", type=float, metavar="SNR", help="in a stretch, in place of --chance")
    add("--method", choices=METHODS, help="the matched filter")
    add("--track", action=argparse.BooleanOptionalAction, help="follow each line's drifting q")
    add("--stretch", type=int, metavar="BLOCKS", help="length of a stretch (default: 128)")
    add(
        "--segment",
        dest="segments",
        type=float,
        nargs=2,
        action="append",
        metavar=("START", "END"),
        help="use only this span; may be repeated",
    )


def _add_aids(command: Parser) -> None:
    add = command.add_argument_group("other data that help").add_argument
    add("--witness", type=as_path, metavar="FILE", help="a recording of the supply voltage")
    add("--witness-channel", metavar="NAME", help="its channel; with no --witness, in FILE itself")
    add("--witness-sample-rate", type=float, metavar="HZ", help="if its file does not give it")
    files: dict[str, Any] = {"type": as_path, "action": "append", "default": [], "metavar": "FILE"}
    names: dict[str, Any] = {"action": "append", "default": [], "metavar": "NAME"}
    add(
        "--modulators",
        "--modulator",
        **files,
        help="slow channels that may modulate the lines; may be repeated",
    )
    add(
        "--modulator-channel",
        **names,
        help="take only this one; with no --modulators, in FILE itself; may be repeated",
    )
    add("--modulator-sample-rate", type=float, metavar="HZ", help="if their files do not give it")
    add(
        "--templates",
        "--template",
        **files,
        help="waveforms of signals that must survive whole; may be repeated",
    )
    add(
        "--template-channel",
        **names,
        help="take only this one; with no --templates, in FILE itself; may be repeated",
    )
    add("--template-sample-rate", type=float, metavar="HZ", help="default: as --sample-rate")


def _add_removal(command: Parser) -> None:
    add = command.add_argument_group("removal").add_argument
    numbers: dict[str, Any] = {"type": _numbers, "action": "extend"}
    add("--remove", **numbers, metavar="HZ,...", help="remove these lines too, mains or not")
    add("--q", **numbers, metavar="Q,...", help="remove these and the harmonics, with no hunt")
    add("--include", **numbers, metavar="Q,...", help="remove these whatever their verdict")
    add("--exclude", **numbers, metavar="Q,...", help="leave these whatever their verdict")
    add("--n-b", type=_n_b, metavar="N", help=f"a number of blocks, or {', '.join(N_B_WORDS)}")
    add("--keep", type=float, metavar="SHARE", help="of a buried tone, for auto (default: 0.75)")
    add("--protect", **numbers, metavar="HZ,...", help="steady signals that must survive whole")


def _add_other_recordings(command: Parser) -> None:
    add = command.add_argument_group("other recordings").add_argument
    add("--against", type=as_path, metavar="FILE", help="tell what changed since this recording")
    add("--against-channel", metavar="NAME", help="default: as --channel")
    add("--against-sample-rate", type=float, metavar="HZ", help="default: as --sample-rate")
    add(
        "--trace",
        type=as_path,
        action="append",
        default=[],
        metavar="FILE",
        help="look for each line in this file's channels; may be repeated",
    )
    add("--trace-sample-rate", type=float, metavar="HZ", help="if those files do not give it")


def _add_many(command: Parser) -> None:
    add = command.add_argument_group("many files").add_mutually_exclusive_group().add_argument
    add("-j", "--jobs", type=int, metavar="N", help="files at a time (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def _numbers(text: str) -> list[float]:
    try:
        return [float(item) for item in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not numbers such as 1.5,2.25") from None


def _n_b(text: str) -> str | int:
    return int(text) if text.removeprefix("-").isdecimal() else text

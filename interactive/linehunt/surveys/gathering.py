"""The pass over the data: plan the jobs, run them, and add what they return to the epochs."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import chain
from numbers import Integral
from typing import Any

from ..errors import LinehuntError, ParameterName
from ..progress import Progress, reporting
from ..timescales import convert
from ..wording import count
from .planning import FFTLENGTH, Choices, Job, Planner, abuts
from .sources import Piece, Reading, Sources
from .storing import Shelf
from .sums import Tally
from .workers import outcomes


@dataclass(frozen=True)
class Running:
    """Where the jobs run, and how their progress is shown."""

    processes: int = 1
    scheduler: Any = None
    progress: bool | Progress | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.processes, Integral) or self.processes < 1:
            raise LinehuntError(
                ParameterName("jobs"), f" must be 1 or more, not {self.processes!r}"
            )


def gather(
    data: Any,
    earlier: Tally | None,
    choices: Choices,
    chance: float,
    reading: Reading,
    running: Running,
    shelf: Shelf,
) -> tuple[Tally, Sources]:
    """The tally of some data, added to an `earlier` one if there is any, and their sources."""
    passed_over = dict(earlier.passed_over) if earlier else {}
    placed = dict(earlier.placed) if earlier else {}
    epochs = dict(earlier.epochs) if earlier else {}
    sources = Sources(data, reading, passed_over, shelf.store)
    pieces: Iterable[Piece]
    if sources.is_lazy:
        rest = iter(sources)
        first = [] if earlier else _first_stretch(rest, choices)
        pieces = chain(_released(first), rest)
    else:
        pieces = first = _in_order_of_time(list(sources))

    if earlier:
        choices.check_same(earlier.layout)
        layout = earlier.layout
    elif first:
        layout = choices.layout_for(first)
    else:
        raise _nothing_usable(passed_over)
    tally = Tally(layout, epochs, placed, passed_over)  # it sees these three grow

    jobs: Iterable[Job] = Planner(layout, tally.covered, placed, passed_over).jobs(pieces)
    total = 0
    if not sources.is_lazy:  # so data of another channel are refused before any work is done
        jobs = list(jobs)
        total = sum(part.size for job in jobs for part in job)
    done = 0
    results = outcomes(jobs, layout, reading, running.processes, running.scheduler)
    with reporting(running.progress, "Surveying") as report, closing(results):
        for job, outcome in results:
            passed_over.update(outcome.passed_over)
            for number, share in outcome.epochs.items():
                epoch = epochs[number] + share if number in epochs else share
                epochs[number] = shelf.keep(tally, number, epoch, chance)
            done += sum(part.size for part in job)
            report(done / total if total else 0.0)
        report(1.0)
    if not tally.sums_in():
        raise _nothing_usable(passed_over)
    return shelf.finish(tally, chance), sources


def _first_stretch(pieces: Iterator[Piece], choices: Choices) -> list[Piece]:
    """As many of an iterator's pieces as the choice of a layout needs."""
    first: list[Piece] = []
    for piece in pieces:
        is_broken = bool(first) and not abuts(first[-1], piece)
        first.append(piece)
        if choices.fftlength or is_broken or sum(each.duration for each in first) >= FFTLENGTH:
            break
    return first


def _released(pieces: list[Piece]) -> Iterator[Piece]:
    """The pieces of a list, which lets go of each, and so of its samples."""
    while pieces:
        yield pieces.pop(0)


def _in_order_of_time(pieces: list[Piece]) -> list[Piece]:
    """Pieces with no clock all start at 0, so they keep the order in which they were given."""
    scale = pieces[0].channel.time_scale if pieces else ""
    return sorted(pieces, key=lambda piece: convert(piece.start, piece.channel.time_scale, scale))


def _nothing_usable(passed_over: dict[str, str]) -> LinehuntError:
    if not passed_over:
        return LinehuntError("there is nothing to survey: no data were given, or none is usable")
    (name, reason), *others = passed_over.items()
    more = f" (and {count(len(others), 'other')} passed over)" if others else ""
    return LinehuntError(f"there is nothing to survey{more}: {name}: ", reason)

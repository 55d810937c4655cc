"""`Catalogue.traced`: from the channels that a user hands in to what each line says of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..core.record import Record
from ..errors import LinehuntError
from ..inputs import as_channels
from ..progress import Progress, reporting
from ..recording import Recording
from ..threads import one_thread
from ..wording import count, grouped
from .coherence import coherent_channels
from .line import Line
from .naming import recognise
from .notes import Note, joined

EXPECTED = 30  # channels, for the progress bar, if their number is not known beforehand


@dataclass(frozen=True, eq=False)
class Tracing:
    """The `lines` that were traced, each with its channels, and how many channels were `tried`.

    It outlives a refit: the lines of a later list are recognised among these.
    """

    lines: tuple[Line, ...]
    tried: int
    chance: float
    skipped: tuple[Note, ...]

    def with_channels(self, lines: Sequence[Line]) -> list[Line]:
        """Some lines, each with the channels that it was traced to."""
        traced = recognise(lines, self.lines)
        return [replace(x, channels=traced[x].channels) if x in traced else x for x in lines]

    def notes(self, lines: Sequence[Line]) -> list[Note]:
        """What was traced among some lines, and what was not tried."""
        matched = [line for line in lines if line.channels]
        heading = f"{count(len(matched), 'line')} traced"
        text = (
            f"{heading} among {count(self.tried, 'channel')}, "
            f"with a chance of {self.chance:g} of any false match."
        )
        notes = [Note(text, heading=heading, lines=matched), *self.skipped]
        traced = recognise(lines, self.lines)
        if untried := [line for line in lines if line not in traced]:
            heading = f"{count(len(untried), 'line')} not yet traced"
            text = f"{count(len(untried), 'line')} came after the tracing; trace again."
            notes.append(Note(text, heading=heading, lines=untried))
        return notes


def trace(
    record: Record,
    lines: Sequence[Line],
    channels: Any,
    sample_rate: float | None,
    chance: float,
    progress: bool | Progress | None,
) -> Tracing:
    """Compare the lines of a record with each channel in turn."""
    with one_thread(), reporting(progress, "Tracing") as report:
        pairs = each_channel(channels, sample_rate, report)
        matches = coherent_channels(record, lines, pairs, chance)
        report(1)
    skipped = [
        Note(f"Not compared with {names}: ", why, ".", heading="Channels not compared")
        for names, why in grouped(matches.skipped)
    ]
    if not matches.tried:
        refusal = Note("there is no channel to trace the lines to.")
        raise LinehuntError(joined([refusal, *skipped[:3]]))
    traced = [replace(x, channels=names) for x, names in zip(lines, matches.channels, strict=True)]
    return Tracing(tuple(traced), matches.tried, chance, tuple(skipped))


def each_channel(
    channels: Any, sample_rate: float | None, report: Progress
) -> Iterator[tuple[str, Recording]]:
    """Names and recordings. An iterator, or a mapping that reads on demand, is not run ahead."""
    is_list_of_pairs = isinstance(channels, list | tuple) and all(map(_is_pair, channels))
    if not (is_list_of_pairs or isinstance(channels, Mapping | Iterator)):
        channels = as_channels(channels, sample_rate)
    total = None if isinstance(channels, Iterator) else len(channels)
    pairs = channels.items() if isinstance(channels, Mapping) else channels
    for done, pair in enumerate(pairs, start=1):
        if not isinstance(channels, Mapping) and not _is_pair(pair):
            raise LinehuntError(f"expected (name, recording) pairs, not a {type(pair).__name__}")
        yield from as_channels(dict([pair]), sample_rate).items()
        report(done / (total or done + EXPECTED))


def _is_pair(item: Any) -> bool:
    return isinstance(item, tuple) and len(item) == 2 and isinstance(item[0], str)

"""What `Catalogue.traced` does with the channels that a user hands it."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..core.phase import PhaseModel
from ..errors import LinehuntError
from ..inputs import as_channels
from ..progress import Progress, reporting
from ..recording import Recording
from ..threads import one_thread
from ..wording import count, grouped
from .coherence import traced
from .listing import Catalogue

EXPECTED = 30  # channels, for the progress bar, if their number is not known beforehand


def trace(
    found: Catalogue,
    channels: Any,
    sample_rate: float | None,
    chance: float,
    progress: bool | Progress | None,
) -> tuple[dict[PhaseModel, dict[str, object]], tuple[str, ...]]:
    """Each line's channels, as remarks on it, and the notes."""
    chance = found.settings.updated(chance=chance).chance
    with one_thread(), reporting(progress, "Tracing") as report:
        pairs = _one_at_a_time(channels, sample_rate, report)
        matches, tried, skipped = traced(found.record, found.lines, pairs, chance)
        report(1)
    notes = [f"Not compared with {names}: {why}." for names, why in grouped(skipped)]
    if not tried:
        raise LinehuntError(" ".join(["there is no channel to trace the lines to.", *notes[:3]]))
    said = (
        f"{count(sum(map(bool, matches)), 'line')} traced among {count(tried, 'channel')}, "
        f"with a chance of {chance:g} of any false match."
    )
    remarks = zip(found.lines, matches, strict=True)
    return {line.phase_model: {"channels": names} for line, names in remarks}, (said, *notes)


def _one_at_a_time(
    channels: Any, sample_rate: float | None, report: Progress
) -> Iterator[tuple[str, Recording]]:
    """Names and recordings. An iterator, or a mapping that reads on demand, is not run ahead."""
    listed = isinstance(channels, list | tuple) and all(map(_is_pair, channels))
    if not (listed or isinstance(channels, Mapping | Iterator)):
        channels = as_channels(channels, sample_rate)
    total = 0 if isinstance(channels, Iterator) else len(channels)
    for done, pair in enumerate(channels.items() if isinstance(channels, Mapping) else channels, 1):
        if not _is_pair(pair) and not isinstance(channels, Mapping):
            raise LinehuntError(f"expected (name, recording) pairs, not a {type(pair).__name__}")
        yield from as_channels(dict([pair]), sample_rate).items()
        report(done / (total or done + EXPECTED))


def _is_pair(item: Any) -> bool:
    return isinstance(item, tuple) and len(item) == 2 and isinstance(item[0], str)

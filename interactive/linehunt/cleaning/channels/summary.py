"""Many channels in words, and as a table with a row for each."""

from collections.abc import Mapping

from ...hunting.listing import Listing
from ...hunting.notes import Note
from ...hunting.table import Rows
from ...wording import count, some
from ..result import Result

ASSUMED_SUPPLY = Note(
    "No harmonic shows here, so this channel is assumed to share the others' supply.",
    heading="The supply is assumed",
)


def has_unconfirmed_supply(listing: Listing) -> bool:
    """Whether a channel borrows a supply of which it shows no harmonic."""
    return bool(listing.reference) and all(line.kind != "harmonic" for line in listing.listed)


def summary(results: Mapping[str, Result]) -> Note:
    removed = [_removed(result) for result in results.values()]
    cleaned = len(removed) - removed.count(0)
    text = (
        f"Removed {count(sum(removed), 'line')} from {cleaned} of {count(len(results), 'channel')}"
    )
    silent = [name for name, result in results.items() if result.stretches and not result.reference]
    if silent:
        text += f"; no supply shows in {some(silent)}"
    assumed = [name for name, result in results.items() if has_unconfirmed_supply(result._listing)]
    if assumed:
        text += f"; no harmonic confirms the supply in {some(assumed)}"
    return Note(f"{text}.")


def rows(results: Mapping[str, Result]) -> Rows:
    table: Rows = [("supply (Hz)", "lines", "removed", "most left (dB)", "channel")]
    for name, result in results.items():
        supply = f"{result.reference.mains:.3f}" if result.reference else ""
        left = [line.left_db for line in result.lines if line.left_db is not None]
        most_left = f"{max(left):.1f}" if left else ""
        table.append((supply, str(len(result.lines)), str(_removed(result)), most_left, name))
    return table


def _removed(result: Result) -> int:
    return sum(line.removed for line in result.lines)

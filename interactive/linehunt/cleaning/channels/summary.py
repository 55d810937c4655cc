"""Many channels in words, and as a table with a row for each."""

from collections.abc import Mapping

from ...hunting.listing import Catalogue
from ...hunting.table import Rows
from ...wording import count, some


def on_trust(found: Catalogue) -> bool:
    """Whether a channel borrows a supply which it cannot confirm."""
    return bool(found.reference) and all(line.kind != "harmonic" for line in found.lines)


def summary(found: Mapping[str, Catalogue]) -> str:
    removed = [sum(line.removed for line in each.lines) for each in found.values()]
    cleaned = len(removed) - removed.count(0)
    said = f"Removed {count(sum(removed), 'line')} from {cleaned} of {count(len(found), 'channel')}"
    silent = [name for name, each in found.items() if each.record.stretches and not each.reference]
    if silent:
        said += f"; no supply shows in {some(silent)}"
    if trusting := [name for name, each in found.items() if on_trust(each)]:
        said += f"; no harmonic confirms the supply in {some(trusting)}"
    return f"{said}."


def rows(found: Mapping[str, Catalogue]) -> Rows:
    table: Rows = [("supply (Hz)", "lines", "removed", "most left (dB)", "channel")]
    for name, each in found.items():
        left = [line.left_db for line in each.lines if line.left_db is not None]
        supply = f"{each.reference.mains:.3f}" if each.reference else ""
        removed = sum(line.removed for line in each.lines)
        most = f"{max(left):.1f}" if left else ""
        table.append((supply, str(len(each.lines)), str(removed), most, name))
    return table

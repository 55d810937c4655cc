"""Which lines go, and the n_b that the settings ask for each.

This stands between the listing of the lines and their fits. It also writes a user's ruling on a
line back into the settings, so that a name means the same line in both directions.
"""

import math
from collections.abc import Iterable

import numpy as np

from ..errors import LinehuntError
from ..hunting.line import Line
from ..hunting.listing import Listing
from ..hunting.naming import named, named_in_hertz, place, why_not_a_q
from ..recording import BLOCK
from ..settings import PAPER_TABLE, Settings, StepTable, checked_n_b
from ..wording import Parameter

TIED = ("harmonic", "locked")  # the kinds of line that go unless the user says otherwise
Q_DECIMALS = 7  # with which a line's q is written into the settings; lines lie a bin apart
HZ_DECIMALS = 5  # likewise for its frequency

REMOVE = "remove"
LEAVE_IN = "leave in"
AS_JUDGED = "as judged"


def goes_by_default(line: Line) -> bool:
    """Whether a line is removed unasked: it follows the supply, and is no known waveform."""
    return line.kind in TIED and line.template is None


def lines_to_remove(listing: Listing, settings: Settings) -> dict[Line, int | None]:
    """The lines that go, each with the n_b asked for it. None leaves n_b to "auto"."""
    asked = set(listing.asked.values())
    excluded = {_named(listing, q) for q in settings.exclude}
    by_hand = {_named(listing, q): n_b for q, n_b in settings.line_n_b}
    going: dict[Line, int | None] = {}
    for line in listing.listed:
        if line in excluded or not (goes_by_default(line) or line in asked):
            continue
        going[line] = by_hand[line] if line in by_hand else _n_b_by_rule(listing, settings, line)
    return going


def _named(listing: Listing, q: float) -> Line | None:
    return named(listing.rows, q, listing.reference)


def _n_b_by_rule(listing: Listing, settings: Settings, line: Line) -> int | None:
    q = 0.0 if math.isnan(line.q) else line.q
    rule = settings.n_b
    if isinstance(rule, StepTable):
        has_own_rule = line.kind == "harmonic" and rule.harmonics is not None
        rule = rule.harmonics if has_own_rule else rule(q)  # type: ignore[assignment]

    if callable(rule):
        try:
            value = rule(q)
        except Exception as error:
            raise LinehuntError(f"the n_b function failed at q={q:g}: {error!r}") from error
        return checked_n_b(value.item() if isinstance(value, np.ndarray) else value, f"n_b({q:g})")
    if isinstance(rule, int):
        return rule
    if rule == "auto":
        return None
    if rule == "paper" and line.kind != "harmonic":
        return PAPER_TABLE(q)
    return _constant_n_b(listing, settings)


def _constant_n_b(listing: Listing, settings: Settings) -> int:
    """The window that is one stretch long. It gives a constant if no segment is longer."""
    record = listing.record
    some_segment_is_longer = len(record.stretches) > len(record.quality.segments)
    if some_segment_is_longer:
        return (settings.stretch - 1) // 2
    longest = max(end - start for start, end in record.stretches)
    return math.ceil(round(longest / BLOCK, 9))


def names_of_no_line(listing: Listing) -> list[tuple[str, float]]:
    """The entries of `exclude` and `line_n_b` that name no line, each with its setting's name."""
    settings = listing.settings
    entries = [("exclude", q) for q in settings.exclude]
    entries += [("line_n_b", q) for q, _ in settings.line_n_b]
    return [(name, q) for name, q in entries if not _named(listing, q)]


def check_names(listings: Iterable[Listing]) -> None:
    """Refuse an entry of `exclude` or `line_n_b` that cannot be meant as a q in any listing."""
    slips = [_slips(listing) for listing in listings if listing.reference]
    if not slips:
        return
    for (name, q), why in slips[0].items():
        if all((name, q) in others for others in slips):
            raise LinehuntError(
                Parameter(name, f"{q:g}"),
                f" {why}. Give the line's q, or in Python the line itself: .line(hz={q:g})",
            )


def _slips(listing: Listing) -> dict[tuple[str, float], str]:
    """Why each entry that cannot be meant as a q cannot be."""
    assert listing.reference
    asked = set(listing.asked.values())
    going = [line for line in listing.listed if goes_by_default(line) or line in asked]
    slips = {}
    for name, q in names_of_no_line(listing):
        if why := why_not_a_q(going, q, listing.reference.mains, listing.record.span.rate / 2):
            slips[name, q] = why
    return slips


def n_b_by_hand(listing: Listing, line: Line, n_b: int | None) -> dict[float, int]:
    """The setting `line_n_b` with one line's n_b changed, or with None left to the rule."""
    entries = {q: x for q, x in listing.settings.line_n_b if not _q_names(listing, q, line)}
    if n_b is not None:
        entries[round(place(line), Q_DECIMALS)] = n_b
    return entries


def ruling_on(listing: Listing, settings: Settings, line: Line) -> str:
    """What some settings say of one of a listing's lines: REMOVE, LEAVE_IN or AS_JUDGED."""
    if any(_q_names(listing, q, line) for q in settings.exclude):
        return LEAVE_IN
    if any(_q_names(listing, q, line) for q in settings.include):
        return REMOVE
    if any(_hz_names(listing, hz, line) for hz in settings.remove):
        return REMOVE
    return AS_JUDGED


def with_ruling(
    listing: Listing, settings: Settings, lines: Iterable[Line], ruling: str
) -> Settings:
    """The settings in which some of a listing's lines have this ruling, and no other."""
    for line in lines:
        exclude = [q for q in settings.exclude if not _q_names(listing, q, line)]
        include = [q for q in settings.include if not _q_names(listing, q, line)]
        remove = [hz for hz in settings.remove if not _hz_names(listing, hz, line)]
        if ruling == LEAVE_IN:
            exclude.append(round(place(line), Q_DECIMALS))
        elif ruling == REMOVE and (line.kind == "steady" or listing.reference is None):
            remove.append(round(line.frequency, HZ_DECIMALS))
        elif ruling == REMOVE:
            include.append(round(line.q, Q_DECIMALS))
        settings = settings.updated(exclude=exclude, include=include, remove=remove)
    return settings


def _q_names(listing: Listing, q: float, line: Line) -> bool:
    meant = _named(listing, q)
    return meant is not None and meant.phase_model is line.phase_model


def _hz_names(listing: Listing, hz: float, line: Line) -> bool:
    meant = named_in_hertz(listing.rows, hz)
    return meant is not None and meant.phase_model is line.phase_model

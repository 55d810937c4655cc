"""A hunt in words: one line of summary, and the notes."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ..core.record import Record
from ..core.reference import Reference
from ..errors import ParameterName
from ..wording import Message, Parameter, count, some
from .line import Comb, Line
from .listing import Listing
from .notes import Note
from .supply.notes import notes_on_checks
from .supply.scoring import NOMINAL, RANGE_HZ

CLEANED_THROUGH = ("glitch", "tapered")  # the gaps in which lines are subtracted all the same
LEAST_SILENCE = 1.0  # seconds without a supply that are worth a note; less is rounding at the ends
LEAST_MISSING = 0.5  # likewise for the seconds that a modulator lacks


def count_kinds(lines: Iterable[Line]) -> str:
    """Such as "9 harmonic, 2 steady"."""
    counts = Counter(line.kind for line in lines)
    return ", ".join(f"{counts[kind]} {kind}" for kind in sorted(counts))


def count_lines(lines: Sequence[Line], combs: Sequence[Comb], kinds: bool = False) -> str:
    """Such as "40 lines, 12 of them in 1 comb". With `kinds`, the lines are counted by kind too."""
    text = count(len(lines), "line")
    if kinds and lines:
        text += f" ({count_kinds(lines)})"
    if combs:
        teeth = sum(len(comb.lines) for comb in combs)
        text += f", {teeth} of them in {count(len(combs), 'comb')}"
    return text


def of_hunt(
    lines: Sequence[Line], combs: Sequence[Comb], reference: Reference | None, left_out: int
) -> Note:
    """The summary of a hunt. So many lines were `left_out` of a selection."""
    text = count_lines(lines, combs, kinds=reference is not None)
    if left_out:
        text += f", selected from {len(lines) + left_out}"
    if reference:
        return Note(f"{text}; supply at {reference.mains:.3f} Hz.")
    return Note(f"{text}; no supply.")


def why_no_supply(listing: Listing) -> Message:
    """Why a record has no reference, and the way out. It is no whole sentence."""
    record = listing.record
    if not record.stretches:
        reasons = ", ".join(sorted({gap.reason for gap in record.quality.gaps}))
        return Message(f"no usable stretch in which to look for mains ({reasons})")
    mains = listing.settings.mains
    nominals = NOMINAL if mains is None else (mains,)
    nyquist = record.span.rate / 2
    if nyquist < min(nominals) + RANGE_HZ:
        return Message(
            f"the mains frequency lies at or beyond Nyquist, {nyquist:g} Hz, and was not found; ",
            "pass ",
            Parameter("witness"),
            ", or ",
            Parameter("mains"),
            " to look for its alias",
        )
    tried = " or ".join(f"{hz:g}" for hz in nominals)
    return Message(
        f"no mains supply shows within {RANGE_HZ:g} Hz of {tried} Hz; if there is one, ",
        "give its frequency as ",
        Parameter("mains"),
        ", or pass ",
        Parameter("witness"),
    )


def note_on_no_supply(listing: Listing) -> Note:
    opening, *rest = why_no_supply(listing).parts
    opening = str(opening)
    return Note(opening[0].upper() + opening[1:], *rest, ".", heading="No supply found")


def notes_on_gaps(record: Record, fate: str) -> list[Note]:
    """A note for each kind of gap. `fate` says what became of them, as in "not searched"."""
    notes = []
    for reason in dict.fromkeys(gap.reason for gap in record.quality.gaps):
        gaps = [gap for gap in record.quality.gaps if gap.reason == reason]
        seconds = sum(gap.end - gap.start for gap in gaps)
        done = "kept out of the fits" if reason in CLEANED_THROUGH else fate
        text = f"{seconds:.4g} s in {count(len(gaps), 'span')} ({reason}) were {done}."
        notes.append(Note(text, heading=f"{count(len(gaps), 'gap')} ({reason})"))
    return notes


def notes_on_supply(record: Record, reference: Reference | None) -> list[Note]:
    """Notes on where the supply does not show, and on jumps of its phase."""
    if reference is None:
        return []
    notes = []
    usable = sum(last - first for first, last in record.quality.segments) / record.span.rate
    silent = usable - sum(end - start for start, end in reference.known_spans)
    if silent > LEAST_SILENCE:
        text = f"No supply shows for {silent:.0f} s of the {usable:.0f} s."
        notes.append(Note(text, heading=f"No supply for {silent:.0f} s"))
    if jumps := reference.jumps:
        notes.append(
            Note(
                f"The supply's phase jumps at least {count(len(jumps), 'time')}, first "
                f"{jumps[0]:.1f} s in, as where epochs were joined or samples lost. Its skirts "
                "stay, and hide faint lines. Give the unbroken parts as ",
                ParameterName("segments"),
                ", each starting where the last ends.",
                heading="The supply's phase jumps",
            )
        )
    return notes + notes_on_checks(reference)


def notes_on_aids(record: Record, lines: Sequence[Line]) -> list[Note]:
    """Notes on modulators that lack data, and on the lines that templates explain."""
    notes = []
    if idle := [name for name, x in record.modulators.items() if not x.values.any()]:
        text = f"Not used as modulators, being constant or absent throughout: {some(idle)}."
        notes.append(Note(text, heading=f"{count(len(idle), 'modulator')} not used"))
    for name, modulator in record.modulators.items():
        if modulator.missing > LEAST_MISSING and name not in idle:
            notes.append(
                Note(
                    f"The modulator {name} has no data for {modulator.missing:.0f} s, where the "
                    "window alone follows the line.",
                    heading=f"{name} lacks {modulator.missing:.0f} s",
                    lines=[line for line in lines if name in dict(line.modulators)],
                )
            )
    if explained := [line for line in lines if line.template]:
        named = some([f"{line.template} at {line.frequency:.3f} Hz" for line in explained])
        heading = f"Templates explain {count(len(explained), 'line')}"
        text = f"{heading}: {named}. No notch or known-lines list will hold such a line."
        notes.append(Note(text, heading=heading, lines=explained))
    return notes


def notes_on_hunt(listing: Listing, lines: Sequence[Line]) -> list[Note]:
    notes = notes_on_gaps(listing.record, "not searched")
    notes += notes_on_supply(listing.record, listing.reference)
    notes += notes_on_aids(listing.record, lines)
    if listing.reference is None:
        notes.append(note_on_no_supply(listing))
    return notes

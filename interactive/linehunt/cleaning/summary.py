"""A cleaning in words: one line of summary, and the notes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.baseband import LINE_HZ
from ..errors import ParameterName
from ..hunting.line import Line
from ..hunting.listing import Listing
from ..hunting.notes import Note, joined
from ..hunting.summary import (
    count_kinds,
    notes_on_aids,
    notes_on_gaps,
    notes_on_supply,
    why_no_supply,
)
from ..wording import Parameter, count, some
from .pipeline import Cleaning
from .selection import names_of_no_line

HIGH_DB = 6.0  # over the floor: a line that is left so high is worth a word
WHOLE = 0.9  # a tone that keeps this share of its amplitude counts as protected
PROTECTED_BINS = 1.0  # of 1/T: beyond it, a tone is as unlike the protected one as can be
OFFSETS = 200  # at which the retention beside a protected tone is worked out


def of_cleaning(listing: Listing, lines: Sequence[Line]) -> Note:
    """What was removed and what was left; then the worst that stays, and the worst loss."""
    if not listing.reference and not any(line.removed for line in lines):
        return Note("Data unchanged: ", why_no_supply(listing), ".")
    sentences = [_what_was_removed(listing, lines)]
    if high := _high_lines(listing, lines):
        text = f"{high[0].frequency:.2f} Hz stays {high[0].left_db:.0f} dB above the floor"
        if len(high) > 1:
            text += f", and {count(len(high) - 1, 'other')} over {HIGH_DB:g} dB"
        sentences.append(Note(f"{text}.", lines=high))
    if lossy := _lossy_lines(lines):
        assert lossy[0].lossy_band
        low, top = lossy[0].lossy_band
        text = f"A tone keeps less than {listing.settings.keep:.0%} from {low:.2f} to {top:.2f} Hz"
        if len(lossy) > 1:
            text += f", and in {count(len(lossy) - 1, 'narrower band')}"
        sentences.append(Note(f"{text}.", lines=lossy))
    return joined(sentences)


def _what_was_removed(listing: Listing, lines: Sequence[Line]) -> Note:
    gone = [line for line in lines if line.removed]
    if listing.reference:
        harmonics = sum(line.kind == "harmonic" for line in gone)
        text = (
            f"Supply at {listing.reference.mains:.3f} Hz: removed {count(harmonics, 'harmonic')} "
            f"and {count(len(gone) - harmonics, 'other line')}"
        )
    else:
        text = f"No supply: removed {count(len(gone), 'line')} on request"
    if left := count_kinds(line for line in lines if not line.removed):
        text += f"; left {left}"
    return Note(f"{text}.")


def _high_lines(listing: Listing, lines: Sequence[Line]) -> list[Line]:
    """The lines at which the cleaned data stand well above the floor, the highest first.

    `left_db` takes in all that lies near a line. So a line that was removed is not named here if
    the lines that stay beside it hold half of that power or more.
    """
    bins = 2 * LINE_HZ * listing.record.span.duration
    staying = [line for line in lines if not line.removed]
    levels = {}
    for line in lines:
        if line.left_db is None or line.left_db <= HIGH_DB:
            continue
        beside = [x for x in staying if abs(x.frequency - line.frequency) < LINE_HZ + x.width]
        from_neighbours = sum(x.total_snr**2 / 2 for x in beside) / bins  # in times the floor
        if not line.removed or from_neighbours < 10 ** (line.left_db / 10) / 2:
            levels[line] = line.left_db
    return sorted(levels, key=lambda line: -levels[line])


def _lossy_lines(lines: Sequence[Line]) -> list[Line]:
    """The removed lines beside which a tone keeps too little, that of the widest band first."""
    widths = {line: line.lossy_band[1] - line.lossy_band[0] for line in lines if line.lossy_band}
    return sorted(widths, key=lambda line: -widths[line])


def _frequencies(lines: Sequence[Line]) -> str:
    return some([f"{line.frequency:.2f} Hz" for line in lines])


def notes_on_cleaning(cleaning: Cleaning, lines: Sequence[Line]) -> list[Note]:
    listing = cleaning.listing
    return [
        *notes_on_gaps(listing.record, "left as they are"),
        *notes_on_supply(listing.record, listing.reference),
        *notes_on_aids(listing.record, lines),
        *_on_names(listing),
        *_on_protection(cleaning, lines),
        *_on_templates(cleaning, lines),
        *_on_spans_left_in(cleaning, lines),
        *_on_pedestals(cleaning, lines),
        *_on_what_stays(listing, lines),
        *_on_losses(lines, listing.settings.keep),
    ]


def _on_names(listing: Listing) -> list[Note]:
    notes = []
    for setting, q in names_of_no_line(listing):
        text = " names no line, and has no effect."
        notes.append(Note(Parameter(setting, f"{q:g}"), text, heading=f"No line at {q:g}"))
    for (unit, hz), line in listing.asked.items():
        if unit == "hz" and line.phase_model.hz == hz:  # a line that was found is never so exact
            text = " names no line that was found, so a tone of that many hertz was subtracted."
            heading = f"No line at {hz:g} Hz"
            notes.append(Note(Parameter("remove", f"{hz:g}"), text, heading=heading, lines=[line]))
    if listing.reference is None:
        for setting in ("q", "include"):
            if getattr(listing.settings, setting):
                words = " has no effect with no supply; name a line in hertz with "
                parts = (ParameterName(setting), words, Parameter("remove"), ".")
                notes.append(Note(*parts, heading="A q needs a supply"))
    return notes


def _on_protection(cleaning: Cleaning, lines: Sequence[Line]) -> list[Note]:
    notes = []
    for hz in cleaning.settings.protect:
        fits = [fit for fit in cleaning.removal.fits.values() if fit.spared]
        confused = {fit.line.phase_model for fit in fits if fit.confused_with(hz)}
        if confused:
            notes.append(
                Note(
                    f"The supply wandered too little to tell the protected {hz:g} Hz from the "
                    "line there, so part of that line stays.",
                    heading="A line stays for a protected tone",
                    lines=[line for line in lines if line.phase_model in confused],
                )
            )
        notes += _on_narrow_protection(cleaning, lines, hz)
    return notes


def _on_narrow_protection(cleaning: Cleaning, lines: Sequence[Line], hz: float) -> list[Note]:
    """A tone is spared only at its exact frequency. Say how soon its neighbours lose."""
    reach = PROTECTED_BINS / cleaning.listing.record.span.duration
    offsets = np.linspace(0, reach, OFFSETS + 1)[1:]
    below = cleaning.removal.retention(hz - offsets)
    above = cleaning.removal.retention(hz + offsets)
    kept = np.minimum(below, above)
    if kept.min() >= WHOLE:
        return []
    protected = offsets[np.argmax(kept < WHOLE)]
    nearest = min((x for x in lines if x.removed), key=lambda line: abs(line.frequency - hz))
    text = (
        f"The protection of {hz:.10g} Hz is narrow. A steady tone is predicted to keep "
        f"{WHOLE:.0%} only within {1000 * protected:.2g} mHz of it, and as little as "
        f"{kept.min():.0%} at {1000 * offsets[kept.argmin()]:.2g} mHz. For a signal that moves, "
        "give its waveform in "
    )
    heading = f"Narrow protection at {hz:.2f} Hz"
    return [Note(text, Parameter("templates"), ".", heading=heading, lines=[nearest])]


def _on_templates(cleaning: Cleaning, lines: Sequence[Line]) -> list[Note]:
    confused = set()
    for phase_model, fit in cleaning.removal.fits.items():
        if fit.waveforms:
            templates_alone = replace(fit, spared=(), spared_loosely=(), modulation=None)
            if not templates_alone.estimator().can_tell_known_from_line:
                confused.add(phase_model)
    staying = [line for line in lines if line.phase_model in confused]
    if not staying:
        return []
    text = (
        f"A template is too like the line at {_frequencies(staying)} to be told from it, "
        "so part of that line stays."
    )
    return [Note(text, heading="A line stays for a template", lines=staying)]


def _on_spans_left_in(cleaning: Cleaning, lines: Sequence[Line]) -> list[Note]:
    fits = cleaning.removal.fits
    partly = [line for line in lines if line.removed and fits[line.phase_model].left_in]
    if not partly:
        return []
    spans = [span for line in partly for span in fits[line.phase_model].left_in]
    first = max(min(start for start, _ in spans), 0)
    text = (
        f"At {_frequencies(partly)} nothing was subtracted in {count(len(spans), 'span')}, the "
        f"first {first:.1f} s in, because that would have added power."
    )
    return [Note(text, heading=f"{count(len(partly), 'line')} left in at times", lines=partly)]


def _on_pedestals(cleaning: Cleaning, lines: Sequence[Line]) -> list[Note]:
    fits = cleaning.removal.fits
    scaled = [x for x in lines if x.removed and fits[x.phase_model].pedestal is not None]
    if not scaled:
        return []
    note = Note(
        f"At {_frequencies(scaled)} a broad pedestal was scaled down to the floor, with any faint "
        "signal in it. To leave it, give a number as ",
        Parameter("n_b"),
        ".",
        heading=f"{count(len(scaled), 'pedestal')} scaled down",
        lines=scaled,
    )
    return [note]


def _on_what_stays(listing: Listing, lines: Sequence[Line]) -> list[Note]:
    notes = []
    if high := _high_lines(listing, lines):
        text = (
            f"The cleaned data stand over {HIGH_DB:g} dB above the floor at {_frequencies(high)}."
        )
        heading = f"{count(len(high), 'line')} high after cleaning"
        notes.append(Note(text, heading=heading, lines=high))
    left_in = [line for line in lines if not line.removed and not line.template]
    if unsure := [line for line in left_in if line.kind == "unsure"]:
        heading = f"{count(len(unsure), 'unsure line')} left in"
        advice = ". To remove one, give its q in "
        notes.append(
            Note(heading, advice, Parameter("include"), ".", heading=heading, lines=unsure)
        )
    return notes


def _on_losses(lines: Sequence[Line], keep: float) -> list[Note]:
    lossy = _lossy_lines(lines)
    if not lossy:
        return []
    heading = f"{count(len(lossy), 'removal')} may cost a tone"
    note = Note(
        f"{heading}: a faint steady one that lies beneath the line may keep less than {keep:.0%} "
        "of its amplitude. To keep a known tone whole, give its frequency in ",
        Parameter("protect"),
        ".",
        heading=heading,
        lines=lossy,
    )
    return [note]

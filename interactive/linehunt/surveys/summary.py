"""A survey in words: one line of summary, and the notes."""

from collections.abc import Sequence

import numpy as np

from ..hunting.line import Comb, Line
from ..hunting.notes import Note
from ..hunting.summary import count_kinds
from ..wording import Parameter, count
from .layout import DAY
from .listing import Listing

MOST_NAMED = 10  # files that were passed over, with a note each
FEW_COUNT = 0.25  # of the transforms; if the sum is worth fewer, some quiet ones rule it
NEARLY_ALL = 0.9  # of the usable time


def duration(seconds: float) -> str:
    """A length of time, in the unit that suits it."""
    for unit, size in (("days", DAY), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} s"


def of_survey(lines: Sequence[Line], combs: Sequence[Comb], listing: Listing) -> Note:
    layout, covered = listing.tally.layout, listing.tally.covered
    found = count(len(lines), "line")
    if lines:
        found += f" ({count_kinds(lines)})"
    if combs:
        found += f" and {count(len(combs), 'comb')}"
    seconds = sum(end - start for start, end in covered)
    supply = f"supply at {listing.reference.mains:.3f} Hz" if listing.reference else "no supply"
    return Note(
        f"{found} in {duration(seconds)} of data, from {layout.date(covered[0][0])} "
        f"to {layout.date(covered[-1][1])}; {supply}."
    )


def notes_on_survey(listing: Listing) -> tuple[Note, ...]:
    tally, clock = listing.tally, listing.curves[0]
    layout, transforms = tally.layout, len(listing.transforms)
    notes = [
        Note(
            f"{count(transforms, 'transform')} of {layout.fftlength:g} s, "
            f"from {layout.band[0]:.4g} to {layout.band[1]:g} Hz, "
            f"in {count(len(clock.sums), 'epoch')} of {duration(layout.epoch)}."
        )
    ]
    for name, reason in list(tally.passed_over.items())[:MOST_NAMED]:
        notes.append(Note(f"{name} was passed over: ", reason, ".", heading="Passed over"))
    if len(tally.passed_over) > MOST_NAMED:
        more = count(len(tally.passed_over) - MOST_NAMED, "more file")
        notes.append(Note(f"So were {more}; the survey's passed_over names them all."))
    if listing.reference and listing.curves[1].seconds < NEARLY_ALL * clock.seconds:
        share = listing.curves[1].seconds / clock.seconds
        notes.append(
            Note(f"The supply shows in {share:.0%} of the time, and only that counts in q.")
        )
    worth = float(np.median(clock.weights.effective_count))
    if worth < FEW_COUNT * transforms:
        quietest = listing.transforms["start"][listing.transforms["weight"].argmax()]
        notes.append(
            Note(
                f"The noise differs so much that the sum is worth only {worth:.1f} transforms. The "
                f"quietest, which counts most, begins at {layout.date(quietest)}; leave it out if "
                "the sensor was off or its gain was lower."
            )
        )
    if clock.stride > 1:
        notes.append(
            Note(
                "Most transforms are far from full, so lines are wider than a bin; ",
                Parameter("fftlength", f"{np.median(listing.transforms['seconds']):.0f}"),
                " would be quicker, and as sensitive.",
            )
        )
    if len(clock.sums) == 1 and transforms > 1:
        notes.append(
            Note("For the lines' histories, cut the data into steps with ", Parameter("epoch"), ".")
        )
    return tuple(notes)

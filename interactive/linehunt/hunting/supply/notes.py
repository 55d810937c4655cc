"""What the checks of the reference could not mend, in words. A hunt's notes include these."""

from ...core.reference import Reference
from ...wording import count
from ..notes import Note


def notes_on_checks(reference: Reference) -> list[Note]:
    """Notes on the harmonics that would have led the reference astray, and on where it slips."""
    notes = []
    harmonics = reference.all_harmonics
    used_weight = sum((each.k * each.snr) ** 2 for each in harmonics if each.used)
    for harmonic in harmonics:
        if not harmonic.used and 0 < used_weight < (harmonic.k * harmonic.snr) ** 2:
            notes.append(
                Note(
                    f"The loud line on harmonic {harmonic.k}, at "
                    f"{harmonic.k * reference.mains:.1f} Hz, was kept out of the reference "
                    f"({harmonic.reason}).",
                    heading=f"Harmonic {harmonic.k} is not in the reference",
                )
            )
    # Every jump puts the harmonics out of phase for a moment, and has a note of its own.
    if reference.astray and not reference.jumps:
        seconds = sum(end - start for start, end in reference.astray)
        first = reference.astray[0][0]
        notes.append(
            Note(
                f"The harmonics do not follow the supply's phase for {seconds:.1f} s, in "
                f"{count(len(reference.astray), 'span')}, first {first:.1f} s in. Hum may stay "
                "there, and rows beside the harmonics may be false.",
                heading="The supply's phase is unsure in places",
            )
        )
    return notes

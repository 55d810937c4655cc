"""A result in words: one line of summary, and the notes."""

from ..hunting.listing import Catalogue
from ..hunting.summary import count_kinds, notes_on_gaps, why_no_supply
from ..wording import count
from .removal import Removal

HIGH_DB = 6.0  # over the floor: a line that is left so high is worth a word


def of_removal(found: Catalogue) -> str:
    gone = [line for line in found.lines if line.removed]
    kept = count_kinds(line for line in found.lines if not line.removed)
    kept = f"; left {kept}" if kept else ""
    if found.reference:
        harmonics = sum(line.kind == "harmonic" for line in gone)
        others = count(len(gone) - harmonics, "other line")
        done = f"{count(harmonics, 'harmonic')} and {others}"
        said = f"Supply at {found.reference.mains:.3f} Hz: removed {done}{kept}."
    elif gone:
        said = f"No supply: removed {count(len(gone), 'line')} on request{kept}."
    else:
        return f"Data unchanged: {why_no_supply(found)}."
    high = [(x.left_db, x.frequency) for x in found.lines if x.left_db and x.left_db > HIGH_DB]
    if high:
        more = f", and {count(len(high) - 1, 'other')} over {HIGH_DB:g} dB" * (len(high) > 1)
        said += f" {max(high)[1]:.2f} Hz stays {max(high)[0]:.0f} dB above the floor{more}."
    if lossy := [line.lossy_band for line in gone if line.lossy_band]:
        low, top = max(lossy, key=lambda band: band[1] - band[0])
        said += f" A tone keeps under {found.settings.keep:.0%} from {low:.2f} to {top:.2f} Hz"
        said += f", and in {count(len(lossy) - 1, 'narrower band')}." if len(lossy) > 1 else "."
    return said


def notes_on_removal(found: Catalogue, removal: Removal) -> tuple[str, ...]:
    said, lines, fits = notes_on_gaps(found, "left as they are"), found.lines, removal.fits.values()
    for hz in found.settings.protect:
        if any(fit.spared and fit.confused_with(hz) for fit in fits):
            said.append(
                f"The supply wandered too little to tell the protected {hz:g} Hz from the line "
                "there, so part of that line stays."
            )
    if footed := [f"{fit.line.frequency:.2f}" for fit in fits if fit.pedestal is not None]:
        said.append(
            f"At {', '.join(footed)} Hz a broad pedestal was scaled down to the floor, with any "
            "faint signal in it; a fixed n_b leaves it."
        )
    if unsure := sum(line.kind == "unsure" and not line.removed for line in lines):
        said.append(f"{count(unsure, 'unsure line')} left in; the setting include removes one.")
    if lossy := sum(line.lossy_band is not None for line in lines):
        said.append(
            f"Under {count(lossy, 'removed line')} a faint steady tone may keep less than "
            f"{found.settings.keep:.0%}; the setting protect keeps a known signal whole."
        )
    return tuple(said)

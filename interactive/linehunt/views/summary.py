"""A catalogue or a result in words: one line of summary, and the notes."""

from collections import Counter
from collections.abc import Iterable

from ..core.hunt.catalogue import Catalogue
from ..core.hunt.line import Line
from ..core.removal.removal import Removal
from ..core.supply.standing import NOMINAL, RANGE_HZ

HIGH_DB = 6.0  # over the floor: a line that is left so high is worth a word


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _kinds(lines: Iterable[Line]) -> str:
    return ", ".join(f"{n} {kind}" for kind, n in sorted(Counter(x.kind for x in lines).items()))


def of_hunt(found: Catalogue) -> str:
    combs = f" and {count(len(found.combs), 'comb')}" if found.combs else ""
    counted = f"{count(len(found.lines), 'line')}{combs}"
    if found.reference is None:
        return f"{counted}; no supply."
    kinds = f" ({_kinds(found.lines)})" if found.lines else ""
    return f"{counted}{kinds}; supply at {found.reference.mains:.3f} Hz."


def of_removal(found: Catalogue) -> str:
    gone = [line for line in found.lines if line.removed]
    kept = _kinds(line for line in found.lines if not line.removed)
    kept = f"; left {kept}" if kept else ""
    if found.reference:
        harmonics = sum(line.kind == "harmonic" for line in gone)
        others = count(len(gone) - harmonics, "other line")
        done = f"{count(harmonics, 'harmonic')} and {others}"
        said = f"Supply at {found.reference.mains:.3f} Hz: removed {done}{kept}."
    elif gone:
        said = f"No supply: removed {count(len(gone), 'line')} on request{kept}."
    else:
        return f"Data unchanged: {_why_no_supply(found)}."
    high = [(x.left_db, x.frequency) for x in found.lines if x.left_db and x.left_db > HIGH_DB]
    if high:
        more = f", and {count(len(high) - 1, 'other')} over {HIGH_DB:g} dB" * (len(high) > 1)
        said += f" {max(high)[1]:.2f} Hz stays {max(high)[0]:.0f} dB above the floor{more}."
    if lossy := [line.lossy_band for line in gone if line.lossy_band]:
        low, top = max(lossy, key=lambda band: band[1] - band[0])
        said += f" A tone keeps under {found.settings.keep:.0%} from {low:.2f} to {top:.2f} Hz"
        said += f", and in {count(len(lossy) - 1, 'narrower band')}." if len(lossy) > 1 else "."
    return said


def _why_no_supply(found: Catalogue) -> str:
    mains, record = found.settings.mains, found.record
    nominals, nyquist = NOMINAL if mains is None else (mains,), record.span.rate / 2
    if not record.stretches:
        reasons = ", ".join(sorted({gap.reason for gap in record.quality.gaps}))
        return f"no usable stretch in which to look for mains ({reasons})"
    if nyquist < min(nominals) + RANGE_HZ:
        return (
            f"the mains frequency lies at or beyond Nyquist, {nyquist:g} Hz, and was not found; "
            "pass witness=, or mains= to look for its alias"
        )
    return (
        f"no mains supply shows within {RANGE_HZ:g} Hz of "
        f"{' or '.join(f'{hz:g}' for hz in nominals)} Hz; "
        "if there is one, give its frequency as mains=, or pass witness="
    )


def _on_gaps(found: Catalogue, done: str) -> list[str]:
    said, record = [], found.record
    for reason, number in Counter(gap.reason for gap in record.quality.gaps).items():
        seconds = sum(gap.end - gap.start for gap in record.quality.gaps if gap.reason == reason)
        fate = "kept out of the fits" if reason == "glitch" else done
        said.append(f"{seconds:.4g} s in {count(number, 'span')} ({reason}) were {fate}.")
    if found.reference:
        usable = sum(b - a for a, b in record.quality.spells) / record.span.rate
        silent = usable - sum(end - start for start, end in found.reference.heard)
        if silent > 1:
            said.append(f"No supply shows for {silent:.0f} s of the {usable:.0f} s.")
        if jumps := found.reference.jumps:
            said.append(
                f"The supply's phase jumps at least {count(len(jumps), 'time')}, first "
                f"{jumps[0]:.1f} s in, as where epochs were joined or samples lost. Its skirts "
                "stay, and hide faint lines; give the unbroken parts as touching segments."
            )
    return said


def notes_on_hunt(found: Catalogue) -> tuple[str, ...]:
    said = _on_gaps(found, "not searched")
    if found.reference is None:
        why = _why_no_supply(found)
        said.append(f"{why[0].upper()}{why[1:]}.")
    return tuple(said)


def notes_on_removal(found: Catalogue, removal: Removal) -> tuple[str, ...]:
    said, lines, fits = _on_gaps(found, "left as they are"), found.lines, removal.fits.values()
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

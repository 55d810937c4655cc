"""A catalogue or a result in words: one line of summary, and the notes."""

from collections import Counter
from collections.abc import Iterable

from ..wording import count
from .line import Line
from .listing import Catalogue
from .supply.scoring import NOMINAL, RANGE_HZ


def count_kinds(lines: Iterable[Line]) -> str:
    return ", ".join(f"{n} {kind}" for kind, n in sorted(Counter(x.kind for x in lines).items()))


def of_hunt(found: Catalogue) -> str:
    combs = f" and {count(len(found.combs), 'comb')}" if found.combs else ""
    counted = f"{count(len(found.lines), 'line')}{combs}"
    if found.reference is None:
        return f"{counted}; no supply."
    kinds = f" ({count_kinds(found.lines)})" if found.lines else ""
    return f"{counted}{kinds}; supply at {found.reference.mains:.3f} Hz."


def why_no_supply(found: Catalogue) -> str:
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


def notes_on_gaps(found: Catalogue, done: str) -> list[str]:
    said, record = [], found.record
    for reason, number in Counter(gap.reason for gap in record.quality.gaps).items():
        seconds = sum(gap.end - gap.start for gap in record.quality.gaps if gap.reason == reason)
        fate = "kept out of the fits" if reason == "glitch" else done
        said.append(f"{seconds:.4g} s in {count(number, 'span')} ({reason}) were {fate}.")
    if found.reference:
        usable = sum(b - a for a, b in record.quality.segments) / record.span.rate
        silent = usable - sum(end - start for start, end in found.reference.known_spans)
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
    said = notes_on_gaps(found, "not searched")
    if found.reference is None:
        why = why_no_supply(found)
        said.append(f"{why[0].upper()}{why[1:]}.")
    return tuple(said)

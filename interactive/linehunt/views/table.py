"""A result in words: its summary, its notes, and its table of lines as text and as HTML."""

from collections import Counter
from collections.abc import Sequence
from html import escape

from ..core.hunt.lines import Line
from ..core.hunt.survey import Survey
from ..core.supply.supply import NOMINAL, RANGE_HZ

HEADINGS = ("q", "Hz", "SNR", "kind", "removed", "n_b", "worst retention", "label")


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def summary(survey: Survey, lines: Sequence[Line]) -> str:
    if survey.reference is None:
        return f"Data unchanged: {_why_no_supply(survey)}."
    gone = [line for line in lines if line.removed]
    harmonics = sum(line.kind == "harmonic" for line in gone)
    left = Counter(line.kind for line in lines if not line.removed)
    kept = ", ".join(f"{count} {kind}" for kind, count in sorted(left.items()))
    return (
        f"Supply at {survey.reference.mains:.3f} Hz: removed {_count(harmonics, 'harmonic')} and "
        f"{_count(len(gone) - harmonics, 'other line')}{f'; left {kept}' if kept else ''}."
    )


def _why_no_supply(survey: Survey) -> str:
    mains, nyquist = survey.settings.mains, survey.recording.sample_rate / 2
    nominals = NOMINAL if mains is None else (mains,)
    if not survey.stretches:
        reasons = ", ".join(sorted({gap.reason for gap in survey.quality.gaps}))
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


def notes(survey: Survey, lines: Sequence[Line], keep: float) -> tuple[str, ...]:
    said, gaps = [], survey.quality.gaps
    for reason, count in Counter(gap.reason for gap in gaps).items():
        seconds = sum(gap.end - gap.start for gap in gaps if gap.reason == reason)
        done = "kept out of the fits" if reason == "glitch" else "left as they are"
        said.append(f"{seconds:.4g} s in {_count(count, 'span')} ({reason}) were {done}.")
    if survey.reference and (missed := survey.hunts.count(None)):
        said.append(
            f"No supply shows in {missed} of {len(survey.hunts)} stretches: left as they are."
        )
    fits = [fit for line in lines for fit in line._fits.values() if fit.spared]
    for hz in survey.settings.protect:
        if any(fit.confused_with(hz) for fit in fits):
            said.append(
                f"The supply wandered too little to tell the protected {hz:g} Hz from the line "
                "there, so part of that line stays."
            )
    footed = [line for line in lines if any(f.pedestal is not None for f in line._fits.values())]
    if footed:
        said.append(
            f"At q = {', '.join(f'{line.q:g}' for line in footed)} a broad pedestal was scaled "
            "down to the floor, with any faint signal in it; a fixed n_b leaves it."
        )
    if unsure := sum(line.kind == "unsure" and not line.removed for line in lines):
        said.append(f"{_count(unsure, 'unsure line')} left in; the setting include removes one.")
    if lossy := sum(line.lossy_band is not None for line in lines):
        said.append(
            f"Under {_count(lossy, 'removed line')} a faint steady tone may keep less than "
            f"{keep:.0%}; the setting protect keeps a known signal whole."
        )
    return tuple(said)


def _rows(lines: Sequence[Line]) -> list[tuple[str, ...]]:
    """The headings, then the removed lines, then the others."""
    rows = [HEADINGS] + [
        (
            f"{line.q:.5f}",
            f"{line.frequency:.3f}",
            f"{line.snr:.1f}",
            line.kind,
            "yes" if line.removed else "no",
            "" if line.n_b is None else str(line.n_b),
            f"{line.worst_retention:.0%}" if line.removed else "",
            line.label,
        )
        for line in sorted(lines, key=lambda line: not line.removed)
    ]
    labelled = any(line.label for line in lines)
    return [row if labelled else row[:-1] for row in rows] if lines else []


def text(summary: str, notes: Sequence[str], lines: Sequence[Line]) -> str:
    rows = _rows(lines)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)][: len(HEADINGS) - 1]
    table = ["  ".join(map(str.rjust, row, [*widths, 0])).rstrip() for row in rows]
    return "\n".join([*table, summary, *notes])


def html(summary: str, notes: Sequence[str], lines: Sequence[Line]) -> str:
    table = "".join(
        f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in row)}</tr>"
        for i, row in enumerate(_rows(lines))
        for tag in ["td" if i else "th"]
    )
    # The classes keep MathJax from reading a label's dollar signs as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(summary)}</b></p>'
        f'<div style="max-height:22em;overflow:auto"><table>{table}</table></div>'
        f"{''.join(f'<p>{escape(note)}</p>' for note in notes)}</div>"
    )

"""A line in words and figures, for its card."""

from html import escape

from ...hunting.line import Line
from ...hunting.table import teeth
from ...plots.style import describe
from ..state.frame import Frame
from ..widgets.table import GLYPHS


def as_html(frame: Frame, line: Line) -> str:
    heading = f'<b class="lh-{line.kind}">{GLYPHS[line.kind]}</b> <b>{escape(describe(line))}</b>'
    measured = "".join(
        f'<div title="{meaning}"><small>{name}</small>{escape(value)}</div>'
        for name, value, meaning in _measured(frame, line)
    )
    return f"{heading}<p>{escape(_said(frame, line))}</p><section>{measured}</section>"


def as_text(frame: Frame, line: Line) -> str:
    measured = "; ".join(f"{name}: {value}" for name, value, _ in _measured(frame, line))
    return "\n".join([describe(line), _said(frame, line), measured])


def _measured(frame: Frame, line: Line) -> list[tuple[str, str, str]]:
    """Each quantity's name and value, and what it covers."""
    amplitude = f"{line.amplitude:.3g} {frame.result.recording.unit}".rstrip()
    return [
        ("Total SNR", f"{line.total_snr:.1f}", "Over the whole record, as in the table"),
        (
            "Median stretch SNR",
            f"{line.snr:.1f}",
            "One template's, in the stretches where it is on",
        ),
        ("On", f"{line.persistence:.0%} of the time", "The share of the usable record"),
        ("Amplitude", amplitude, "While it is on"),
        ("Width", f"{line.width:.2g} Hz", "At half power, about its own course"),
        ("Drift", f"{line.drift:.2g} Hz/s", "The slope of its frequency"),
    ]


def _said(frame: Frame, line: Line) -> str:
    """The verdict, what was done, and what else is known."""
    findings, fate = frame.findings, "Left in the data."
    if line.removed:
        fate = (
            f"Removed with n_b = {line.n_b}: the mean power within 0.3 Hz is then "
            f"{line.left_db:+z.1f} dB, and a buried tone keeps {line.worst_retention:.0%} at worst."
        )
    said = [f"{line.reason[:1].upper()}{line.reason[1:].rstrip('.')}.", fate]
    if line.comb:
        said.append(f"One of {teeth(line.comb)}, which are ringed.")
    if change := findings.words.get(line.phase_model):
        said.append(f"Against the other record it is {change}.")
    if line.phase_model in findings.channels:
        shared = ", ".join(f"{name} ({x:.2f})" for name, x in findings.channels[line.phase_model])
        said.append(f"Coherent with {shared or 'none of the channels'}.")
    return " ".join(said)

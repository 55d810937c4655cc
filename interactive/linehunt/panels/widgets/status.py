"""The header above the tabs: what was found, the warnings, the choices in force, and any error.

A warning is a button, which shows its whole text and lists in the table just the lines that it
concerns. A choice in force is a button that drops it.
"""

from dataclasses import dataclass, field
from functools import partial
from html import escape
from typing import Any

import ipywidgets as widgets

from ...errors import LinehuntError
from ...hunting.naming import place
from ...wording import Message, Parameter
from ..state.store import State
from .chips import Chip, Chips
from .controls import button, row, show_if

# The label of the control that sets each parameter.
CONTROLS = {
    "sample_rate": "Sample rate",
    "channel": "Channel",
    "decimal": "Decimal mark",
    "mains": "Supply",
    "witness": "Witness",
    "modulators": "Modulators",
    "templates": "Templates",
    "run": "Run of the list",
    "span": "Span",
    "segments": "Segments",
    "threshold": "Threshold",
    "include": "Include",
    "exclude": "Leave in",
    "remove": "Remove",
    "protect": "Protect",
    "stretch": "Stretch",
    "keep": "Keep",
    "n_b": "n_b",
    "line_n_b": "n_b",
    "band": "Band",
    "hunt_band": "Band",
    "spectra_band": "Band",
    "times": "Time",
    "fftlength": "FFT",
    "overwrite": "Replace",
    "hz": "Hz",
    "tone_hz": "Hz",
    "tone_amplitude": "Size",
    "amplitude": "Size",
    "chirp_mass": "Chirp mass",
    "burst_cycles": "Cycles",
    "cycles": "Cycles",
    "signal_at": "At",
    "at": "At",
    "signal_snr": "SNR",
    "snr": "SNR",
    "waveform": "File",
    "waveform_rate": "Rate",
}


def in_controls(text: str | Exception) -> str:
    """A note or an error, with the label of a control in place of each parameter."""
    if isinstance(text, LinehuntError):
        text = text.message
    elif isinstance(text, Exception):
        return f"{type(text).__name__}: {text}"
    if not isinstance(text, Message):
        return text
    words = ""
    for part in text.parts:
        if isinstance(part, Parameter) and part.name in CONTROLS:
            words = _with_control(words, part)
        else:
            words += str(part)
    return words


def _with_control(words: str, parameter: Parameter) -> str:
    """The `words` so far, followed by a control. Python passes a value, where a person sets it."""
    label = f"“{CONTROLS[parameter.name]}”"
    if not words.endswith("pass "):
        return f"{words}{label} {parameter.value}".rstrip()
    words = words.removesuffix("pass ")
    if parameter.value == "True":
        return f"{words}tick {label}"
    return f"{words}set {label} to {parameter.value}" if parameter.value else f"{words}set {label}"


@dataclass
class _Warning:
    """The notes that share a heading, and the places of the listed lines that they concern."""

    texts: list[str] = field(default_factory=list)
    places: list[float] = field(default_factory=list)


class Status:
    """The header of a state, shared by the workbench and by each panel that is shown alone."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._being_read = ""  # the heading of the open warning, if that concerns no line
        self.headline = widgets.HTML(layout={"flex": "1 1 0"}).add_class("lh-found")
        self.bar = widgets.FloatProgress(max=1, layout={"width": "130px"})
        self.cancel = button("Cancel", state.cancel, "Stop, and keep what is on screen")
        self._busy = row(self.bar, self.cancel)
        self.chips = Chips()
        self.notes = widgets.HTML().add_class("lh-notes")
        self.text = widgets.HTML().add_class("lh-status")
        parts = [row(self.headline, self._busy), self.chips, self.notes, self.text]
        self.box = widgets.VBox(parts).add_class("lh-news")
        self.progress(None)
        state.listeners.append(self._follow)

    def say(self, text: str) -> None:
        """Show news of the last step, or nothing."""
        self.text.value = f"<span>{escape(in_controls(text))}</span>" if text else ""

    def fail(self, error: Exception) -> None:
        """Show what went wrong."""
        self.text.value = f'<span class="lh-error">✗ {escape(in_controls(error))}</span>'

    def progress(self, share: float | None) -> None:
        """Show the share of the work that is done, or hide the bar."""
        if not self._state.closed:  # work may outlive the workbench
            show_if(self._busy, share is not None)
            self.bar.value = round(share or 0, 2)

    def _follow(self) -> None:
        frame = self._state.frame
        chips = []
        in_full = []
        for heading, warning in _warnings(frame).items():
            if not heading:
                in_full += warning.texts
                continue
            if warning.places:
                is_open = set(warning.places) == set(frame.view.only)
            else:
                is_open = heading == self._being_read
            if is_open:
                in_full += warning.texts
            chips.append(self._chip(heading, warning, is_open))
        for choice in frame.in_force:
            drop = partial(self._state.request, **choice.dropping)
            chips.append(Chip(choice.text, f"{choice.text}. Click to drop it.", "lh-choice", drop))
        self.headline.value = escape(frame.headline)
        self.chips.show(chips)
        self.notes.value = "".join(f"<li>{escape(text)}</li>" for text in in_full)

    def _chip(self, heading: str, warning: _Warning, is_open: bool) -> Chip:
        tip = " ".join(warning.texts)
        style = "lh-warning lh-open" if is_open else "lh-warning"
        request = self._state.request
        if not warning.places:
            return Chip(heading, tip, style, partial(self._read, "" if is_open else heading))
        if is_open:
            list_all = partial(request, only=None)
            return Chip(heading, "Click to list all lines again.", style, list_all)
        places = warning.places
        list_these = partial(request, only=places, line=places[0], kinds="all", panel="hunt")
        return Chip(heading, f"{tip} Click to list them.", style, list_these)

    def _read(self, heading: str) -> None:
        self._being_read = heading
        self._follow()


def _warnings(frame: Any) -> dict[str, _Warning]:
    """A frame's notes, by heading. Those with neither a heading nor lines are under a blank one."""
    listed = {line.phase_model for line in frame.lines}
    warnings: dict[str, _Warning] = {}
    for note in frame.notes:
        text = in_controls(note)
        places = [place(line) for line in getattr(note, "lines", ()) if line.phase_model in listed]
        heading = getattr(note, "heading", "")
        if places and not heading:
            heading = text
        warning = warnings.setdefault(heading, _Warning())
        warning.texts.append(text)
        warning.places += places
    return warnings

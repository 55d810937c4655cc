"""The header above the tabs: what was found, the warnings, the choices in force, and any error.

A warning that concerns some lines is a button, which lists just those in the table. A choice in
force is a button that drops it.
"""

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


class Status:
    """The header of a state, shared by the workbench and by each panel that is shown alone."""

    def __init__(self, state: State) -> None:
        self._state = state
        self.headline = widgets.HTML(layout={"flex": "1 1 0"}).add_class("lh-found")
        self.bar = widgets.FloatProgress(max=1, layout={"width": "130px"})
        self.cancel = button("Cancel", state.cancel, "Stop, and keep what is on screen")
        self._busy = row(self.bar, self.cancel)
        self.chips = Chips(state.request)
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
        for note in frame.notes:
            text = in_controls(note)
            places = _places(note, frame)
            is_open = bool(places) and set(places) == set(frame.view.only)
            if places:
                chips.append(_warning(getattr(note, "heading", "") or text, text, places, is_open))
            if is_open or not places:
                in_full.append(f"<li>{escape(text)}</li>")
        for choice in frame.in_force:
            chips.append(
                Chip(choice.text, "In force. Click to drop it.", "lh-choice", choice.dropping)
            )
        self.headline.value = escape(frame.headline)
        self.chips.show(chips)
        self.notes.value = "".join(in_full)


def _places(note: Any, frame: Any) -> list[float]:
    """The places of the listed lines that a note concerns."""
    listed = {line.phase_model for line in frame.lines}
    return [place(line) for line in getattr(note, "lines", ()) if line.phase_model in listed]


def _warning(heading: str, text: str, places: list[float], is_open: bool) -> Chip:
    if is_open:
        return Chip(heading, "Click to list all lines again.", "lh-warning lh-open", {"only": None})
    changes = {"only": places, "line": places[0], "kinds": "all", "panel": "hunt"}
    return Chip(heading, f"{text} Click to list them.", "lh-warning", changes)

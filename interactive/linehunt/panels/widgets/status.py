"""The status: the result's summary and warnings, errors, and progress that can be cancelled."""

import re
from collections.abc import Callable
from html import escape

import ipywidgets as widgets

from ...errors import LinehuntError
from ..state.frame import Frame
from .controls import button, row

CONTROLS = {
    "sample_rate": "Sample rate",
    "channel": "Channel",
    "decimal": "Decimal mark",
    "mains": "Supply",
    "witness": "Witness",
    "run": "Run of the list",
    "span": "Span",
    "segments": "Segments",
    "threshold": "Threshold",
    "include": "Include",
    "remove": "Remove",
    "protect": "Protect",
    "stretch": "Stretch",
    "keep": "Keep",
    "band": "Band",
    "spectra_band": "Band",
    "times": "Time",
}
NAMED = "|".join(CONTROLS)


def in_controls(text: str) -> str:
    """A message for programmers, with the controls' names in place of the keywords."""
    for pattern, wording in [
        (rf"\bpass ({NAMED})=(?=[^\s,;.])", "set “{}” to "),
        (rf"\bpass ({NAMED})=", "set “{}”"),
        (rf"(?<!\S)({NAMED})=(?=[^\s,;.])", "“{}” "),
        (rf"(?<!\S)({NAMED})=", "“{}”"),
        (rf"\bthe setting ({NAMED})\b", "“{}”"),
        (rf"^({NAMED})(?= must|:)", "“{}”"),
    ]:
        parts = re.split(pattern, text)
        parts[1::2] = [wording.format(CONTROLS[name]) for name in parts[1::2]]
        text = "".join(parts)
    return text


class Status:
    """A few lines, shared by the workbench and by each panel that is shown alone."""

    def __init__(self, cancel: Callable[[], None]) -> None:
        self.text = widgets.HTML(layout={"flex": "1 1 0"}).add_class("lh-status")
        self.bar = widgets.FloatProgress(max=1, layout={"width": "130px"})
        self.cancel = button("Cancel", cancel, "Stop, and keep what is on screen")
        self._busy = row(self.bar, self.cancel)
        self.notes = widgets.HTML().add_class("lh-notes")
        self.box = widgets.VBox([row(self.text, self._busy), self.notes]).add_class("lh-news")
        self.progress(None)

    def show(self, frame: Frame) -> None:
        """Show the frame's news or, if it has none, its summary; and all its notes."""
        summary, *notes = frame.news
        self.say(frame.remark or in_controls(summary))
        self.notes.value = "".join(f"<li>{escape(in_controls(note))}</li>" for note in notes)

    def say(self, text: str) -> None:
        """Show `text` as it is."""
        self.text.value = escape(text)

    def fail(self, error: Exception) -> None:
        """Show what went wrong."""
        cause = "" if isinstance(error, LinehuntError) else f"{type(error).__name__}: "
        self.text.value = (
            f'<span class="lh-error">✗ {escape(cause + in_controls(str(error)))}</span>'
        )

    def progress(self, share: float | None) -> None:
        """Show the share of the work that is done, or hide the bar."""
        if self._busy.comm is not None:  # work may outlive the workbench
            self._busy.layout.display = "none" if share is None else None
            self.bar.value = round(share or 0, 2)

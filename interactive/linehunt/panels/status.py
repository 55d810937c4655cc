"""The status line: the result's summary, news, errors, and progress that can be cancelled."""

from collections.abc import Callable
from html import escape

import ipywidgets as widgets

from ..errors import LinehuntError
from .controls import button, row
from .frame import Frame


class Status:
    """One line, shared by the workbench and by each panel that is shown alone."""

    def __init__(self, cancel: Callable[[], None]) -> None:
        self.text = widgets.HTML(layout={"flex": "1 1 0"}).add_class("lh-status")
        self.bar = widgets.FloatProgress(max=1, layout={"width": "130px"})
        self.cancel = button("Cancel", cancel, "Stop, and keep what is on screen")
        self._busy = row(self.bar, self.cancel)
        self.unfold = widgets.ToggleButton(description="Notes", layout={"width": "auto"})
        self.unfold.observe(lambda _: self._list_notes(), "value")
        self.notes = widgets.HTML().add_class("lh-notes")
        self.box = widgets.VBox([row(self.text, self._busy, self.unfold), self.notes])
        self.progress(None)

    def show(self, frame: Frame) -> None:
        """Show the frame's news or, if it has none, its summary."""
        self._result = frame.result
        self.say(frame.remark or frame.result.summary)
        self._list_notes()

    def _list_notes(self) -> None:
        # Only on demand: they need every line's retention, which would slow each slider.
        notes = (self._result.notes or ["Nothing to note."]) if self.unfold.value else []
        self.notes.value = "".join(f"<li>{escape(note)}</li>" for note in notes)
        self.notes.layout.display = None if notes else "none"

    def say(self, text: str) -> None:
        """Show `text` as it is."""
        self.text.value = escape(text)

    def fail(self, error: Exception) -> None:
        """Show what went wrong."""
        cause = "" if isinstance(error, LinehuntError) else f"{type(error).__name__}: "
        self.text.value = f'<span class="lh-error">✗ {escape(cause + str(error))}</span>'

    def progress(self, share: float | None) -> None:
        """Show the share of the work that is done, or hide the bar."""
        if self._busy.comm is not None:  # work may outlive the workbench
            self._busy.layout.display = "none" if share is None else None
            self.bar.value = round(share or 0, 2)

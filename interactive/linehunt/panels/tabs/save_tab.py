"""The Save tab: write or download what is on screen, and show the code that reproduces it."""

import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from html import escape
from pathlib import Path

import ipywidgets as widgets

from ...errors import LinehuntError
from ...files.output import as_path
from ...progress import Progress
from ...threads import capture_warnings
from ..state import saving
from ..state.frame import Frame
from ..state.script import script
from ..state.store import FrameType
from ..widgets import controls
from ..widgets.browser_buttons import LIMIT_MB, BrowserButton, check_size
from ..widgets.controls import field, note, row, show_if
from ..widgets.status import in_controls
from .panel import Panel

LIST_FORMATS = {
    "table of all that is known": "csv",
    "known-lines list": "known-lines",
    "notch list": "notch",
}

Writer = Callable[[Path, bool, Progress], str]
"""Writes to a path, replacing a file if told to, and returns a few words on what it holds."""


class SaveForm(Panel[FrameType]):
    """What a recording's and a survey's Save tabs share."""

    name = "save"
    title = "Save"

    def outputs(self) -> list[widgets.Widget]:
        """A row of the form for each thing that can be saved."""
        raise NotImplementedError

    def writer(self, what: str) -> Writer:
        """The function that writes `what`, with the options that the controls have now."""
        raise NotImplementedError

    def build(self) -> list[widgets.Widget]:
        self.paths: dict[str, widgets.Text] = {}
        self.format = controls.menu("as a", LIST_FORMATS)
        self.overwrite = controls.check("Replace a file that exists")
        self.code = widgets.HTML().add_class("lh-code")
        self.copy = BrowserButton(action="copy", label="Copy")
        where = note(
            f"Save writes to {escape(str(Path.cwd()))}, and never replaces an input. "
            f"Download gives the file to your browser, up to {LIMIT_MB} MB."
        )
        heading = widgets.HTML("The code that reproduces what is on screen").add_class("lh-heading")
        return [
            *self.outputs(),
            field("", self.overwrite),
            where,
            row(heading, self.copy),
            self.code,
        ]

    def output(self, what: str, file_name: str, hint: widgets.Widget) -> widgets.HBox:
        """The row of the form that saves `what`."""
        path = controls.entry("", 220).add_class(f"lh-{what}-path")
        path.value = file_name
        self.paths[what] = path
        save = self.button(f"Save {what}", partial(self._save, what))
        save.layout.width = "116px"
        download = BrowserButton(action="download", label="Download")
        download.add_class(f"lh-{what}-download")
        download.on_msg(lambda *_: self.act(self._download, what, download))
        return field(what.title(), path, save, download, hint)

    def show_code(self, code: str) -> None:
        """Show the Python that reproduces what is on screen."""
        self.copy.text = code
        self.code.value = f"<pre>{escape(code)}</pre>"

    def _path(self, what: str) -> Path:
        if not self.paths[what].value.strip():
            raise LinehuntError("type the name of a file first")
        return as_path(self.paths[what].value.strip())

    def _save(self, what: str) -> None:
        path = self._path(what)
        overwrite = self.overwrite.value
        write = self.writer(what)

        def task(progress: Progress) -> str:
            with capture_warnings() as warnings:
                holds = write(path, overwrite, progress)
            return _report(f"Saved {path}", holds, warnings)

        self.state.run(task)

    def _download(self, what: str, button: BrowserButton) -> None:
        name = self._path(what).name
        write = self.writer(what)

        def task(progress: Progress) -> str:
            with tempfile.TemporaryDirectory() as folder, capture_warnings() as warnings:
                path = Path(folder, name)
                holds = write(path, False, progress)
                check_size(name, path.stat().st_size, "save it, or choose a shorter span")
                button.send({"name": name}, [path.read_bytes()])
            return _report(f"Sent {name} to your browser", holds, warnings)

        self.state.run(task)


def _report(done: str, holds: str, warnings: Sequence[str]) -> str:
    if holds:
        done += f", with {holds}"
    return "; ".join([done, *map(in_controls, warnings)]) + "."


class SaveTab(SaveForm[Frame]):
    """The lines, the cleaned data, the settings and the comparison of a recording."""

    def outputs(self) -> list[widgets.Widget]:
        self.channels = controls.menu("", {}, 220).add_class("lh-channels-control")
        hint = note("for the lines and the cleaned data; each channel is cleaned by itself")
        self._channels_row = field("Channels", self.channels, hint)
        self._changes_row = self.output("changes", "changes.csv", note("since the earlier record"))
        return [
            self._channels_row,
            self.output("lines", "lines.csv", self.format),
            self.output(
                "cleaned", "cleaned.hdf5", note(".hdf5, .wav, .npy or .csv; nothing injected")
            ),
            self.output("settings", "settings.json", note("for lh.load_settings and --settings")),
            self._changes_row,
        ]

    def sync(self, frame: Frame) -> None:
        options = [(saving.which_channels(frame, every), every) for every in (False, True)]
        controls.set_menu(self.channels, options, bool(self.channels.value))
        show_if(self._channels_row, frame.inputs.source.channels)
        show_if(self._changes_row, frame.changes)
        self.show_code(script(frame))

    def writer(self, what: str) -> Writer:
        format = self.format.value
        all_channels = bool(self.channels.value) and what in saving.OF_A_CHANNEL

        def write(path: Path, overwrite: bool, progress: Progress) -> str:
            saving.save(
                self.state,
                {what: path},
                format=format,
                overwrite=overwrite,
                all_channels=all_channels,
                progress=progress,
            )
            return saving.which_channels(self.state.frame, all_channels)

        return write

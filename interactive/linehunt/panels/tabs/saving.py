"""The Save tab."""

import tempfile
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ... import files
from ...errors import LinehuntError
from ...files.output import as_path, check_target, identity, sources_of
from ...files.settings import used_by
from ..state.frame import Frame
from ..state.inputs import Progress
from ..state.known_lines import capture_warnings
from ..state.script import script
from ..widgets import controls
from ..widgets.browser_buttons import LIMIT_MB, BrowserButton, check_size
from ..widgets.controls import field, row
from .panel import Panel

LISTS = {
    "table of all that is known": "csv",
    "known-lines list": "known-lines",
    "notch list": "notch",
}


def save(
    frame: Frame, paths: dict[str, Any], overwrite: bool, format: str, progress: Progress = None
) -> None:
    """Write the "cleaned" data, "settings", or "lines" in a `format`. Clashes are refused first."""
    result, paths = frame.result, {what: as_path(path) for what, path in paths.items()}
    if len(set(map(identity, paths.values()))) < len(paths):
        raise LinehuntError("two outputs have the same path; give each a name of its own")
    inputs = frame.inputs
    used = filter(None, (inputs.source, inputs.witness, inputs.compare, inputs.trace))
    read = [*sources_of(source.recording for source in used), *filter(None, [inputs.known.path])]
    for path in paths.values():
        check_target(path, overwrite, read)
    if "lines" in paths:
        files.write_lines(paths["lines"], frame.catalogue, format, overwrite=overwrite)
    if "cleaned" in paths:
        files.write(paths["cleaned"], result, overwrite=overwrite, progress=progress)
    if "settings" in paths:
        files.save_settings(paths["settings"], used_by(result), overwrite=overwrite)


class Save(Panel):
    """Write or download what is on screen, and show the code that reproduces it."""

    name, title = "save", "Save"

    def build(self) -> list[widgets.Widget]:
        self.overwrite = controls.check("Replace a file that exists")
        self.format = controls.menu("as a", LISTS)
        self.code = widgets.HTML().add_class("lh-code")
        self.copy = BrowserButton(errand="copy", label="Copy")
        self.paths: dict[str, widgets.Text] = {}
        fields = []
        for what, name, hint in [
            ("lines", "lines.csv", self.format),
            (
                "cleaned",
                "cleaned.hdf5",
                controls.note(".hdf5, .wav, .npy or .csv; nothing injected"),
            ),
            ("settings", "settings.json", controls.note("for lh.load_settings and --settings")),
        ]:
            box = self.paths[what] = controls.entry("", 220).add_class(f"lh-{what}-path")
            box.value = name
            act = self.button(f"Save {what}", partial(self._save, what))
            act.layout.width = "110px"
            fetch = BrowserButton(errand="download", label="Download").add_class(
                f"lh-{what}-download"
            )
            fetch.on_msg(lambda button, *_, what=what: self.act(self._download, what, button))
            fields.append(field(what.title(), box, act, fetch, hint))
        where = controls.note(
            f"Save writes to {escape(str(Path.cwd()))}. "
            f"Download gives the file to your browser, up to {LIMIT_MB} MB."
        )
        heading = row(widgets.HTML("<b>The code that reproduces what is on screen</b>"), self.copy)
        return [*fields, field("", self.overwrite, where), heading, self.code]

    def sync(self, frame: Frame) -> None:
        self.copy.text = script(frame)
        self.code.value = f"<pre>{escape(self.copy.text)}</pre>"

    def _path(self, what: str) -> Path:
        if not self.paths[what].value.strip():
            raise LinehuntError("type the name of a file first")
        return as_path(self.paths[what].value.strip())

    def _save(self, what: str) -> None:
        path, overwrite, format = self._path(what), self.overwrite.value, self.format.value
        if path.exists() and not overwrite:
            raise LinehuntError(f"{path} exists; choose another name, or tick Replace")

        def job(progress: Progress) -> str:
            with capture_warnings() as said:
                save(self.state.frame, {what: path}, overwrite, format, progress)
            return "; ".join([f"Saved {path}", *said]) + "."

        self.state.run(job)

    def _download(self, what: str, button: BrowserButton) -> None:
        name, format = self._path(what).name, self.format.value

        def job(progress: Progress) -> str:
            with tempfile.TemporaryDirectory() as folder, capture_warnings() as said:
                path = Path(folder, name)
                save(self.state.frame, {what: path}, False, format, progress)
                check_size(name, path.stat().st_size, "save it, or choose a shorter span")
                button.send({"name": name}, [path.read_bytes()])
            return "; ".join([f"Sent {name} to your browser", *said]) + "."

        self.state.run(job)

"""The Open and Save tabs."""

from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from .. import files
from ..errors import LinehuntError
from ..files.output import as_path, check_target, identity, sources_of
from ..files.settings import used_by
from . import controls
from .controls import entry, read_number, read_range, row, write_range
from .frame import Frame, Progress
from .panel import Panel
from .script import script


def save(frame: Frame, paths: dict[str, Any], overwrite: bool, progress: Progress = None) -> None:
    """Write the "cleaned" data, "settings" or "lines". Clashes are refused first."""
    result, paths = frame.result, {what: as_path(path) for what, path in paths.items()}
    if len(set(map(identity, paths.values()))) < len(paths):
        raise LinehuntError("two outputs have the same path; give each a name of its own")
    for path in paths.values():
        check_target(path, overwrite, sources_of([result.recording, result.witness]))
    if "cleaned" in paths:
        files.write(paths["cleaned"], result, overwrite=overwrite, progress=progress)
    if "settings" in paths:
        files.save_settings(paths["settings"], used_by(result), overwrite=overwrite)
    if "lines" in paths:
        files.write_lines(paths["lines"], result, overwrite=overwrite)


def _field(label: str, *children: widgets.Widget) -> widgets.HBox:
    return row(widgets.HTML(label).add_class("lh-field"), *children)


def _path(box: widgets.Text) -> Path:
    if not box.value.strip():
        raise LinehuntError("type the name of a file first")
    return as_path(box.value.strip())


class Open(Panel):
    """Choose the data, the span, saved settings and a list of known lines."""

    name, title = "open", "Open"

    def build(self) -> list[widgets.Widget]:
        self.example = controls.menu("", {name: name for name in files.EXAMPLES}, 300)
        self.path = entry("", 300, "path of an HDF5, GWF, WAV, NumPy or text file")
        self.channel = entry("Channel", 170, "if several")
        self.rate = entry("Hz", 120, "if unknown")
        self.decimal = controls.menu("Decimal mark", {"as found": None, "point": ".", "comma": ","})
        self.settings = entry("", 300, "settings.json")
        self.known = entry("", 300, "a known-lines or notch list")
        self.extent, self.labels = controls.note(), controls.note()
        span = self.tie("span", entry("", 300, "all, or such as 0 to 60"), read_range, write_range)
        mains = entry("", 300, "found from the data, near 50 or 60")
        self.tie("mains", mains, read_number, lambda hz: "" if hz is None else f"{hz:g}")
        load = partial(self.button, "Load")
        self.known_row = _field("Known lines", self.known, load(self._load_known), self.labels)
        return [
            _field("Example", self.example, self.button("Open example", self._open_example)),
            _field("File", self.path, self.channel, self.rate, self.button("Open", self._open)),
            _field("", self.decimal),
            _field("Span (s)", span, self.extent),
            _field("Supply (Hz)", mains),
            _field("Settings", self.settings, load(lambda: self._load("settings", self.settings))),
            self.known_row,
            controls.note(f"Paths are on the kernel's machine, from {escape(Path.cwd().name)}/."),
        ]

    def sync(self, frame: Frame) -> None:
        recording, known = frame.inputs.source.recording, frame.inputs.known
        self.extent.value = f"of {recording.duration:g} s at {recording.sample_rate:g} Hz"
        labelled = sum(bool(line.label) for line in frame.result.lines)
        self.labels.value = f"{len(known)} known; {labelled} labelled here" if known else ""

    def _open_example(self) -> None:
        self.state.request(example=self.example.value)

    def _open(self) -> None:
        self.state.request(
            data=_path(self.path),
            channel=self.channel.value.strip() or None,
            sample_rate=read_number(self.rate.value),
            decimal=self.decimal.value,
        )

    def _load(self, name: str, box: widgets.Text) -> None:
        self.state.request(**{name: _path(box)})

    def _load_known(self) -> None:
        self.state.request(known_lines=_path(self.known) if self.known.value.strip() else None)


class Save(Panel):
    """Write what is on screen, and show the call that reproduces it."""

    name, title = "save", "Save"

    def build(self) -> list[widgets.Widget]:
        self.overwrite = controls.check("Replace a file that exists")
        self.code = widgets.HTML().add_class("lh-code")
        self.paths: dict[str, widgets.Text] = {}
        fields = []
        for what, name, hint in [
            ("cleaned", "cleaned.hdf5", ".hdf5, .wav, .npy or .csv; never with an injected tone"),
            ("settings", "settings.json", "for lh.load_settings and linehunt clean --settings"),
            ("lines", "lines.csv", "the Hunt panel's table"),
        ]:
            box = self.paths[what] = entry("", 260).add_class(f"lh-{what}-path")
            box.value = name
            act = self.button(f"Save {what}", partial(self._save, what))
            act.layout.width = "110px"
            fields.append(_field(what.title(), box, act, controls.note(hint)))
        heading = widgets.HTML("<b>The call that reproduces what is on screen</b>")
        return [*fields, _field("", self.overwrite), heading, self.code]

    def sync(self, frame: Frame) -> None:
        self.code.value = f"<pre>{escape(script(frame))}</pre>"

    def _save(self, what: str) -> None:
        path, overwrite = _path(self.paths[what]), self.overwrite.value
        if path.exists() and not overwrite:
            raise LinehuntError(f"{path} exists; choose another name, or tick Replace")

        def job(progress: Progress) -> str:
            save(self.state.frame, {what: path}, overwrite, progress)
            return f"Saved {path}."

        self.state.run(job)

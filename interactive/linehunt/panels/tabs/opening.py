"""The Open tab: the data, and the files and spans that go with them."""

from functools import partial
from html import escape

import ipywidgets as widgets

from ... import files
from ..state.frame import Frame
from ..state.source import Origin, Source
from ..widgets import controls
from ..widgets.chooser import Chooser
from ..widgets.controls import entry, field, read_number, read_range, row, write_range
from .panel import Panel

USES = {
    "known_lines": ("Known lines", "a known-lines or notch list, to label the lines"),
    "compare": ("Compare", "an earlier record: which lines are new, gone or changed?"),
    "trace": ("Trace", "other channels: which of them share each line?"),
    "witness": ("Witness", "the supply's voltage, recorded at the same time"),
    "settings": ("Settings", "as saved from the workbench"),
}


class Open(Panel):
    """Choose a file, and what to use it for."""

    name, title = "open", "Open"

    def build(self) -> list[widgets.Widget]:
        self.chooser = Chooser(self, self._forget)
        self.example = controls.menu("", {name: name for name in files.EXAMPLES}, 220)
        self.channel = entry("", 220, "the first")
        self.rate = entry("", 220, "if the file does not state it").add_class("lh-rate")
        self.decimal = controls.menu("", {"as found": "", "point": ".", "comma": ","}, 220)
        self.extent, self.clock = controls.note(), controls.note()
        span = self.tie("span", entry("", 220, "all, or such as 0 to 60"), read_range, write_range)
        segments = entry("", 220, "all, or 0 to 40, 50 to 90")
        self.tie("segments", segments, controls.read_ranges, controls.write_ranges)
        mains = entry("", 220, "found near 50 or 60")
        self.tie("mains", mains, read_number, lambda hz: "" if hz is None else f"{hz:g}")
        run = self.tie("run", entry("", 220, "as found, or such as O3"), _blank, lambda x: x or "")
        opener = self.button("Open", self._open)
        opener.button_style = "primary"
        self.uses = {name: self._use_row(name) for name in USES}
        reading = [
            field("Sample rate (Hz)", self.rate),
            field("Channel", self.channel),
            field("Decimal mark", self.decimal),
            row(opener, controls.note("hunt in the chosen file, or use it as:")).add_class(
                "lh-use"
            ),
            *self.uses.values(),
        ]
        return [
            row(self.chooser.box, widgets.VBox(reading)).add_class("lh-halves"),
            field("Example", self.example, self.button("Open example", self._open_example)),
            field("Span (s)", span, self.extent),
            field("Segments (s)", segments, self.clock),
            field("Supply (Hz)", mains),
            field("Run of the list", run, controls.note("O4 changed the meaning of combs' widths")),
        ]

    def _use_row(self, name: str) -> widgets.HBox:
        drop = controls.button(
            "", lambda: self.state.request(**{name: None}), "Stop using it", "times"
        )
        use = self.button(USES[name][0], partial(self._use, name))
        return row(use, controls.note(), drop).add_class("lh-use")

    def sync(self, frame: Frame) -> None:
        inputs, recording = frame.inputs, frame.inputs.source.recording
        self.extent.value = f"the part to work on, of {recording.duration:g} s"
        ends = recording.start, recording.start + recording.duration
        self.clock.value = "the valid data, on the file's clock: {:.15g} to {:.15g}".format(*ends)
        labelled = sum(bool(line.label) for line in frame.result.lines)
        used = {name: _name(getattr(inputs, name)) for name in ("compare", "witness")}
        used["trace"] = inputs.trace.name if inputs.trace else ""
        if inputs.known.lines:
            used["known_lines"] = f"{len(inputs.known.lines)} known; {labelled} labelled here"
        for name, box in self.uses.items():
            _, note, drop = box.children
            note.value = f"<b>{escape(used[name])}</b>" if used.get(name) else USES[name][1]
            drop.layout.display = None if used.get(name) else "none"

    def _forget(self) -> None:
        """What described the last file would block the next, or misread it."""
        self.channel.value, self.rate.value, self.decimal.value = "", "", ""

    def _origin(self) -> Origin:
        channel, rate = self.channel.value.strip() or None, read_number(self.rate.value)
        return Origin(self.chooser.path, None, channel, rate, self.decimal.value or None)

    def _open_example(self) -> None:
        self.state.request(example=self.example.value, panel="hunt")

    def _open(self) -> None:
        self.state.request(**vars(self._origin()), panel="hunt")

    def _use(self, name: str) -> None:
        listing = name in ("known_lines", "settings")
        self.state.request(**{name: self.chooser.path if listing else self._origin()})


def _blank(text: str) -> str | None:
    return text.strip() or None


def _name(source: Source | None) -> str:
    if source is None:
        return ""
    return f"{source.name}, {source.origin.channel}" if source.channels else source.name

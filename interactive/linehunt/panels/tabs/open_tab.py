"""The Open tab: the data, and the files and spans that go with them."""

from functools import partial
from html import escape

import ipywidgets as widgets

from ... import files
from ..state.frame import Frame
from ..state.source import Origin
from ..widgets import controls, parsing
from ..widgets.chooser import FileChooser
from ..widgets.controls import entry, field, note, row
from .panel import Panel

WIDTH = 220  # pixels, of a box in the form
# What else a file can be used as: the change, its button, and what it is for.
USES = {
    "known_lines": ("Known lines", "a known-lines or notch list, to label the lines"),
    "compare": ("Compare", "an earlier record: what is new, gone or changed?"),
    "trace": ("Trace", "other channels: which of them share each line?"),
    "witness": ("Witness", "the supply's voltage, recorded at the same time"),
    "modulators": ("Modulators", "slow channels that may explain a line's sidebands"),
    "templates": ("Templates", "known waveforms, which must survive whole"),
    "waveform": ("Inject", "a waveform to try under Tune"),
    "settings": ("Settings", "as saved from the workbench"),
}


class OpenTab(Panel[Frame]):
    """Choose a file, and what to use it for."""

    name = "open"
    title = "Open"

    def build(self) -> list[widgets.Widget]:
        self.chooser = FileChooser(self, self._forget_description)
        self.rate = entry("", WIDTH, "if the file does not state it").add_class("lh-rate")
        self.channel = entry("", WIDTH, "optional: a name, or 0, 1, …")
        self.decimal = controls.menu("", {"as found": "", "point": ".", "comma": ","}, WIDTH)
        opener = self.button("Open", self._open)
        opener.button_style = "primary"
        self.uses = {name: self._use_row(name) for name in USES}
        of_the_file = [
            field("Sample rate (Hz)", self.rate),
            field("Channel", self.channel),
            field("Decimal mark", self.decimal),
            row(opener, note("hunt in the chosen file, or use it as:")).add_class("lh-use"),
            *self.uses.values(),
        ]
        self.example = controls.menu("", {name: name for name in files.EXAMPLES})
        examples = row(self.example, self.button("Open example", self._open_example))
        choosing = widgets.VBox([self.chooser.box, examples])
        return [
            row(choosing, widgets.VBox(of_the_file)).add_class("lh-halves").add_class("lh-even"),
            widgets.HTML("The data that are open").add_class("lh-heading"),
            *self._of_the_open_data(),
        ]

    def _of_the_open_data(self) -> list[widgets.Widget]:
        self.extent = note()
        self.clock = note()
        span = entry("", WIDTH, "all, or such as 0 to 60")
        self.tie("span", span, parsing.read_range, parsing.write_range)
        segments = entry("", WIDTH, "all, or 0 to 40, 50 to 90")
        self.tie("segments", segments, parsing.read_ranges, parsing.write_ranges)
        mains = entry("", WIDTH, "found near 50 or 60")
        self.tie("mains", mains, parsing.read_number, parsing.write_number)
        run = entry("", WIDTH, "as found, or such as O3")
        self.tie("run", run, parsing.read_text, parsing.write_text)
        return [
            field("Span (s)", span, self.extent),
            field("Segments (s)", segments, self.clock),
            field("Supply (Hz)", mains),
            field("Run of the list", run, note("O4 changed the meaning of combs' widths")),
        ]

    def _use_row(self, name: str) -> widgets.HBox:
        label, _ = USES[name]
        use = self.button(label, partial(self._use, name))
        drop = controls.button("", partial(self._drop, name), "Stop using it", "times")
        return row(use, note(), drop).add_class("lh-use")

    def sync(self, frame: Frame) -> None:
        whole = frame.inputs.source.recording
        self.extent.value = f"the part to work on, of {whole.duration:g} s"
        end = whole.start + whole.duration
        self.clock.value = f"the valid data, on the file's clock: {whole.start:.15g} to {end:.15g}"
        in_use = _in_use(frame)
        for name, box in self.uses.items():
            _, text, drop = box.children
            text.value = f"<b>{escape(in_use[name])}</b>" if name in in_use else USES[name][1]
            controls.show_if(drop, name in in_use)
        self.chooser.refresh()

    def _forget_description(self) -> None:
        """What described the last file would block the next, or misread it."""
        self.channel.value = ""
        self.rate.value = ""
        self.decimal.value = ""

    def _origin(self) -> Origin:
        return Origin(
            self.chooser.path,
            channel=parsing.read_text(self.channel.value),
            sample_rate=parsing.read_number(self.rate.value),
            decimal=self.decimal.value or None,
        )

    def _open_example(self) -> None:
        self.state.request(example=self.example.value, panel="hunt")

    def _open(self) -> None:
        self.state.request(data=self._origin(), panel="hunt")

    def _use(self, name: str) -> None:
        if name in ("known_lines", "settings"):
            self.state.request(**{name: self.chooser.path})
        elif name == "waveform":
            origin = self._origin()
            self.state.request(
                waveform=origin.data,
                waveform_channel=origin.channel,
                waveform_rate=origin.sample_rate,
                signal="waveform",
                panel="tune",
            )
        else:
            self.state.request(**{name: self._origin()})

    def _drop(self, name: str) -> None:
        self.state.request(**{name: None})


def _in_use(frame: Frame) -> dict[str, str]:
    """The name of what serves for each of the `USES`, if anything does."""
    inputs = frame.inputs
    names = {}
    if inputs.known.lines:
        labelled = sum(bool(line.label) for line in frame.lines)
        names["known_lines"] = f"{len(inputs.known.lines)} known; {labelled} labelled here"
    if inputs.comparison:
        names["compare"] = inputs.comparison.source.full_name
    if inputs.trace:
        names["trace"] = inputs.trace.name
    if inputs.witness:
        names["witness"] = inputs.witness.full_name
    if inputs.modulators:
        names["modulators"] = inputs.modulators.name
    if inputs.templates:
        names["templates"] = inputs.templates.name
    return names

"""The Hunt panel: the scan, its threshold, and the candidates with their verdicts."""

from html import escape
from typing import Any

import ipywidgets as widgets
import numpy as np

from ..api import Line, Scan
from ..plots import hunting, style
from ..plots.style import Range
from . import controls
from .canvas import Plot
from .controls import button, menu, row, toggles
from .frame import Frame
from .gestures import nearest, zoomed
from .panel import Panel

SLIDER = (4.0, 20.0)  # SNR; below it noise gives hundreds of candidates
AUTO = "The threshold for a 1 % chance of a false line in a stretch"
GLYPHS = {"harmonic": "●", "locked": "◆", "steady": "■", "unsure": "▲"}  # style.css colours them
HEADER = f"  {'q':>9} {'Hz':>8} {'SNR':>6} {'verdict':<8} {'n_b':>4} {'kept':>5}  label"


class Hunt(Panel):
    """SNR against q, with the candidates as markers and as a table."""

    name, title, needs = "hunt", "Hunt", "mains"

    def build(self) -> list[widgets.Widget]:
        self.plot = Plot(260)
        self.ax = self.plot.axes()
        self.zoomable(self._zoom)

        self.threshold = self.dial("threshold", "Threshold", 280, 0.1, self._slide)
        self.auto = button("Auto", lambda: self.state.request(threshold=None), AUTO)
        self.alarms = widgets.HTML().add_class("lh-alarms")
        self.table = widgets.Select(rows=9).add_class("lh-table")
        self.on(self.table, lambda q: self.state.request(line=q))
        self.why = widgets.HTML().add_class("lh-why")
        self.verdict = toggles({"As judged": "", "Include": "include", "Exclude": "exclude"})
        self.on(self.verdict, self._overrule)
        methods = toggles({"Exact": "exact", "Approximate": "approximate"}, "The matched filter")
        kinds = menu("List", {kind: kind for kind in ("all", *style.COLOURS)})
        header = widgets.HTML(f"<pre>{HEADER}</pre>").add_class("lh-header")
        listing = widgets.VBox([header, self.table]).add_class("lh-listing")
        detail = widgets.VBox([self.why, self.verdict]).add_class("lh-detail")
        return [
            row(
                self.threshold.box,
                self.auto,
                self.alarms,
                self.tie("method", methods),
            ),
            self.plot,
            row(
                self.tie("kinds", kinds),
                self.tie("order", menu("by", {"q": "q", "SNR": "snr"})),
                self.stretch_picker(),
                self.tie("hunt_against", toggles({"q": "q", "Hz": "hz"})),
                button("Whole view", lambda: self.state.request(hunt_band=None)),
                controls.note("Drag or scroll to zoom. Click a marker to select, a peak to add."),
            ),
            row(listing, detail),
        ]

    def prepare(self, frame: Frame) -> Scan:
        self._rows(frame)
        key = frame.result.reference, frame.stretch
        return self.memo("scan", key, lambda: frame.result.scan(frame.stretch))

    def _rows(self, frame: Frame) -> dict[Line, str]:
        return self.memo("rows", frame.result, lambda: {n: _row(n) for n in frame.result.lines})

    def draw(self, frame: Frame) -> None:
        hunting.scan(
            self.ax,
            frame.result,
            frame.view.hunt_band,
            against=frame.view.hunt_against,
            stretch=frame.stretch,
            threshold=self._level(),
            selected=frame.line,
            curve=self.prepare(frame),
        )

    def sync(self, frame: Frame) -> None:
        view, level = frame.view, self._level()
        if "threshold" not in self.state.pending:
            self.threshold.place(level, SLIDER)
        self.auto.button_style = "" if self.state.value("threshold") else "primary"
        self._count_alarms()
        lines = [line for line in frame.result.lines if view.kinds in ("all", line.kind)]
        lines.sort(key=lambda line: line.q if view.order == "q" else -line.snr)
        rows = self._rows(frame)
        controls.offer(self.table, [(rows[n], n.q) for n in lines], self.state.value("line"))
        self.why.value = _explanation(frame.line, frame.result.settings.keep)
        self.verdict.disabled = frame.line is None
        ruled = [n for n in ("include", "exclude") if frame.naming(self.state.value(n))]
        self.verdict.value = ruled[-1] if ruled else ""

    def _level(self) -> float:
        return self.state.value("threshold") or self.state.frame.result.threshold

    def _count_alarms(self) -> None:
        count = self.state.frame.result.false_alarms(self._level())
        number = "under 10⁻⁶" if count < 1e-6 else f"{count:.2g}" if count < 10 else f"{count:.0f}"
        self.alarms.value = f"False lines expected: <b>{number}</b> a stretch"

    def _slide(self, threshold: float) -> None:
        """Move the threshold's line at once; the candidates follow when they are refitted."""
        self.state.pending["threshold"] = threshold
        self.redraw()
        self._count_alarms()
        self.state.request(threshold=threshold)

    def _overrule(self, ruling: str) -> None:
        frame, changes = self.state.frame, {}
        assert frame.line is not None
        for name in ("include", "exclude"):
            qs = self.state.value(name)
            others = [q for q in qs if q not in frame.naming(qs)]
            changes[name] = others + [round(frame.line.q, 5)] * (name == ruling)
        self.state.request(**changes)

    def _zoom(self, x: Range, _: Range) -> None:
        nyquist = self.state.frame.result.recording.sample_rate / 2
        self.state.request(hunt_band=zoomed(self.state.value("hunt_band"), x, nyquist, 0.2))

    def line_at(self, event: Any) -> Line | None:
        frame = self.state.frame
        result, scan = frame.result, self.prepare(frame)
        unit = scan.mains if frame.view.hunt_against == "hz" else 1.0
        spots = [hunting.spot(line, result, frame.stretch) for line in result.lines]
        index = nearest(event, np.reshape(spots, (-1, 2)) * (unit, 1))
        return None if index is None else result.lines[index]


def _row(line: Line) -> str:
    n_b, kept = (line.n_b, f"{line.worst_retention:.0%}") if line.removed else ("left", "")
    return (
        f"{GLYPHS[line.kind]} {line.q:9.5f} {line.frequency:8.2f} {line.snr:6.1f} "
        f"{line.kind:<8} {n_b:>4} {kept:>5}  {line.label or ''}"
    )


def _explanation(line: Line | None, keep: float) -> str:
    if line is None:
        return "No line is above the threshold. Lower it, or click a peak to add a line."
    reason, fate = line.reason[:1].upper() + line.reason[1:].rstrip("."), "Left in the data."
    if line.removed:
        kept = f"{line.worst_retention:.0%}"
        fate = f"Removed with n_b = {line.n_b}; a buried tone keeps {kept} at worst."
    if line.lossy_band:
        low, high = line.lossy_band
        fate += f" It keeps under {keep:.0%} from {low:.2f} to {high:.2f} Hz."
    return (
        f'<b class="lh-{line.kind}">{GLYPHS[line.kind]}</b> <b>{escape(style.describe(line))}</b>'
        f"<p>{escape(reason)}.</p><p>{fate}</p>"
    )

"""The Tune panel: one line's n_b against an injected tone, and the table n_b(q)."""

from typing import NamedTuple

import ipywidgets as widgets
import numpy as np

from ..api import FLOOR_DB, LEFT_DB, PAPER_TABLE, Settings, Sweep, Trial
from ..plots import frequency, style, tuning
from ..plots.transforms import Spectra
from . import controls
from .canvas import Plot
from .controls import read_numbers, row, slider
from .frame import Frame
from .panel import Panel
from .steps import Steps

LOUDEST_TONE = 5.0  # times the line's amplitude; the paper's test is at about one


class Figures(NamedTuple):
    """What the panel shows of one line: `now` is the sweep at `n_b` alone, `hz` the tone's."""

    n_b: int
    sweep: Sweep
    now: Sweep
    rough: tuple[np.ndarray, np.ndarray]
    fitted: tuple[np.ndarray, np.ndarray]
    hz: float
    trial: Trial


class Tune(Panel):
    """The paper's three requirements for the selected line, live."""

    name, title, needs = "tune", "Tune", "lines"

    def build(self) -> list[widgets.Widget]:
        self.plot = Plot(370)
        columns = (0, 1 / 3), (1 / 3, 2 / 3), (2 / 3, 1)
        self.upper = [self.plot.axes(x, (0, 1 / 2)) for x in columns]
        self.lower = [self.plot.axes(x, (1 / 2, 1)) for x in columns]
        for ax in self.plot.live:
            ax.locator_params(nbins=4)

        self.n_b = slider(widgets.IntSlider, "n_b", 310).add_class("lh-n_b-control")
        self.on(self.n_b, self._set_n_b)
        self.window = controls.note()
        self.hz = self.dial("tone_hz", "Tone (Hz)", 330, 0.005)
        self.size = self.dial("tone_amplitude", "Size (× line)", 250, 0.1)
        self.readouts = widgets.HTML().add_class("lh-readouts")
        self.steps = Steps(self)
        protect = controls.entry("Protect (Hz)", 200, "59.3, 238.9")
        keep = controls.entry("Keep (%)", 125)
        return [
            row(self.picker(), self.n_b, self.window),
            row(
                self.hz.box,
                self.size.box,
                self.tie("protect", protect, read_numbers, lambda hz: ", ".join(map(str, hz))),
            ),
            self.readouts,
            self.plot,
            row(self.steps.buttons, self.tie("keep", keep, _share, lambda k: f"{100 * k:g}")),
            self.steps.table,
        ]

    def prepare(self, frame: Frame) -> Figures:
        result, line = frame.result, frame.line
        assert line is not None
        # Neither of these two depends on the line's own n_b, so its slider leaves them alone.
        others = result.settings.updated(line_n_b=self._others(frame))
        key = (result.recording, result.reference, others, style.place(line))
        sweep = self.memo("sweep", key, lambda: result.sweep(line))
        rough = self.memo("rough", key, lambda: result.amplitude(line, 0))
        n_b = _n_b_of(frame)
        tried = None if line.removed else n_b
        fitted = self.memo("fitted", line, lambda: result.amplitude(line, tried))
        now = self.memo("now", line, lambda: result.sweep(line, [n_b]))
        hz, trial = self.memo("trial", frame, lambda: tone_trial(frame))
        return Figures(n_b, sweep, now, rough, fitted, hz, trial)

    def draw(self, frame: Frame) -> None:
        result, line, made = frame.result, frame.line, self.prepare(frame)
        assert line is not None
        band, trial = style.around(result, line), made.trial
        spectra = Spectra(trial.hz, trial.before, trial.after)
        frequency.draw_spectra(self.upper[0], result, spectra, band, "both")
        # The neighbours' fits shift a little with n_b; the axis holds still all the same.
        shown = (made.sweep, made.hz, frame.view.tone_amplitude)
        self.upper[0].set_ylim(self.memo("limits", shown, self.upper[0].get_ylim))
        frequency.retention(self.upper[1], result, band)
        if frame.view.tone_amplitude:
            frequency.mark_tone(self.upper[0], made.hz)
            kept = 100 * trial.kept
            self.upper[1].plot(made.hz, kept, "o", color=style.ACCENT, label="injected")
        style.legend(self.upper[1])
        tuning.draw_amplitude(self.upper[2], result, made.rough, made.fitted)
        tuning.draw_sweep(self.lower, made.sweep, result.settings.keep, made.n_b)

    def sync(self, frame: Frame) -> None:
        result, line = frame.result, frame.line
        assert line is not None
        n_b, sweep, now, _, _, hz, trial = self.prepare(frame)
        if "line_n_b" not in self.state.pending:
            controls.place(self.n_b, 0, max(int(sweep.n_b.max()), n_b), n_b)
        if "tone_hz" not in self.state.pending:
            low, high = style.around(result, line)
            self.hz.place(hz, (round(low, 1), round(high, 1)))
        if "tone_amplitude" not in self.state.pending:
            self.size.place(frame.view.tone_amplitude, (0.0, LOUDEST_TONE))
        window = f"fits {2 * n_b + 1} blocks" if n_b else "fits 1 block"
        window = "a constant amplitude" if n_b >= sweep.n_b.max() else window
        self.window.value = window if line.removed else "<b>a trial; the line stays in</b>"
        injected = f"Injected tone keeps <b>{trial.kept:.0%}</b>"
        self.readouts.value = _readouts(now, result.settings.keep) + (
            f"<span>{injected if frame.view.tone_amplitude else 'No tone is injected'}</span>"
        )
        self.steps.sync(frame)

    def _others(self, frame: Frame) -> dict[float, int]:
        """The n_b set by hand for lines other than the selected one."""
        chosen = dict(frame.inputs.settings.line_n_b)
        return {q: n_b for q, n_b in chosen.items() if q not in frame.naming(chosen)}

    def _set_n_b(self, n_b: int) -> None:
        frame = self.state.frame
        assert frame.line is not None
        self.state.request(line_n_b={**self._others(frame), round(style.place(frame.line), 5): n_b})


def _n_b_of(frame: Frame) -> int:
    """The selected line's n_b; for one that is left in, the n_b to try."""
    assert frame.line is not None
    chosen = dict(frame.inputs.settings.line_n_b)
    tried = [chosen[q] for q in frame.naming(chosen)] or [PAPER_TABLE(frame.line.q)]
    return tried[0] if frame.line.n_b is None else frame.line.n_b


def tone_trial(frame: Frame) -> tuple[float, Trial]:
    """The frequency of the view's tone, and its fate under the selected line."""
    result, line, view = frame.result, frame.line, frame.view
    assert line is not None
    hz = view.tone_hz or round(line.frequency, 2)
    # A line of amplitude A has SNR A·√(T/S).
    seconds = np.median([end - start for start, end in result.stretches])
    amplitude = line.snr * float(np.sqrt(result.floor(line.frequency) / seconds))
    return hz, result.trial(line, hz, view.tone_amplitude * amplitude, _n_b_of(frame))


def _share(text: str) -> float:
    percent = controls.read_number(text)
    return Settings.keep if percent is None else percent / 100


def _readouts(now: Sweep, keep: float) -> str:
    tests = [
        (now.line_goes[0], "Line goes", f"{now.left_db[0]:+.1f} dB", f"≤ {LEFT_DB:g} dB"),
        (now.floor_stays[0], "Floor stays", f"{now.floor_db[0]:+.1f} dB", f"≥ {FLOOR_DB:g} dB"),
        (now.tone_kept[0], "Tone kept", f"{now.retention[0]:.0%} at worst", f"≥ {keep:.0%}"),
    ]
    return "".join(
        f'<span class="{"lh-pass" if met else "lh-fail"}" title="needs {limit}">'
        f"{'✓' if met else '✗'} {name}: <b>{value}</b></span>"
        for met, name, value, limit in tests
    )

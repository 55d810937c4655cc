"""The Tune panel: one line's n_b against an injected signal, and n_b(q) for all lines."""

from typing import Any, NamedTuple

import ipywidgets as widgets
import numpy as np
from PIL.Image import Image

from ...plots import frequency, style, tuning
from ...plots.transforms import Spectra, both_spectra
from ...settings import PAPER_TABLE, Settings
from ...tuning.campaigns import Campaign, campaign
from ...tuning.injection import Injection
from ...tuning.recommending import Recommendation
from ...tuning.sweeps import Sweep, Trial
from ..state.background import BackgroundJobs, Check
from ..state.frame import Frame
from ..state.store import State
from ..widgets import controls
from ..widgets.canvas import LOCK, Plot
from ..widgets.controls import read_numbers, row, slider
from . import readouts, signals
from .panel import Panel
from .steps import Steps

STORED = 15.0  # seconds for which a stored picture waits for the injection


class Figures(NamedTuple):
    """What is known of one line at once: `now` is the sweep at `n_b` alone, `hz` the tone's."""

    n_b: int
    sweep: Sweep
    now: Sweep
    rough: tuple[np.ndarray, np.ndarray]
    fitted: tuple[np.ndarray, np.ndarray]
    hz: float
    trial: Trial


class Injected(NamedTuple):
    """What a true injection gave under the settings in force. `ideal` is the SNR injected.

    `n_b` is what the line got with the signal there; None if it then stayed in.
    """

    kept: float
    snr: float
    ideal: float
    n_b: int | None
    spectra: Spectra


class Tune(Panel):
    """The paper's three requirements for the selected line, and what a signal under it keeps."""

    name, title, needs = "tune", "Tune", "lines"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._later = BackgroundJobs(self._arrived)

    def build(self) -> list[widgets.Widget]:
        self.plot = Plot(370)
        self.upper = [self.plot.axes((i / 3, (i + 1) / 3), (0, 0.5)) for i in range(3)]
        self.lower = [self.plot.axes((i / 4, (i + 1) / 4), (0.5, 1), left=60) for i in range(4)]
        for ax in self.plot.live:
            ax.locator_params(nbins=4)
        self.n_b = slider(widgets.IntSlider, "n_b", 280).add_class("lh-n_b-control")
        self.on(self.n_b, self._set_n_b)
        self.window, self.why = controls.note(), widgets.HTML(layout={"min_height": "38px"})
        self.readouts = widgets.HTML().add_class("lh-readouts")
        self.signal, self.steps = signals.Chooser(self), Steps(self)
        self.hz, self.size = self.signal.hz, self.signal.size
        protect = controls.entry("Protect (Hz)", 190, "59.3, 238.9")
        protect = self.tie("protect", protect, read_numbers, lambda hz: ", ".join(map(str, hz)))
        keep = self.tie("keep", controls.entry("Keep (%)", 115), _share, lambda k: f"{100 * k:g}")
        self.outcome = widgets.HTML(layout={"flex": "1 1 380px"}).add_class("lh-readouts")
        return [
            row(self.picker(), self.n_b, self.window, self.steps.release),
            self.signal.box,
            row(self.outcome, protect, keep),
            self.readouts,
            self.plot,
            self.why,
            self.steps.buttons,
            self.steps.plot,
            self.steps.hint,
        ]

    def prepare(self, frame: Frame) -> Figures:
        result, line, key = frame.result, frame.line, signals.others(frame)
        assert line is not None
        # Neither of these two depends on the line's own n_b, so its slider leaves them alone.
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
        (injected, table, advice), kind = self._slow(frame), signals.chosen(frame)
        band, (spectrum, retention, amplitude) = style.around(result, line), self.upper
        true = isinstance(injected, Injected)
        spectra = (
            injected.spectra
            if true
            else Spectra(made.trial.hz, made.trial.before, made.trial.after)
        )
        frequency.draw_spectra(spectrum, result, spectra, band, "both")
        # The axis only widens while n_b moves, so that the spectra can be compared.
        limits = self.memo("limits", (made.sweep, signals.recipe(frame)), list)
        limits[:] = min(*limits, *spectrum.get_ylim()), max(*limits, *spectrum.get_ylim())
        spectrum.set_ylim(limits)
        frequency.retention(retention, result, band)
        tuning.remark(retention, "predicted for a faint tone", 0.05)
        if true or kind == "tone":
            tuning.remark(spectrum, "injected" if true else "predicted", 0.88)
        if kind == "tone":
            frequency.mark_tone(spectrum, made.hz)
            frequency.mark_tone(retention, made.hz)
            kept = min(100 * injected.kept, 112) if true else np.nan
            retention.plot(made.hz, kept, "o", color=style.ACCENT, mec=style.INK, label="injected")
        style.legend(retention)
        tuning.draw_amplitude(amplitude, result, made.rough, made.fitted)
        tuning.draw_sweep(self.lower[:3], made.sweep, result.settings.keep, made.n_b)
        waiting = "injecting…" if table is None and kind and line.removed else "nothing injected"
        table = table if isinstance(table, Campaign) else waiting
        tuning.draw_snr(self.lower[3], made.sweep, table, made.n_b)
        self.steps.show(advice if isinstance(advice, Recommendation) else None)

    def sync(self, frame: Frame) -> None:
        line, keep, made = frame.line, frame.result.settings.keep, self.prepare(frame)
        assert line is not None
        n_b, longest = made.n_b, int(made.sweep.n_b.max())
        if "line_n_b" not in self.state.pending:
            controls.place(self.n_b, 0, max(longest, n_b), n_b)
        window = f"fits {2 * n_b + 1} blocks" if n_b else "fits 1 block"
        window = "a constant amplitude" if n_b >= longest else window
        self.window.value = window if line.removed else "<b>a trial; the line stays in</b>"
        worst = line.worst_retention if line.removed else made.now.retention[0]
        injected, table, _ = self._slow(frame)
        self.outcome.value = readouts.outcome(
            signals.chosen(frame), injected, made.trial.kept, line.n_b
        )
        self.readouts.value = readouts.tests(made.now, worst, keep)
        self.why.value = readouts.choice(made.sweep, table)
        self.signal.sync(frame)

    @property
    def campaign(self) -> Campaign | None:
        """The signal against the selected line's n_b, as plotted. It waits for the injection."""
        self._slow(self.state.frame)
        self._later.wait()
        if isinstance(table := self._slow(self.state.frame)[1], Exception):
            raise table
        return table

    def images(self) -> list[Image]:
        self.refresh()
        if self.lacks(self.state.frame):
            return super().images()
        self._later.wait(STORED)
        self._drawn = None
        return [*super().images(), self.steps.plot.draw()]

    def close(self) -> None:
        self._later.close()
        super().close()

    def _slow(self, frame: Frame) -> tuple[Any, Any, Any]:
        """The injection, its campaign and the recommendation: each None or an error if need be."""
        result, line, recipe = frame.result, frame.line, signals.recipe(frame)
        assert line is not None

        def injection() -> Injection:
            return self.memo("injection", recipe, lambda: signals.injection(frame))

        def injected(check: Check) -> Injected:
            kept, snr, _ = (made := injection()).outcome(result, check)
            assert made.louder
            n_b = style.line_of(made.louder, style.place(line)).n_b if made.louder.lines else None
            return Injected(kept, snr[0], made.filter.ideal, n_b, both_spectra(made.louder))

        def table(check: Check) -> Campaign:
            return campaign(result, {frame.view.signal: injection()}, line=line, progress=check)

        some, rules = signals.chosen(frame), result.settings.updated(n_b=None, line_n_b=None)
        get, detections = self._later.get, result.catalogue.detections
        now = get("injected", (recipe, detections, result.settings), injected) if some else None
        advice = get("advice", (detections, rules), lambda _: result.recommend())
        key = recipe, signals.others(frame)
        return now, get("table", key, table) if some and line.removed else None, advice

    def _arrived(self) -> None:
        with LOCK:
            self._drawn = None
            if self in self.state.panels and self.shown_in(self.state.frame):
                self.refresh()

    def _set_n_b(self, n_b: int) -> None:
        frame = self.state.frame
        assert frame.line is not None
        self.state.request(line_n_b=frame.result.by_hand(frame.line, n_b))


def _n_b_of(frame: Frame) -> int:
    """The selected line's n_b; for one that is left in, the n_b to try."""
    assert frame.line is not None
    chosen = dict(frame.inputs.settings.line_n_b)
    tried = [chosen[q] for q in frame.naming(chosen)] or [PAPER_TABLE(frame.line.q)]
    return tried[0] if frame.line.n_b is None else frame.line.n_b


def tone_trial(frame: Frame) -> tuple[float, Trial]:
    """The frequency of the view's tone, and its predicted fate under the selected line."""
    line, hz = frame.line, signals.tone_hz(frame)
    assert line is not None
    amplitude = frame.view.tone_amplitude * line.amplitude * (frame.view.signal == "tone")
    return hz, frame.result.trial(line, hz, amplitude, None if line.removed else _n_b_of(frame))


def _share(text: str) -> float:
    percent = controls.read_number(text)
    return Settings.keep if percent is None else percent / 100

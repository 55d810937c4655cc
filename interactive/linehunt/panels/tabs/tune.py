"""The Tune tab: one line's n_b against an injected signal, and n_b(q) for all lines.

The predictions follow the sliders at once. The true injections take about as long as a cleaning,
and are drawn when they arrive. For a line that is left in, everything but the plot of all lines
shows what removing it would do.
"""

import math
from typing import Any, NamedTuple

import ipywidgets as widgets
import numpy as np
from PIL.Image import Image

from ...cleaning.result import Result
from ...cleaning.selection import REMOVE, with_ruling
from ...hunting.line import Line
from ...plots import frequency, style, tuning
from ...plots.transforms import Spectra
from ...progress import Progress
from ...settings import Settings
from ...tuning.campaigns import Campaign, campaign
from ...tuning.injection import InjectedSignal
from ...tuning.sweeps import Sweep, Trial
from ..state import signals
from ..state.background import Job
from ..state.frame import Frame
from ..state.signals import Measured, Signal
from ..widgets import controls, parsing
from ..widgets.canvas import Plot
from ..widgets.controls import entry, row, show_if
from ..widgets.sliders import LadderSlider
from . import readouts
from .card import ruling_changes
from .panel import NO_LINES, Panel
from .pickers import line_picker
from .signal_controls import SignalControls
from .steps import StepsEditor

EVERY_N_B_UP_TO = 20  # on the slider; beyond it one block more hardly matters
RUNG_RATIO = 1.15  # of one n_b on the slider to the last, beyond that
LEFT_IN = "<b>This line is left in your data.</b> Below is what removing it would do."


class Prediction(NamedTuple):
    """What is known of a `line` at once, in a `result` that removes it.

    `sweep` covers all n_b, and `now` the one in force. `rough` and `fitted` are its times and
    α(t). `trial` is the fate of a tone at `hz`, if the cleaning's choices stayed as they are.
    """

    result: Result
    line: Line
    n_b: int
    sweep: Sweep
    now: Sweep
    rough: tuple[np.ndarray, np.ndarray]
    fitted: tuple[np.ndarray, np.ndarray]
    hz: float
    trial: Trial
    signal: Signal | None


class SlowParts(NamedTuple):
    """The jobs for the injection, the recommendation, and the injections at every n_b."""

    injected: Job | None
    advice: Job
    campaign: Job | None


class Tune(Panel[Frame]):
    """The paper's three requirements for the selected line, and what a signal under it keeps."""

    name = "tune"
    title = "Tune"

    def why_empty(self, frame: Frame) -> str:
        return "" if frame.line else NO_LINES

    def build(self) -> list[widgets.Widget]:
        self.plot = Plot(370)
        self.upper = [self.plot.axes((i / 3, (i + 1) / 3), (0, 0.5)) for i in range(3)]
        self.lower = [self.plot.axes((i / 4, (i + 1) / 4), (0.5, 1), left=60) for i in range(4)]
        for ax in self.plot.data_axes:
            ax.locator_params(nbins=4)
        self.n_b = LadderSlider("n_b", "n_b", 260, lambda n_b: self.act(self._set_n_b, n_b))
        self.typed_n_b = entry("", 56).add_class("lh-typed-n_b")
        self.on(self.typed_n_b, lambda text: self._set_n_b(parsing.read_number(text)))
        self.window = controls.note()
        self.banner = row(widgets.HTML(LEFT_IN), self.button("Remove it", self._remove))
        self.signal = SignalControls(self)
        self.outcome = widgets.HTML(layout={"flex": "1 1 380px"}).add_class("lh-readouts")
        self.readouts = widgets.HTML().add_class("lh-readouts")
        self.why = widgets.HTML(layout={"min_height": "38px"})
        self.steps = StepsEditor(self)
        protect = entry("Protect (Hz)", 190, "none")
        self.tie("protect", protect, parsing.read_numbers, parsing.write_numbers)
        keep = self.tie(
            "keep", entry("Keep (%)", 115), _read_share, lambda share: f"{100 * share:g}"
        )
        return [
            row(line_picker(self), self.n_b.box, self.typed_n_b, self.window, self.steps.release),
            self.banner.add_class("lh-banner"),
            self.signal.box,
            row(self.outcome, protect, keep),
            self.readouts,
            self.plot,
            self.why,
            self.steps.box,
        ]

    def prepare(self, frame: Frame) -> Prediction:
        result, line = self.cached("removed", (frame.result, frame.line), lambda: _removed(frame))
        n_b = line.n_b
        hz = signals.tone_hz(frame.view, result, line)
        signal = signals.chosen_signal(frame.view, result, line)
        amplitude = signal.amplitude if signal else 0.0
        others = _all_but_its_n_b(result, line)
        return Prediction(
            result,
            line,
            n_b,
            sweep=self.cached("sweep", others, lambda: result.sweep(line)),
            now=self.cached("now", line, lambda: result.sweep(line, [n_b])),
            rough=self.cached("rough", others, lambda: result.amplitude(line, 0)),
            fitted=self.cached("fitted", line, lambda: result.amplitude(line)),
            hz=hz,
            trial=self.cached(
                "trial", (line, hz, amplitude), lambda: result.trial(line, hz, amplitude)
            ),
            signal=signal,
        )

    def basis(self, frame: Frame) -> Any:
        return frame, self.prepare(frame).signal  # a waveform's file may change under one frame

    def draw(self, frame: Frame) -> None:
        made = self.prepare(frame)
        slow = self._slow_parts(made)
        injected = slow.injected.value if slow.injected else None
        self._draw_spectrum(made, injected)
        self._draw_retention(made, injected)
        tuning.draw_amplitude(self.upper[2], made.result, made.rough, made.fitted)
        tuning.draw_sweep(self.lower[:3], made.sweep, made.result.settings.keep, made.n_b)
        if slow.campaign is None or slow.campaign.error:
            table = "nothing injected"
        else:
            table = slow.campaign.value or "injecting…"
        tuning.draw_snr(self.lower[3], made.sweep, table, made.n_b)
        self.steps.show(slow.advice.value)

    def sync(self, frame: Frame) -> None:
        made = self.prepare(frame)
        slow = self._slow_parts(made)
        longest = int(made.sweep.n_b.max())
        if "line_n_b" not in self.state.pending:
            self.n_b.show(made.n_b, slider_rungs(longest))
        self.typed_n_b.value = str(made.n_b)
        self.window.value = readouts.window(made.n_b, longest)
        show_if(self.banner, frame.line is not made.line)
        self.outcome.value = readouts.outcome(made.signal, slow.injected, made.trial.kept, made.n_b)
        keep = made.result.settings.keep
        self.readouts.value = readouts.requirements(made.now, made.line.worst_retention, keep)
        self.why.value = readouts.choice(
            made.sweep,
            slow.injected.value if slow.injected else None,
            slow.campaign.value if slow.campaign else None,
        )
        self.signal.sync(frame, made.hz, made.signal)

    @property
    def campaign(self) -> Campaign | None:
        """The signal against the selected line's n_b, as plotted. It waits for the injections.

        It is None if there is no line, or nothing is injected.
        """
        if self.state.frame.line is None:
            return None
        job = self._slow_parts(self.prepare(self.state.frame)).campaign
        if job is None:
            return None
        self.state.jobs.wait_for_extras()
        if job.error:
            raise job.error
        return job.value

    def images(self) -> list[Image]:
        return [*super().images(), self.steps.plot.draw()]

    def _draw_spectrum(self, made: Prediction, injected: Measured | None) -> None:
        ax = self.upper[0]
        predicted = Spectra(made.trial.hz, made.trial.before, made.trial.after)
        spectra = injected.spectra if injected else predicted
        frequency.draw_spectra(
            ax, made.result, spectra, style.around(made.result, made.line), "both"
        )
        # The axis only widens while n_b moves, so that the spectra can be compared.
        seen = self.cached("limits", (made.sweep, made.signal), set)
        seen.update(ax.get_ylim())
        ax.set_ylim(min(seen), max(seen))
        is_tone = made.signal and made.signal.kind == "tone"
        if injected or is_tone:
            tuning.remark(ax, "injected" if injected else "predicted", 0.88)
        if is_tone:
            frequency.mark_tone(ax, made.hz)

    def _draw_retention(self, made: Prediction, injected: Measured | None) -> None:
        ax = self.upper[1]
        frequency.retention(ax, made.result, style.around(made.result, made.line))
        tuning.remark(ax, "predicted for a faint tone", 0.05)
        if made.signal and made.signal.kind == "tone":
            frequency.mark_tone(ax, made.hz)
            percent = 100 * injected.kept if injected else np.nan
            ax.plot(made.hz, percent, "o", color=style.ACCENT, mec=style.INK, label="injected")
        style.legend(ax)

    def _slow_parts(self, made: Prediction) -> SlowParts:
        """Start the jobs that are out of date, in the order in which they are wanted."""
        result = made.result
        signal = made.signal

        def injection() -> InjectedSignal:
            assert signal is not None
            return self.cached("injection", signal, lambda: signal.injection(result))

        def inject(progress: Progress) -> Measured:
            return signals.inject(injection(), result, made.line, "periodogram", progress)

        def inject_at_every_n_b(progress: Progress) -> Campaign:
            assert signal is not None
            return campaign(result, {signal.kind: injection()}, line=made.line, progress=progress)

        injected = None
        at_every_n_b = None
        if signal:
            key = signal, result._detections, result.settings, made.line.phase_model
            injected = self.in_background("injected", key, inject)
        on_screen = self.state.frame.result
        rules = on_screen._detections, on_screen.settings.updated(n_b=None, line_n_b=None)
        advice = self.in_background("advice", rules, lambda _: on_screen.recommend())
        if signal:
            others = signal, _all_but_its_n_b(result, made.line)
            at_every_n_b = self.in_background("campaign", others, inject_at_every_n_b)
        return SlowParts(injected, advice, at_every_n_b)

    def _set_n_b(self, n_b: Any) -> None:
        frame = self.state.frame
        assert frame.line is not None
        self.state.request(line_n_b=frame.result._by_hand(frame.line, n_b))

    def _remove(self) -> None:
        assert self.state.frame.line is not None
        self.state.request(**ruling_changes(self.state, [self.state.frame.line], REMOVE))


def slider_rungs(longest: int) -> list[int]:
    """The n_b that the slider offers: each small one, and then ever sparser ones to `longest`."""
    rungs = list(range(min(EVERY_N_B_UP_TO, longest) + 1))
    while rungs[-1] < longest:
        rungs.append(min(math.ceil(rungs[-1] * RUNG_RATIO), longest))
    return rungs


def _removed(frame: Frame) -> tuple[Result, Line]:
    """A result in which the selected line is removed, and that line in it."""
    result = frame.result
    assert frame.line is not None
    if frame.line.removed:
        return result, frame.line
    ruled = with_ruling(result._listing, result.settings, [frame.line], REMOVE)
    trial = result.refit(False, include=ruled.include, exclude=ruled.exclude, remove=ruled.remove)
    return trial, trial.line(frame.line)


def _all_but_its_n_b(result: Result, line: Line) -> tuple:
    """All that decides a line's fit, but for an n_b set by hand for it. Its slider leaves this."""
    return result._detections, signals.settings_without_own_n_b(result, line), line.phase_model


def _read_share(text: str) -> float:
    percent = parsing.read_number(text)
    return Settings.keep if percent is None else percent / 100

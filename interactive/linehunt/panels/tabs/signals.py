"""The signal that the Tune panel injects: its controls, and its samples."""

import os
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy.signal import resample_poly

from ... import files
from ...cleaning.result import Result
from ...errors import LinehuntError
from ...hunting.line import Line
from ...inputs import as_recording
from ...plots import style
from ...recording import Recording
from ...settings import Settings
from ...tuning.injection import Injection
from ...tuning.signals import burst, chirp, tone
from ..state.frame import Frame
from ..state.view import View
from ..widgets.controls import entry, read_number, row, toggles
from .panel import Panel

LOUDEST_TONE = 5.0  # times the line's amplitude; the paper's test is at about one
HZ_STEP = 0.005  # of the slider; under the resolution of the paper's stretch
# The options of the view that each kind of signal has.
OPTIONS = {
    "tone": ("tone_hz", "tone_amplitude"),
    "chirp": ("chirp_mass", "signal_at", "signal_snr"),
    "burst": ("tone_hz", "burst_cycles", "signal_at", "signal_snr"),
    "waveform": ("waveform", "signal_at", "signal_snr"),
}
_WORST: WeakKeyDictionary[Any, dict[Settings, float]] = WeakKeyDictionary()


class Chooser:
    """A button for each kind of signal, and the controls of the chosen one."""

    def __init__(self, panel: Panel) -> None:
        def typed(name: str, label: str, width: int, blank: str = "") -> Any:
            def read(text: str) -> float | None:
                return getattr(View, name) if (value := read_number(text)) is None else value

            box = entry(label, width, blank)
            return panel.tie(name, box, read, lambda value: "" if value is None else f"{value:g}")

        self._panel = panel
        self.hz = panel.dial("tone_hz", "Hz", 270, HZ_STEP)
        self.size = panel.dial("tone_amplitude", "Size (× line)", 250, 0.01)
        path = entry("File", 340, "a path, or bench.update(waveform=…)")
        self._controls = {
            "waveform": panel.tie("waveform", path, lambda text: text or None, _path),
            "tone_hz": self.hz.box,
            "tone_amplitude": self.size.box,
            "chirp_mass": typed("chirp_mass", "Chirp mass (M☉)", 175),
            "burst_cycles": typed("burst_cycles", "Cycles", 110),
            "signal_at": typed("signal_at", "At (s)", 120, "middle"),
            "signal_snr": typed("signal_snr", "SNR", 90),
        }
        kinds = toggles({kind.title(): kind for kind in OPTIONS}, "It never reaches your data")
        self.box = row(panel.tie("signal", kinds), *self._controls.values())

    def sync(self, frame: Frame) -> None:
        assert frame.line is not None
        for name, control in self._controls.items():
            control.layout.display = None if name in OPTIONS[frame.view.signal] else "none"
        if "tone_hz" not in self._panel.state.pending:
            low, high = style.around(frame.result, frame.line)
            self.hz.place(tone_hz(frame), (round(low, 1), round(high, 1)))
        if "tone_amplitude" not in self._panel.state.pending:
            self.size.place(frame.view.tone_amplitude, (0.0, LOUDEST_TONE))


def _path(waveform: Any) -> str:
    return str(waveform) if isinstance(waveform, str | os.PathLike) else ""


def chosen(frame: Frame) -> str | None:
    """The kind of signal to inject, unless there is none."""
    view = frame.view
    none = {"tone": not view.tone_amplitude, "waveform": view.waveform is None}
    return None if none.get(view.signal) else view.signal


def others(frame: Frame) -> tuple[Any, Settings, float]:
    """All that decides the selected line's fit, but for the n_b set by hand for it."""
    result, line = frame.result, frame.line
    assert line is not None
    settings = result.settings.updated(line_n_b=result.by_hand(line, None))
    return result.catalogue.detections, settings, style.place(line)


def tone_hz(frame: Frame) -> float:
    """The view's frequency; by default where a tone fares worst under the selected line."""
    result, line = frame.result, frame.line
    assert line is not None
    if frame.view.tone_hz:
        return frame.view.tone_hz
    # It is found for the rule's n_b, so that it holds still while the line's own is moved.
    known, settings = _WORST.setdefault(line.phase_model, {}), others(frame)[1]
    if settings not in known:
        known[settings] = _worst(result.refit(False, line_n_b=settings.line_n_b), line)
    return known[settings]


def _worst(result: Result, line: Line) -> float:
    hz = np.round(np.linspace(*style.around(result, line, 0.1), 400) / HZ_STEP) * HZ_STEP
    kept = result.retention(hz) + 1e-3 * np.abs(hz - line.frequency)
    return round(float(hz[kept.argmin()]), 3)


@dataclass(frozen=True, eq=False)
class _Same:
    """Samples in a key: equal only to themselves."""

    samples: Any

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, _Same) and other.samples is self.samples


def recipe(frame: Frame) -> tuple:
    """What decides the signal: when this changes, it must be injected anew."""
    view, line = frame.view, frame.line
    assert line is not None
    values = {name: getattr(view, name) for name in OPTIONS[view.signal]}
    values["tone_hz"] = "tone_hz" in values and tone_hz(frame)
    values["waveform"] = _path(view.waveform) or _Same(view.waveform)
    size = line.amplitude if view.signal == "tone" else 0
    return frame.result.recording, view.signal, size, *values.values()


def injection(frame: Frame) -> Injection:
    """The view's signal, ready to be injected."""
    view, line, result, data = frame.view, frame.line, frame.result, frame.result.recording
    assert line is not None
    at = data.duration / 2 if view.signal_at is None else view.signal_at
    if view.signal == "tone":
        return Injection(result, tone(data, tone_hz(frame), view.tone_amplitude * line.amplitude))
    if view.signal == "chirp":
        signal: Any = chirp(data, at, view.chirp_mass)
    elif view.signal == "burst":
        signal = burst(data, at, tone_hz(frame), view.burst_cycles)
    else:
        signal = _waveform(view.waveform, data, at)
    return Injection(result, signal, view.signal_snr)


def _waveform(given: Any, data: Recording, at: float) -> np.ndarray:
    """A waveform at the data's rate. Unless it is as long as they are, its peak comes `at`."""
    if path := _path(given):
        try:
            given = files.read(Path(path).expanduser())
        except LinehuntError:  # bare samples are taken to have the data's rate
            given = files.read(Path(path).expanduser(), sample_rate=data.sample_rate)
    wave = as_recording(given, data.sample_rate if isinstance(given, np.ndarray | list) else None)
    ratio = Fraction(data.sample_rate / wave.sample_rate).limit_denominator(10_000)
    samples, size = resample_poly(wave.samples[:], *ratio.as_integer_ratio()), len(data.samples)
    if len(samples) == size:
        return samples
    if at > data.duration:
        raise LinehuntError(f"{at:g} s lies outside the recording's {data.duration:g} s")
    first = size + int(np.abs(samples).argmax()) - round(at * data.sample_rate)
    return np.pad(samples, size)[first : first + size]

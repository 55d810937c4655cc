"""One consistent state of the workbench, and the step from it to the next. No widgets here."""

import difflib
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from .. import files
from ..api import NAMED_HZ, KnownLine, Line, Recording, Result, Settings
from ..api.cleaning import clean
from ..errors import LinehuntError
from ..plots.style import Range, line_of, place, within
from .source import SOURCE_NAMES, Source, open_source
from .view import VIEW_NAMES, View

SETTING_NAMES = tuple(field.name for field in fields(Settings))
INPUT_NAMES = (*SOURCE_NAMES, "span", "witness", "settings", "known_lines")
NAMES = (*SETTING_NAMES, *INPUT_NAMES, *VIEW_NAMES)
# Choices that describe one recording, and would do harm to the next.
PARTICULAR = dict.fromkeys(("mains", "q", "include", "exclude", "line_n_b", "segments", "remove"))
ZOOMS: dict[str, Any] = dict.fromkeys(
    ("times", "band", "hunt_band", "spectra_band", "colour_range", "tone_hz")
)

LONG = 600.0  # seconds; a longer record's periodogram is a solid block of ink

Progress = Callable[[float], None] | bool | None


@dataclass(frozen=True, eq=False)
class Inputs:
    """Everything that decides the result: what Undo brings back."""

    source: Source
    settings: Settings
    span: Range | None = None
    witness: Recording | None = None
    known: tuple[KnownLine, ...] = ()

    @property
    def limits(self) -> Range | None:
        """The span on the recording's own clock."""
        start = self.source.recording.start
        return None if self.span is None else (start + self.span[0], start + self.span[1])


@dataclass(frozen=True, eq=False)
class Frame:
    """Inputs, their result and the view of it. `remark` is news for the status line."""

    inputs: Inputs
    result: Result
    view: View
    remark: str = ""

    @cached_property
    def line(self) -> Line | None:
        """The selected line."""
        return None if self.view.line is None else line_of(self.result, self.view.line)

    def naming(self, places: Iterable[float], line: Line | None = None) -> list[float]:
        """Those of `places`, such as a setting holds, that name `line` or the selected one."""
        line, reference = line or self.line, self.result.reference
        reach = NAMED_HZ / (reference.mains if reference else 1)
        near = [each for each in places if line and abs(each - place(line)) <= reach]
        return [each for each in near if line_of(self.result, each) is line]

    @property
    def stretch(self) -> int:
        """The stretch whose scan and harmonics are shown: by default the first with a supply."""
        if self.view.stretch_shown is None:
            return next(iter(followed(self.result)), 0)
        return self.view.stretch_shown

    def value(self, name: str) -> Any:
        """The present value of a setting, a view option or the span."""
        if name in SETTING_NAMES:
            return getattr(self.inputs.settings, name)
        return getattr(self.view if name in VIEW_NAMES else self.inputs, name)


def followed(result: Result) -> list[int]:
    """The stretches in which the supply was followed."""
    if result.reference is None:
        return []
    middles = np.mean(result.stretches, axis=1)
    return np.flatnonzero(np.isfinite(result.reference.frequency(middles))).tolist()


def check_names(changes: dict[str, Any]) -> None:
    """Refuse a misspelt name."""
    for name in changes:
        if name not in NAMES:
            near = difflib.get_close_matches(name, NAMES, n=1)
            hint = f"did you mean {near[0]}?" if near else f"choose from {', '.join(NAMES)}"
            raise LinehuntError(f"there is no setting {name!r}; {hint}")


def advance(old: Frame | None, changes: dict[str, Any], progress: Progress) -> Frame:
    """The frame that `changes` lead to, reusing whatever work of `old` still holds."""
    changes = dict(changes)
    if isinstance(given := changes.get("data"), Result):
        changes = {"settings": given.settings, "witness": given.witness, **changes}
        changes["data"] = given.recording
    if isinstance(changes.get("line"), Line):
        changes["line"] = place(changes["line"])
    viewed = {name: changes.pop(name) for name in VIEW_NAMES if name in changes}
    View(**viewed)  # refuse a bad option before any long work
    recommend = isinstance(changes.get("n_b"), str) and changes["n_b"] == "recommend"
    if recommend:
        del changes["n_b"]
    inputs = _inputs(changes.pop("restore", old and old.inputs), changes)
    result = _result(old, inputs, progress)
    frame = Frame(inputs, result, _view(old, inputs, result, viewed))
    return _recommended(frame, progress) if recommend else frame


def _inputs(old: Inputs | None, changes: dict[str, Any]) -> Inputs:
    opening = {name: changes.pop(name) for name in SOURCE_NAMES if name in changes}
    new = old
    if new is None or opening:
        settings = Settings() if old is None else old.settings.updated(**PARTICULAR)
        new = Inputs(open_source(**opening), settings, known=old.known if old else ())
    if "span" in changes:
        span = changes.pop("span")
        duration = new.source.recording.duration
        new = replace(new, span=None if span is None else within("span", span, duration))
    if "witness" in changes:
        new = replace(new, witness=changes.pop("witness"))
    if "known_lines" in changes:
        new = replace(new, known=_known(changes.pop("known_lines")))
    settings = changes.pop("settings", None) or new.settings
    if isinstance(settings, str | os.PathLike):
        settings = files.load_settings(settings)
    if not isinstance(settings, Settings):
        raise LinehuntError(f"settings must be a Settings or the path of one, not {settings!r}")
    settings = settings.updated(**changes)
    return new if settings == new.settings else replace(new, settings=settings)


def _known(value: Any) -> tuple[KnownLine, ...]:
    if isinstance(value, str | os.PathLike):
        return tuple(files.read_lines(value))
    if value is None:
        return ()
    if not (np.iterable(value) and all(isinstance(item, KnownLine) for item in value)):
        raise LinehuntError("known_lines must be a path, or the list that lh.read_lines returns")
    return tuple(value)


def _same_data(old: Inputs, new: Inputs) -> bool:
    return old.source is new.source and old.span == new.span


def _result(old: Frame | None, new: Inputs, progress: Progress) -> Result:
    if old is None or not _same_data(old.inputs, new) or old.inputs.witness is not new.witness:
        recording = new.source.recording
        recording = recording if new.limits is None else recording.crop(*new.limits)
        result = clean(recording, settings=new.settings, witness=new.witness, progress=progress)
        return result.labelled(new.known) if new.known else result
    result = old.result
    values = {name: getattr(new.settings, name) for name in SETTING_NAMES}
    changed = {name: value for name, value in values.items() if value != old.value(name)}
    if changed:
        result = result.refit(progress=progress, **changed)
    relabel = new.known != old.inputs.known or (changed and new.known)
    return result.labelled(new.known) if relabel else result


def _view(old: Frame | None, inputs: Inputs, result: Result, changes: dict[str, Any]) -> View:
    """The old view with `changes`, less whatever they and the new result have outdated."""
    view = View() if old is None else old.view
    if old is None or old.inputs.source is not inputs.source:
        view = replace(
            view, spectrum="welch" if result.recording.duration > LONG else "periodogram"
        )
    if old is not None and not _same_data(old.inputs, inputs):
        other = old.inputs.source is not inputs.source
        view = replace(view, **ZOOMS, line=None) if other else replace(view, times=None)
    if view.whiten != changes.get("whiten", view.whiten):
        view = replace(view, colour_range=None)
    if old is not None and old.result.reference is not result.reference:
        view = replace(view, stretch_shown=None)
        if view.line and old.line and result.lines:  # another supply gives the line another q
            view = replace(view, line=place(result.line(hz=old.line.frequency)))

    line = _selection(result, changes.get("line", view.line))
    if line is not None and place(line) != view.line:
        view = replace(view, tone_hz=None, spectra_band=None)
        if "line" in changes:
            view = replace(view, band=_onto(view.band, line), hunt_band=_onto(view.hunt_band, line))
    view = replace(view, **{**changes, "line": None if line is None else place(line)})

    nyquist = result.recording.sample_rate / 2
    within("times", view.times, result.recording.duration)
    for name in ("band", "hunt_band", "spectra_band"):
        within(name, getattr(view, name), nyquist)
    if view.tone_hz is not None and view.tone_hz > nyquist:
        raise LinehuntError(f"tone_hz={view.tone_hz:g} lies beyond Nyquist, {nyquist:g} Hz")
    if view.stretch_shown is not None and view.stretch_shown not in followed(result):
        raise LinehuntError(
            f"stretch_shown={view.stretch_shown} is not among the stretches that have a supply, "
            f"{followed(result)}"
        )
    return view


def _selection(result: Result, q: float | None) -> Line | None:
    """The line nearest `q`; by default the loudest locked one, which is what the hunt is for."""
    if q is not None and result.lines:
        return line_of(result, q)
    return max(result.lines, key=lambda n: (n.kind == "locked", n.removed, n.snr), default=None)


def _onto(band: Range | None, line: Line) -> Range | None:
    """A zoom that has `line` in view: `band` itself, or one as wide about the line."""
    if band is None or band[0] <= line.frequency <= band[1]:
        return band
    low = max(line.frequency - (band[1] - band[0]) / 2, 0)
    return low, low + band[1] - band[0]


def _recommended(frame: Frame, progress: Progress) -> Frame:
    advice = frame.result.recommend()
    frame = advance(frame, {"n_b": advice.table}, progress)
    if not advice.unmet:
        return replace(frame, remark="For every line, some n_b meets all three requirements.")
    listed = ", ".join(f"{q:.4g}" for q in advice.unmet)
    return replace(frame, remark=f"No n_b meets all three requirements at q = {listed}.")

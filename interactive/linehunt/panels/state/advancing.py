"""The step from one frame to the next."""

import difflib
from dataclasses import replace
from typing import Any

from ...cleaning.clean import clean
from ...cleaning.result import Result
from ...errors import LinehuntError
from ...hunting.line import Line
from ...plots.style import Range, line_of, place, within
from .findings import Findings, findings
from .frame import SETTING_NAMES, Frame, followed
from .inputs import INPUT_NAMES, Inputs, Progress, changed
from .view import VIEW_NAMES, View

NAMES = (*SETTING_NAMES, *INPUT_NAMES, *VIEW_NAMES, "hz")
ZOOMS: dict[str, Any] = dict.fromkeys(
    ("times", "band", "hunt_band", "spectra_band", "colour_range", "tone_hz", "signal_at")
)
LONG = 600.0  # seconds; a longer record's periodogram is a solid block of ink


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
    if isinstance(changes.get("line"), Line):
        changes["hz"] = changes.pop("line").frequency
    hz = changes.pop("hz", None)
    viewed = {name: changes.pop(name) for name in VIEW_NAMES if name in changes}
    View(**viewed)  # refuse a bad option before any long work
    recommend = isinstance(changes.get("n_b"), str) and changes["n_b"] == "recommend"
    if recommend:
        del changes["n_b"]
    inputs = changed(changes.pop("restore", old and old.inputs), changes, progress)
    if isinstance(given := changes.get("data"), Result):  # its work need not be done again
        result = _result(given, inputs, inputs.span is None, "known_lines" in changes, progress)
    else:
        same = old is not None and old.inputs.same_data(inputs)
        relabel = old is not None and old.inputs.known != inputs.known
        result = _result(old.result if old else None, inputs, same, relabel, progress)
    if hz is not None:
        viewed["line"] = place(result.line(hz=hz))
    view = _view(old, inputs, result, viewed)
    frame = Frame(inputs, result, _findings(old, inputs, result, progress), view)
    if not recommend:
        return frame
    advice = result.recommend()
    return replace(advance(frame, {"n_b": advice.table}, progress), remark=advice.remark)


def _result(
    old: Result | None, new: Inputs, same_data: bool, relabel: bool, progress: Progress
) -> Result:
    witness = new.witness and new.witness.recording
    if old is None or not same_data or old.witness is not witness:
        recording = new.source.recording
        recording = recording if new.limits is None else recording.crop(*new.limits)
        result = clean(recording, settings=new.settings, witness=witness, progress=progress)
    elif old.settings != new.settings:
        result = old.refit(
            progress, **{name: getattr(new.settings, name) for name in SETTING_NAMES}
        )
    else:
        return old.labelled(new.known.lines) if relabel else old
    return result.labelled(new.known.lines) if new.known.lines else result


def _findings(old: Frame | None, inputs: Inputs, result: Result, progress: Progress) -> Findings:
    def basis(inputs: Inputs, result: Result) -> list:
        return [inputs.trace, inputs.earlier, *(line.phase_model for line in result.lines)]

    if old and basis(old.inputs, old.result) == basis(inputs, result):
        return old.findings
    return findings(inputs, result, progress)


def _view(old: Frame | None, inputs: Inputs, result: Result, changes: dict[str, Any]) -> View:
    """The old view with `changes`, less whatever they and the new result have outdated."""
    view = _carried(old, inputs, result)
    if view.whiten != changes.get("whiten", view.whiten):
        view = replace(view, colour_range=None)
    if "selected" in changes or "line" in changes:
        asked = View(selected=changes.get("selected", ())).selected if result.lines else ()
        known = {place(line) for line in result.lines}
        selected = [x if x in known else place(line_of(result, x)) for x in asked]
        changes = {"line": next(iter(selected), view.line), **changes, "selected": selected}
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


def _carried(old: Frame | None, inputs: Inputs, result: Result) -> View:
    """What still holds of the old view."""
    spectrum = "welch" if result.recording.duration > LONG else "periodogram"
    if old is None:
        return View(spectrum=spectrum)
    view, source, was = old.view, inputs.source, old.inputs.source
    same_rate = source.recording.sample_rate == was.recording.sample_rate
    if source is not was and not (source.beside(was) and same_rate):
        return replace(view, **ZOOMS, line=None, selected=(), stretch_shown=None, spectrum=spectrum)
    if not old.inputs.same_data(inputs):
        view = replace(view, times=None)
    if old.result.reference is not result.reference:  # each line has another q, or none
        line = result.line(hz=old.line.frequency) if old.line and result.lines else None
        view = replace(view, stretch_shown=None, selected=(), line=place(line) if line else None)
    return view


def _selection(result: Result, near: float | None) -> Line | None:
    """The line `near` a place; by default the loudest locked one, which is what the hunt is for."""
    if near is not None and result.lines:
        return line_of(result, near)
    return max(result.lines, key=lambda n: (n.kind == "locked", n.removed, n.snr), default=None)


def _onto(band: Range | None, line: Line) -> Range | None:
    """A zoom that has `line` in view: `band` itself, or one as wide about the line."""
    if band is None or band[0] <= line.frequency <= band[1]:
        return band
    low = max(line.frequency - (band[1] - band[0]) / 2, 0)
    return low, low + band[1] - band[0]

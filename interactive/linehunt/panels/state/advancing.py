"""The step from one frame to the next: new inputs, then the result, its comparison and the view.

Each stage reuses what the last frame had, as far as that still holds.
"""

from dataclasses import replace
from typing import Any

from ...cleaning.clean import clean
from ...cleaning.result import Result
from ...errors import LinehuntError
from ...hunting.comparing import Changes
from ...hunting.naming import place
from ...plots.style import within
from ...progress import Progress
from ...wording import Parameter
from .frame import Frame, stretches_with_supply
from .inputs import INPUT_NAMES, SETTING_NAMES, Inputs, changed_inputs
from .selection import SELECTING_NAMES, with_selection
from .view import VIEW_NAMES, View

NAMES = (*SETTING_NAMES, *INPUT_NAMES, *VIEW_NAMES, "hz")
# The options of the view that belong to a file, and start afresh with the next.
FILE_OPTIONS = (
    "line",
    "selected",
    "only",
    "kinds",
    "stretch_shown",
    "harmonic",
    "times",
    "band",
    "hunt_band",
    "spectra_band",
    "colour_range",
    "tone_hz",
    "signal_at",
)
LONG_RECORD = 600.0  # seconds; a longer record's periodogram is a solid block of ink


def advance(old: Frame | None, changes: dict[str, Any], progress: Progress | bool | None) -> Frame:
    """The frame that `changes` lead to. Among them, "restore" gives the inputs to start from."""
    options = {x: changes[x] for x in VIEW_NAMES if x in changes and x not in SELECTING_NAMES}
    View(**options)  # refuse a bad option before any long work
    recommend = isinstance(changes.get("n_b"), str) and changes["n_b"] == "recommend"
    if recommend:
        changes = {name: value for name, value in changes.items() if name != "n_b"}

    start = changes.get("restore", old.inputs if old else None)
    inputs = changed_inputs(start, changes, progress)
    result = _result(old, inputs, changes, progress)
    result = _traced(old, inputs, result, progress)
    remark = ""
    if recommend:
        advice = result.recommend()
        result = result.refit(progress, n_b=advice.table)
        inputs = replace(inputs, settings=result.settings, recommended=advice.table)
        remark = advice.remark

    view = _carried_view(old, inputs, result)
    if options.get("whiten", view.whiten) != view.whiten:
        view = replace(view, colour_range=None)
    if options.get("waveform", view.waveform) is not view.waveform:
        view = replace(view, waveform_channel=None, waveform_rate=None)
    view = replace(with_selection(view, result, changes), **options)
    _check_view(view, result)

    frame = Frame(inputs, result, _compared(old, inputs, result), view, remark)
    if old and not remark and "restore" not in changes:
        frame = replace(frame, remark=_what_stayed_behind(old, frame))
    return frame


def cleaned_afresh(inputs: Inputs, progress: Progress | bool | None) -> Result:
    """The result for some inputs, from the beginning."""
    recording = inputs.source.recording
    if inputs.limits:
        recording = recording.crop(*inputs.limits)
    beside: dict[str, Any] = {}
    if inputs.witness:
        beside["witness"] = inputs.witness.recording
    if inputs.modulators:
        beside["modulators"] = inputs.modulators.series(inputs.source)
    if inputs.templates:
        beside["templates"] = inputs.templates.series(inputs.source)
    result = clean(recording, settings=inputs.settings, progress=progress, **beside)
    return result.labelled(inputs.known.lines) if inputs.known.lines else result


def _result(
    old: Frame | None, inputs: Inputs, changes: dict[str, Any], progress: Progress | bool | None
) -> Result:
    given = changes.get("data")
    if isinstance(given, Result) and not {"span", "witness", "modulators", "templates"} & {
        *changes
    }:
        result = given
        relabel = "known_lines" in changes
    elif old and old.inputs.same_search(inputs):
        result = old.result
        relabel = old.inputs.known is not inputs.known
    else:
        return cleaned_afresh(inputs, progress)
    if result.settings != inputs.settings:
        result = result.refit(progress, **{x: getattr(inputs.settings, x) for x in SETTING_NAMES})
    return result.labelled(inputs.known.lines) if relabel else result


def _same_lines(old: Frame, result: Result) -> bool:
    return [x.phase_model for x in old.lines] == [x.phase_model for x in result.lines]


def _traced(
    old: Frame | None, inputs: Inputs, result: Result, progress: Progress | bool | None
) -> Result:
    """The result with its lines traced to the other channels. A refit has kept what was known."""
    if inputs.trace is None:
        was_traced = old and old.inputs.trace and result._tracing is old.result._tracing
        return result._changed(_tracing=None) if was_traced else result
    if old and old.inputs.trace is inputs.trace and _same_lines(old, result):
        return result
    return result.traced(inputs.trace.channels_besides(inputs.source), progress=progress)


def _compared(old: Frame | None, inputs: Inputs, result: Result) -> Changes | None:
    if inputs.comparison is None:
        return None
    if (
        old
        and old.inputs.comparison is inputs.comparison
        and old.inputs.known is inputs.known
        and _same_lines(old, result)
    ):
        return old.changes
    return result.compare(inputs.comparison.found)


def _same_file(old: Inputs, new: Inputs) -> bool:
    return new.source is old.source or new.source.shares_origin(old.source)


def _carried_view(old: Frame | None, inputs: Inputs, result: Result) -> View:
    """What still holds of the old view."""
    spectrum = "welch" if result.recording.duration > LONG_RECORD else "periodogram"
    if old is None:
        return View(spectrum=spectrum)
    same_rate = result.recording.sample_rate == old.data.sample_rate
    if not (_same_file(old.inputs, inputs) and same_rate):
        defaults = {name: getattr(View, name) for name in FILE_OPTIONS}
        return replace(old.view, **defaults, spectrum=spectrum)
    view = old.view
    if not old.inputs.same_data(inputs):
        view = replace(view, times=None)
    if old.result.reference is not result.reference or not old.inputs.same_data(inputs):
        # Each line now has another q, or none.
        line = place(result.line(hz=old.line.frequency)) if old.line and result.lines else None
        view = replace(view, line=line, selected=(), only=(), stretch_shown=None)
    return view


def _check_view(view: View, result: Result) -> None:
    nyquist = result.recording.sample_rate / 2
    within("times", view.times, result.recording.duration)
    for name in ("band", "hunt_band", "spectra_band"):
        within(name, getattr(view, name), nyquist)
    if view.tone_hz is not None and view.tone_hz > nyquist:
        raise LinehuntError(
            Parameter("tone_hz", f"{view.tone_hz:g}"), f" lies beyond Nyquist, {nyquist:g} Hz"
        )
    if view.stretch_shown is not None and view.stretch_shown not in stretches_with_supply(result):
        raise LinehuntError(
            Parameter("stretch_shown", str(view.stretch_shown)),
            f" is not among the stretches that have a supply, {stretches_with_supply(result)}",
        )


def _what_stayed_behind(old: Frame, new: Frame) -> str:
    """A sentence on the choices that did not follow to another file or channel."""
    if new.inputs.source is old.inputs.source:
        return ""
    kept = [choice.dropping for choice in new.in_force]
    dropped = "; ".join(choice.text for choice in old.in_force if choice.dropping not in kept)
    if not dropped:
        return ""
    if new.inputs.other_channels:
        return f"Staying with channel {old.inputs.source.channel}: {dropped}."
    return f"Left behind with {old.inputs.source.name}: {dropped}. Undo goes back to it."

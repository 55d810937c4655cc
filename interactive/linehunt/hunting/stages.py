"""The stages from a recording to its catalogue."""

from typing import Any

from ..core.reference import Reference
from ..errors import LinehuntError
from ..inputs import as_recording
from ..progress import Progress
from ..recording import Recording
from ..settings import Settings
from .detections import Detections
from .hunter import detect_lines
from .supply.finding import complete_reference, find_supply, reference_from_witness
from .usable.preparing import prepare_record

SEARCHED = ("mains", "method", "protect", "stretch", "segments", "chance")  # what a census needs


def search_recording(
    recording: Recording, settings: Settings, witness: Recording | None, report: Progress
) -> Detections:
    """The costly part of a hunt, which other thresholds and windows share."""
    check_frequencies(settings, recording)
    record = prepare_record(recording, settings.segments, settings.stretch)
    report(0.15)
    reference: Reference | None
    if witness and record.stretches:
        reference = reference_from_witness(record, witness, settings.mains, settings.stretch)
    elif reference := find_supply(record, settings.mains):
        (reference,) = complete_reference([record], reference, settings.protect)
    report(0.3)
    return detect_lines(
        record, reference, settings, not witness, lambda share: report(0.3 + 0.7 * share)
    )


def resolve_settings(settings: Settings | None, choices: dict[str, Any]) -> Settings:
    if settings is not None and not isinstance(settings, Settings):
        raise LinehuntError(f"settings must be a Settings, as from lh.load_settings: {settings!r}")
    return (settings or Settings()).updated(**choices)


def as_witness(witness: Any) -> Recording | None:
    if witness is None:
        return None
    if not hasattr(witness, "sample_rate"):
        raise LinehuntError("witness must be lh.Recording(volts, sample_rate) or a TimeSeries")
    return as_recording(witness)


def check_frequencies(settings: Settings, recording: Recording) -> None:
    nyquist = recording.sample_rate / 2
    for name in ("protect", "remove"):
        for hz in getattr(settings, name):
            if hz >= nyquist:
                raise LinehuntError(f"{name}={hz:g} Hz lies beyond Nyquist, {nyquist:g} Hz")

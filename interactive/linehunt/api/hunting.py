"""The stages from a recording to its catalogue."""

from typing import Any

from ..core.hunt.census import Census
from ..core.hunt.hunter import census
from ..core.record.record import prepared
from ..core.record.recording import Recording
from ..core.settings import Settings
from ..core.supply.finding import completed, find_supply, witnessed
from ..core.supply.reference import Reference
from ..errors import LinehuntError
from ..inputs import as_recording
from ..progress import Progress

SEARCHED = ("mains", "method", "protect", "stretch", "segments", "chance")  # what a census needs


def searched(
    recording: Recording, settings: Settings, witness: Recording | None, report: Progress
) -> Census:
    """The costly part of a hunt, which other thresholds and windows share."""
    check_frequencies(settings, recording)
    record = prepared(recording, settings.segments, settings.stretch)
    report(0.15)
    reference: Reference | None
    if witness and record.stretches:
        reference = witnessed(record, witness, settings.mains, settings.stretch)
    elif reference := find_supply(record, settings.mains):
        (reference,) = completed([record], reference, settings.protect)
    report(0.3)
    return census(record, reference, settings, not witness, lambda share: report(0.3 + 0.7 * share))


def chosen(settings: Settings | None, choices: dict[str, Any]) -> Settings:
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

"""The stages of a hunt, in order: usable data, the supply, the lines, and their tracks."""

from typing import Any

from ..core.reference import Reference
from ..errors import LinehuntError
from ..progress import Progress
from ..recording import Recording
from ..settings import Settings
from ..wording import Parameter
from .aids.given import Aids
from .aids.hunting import detect_with_aids, refine_with_aids, with_aids
from .detections import Detections
from .supply.finding import complete_reference, find_supply, reference_from_witness
from .tracking import track_lines
from .usable.preparing import prepare_record

# The settings that a search depends on. A change of any other needs no new search.
SEARCHED = ("mains", "method", "protect", "stretch", "segments", "chance")
# The shares of a search's time that have gone by after each stage, for the progress bar.
PREPARED, SUPPLY_FOUND, LINES_FOUND, TRACKED = 0.1, 0.2, 0.85, 0.92
# Among so many lines, or so many faint peaks, the search for combs takes noticeable time.
MANY_LINES, MANY_PEAKS = 300, 20_000


def search_recording(
    recording: Recording, settings: Settings, aids: Aids, report: Progress
) -> Detections:
    """Find the supply and every line of a recording. This is the costly part of a hunt."""
    check_frequencies(settings, recording)
    record = with_aids(prepare_record(recording, settings.segments, settings.stretch), aids)
    report(PREPARED)

    reference: Reference | None
    if aids.witness and record.stretches:
        reference = reference_from_witness(record, aids.witness, settings.mains, settings.stretch)
    elif reference := find_supply(record, settings.mains):
        (reference,) = complete_reference([record], reference, settings.protect)
        reference = refine_with_aids(record, reference, settings)
    report(SUPPLY_FOUND)

    def report_lines(share: float) -> None:
        report(SUPPLY_FOUND + (LINES_FOUND - SUPPLY_FOUND) * share)

    def report_combs(share: float) -> None:
        report(TRACKED + (1 - TRACKED) * share)

    found = detect_with_aids(record, reference, settings, not aids.witness, report_lines)
    found = track_lines(found)
    peaks = sum(len(each.places) for each in found.peaks.values())
    if len(found.lines) > MANY_LINES or peaks > MANY_PEAKS:
        found.search_for_combs(report_combs)  # a quick search waits until it is asked for
    report(1.0)
    return found


def resolve_settings(settings: Settings | None, choices: dict[str, Any]) -> Settings:
    """Stored settings, or the defaults, with the user's keywords laid over them."""
    if settings is not None and not isinstance(settings, Settings):
        raise LinehuntError(f"settings must be a Settings, as from lh.load_settings: {settings!r}")
    return (settings or Settings()).updated(**choices)


def check_frequencies(settings: Settings, recording: Recording) -> None:
    """Refuse settings that name a frequency which the recording cannot hold."""
    nyquist = recording.sample_rate / 2
    for name in ("protect", "remove"):
        for hz in getattr(settings, name):
            if hz >= nyquist:
                raise LinehuntError(
                    Parameter(name, f"{hz:g}"), f" Hz lies beyond Nyquist, {nyquist:g} Hz"
                )

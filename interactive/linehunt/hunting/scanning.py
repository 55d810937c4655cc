"""The filter's curve against q in one stretch, as the paper draws it (section V A to C)."""

from ..core.filtering import Scan, scan_record
from ..core.reference import Reference
from ..errors import LinehuntError, index
from ..recording import Recording
from ..settings import Settings
from .usable.preparing import prepare_record


def scan_stretch(
    recording: Recording, reference: Reference | None, settings: Settings, stretch: int
) -> Scan:
    """The filter's curve for one stretch of a recording as it came."""
    if reference is None:
        raise LinehuntError("there is no reference to scan against: no supply was found here")
    start, end = reference.stretches[index("stretch", stretch, len(reference.stretches))]
    if end > recording.duration + 1.5 / recording.sample_rate:
        raise LinehuntError(
            f"the data end at {recording.duration:g} s, and this stretch of the reference "
            f"at {end:g} s"
        )
    part = recording.crop(recording.start + start, recording.start + end)
    record = prepare_record(part, settings.segments, settings.stretch)
    reference = reference.delayed(-start, ((0, end - start),))
    return scan_record(record, reference, settings.method)

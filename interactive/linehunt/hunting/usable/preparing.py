"""The first stage of a hunt: judge which data are usable, and have the core transform them."""

from dataclasses import replace

from ...core.record import Record, make_record
from ...recording import Recording
from ..floor import lower_under_forests
from .gaps import assess


def prepare_record(
    recording: Recording, segments: tuple[tuple[float, float], ...] | None, stretch: int
) -> Record:
    """Weigh a recording and transform it. `stretch` is the length of a stretch in blocks."""
    record = make_record(recording, assess(recording, segments), stretch)
    # A forest is a crowd of lines, such as violin modes, whose leakage would raise the floor.
    return replace(record, floor=lower_under_forests(record.floor, record.spectrum, record.span))

"""One stretch of a record."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .baseband import Span
from .floor import Floor
from .recording import Recording
from .runs import Run


class Stretch:
    """Samples `first` to `last` of a recording, as a spectrum that can be dropped and remade."""

    def __init__(self, recording: Recording, first: int, last: int, masked: Sequence[Run]) -> None:
        rate = recording.sample_rate
        self.recording, self.first, self.last = recording, first, last
        self.start, self.end = first / rate, last / rate
        near = [(a, b) for a, b in masked if a < last and b > first]
        inside = [((a - first) / rate, (b - first) / rate) for a, b in near]
        self.span = Span(last - first, rate, inside)
        self.unit = 1.0
        self.share = 1.0  # of the usable record

    @cached_property
    def spectrum(self) -> np.ndarray:
        spectrum, self.unit = self.span.spectrum(self.recording.samples[self.first : self.last])
        return spectrum

    @cached_property
    def floor(self) -> Floor:
        return self.span.floor(self.spectrum)

    def forget(self) -> None:
        self.__dict__.pop("spectrum", None)

"""The phase θ(t) of a line: that of the supply, of the clock, or with a course of its own."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .baseband import Baseband
from .record import Record
from .reference import Reference


@dataclass(frozen=True, eq=False)
class PhaseModel:
    """The frequency q·f(t) + hz + own(t), where f(t) is the supply's. With q = 0 it is a tone.

    `own` is given in hertz at `times`, with straight lines between. A harmonic beyond Nyquist
    has the multiple of the sample rate in `hz`, and a negative q if it is mirrored.
    """

    hz: float = 0.0
    q: float = 0.0
    reference: Reference | None = None
    times: np.ndarray = field(default_factory=lambda: np.empty(0))
    own: np.ndarray = field(default_factory=lambda: np.empty(0))

    @staticmethod
    def locked(q: float, reference: Reference, rate: float) -> "PhaseModel":
        """M(t)^q as samples at `rate` show it."""
        zone = round(q * reference.mains / rate) * rate
        sign = -1 if q * reference.mains < zone else 1
        return PhaseModel(-sign * zone, sign * q, reference)

    def frequency(self, t: np.ndarray | float) -> np.ndarray:
        hz = self.hz + self._own(t)
        return (
            hz + self.q * self.reference.continued_phase(t, 1) / (2 * np.pi)
            if self.reference
            else hz
        )

    def phase(self, band: Baseband, at: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Its phase at some or all points of a grid."""
        times = band.times[at]
        phase = (
            self.q * self.reference.on_grid(band)[at] if self.reference else np.zeros(len(times))
        )
        if self.hz:
            phase += 2 * np.pi * self.hz * times
        if len(self.times):
            phase += 2 * np.pi * self._turns(times)
        return phase

    def breaks(self, record: Record) -> tuple[float, ...]:
        """The times in a record at which the phase may jump."""
        if self.reference:
            return tuple(sorted({*record.breaks, *self.reference.breaks}))
        return record.joins

    def q_at(self, t: np.ndarray | float) -> np.ndarray:
        assert self.reference
        return abs(self.q) + self._own(t) / self.reference.mains

    @cached_property
    def band(self) -> tuple[float, float]:
        """Bounds on its frequency."""
        low, high = sorted(self.q * hz for hz in self.reference.range) if self.reference else (0, 0)
        below, above = (self.own.min(), self.own.max()) if len(self.own) else (0, 0)
        return float(self.hz + low + below), float(self.hz + high + above)

    @cached_property
    def centre(self) -> float:
        return sum(self.band) / 2

    @cached_property
    def sweep(self) -> float:
        low, high = self.band
        return high - low

    def sweep_in(self, supply: Reference | None) -> float:
        """Its sweep in the clock's frame or in that of a supply, whichever is wider."""
        return self.sweep + (self.centre * supply.swing if supply and not self.reference else 0)

    def shifted(self, hz: float, drift: float = 0.0) -> "PhaseModel":
        """This course so many hertz higher midway through `times`, and `drift` Hz/s steeper."""
        own = self.own + drift * (self.times - np.mean(self.times[[0, -1]])) if drift else self.own
        hz, q = (0, hz / self.reference.mains) if self.reference else (hz, 0)
        return PhaseModel(self.hz + hz, self.q + q, self.reference, self.times, own)

    def fixed(self) -> "PhaseModel":
        """The course through the middle of this one that does not stray from its frame."""
        if not len(self.own):
            return self
        middle = self.shifted(float(self.own.mean()))
        return PhaseModel(middle.hz, middle.q, self.reference)

    def _own(self, t: np.ndarray | float) -> np.ndarray:
        return np.interp(t, self.times, self.own) if len(self.times) else np.zeros(np.shape(t))

    def _turns(self, t: np.ndarray) -> np.ndarray:
        """The integral of `own`, from the first of `times`."""
        steps = np.diff(self.times) * (self.own[1:] + self.own[:-1]) / 2
        before = np.maximum(np.searchsorted(self.times, t) - 1, 0)
        last = (t - self.times[before]) * (self.own[before] + self._own(t)) / 2
        return np.append(0, np.cumsum(steps))[before] + last

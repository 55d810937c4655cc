"""The phase θ(t) of a line, by which its band is demodulated.

For the paper's lines, exp(iθ) = M(t)^q. The same class serves a steady tone, and a line whose q
drifts (section V E) or which wanders on its own.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .baseband import Baseband
from .record import Record
from .reference import Reference


@dataclass(frozen=True, eq=False)
class PhaseModel:
    """A line at the frequency q·f(t) + hz + own(t), where f(t) is the supply's frequency.

    Attributes
    ----------
    hz : float
        A fixed frequency. Alone, it makes a steady tone.
    q, reference : float, Reference or None
        The multiple of the supply that the line follows, if it follows one.
    times, own : ndarray
        The line's own drift or wander: hertz at some times, with straight lines between them.
    """

    hz: float = 0.0
    q: float = 0.0
    reference: Reference | None = None
    times: np.ndarray = field(default_factory=lambda: np.empty(0))
    own: np.ndarray = field(default_factory=lambda: np.empty(0))

    @staticmethod
    def locked(q: float, reference: Reference, rate: float) -> "PhaseModel":
        """M(t)^q as it shows in samples taken at `rate`.

        Beyond Nyquist it is aliased. It then has a multiple of the rate in `hz`, and a negative
        q if it is mirrored.
        """
        multiple = round(q * reference.mains / rate) * rate
        if q * reference.mains < multiple:
            return PhaseModel(multiple, -q, reference)
        return PhaseModel(-multiple, q, reference)

    def frequency(self, t: np.ndarray | float) -> np.ndarray:
        """Its frequency in hertz, at some seconds from the first sample."""
        hz = self.hz + self._own_hz(t)
        if self.reference:
            hz = hz + self.q * self.reference.continued_phase(t, 1) / (2 * np.pi)
        return hz

    def phase(self, band: Baseband, at: np.ndarray | slice = slice(None)) -> np.ndarray:
        """θ in radians, at some or all points of a grid."""
        times = band.times[at]
        if self.reference:
            phase = self.q * self.reference.on_grid(band)[at]
        else:
            phase = np.zeros(len(times))
        if self.hz:
            phase += 2 * np.pi * self.hz * times
        if len(self.times):
            phase += 2 * np.pi * self._own_cycles(times)
        return phase

    def breaks(self, record: Record) -> tuple[float, ...]:
        """The times in a record at which this phase may jump."""
        if self.reference:
            return tuple(sorted({*record.breaks, *self.reference.breaks}))
        return record.joins

    def q_at(self, t: np.ndarray | float) -> np.ndarray:
        """The paper's q(t) = q₀ + δq(t), for a line that follows the supply."""
        assert self.reference
        return np.abs(self.q + self._own_hz(t) / self.reference.mains)  # q < 0 in a mirror image

    @property
    def is_folded(self) -> bool:
        """Whether it follows the supply beyond Nyquist, and so shows only as an alias."""
        return self.reference is not None and self.hz != 0

    @cached_property
    def band(self) -> tuple[float, float]:
        """Bounds on its frequency, in hertz."""
        low = high = self.hz
        if self.reference:
            ends = [self.q * hz for hz in self.reference.range]
            low, high = low + min(ends), high + max(ends)
        if len(self.own):
            low, high = low + self.own.min(), high + self.own.max()
        return float(low), float(high)

    @cached_property
    def centre(self) -> float:
        """The middle of its band."""
        return sum(self.band) / 2

    @cached_property
    def sweep(self) -> float:
        """The width of its band."""
        return self.band[1] - self.band[0]

    def sweep_in(self, supply: Reference | None) -> float:
        """The hertz that it may sweep. Demodulated by a `supply`'s M^q, even a steady tone does."""
        if supply and not self.reference:
            return self.sweep + self.centre * supply.swing
        return self.sweep

    def shifted(self, hz: float, drift: float = 0.0) -> "PhaseModel":
        """This model `hz` higher midway through its `times`, and `drift` hertz a second steeper."""
        own = self.own
        if drift:
            own = own + drift * (self.times - np.mean(self.times[[0, -1]]))
        if self.reference:
            q = self.q + hz / self.reference.mains
            return PhaseModel(self.hz, q, self.reference, self.times, own)
        return PhaseModel(self.hz + hz, self.q, None, self.times, own)

    def fixed(self) -> "PhaseModel":
        """The model through the middle of this one that has no drift or wander of its own."""
        if not len(self.own):
            return self
        middle = self.shifted(float(self.own.mean()))
        return PhaseModel(middle.hz, middle.q, self.reference)

    def _own_hz(self, t: np.ndarray | float) -> np.ndarray:
        if not len(self.times):
            return np.zeros(np.shape(t))
        return np.interp(t, self.times, self.own)

    def _own_cycles(self, t: np.ndarray) -> np.ndarray:
        """The integral of `own` from the first of `times`. The trapezoid rule is exact here."""
        between_knots = np.diff(self.times) * (self.own[1:] + self.own[:-1]) / 2
        knot = np.maximum(np.searchsorted(self.times, t) - 1, 0)
        since_knot = (t - self.times[knot]) * (self.own[knot] + self._own_hz(t)) / 2
        return np.append(0, np.cumsum(between_knots))[knot] + since_knot

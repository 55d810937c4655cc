"""The reference M(t) through a whole record (section IV).

`roots` and `harmonics` measure it, and `smoothing` gives it this form. Every line that follows
the supply takes its phase from here.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import PPoly

from ..errors import index
from .baseband import TAPER, Baseband

Spans = tuple[tuple[float, float], ...]  # starts and ends, in seconds from the first sample


@dataclass(frozen=True, eq=False)
class Harmonic:
    """What one harmonic says about the supply.

    Attributes
    ----------
    k : int
        Its multiple of the supply frequency.
    snr : float
        Its SNR in one stretch.
    weight : float
        Its share in M(t), from 0 to 1.
    agreement : float
        The share of its power that follows M(t).
    used : bool
        Whether it went into M(t).
    reason : str
        Why it was used or left out.
    times, phase : ndarray
        Its own estimate of the supply's phase (the paper's b_k) minus the reference, in radians,
        at some seconds from the first sample.
    """

    k: int
    snr: float
    weight: float
    agreement: float
    used: bool
    reason: str
    times: np.ndarray
    phase: np.ndarray


@dataclass(frozen=True, eq=False, repr=False)
class Reference:
    """The reference M(t) = exp(i·phase(t)), with t in seconds from the record's first sample.

    Attributes
    ----------
    splines : tuple of PPoly
        The phase between one break and the next.
    breaks : tuple of float
        The times at which the count of the supply's cycles may have been lost.
    known_spans : tuple of (start, end)
        Where the data show the supply. Elsewhere `phase` and `frequency` are NaN.
    stretches : tuple of (start, end)
        The stretches of the record.
    cutoff : float
        The phase follows ripples up to so many hertz, and is smooth above that.
    all_harmonics : tuple of Harmonic
        The record's own harmonics, through the whole of it.
    jumps : tuple of float
        The times at which the harmonics jump in phase, though the data seem unbroken.
    astray : tuple of (start, end)
        Where the harmonics do not follow the phase, though they are on. It is unsure there.
    start : float or None
        The time of the record's first sample on its own clock, if that is known.
    """

    splines: tuple[PPoly, ...]
    breaks: tuple[float, ...]
    known_spans: Spans
    stretches: Spans
    cutoff: float
    all_harmonics: tuple[Harmonic, ...] = ()
    jumps: tuple[float, ...] = ()
    astray: Spans = ()
    start: float | None = None
    _grids: dict[tuple, np.ndarray] = field(default_factory=dict, init=False)

    def phase(self, t: np.ndarray | float) -> np.ndarray:
        """The supply's phase, up to a constant.

        Parameters
        ----------
        t : float or array_like
            Seconds from the first sample.

        Returns
        -------
        ndarray
            Radians, unwrapped. NaN where the supply is not known.
        """
        return np.where(self.is_known(t), self.continued_phase(t), np.nan)[()]

    def frequency(self, t: np.ndarray | float) -> np.ndarray:
        """The supply's frequency.

        Parameters
        ----------
        t : float or array_like
            Seconds from the first sample.

        Returns
        -------
        ndarray
            Hertz. NaN where the supply is not known.
        """
        return np.where(self.is_known(t), self.continued_phase(t, 1) / (2 * np.pi), np.nan)[()]

    def harmonics(self, stretch: int = 0) -> tuple[Harmonic, ...]:
        """Each harmonic's weight, why it was used or left out, and its own estimate of the phase.

        Parameters
        ----------
        stretch : int
            The stretch for which the estimates are given, counted from 0.

        Returns
        -------
        tuple of Harmonic
            In order of k.
        """
        start, end = self.stretches[index("stretch", stretch, len(self.stretches))]
        parts = []
        for harmonic in self.all_harmonics:
            inside = (harmonic.times >= start) & (harmonic.times <= end)
            times, phase = harmonic.times[inside], harmonic.phase[inside]
            parts.append(replace(harmonic, times=times, phase=phase))
        return tuple(parts)

    @cached_property
    def mains(self) -> float:
        """The supply's mean frequency f₀, in hertz."""
        _, hz = self.frequency_samples
        return float(hz.mean())

    @cached_property
    def range(self) -> tuple[float, float]:
        """The supply's lowest and highest frequency, in hertz."""
        _, hz = self.frequency_samples
        return float(hz.min()), float(hz.max())

    @cached_property
    def swing(self) -> float:
        """The width of `range`, as a share of the supply's frequency."""
        return (self.range[1] - self.range[0]) / self.mains

    @cached_property
    def weights(self) -> dict[float, float]:
        """Each harmonic's share in M(t), by its k."""
        return {harmonic.k: harmonic.weight for harmonic in self.all_harmonics}

    @cached_property
    def frequency_samples(self) -> tuple[np.ndarray, np.ndarray]:
        """Times twice a second where the supply is known, and its frequency in hertz at each."""
        grids = []
        for start, end in self.known_spans:
            grids.append(np.arange(min(start + 0.25, (start + end) / 2), end, 0.5))
        times = np.concatenate(grids)
        return times, self.continued_phase(times, 1) / (2 * np.pi)

    def is_known(self, t: np.ndarray | float) -> np.ndarray:
        """Whether the supply is known at some times.

        Parameters
        ----------
        t : float or array_like
            Seconds from the first sample.

        Returns
        -------
        ndarray of bool
            True in the `known_spans`, and in their tapers.
        """
        starts, ends = np.transpose(self.known_spans)
        begun = np.searchsorted(starts - TAPER, t, "right")
        ended = np.searchsorted(ends + TAPER, t)
        return begun > ended

    def continued_phase(self, t: np.ndarray | float, derivative: int = 0) -> np.ndarray:
        """The phase or a derivative of it, continued through the gaps.

        Parameters
        ----------
        t : float or array_like
            Seconds from the first sample.
        derivative : int
            0 for the phase, and 1 for its rate.

        Returns
        -------
        ndarray
            Radians, or radians a second.
        """
        if not self.breaks:
            return self.splines[0](t, derivative)
        times = np.asarray(t, float)
        piece = np.searchsorted(self.breaks, t, "right")
        values = np.empty(times.shape)
        for i in np.unique(piece):
            values[piece == i] = self.splines[i](times[piece == i], derivative)
        return values

    def on_grid(self, band: Baseband) -> np.ndarray:
        """The continued phase on a grid. Many lines need it, so it is kept.

        Parameters
        ----------
        band : Baseband
            The grid of a line's series.

        Returns
        -------
        ndarray
            Radians at each of its points.
        """
        key = (band.size, band.step, band.times[0])
        if key not in self._grids:
            self._grids[key] = self.continued_phase(band.times)
        return self._grids[key]

    def ripple_gain(self, hz: np.ndarray) -> np.ndarray:
        """How much of a ripple in the harmonics' phase enters the reference.

        Parameters
        ----------
        hz : ndarray
            The ripple's frequency in hertz.

        Returns
        -------
        ndarray
            A share from 0 to 1.
        """
        return ripple_gain(hz, self.cutoff)

    def delayed(self, lag: float, stretches: Spans) -> "Reference":
        """This reference for another record of the same supply.

        Parameters
        ----------
        lag : float
            The seconds by which that record starts earlier.
        stretches : tuple of (start, end)
            Its stretches, in seconds from its first sample.

        Returns
        -------
        Reference
            It has no `jumps` or `astray`, since those are about the first record's harmonics.
        """
        first, last = stretches[0][0], stretches[-1][1]
        known = [(max(start + lag, first), min(end + lag, last)) for start, end in self.known_spans]
        known = [(start, end) for start, end in known if end - start > TAPER]
        return Reference(
            splines=tuple(PPoly(spline.c, spline.x + lag) for spline in self.splines),
            breaks=tuple(time + lag for time in self.breaks),
            known_spans=tuple(known) or ((first, last),),
            stretches=stretches,
            cutoff=self.cutoff,
            all_harmonics=tuple(replace(h, times=h.times + lag) for h in self.all_harmonics),
        )

    def __repr__(self) -> str:
        return f"Reference({self.mains:.3f} Hz)"


def ripple_gain(hz: np.ndarray, cutoff: float) -> np.ndarray:
    """The gain at `hz` of the smoother that makes a reference: a low-pass of sixth order."""
    return 1 / (1 + np.square(hz / cutoff) ** 3)

"""One channel of evenly sampled data."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .errors import LinehuntError, intervals, number

BLOCK = 1.024
"""Seconds in one of the paper's blocks, at any sample rate."""


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    """One channel of evenly sampled data.

    Parameters
    ----------
    samples : array_like
        Real numbers. Integers become float64, masked values NaN; float32 stays float32.
        The recording holds a read-only view and never changes the caller's array.
    sample_rate : float
        Samples a second.
    start : float
        Time of the first sample in seconds, GPS or any other.
    name, unit : str
        Labels that are carried through to the output.
    segments : sequence of (start, end), optional
        Half-open spans of valid data, on the clock of `start`. Default: all of it.
    channel : str
        The detector's name for the source, as in GWpy's ``.channel``.
    is_signal : bool
        False for triggers, flags and counters, which must not be cleaned.
    """

    samples: np.ndarray
    sample_rate: float
    start: float = 0.0
    name: str = ""
    unit: str = ""
    segments: tuple[tuple[float, float], ...] | None = None
    channel: str = ""
    is_signal: bool = True

    def __post_init__(self) -> None:
        if self.sample_rate is None:
            raise LinehuntError(
                "the sample rate is unknown; pass sample_rate= in hertz, "
                "or lh.Recording(samples, sample_rate) as the data"
            )
        checked = {
            "samples": self._checked_samples(),
            "sample_rate": number("sample_rate", self.sample_rate, above=0, unit="Hz"),
            "start": number("start", self.start, unit="s"),
            "segments": None if self.segments is None else intervals("segments", self.segments),
        }
        for field, value in checked.items():
            object.__setattr__(self, field, value)

    def _checked_samples(self) -> Any:
        try:
            samples = np.asarray(self.samples)
            if samples.dtype.kind not in "fiuc":
                if samples.dtype.kind != "O":
                    raise TypeError(f"they are of type {samples.dtype}")
                samples = samples.astype(float)
        except (TypeError, ValueError) as error:
            raise LinehuntError(f"the samples are not an array of numbers: {error}") from None
        if samples.dtype.kind == "c":
            raise LinehuntError("the samples are complex; pass a real signal, such as .real")
        if samples.size == 0:
            raise LinehuntError("the data are empty")
        if samples.size != max(samples.shape, default=1):
            raise LinehuntError(
                f"the samples have shape {samples.shape}; pass one channel at a time"
            )
        single = samples.dtype.kind == "f" and samples.dtype.itemsize == 4
        samples = samples.astype(np.float32 if single else np.float64, copy=False)
        if np.ma.is_masked(self.samples):
            samples = np.where(np.ma.getmaskarray(self.samples), np.nan, samples)
        view = samples.reshape(-1).view()
        view.flags.writeable = False
        return view

    @property
    def duration(self) -> float:
        """Length in seconds."""
        return len(self.samples) / self.sample_rate

    @property
    def times(self) -> np.ndarray:
        """Seconds from the first sample."""
        return np.arange(len(self.samples)) / self.sample_rate

    def index(self, time: float) -> int:
        """The first sample at or after `time` (on the clock of `start`), within the data."""
        # A GPS time is good to a fraction of a microsecond only.
        offset = (time - self.start - 2 * math.ulp(time)) * self.sample_rate
        return math.ceil(min(max(offset - 1e-6, 0), len(self.samples)))

    def crop(self, start: float | None = None, end: float | None = None) -> "Recording":
        """The part from `start` up to `end`, both on the clock of `.start`."""
        first = 0 if start is None else self.index(number("start", start, unit="s"))
        last = len(self.samples) if end is None else self.index(number("end", end, unit="s"))
        if last <= first:
            raise LinehuntError(
                f"the span from {start} to {end} is empty: "
                f"the data run from {self.start} to {self.start + self.duration}"
            )
        return self.with_samples(self.samples[first:last], self.start + first / self.sample_rate)

    def with_samples(self, samples: np.ndarray, start: float | None = None) -> "Recording":
        """A recording of other samples with this one's rate, labels and segments."""
        facts = self.facts()
        facts.update(samples=samples, start=self.start if start is None else start)
        return Recording(**facts)

    def facts(self) -> dict[str, Any]:
        """The arguments that would make this recording."""
        return {field.name: getattr(self, field.name) for field in fields(Recording)}

    def to_gwpy(self) -> Any:
        """A GWpy ``TimeSeries`` with this recording's epoch, unit, name and channel."""
        try:
            from gwpy.timeseries import TimeSeries
        except ImportError:
            raise LinehuntError("GWpy is not installed; run: pip install gwpy") from None
        return TimeSeries(
            self.samples,
            sample_rate=self.sample_rate,
            t0=self.start,
            unit=self.unit or None,
            name=self.name or None,
            channel=self.channel or None,
        )

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        return f"Recording({name}{self.duration:g} s at {self.sample_rate:g} Hz)"


class StoredRecording(Recording):
    """A recording whose samples stay on disk: any object with a length, a dtype and slices."""

    def _checked_samples(self) -> Any:
        return self.samples

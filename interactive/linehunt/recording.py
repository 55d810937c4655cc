"""One channel of evenly sampled data: the form in which every input reaches the method."""

import math
from dataclasses import dataclass, fields, replace
from datetime import datetime
from typing import Any, Self

import numpy as np

from . import timescales
from .errors import LinehuntError, intervals, number
from .wording import Parameter

BLOCK = 1.024
"""Seconds in one of the paper's blocks, at any sample rate."""

INDEX_ROUNDING = 1e-6  # of a sample; a time this little after a sample still means that sample


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    """One channel of evenly sampled data.

    Parameters
    ----------
    samples : array_like
        Real numbers. Integers become float64, masked values NaN; float32 stays float32.
        The recording holds a read-only view and never changes the caller's array.
    sample_rate : float
        Samples a second, in hertz.
    start : float, LIGOTimeGPS or datetime
        Time of the first sample, in seconds. A GPS time or a date also sets `time_scale`.
    name, unit : str
        Labels that are carried through to the output.
    segments : sequence of (start, end), optional
        Half-open spans of valid data, in seconds on the clock of `start`. Default: all of it.
    channel : str
        The detector's name for the source, as in GWpy's ``.channel``.
    is_signal : bool
        False for triggers, flags and counters, which must not be cleaned.
    time_scale : {"", "gps", "unix"}
        What `start` counts: GPS seconds since 1980, Unix seconds since 1970, or, by default,
        seconds from an unknown moment. Recordings on two known scales are aligned by their dates.

    Examples
    --------
    >>> import linehunt as lh
    >>> recording = lh.Recording([0.0] * 8000, 4000, start=1126259462, time_scale="gps")
    >>> recording
    Recording(2 s at 4000 Hz)
    >>> print(recording.date)
    2015-09-14 09:50:45+00:00
    """

    samples: np.ndarray
    sample_rate: float
    start: float = 0.0
    name: str = ""
    unit: str = ""
    segments: tuple[tuple[float, float], ...] | None = None
    channel: str = ""
    is_signal: bool = True
    time_scale: str = ""

    def __post_init__(self) -> None:
        if self.sample_rate is None:
            raise unknown_rate()
        start = timescales.moment_of("start", self.start)
        time_scale = timescales.checked_scale(self.time_scale)
        time_scale = time_scale or timescales.scale_if_dated(start.seconds, start.scale)
        checked = {
            "samples": self._checked_samples(),
            "sample_rate": number("sample_rate", self.sample_rate, above=0, unit="Hz"),
            "start": timescales.convert(start.seconds, start.scale, time_scale),
            "segments": None if self.segments is None else intervals("segments", self.segments),
            "time_scale": time_scale,
        }
        for field, value in checked.items():
            object.__setattr__(self, field, value)

    def _checked_samples(self) -> Any:
        try:
            samples = np.asarray(self.samples)
            if samples.dtype.kind == "O":
                samples = samples.astype(float)
            elif samples.dtype.kind not in "fiuc":
                raise TypeError(f"they are of type {samples.dtype}")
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
        samples = samples.astype(float_type(samples.dtype), copy=False)
        if np.ma.is_masked(self.samples):
            samples = np.where(np.ma.getmaskarray(self.samples), np.nan, samples)
        view = samples.reshape(-1).view()
        view.flags.writeable = False
        return view

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        """The samples, so that NumPy and SciPy take a recording as they take an array."""
        return np.array(self.samples[:], dtype, copy=copy)

    @property
    def duration(self) -> float:
        """Length in seconds."""
        return len(self.samples) / self.sample_rate

    @property
    def times(self) -> np.ndarray:
        """Each sample's time, in seconds from the first."""
        return np.arange(len(self.samples)) / self.sample_rate

    @property
    def date(self) -> datetime | None:
        """The date of the first sample in UTC, or None if the time scale is unknown."""
        return timescales.date_of(self.start, self.time_scale)

    def seconds_at(self, time: Any, name: str = "time") -> float:
        """A time in seconds on the clock of `start`.

        Parameters
        ----------
        time : float, LIGOTimeGPS or datetime
            A plain number is on that clock already. A date with no time zone is in UTC.
        name : str
            What a refusal calls the time.

        Returns
        -------
        float
        """
        return timescales.moment_of(name, time).on(self.time_scale)

    def index(self, time: float) -> int:
        """The position of the first sample at or after a time.

        Parameters
        ----------
        time : float
            In seconds on the clock of `start`.

        Returns
        -------
        int
            From 0 to the number of samples, also for a time outside the data.
        """
        # A GPS time is good to a fraction of a microsecond only.
        offset = (time - self.start - 2 * math.ulp(time)) * self.sample_rate
        return math.ceil(min(max(offset - INDEX_ROUNDING, 0), len(self.samples)))

    def crop(self, start: Any = None, end: Any = None) -> "Recording":
        """The part from one time up to another.

        Parameters
        ----------
        start, end : float, LIGOTimeGPS or datetime, optional
            In seconds on the recording's clock, or as dates. Default: its own start and end.

        Returns
        -------
        Recording

        Examples
        --------
        >>> import linehunt as lh
        >>> lh.Recording([0.0] * 8000, 4000, start=10).crop(10.5, 11.5)
        Recording(1 s at 4000 Hz)
        """
        first = 0 if start is None else self.index(self.seconds_at(start, "start"))
        last = len(self.samples) if end is None else self.index(self.seconds_at(end, "end"))
        if last <= first:
            raise LinehuntError(
                f"the span from {start} to {end} is empty: "
                f"the data run from {self.start} to {self.start + self.duration}"
            )
        return self.with_samples(self.samples[first:last], self.start + first / self.sample_rate)

    def with_samples(self, samples: np.ndarray, start: float | None = None) -> "Recording":
        """A recording of other samples, with this one's rate, time scale, labels and segments.

        Parameters
        ----------
        samples : array_like
            Real numbers, as many as you like.
        start : float, optional
            Time of the first of them, in seconds. Default: this recording's start.

        Returns
        -------
        Recording
        """
        facts = self.facts()
        facts["samples"] = samples
        if start is not None:
            facts["start"] = start
        return Recording(**facts)

    def on_time_scale(self, time_scale: str) -> Self:
        """The same data, with `start` and `segments` counted on another time scale.

        Parameters
        ----------
        time_scale : {"gps", "unix", ""}
            If this or the recording's own scale is unknown (""), nothing is changed.

        Returns
        -------
        Recording

        Examples
        --------
        >>> import linehunt as lh
        >>> from datetime import datetime
        >>> dated = lh.Recording([0.0] * 100, 100, start=datetime(2024, 1, 1))
        >>> dated.start, dated.on_time_scale("gps").start
        (1704067200.0, 1388102418.0)
        """
        time_scale = timescales.checked_scale(time_scale)
        if not time_scale or not self.time_scale or time_scale == self.time_scale:
            return self
        start = timescales.convert(self.start, self.time_scale, time_scale)
        segments = self.segments
        if segments is not None:
            # The samples are evenly spaced across a leap second too, so all times move alike.
            shift = round(start - self.start)
            segments = tuple((begin + shift, end + shift) for begin, end in segments)
        return replace(self, start=start, segments=segments, time_scale=time_scale)

    def facts(self) -> dict[str, Any]:
        """The arguments that would make this recording.

        Returns
        -------
        dict
            Keywords for `Recording`.
        """
        return {field.name: getattr(self, field.name) for field in fields(Recording)}

    def to_gwpy(self) -> Any:
        """The recording as an object of GWpy, which must be installed.

        Returns
        -------
        gwpy.timeseries.TimeSeries
            With this recording's unit, name and channel. A date becomes its GPS time.
        """
        try:
            from gwpy.timeseries import TimeSeries
        except ImportError:
            raise LinehuntError("GWpy is not installed; run: pip install gwpy") from None
        return TimeSeries(
            self.samples,
            sample_rate=self.sample_rate,
            t0=timescales.convert(self.start, self.time_scale, timescales.GPS),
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


def float_type(dtype: np.dtype) -> np.dtype:
    """The type in which samples of `dtype` are held: float32 stays, and all else is float64."""
    if dtype.kind == "f" and dtype.itemsize == 4:
        return np.dtype(np.float32)
    return np.dtype(np.float64)


def unknown_rate() -> LinehuntError:
    """The refusal of bare samples."""
    return LinehuntError(
        "the sample rate is unknown; pass ",
        Parameter("sample_rate"),
        " in hertz, or lh.Recording(samples, sample_rate) as the data",
    )

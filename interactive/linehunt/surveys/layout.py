"""What all the parts of one survey share: the channel, the transforms' grid and the epochs.

The layout is fixed by the first data and the user's choices. Only sums of one layout can be added.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..errors import LinehuntError
from ..timescales import date_of

CLOCK = 0.0
"""The frame of steady lines. The frame of a supply is named by its nominal frequency in hertz."""

DAY = 86400.0
CELL_HZ = 0.25  # points share a weight over this much; the floor has no finer detail


class OtherChannelError(LinehuntError):
    """Data that do not belong in a survey. Unlike a damaged file, they stop it."""


@dataclass(frozen=True)
class Channel:
    """Whose data a survey holds. SFTs have no sample rate, and are given one that spans them."""

    name: str
    unit: str
    sample_rate: float
    time_scale: str = ""
    is_sft: bool = False


@dataclass(frozen=True)
class Layout:
    """The grids in frequency and in time.

    Point n lies at n·`step` hertz in the clock's frame, and at q = n·`step`/nominal in that of a
    supply. The points run from `first` to `last`, which is not included, in whole cells. Epoch 0
    begins at the time `origin`. `mains` is the user's word on the supply's frequency, if any.
    """

    channel: Channel
    fftlength: float
    band: tuple[float, float]
    epoch: float
    origin: float
    mains: float | None

    @property
    def size(self) -> int:
        """Samples in a transform."""
        return round(self.fftlength * self.channel.sample_rate)

    @property
    def step(self) -> float:
        """Hertz between points, which is half a bin."""
        return 1 / (2 * self.fftlength)

    @property
    def first(self) -> int:
        return 2 * math.ceil(round(self.band[0] * self.fftlength, 6))

    @property
    def last(self) -> int:
        return 2 * math.floor(round(self.band[1] * self.fftlength, 6))

    @property
    def cell(self) -> int:
        """Points in a cell."""
        return max(round(CELL_HZ / self.step), 1)

    @property
    def cell_hz(self) -> np.ndarray:
        """The middle of each cell, in hertz. The last cell may reach beyond the band."""
        return (np.arange(self.first, self.last, self.cell) + (self.cell - 1) / 2) * self.step

    def epoch_at(self, time: float) -> int:
        return math.floor((time - self.origin) / self.epoch)

    def date(self, time: float) -> str:
        """A time for the user: the date in UTC if the clock is known, and else its seconds."""
        date = date_of(time, self.channel.time_scale)
        if date is None:
            return f"{time:.0f} s"
        if self.epoch >= DAY and date.hour == 0:
            return f"{date:%Y-%m-%d}"
        return f"{date:%Y-%m-%d %H:%M}" if self.epoch >= 600 else f"{date:%Y-%m-%d %H:%M:%S}"

    def when(self, time: float) -> str:
        """A time to follow a verb, as in "began 2024-01-03" or "began at 600 s"."""
        is_dated = date_of(time, self.channel.time_scale) is not None
        return self.date(time) if is_dated else f"at {self.date(time)}"

    def check_channel(self, other: Channel, source: str) -> None:
        """Refuse data from `source` unless they are of this channel."""
        own = self.channel
        if own.is_sft != other.is_sft:
            difference = "SFTs and time series cannot be mixed"
        elif own.name and other.name and own.name != other.name:
            difference = f"its channel is {other.name!r}, and the survey's is {own.name!r}"
        elif own.unit and other.unit and own.unit != other.unit:
            difference = f"its unit is {other.unit!r}, and the survey's is {own.unit!r}"
        elif not own.is_sft and abs(other.sample_rate - own.sample_rate) * self.fftlength > 0.2:
            # By more than that, a line near Nyquist would be out of place by a tenth of a bin.
            difference = (
                f"its rate is {other.sample_rate:.10g} Hz, "
                f"and the survey's is {own.sample_rate:.10g} Hz"
            )
        else:
            return
        raise OtherChannelError(f"{source}: {difference}; give it a survey of its own")

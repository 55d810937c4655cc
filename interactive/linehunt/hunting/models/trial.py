"""The question that is put to every model, and the form of its answer."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from ...core.phase import PhaseModel
from ...core.window import piecewise_mean
from .demodulated import Demodulated, Whitened
from .profile import LineProfile


@dataclass(frozen=True, eq=False)
class Trial:
    """One candidate line, to be explained.

    Attributes
    ----------
    whitened : Whitened
        Where the series came from. A model that needs a wider band takes it from here.
    raw, data : Demodulated
        The series as it came, and with other lines set aside. Models are fitted to `data`.
    start : PhaseModel
        Where the candidate was seen.
    reach : float
        Hertz from `start` within which its best frequency is sought. It is 0 if theory or the user
        foretold the frequency, as for a harmonic.
    line_odds : float
        The log odds that any other line in the band needs, to count as one.
    known : tuple of PhaseModel
        Signals that are known to lie in the band.
    template : str or None
        The name of the user's waveform, if the candidate is where that lies.
    both_frames : bool
        Whether the frame that `start` is not in competes too.
    """

    whitened: Whitened
    raw: Demodulated
    data: Demodulated
    start: PhaseModel
    reach: float
    line_odds: float
    known: tuple[PhaseModel, ...] = ()
    template: str | None = None
    both_frames: bool = True

    @property
    def foretold(self) -> bool:
        """Whether the frequency is given, and not searched for."""
        return self.reach == 0

    @property
    def extent(self) -> float:
        """Hertz from `start` within which the line itself may show, in any frame that competes."""
        supply = self.data.reference if self.both_frames else None
        return self.start.sweep_in(supply) + self.reach + 4 / self.data.band.span.duration


@dataclass(frozen=True, eq=False)
class ModelFit:
    """One model's best account of a series.

    Attributes
    ----------
    model : str
        The model's name.
    data : Demodulated
        What it was fitted to.
    phase_model : PhaseModel
        The line's phase. `turn` takes the series into that frame.
    profile : LineProfile
        The line as it shows there: its constant part, and all that the model leaves of it.
    misfit : float
        The negative logarithm of the likelihood.
    price : float
        What the model's free numbers cost, in log odds.
    jumps : mapping
        The times and sizes of the line's jumps, if it holds still between them.
    template : str or None
        The name of the user's waveform, if that is the model.
    foretold : ndarray or 0
        The changes in size that such a waveform predicts. They have been taken out of `profile`.
    """

    model: str
    data: Demodulated
    phase_model: PhaseModel
    turn: np.ndarray
    profile: LineProfile
    misfit: float
    price: float
    jumps: Mapping[float, float] = field(default_factory=dict)
    template: str | None = None
    foretold: np.ndarray | float = 0.0

    @property
    def cost(self) -> float:
        """What decides the contest. The difference of two costs is the log odds between them."""
        return self.misfit + self.price + self.data.surcharge

    @property
    def follows_supply(self) -> bool:
        """Whether it lies in the supply's frame, and not in the clock's."""
        return self.phase_model.reference is not None

    @property
    def knots(self) -> int:
        """The points of its own path: 0 if it holds still in its frame, and 2 if it drifts."""
        return len(self.phase_model.times)

    def surplus(self) -> np.ndarray:
        """The part of the series that is the line, in the frame of `data`."""
        band, series = self.data.band, self.profile.series
        if not self.jumps:
            return (self.profile.surplus() + self.foretold) * self.turn.conj()
        # Jumps have skirts that ripple, so no smooth profile would take them out.
        times = sorted({*self.jumps, *self.phase_model.breaks(self.data.record)})
        pieces = band.weight * piecewise_mean(band, series, times)
        whole = (pieces + LineProfile(band, series - pieces).surplus()) * self.turn.conj()
        return band.downsample(whole, band)  # faded at the band's edges, as the series is


class LineModel(Protocol):
    """What each model's module offers."""

    def fit(self, trial: Trial, rivals: Sequence[ModelFit]) -> list[ModelFit]:
        """The model's best fits; none if the `rivals` leave it nothing to explain."""
        ...


def cheapest(fits: Iterable[ModelFit]) -> ModelFit:
    """The fit with the least cost."""
    return min(fits, key=lambda fit: fit.cost)


def comparable(data: Demodulated, anchor: ModelFit, misfit: float) -> Demodulated:
    """A new series of a line, surcharged so that the `anchor` costs the same on it as before.

    `misfit` is that of the anchor's phase model on the new series. A wider band holds more noise,
    which would otherwise count against whatever is fitted to it.
    """
    return replace(data, surcharge=anchor.misfit + anchor.data.surcharge - misfit)

"""What is known beside the data: a signal's waveform, and slow channels that modulate a line.

Neither is in the paper. Both enter the fit of α(t) in `amplitude` as further columns of a linear
least-squares problem. A waveform is fitted so as to be left in. Sidebands are fitted so as to go.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .baseband import Baseband, power
from .spectrum import Spectrum

if TYPE_CHECKING:
    from .phase import PhaseModel


@dataclass(frozen=True, eq=False)
class Waveform:
    """A signal whose shape is known, but not its amplitude or its phase.

    Attributes
    ----------
    spectrum : array of complex
        Its transform with the record's weights, at any scale.
    band : (float, float)
        The frequencies in hertz between which nearly all of its power lies.
    phase_model : PhaseModel or None
        Its frequency against time, if it is narrow enough to be a line.
    """

    spectrum: Spectrum
    band: tuple[float, float]
    phase_model: "PhaseModel | None"

    def series(self, band: Baseband, hz: float, phase: np.ndarray) -> np.ndarray:
        """Its band about `hz` demodulated by `phase`, with the power of a tone of amplitude 1."""
        series = band.demodulate(self.spectrum, hz, phase)
        if band.reweighted:
            plain = band.span.band(band.size).weight
            series *= np.divide(band.weight, plain, out=np.ones_like(plain), where=plain > 1e-3)
        energy = float(power(series).sum())
        if energy:
            series *= np.float32(np.sqrt(band.weight @ band.weight / energy))
        return series


class Modulator(NamedTuple):
    """A slow channel's `values` on the grid `band`, with a mean of 0 and a variance of 1.

    They are 0 where the channel has no data, which is for `missing` seconds of the usable record.
    """

    band: Baseband
    values: np.ndarray
    missing: float


class Modulation(NamedTuple):
    """The changes of a line's amplitude that slow channels explain: the term Σ cᵢ·wᵢ(t) of α(t).

    `rows` are the real series wᵢ on the line's grid. The coefficients cᵢ are fitted with a weight
    for each bin, `inverse_noise`, so that a loud neighbour in the band does not disturb them.
    """

    rows: np.ndarray
    inverse_noise: np.ndarray

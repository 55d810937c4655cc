"""The filter's curve against q in one stretch, as the paper draws it (section V A to C)."""

from dataclasses import dataclass

import numpy as np

from ..core.hunt.search import locked_powers
from ..core.record.record import prepared
from ..core.record.recording import Recording
from ..core.record.spectrum import zeros
from ..core.supply.reference import Reference
from ..errors import LinehuntError, index


@dataclass(frozen=True, eq=False, repr=False)
class Scan:
    """SNR against q in one stretch, maximised over phase.

    A line of amplitude A has SNR A·√(T/S), and in noise SNR² is χ² with two degrees of freedom.
    `step` is the paper's resolution Δq = 1/(T·f₀), `size` its N_q, and `mains` the mean supply
    frequency f₀. The grid `q` is twice as fine as `step`.
    """

    q: np.ndarray
    snr: np.ndarray
    step: float
    size: int
    mains: float

    def __repr__(self) -> str:
        return f"Scan({self.size} templates, Δq = {self.step:.3g})"


def scanned(recording: Recording, reference: Reference | None, method: str, stretch: int) -> Scan:
    """The filter's curve for one stretch of a recording as it came."""
    if reference is None:
        raise LinehuntError("there is no reference to scan against: no supply was found here")
    start, end = reference.stretches[index("stretch", stretch, len(reference.stretches))]
    if end > recording.duration + 1.5 / recording.sample_rate:
        raise LinehuntError(
            f"the data end at {recording.duration:g} s, and this stretch of the reference "
            f"at {end:g} s"
        )
    record = prepared(recording.crop(recording.start + start, recording.start + end), None, 128)
    reference = reference.moved(-start, ((0, end - start),))
    span, white = record.span, zeros(len(record.spectrum))
    record.floor.whiten(record.spectrum, span, white)
    bands = list(locked_powers(white, span, reference, method))
    snr = np.sqrt(2 * np.concatenate([band.values for band in bands]))
    q = bands[0].first + bands[0].step * np.arange(len(snr))
    return Scan(q, snr, 2 * bands[0].step, span.size // 2, reference.mains)

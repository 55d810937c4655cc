"""Steady tones that crowd one another, as violin modes do.

Together they look like one broad line, and no one of them explains enough to be set aside alone.
"""

from dataclasses import replace

import numpy as np
from scipy import fft, ndimage

from ...core.baseband import Baseband, phasor, power
from ...core.phase import PhaseModel
from ..detections import Detections
from ..peaks import find_peaks
from .profile import LineProfile
from .verdict import Verdict, classify

APART = 1.0  # turns that a tone must gain on the next
LOUDEST = 0.01  # of the highest peak: those above are fitted at once; Hann's sidelobes are lower
SLOW = 5.0  # turns in the record, up to which a line's changes are its own
UNEVEN = 4.0  # times the other's power, that one of two sidebands may have
AROUND = 15  # bins, above whose median a tone stands out
BATCHES = 6  # of ever fainter peaks
MOST = 40  # tones in one band


def among_tones(
    found: Detections, verdict: Verdict, hz: float
) -> tuple[PhaseModel, Verdict] | None:
    """The tone nearest to `hz`, cut and judged anew, if it is likelier as one of several."""
    best, band, odds, phase_model = (
        verdict.account,
        verdict.cut.band,
        found.threshold.odds,
        PhaseModel(hz),
    )
    explained = (verdict.kind == "locked" and best.shape.coherent) or len(
        best.phase_model.times
    ) > 2
    beside = (best.shape.levels[1:] - 1) @ best.shape.rings.numbers[1:]
    if explained or verdict.jumps or found.record.joins or beside < odds:
        return None
    series = band.demodulate(found.rest, hz, phase := phase_model.phase(band))
    gains = found.floor.gains(hz + band.offsets)
    places, tones = _tones(band, series, gains / gains[0], odds)
    if len(places) < 2 or np.abs(places).min() > 2 * band.span.bin_hz:
        return None
    own, sizes = np.abs(places).argmin(), power(tones).mean(axis=1)
    apart = (places - places[own]) * band.span.duration
    # A close pair of sidebands is the line's own slow swell; so is the line, as its own mirror.
    paired = (np.abs(apart[:, None] + apart) < 0.5) & (sizes[:, None] < UNEVEN * sizes)
    order = np.argsort(-np.abs(apart))  # the nearest may be its skirts, and go only if they pay
    order = order[((np.abs(apart) > SLOW) | ~paired.any(axis=1))[order]]
    others = tones[order].astype(np.complex64)
    prices = odds + np.log(sizes[order]) / 2  # for its place, and for its size
    rests = [series, *(series - others.cumsum(axis=0))]
    n = np.argmin([LineProfile(band, rest).cost + prices[:n].sum() for n, rest in enumerate(rests)])
    if not n:
        return None
    cut = replace(verdict.cut, phase=phase, series=rests[n])
    anew = classify(cut, PhaseModel(hz + places[own]), band.span.bin_hz, odds)
    # Those that the verdict had set aside cost nothing in either account.
    held = (others.conj() @ (verdict.cut.series * verdict.cut.turn(phase_model))).real
    price = prices[:n] @ (held > power(others).sum(axis=1) / 2)[:n]
    if anew.kind == "locked" or (best.shape.diffuse and not anew.account.shape.coherent):
        return None  # a bump that is still there had only speckles
    return (phase_model, anew) if anew.account.cost + price < best.cost else None


def _tones(
    band: Baseband, series: np.ndarray, gains: np.ndarray, odds: float
) -> tuple[np.ndarray, np.ndarray]:
    """The offsets and the series of the tones that stand out, in a band whitened by `gains`."""
    lapse, apart = band.times / band.span.duration - 0.5, APART / band.span.duration
    hann = np.cos(np.pi * lapse.clip(-0.5, 0.5)) ** 2
    rest = bins = fft.fft(series, norm="forward")
    places, tones = np.empty(0), np.empty((0, band.size))
    for _ in range(BATCHES):
        powers = fft.fftshift(power(fft.fft(fft.ifft(rest) * hann, 2 * band.size)))
        at, _ = find_peaks(4 * powers, max(odds, 4 * LOUDEST * powers.max()))
        new = (at - band.size) * band.span.bin_hz / 2
        new = new[(np.abs(new[:, None] - places) > apart).all(axis=1)]
        if not len(new) or len(places) + len(new) > MOST:
            break
        places = np.append(places, new)
        for _ in range(3):  # Gauss and Newton, by whom two may come to the same place
            places = places[~np.tril(np.abs(places[:, None] - places) < apart / 2, -1).any(axis=1)]
            rows = band.weight * phasor(band.tone(places))
            rows = fft.fft(np.concatenate([rows, rows * lapse]), norm="forward") * gains
            matrix = rows.conj() @ rows.T + 1e-9 * np.eye(len(rows))
            sizes = np.linalg.solve(matrix, rows.conj() @ bins).reshape(2, -1)
            places += (sizes[1] / sizes[0]).imag.clip(-2, 2) / (2 * np.pi * band.span.duration)
        tones = np.einsum("ij,ijk->jk", sizes, rows.reshape(2, -1, band.size))
        rest = bins - tones.sum(axis=0)
    around = ndimage.median_filter(power(rest), AROUND, mode="wrap")
    at = np.rint(places / band.span.bin_hz).astype(int)
    plain = power(tones).sum(axis=1) > odds * around[at].clip(1)
    return places[plain], fft.ifft(tones[plain], norm="forward")

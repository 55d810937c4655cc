"""The course of a line that no frame makes narrow, from its phase or its ridge in a spectrogram."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import fft

from ...core.baseband import Baseband, Span, phasor, power
from ...core.phase import PhaseModel
from ...core.spectrum import Spectrum
from ..detections import Detections
from ..ridge import JUMP, Ridge, ridge
from .fitting import KNOT
from .profile import LineProfile
from .verdict import Verdict, classify

STRAYS = 0.025  # of its frequency: how far from its sighting a machine is followed at first
RIDGE_HZ = (1.0, 12.0)  # the least and the most of that reach
FRAME_POWER = 6.0  # SNR²/2 that a frame must hold for the ridge to show in it
SHORTER = 2.5  # each frame length than the last
AROUND = 6  # points of a ridge on either side of a jump, in which both places are looked at
VALLEY = 3.0  # times the power between them, which two lines both reach
ELSEWHERE = 1.1  # times its power, which a line that seemed off holds if it had only moved
KEPT_SIZE = 0.1  # of a line's changes, in its size; a resonance has 0.2, and a faint twin 0.5
TURNS = 1 / 6  # by which its phase may scatter from cell to cell, or whole turns would be lost
FEWEST_CELLS = 16  # in which those can be told apart


def followed(
    found: Detections,
    phase_model: PhaseModel,
    verdict: Verdict,
    snr: float,
    known: Sequence[PhaseModel],
) -> tuple[PhaseModel, Verdict] | None:
    """A line that was cut along a `course`, cut and judged anew along its own if it moves."""
    by_phase = _by_phase(verdict, found.rest, phase_model.centre)
    if not (path := by_phase or _by_ridge(verdict, found.rest)):
        return None
    along, span = PhaseModel(times=path.times, own=path.hz), found.record.span
    cut = found.demodulate(found.rest, along, verdict.account.shape.width, snr)
    anew = classify(cut, along, span.bin_hz, found.threshold.odds, known, path)
    gained = anew.account.shape.excess.sum() / verdict.account.shape.excess.sum()
    if verdict.jumps and gained < ELSEWHERE:
        return None
    if by_phase and anew.kind == "steady" and verdict.kind == "unsure":
        # So free a course can mimic the supply's, and is no evidence against it.
        anew = replace(anew, kind=verdict.kind, reason=verdict.reason)
    return along, anew


def _by_ridge(verdict: Verdict, white: Spectrum) -> Ridge | None:
    """The ridge of a line that its best account leaves broad, if it moves."""
    shape, phase_model, span = (
        verdict.account.shape,
        verdict.account.phase_model,
        verdict.cut.band.span,
    )
    broad, excess = shape.width * span.duration > 16, shape.excess[1:].sum()
    if shape.coherent or (phase_model.reference and not broad) or excess < JUMP:
        return None
    reach = float(np.clip(STRAYS * phase_model.centre, *RIDGE_HZ))
    shortest = max(FRAME_POWER * span.duration / excess, 1)
    while True:
        band = span.wide(2.7 * reach + phase_model.sweep - 6)
        series = band.demodulate(white, phase_model.centre, phase_model.phase(band))
        if not (path := _narrowest(band, series, 6 / shape.width, shortest, shape.width, reach)):
            return None
        # A ridge that walks to the edge, and still shows there, is followed farther.
        far = np.argmax(np.abs(path.hz) * (path.power > FRAME_POWER))
        walked = np.abs(np.diff(path.hz[max(far - 3, 0) : far + 4])).max() < reach / 4
        if reach >= RIDGE_HZ[1] or not (walked and abs(path.hz[far]) > 0.9 * reach):
            return path._replace(hz=path.hz + phase_model.frequency(path.times))
        reach = min(2 * reach, RIDGE_HZ[1])


def _by_phase(verdict: Verdict, white: Spectrum, hz: float) -> Ridge | None:
    """The course of a line that keeps its size, from its phase in the band about `hz`.

    A wander of a few bins shows in no spectrogram, and its spectrum looks like a few tones.
    """
    band, shape, phase_model = verdict.cut.band, verdict.account.shape, verdict.account.phase_model
    if verdict.kind == "locked" or verdict.jumps or not (shape.varies or verdict.under):
        return None
    series = band.demodulate(white, hz, phase_model.phase(band))  # with what the verdict set aside
    rows = np.array([band.weight, band.weight * band.times, series])
    best, least = None, KEPT_SIZE
    cells = min(band.size // 2, int(shape.excess.sum()))
    while cells >= FEWEST_CELLS:
        sums = np.add.reduceat(band.weight * rows, np.arange(cells) * band.size // cells, axis=1)
        weight, times, means = sums[:, sums[0].real > sums[0].real.max() / 2]
        times, means, cells = (times / weight).real, means / weight, cells // 2
        turns = np.unwrap(np.angle(means[1:] * means[:-1].conj())) / (2 * np.pi)
        if np.abs(means).var() < least * means.var() and turns.std() < TURNS:
            least, middles = np.abs(means).var() / means.var(), (times[1:] + times[:-1]) / 2
            own = phase_model.frequency(middles) + turns / np.diff(times)
            best = Ridge(middles, own, power(means[1:]), np.inf, 0)
    return best


def swept(white: Spectrum, span: Span, hz: float, sweep: float, excess: float) -> Ridge | None:
    """The ridge of a line that spreads its `excess` power over `sweep` hertz about `hz`."""
    band, seconds = span.wide(2 * sweep), 2 * (span.duration / sweep) ** 0.5
    series, shortest = (
        band.demodulate(white, hz, band.tone(hz)),
        FRAME_POWER * span.duration / excess,
    )
    path = _narrowest(band, series, seconds, max(shortest, 4 / sweep), sweep / 4, 0.5 * sweep + 1)
    return path and path._replace(hz=path.hz + hz)


def _narrowest(
    band: Baseband, series: np.ndarray, seconds: float, shortest: float, width: float, reach: float
) -> Ridge | None:
    """The ridge along which a line is narrowest, from frames of `seconds` and then shorter ones.

    The `width` may be that of one turning point, and a fast line is smeared in long frames.
    """
    seconds = min(seconds, band.span.duration / 12)
    best, least = None, np.inf
    for length in (seconds, *(x for n in (1, 2, 3) if (x := seconds / SHORTER**n) > shortest)):
        blur = 2 * width + 2 / length
        path = ridge(band, series, length, blur, reach)
        if path.gain < JUMP / 2:
            if length < seconds:
                break
            continue
        path = _own_part(path, band, series, blur)
        turn = phasor(-PhaseModel(times=path.times, own=path.hz).phase(band))
        cost = LineProfile(band, series * turn).cost + KNOT * len(path.times) / 2 + path.price
        if cost > least:
            break
        best, least = path, cost
    return best


def _own_part(path: Ridge, band: Baseband, series: np.ndarray, blur: float) -> Ridge:
    """A ridge without its hops onto other lines, which it makes wherever they are louder.

    A line that jumps is in one place at a time. Two lines show together, with a valley between.
    """
    points, hops = np.arange(len(path.hz)), []
    for at in np.flatnonzero(np.abs(np.diff(path.hz)) > blur) + 1:
        places = np.linspace(path.hz[at - 1], path.hz[at], 3)
        for side in ([at - 2 - AROUND, at - 2], [at + 1, at + 1 + AROUND]):
            first, last = band.times.searchsorted(path.times.take(side, mode="clip"))
            part = series[first : last + 1]
            powers = power(fft.fft(part * np.hanning(len(part)), band.size))
            old, valley, new = (
                powers[np.abs(band.offsets - hz) < blur / 2].mean() for hz in places
            )
            hops += [at] * int(min(old, new) > VALLEY * max(valley, np.median(powers)))
    sighted = path.power * (np.abs(path.hz) < blur)
    own = max(np.split(points, np.unique(hops).astype(int)), key=lambda part: sighted[part].sum())
    held = np.clip(points, own[0], own[-1])
    return path._replace(hz=path.hz[held], power=path.power * (held == points))

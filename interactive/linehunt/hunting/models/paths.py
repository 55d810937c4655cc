"""The path of a line that no frame makes narrow: from its phase, or from a spectrogram's ridge.

These only propose a path. The wandering model fits it, and the contest judges it.
"""

from collections.abc import Iterator

import numpy as np
from scipy import fft, ndimage

from ...core.baseband import Baseband, phasor, power
from ...core.phase import PhaseModel
from ..ridge import JUMP, Ridge, ridge
from .demodulated import Whitened
from .drifting import KNOT
from .profile import LineProfile
from .trial import ModelFit, Trial

KEPT_SIZE = 0.1  # the variance of |α| over that of α; a resonance has 0.2, and a faint twin 0.5
TURNS = 1 / 6  # by which its phase may scatter from cell to cell, or whole turns would be lost
FEWEST_CELLS = 16  # in which those can be told apart

STRAYS = 0.025  # of its frequency: how far from where it was seen a machine is followed at first
LEAST_REACH_HZ = 1.0
MOST_REACH_HZ = 12.0
BROAD_BINS = 16  # a line of the supply that is narrower has no path of its own
NARROW_BINS = 4  # nor has any line that is narrower, unless it leaves its place for a time
ABSENT = 0.01  # of its loudest, in two frames: the line has then left its place
FRAME_POWER = 6.0  # SNR²/2 that a frame must hold for the ridge to show in it
FEWEST_FRAMES = 12
SHORTER = 2.5  # each frame length than the last
AROUND = 6  # points of a ridge on either side of a jump, in which both places are looked at
SLACK = 0.1  # of the way from the one to the other, by which either line may have moved
SHOWS = 8.0  # times the median power, which noise seldom reaches in the mean of a few bins
VALLEY = 3.0  # times the power between them, which two lines both reach


def path_from_phase(trial: Trial, leader: ModelFit) -> Ridge | None:
    """The path of a line that keeps its size, from the turning of its phase.

    A wander of a few bins shows in no spectrogram, and its spectrum looks like a few tones.
    """
    if leader.jumps or not (leader.profile.varies or leader.data.members):
        return None
    band, raw = trial.raw.band, trial.raw
    series = raw.series * raw.turn(leader.phase_model)  # with all that was set aside
    squared = band.weight**2
    weighted_times, weighted_series = squared * band.times, band.weight * series

    best, least_share = None, KEPT_SIZE
    for cells in _halvings(min(band.size // 2, int(leader.profile.total))):
        starts = np.arange(cells) * band.size // cells
        weights = np.add.reduceat(squared, starts)
        has_data = weights > weights.max() / 2
        amplitudes = np.add.reduceat(weighted_series, starts)[has_data] / weights[has_data]
        size_changes, all_changes = np.abs(amplitudes).var(), amplitudes.var()
        if size_changes >= least_share * all_changes:
            continue
        turns = np.unwrap(np.angle(amplitudes[1:] * amplitudes[:-1].conj())) / (2 * np.pi)
        if turns.std() < TURNS:
            least_share = size_changes / all_changes
            times = np.add.reduceat(weighted_times, starts)[has_data] / weights[has_data]
            middles = (times[1:] + times[:-1]) / 2
            hz = leader.phase_model.frequency(middles) + turns / np.diff(times)
            best = Ridge(middles, hz, power(amplitudes[1:]), gain=np.inf, price=0)
    return best


def _halvings(cells: int) -> Iterator[int]:
    """So many cells, then half as many, and so on down to the fewest."""
    while cells >= FEWEST_CELLS:
        yield cells
        cells //= 2


def path_from_ridge(trial: Trial, leader: ModelFit) -> Ridge | None:
    """The ridge of a line that the leader leaves broad, if it moves."""
    profile, frame, span = leader.profile, leader.phase_model, leader.data.band.span
    if not _may_move(leader):
        return None
    reach = float(np.clip(STRAYS * frame.centre, LEAST_REACH_HZ, MOST_REACH_HZ))
    shortest = max(FRAME_POWER * span.duration / profile.excess[1:].sum(), 1)
    while True:
        band = span.wide(2.7 * reach + frame.sweep - 6)  # `wide` adds 6 Hz itself
        series = trial.whitened.on_band(band, frame).series
        path = _narrowest_ridge(band, series, 6 / profile.width, shortest, profile.width, reach)
        if path is None:
            return None
        if reach >= MOST_REACH_HZ or not _walks_to_the_edge(path, reach):
            return path._replace(hz=path.hz + frame.frequency(path.times))
        reach = min(2 * reach, MOST_REACH_HZ)


def path_across(whitened: Whitened, hz: float, sweep: float, excess: float) -> Ridge | None:
    """The ridge of a line that spreads its `excess` power over `sweep` hertz about `hz`."""
    span = whitened.record.span
    band = span.wide(2 * sweep)
    series = whitened.on_band(band, PhaseModel(hz)).series
    longest = 2 * (span.duration / sweep) ** 0.5  # in which a steady sweep crosses four bins
    shortest = max(FRAME_POWER * span.duration / excess, 4 / sweep)
    path = _narrowest_ridge(band, series, longest, shortest, sweep / 4, sweep / 2 + 1)
    if path is None:
        return None
    return path._replace(hz=path.hz + hz)


def _may_move(leader: ModelFit) -> bool:
    """Whether the leader leaves enough of a line unexplained to pay for a ridge."""
    profile = leader.profile
    if profile.coherent or profile.excess[1:].sum() < JUMP:
        return False
    bins = profile.width * profile.band.span.duration
    if leader.follows_supply:
        return bins > BROAD_BINS
    if bins > NARROW_BINS:
        return True
    band = profile.band
    starts = np.arange(FEWEST_FRAMES) * band.size // FEWEST_FRAMES
    weights = np.add.reduceat(band.weight, starts)
    has_data = weights > weights.max() / 2
    powers = power(np.add.reduceat(profile.series, starts)[has_data] / weights[has_data])
    noise = 4 * FEWEST_FRAMES * profile.surroundings
    quietest = np.sort(powers)[:2]  # a resonance often fades for one frame
    return bool(quietest.max() < ABSENT * powers.max() + noise)


def _walks_to_the_edge(path: Ridge, reach: float) -> bool:
    """Whether a ridge goes by small steps to the end of its reach, and still shows there."""
    farthest = int(np.argmax(np.abs(path.hz) * (path.power > FRAME_POWER)))
    steps = np.abs(np.diff(path.hz[max(farthest - 3, 0) : farthest + 4]))
    return bool(steps.max() < reach / 4 and abs(path.hz[farthest]) > 0.9 * reach)


def _narrowest_ridge(
    band: Baseband, series: np.ndarray, longest: float, shortest: float, width: float, reach: float
) -> Ridge | None:
    """The ridge along which a line is narrowest, from frames of ever fewer seconds.

    The `width` may be that of one turning point, and a fast line is smeared in long frames.
    """
    longest = min(longest, band.span.duration / FEWEST_FRAMES)
    lengths = [longest]
    while len(lengths) < 4 and lengths[-1] / SHORTER > shortest:
        lengths.append(lengths[-1] / SHORTER)

    best, least_cost = None, np.inf
    for seconds in lengths:
        blur = 2 * width + 2 / seconds
        loudest = ridge(band, series, seconds, blur, reach)
        if loudest.gain < JUMP / 2:
            if seconds < longest:
                break
            continue
        path = _without_hops(loudest, band, series, blur)
        turn = phasor(-PhaseModel(times=path.times, own=path.hz).phase(band))
        profile = LineProfile(band, series * turn)
        cost = profile.cost + KNOT * len(path.times) / 2 + path.price
        if cost > least_cost:
            break
        best, least_cost = path, cost
        if path is not loudest and profile.width < 1 / seconds:
            break  # these frames follow the line, and shorter ones would blur it with its neighbour
    return best


def _without_hops(path: Ridge, band: Baseband, series: np.ndarray, blur: float) -> Ridge:
    """A ridge without its hops onto other lines, which it makes wherever they are louder."""
    moves = np.flatnonzero(np.abs(np.diff(path.hz)) > blur) + 1
    hops = [at for at in moves.tolist() if _is_a_hop(path, at, band, series, blur)]
    if not hops:
        return path
    points = np.arange(len(path.hz))
    at_the_candidate = path.power * (np.abs(path.hz) < blur)
    own = max(np.split(points, hops), key=lambda part: at_the_candidate[part].sum())
    held = np.clip(points, own[0], own[-1])
    return path._replace(hz=path.hz[held], power=path.power * (held == points))


def _is_a_hop(path: Ridge, at: int, band: Baseband, series: np.ndarray, blur: float) -> bool:
    """Whether the move to the point `at` is from one line to another.

    A line that jumps is in one place at a time. Two lines show together, with a valley between.
    """
    old, new = path.hz[at - 1], path.hz[at]
    way = (band.offsets - old) / (new - old)  # 0 at the old place, and 1 at the new
    bins = max(round(blur / band.span.bin_hz), 1)
    for side in ([at - 2 - AROUND, at - 2], [at + 1, at + 1 + AROUND]):
        first, last = band.times.searchsorted(path.times.take(side, mode="clip"))
        part = series[first : last + 1]
        powers = power(fft.fft(part * np.hanning(len(part)), band.size))
        smooth = ndimage.uniform_filter1d(powers, bins, mode="wrap")
        at_old = smooth[np.abs(way) <= SLACK].max(initial=0)
        at_new = smooth[np.abs(way - 1) <= SLACK].max(initial=0)
        valley = smooth[np.abs(way - 0.5) <= 0.5].min()
        if min(at_old, at_new) > max(VALLEY * valley, SHOWS * np.median(powers)):
            return True
    return False

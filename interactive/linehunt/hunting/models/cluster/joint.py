"""The joint fit of a cluster. It is the one way in which other signals are set aside.

The members' amplitudes are solved together by least squares. The line itself counts as noise with
its own profile, so a member takes nothing that the line's slow changes explain as well. Lines too
far off to be members are cut down to the level about them.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import fft, ndimage

from ....core.amplitude import DISTINCT
from ....core.baseband import power
from ....core.phase import PhaseModel
from ..demodulated import Demodulated, Member
from ..profile import LineProfile
from ..trial import Trial
from .skirts import own_skirts

DISTANT = 10.0  # times the level of the profile nearer in: a bin so high is another line's
SHOULDER = 7  # bins about such a peak, which go with it
TEMPLATE_SHOWS = 7.0  # log odds, which noise gives a known waveform once in a thousand times
PASSES = 2  # of the fit for a known signal: the first finds the line's profile without it


def open_trial(trial: Trial) -> Trial:
    """A trial whose data are its raw series, less the distant lines and the known signals."""
    data = without_distant_lines(trial, trial.raw)
    for signal in trial.known:
        # A folded harmonic is only expected, and must not carry off a part of the line.
        needed = trial.line_odds if signal.reference else -np.inf
        data = _with_known(trial, data, signal, data.signal(signal), needed)
    for name, waveform in data.record.templates.items():
        track, centre = waveform.phase_model, data.frame.centre
        if name == trial.template or track is None:
            continue
        if abs(track.centre - centre) < track.sweep / 2 + 0.25 / data.band.step:
            shape = waveform.series(data.band, centre, data.phase)
            data = _with_known(trial, data, track, shape, TEMPLATE_SHOWS)
    return replace(trial, data=data)


def _with_known(
    trial: Trial, data: Demodulated, signal: PhaseModel, shape: np.ndarray, needed: float
) -> Demodulated:
    """A series with a signal of known shape as a member, if it shows by the log odds `needed`."""
    fitted = with_members(data, [Member(signal, shape[np.newaxis], np.zeros_like(data.series))])
    for _ in range(PASSES):
        fitted = fit_jointly(fitted)
    before, after = LineProfile(data.band, data.series), LineProfile(data.band, fitted.series)
    reach = abs(signal.centre - data.frame.centre) + signal.sweep + 2 * trial.extent
    return fitted if after.odds_over(before, reach) > needed else data


def with_members(data: Demodulated, members: Sequence[Member]) -> Demodulated:
    """A series with more members taken out of it, as they stand."""
    return replace(
        data,
        series=data.series - sum(member.series for member in members),
        members=(*data.members, *members),
    )


def fit_jointly(data: Demodulated, turn: np.ndarray | complex = 1) -> Demodulated:
    """A series with the amplitudes of all its members fitted again, together.

    `turn` takes the series into the frame of the line.
    """
    shapes = np.concatenate([member.shapes for member in data.members])
    profile = LineProfile(data.band, data.series * turn)
    corrections = amplitudes(profile, profile.series, shapes * turn)

    series, members, first = data.series, [], 0
    for member in data.members:
        last = first + len(member.shapes)
        change = corrections[first:last] @ member.shapes
        series = series - change
        members.append(member._replace(series=member.series + change))
        first = last
    return replace(data, series=series, members=tuple(members))


def amplitudes(profile: LineProfile, series: np.ndarray, shapes: np.ndarray) -> np.ndarray:
    """The multiple of each of `shapes` in a series whose other contents have this profile."""
    probes = profile.scaled(shapes, 1 / profile.levels).conj()
    overlaps = (probes @ shapes.T).astype(complex)
    # A shape that is nearly the line itself cannot be measured, and gets no amplitude.
    least = DISTINCT * power(shapes).sum(axis=1) / profile.nearby
    distinct = overlaps.diagonal().real >= least
    overlaps = overlaps[np.ix_(distinct, distinct)]
    overlaps += 1e-6 * np.diag(overlaps.diagonal())  # two shapes may be the same

    sizes = np.zeros(len(shapes), np.complex64)
    sizes[distinct] = np.linalg.solve(overlaps, probes[distinct] @ series)
    return sizes


def without_distant_lines(trial: Trial, data: Demodulated) -> Demodulated:
    """A series less the peaks beyond the line's extent that rise on one side of it only.

    A line's own skirts are alike on both sides.
    """
    band = data.band
    profile = LineProfile(band, data.series)
    powers = profile.powers
    if powers.max() < DISTANT:
        return data
    # A line in pieces has lobes, which are no neighbours.
    lobes = 4 * len(data.record.joins) / band.span.duration
    levels = own_skirts(profile)
    heights = np.maximum(powers, 2 * ndimage.uniform_filter1d(powers, SHOULDER, mode="wrap"))
    other = (heights > DISTANT * levels) & (np.abs(band.offsets) > trial.extent + lobes)
    if not other.any():
        return data
    kept = np.sqrt(np.minimum(levels[other] / (powers[other] + 1e-30), 1))
    taken = np.zeros_like(profile.bins)
    taken[other] = profile.bins[other] * (1 - kept)
    return replace(data, series=data.series - fft.ifft(taken, norm="forward"))

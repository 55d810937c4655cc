"""The cluster as a model: members join while they pay, and the line is fitted again each time."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import fft

from ....core.baseband import power
from ....core.phase import PhaseModel
from ..demodulated import Demodulated, Member
from ..fitting import fit_phase
from ..profile import LineProfile
from ..simple import fit_simple_models
from ..trial import ModelFit, Trial, cheapest, comparable
from .hidden import find_hidden
from .joint import fit_jointly, open_trial, with_members
from .resolved import resolve_tones, tone_shapes

MOST_HIDDEN = 4  # signals sought under one line
SLOW = 5.0  # turns in the record, up to which a line's changes are its own
UNEVEN = 4.0  # times the other's power, that one of two sidebands may have
PLACE = 5.5  # log odds: one of some 250 bins
FAR_HZ = 1.0  # beyond a line's skirts: explaining a tone so far off says nothing about the line
CANCELLED = 0.25  # of their power; two tones 1½ bins apart lose up to 0.21 to each other
BENEFIT = 0.5  # log odds that members earn at least, so that a faint one is kept and spared


def fit(trial: Trial, rivals: Sequence[ModelFit]) -> list[ModelFit]:
    """The simple models again, with the members of the line's cluster set aside."""
    leader = cheapest(rivals)
    crowded = None
    if _may_be_among_tones(trial, rivals):
        crowded = _among_resolved_tones(trial, leader)
    if crowded is None:
        return with_hidden_members(trial, leader, fit_simple_models)
    fits = fit_simple_models(crowded)
    best = cheapest(fits)
    if best.profile.diffuse or _cancels(best):  # those tones were the speckles of one line
        return with_hidden_members(trial, leader, fit_simple_models)

    if best.cost >= leader.cost:
        return fits + with_hidden_members(trial, leader, fit_simple_models)
    fits += with_hidden_members(crowded, best, fit_simple_models)
    if _could_be_a_locked_line(best.data.members, trial):
        others = with_hidden_members(trial, leader, fit_simple_models)
        if others and _holds_a_locked_line(cheapest(others)):
            fits += others
    return fits


def _could_be_a_locked_line(tones: Sequence[Member], trial: Trial) -> bool:
    """A line of the supply shows as a few tones in the band that it sweeps. Are there any such?"""
    if not (trial.data.reference and trial.both_frames):
        return False
    return any(abs(tone.phase_model.centre - trial.start.centre) < trial.extent for tone in tones)


def _holds_a_locked_line(fit: ModelFit) -> bool:
    return fit.follows_supply or any(member.phase_model.reference for member in fit.data.members)


def with_hidden_members(
    trial: Trial, leader: ModelFit, refit: Callable[[Trial], list[ModelFit]]
) -> list[ModelFit]:
    """The fits that `refit` makes, as each signal under the `leader` joins its cluster."""
    fits = []
    for _ in range(MOST_HIDDEN):
        member = find_hidden(trial, leader)
        if member is None:
            break
        data = with_members(leader.data, [member])
        if len(data.members) > 1:
            data = fit_jointly(data, leader.turn)
        gain = leader.profile.cost - LineProfile(data.band, data.series * leader.turn).cost
        # `find_hidden` has accepted the member, so its price is kept below what it gains.
        price = min(max(_price(member), trial.line_odds), gain - BENEFIT)
        trial = replace(trial, data=replace(data, surcharge=data.surcharge + price))
        again = refit(trial)
        leader = cheapest(again)
        if _cancels(leader):
            break
        fits += again
    return fits


def _price(member: Member) -> float:
    """What it costs to name a member's place in the band, and each term of its amplitude."""
    shapes = member.shapes
    powers = power(shapes.conj() @ member.series) / power(shapes).sum(axis=1) / shapes.shape[1]
    return PLACE + float(np.log1p(powers).sum())


def _cancels(fit: ModelFit) -> bool:
    """Whether a line and the tones beside it were fitted far larger than their sum.

    Two tones that are barely resolved can mimic any slow change, by nearly cancelling each other.
    """
    if fit.follows_supply:
        return False
    line, turn = fit.profile, fit.turn
    for member in fit.data.members:
        if not member.phase_model.reference:
            other = member.series * turn
            lost = -2 * np.vdot(other, line.series).real / line.band.size
            if lost > CANCELLED * (line.total + power(other).mean()):
                return True
    return False


def _may_be_among_tones(trial: Trial, rivals: Sequence[ModelFit]) -> bool:
    """Whether the line may be a tone, and the best fit leaves enough for another."""
    profile = cheapest(rivals).profile
    unexplained = (profile.levels[1:] - 1) @ profile.rings.numbers[1:]
    if trial.foretold or trial.data.record.joins or unexplained < trial.line_odds:
        return False
    sharp_in_the_clocks_frame = any(x.profile.coherent for x in rivals if not x.follows_supply)
    return sharp_in_the_clocks_frame or not profile.coherent


def _among_resolved_tones(trial: Trial, leader: ModelFit) -> Trial | None:
    """The trial of a tone, with the tones beside it set aside; None if there are none."""
    raw = trial.raw
    if raw.frame.reference or len(raw.frame.times):
        raw = trial.whitened.on_band(raw.band, PhaseModel(trial.start.centre))
    tones = _resolved_members(trial, raw)
    own = _own_tone(tones, trial, leader)
    if own is None:
        return None
    turn = raw.turn(own.phase_model)

    # Only some tones bear on what the line is, and must pay. The others were cut out of the
    # leader's data already, if less well, or lie far away. Setting them aside earns nothing.
    cut_out = raw.series - leader.data.series * leader.data.turn(raw.frame)
    reach = trial.extent + 4 * leader.profile.width + FAR_HZ
    paying, free = [], []
    for member in _not_its_own_swell(tones, own, raw.band.span.duration):
        was_cut_out = np.vdot(member.series, cut_out).real > power(member.series).sum() / 2
        if was_cut_out or abs(member.phase_model.hz - own.phase_model.hz) > reach:
            free.append(member)
        else:
            paying.append(member)
    raw = with_members(raw, free)
    paying = _those_that_pay(raw, turn, paying)
    if not paying and not free:
        return None
    if paying:
        trial = replace(trial, start=own.phase_model, reach=raw.band.span.bin_hz)
    trial = open_trial(replace(trial, raw=with_members(raw, paying)))
    data = fit_jointly(trial.data, turn)

    refitted = data.members[len(raw.members) :][: len(paying)]
    with_them = replace(data, series=data.series + sum(member.series for member in refitted))
    data = comparable(data, leader, fit_phase(leader.model, with_them, leader.phase_model).misfit)
    price = sum(_price(member) for member in paying) - BENEFIT
    return replace(trial, data=replace(data, surcharge=data.surcharge + price))


def _own_tone(tones: list[Member], trial: Trial, leader: ModelFit) -> Member | None:
    """The tone that is the line itself: where it was seen, or else where the leader puts it."""
    for hz in (trial.start.centre, leader.phase_model.centre):
        nearest = min(tones, key=lambda tone: abs(tone.phase_model.hz - hz), default=None)
        if nearest and abs(nearest.phase_model.hz - hz) <= 2 * trial.raw.band.span.bin_hz:
            return nearest
    return None


def _resolved_members(trial: Trial, raw: Demodulated) -> list[Member]:
    """The tones of a series in the clock's frame, the line's own included, if there are several."""
    band, centre = raw.band, raw.frame.centre
    # Whitening has bent the tones' skirts, so it is undone while they are fitted.
    gains = trial.whitened.floor.gains(centre + band.offsets)
    gains /= gains[0]
    tones = resolve_tones(band, fft.ifft(fft.fft(raw.series) / gains), trial.line_odds)
    if len(tones.hz) < 2:
        return []
    shapes = fft.ifft(fft.fft(tone_shapes(band, tones.hz)) * gains)
    members = []
    for hz, own_shapes, sizes in zip(tones.hz, shapes, tones.amplitudes, strict=True):
        series = sizes.astype(np.complex64) @ own_shapes
        members.append(Member(PhaseModel(centre + float(hz)), own_shapes, series))
    return members


def _not_its_own_swell(tones: list[Member], own: Member, duration: float) -> list[Member]:
    """The tones other than a line's `own` and its close pairs of sidebands, farthest first."""
    turns = np.array([tone.phase_model.hz - own.phase_model.hz for tone in tones]) * duration
    sizes = np.array([power(tone.series).mean() for tone in tones])
    # The line itself is its own mirror image.
    mirrored = np.abs(turns[:, np.newaxis] + turns) < 0.5
    alike = np.abs(np.log(sizes[:, np.newaxis] / sizes)) < math.log(UNEVEN)
    paired = (mirrored & alike).any(axis=1)
    others = (np.abs(turns) > SLOW) | ~paired
    return [tones[i] for i in np.argsort(-np.abs(turns)) if others[i]]


def _those_that_pay(raw: Demodulated, turn: np.ndarray, tones: list[Member]) -> list[Member]:
    """The tones that are worth their price. `turn` takes the series into the line's frame.

    They are set aside farthest first, since the nearest may be the line's own skirts. And loudest
    first, since a loud one hides what is gained on the others.
    """
    if not tones:
        return []
    loudest_first = sorted(tones, key=lambda member: -power(member.series).sum())
    best, least_cost = [], LineProfile(raw.band, raw.series * turn).cost
    for order in (tones, loudest_first):
        series, paid = raw.series, 0.0
        for count, member in enumerate(order, 1):
            series = series - member.series
            paid += _price(member)
            cost = LineProfile(raw.band, series * turn).cost + paid
            if cost < least_cost:
                best, least_cost = order[:count], cost
    return best

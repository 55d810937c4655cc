"""The amplitude at one place in each epoch, and the times at which it changed."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import special

from ..hunting.comparing import LEAST_RATIO, REMNANT_RATIO
from .curves import MEDIAN_ERROR, median_of
from .layout import Layout
from .spots import FWHM, Spot
from .sums import Tally, Weights

FLANK = 256  # points on either side of a line, at least, from which an epoch's level is taken
LOUD = 10.0  # errors by which a tone must stand out in an epoch, for all its power to be summed
SKIRT_BINS = 2.0  # beyond a line's extent, over which that sum runs on
SHOWS = 3.0  # errors by which a line must stand out over some epochs, to be on in them
PLACED = 6.0  # errors by which it must stand out in an epoch, for its frequency to be told
FALSE_CHANGE = 1e-3  # the chance that a line which never changed is said to have
SPAN_LENGTHS = 100  # tried for a span in which a line differs; trying all would be slow
HOLDS_STILL = 0.25  # of a step in frequency, within which a line must stay before and after it
MOST_TOLD = 3  # changes that a summary lists


class Change(NamedTuple):
    """A change in a line's amplitude.

    Attributes
    ----------
    time : float
        The start of the data in the first epoch that shows it, on the data's clock.
    kind : str
        "began", "ended", "rose" or "fell".
    before, after : float
        The amplitudes on either side, in the data's unit. One that is off has 0.
    """

    time: float
    kind: str
    before: float
    after: float


@dataclass(frozen=True, eq=False, repr=False)
class History:
    """A line, a comb or any frequency through a survey, with a value for each epoch.

    Attributes
    ----------
    time : ndarray
        The middle of each epoch that holds data, in seconds on the data's clock. For a line that
        follows the supply, only the epochs in which the supply shows.
    amplitude, error : ndarray
        The A of A·cos(2πft) in the data's unit, and its standard error. Where A varies within an
        epoch, or between a comb's teeth, this is its rms. Where nothing shows,
        ``amplitude + 2 * error`` is an upper limit that holds 49 times in 50.
    frequency : ndarray
        The line's mean frequency in hertz. NaN where it is too faint, and for a comb.
    on : ndarray of bool
        Whether it shows, judged over the whole span between two changes.
    changes : tuple of Change
        When it began, ended, or changed in amplitude by over 20 %.
    summary : str
        The changes in words, by date if the clock is known. It also tells if the line moved by
        more than its width.
    """

    time: np.ndarray
    amplitude: np.ndarray
    error: np.ndarray
    frequency: np.ndarray
    on: np.ndarray
    changes: tuple[Change, ...]
    summary: str
    _powers: "Powers" = field(repr=False)

    def __repr__(self) -> str:
        return f"<History of {len(self.time)} epochs: {self.summary or 'no change'}>"


class Powers(NamedTuple):
    """A squared amplitude in some `epochs`. Noise scatters it about its true value, also below 0.

    Its variance is `noise` + `beat` × the true value, since a line beats with the noise.
    A broad line's true value scatters too, with the relative variance `own`.
    `gains` turn it into SNR²/2 in one transform. The line's `places` and `widths` are in the
    frame's unit, and NaN where it is too faint.
    """

    epochs: np.ndarray
    values: np.ndarray
    noise: np.ndarray
    beat: np.ndarray
    own: np.ndarray
    gains: np.ndarray
    places: np.ndarray
    widths: np.ndarray

    def mean(self, part: slice) -> tuple[float, float]:
        """The weighted mean over some epochs, and the variance that noise alone would give it."""
        noise, values = self.noise[part], self.values[part]
        level = max(np.average(values, weights=1 / noise), 0)
        weights = 1 / self.variance(part, level)
        weights /= weights.sum()
        return weights @ values, weights**2 @ noise

    def variance(self, part: slice, level: np.ndarray | float) -> np.ndarray:
        """The variance in each of some epochs, for a line whose usual value is `level`."""
        return self.noise[part] + self.beat[part] * level + self.own[part] * level**2


def measure(spot: Spot) -> Powers:
    """A line's squared amplitude in each epoch, from its excess over that epoch's own level."""
    curve, layout = spot.curve, spot.curve.layout
    step = layout.step / curve.unit
    size = layout.last - layout.first
    reach = SKIRT_BINS * curve.resolution
    first = max(round((spot.low - reach) / step) - layout.first, 0)
    last = min(round((spot.high + reach) / step) - layout.first + 1, size)
    flank = max(FLANK * curve.stride, 2 * (last - first))
    start, end = max(first - flank, 0), min(last + flank, size)

    epochs, windows, weights = _read(spot, start, end)
    flanks = np.hstack([windows[:, : first - start], windows[:, last - start :]])
    levels = np.median(flanks if flanks.size else windows, axis=1) / median_of(weights)
    excess = windows[:, first - start : last - start] - levels[:, None]
    places = (layout.first + np.arange(first, last)) * step
    offsets = (places - spot.place) / (2 * step)  # in bins
    bins = weights.bins[:, None]
    response = _response(offsets, bins, curve.name == "clock", layout.first + first)
    scatter = curve.widening * levels / np.sqrt(weights.effective_count)

    # A faint tone is best measured by its own shape. The plain sum is right for any shape.
    is_loud = np.max(excess / scatter[:, None]) > LOUD
    if spot.is_sharp and not is_loud:
        template = response
        share = np.sum(template * response, axis=1)
        independent = _overlap(template, bins)
    else:
        template = np.ones(excess.shape)
        share = response.sum(axis=1) if spot.is_sharp else 2 * weights.bins
        independent = 2 * weights.bins * len(places)
    in_level = (MEDIAN_ERROR * template.sum(axis=1)) ** 2 * curve.stride / max(flanks.shape[1], 1)
    scale = share * weights.gain
    values = np.sum(template * excess, axis=1) / scale
    noise = scatter**2 * (independent + in_level) / scale**2
    beat = 2 * scatter**2 / (levels * weights.gain)
    # A resonance is noise in a narrow band, whose power differs from one transform to the next.
    own = (0 if spot.is_sharp else curve.resolution / spot.width) / weights.effective_count

    shares = np.maximum(excess, 1e-9)
    shares /= shares.sum(axis=1, keepdims=True)
    centres = np.where(values > PLACED * np.sqrt(noise), shares @ places, np.nan)
    widths = FWHM * np.sqrt(np.sum(shares * (places - centres[:, None]) ** 2, axis=1))
    return Powers(epochs, values, noise, beat, own, weights.gain / levels, centres, widths)


def _read(spot: Spot, start: int, end: int) -> tuple[np.ndarray, np.ndarray, Weights]:
    """The epochs that have data at a spot, some of their points, and their weights there."""
    curve, layout = spot.curve, spot.curve.layout
    cell = (
        spot.place * curve.unit / layout.step - layout.first - (layout.cell - 1) / 2
    ) / layout.cell
    below = max(int(cell), 0)
    epochs, windows, weights = [], [], []
    for number, each in curve.sums.items():
        near = each.weights[:, below : below + 2]
        near = near[:, near[0] > 0]
        if near.size:
            # On a seismic wall the weights rise as a power of the frequency.
            onward = np.clip(cell - below, 0, 1)
            weights.append(near[:, 0] * (near[:, -1] / near[:, 0]) ** onward)
            epochs.append(number)
            windows.append(each.mean[start:end])
    return np.array(epochs), np.array(windows, float), Weights(*np.transpose(weights))


def _response(offsets: np.ndarray, bins: np.ndarray, is_clock: bool, first: int) -> np.ndarray:
    """The share of a tone's power at points that lie so many bins from it, a row an epoch."""
    response = np.sinc(offsets / bins) ** 2
    if is_clock:  # this filter makes every second point from the two bins beside it
        both = np.sinc((offsets - 0.5) / bins) + np.sinc((offsets + 0.5) / bins)
        between = slice(1 - first % 2, None, 2)
        response[:, between] = (both**2 / (2 + 2 * np.sinc(1 / bins)))[:, between]
    return response


def _overlap(template: np.ndarray, bins: np.ndarray) -> np.ndarray:
    """The variance of a sum of points of unit variance, with a `template` for weights."""
    points = np.arange(template.shape[1])
    alike = np.sinc(np.subtract.outer(points, points) / (2 * bins[:, :, None])) ** 2
    return np.einsum("ei,eij,ej->e", template, alike, template)


def mean_of(teeth: Sequence[Powers]) -> Powers:
    """The mean squared amplitude of some lines, in the epochs that all of them have."""
    epochs = teeth[0].epochs
    for each in teeth:
        epochs = np.intersect1d(epochs, each.epochs)

    def mean(name: str) -> np.ndarray:
        return np.mean([getattr(each, name)[np.isin(each.epochs, epochs)] for each in teeth], 0)

    noise, beat, own = (mean(name) / len(teeth) for name in ("noise", "beat", "own"))
    nowhere = np.full(len(epochs), np.nan)
    return Powers(epochs, mean("values"), noise, beat, own, mean("gains"), nowhere, nowhere)


def history_of(powers: Powers, tally: Tally, hertz: float) -> History:
    """The history that some powers tell. One unit of their frame has so many `hertz`."""
    layout = tally.layout
    amplitude = np.sqrt(np.maximum(powers.values, 0))
    # The limit is the power that lies two of its own errors above the measured one.
    spread = np.sqrt(powers.noise + powers.beat * amplitude**2 + powers.beat**2)
    limit = np.sqrt(amplitude**2 + 2 * powers.beat + 2 * spread)

    spans = _steady_spans(powers)
    levels = _levels(powers, spans)
    on = np.zeros(len(amplitude), bool)
    for span, level in zip(spans, levels, strict=True):
        on[span] = level > 0
    starts = [float(tally.epochs[number].transforms["start"].min()) for number in powers.epochs]
    changes = _changes(spans, levels, starts)
    if len(changes) > MOST_TOLD:
        told = [f"changes {len(changes)} times from {layout.date(changes[0].time)}"]
    else:
        told = [_in_words(each, layout) for each in changes]
    if move := _move(powers, on, hertz, starts, layout):
        told.append(move)
    summary = "; ".join(told)
    time = layout.origin + (powers.epochs + 0.5) * layout.epoch
    error = (limit - amplitude) / 2
    return History(time, amplitude, error, powers.places * hertz, on, changes, summary, powers)


def dated_by_comb(tooth: History, comb: History) -> History:
    """A tooth's history with the changes of its comb, unless its own amplitudes contradict them.

    All the teeth together tell the dates far better than a faint one can.
    """
    own = tooth._powers
    if not comb.changes or not np.array_equal(own.epochs, comb._powers.epochs):
        return tooth
    if np.array_equal(tooth.on, comb.on) and len(tooth.changes) == len(comb.changes):
        return tooth  # it is loud enough to tell the same by itself
    shape = np.where(comb.on, comb.amplitude**2, 0)
    share = np.sum(shape * own.values / own.noise) / np.sum(shape**2 / own.noise)
    if not share > 0:
        return tooth
    expected = share * shape
    misfit = np.sum((own.values - expected) ** 2 / own.variance(slice(None), expected))
    if special.chdtrc(len(shape) - 1, misfit) < FALSE_CHANGE:
        return tooth
    scale = float(np.sqrt(share))
    changes = tuple(
        each._replace(before=scale * each.before, after=scale * each.after) for each in comb.changes
    )
    return replace(tooth, on=comb.on, changes=changes, summary=comb.summary)


def _steady_spans(powers: Powers) -> list[slice]:
    """Cut the epochs at the surest step, and each part again, until no step is left."""
    count = len(powers.epochs)
    needed = -special.ndtri(FALSE_CHANGE / (2 * max(count - 1, 1)))
    # A line that comes and goes has no one step, so a span is also tried against both its sides.
    needed_inside = -special.ndtri(FALSE_CHANGE / max(count**2, 2))
    cuts, waiting = {0, count}, [(0, count)]
    while waiting:
        first, last = waiting.pop()
        if last - first < 2:
            continue
        start, end, score = _surest_span(powers, slice(first, last), needed, needed_inside)
        if score > 1:
            edges = sorted({first, first + start, first + end, last})
            cuts.update(edges)
            waiting.extend(pairwise(edges))
    return [slice(*ends) for ends in pairwise(sorted(cuts))]


def _surest_span(
    powers: Powers, part: slice, needed: float, needed_inside: float
) -> tuple[int, int, float]:
    """The span of a part that differs most surely from the rest, and its score over the needed."""
    level = max(powers.mean(part)[0], 0)
    weights = 1 / powers.variance(part, level)
    total_weight = np.append(0, np.cumsum(weights))
    total = np.append(0, np.cumsum(weights * powers.values[part]))
    start, end = _spans_to_try(len(weights))
    weight = total_weight[end] - total_weight[start]
    rest_weight = np.maximum(total_weight[-1] - weight, 1e-12 * weight)
    inside = (total[end] - total[start]) / np.maximum(weight, 1e-12 * rest_weight)
    outside = (total[-1] - inside * weight) / rest_weight
    scores = np.abs(inside - outside) * np.sqrt(weight * rest_weight / total_weight[-1])
    scores /= np.where(start == 0, needed, needed_inside)
    scores[np.maximum(inside, outside) < LEAST_RATIO**2 * np.minimum(inside, outside)] = 0
    best = scores.argmax()
    return int(start[best]), int(end[best]), float(scores[best])


@lru_cache(16)
def _spans_to_try(count: int) -> tuple[np.ndarray, np.ndarray]:
    """The starts and ends of every span from the first epoch, and of inner ones of many lengths.

    A span that reaches the last epoch need not be tried, since its other side is.
    """
    starts, ends = [np.zeros(count - 1, int)], [np.arange(1, count)]
    for length in np.unique(np.geomspace(1, count, SPAN_LENGTHS).round().astype(int)):
        starts.append(np.arange(1, count - length))
        ends.append(starts[-1] + length)
    return np.concatenate(starts), np.concatenate(ends)


def _levels(powers: Powers, spans: Sequence[slice]) -> list[float]:
    """The amplitude in each span, or 0 where the line is off."""
    levels = []
    for span in spans:
        mean, noise = powers.mean(span)
        levels.append(float(np.sqrt(mean)) if mean > SHOWS * np.sqrt(noise) else 0.0)
    return [level if level > max(levels) / REMNANT_RATIO else 0.0 for level in levels]


def _changes(
    spans: Sequence[slice], levels: Sequence[float], starts: Sequence[float]
) -> tuple[Change, ...]:
    changes: list[Change] = []
    for index in range(1, len(spans)):
        before, after, time = levels[index - 1], levels[index], starts[spans[index].start]
        # A step within an epoch leaves that epoch half way. That is one change, not two.
        is_one_epoch = spans[index - 1].stop - spans[index - 1].start == 1
        if changes and is_one_epoch and changes[-1].time == starts[spans[index - 1].start]:
            last = changes[-1]
            if (last.after - last.before) * (after - before) > 0:
                before, time = changes.pop().before, last.time
        if max(before, after) <= LEAST_RATIO * min(before, after):
            continue
        if after > before:
            changes.append(Change(time, "rose" if before else "began", before, after))
        else:
            changes.append(Change(time, "fell" if after else "ended", before, after))
    return tuple(changes)


def _in_words(change: Change, layout: Layout) -> str:
    if change.kind in ("began", "ended"):
        return f"{change.kind} {layout.when(change.time)}"
    return f"×{change.after / change.before:.2g} from {layout.date(change.time)}"


def _move(
    powers: Powers, on: np.ndarray, hertz: float, starts: Sequence[float], layout: Layout
) -> str:
    """In words, how a line moved between the epochs. Empty unless that is more than its width."""
    placed = np.flatnonzero(on & np.isfinite(powers.places))
    if len(placed) < 2:
        return ""
    hz = powers.places[placed] * hertz
    if np.ptp(hz) <= np.median(powers.widths[placed]) * hertz:
        return ""
    cut = np.abs(np.diff(hz)).argmax() + 1
    before, after = hz[:cut], hz[cut:]
    step = after.mean() - before.mean()
    if max(np.ptp(before), np.ptp(after)) < HOLDS_STILL * abs(step):
        return f"moved {step:+.2g} Hz from {layout.date(starts[placed[cut]])}"
    return f"moves over {np.ptp(hz):.2g} Hz"

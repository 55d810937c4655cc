"""Each line's q and SNR in every stretch, and a phase model that follows them (section V E).

This is the last stage of a hunt. The hunt gives a line the simplest model that explains it, such
as a steady drift in q. Here the matched filter is run in each stretch, about the q of the stretch
next to it. The paper starts from the first stretch, and we from the loudest. That gives the line's
`track`. If a line of the supply proves to stray from its model, or to go on where it had seemed to
stop, its removal follows what was measured.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..core.baseband import EDGE, LINE_HZ, Baseband, phasor, power
from ..core.phase import PhaseModel
from ..core.reference import Spans
from ..core.window import pieces
from .detections import Detections
from .line import Line
from .naming import same_line
from .peaks import interpolate_peak

REACH = 10  # Δq by which a line may move from one stretch to the next, as in the paper
SHOWS = 5.0  # SNR; noise passes it within that reach in one stretch of several thousand
STRAYS = 0.5  # Δq from the model, up to which a stretch holds over a third of a line's power
LOG_ODDS = 10.0  # that a departure from the hunt's model must gain
KNOT_COST = 3.0  # in log odds, for each q that is measured: one place among twenty
SHORTEST = 0.25  # of the longest stretch; a shorter span would give q too roughly
ROUGH_EDGE = 1 / 64  # of the record: how well the hunt knows when a line goes on or off
ROUNDS = 3  # of measuring; a stretch gives a line's mean q, and its turns take a second look
PADDING = 4  # points a bin at which the filter is run
TIMES_IN_SPAN = 9  # at which a neighbour's frequency is looked at


class _Neighbour(NamedTuple):
    """Another known signal, with its `width` in hertz and its `power` SNR²/2 at some `times`."""

    phase_model: PhaseModel
    width: float
    times: np.ndarray
    power: np.ndarray


class _Peaks(NamedTuple):
    """The filter's peak in each of some spans.

    It lies `offset` hertz from the model, and has the `power` SNR²/2. That is `gain` more than
    on the model itself. These mean something only where the line `shows`.
    """

    offset: np.ndarray
    power: np.ndarray
    gain: np.ndarray
    shows: np.ndarray


@dataclass(frozen=True, eq=False)
class _LineSeries:
    """A line's whitened series along a phase model, on a grid that just holds its surroundings."""

    model: PhaseModel
    band: Baseband
    series: np.ndarray
    reach_hz: float

    @staticmethod
    def of(detections: Detections, line: Line) -> "_LineSeries":
        record, model = detections.record, line.phase_model
        reach_hz = max(REACH / _longest(record.stretches), line.width)
        band = record.span.wide(model.sweep)
        # The band holds three times the reach on either side, so that most of it is noise.
        slow = record.span.slow(2 * max(3 * reach_hz, LINE_HZ) / (1 - 2 * EDGE))
        if slow.size >= band.size:
            slow = band
        elif not model.sweep:  # a steady tone needs no room to move
            band = slow
        series = band.demodulate(record.spectrum, model.centre, model.phase(band))
        series /= np.float32(np.sqrt(detections.floor(line.frequency)))
        if band is not slow:
            series = band.downsample(series, slow)
        return _LineSeries(model, slow, series, reach_hz)

    def along(self, model: PhaseModel) -> "_LineSeries":
        """The same data along another model."""
        turn = phasor(self.model.phase(self.band) - model.phase(self.band))
        return replace(self, model=model, series=self.series * turn)

    def filtered(self, spans: Spans) -> tuple[np.ndarray, np.ndarray]:
        """Offsets from the model in hertz, and SNR²/2 at each, with a row for each span."""
        band = self.band
        first, last = np.searchsorted(band.times, np.transpose(spans))
        points = first[:, None] + np.arange(max((last - first).max(), 1))
        inside = points < last[:, None]
        points = np.minimum(points, band.size - 1)
        size = fft.next_fast_len(PADDING * points.shape[1])
        sums = fft.fftshift(fft.fft(self.series[points] * inside, size), axes=1)
        with_data = np.maximum((band.coverage[points] * inside).sum(axis=1, keepdims=True), 1)
        offsets = fft.fftshift(fft.fftfreq(size, band.step))
        unfaded = np.abs(offsets) <= (0.5 - EDGE) / band.step
        return offsets[unfaded], power(sums[:, unfaded]) * band.span.duty / (with_data * band.size)

    def mean_of(self, values: np.ndarray, spans: Spans) -> np.ndarray:
        """The mean of some values on the grid in each span, where the series is loud."""
        weights = power(self.series).astype(float) + 1e-30
        sums = np.cumsum(np.pad([weights * values, weights], ((0, 0), (1, 0))), axis=1)
        first, last = np.searchsorted(self.band.times, np.transpose(spans))
        total, weight = sums[:, last] - sums[:, first]
        return total / np.maximum(weight, 1e-30)

    @cached_property
    def cost(self) -> float:
        """How badly the model fits, in log odds: the narrower the line, the lower the cost.

        This is Whittle's likelihood, with one level for each octave of offset from the model.
        """
        band = self.band
        cost = 0.0
        for piece in pieces(band, self.model.reference.breaks if self.model.reference else ()):
            points = piece.stop - piece.start
            powers = power(fft.fft(self.series[piece])) * band.span.duty / (points * band.size)
            bins_away = np.abs(fft.fftfreq(points, 1 / points))
            _, octave = np.frexp(bins_away)  # the binary exponent: 0, 1, 2, 2, 3, 3, 3, 3, ...
            bins = np.bincount(octave)
            total = np.bincount(octave, powers)
            level = np.maximum(total / np.maximum(bins, 1), 1)
            cost += float(np.sum(bins * np.log(level) + total / level))
        return cost


def track_lines(detections: Detections) -> Detections:
    """The detections with measured tracks, and with new phase models where those are better."""
    return replace(detections, lines=tuple(tracked(detections, x) for x in detections.lines))


def tracked(detections: Detections, line: Line, follow: bool = True) -> Line:
    """One line with its measured track. Unless `follow` is set, it keeps its phase model."""
    if detections.reference is None or line.template:
        return line
    if len(detections.record.stretches) < 2:  # the hunt's own fit was made in the one stretch
        return replace(line, track=replace(line.track, measured=line.track.snr >= SHOWS))
    data = _LineSeries.of(detections, line)
    neighbours = _neighbours(detections, line, data)
    model = line.phase_model
    if follow and line.kind == "locked" and model.reference and not model.is_folded:
        line, data = _followed(detections, line, data, neighbours)
    return _with_track(detections, line, data, neighbours)


# Measuring.


def _with_track(
    detections: Detections, line: Line, data: _LineSeries, neighbours: Sequence[_Neighbour]
) -> Line:
    """The line with its q and SNR in each stretch. Where it does not show, its model's stay."""
    assert detections.reference
    stretches = detections.record.stretches
    share_on = _share_within(stretches, line.on)
    lengths = np.ptp(stretches, axis=1)
    peaks = _find_peaks(data, stretches, neighbours, lengths * share_on >= SHORTEST * lengths.max())

    model, times, mains = data.model, data.band.times, detections.reference.mains
    if model.reference:
        # A line that is mirrored at Nyquist moves down as its q goes up.
        q = data.mean_of(model.q_at(times), stretches) + np.sign(model.q) * peaks.offset / mains
    else:
        hz = data.mean_of(model.frequency(times), stretches) + peaks.offset
        q = data.band.span.folded(hz) / mains
    track = replace(
        line.track,
        q=np.where(peaks.shows, q, line.track.q),
        snr=np.where(peaks.shows, np.sqrt(2 * peaks.power), line.track.snr),
        measured=peaks.shows,
    )
    mostly_on = share_on >= min(share_on.max(), 0.5)
    return replace(line, track=track, snr=float(np.median(track.snr[mostly_on])))


def _find_peaks(
    data: _LineSeries, spans: Spans, neighbours: Sequence[_Neighbour], wanted: np.ndarray
) -> _Peaks:
    """Follow a line through the `wanted` spans, outwards from the one in which it is loudest."""
    offsets, powers = data.filtered(spans)
    # A broad foot, or a loud line's sidelobes, may lie well above the floor.
    noise = np.maximum(np.median(powers, axis=1, keepdims=True) / np.log(2), 1)
    possible = (powers > SHOWS**2 / 2 * noise) & wanted[:, None]
    possible[:, 1:-1] &= (powers[:, 1:-1] > powers[:, :-2]) & (powers[:, 1:-1] >= powers[:, 2:])
    possible[:, [0, -1]] = False
    for neighbour in neighbours:
        possible &= powers > _most_from(neighbour, data.model, spans, offsets, powers)
    heights = np.where(possible, powers, 0)

    on_model = int(np.abs(offsets).argmin())
    reach = int(data.reach_hz / (offsets[1] - offsets[0]))
    places = np.full(len(spans), on_model)
    loudest = int(powers[:, on_model].argmax())
    for outwards in (range(loudest, len(spans)), range(loudest, -1, -1)):
        latest = on_model
        for row in outwards:
            lowest = max(latest - reach, 0)
            place = lowest + int(heights[row, lowest : latest + reach + 1].argmax())
            if heights[row, place]:
                places[row] = latest = place

    rows = np.arange(len(spans))
    shift, top = interpolate_peak(*(powers[rows, places + step] for step in (-1, 0, 1)))
    offset = offsets[places] + shift * (offsets[1] - offsets[0])
    return _Peaks(offset, top, top - powers[:, on_model], heights[rows, places] > 0)


def _neighbours(detections: Detections, line: Line, data: _LineSeries) -> list[_Neighbour]:
    """The other known signals that show in a line's series."""
    record = detections.record
    low, high = line.band[0] - 0.5 / data.band.step, line.band[1] + 0.5 / data.band.step
    near = [other for other in detections.lines if other.band[1] > low and other.band[0] < high]
    itself = same_line(near, line)
    neighbours = [
        _Neighbour(other.phase_model, other.width, other.track.time, other.track.snr**2 / 2)
        for other in near
        if other is not itself
    ]
    # Signals that have no row have no track either, so they are measured through the record.
    for model in (*detections.protected, *line.under):
        if low < model.centre < high:
            total = power(data.along(model).series.mean())
            in_stretch = total * _longest(record.stretches) / record.span.duration
            neighbours.append(_Neighbour(model, 0.0, np.zeros(1), np.array([in_stretch])))
    return neighbours


def _most_from(
    neighbour: _Neighbour, model: PhaseModel, spans: Spans, offsets: np.ndarray, powers: np.ndarray
) -> np.ndarray:
    """The power that a neighbour may give at each offset in each span, with its sidelobes."""
    starts, ends = np.transpose(spans)
    times = np.linspace(starts, ends, TIMES_IN_SPAN, axis=1)
    apart = neighbour.phase_model.frequency(times) - model.frequency(times)
    low = apart.min(axis=1, keepdims=True) - neighbour.width
    high = apart.max(axis=1, keepdims=True) + neighbour.width
    bins_away = np.maximum(low - offsets, offsets - high).clip(0) * (ends - starts)[:, None]

    # In this frame it may be smeared, and lower than in its own.
    height = np.minimum(
        np.max(powers, axis=1, where=bins_away <= 0.5, initial=0),
        np.interp((starts + ends) / 2, neighbour.times, neighbour.power),
    )
    # Sidelobes fall as 1/(π·bins) in amplitude. Twice that is allowed for, since noise adds to it.
    return 4 * height[:, None] / np.maximum(np.pi * bins_away, 1) ** 2


# Following.


def _followed(
    detections: Detections, line: Line, data: _LineSeries, neighbours: Sequence[_Neighbour]
) -> tuple[Line, _LineSeries]:
    """A locked line and its series, along the model that its measured q call for.

    The line is looked for in every span, also where the hunt took it to be off. If it shows there
    and follows the supply, it goes on. Then the model is bent through the measured peaks, for as
    long as that fits clearly better.
    """
    spans, part = _spans_between_switches(detections, line)
    if not spans:
        return line, data
    seemed_off = _share_within(spans, line.on) < 0.5
    peaks = _find_peaks(data, spans, neighbours, np.ones(len(spans), bool))
    goes_on = seemed_off & peaks.shows
    if goes_on.any() and not _follows_supply(data, spans, peaks, goes_on):
        goes_on[:] = False
    wanted = goes_on | ~seemed_off
    peaks = peaks._replace(shows=peaks.shows & wanted)

    first_model = data.model
    for _ in range(ROUNDS):
        # Where a line keeps to the hunt's model, that is more exact than any one stretch. So only
        # a part in which some span strays is corrected, and then by all of its spans.
        parts_astray = part[_strays(peaks, spans)]
        used = peaks.shows & np.isin(part, parts_astray)
        if not used.any():
            break
        trial = data.along(_corrected(data.model, spans, part, peaks, used))
        if trial.cost + KNOT_COST * used.sum() + LOG_ODDS > data.cost:
            break
        data = trial
        peaks = _find_peaks(data, spans, neighbours, wanted)

    goes_on &= peaks.shows & ~_strays(peaks, spans)
    if data.model is first_model and not goes_on.any():
        return line, data
    margin = ROUGH_EDGE * detections.record.span.duration
    further = [(start - margin, end + margin) for start, end in np.array(spans)[goes_on].tolist()]
    return _remeasured(detections, line, data, _joined([*line.on, *further], 0)), data


def _spans_between_switches(detections: Detections, line: Line) -> tuple[Spans, np.ndarray]:
    """The stretches, cut where a line goes on or off or jumps, and the part that each lies in.

    Its q may jump there too, as when one machine stops and leaves another.
    """
    record = detections.record
    shortest = SHORTEST * _longest(record.stretches)
    duration = record.span.duration
    on = _joined(line.on, shortest)
    cuts = sorted({0.0, duration, *np.ravel(on).tolist(), *line.steps})
    spans, parts = [], []
    for part, (first, last) in enumerate(pairwise(cuts)):
        if not any(start <= first and last <= end for start, end in on):
            # The end of the line itself must not pass for its going on.
            first += ROUGH_EDGE * duration if first > 0 else 0
            last -= ROUGH_EDGE * duration if last < duration else 0
        for start, end in record.stretches:
            span = max(start, first), min(end, last)
            if span[1] - span[0] >= shortest:
                spans.append(span)
                parts.append(part)
    return tuple(spans), np.array(parts)


def _follows_supply(data: _LineSeries, spans: Spans, peaks: _Peaks, chosen: np.ndarray) -> bool:
    """Whether the `chosen` peaks are higher in the supply's frame than as steady tones."""
    as_tones = 0.0
    for row in np.flatnonzero(chosen):
        hz = np.mean(data.model.frequency(np.linspace(*spans[row], TIMES_IN_SPAN)))
        offsets, powers = data.along(PhaseModel(hz + peaks.offset[row])).filtered((spans[row],))
        as_tones += powers[0, np.abs(offsets) <= data.reach_hz].max()
    return bool(peaks.power[chosen].sum() > as_tones + LOG_ODDS)


def _strays(peaks: _Peaks, spans: Spans) -> np.ndarray:
    """In which spans the line plainly lies off its model."""
    bins_away = np.abs(peaks.offset) * np.ptp(spans, axis=1)
    return peaks.shows & (bins_away > STRAYS) & (peaks.gain > LOG_ODDS)


def _corrected(
    model: PhaseModel, spans: Spans, part: np.ndarray, peaks: _Peaks, used: np.ndarray
) -> PhaseModel:
    """The model through the peaks that are `used`, with straight lines between them."""
    starts, ends = np.transpose(spans)
    times, offsets = [], []
    for each in np.unique(part):
        rows = np.flatnonzero((part == each) & used)
        if not len(rows):  # this part keeps the model
            rows = np.flatnonzero(part == each)
        middles = (starts[rows] + ends[rows]) / 2
        values = np.where(used[rows], peaks.offset[rows], 0)
        # Just inside its ends, so that the model can jump from one part to the next.
        first, last = starts[rows[0]] + 0.5, ends[rows[-1]] - 0.5
        times += [first, *middles, last]
        offsets += [_extended(middles[:2], values[:2], first), *values]
        offsets.append(_extended(middles[-2:], values[-2:], last))
    knots = np.union1d(times, model.times)
    own = np.interp(knots, times, offsets)
    if len(model.times):
        own += np.interp(knots, model.times, model.own)
    return replace(model, times=knots, own=own)


def _extended(times: np.ndarray, values: np.ndarray, time: float) -> float:
    """The value at `time` of the straight line through one or two points."""
    if len(times) == 1:
        return float(values[0])
    return float(values[0] + (values[1] - values[0]) * (time - times[0]) / (times[1] - times[0]))


def _remeasured(detections: Detections, line: Line, data: _LineSeries, on: Spans) -> Line:
    """A line with the model of `data`, that is on in these spans. Its `total_snr` is the hunt's."""
    record, band, model = detections.record, data.band, data.model
    duration = record.span.duration
    on = tuple((max(start, 0.0), min(end, duration)) for start, end in on)
    switches_before = np.searchsorted(np.ravel(on), band.times)
    is_on = (switches_before % 2 == 1) & band.usable
    times = band.times[is_on]
    hz = model.frequency(times)
    persistence = min(float(band.coverage[is_on].sum() / band.coverage.sum()), 1)
    share_on = _share_within(record.stretches, on)
    q = model.q_at(line.track.time)
    return replace(
        line,
        q=float(q[np.argmax(share_on >= min(share_on.max(), 0.5))]),
        frequency=float(hz.mean()),
        band=(float(hz.min()), float(hz.max())),
        track=replace(line.track, q=q),
        # The hunt measured its energy in the whole record, which is now spread over more time.
        amplitude=line.amplitude * (line.persistence / persistence) ** 0.5,
        width=min(line.width, _width(data)),
        drift=float(np.polyfit(times, hz, 1)[0]),
        persistence=round(persistence, 3),
        first_seen=record.recording.start + on[0][0],
        last_seen=record.recording.start + on[-1][1],
        varies=True,  # a phase that was measured in stretches does not hold through them all
        on=on,
        phase_model=model,
    )


def _width(data: _LineSeries) -> float:
    """The hertz about the model that hold half of the line's power: a Lorentzian's width."""
    band = data.band
    away = np.abs(band.offsets)
    order = np.argsort(away)[: np.count_nonzero(away <= data.reach_hz)]
    held = np.cumsum(band.periodogram(data.series)[order] - 1)
    return float(2 * away[order[np.argmax(held >= held[-1] / 2)]] + 1 / band.span.duration)


# Spans of time.


def _longest(spans: Spans) -> float:
    return max(end - start for start, end in spans)


def _share_within(spans: Spans, others: Spans) -> np.ndarray:
    """The share of each span that lies within the `others`, which do not overlap."""
    starts, ends = np.transpose(spans)
    other_starts, other_ends = np.transpose(others)
    overlaps = np.minimum(ends[:, None], other_ends) - np.maximum(starts[:, None], other_starts)
    return overlaps.clip(0).sum(axis=1) / (ends - starts)


def _joined(spans: Iterable[tuple[float, float]], gap: float) -> Spans:
    """The spans in order, with those joined that lie no more than `gap` seconds apart."""
    joined: list[tuple[float, float]] = []
    for start, end in sorted(spans):
        if joined and start - joined[-1][1] <= gap:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return tuple(joined)

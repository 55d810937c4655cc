"""A survey's spots as the lines and combs that a catalogue has, each with its history."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.interpolate import PPoly

from ..core.phase import PhaseModel
from ..core.reference import Reference
from ..core.runs import runs
from ..hunting.combs.finding import found_combs
from ..hunting.comparing import MOVE_RATIO
from ..hunting.line import Comb, Line, Track
from .curves import Curve
from .finding import Found, search, search_periods, threshold_for
from .histories import History, dated_by_comb, history_of, mean_of, measure
from .layout import CLOCK
from .spots import FWHM, Spot, tone_at
from .sums import Tally

PERIODS_SHARE = 0.1  # of the chance of a false line goes to the search in parts of the run
MOVE_HZ = 0.1  # between two places of one line that moved, at most
TAKES_TURNS = 1.3  # times as long as any of its places is on, for which such a line must be


class Listing:
    """What a tally holds at some `chance` of a false line.

    `spots` and `histories` have an entry for each of the `lines`, by its phase model.
    """

    def __init__(self, tally: Tally, chance: float) -> None:
        self.tally = tally
        self.transforms = tally.transforms
        self.curves = [Curve(tally.layout, CLOCK, tally.sums_in(CLOCK))]
        self.reference: Reference | None = None
        self.supply_range = (np.nan, np.nan)
        self._add_supply()
        self.threshold = threshold_for(self.curves, (1 - PERIODS_SHARE) * chance)
        self.spots: dict[PhaseModel, Spot] = {}
        self.histories: dict[PhaseModel, History] = {}

        found, peaks = search(self.curves, self.transforms, self.threshold)
        found += search_periods(self.curves, self.transforms, PERIODS_SHARE * chance, found)
        lines = self._moves_joined([self._line(each) for each in found])
        combs = found_combs(lines, peaks, self.reference, self.threshold, self._faint_tooth)
        self.combs = tuple(map(self._with_dated_teeth, combs))
        teeth = [line for comb in self.combs for line in comb.lines]
        each_once = {line.phase_model: line for line in (*lines, *teeth)}
        self.lines = sorted(each_once.values(), key=lambda line: line.frequency)

    def _add_supply(self) -> None:
        """Take the frame in which most time was summed: one grid feeds the instrument."""
        rows = self.transforms
        frames = set(rows["frame"].tolist()) - {CLOCK}
        if not frames:
            return
        frame = max(sorted(frames), key=lambda each: rows["seconds"][rows["frame"] == each].sum())
        shows_supply = rows["frame"] == frame
        with_supply = rows[shows_supply]
        self.supply_range = (float(with_supply["low"].min()), float(with_supply["high"].max()))
        # Where the supply did not show, it may have been anywhere in its range.
        rows["low"][~shows_supply], rows["high"][~shows_supply] = self.supply_range
        self.curves.append(Curve(self.tally.layout, frame, self.tally.sums_in(frame)))
        mains = np.average(with_supply["mains"], weights=with_supply["seconds"])
        span = ((0.0, self.tally.layout.fftlength),)
        phase = PPoly(np.array([[2 * np.pi * mains], [0.0]]), np.array(span[0]))
        self.reference = Reference((phase,), (), span, span, 1.0)

    def hertz(self, curve: Curve) -> float:
        """The mean hertz in one unit of a curve's frame."""
        return self.reference.mains if self.reference and curve.name == "supply" else 1.0

    def history_at(self, spot: Spot) -> History:
        return history_of(measure(spot), self.tally, self.hertz(spot.curve))

    def _faint_tooth(self, frame: str, place: float) -> Line:
        (curve,) = (each for each in self.curves if each.name == frame)
        kind = "steady" if frame == "clock" else "locked"
        reason = "it is too faint to find alone, and lies on a comb"
        return self._line(Found(tone_at(curve, place), kind, reason))

    def _with_dated_teeth(self, comb: Comb) -> Comb:
        """A comb whose faint teeth begin and end with it."""
        powers = [self.histories[tooth.phase_model]._powers for tooth in comb.lines]
        whole = history_of(mean_of(powers), self.tally, 1.0)
        teeth = []
        for tooth in comb.lines:
            history = dated_by_comb(self.histories[tooth.phase_model], whole)
            self.histories[tooth.phase_model] = history
            spot = self.spots[tooth.phase_model]
            teeth.append(replace(tooth, **self._told_by(history, spot, tooth.q)))
        return replace(comb, lines=tuple(teeth))

    def _line(self, found: Found) -> Line:
        spot = found.spot
        history = self.history_at(spot)
        hertz = self.hertz(spot.curve)
        frequency = spot.place * hertz
        q = frequency / self.reference.mains if self.reference else np.nan
        if spot.curve.name == "supply":
            q = spot.place
            phase_model = PhaseModel(0, q, self.reference)
            band = (q * self.supply_range[0], q * self.supply_range[1])
        else:
            phase_model = PhaseModel(frequency)
            band = (frequency, frequency)
        self.spots[phase_model] = spot
        self.histories[phase_model] = history
        return Line(
            q=q,
            frequency=frequency,
            kind=found.kind,
            reason=found.reason,
            band=band,
            total_snr=spot.snr,
            width=spot.width * hertz,
            phase_model=phase_model,
            under=(),
            **self._told_by(history, spot, q),
        )

    def _told_by(self, history: History, spot: Spot, q: float) -> dict[str, Any]:
        """The fields of a line that follow from its history."""
        layout, powers = self.tally.layout, history._powers
        # A line that shows only in the whole sum is taken to be there throughout.
        on = history.on if history.on.any() else np.ones(len(history.on), bool)
        seconds = np.array([spot.curve.sums[number].seconds for number in powers.epochs])
        # The quietest epochs tell most about a constant line, but cannot speak for one that varies.
        weights = seconds if history.changes else 1 / powers.noise
        squared = np.average(powers.values[on], weights=weights[on])
        if squared <= 0:  # a faint line, whose surroundings differ from epoch to epoch
            squared = max(spot.area, 1e-6) / spot.curve.at(spot.curve.gains, spot.place)
        snr = np.sqrt(2 * powers.gains) * history.amplitude
        covered = [self.tally.epochs[number].covered for number in powers.epochs]
        spans = [(covered[first][0][0], covered[last - 1][-1][1]) for first, last in runs(on)]
        return {
            "snr": float(np.sqrt(2 * np.median(powers.gains[on]) * squared)),
            "track": Track(history.time - layout.origin, np.full(len(on), q), snr, on & False),
            "amplitude": float(np.sqrt(squared)),
            "drift": _drift(history),
            "persistence": float(seconds[on].sum() / seconds.sum()),
            "first_seen": spans[0][0],
            "last_seen": spans[-1][1],
            "varies": bool(history.changes),
            "on": tuple((start - layout.origin, end - layout.origin) for start, end in spans),
            "steps": tuple(change.time - layout.origin for change in history.changes),
        }

    def _moves_joined(self, lines: Sequence[Line]) -> list[Line]:
        """The lines, with neighbours that take turns as one: a line that moved from day to day."""
        joined = []
        for group in self._part_time_neighbours(lines):
            whole = self._line(self._spanning(group)) if len(group) > 1 else None
            if whole and self._duty(whole) > TAKES_TURNS * max(map(self._duty, group)):
                joined.append(whole)
            else:
                joined.extend(group)
        return joined

    def _duty(self, line: Line) -> float:
        """The share of the epochs that a line fills. A faint trace in the others counts little."""
        history = self.histories[line.phase_model]
        powers = history.amplitude**2
        return float(powers.mean() ** 2 / np.mean(powers**2)) if history.changes else 1.0

    def _part_time_neighbours(self, lines: Sequence[Line]) -> list[list[Line]]:
        """The lines in groups. A group of several are near, alike, and each on for a part only."""
        groups = []
        part_time = []
        for line in lines:
            if line.kind != "harmonic" and self._duty(line) < 1 / TAKES_TURNS:
                part_time.append(line)
            else:
                groups.append([line])
        part_time.sort(key=lambda line: (line.phase_model.q > 0, line.frequency))
        groups += [part_time[:1]] if part_time else []
        for lower, upper in pairwise(part_time):
            below, above = self.spots[lower.phase_model], self.spots[upper.phase_model]
            is_near = (above.low - below.high) * self.hertz(below.curve) < MOVE_HZ
            amplitudes = sorted([lower.amplitude, upper.amplitude])
            is_alike = amplitudes[1] < MOVE_RATIO * amplitudes[0]
            if below.curve is above.curve and is_near and is_alike:
                groups[-1].append(upper)
            else:
                groups.append([upper])
        return groups

    def _spanning(self, group: Sequence[Line]) -> Found:
        spots = [self.spots[line.phase_model] for line in group]
        places, areas, widths = np.transpose([(x.place, x.area, x.width) for x in spots])
        place = float(np.average(places, weights=areas))
        variance = np.average((places - place) ** 2 + (widths / FWHM) ** 2, weights=areas)
        whole = replace(
            max(spots, key=lambda spot: spot.peak),
            place=place,
            low=spots[0].low,
            high=spots[-1].high,
            width=float(FWHM * np.sqrt(variance)),
            area=float(areas.sum()),
            snr=float(np.linalg.norm([spot.snr for spot in spots])),
        )
        kinds = {line.kind for line in group}
        kind = kinds.pop() if len(kinds) == 1 else "unsure"
        return Found(whole, kind, f"it moves: {len(group)} peaks side by side take turns")


def _drift(history: History) -> float:
    """The slope of a line's frequency in hertz a second, if three epochs tell it."""
    known = np.isfinite(history.frequency)
    if known.sum() < 3:
        return np.nan
    time = history.time[known]
    return float(np.polyfit(time - time.mean(), history.frequency[known], 1)[0])

"""The `Survey` that a user holds: its lines, their histories, and its spectrum."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..core.reference import Reference
from ..errors import LinehuntError, number
from ..files.output import check_target, identity
from ..hunting.bands import Band, bands_above_floor
from ..hunting.catalogue import frequencies
from ..hunting.collection import LineCollection
from ..hunting.columns import Column, chosen
from ..hunting.comparing import PowerThere
from ..hunting.line import Comb, Line
from ..hunting.matching import place_of
from ..progress import Progress
from ..threads import one_thread
from ..wording import Parameter
from . import summary
from .gathering import Running, gather
from .histories import History, history_of, mean_of
from .listing import Listing
from .planning import Choices
from .pooling import pooled_epochs, pooled_spectrum
from .sources import Reading
from .spots import tone_at
from .storing import Shelf, check_name, write_tally
from .sums import Tally


@dataclass(frozen=True, eq=False)
class Analysis:
    """A tally, and its lines once they are asked for. Labelled and selected copies share it."""

    tally: Tally
    chance: float

    @cached_property
    def listing(self) -> Listing:
        with one_thread():
            return Listing(self.tally, self.chance)


@dataclass(frozen=True, eq=False, repr=False)
class Survey(LineCollection):
    """The lines and combs of many recordings together, as `survey` gives them.

    It is labelled, selected, compared and written like a `Catalogue`. Of each `Line`, `snr` is
    that in one usual transform, `track` has a value for each epoch, and `on` and `steps` count
    from the start of the first file. `drift` is NaN unless three epochs show the line alone.

    Attributes
    ----------
    source : Path or None
        The file in which it is stored.
    """

    _analysis: Analysis
    source: Path | None = None
    _reading: Reading = field(default_factory=Reading)
    _inputs: frozenset[object] = frozenset()  # the identities of the files that it was made from

    @property
    def name(self) -> str:
        """The channel's name."""
        return self._tally.layout.channel.name

    @property
    def unit(self) -> str:
        """The data's unit, if it is known."""
        return self._tally.layout.channel.unit

    @property
    def fftlength(self) -> float:
        """Seconds in a transform."""
        return self._tally.layout.fftlength

    @property
    def band(self) -> tuple[float, float]:
        """The lowest and highest frequency searched, in hertz."""
        return self._tally.layout.band

    @property
    def epoch(self) -> float:
        """Seconds in a step of the histories."""
        return self._tally.layout.epoch

    @property
    def chance(self) -> float:
        """The false-alarm probability at which the lines are listed."""
        return self._analysis.chance

    @property
    def threshold(self) -> float:
        """The `total_snr` that a line needed."""
        return self._listing.threshold.snr

    @property
    def segments(self) -> tuple[tuple[float, float], ...]:
        """The spans of time that were surveyed, in seconds on the data's clock."""
        return self._tally.covered

    @property
    def passed_over(self) -> dict[str, str]:
        """The files that could not be used, each with the reason."""
        return dict(self._tally.passed_over)

    @property
    def reference(self) -> Reference | None:
        """A steady supply at the mean frequency of the real one, or None if none shows."""
        return self._listing.reference

    @property
    def summary(self) -> str:
        """One line on what was found."""
        return summary.of_survey(self.lines, self.combs, self._listing)

    @property
    def notes(self) -> tuple[str, ...]:
        """What else the user should know."""
        return summary.notes_on_survey(self._listing)

    def date(self, time: float) -> str:
        """Put a time into words.

        Parameters
        ----------
        time : float
            Seconds on the data's clock.

        Returns
        -------
        str
            The date in UTC if the data have a time scale, and else the seconds.
        """
        return self._tally.layout.date(number("time", time, unit="s"))

    def history(
        self,
        line: Line | Comb | float | None = None,
        *,
        hz: float | None = None,
        q: float | None = None,
    ) -> History:
        """Give the amplitude of a line, a comb or any frequency in each epoch.

        Parameters
        ----------
        line : Line, Comb or float
            One of these lines or combs, or of another list. A number is a frequency in hertz: it
            means the steady line that lies there or, if none does, a tone at just that frequency.
        hz, q : float, optional
            In place of `line`: a frequency in hertz, or a multiple of the supply's frequency,
            whether a line shows there or not.

        Returns
        -------
        History

        Examples
        --------
        >>> import linehunt as lh
        >>> data = lh.simulate(blocks=64, sample_rate=250).recording
        >>> run = lh.survey(data, fftlength=16, epoch=16)
        >>> run.history(run.line(1)).on
        array([ True,  True,  True,  True])
        """
        listing = self._listing
        if sum(each is not None for each in (line, hz, q)) != 1:
            raise LinehuntError(
                "give a line, a comb or a frequency in hertz, or else ", Parameter("q")
            )
        if hz is not None:
            line = hz
        if isinstance(line, Comb):
            teeth = [self.history(tooth)._powers for tooth in line.lines]
            return history_of(mean_of(teeth), self._tally, 1.0)
        if isinstance(line, Line):
            if line.phase_model in listing.histories:
                return listing.histories[line.phase_model]
            if line.kind in ("harmonic", "locked"):
                return self.history(q=line.q)
            return self.history(line.frequency)

        if line is not None:
            curve, place = listing.curves[0], number("the frequency", line, unit="Hz")
        elif listing.reference:
            curve, place = listing.curves[1], number("q", q)
        else:
            raise LinehuntError("no supply shows in this survey, so it has no q; give hertz")
        if not curve.holds(place):
            named = f"{place:g} Hz" if line is not None else f"q = {place:g}"
            low, high = self.band
            raise LinehuntError(f"{named} lies outside the survey's {low:g} to {high:g} Hz")
        for each in listing.lines:
            spot = listing.spots[each.phase_model]
            if spot.curve is curve and abs(spot.place - place) <= spot.width / 2:
                return listing.histories[each.phase_model]
        return listing.history_at(tone_at(curve, place))

    def add(
        self,
        files: Any,
        *,
        channel: str | int | None = None,
        sample_rate: float | None = None,
        decimal: str | None = None,
        jobs: int = 1,
        scheduler: Any = None,
        progress: bool | Progress | None = None,
    ) -> "Survey":
        """Continue the survey with more data. Time that it holds already is passed over.

        Parameters
        ----------
        files, channel, sample_rate, decimal, jobs, scheduler, progress
            As for `survey`.

        Returns
        -------
        Survey
            A new one, with this one's labels but not its selection. No file is changed.

        Examples
        --------
        >>> import linehunt as lh
        >>> data = lh.simulate(blocks=32, sample_rate=64).recording
        >>> lh.survey(data.crop(0, 16)).add(data.crop(16, 32)).segments
        ((0.0, 32.0),)
        """
        given = vars(Reading(channel, sample_rate, decimal))
        reading = replace(self._reading, **{k: v for k, v in given.items() if v is not None})
        running = Running(jobs, scheduler, progress)
        tally, sources = gather(
            files, self._tally, Choices(), self.chance, reading, running, Shelf(None)
        )
        return replace(
            self,
            _analysis=Analysis(tally, self.chance),
            _reading=reading,
            _inputs=self._inputs | frozenset(sources.paths),
            _selected=None,
        )

    def floor(self, hz: Any) -> np.ndarray:
        """Give the noise floor without its lines. Quiet times count most, as they do in the sum.

        Parameters
        ----------
        hz : float or array_like
            Frequencies in hertz.

        Returns
        -------
        ndarray
            The one-sided power spectral density, in the data's unit squared per hertz.
        """
        hz, clock = frequencies(hz), self._listing.curves[0]
        return clock.density(hz) * clock.level((hz - clock.first) / clock.step, is_broad=True)

    def spectrum(
        self, band: tuple[float, float] | None = None, points: int = 2000
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Give the averaged spectrum in hertz, pooled into fewer points.

        Parameters
        ----------
        band : (float, float), optional
            In hertz. Default: the survey's.
        points : int
            The most points wanted.

        Returns
        -------
        hz, mean, highest : ndarray
            Each point's frequency, and the mean and the highest one-sided density in it, in the
            data's unit squared per hertz.
        """
        return pooled_spectrum(self._listing.curves[0], self.band if band is None else band, points)

    def epochs(
        self, band: tuple[float, float] | None = None, points: int = 500
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Give the whole run as a picture of epochs against frequency.

        Parameters
        ----------
        band : (float, float), optional
            In hertz. Default: the survey's.
        points : int
            The most frequencies wanted.

        Returns
        -------
        time, hz : ndarray
            The middle of every epoch from the first to the last, and of each pooled band.
        snr : ndarray
            A row for each epoch: the highest SNR in each pooled band, over that epoch alone.
            Noise gives about 3 to 4. NaN where an epoch has no data.
        """
        return pooled_epochs(self._listing.curves[0], self.band if band is None else band, points)

    def _write(self, path: Path, overwrite: bool) -> None:
        """What `write` does with a survey. It stores the sums, so no labels and no selection."""
        check_name(path)
        check_target(path, overwrite, self._inputs)
        write_tally(path, self._tally, self.chance, overwrite)

    @property
    def _files(self) -> frozenset[object]:
        """The identities of the files that a list of its lines must not replace."""
        return self._inputs | {identity(self.source)} if self.source else self._inputs

    @property
    def _tally(self) -> Tally:
        return self._analysis.tally

    @property
    def _listing(self) -> Listing:
        return self._analysis.listing

    # What a LineCollection asks of its subclass.

    def _found_lines(self) -> Sequence[Line]:
        return self._listing.lines

    def _found_combs(self) -> Sequence[Comb]:
        return self._listing.combs

    @property
    def _mains(self) -> float | None:
        return self.reference.mains if self.reference else None

    @property
    def _nyquist(self) -> float:
        return self.band[1]

    @property
    def _resolution(self) -> float:
        return self._listing.curves[0].resolution

    @property
    def _seconds(self) -> float:
        return self._listing.curves[0].seconds

    @property
    def _unit(self) -> str:
        return self.unit

    def _power_at(self, line: Line) -> PowerThere | None:
        listing = self._listing
        curve, place, reach = listing.curves[0], line.frequency, place_of(line).reach
        if line.kind in ("harmonic", "locked") and listing.reference:
            curve, place = listing.curves[1], line.q
        elif line.kind in ("harmonic", "locked"):
            reach += (line.band[1] - line.band[0]) / 2
        if not curve.holds(place):
            return None
        reach = reach / listing.hertz(curve) + curve.resolution / 2
        excess = curve.excess(curve.point(place - reach), curve.point(place + reach) + 1)
        bins = max(len(excess) * curve.step / curve.resolution, 1)
        freedom = float(2 * bins / curve.scatter(place) ** 2)
        return PowerThere(freedom * (1 + excess.mean()), freedom, float(self.floor(line.frequency)))

    def _bands(self) -> dict[Line, Band]:
        clock = self._listing.curves[0]
        zero = round(clock.first / clock.step)  # the points that lie below the band

        def whitened(first: int, last: int) -> np.ndarray:
            points = np.arange(first, last) - zero
            powers = clock.mean[np.maximum(points, 0)] / clock.level(points, is_broad=True)
            return np.where(points < 0, 1.0, powers)

        lines = [*self.lines, *self._left_out]
        return bands_above_floor(lines, whitened, clock.step, zero + len(clock.mean))

    def _table_columns(self) -> list[Column]:
        def told(entry: Line | Comb) -> str:
            return self.history(entry).summary

        history = Column(
            "history", "history", "When it began, ended or changed", told, of_comb=told
        )
        measured = chosen(
            "frequency", "q", "total_snr", "kind", "amplitude", "width", "persistence"
        )
        return [*measured, history, self._related_column, *chosen("label")]

    def to_pandas(self) -> Any:
        """Make a table of the lines.

        Returns
        -------
        pandas.DataFrame
            As for a `Catalogue`, with the column `history`, which tells each line's changes.
        """
        told = [self.history(line).summary for line in self.lines]
        return super().to_pandas().assign(history=told)

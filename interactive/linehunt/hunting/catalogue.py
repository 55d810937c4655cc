"""What `hunt` returns: the lines of one recording, and the spectrum that they were found in."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..core.baseband import power
from ..core.filtering import Scan
from ..core.phase import PhaseModel
from ..core.record import Gap, Record
from ..core.reference import Reference
from ..core.spectrum import SLAB, slabs
from ..errors import LinehuntError, intervals, number
from ..progress import Progress
from ..recording import Recording
from ..settings import Settings
from . import summary
from .aids.given import Aids
from .bands import Band, measured_bands
from .chance import false_peaks
from .collection import LineCollection
from .columns import COLUMNS, Column
from .comparing import Changes, PowerThere
from .detections import Detections
from .line import Comb, Line
from .listing import Listing
from .matching import SAME_GRID, place_of
from .scanning import scan_stretch
from .tracing import Tracing, trace

__all__ = ["Catalogue", "Changes"]

Remarks = Mapping[PhaseModel, Mapping[str, Any]]
"""What a cleaning did with each line, as fields of a `Line`."""


@dataclass(frozen=True, eq=False, repr=False)
class Catalogue(LineCollection):
    """Every line of a recording, measured and judged, as `hunt` gives them.

    It prints as a table, with each comb in one row. Times are seconds from the first sample,
    except where a line says otherwise.

    Examples
    --------
    >>> import linehunt as lh
    >>> found = lh.hunt(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> line = found.line(hz=151)
    >>> round(line.q), line.kind
    (3, 'harmonic')
    """

    _listing: Listing
    _aids: Aids
    _tracing: Tracing | None = None
    _remarks: Remarks | None = None  # if this is the catalogue of a result

    # What was searched, and how.

    @property
    def recording(self) -> Recording:
        """The data as they came."""
        return self._record.recording

    @property
    def settings(self) -> Settings:
        """The settings that were used."""
        return self._listing.settings

    @property
    def witness(self) -> Recording | None:
        """The recording of the supply's voltage, if one was given."""
        return self._aids.witness

    @property
    def modulators(self) -> Mapping[str, Recording] | None:
        """The slow channels that were given, by name, or None."""
        return self._aids.modulators or None

    @property
    def templates(self) -> Mapping[str, Recording] | None:
        """The known waveforms that were given, by name, or None."""
        return self._aids.templates or None

    @property
    def reference(self) -> Reference | None:
        """The supply's phase and frequency through the record, or None if no supply shows."""
        return self._listing.reference

    @property
    def gaps(self) -> tuple[Gap, ...]:
        """The spans that were kept out of every fit, and why."""
        return self._record.quality.gaps

    @property
    def stretches(self) -> tuple[tuple[float, float], ...]:
        """The start and end of each stretch, in seconds from the first sample."""
        return self._record.stretches

    @property
    def threshold(self) -> float:
        """The SNR that a line needed: as set, in a stretch; or by `chance`, over the record."""
        return self.settings.threshold or self._detections.threshold.snr

    @property
    def summary(self) -> str:
        """One line on what was found."""
        return summary.of_hunt(self.lines, self.combs, self.reference, len(self._left_out))

    @property
    def notes(self) -> tuple[str, ...]:
        """What else the user should know: gaps, a missing supply, channels that were traced."""
        return (*summary.notes_on_hunt(self._listing, self.lines), *self._notes_on_tracing)

    def traced(
        self,
        channels: Any,
        sample_rate: float | None = None,
        *,
        chance: float = 0.01,
        progress: bool | Progress | None = None,
    ) -> Self:
        """Find which other channels carry each line.

        Parameters
        ----------
        channels : mapping of recordings, or iterator of (name, recording)
            Or anything else that `clean_channels` takes. They may have any rates, are aligned by
            their start times, and need only overlap the data. Pairs are taken one at a time.
        sample_rate : float, optional
            In hertz; needed only for plain arrays.
        chance : float
            The probability of any false match, among all lines and channels.
        progress : bool or function, optional
            Show a bar, or call a function with the share done.

        Returns
        -------
        A copy in which each line has its `channels`: (name, coherence) pairs, best first. They
        outlive a refit.

        Examples
        --------
        >>> import linehunt as lh
        >>> data = lh.simulate(1, blocks=16, sample_rate=500).recording
        >>> lh.hunt(data).traced({"itself": data}).line(3).channels[0][0]
        'itself'
        """
        chance = Settings(chance=chance).chance  # checked just as the hunt's is
        tracing = trace(self._record, self.lines, channels, sample_rate, chance, progress)
        return self._changed(_tracing=tracing)

    # The spectrum.

    def floor(self, hz: Any) -> np.ndarray:
        """Give the noise floor: the spectrum as it would be without its lines.

        Parameters
        ----------
        hz : float or array_like
            Frequencies in hertz.

        Returns
        -------
        ndarray
            The one-sided power spectral density, in the data's unit squared per hertz. It is NaN
            if none of the data were usable.
        """
        level = self._record.density(self._detections.floor(frequencies(hz)))
        return level if self.stretches else level * np.nan

    def spectrum(
        self, band: tuple[float, float] | None = None, points: int = 2000
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Give the periodogram of the whole record as it came, pooled into fewer points.

        Parameters
        ----------
        band : (float, float), optional
            In hertz. It is cut to what the data hold. Default: from 0 to Nyquist.
        points : int
            The most points wanted.

        Returns
        -------
        hz, mean, highest : ndarray
            Each point's frequency, and the mean and the highest one-sided density among its bins,
            in the data's unit squared per hertz.
        """
        bins = self._record.spectrum
        bin_hz = self._record.span.bin_hz
        ((low, high),) = intervals("band", [(0, len(bins) * bin_hz) if band is None else band])
        # At least two bins are given, and they reach just beyond both ends of the band.
        first = int(np.clip(low / bin_hz, 0, len(bins) - 2))
        count = int(min(max(high / bin_hz - first, 0) + 2, len(bins) - first))
        pool = math.ceil(count / number("points", points, above=0.5))  # bins in a point

        means = []
        highest = []
        for part in slabs(count, pool * max(SLAB // pool, 1)):
            powers = power(bins[first + part.start : first + part.stop])
            starts = np.arange(0, len(powers), pool)
            means.append(np.add.reduceat(powers, starts) / np.diff(starts, append=len(powers)))
            highest.append(np.maximum.reduceat(powers, starts))
        mean_density = self._record.density(np.concatenate(means))
        highest_density = self._record.density(np.concatenate(highest))
        middles = first + (pool - 1) / 2 + pool * np.arange(len(mean_density))
        return middles * bin_hz, mean_density, highest_density

    def scan(self, stretch: int = 0) -> Scan:
        """Run the matched filter over q in the data as they came (paper, section V A to C).

        Parameters
        ----------
        stretch : int
            Which of `stretches` to filter.

        Returns
        -------
        Scan
            The filter's `snr` against `q`.
        """
        if stretch not in self._last_scan:
            scan = scan_stretch(self.recording, self.reference, self.settings, stretch)
            self._last_scan.clear()
            self._last_scan[stretch] = scan
        return self._last_scan[stretch]

    @cached_property
    def _last_scan(self) -> dict[int, Scan]:
        return {}

    def false_alarms(self, threshold: float) -> float:
        """Predict how many peaks of noise alone pass a threshold in one stretch's scan.

        This is a few times what `false_alarm` gives for the paper's N_q templates, because the
        hunt also looks between them.

        Parameters
        ----------
        threshold : float
            An SNR.

        Returns
        -------
        float
        """
        seconds = max((end - start for start, end in self.stretches), default=0)
        templates = max(seconds * self.recording.sample_rate / 2, 1)
        return false_peaks(number("threshold", threshold, above=1), templates)

    # The way in for the rest of the package.

    @property
    def _detections(self) -> Detections:
        return self._listing.detections

    @property
    def _record(self) -> Record:
        return self._listing.record

    def _own(self, line: Line | float) -> Line:
        """The line as the listing holds it, given any copy of it, or its q."""
        phase_model = self._named(line).phase_model
        return next(own for own in self._listing.rows if own.phase_model is phase_model)

    @property
    def _recordings(self) -> list[Recording]:
        aids = self._aids
        witness = [aids.witness] if aids.witness else []
        return [self.recording, *witness, *aids.modulators.values(), *aids.templates.values()]

    @property
    def _was_cleaned(self) -> bool:
        return self._what_was_done() is not None

    @property
    def _notes_on_tracing(self) -> tuple[str, ...]:
        return tuple(self._tracing.notes(self.lines)) if self._tracing else ()

    # What a `LineCollection` needs.

    def _what_was_done(self) -> Remarks | None:
        return self._remarks

    def _found_lines(self) -> Sequence[Line]:
        done = self._what_was_done() or {}
        lines = [replace(line, **done.get(line.phase_model, {})) for line in self._listing.rows]
        return self._tracing.with_channels(lines) if self._tracing else lines

    def _found_combs(self) -> Sequence[Comb]:
        return self._listing.combs

    @property
    def _mains(self) -> float | None:
        return self.reference.mains if self.reference else None

    @property
    def _nyquist(self) -> float:
        return self.recording.sample_rate / 2

    @property
    def _resolution(self) -> float:
        return 1 / self._seconds if self._seconds else math.inf

    @property
    def _seconds(self) -> float:
        return self._record.span.duty / self._record.span.bin_hz

    @property
    def _unit(self) -> str:
        return self.recording.unit

    def _power_at(self, line: Line) -> PowerThere | None:
        record = self._record
        if not record.stretches or line.frequency >= self._nyquist:
            return None
        phase_model = PhaseModel(line.frequency)
        reach = place_of(line).reach + self._resolution
        if line.kind in ("harmonic", "locked") and self.reference and self._shares_grid_with(line):
            phase_model = PhaseModel.locked(line.q, self.reference, record.span.rate)
        elif line.phase_model.reference:
            reach += line.phase_model.sweep

        there = self._detections.demodulate(record.spectrum, phase_model, reach, 0)
        powers = there.band.periodogram(there.series)[np.abs(there.band.offsets) <= reach]
        level = self._detections.floor(phase_model.centre)
        freedom_per_bin = 2 * record.span.duty  # gaps and tapers make neighbouring bins alike
        return PowerThere(
            chi_squared=float(freedom_per_bin * powers.sum(dtype=float) / level),
            freedom=freedom_per_bin * len(powers),
            density=float(record.density(level)),
        )

    def _shares_grid_with(self, line: Line) -> bool:
        """Whether a line of another record has the same q here: both at 50 Hz, or both at 60."""
        theirs = line.phase_model.reference
        return not (theirs and self._mains) or abs(theirs.mains / self._mains - 1) < SAME_GRID

    def _bands(self) -> dict[Line, Band]:
        return measured_bands([*self.lines, *self._left_out], self._detections)

    def _table_columns(self) -> list[Column]:
        columns = super()._table_columns()
        after_total = columns.index(COLUMNS["total_snr"]) + 1
        return [*columns[:after_total], *self._threshold_column, *columns[after_total:]]

    @property
    def _threshold_column(self) -> list[Column]:
        """The figure that a set threshold acts on, if one is set."""
        return [COLUMNS["highest_snr"]] if self.settings.threshold else []


def frequencies(hz: Any) -> np.ndarray:
    """The user's frequencies as an array, or a refusal."""
    try:
        return np.asarray(hz, float)
    except (TypeError, ValueError):
        raise LinehuntError(f"frequencies must be numbers in hertz, not {hz!r:.60}") from None

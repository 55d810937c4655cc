"""What `clean` returns: a catalogue of the lines, and the recording without those that went."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..errors import LinehuntError
from ..hunting import table
from ..hunting.catalogue import Catalogue, Remarks, frequencies
from ..hunting.collection import Choice
from ..hunting.columns import Column, chosen
from ..hunting.line import Line
from ..hunting.summary import note_on_no_supply
from ..inputs import as_recording
from ..progress import Progress
from ..recording import Recording, StoredRecording
from ..settings import UNCHANGED, Settings, changes_settings
from ..threads import one_thread
from ..tuning import recommending, sweeps
from . import summary
from .pipeline import Cleaning, run_cleaning
from .removal import Removal
from .selection import n_b_by_hand


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Catalogue):
    """The lines found in a recording, and the recording without them, as `clean` gives them.

    It has all that a `Catalogue` has, and each line also says what was done with it. Times are
    seconds from the first sample. Where a method wants a `line`, its q will do; or its frequency,
    if there is no supply.

    Examples
    --------
    >>> import linehunt as lh
    >>> result = lh.clean(lh.simulate(blocks=16, sample_rate=500).recording, n_b=3)
    >>> line = result.line(3)
    >>> line.removed, line.n_b
    (True, 3)
    """

    _cleaning: Cleaning
    _among: tuple[str, ...] = ()  # the notes on it as one channel among many

    @classmethod
    def _of(cls, cleaning: Cleaning, among: tuple[str, ...] = ()) -> Self:
        return cls(cleaning.listing, cleaning.aids, _cleaning=cleaning, _among=among)

    @classmethod
    def _of_new(cls, cleaning: Cleaning, among: tuple[str, ...] = ()) -> Self:
        """The result for data that were just handed in."""
        result = cls._of(cleaning, among)
        if not isinstance(cleaning.recording, StoredRecording):
            _ = result.cleaned  # now, in case the caller reuses its array
        return result

    # The cleaned data.

    @cached_property
    def cleaned(self) -> Recording:
        """The recording with the lines subtracted. Gaps are as they came."""
        return self._cleaning.cleaned()

    def chunks(self) -> Iterator[np.ndarray]:
        """Give the cleaned samples piece by piece, for a record that is too long to hold.

        Returns
        -------
        iterator of ndarray
            Joined in order, they are the samples of `cleaned`.
        """
        return self._cleaning.chunks()

    def apply(self, other: Any) -> Recording:
        """Put other samples through this cleaning, with all its choices as they were.

        The reference, the lines, their windows and the gaps stay fixed, and only the amplitudes
        are fitted anew. That is a linear filter, so a search can put its templates through it.

        Parameters
        ----------
        other : array_like, Recording, or any series that `clean` takes
            As many samples as the data, at their rate. They are matched sample by sample, whatever
            their start. A plain array takes the data's rate, start and labels.

        Returns
        -------
        Recording
            Applied to the data themselves, it equals `cleaned`.

        Examples
        --------
        >>> import linehunt as lh
        >>> import numpy as np
        >>> result = lh.clean(lh.simulate(blocks=16, sample_rate=500).recording)
        >>> tone = np.cos(2 * np.pi * 20 * result.recording.times)
        >>> round(float(result.apply(tone).samples @ tone / (tone @ tone)), 2)
        1.0
        """
        try:
            recording = as_recording(other)
        except LinehuntError:
            # It may lack only a rate. If it has another fault, that is refused again here.
            samples = as_recording(other, self.recording.sample_rate).samples
            recording = self.recording.with_samples(samples)
        with one_thread():
            return self._removal.apply(recording)

    def retention(self, hz: Any) -> np.ndarray:
        """Predict the share of a faint steady tone's amplitude that survives this cleaning.

        Parameters
        ----------
        hz : float or array_like
            The tone's frequency, in hertz.

        Returns
        -------
        ndarray
            1 where a tone survives whole, and 0 where it is lost; averaged over its phase.

        Examples
        --------
        >>> import linehunt as lh
        >>> result = lh.clean(lh.simulate(blocks=16, sample_rate=500).recording)
        >>> float(result.retention(20.0))
        1.0
        >>> bool(result.retention(result.line(3).frequency) < 0.5)
        True
        """
        return self._removal.retention(frequencies(hz))

    # What it was made from, and other cleanings of the same.

    @property
    def settings(self) -> Settings:
        """The settings that were used."""
        return self._cleaning.settings

    @changes_settings
    def refit(
        self,
        progress: bool | Progress | None = None,
        *,
        witness: Any = UNCHANGED,
        modulators: Any = UNCHANGED,
        templates: Any = UNCHANGED,
        **changes: Any,
    ) -> "Result":
        """Clean the same data with some settings changed, reusing the search where possible.

        Only `witness`, `modulators`, `templates`, `mains`, `method`, `protect`, `stretch`,
        `segments` and `chance` make it search again. A list, such as `exclude`, replaces the
        earlier one. The lines keep their labels and their traced channels.

        Parameters
        ----------
        progress : bool or function, optional
            Show a bar, or call a function with the share done. Default: a bar if it takes long.
        witness, modulators, templates
            As for `clean`. None takes them away.
        {settings}

        Returns
        -------
        Result
            What `clean` would give with these settings.

        Examples
        --------
        >>> import linehunt as lh
        >>> result = lh.clean(lh.simulate(blocks=16, sample_rate=500).recording)
        >>> result.refit(exclude=[3]).line(3).removed
        False
        """
        named = {"witness": witness, "modulators": modulators, "templates": templates}
        given = {name: value for name, value in named.items() if value is not UNCHANGED}
        aids = self._aids.updated(self.recording, **given)
        settings = self.settings.updated(**changes)
        cleaning = run_cleaning(self.recording, settings, aids, progress, self._cleaning)
        same_search = cleaning.listing.detections is self._detections
        among = self._among if same_search else ()
        return replace(
            self, _listing=cleaning.listing, _aids=aids, _cleaning=cleaning, _among=among
        )

    @cached_property
    def catalogue(self) -> Catalogue:
        """The lines alone, as `hunt` gives them, but with what was done to each."""
        catalogue = Catalogue(
            self._listing,
            self._aids,
            self._tracing,
            self._what_was_done(),
            _known=self._known,
            _annotated=self._annotated,
        )
        vars(catalogue)["lines"] = self.lines  # the very same objects
        return catalogue

    def select(  # type: ignore[override]
        self,
        lines: Choice | None = None,
        *,
        band: tuple[float, float] | None = None,
        kind: str | Iterable[str] | None = None,
    ) -> Catalogue:
        # A part of the list is no result: the cleaned data would still lack the other lines.
        return self.catalogue.select(lines, band=band, kind=kind)

    select.__doc__ = Catalogue.select.__doc__

    # Tuning.

    def amplitude(
        self, line: Line | float, n_b: int | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Give a line's complex amplitude α(t) (paper, section V D).

        Parameters
        ----------
        line : Line or float
            The line, or its q. It need not be one that was removed.
        n_b : int, optional
            Fit it over 2·n_b + 1 blocks. Default: as in this cleaning.

        Returns
        -------
        times : ndarray
            Seconds from the first sample.
        alpha : ndarray of complex
            In the data's unit; NaN in the gaps.

        Examples
        --------
        >>> import linehunt as lh
        >>> result = lh.clean(lh.simulate(blocks=16, sample_rate=500).recording)
        >>> times, alpha = result.amplitude(3, n_b=2)
        >>> times.shape == alpha.shape
        True
        """
        return sweeps.amplitude(self._removal, self._own(line), n_b)

    def sweep(self, line: Line | float, n_b: Iterable[int] | int | None = None) -> sweeps.Sweep:
        """Try many windows on one line, against the paper's three requirements (section V D).

        Parameters
        ----------
        line : Line or float
            The line, or its q.
        n_b : int or sequence of int, optional
            The windows to try. Default: those among which "auto" chooses.

        Returns
        -------
        Sweep
            For each n_b, what is left of the line, of the floor, and of a tone under the line.

        Examples
        --------
        >>> import linehunt as lh
        >>> result = lh.clean(lh.simulate(blocks=16, sample_rate=500).recording)
        >>> result.sweep(3, [1, 2, 4]).n_b.tolist()
        [1, 2, 4]
        """
        if n_b is not None and not isinstance(n_b, Iterable):
            n_b = [n_b]
        return sweeps.sweep(self._removal, self._own(line), n_b)

    def trial(
        self, line: Line | float, hz: float, amplitude: float, n_b: int | None = None
    ) -> sweeps.Trial:
        """Remove one line with a tone injected under it, quickly and with all choices fixed.

        Parameters
        ----------
        line : Line or float
            The line, or its q.
        hz, amplitude : float
            The tone's frequency in hertz, and its amplitude in the data's unit.
        n_b : int, optional
            The window. Default: as in this cleaning.

        Returns
        -------
        Trial
            The share of the tone that is `kept`, and the spectra `before` and `after`.
        """
        return sweeps.trial(self._removal, self._own(line), hz, amplitude, n_b)

    def recommend(
        self, signals: Any = None, snr: float | None = None
    ) -> recommending.Recommendation:
        """Recommend a short table n_b(q) for this record, from the paper's three requirements.

        Parameters
        ----------
        signals : array_like, or a list or mapping of them, optional
            Signals that matter, as for `campaign`. Under a line that affects any of them, their
            SNR decides in place of the requirements.
        snr : float, optional
            Scale each signal to this SNR.

        Returns
        -------
        Recommendation
            Its `table` is a value for the setting `n_b`.

        Examples
        --------
        >>> import linehunt as lh
        >>> result = lh.clean(lh.simulate(blocks=16, sample_rate=500).recording)
        >>> tuned = result.refit(n_b=result.recommend().table)
        """
        return recommending.recommend_for(self._cleaning, signals, snr)

    @property
    def best_stretch(self) -> int | None:
        """The blocks in which the fastest q drifts by one Δq: the paper's best stretch length.

        It is None if there is one stretch, or if no line drifts measurably.
        """
        if self.reference is None:
            return None
        return sweeps.best_stretch(self.lines, self.reference.mains)

    # In words.

    @property
    def summary(self) -> str:
        """One line on what was done, what was left, and what it cost."""
        return summary.of_cleaning(self._listing, self.lines)

    @property
    def notes(self) -> tuple[str, ...]:
        """What else the user should know: gaps, lines left in, tones at risk."""
        notes = summary.notes_on_cleaning(self._cleaning, self.lines)
        return (*self._among, *notes, *self._notes_on_tracing)

    @property
    def _warnings(self) -> tuple[str, ...]:
        """The notes, for a reader who is not shown `summary`."""
        if self.reference is None:
            return (note_on_no_supply(self._listing), *self.notes)
        return self.notes

    def _table_columns(self) -> list[Column]:
        columns = [*chosen("q", "frequency", "total_snr"), *self._threshold_column]
        columns += chosen("kind", "removed", "n_b", "left_db")
        (retention,) = chosen("worst_retention")
        columns.append(replace(retention, value=_retention_if_removed))
        return [*columns, *chosen("best_channels", "modulators", "template", "label")]

    def _rows(self) -> table.Rows:
        removed_first = sorted(self.lines, key=lambda line: not line.removed)
        return table.rows_of(table.folded(removed_first), self._table_columns())

    # The way in for the rest of the package.

    @property
    def _removal(self) -> Removal:
        return self._cleaning.removal

    def _by_hand(self, line: Line | float, n_b: int | None) -> dict[float, int]:
        """The setting `line_n_b` with one line's n_b changed, or with None left to the rule."""
        return n_b_by_hand(self._listing, self._own(line), n_b)

    def _what_was_done(self) -> Remarks:
        return self._removal.remarks

    def _changed(self, **fields: Any) -> Self:
        changed = replace(self, **fields)
        if "cleaned" in vars(self):  # labels and traced channels do not change the samples
            vars(changed)["cleaned"] = self.cleaned
        return changed


def _retention_if_removed(line: Line) -> float | None:
    return line.worst_retention if line.removed else None

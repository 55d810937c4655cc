"""What every list of lines can do, whether it comes from a hunt, a cleaning or a survey.

A subclass supplies the lines and combs that were found. This class labels them, selects among
them, compares them and shows them. It is immutable: each method returns a new list.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..core.phase import PhaseModel
from ..errors import LinehuntError, number
from ..wording import Parameter
from . import naming, relations, table
from .bands import Band, own_band
from .columns import Column, chosen, comb_column, related_column
from .comparing import Changes, PowerThere, changes_between
from .labels import as_known_lines, labels_of
from .line import KINDS, Comb, KnownLine, Line

Choice = Callable[[Line], Any] | Line | Comb | Iterable[Line | Comb]


class _Lines(tuple[Line, ...]):
    """A tuple of lines, in which `in` also finds a line from a selection or a refit of them."""

    def __contains__(self, item: object) -> bool:
        return isinstance(item, Line) and any(x.phase_model is item.phase_model for x in self)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LineCollection(ABC):
    """Lines and combs, with the methods that any list of them has."""

    _known: tuple[KnownLine, ...] | None = None  # from `labelled`
    _annotated: tuple[Line, ...] = ()  # from `annotated`, each with its label
    _selected: frozenset[PhaseModel] | None = None  # from `select`

    # What a subclass supplies.

    @abstractmethod
    def _found_lines(self) -> Sequence[Line]:
        """Every line, in order. Each has a `phase_model` of its own, which is its identity."""

    @abstractmethod
    def _found_combs(self) -> Sequence[Comb]:
        """Every comb. Its teeth are recognised among the lines by their `phase_model`."""

    @property
    @abstractmethod
    def _mains(self) -> float | None:
        """The supply's mean frequency in hertz, or None if none shows."""

    @property
    @abstractmethod
    def _nyquist(self) -> float:
        """The highest frequency that was searched, in hertz."""

    @property
    @abstractmethod
    def _resolution(self) -> float:
        """The width that a pure tone shows, in hertz."""

    @property
    @abstractmethod
    def _seconds(self) -> float:
        """The usable time."""

    @property
    @abstractmethod
    def _unit(self) -> str:
        """The data's unit, if it is known."""

    @abstractmethod
    def _power_at(self, line: Line) -> PowerThere | None:
        """What these data hold in the place of another list's line. None if they cannot tell."""

    @property
    @abstractmethod
    def summary(self) -> str:
        """One line on what was found."""

    @property
    @abstractmethod
    def notes(self) -> tuple[str, ...]:
        """What else the user should know."""

    @property
    def _recordings(self) -> list[Any]:
        """The recordings that the lines came from. Their files must never be replaced."""
        return []

    @property
    def _was_cleaned(self) -> bool:
        """Whether the lines tell of a cleaning."""
        return False

    def _bands(self) -> dict[Line, Band]:
        """The band that each line spoils, for a notch list."""
        return {line: own_band(line) for line in self.lines}

    def _table_columns(self) -> list[Column]:
        """The columns of the printed table. Those that stay empty are not shown."""
        measured = chosen("frequency", "q", "total_snr", "kind", "amplitude", "width", "drift")
        known = chosen("best_channels", "modulators", "template", "label")
        return [*measured, *chosen("persistence"), self._related_column, *known]

    # The lines.

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        """Every line, in order of q, or of frequency if there is no supply."""
        lines = [line for line in self._labelled_lines if self._is_selected(line)]
        return _Lines(_linked_to_combs(lines, self._found_combs(), self._left_out))

    @property
    def combs(self) -> tuple[Comb, ...]:
        """The sets of evenly spaced lines, loudest first."""
        combs = dict.fromkeys(line.comb for line in self.lines if line.comb)
        return tuple(sorted(combs, key=lambda comb: -comb.snr))

    @cached_property
    def _labelled_lines(self) -> tuple[Line, ...]:
        lines = self._found_lines()
        labels = {}
        if self._known is not None:
            labels = dict(zip(lines, labels_of(lines, self._known, self._resolution), strict=True))
        for annotated, line in naming.recognise(self._annotated, lines).items():
            labels[line] = annotated.label
        return tuple(replace(x, label=labels[x]) if x in labels else x for x in lines)

    @property
    def _left_out(self) -> tuple[Line, ...]:
        """The lines that were found, but not selected."""
        return tuple(line for line in self._labelled_lines if not self._is_selected(line))

    def _is_selected(self, line: Line) -> bool:
        return self._selected is None or line.phase_model in self._selected

    def line(self, q: float | Line | None = None, *, hz: float | None = None) -> Line:
        """Find the line nearest to a q, or to a frequency.

        Parameters
        ----------
        q : float or Line, optional
            A multiple of the supply's frequency. A number that cannot be meant so is refused.
            A line from before a refit gives that line as it is now.
        hz : float, optional
            A frequency in hertz, in place of `q`.

        Returns
        -------
        Line

        Examples
        --------
        >>> import linehunt as lh
        >>> found = lh.hunt(lh.simulate(blocks=16, sample_rate=500).recording)
        >>> found.line(3) is found.line(hz=151)
        True
        """
        if (q is None) == (hz is None):
            raise LinehuntError("name a line by its q, or by its frequency as ", Parameter("hz"))
        if not self.lines:
            raise LinehuntError("there are no lines. ", self.summary)
        if isinstance(q, Line):
            return self._same_line(q)
        if q is None:
            return naming.nearest_in_hertz(self.lines, number("hz", hz, unit="Hz"))
        if self._mains is None:
            raise LinehuntError(
                "with no supply a line has no q; name its frequency as ", Parameter("hz")
            )
        return naming.nearest(self.lines, number("q", q), self._mains, self._nyquist)

    def _named(self, line: Line | float) -> Line:
        """The line that a user means by a line, a q or, with no supply, a frequency."""
        if isinstance(line, Line) or self._mains is not None:
            return self.line(line)
        return self.line(hz=line)

    def _same_line(self, line: Line) -> Line:
        own = naming.same_line(self.lines, line)
        if own is None:
            raise LinehuntError(f"the line at {line.frequency:.4f} Hz is not among these lines")
        return own

    # New lists from this one.

    def labelled(self, known: Iterable[KnownLine]) -> Self:
        """Label the lines from a list of known lines.

        A line takes the label of each known band that it touches, unless it is over ten times
        as wide as that band. This list replaces any earlier one, and outlives a refit.

        Parameters
        ----------
        known : sequence of KnownLine
            As `read_lines` gives them. A triple (low, high, label), in hertz, will do for one.

        Returns
        -------
        A copy of this list in which each line has its `label`.

        Examples
        --------
        >>> import linehunt as lh
        >>> found = lh.hunt(lh.simulate(blocks=16, sample_rate=500).recording)
        >>> found.labelled([lh.KnownLine(49, 51, "mains")]).line(1).label
        'mains'
        """
        return self._changed(_known=as_known_lines(known))

    def annotated(self, labels: Mapping[Line, str]) -> Self:
        """Give single lines labels of your own, such as their cause.

        They stand in place of those from `labelled`, and outlive a refit.

        Parameters
        ----------
        labels : dict of Line to str

        Returns
        -------
        A copy of this list in which those lines have these labels.

        Examples
        --------
        >>> import linehunt as lh
        >>> found = lh.hunt(lh.simulate(blocks=16, sample_rate=500).recording)
        >>> found.annotated({found.line(3): "transformer"}).line(3).label
        'transformer'
        """
        if not isinstance(labels, Mapping):
            raise LinehuntError(
                f'annotated takes labels by line, as in {{found.line(hz=60): "mains"}}; '
                f"not {labels!r:.60}"
            )
        annotated = {line.phase_model: line for line in self._annotated}
        for named, label in labels.items():
            if not isinstance(named, Line):
                raise LinehuntError(f"{named!r:.60} is not a line; find it with .line(hz=...)")
            line = self._same_line(named)
            annotated[line.phase_model] = replace(line, label=str(label))
        return self._changed(_annotated=tuple(annotated.values()))

    def select(
        self,
        lines: Choice | None = None,
        *,
        band: tuple[float, float] | None = None,
        kind: str | Iterable[str] | None = None,
    ) -> Self:
        """Keep only some of the lines: those that meet every condition given.

        The part prints, plots, compares and is written like the whole.

        Parameters
        ----------
        lines : function of a Line, or sequence of Line or Comb, optional
            Keep the lines for which the function is true, or just these lines and teeth.
        band : (float, float), optional
            Keep the lines whose mean frequency lies in this band, in hertz, ends included.
        kind : str or sequence of str, optional
            Keep these kinds, among "harmonic", "locked", "steady" and "unsure".

        Returns
        -------
        A list like this one. A result gives a `Catalogue`, since its cleaning is not changed.

        Examples
        --------
        >>> import linehunt as lh
        >>> found = lh.hunt(lh.simulate(blocks=16, sample_rate=500).recording)
        >>> [round(line.q) for line in found.select(band=(20, 160), kind="harmonic").lines]
        [1, 2, 3]
        >>> len(found.select(lambda line: line.total_snr > 1e6).lines)
        0
        """
        kept = list(self.lines)
        if band is not None:
            low, high = _as_band(band)
            kept = [line for line in kept if low <= line.frequency <= high]
        if kind is not None:
            kinds = _as_kinds(kind)
            kept = [line for line in kept if line.kind in kinds]
        if callable(lines):
            kept = [line for line in kept if lines(line)]
        elif lines is not None:
            wanted = {self._same_line(line) for line in _as_lines(lines)}
            kept = [line for line in kept if line in wanted]
        return self._changed(_selected=frozenset(line.phase_model for line in kept))

    def _changed(self, **fields: Any) -> Self:
        return replace(self, **fields)

    # Relations among the lines, and with another list.

    @property
    def sidebands(self) -> tuple[tuple[Line, Line, Line], ...]:
        """(lower, carrier, upper) for each two like lines that lie evenly about a third.

        Unrelated lines give a false pair in fewer than 5 % of lists.
        """
        pairs = relations.all_sidebands(self.lines)
        return tuple((x.lower, x.carrier.line, x.upper) for x in pairs if x.carrier.line)

    @property
    def families(self) -> tuple[tuple[Line, ...], ...]:
        """Groups of lines at whole multiples of the first one's frequency, as `families` gives."""
        return relations.families(self.lines)

    def compare(self, earlier: "LineCollection") -> Changes:
        """Find the lines that are new, gone or changed since an earlier record.

        A line is new or gone only if the other record was long and quiet enough to rule it out.
        To compare a part, `select` it in both lists.

        Parameters
        ----------
        earlier : Catalogue, Result or Survey
            Of the same channel, in the same unit. Its rate and length may differ.

        Returns
        -------
        Changes

        Examples
        --------
        >>> import linehunt as lh
        >>> def found(lines):
        ...     return lh.hunt(lh.simulate(blocks=16, lines=lines, sample_rate=500).recording)
        >>> [round(line.q, 2) for line in found({2.5: 40}).compare(found({})).new]
        [2.5]
        """
        if not isinstance(earlier, LineCollection):
            raise LinehuntError(
                "compare needs what lh.hunt, lh.clean or lh.survey gives, "
                f"not a {type(earlier).__name__}"
            )
        return changes_between(self, earlier)

    # Tables.

    def to_pandas(self) -> Any:
        """Make a table of the lines.

        Returns
        -------
        pandas.DataFrame
            A row for each line, with the fields of `Line` unrounded. `low` and `high` are the
            ends of its `band`, and `comb` is an index into `combs`.
        """
        columns = [
            *chosen("frequency", "q", "kind", "total_snr", "snr", "amplitude", "width", "drift"),
            *chosen("persistence", "first_seen", "last_seen", "removed", "n_b", "label", "reason"),
            *chosen("low", "high", "left_db"),
            comb_column(self.combs),
            *chosen("tooth", "spacing", "offset", "frame"),
            self._related_column,
            *chosen("channels", "worst_retention", "modulators", "template"),
        ]
        return table.data_frame(self.lines, columns)

    @cached_property
    def _related_column(self) -> Column:
        return related_column(relations.related(self.lines))

    def _rows(self) -> table.Rows:
        return table.rows_of(table.folded(self.lines), self._table_columns())

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary}>"

    def __str__(self) -> str:
        return table.text(self.summary, self.notes, self._rows())

    def _repr_html_(self) -> str:
        return table.html(self.summary, self.notes, self._rows())


def _linked_to_combs(
    lines: Sequence[Line], combs: Sequence[Comb], left_out: Sequence[Line]
) -> tuple[Line, ...]:
    """Copies of the lines, in which each tooth refers to a comb that holds just these copies."""
    copies = {line.phase_model: replace(line, comb=None) for line in lines}
    unselected = {line.phase_model for line in left_out}
    for comb in combs:
        teeth = {}
        omitted = []
        for n, tooth in zip(comb.teeth, comb.lines, strict=True):
            if tooth.phase_model in copies:
                teeth[n] = copies[tooth.phase_model]
            elif tooth.phase_model in unselected:
                omitted.append(n)
        own = replace(comb, teeth=tuple(teeth), lines=tuple(teeth.values()), omitted=tuple(omitted))
        if len(teeth) < len(comb.teeth):
            own = replace(own, snr=float(np.linalg.norm([line.total_snr for line in own.lines])))
        for line in own.lines:
            # A comb and its teeth refer to one another, so one of them must be finished late.
            object.__setattr__(line, "comb", own)
    return tuple(copies.values())


def _as_band(band: Any) -> Band:
    try:
        low, high = band
    except (TypeError, ValueError):
        raise LinehuntError(
            Parameter("band"), f" must be (low, high) in hertz, not {band!r:.60}"
        ) from None
    low = 0.0 if low is None else number("band", low, unit="Hz")
    high = np.inf if high is None or high == np.inf else number("band", high, unit="Hz")
    if low > high:
        raise LinehuntError(Parameter("band"), f" ends below its start: {low:g} to {high:g} Hz")
    return low, high


def _as_kinds(kind: Any) -> list[str]:
    is_several = isinstance(kind, Iterable) and not isinstance(kind, str)
    kinds = list(kind) if is_several else [kind]
    for each in kinds:
        if not isinstance(each, str) or each not in KINDS:
            raise LinehuntError(
                Parameter("kind", f"{each!r:.60}"), f" is no kind; choose from {', '.join(KINDS)}"
            )
    return kinds


def _as_lines(given: Any) -> list[Line]:
    """The lines in a line, a comb, a list of lines, or any sequence of those."""
    if isinstance(given, Line):
        return [given]
    if isinstance(given, Comb | LineCollection):
        return list(given.lines)
    if isinstance(given, Iterable) and not isinstance(given, str):
        return [line for each in given for line in _as_lines(each)]
    raise LinehuntError(
        f"select takes a function of a line, or some lines, not {given!r:.60}; pass ",
        Parameter("band"),
        " or ",
        Parameter("kind"),
        " by name, and find a line with .line(hz=...)",
    )

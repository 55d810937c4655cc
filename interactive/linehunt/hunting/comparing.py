"""What changed between two lists of the lines of one channel.

Lines are first paired by `matching`. A line that is left over is new or gone only if the other
record holds clearly less power in its place than the line would bring. Otherwise that record was
too short or too noisy to tell, and the line is undecided.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from ..core.phase import PhaseModel
from ..errors import LinehuntError
from . import table
from .columns import COLUMNS, Column
from .line import Comb, Line
from .matching import Place, match_lines, place_of
from .notes import Note

DOUBT = 1e-3  # the chance that a line which is called absent is there all the same
SIGMAS = 4.0  # by which two amplitudes must differ
LEAST_RATIO = 1.2  # of two amplitudes; a detector's calibration is not steadier than this
REMNANT_RATIO = 30.0  # a line so much fainter than the other record's is a mere trace, and not it
MOVE_HZ = 0.5  # a line that has moved by more than this plus MOVE_SHARE is another line
MOVE_SHARE = 0.002  # of its frequency
MOVE_RATIO = 3.0  # of the amplitudes of a line before and after it moved, at most
HELD = 0.7  # of a resonance's power lies within one width of its centre; a tone has more
RANDOM_BINS = 2.0  # a line wider than this is noise in a narrow band, and its power scatters


class PowerThere(NamedTuple):
    """What a record holds in some line's place.

    Noise alone makes `chi_squared` follow the χ² distribution with `freedom` degrees of freedom.
    `density` is the noise floor there, one-sided, in the data's unit squared per hertz.
    """

    chi_squared: float
    freedom: float
    density: float


class Comparable(Protocol):
    """What a comparison needs to know of each list. `LineCollection` says what each means."""

    @property
    def lines(self) -> tuple[Line, ...]: ...
    @property
    def combs(self) -> tuple[Comb, ...]: ...
    @property
    def _left_out(self) -> tuple[Line, ...]: ...
    @property
    def _unit(self) -> str: ...
    @property
    def _seconds(self) -> float: ...
    def _power_at(self, line: Line) -> PowerThere | None: ...


@dataclass(frozen=True, eq=False, repr=False)
class Changes:
    """What changed between two records, as `Catalogue.compare` gives it.

    It prints as a table of the lines that are new, gone or changed.

    Attributes
    ----------
    new, gone : tuple of Line
        The lines of one record that the other rules out, with a chance of error of 1 in 1000.
    changed : tuple of Line
        Those that have moved, or whose amplitude differs by over 20 % and 4 standard errors.
    moved : tuple of Line
        Those of the changed lines whose frequency differs.
    undecided : tuple of Line
        The lines of one record that the other is too short, noisy or slowly sampled to rule out.
    earlier : mapping of Line to Line
        What each line that both records have was in the earlier one.
    """

    new: tuple[Line, ...]
    gone: tuple[Line, ...]
    changed: tuple[Line, ...]
    moved: tuple[Line, ...]
    undecided: tuple[Line, ...]
    earlier: Mapping[Line, Line]

    @property
    def summary(self) -> str:
        """One line that counts the changes."""
        unchanged = len(self.earlier) - len(self.changed)
        return Note(
            f"{len(self.new)} new, {len(self.gone)} gone, {len(self.changed)} changed, "
            f"{unchanged} unchanged; {len(self.undecided)} undecided.",
            lines=(*self.new, *self.changed),
        )

    def describe(self, line: Line) -> str:
        """Say in a few words what became of a line.

        Parameters
        ----------
        line : Line
            Of either record. It may also come from a `Result.refit` that did not search again.

        Returns
        -------
        str
            Such as "new" or "moved from 71.100 Hz". It is empty if the line has not changed.
        """
        return self._words.get(line.phase_model, "")

    @cached_property
    def _words(self) -> dict[PhaseModel, str]:
        words: dict[PhaseModel, str] = {}
        for change, lines in self._groups().items():
            words |= {line.phase_model: change for line in lines}
        for line in self.changed:
            was = self.earlier[line]
            if line in self.moved:
                words[line.phase_model] = f"moved from {was.frequency:.3f} Hz"
            else:
                words[line.phase_model] = (
                    f"{line.amplitude / was.amplitude:.2g} times the amplitude"
                )
        return words

    def _groups(self) -> dict[str, tuple[Line, ...]]:
        return {name: getattr(self, name) for name in ("new", "gone", "changed", "undecided")}

    def _columns(self) -> list[Column]:
        frequency = COLUMNS["frequency"]
        amplitude = COLUMNS["amplitude"]
        columns = [frequency, self._as_it_was(frequency), amplitude, self._as_it_was(amplitude)]
        return [*columns, COLUMNS["total_snr"], COLUMNS["kind"], COLUMNS["label"]]

    def _rows(self) -> table.Rows:
        columns = self._columns()
        rows = [("change", *(column.title for column in columns))]
        for change in ("new", "gone", "changed"):
            for entry in _whole_combs_folded(self._groups()[change]):
                rows.append((change, *(column.text(entry) for column in columns)))
        return table.without_empty_columns(rows)

    def _as_it_was(self, column: Column) -> Column:
        def value(line: Line) -> object:
            return column.value(self.earlier[line]) if line in self.earlier else None

        return replace(
            column, name=f"earlier_{column.name}", title="was", value=value, of_comb=None
        )

    def __repr__(self) -> str:
        return f"<Changes: {self.summary}>"

    def __str__(self) -> str:
        return table.text(self.summary, (), self._rows())

    def _repr_html_(self) -> str:
        return table.html(self.summary, (), self._rows())


def _whole_combs_folded(lines: Sequence[Line]) -> list[Line | Comb]:
    """The lines, with a comb in place of its teeth if all of them are there."""
    present = set(lines)
    entries: list[Line | Comb] = []
    for line in lines:
        if line.comb and present.issuperset(line.comb.lines):
            entries.append(line.comb)
        else:
            entries.append(line)
    return list(dict.fromkeys(entries))


def changes_between(now: Comparable, then: Comparable) -> Changes:
    """Compare two lists. Lines that a selection left out are paired too, but are not reported."""
    if now._unit and then._unit and now._unit != then._unit:
        units = sorted([now._unit, then._unit])
        raise LinehuntError(f"the records are in different units, {units}; convert one")

    lines_now = (*now.lines, *now._left_out)
    lines_then = (*then.lines, *then._left_out)
    stayed = match_lines(lines_now, lines_then, lambda a, b: _alike(a, b, REMNANT_RATIO))
    only_now = _without(lines_now, set(stayed))
    only_then = _without(lines_then, set(stayed.values()))
    absent = _absent(only_now, now, then) | _absent(only_then, then, now)

    def may_have_moved(line: Line, earlier: Line) -> bool:
        return _alike(line, earlier, MOVE_RATIO) and (line in absent or earlier in absent)

    moved = match_lines(only_now, only_then, may_have_moved, _reach_of_a_move)
    earlier = stayed | moved
    only_now = _without(now.lines, set(earlier))
    only_then = _without(then.lines, set(earlier.values()))

    changed = []
    for line in now.lines:
        if line in moved or (line in stayed and _amplitudes_differ(line, now, stayed[line], then)):
            changed.append(line)
    return Changes(
        new=tuple(line for line in only_now if line in absent),
        gone=tuple(line for line in only_then if line in absent),
        changed=tuple(changed),
        moved=tuple(line for line in now.lines if line in moved),
        undecided=tuple(_without([*only_now, *only_then], absent)),
        earlier={line: earlier[line] for line in now.lines if line in earlier},
    )


def _without(lines: Sequence[Line], others: set[Line]) -> list[Line]:
    return [line for line in lines if line not in others]


def _alike(line: Line, other: Line, ratio: float) -> bool:
    """Whether neither amplitude is more than `ratio` times the other."""
    return line.amplitude < ratio * other.amplitude and other.amplitude < ratio * line.amplitude


def _reach_of_a_move(line: Line) -> Place:
    """A line's place, widened so that it overlaps that of any line which it may have become."""
    return place_of(line)._replace(reach=(MOVE_HZ + MOVE_SHARE * line.frequency) / 2)


def _amplitudes_differ(line: Line, now: Comparable, earlier: Line, then: Comparable) -> bool:
    error = np.hypot(_relative_error(line, now), _relative_error(earlier, then))
    change = abs(np.log(line.amplitude / earlier.amplitude))
    return bool(change > max(SIGMAS * error, np.log(LEAST_RATIO)))


def _relative_error(line: Line, found: Comparable) -> float:
    """The relative error of an amplitude: from the noise, and a broad line's own randomness."""
    bins = line.width * found._seconds * line.persistence
    # A resonance's power is a mean of π·bins random values. Its amplitude scatters half as much.
    randomness = (4 * np.pi * bins) ** -0.5 if bins > RANDOM_BINS else 0.0
    return float(np.hypot(1 / max(line.total_snr, 1.0), randomness))


def _absent(lines: Sequence[Line], own: Comparable, other: Comparable) -> set[Line]:
    """The lines in whose place the other record holds clearly less power than they would bring.

    Teeth of one comb that are too faint to decide alone are weighed together.
    """
    evidence = {}
    for line in lines:
        # A record that is shorter than the line's time off may have fallen into that time.
        seconds_off = (1 - line.persistence) * own._seconds
        there = other._power_at(line) if other._seconds >= seconds_off else None
        if there:
            # The line may truly be fainter than was measured, by two standard errors.
            least_amplitude = line.amplitude * np.exp(-2 * _relative_error(line, own))
            snr_squared = least_amplitude**2 * other._seconds * line.persistence / there.density
            evidence[line] = (there.chi_squared, there.freedom, HELD * snr_squared)

    def ruled_out(together: Sequence[Line]) -> bool:
        chi_squared, freedom, expected = np.sum([evidence[line] for line in together], axis=0)
        return bool(special.chndtr(chi_squared, freedom, expected) < DOUBT)

    absent = {line for line in evidence if ruled_out([line])}
    for comb in own.combs:
        teeth = [line for line in comb.lines if line in evidence and line not in absent]
        if teeth and ruled_out(teeth):
            absent.update(teeth)
    return absent

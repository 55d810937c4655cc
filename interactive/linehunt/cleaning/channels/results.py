"""`clean_channels`: many channels, one supply."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from ...core.baseband import Span
from ...core.record import Gap, Record
from ...errors import LinehuntError
from ...hunting import table
from ...hunting.catalogue import Catalogue
from ...hunting.detections import Detections
from ...hunting.hunter import detect_lines
from ...hunting.lending import with_lent_lines
from ...hunting.line import KnownLine
from ...hunting.stages import as_witness, check_frequencies, resolve_settings
from ...hunting.supply.finding import reference_from_witness
from ...hunting.supply.sharing import Share, shared_supplies
from ...hunting.usable.gaps import SHORTEST
from ...hunting.usable.preparing import prepare_record
from ...inputs import as_channels, like
from ...progress import Progress, reporting
from ...recording import Recording, StoredRecording
from ...settings import Settings
from ...threads import one_thread
from ...wording import grouped, some
from ..removal import plan_removal
from ..result import Result
from . import summary

PREPARED, SUPPLIED, HUNTED = 0.2, 0.3, 0.8  # shares of the time, for the progress bar


@dataclass(frozen=True, eq=False, repr=False)
class ChannelResult(Result):
    """A `Result` whose notes begin with what concerns it as one channel among many."""

    among: tuple[str, ...] = ()

    @property
    def notes(self) -> tuple[str, ...]:
        assumed = "No harmonic shows here, so this channel is assumed to share the others' supply."
        trust = [assumed] * (not self.witness and summary.on_trust(self.catalogue))
        return (*self.among, *trust, *super().notes)


class Results(Mapping[str, Result]):
    """A `Result` for each channel, by name.

    `notes` tell which channels were passed through, and which do not share a grid.
    """

    def __init__(self, data: Any, results: dict[str, Result], notes: tuple[str, ...]) -> None:
        self._data, self._results, self.notes = data, results, notes

    def __getitem__(self, name: str) -> Result:
        if name not in self._results:
            raise KeyError(f"no channel {name!r}; there are {some([*map(repr, self)])}")
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    @cached_property
    def cleaned(self) -> Any:
        """The cleaned data, in the kind of object that came in."""
        return like(self._data, self)

    def labelled(self, known: Iterable[KnownLine]) -> "Results":
        """These results with each line's `label` taken from the known lines that it touches."""
        known = list(known)
        results = {name: each.labelled(known) for name, each in self.items()}
        return Results(self._data, results, self.notes)

    @property
    def summary(self) -> str:
        """One line on what was done."""
        return summary.summary(self._catalogues)

    @property
    def _catalogues(self) -> dict[str, Catalogue]:
        return {name: result.catalogue for name, result in self.items()}

    def __repr__(self) -> str:
        return f"<Results: {self.summary}>"

    def __str__(self) -> str:
        return table.text(self.summary, self.notes, summary.rows(self._catalogues))

    def _repr_html_(self) -> str:
        return table.html(self.summary, self.notes, summary.rows(self._catalogues))


def clean_channels(
    data: Any,
    sample_rate: float | None = None,
    *,
    witness: Any = None,
    settings: Settings | None = None,
    progress: bool | Progress | None = None,
    **choices: Any,
) -> Results:
    """Clean many channels with one reference, made from all of them by their weight.

    Each channel has its own lines and amplitudes. Channels on different grids get a reference
    for each grid, and a channel that cannot be cleaned is passed through; `notes` says so.

    Parameters
    ----------
    data : mapping of recordings, 2-D array, DataFrame, GWpy TimeSeriesDict or MNE Raw
        In an array, time runs along the longer axis. The data are never changed.
    sample_rate, witness, settings, progress, **choices
        As for `clean`.

    Returns
    -------
    Results
        A `Result` for each channel, by name. Its `cleaned` is of the same kind as `data`.
    """
    channels, settings = as_channels(data, sample_rate), resolve_settings(settings, choices)
    witness, results = as_witness(witness), dict[str, Result]()
    with one_thread(), reporting(progress) as report:
        records, broken = _prepared(channels, settings, report)
        found, notes = _searched(records, settings, witness, report)
        for names, why in grouped(broken):
            for name in (name for name in broken if broken[name] == why):
                found[name] = _nothing_in(channels[name], why)
                notes[name] = (f"Passed through unchanged: {names} ({why}).",)
        for name in _counted(channels, report, HUNTED, 1):
            catalogue = Catalogue.of(found[name], Settings() if name in broken else settings)
            fits = plan_removal(catalogue, catalogue.settings, None, _quiet)
            results[name] = ChannelResult(settings, witness, catalogue, fits, notes.get(name, ()))
            if not isinstance(channels[name], StoredRecording):
                _ = results[name].cleaned  # now, in case the caller reuses its array
    return Results(data, results, tuple(dict.fromkeys(chain(*notes.values()))))


def _prepared(
    channels: Mapping[str, Recording], settings: Settings, report: Progress
) -> tuple[dict[str, Record], dict[str, str]]:
    """The records that can be cleaned, and what is wrong with the others."""
    records, broken, errors, spans = {}, {}, [], dict[tuple, Span]()
    for name in _counted(channels, report, 0, PREPARED):
        if not channels[name].is_signal:
            broken[name] = "a trigger or a flag"
            continue
        try:
            check_frequencies(settings, channels[name])
            record = prepare_record(channels[name], settings.segments, settings.stretch)
        except LinehuntError as error:
            errors.append(error)
            broken[name] = str(error)
            continue
        if record.stretches:
            span = record.span  # channels of one timing share its grids, which are costly
            span = spans.setdefault((span.size, span.rate, span.ramp, span.dips), span)
            records[name] = replace(record, span=span)
        else:
            broken[name] = ", ".join(sorted({gap.reason for gap in record.quality.gaps}))
    if errors and not records:
        raise LinehuntError(f"no channel can be cleaned: {errors[0]}")
    return records, broken


def _searched(
    records: Mapping[str, Record], settings: Settings, witness: Recording | None, report: Progress
) -> tuple[dict[str, Detections], dict[str, tuple[str, ...]]]:
    """Each record's census, and the notes on those that lie on different grids."""
    usable, differ = list(records.values()), False
    if witness:
        heard = (
            reference_from_witness(x, witness, settings.mains, settings.stretch) for x in usable
        )
        shares = {x: Share(each, usable[0], False) for x, each in zip(usable, heard, strict=True)}
    else:
        shares, differ = shared_supplies(usable, settings)
    found, grids = {}, dict[Record, list[str]]()
    for name in _counted(records, report, SUPPLIED, HUNTED):
        reference, leader, feeds = shares.get(records[name], (None, None, False))
        found[name] = detect_lines(records[name], reference, settings, feeds, _quiet)
        if leader:
            grids.setdefault(leader, []).append(name)
    for names in grids.values():
        found |= with_lent_lines({name: found[name] for name in names}, settings.chance)
    if not differ:
        return found, {}
    each = (f"{some(grids[x])} at {shares[x].reference.mains:.3f} Hz" for x in grids)
    note = (
        "The channels do not share a grid, or a loose contact turns the hum of some, "
        f"so each group has its own supply: {'; '.join(each)}."
    )
    return found, {name: (note,) for names in grids.values() for name in names}


def _nothing_in(channel: Recording, why: str) -> Detections:
    """The census of a channel that cannot be searched: that of silence in its place."""
    size = max(len(channel.samples), int(SHORTEST * channel.sample_rate) + 64)
    silence = Recording(np.broadcast_to(0.0, size), channel.sample_rate)
    record = prepare_record(silence, None, Settings.stretch)
    quality = replace(record.quality, gaps=(Gap(0, channel.duration, why),))
    record = replace(record, recording=channel, quality=quality)
    return detect_lines(record, None, Settings(), False, _quiet)


def _counted(names: Mapping[str, Any], report: Progress, low: float, high: float) -> Iterator[str]:
    """The names, while the progress goes from `low` to `high`."""
    for done, name in enumerate(names, 1):
        yield name
        report(low + (high - low) * done / len(names))


def _quiet(share: float) -> None:
    """Progress is counted in channels, not within one."""

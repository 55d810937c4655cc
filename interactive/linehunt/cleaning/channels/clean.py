"""`clean_channels`: many channels, one supply.

The stages are those of `clean`, but each is done for all channels before the next. So they can
share a reference, and a line that is plain in one channel can be looked for in the others, which
is called lending it. In this module a grid is a power grid.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.baseband import Span
from ...core.record import Gap, Record
from ...errors import LinehuntError
from ...hunting.aids.given import Aids
from ...hunting.aids.hunting import detect_with_aids, refine_with_aids, with_aids
from ...hunting.detections import Detections
from ...hunting.hunter import detect_lines
from ...hunting.lending import with_lent_lines
from ...hunting.listing import Listing
from ...hunting.notes import Note
from ...hunting.stages import check_frequencies, resolve_settings
from ...hunting.supply.finding import reference_from_witness
from ...hunting.supply.sharing import Share, shared_supplies
from ...hunting.tracking import track_lines
from ...hunting.usable.gaps import SHORTEST
from ...hunting.usable.preparing import prepare_record
from ...inputs import as_channels
from ...progress import Progress, reporting
from ...recording import Recording
from ...settings import Settings, takes_settings
from ...threads import one_thread
from ...wording import some
from ..pipeline import Cleaning
from ..removal import plan_removal
from ..result import Result
from ..selection import check_names
from .results import Results
from .summary import ASSUMED_SUPPLY, has_unconfirmed_supply

# The shares of the time that have passed after each stage, for the progress bar.
PREPARED = 0.2
SUPPLIED = 0.3
HUNTED = 0.8
SPARE_SAMPLES = 64  # beyond the shortest record, in the silence that stands for a broken channel


@takes_settings
def clean_channels(
    data: Any,
    sample_rate: float | None = None,
    *,
    witness: Any = None,
    modulators: Any = None,
    templates: Any = None,
    settings: Settings | None = None,
    progress: bool | Progress | None = None,
    **choices: Any,
) -> Results:
    """Clean many channels with one reference, made from all of them by their weight.

    Each channel has its own lines and amplitudes. Channels on different power grids get a
    reference for each grid, and a channel that cannot be cleaned is passed through. The `notes`
    say so.

    Parameters
    ----------
    data : mapping of recordings, 2-D array, DataFrame, GWpy TimeSeriesDict or MNE Raw
        In an array, time runs along the longer axis. The data are never changed.
    sample_rate : float, optional
        In hertz; needed only if the data do not tell it.
    witness : Recording, or any series that tells its rate, optional
        The supply's voltage, which then serves every channel.
    modulators, templates : mapping, optional
        As for `clean`. Each channel is tried against all of them.
    settings : Settings, optional
        Stored settings, as `load_settings` gives them. The keywords below override them.
    progress : bool or function, optional
        Show a bar, or call a function with the share done. Default: a bar if it takes long.
    {settings}

    Returns
    -------
    Results
        A `Result` for each channel, by name. Its `cleaned` is of the same kind as `data`.

    Examples
    --------
    >>> import linehunt as lh
    >>> import numpy as np
    >>> hum = np.cos(2 * np.pi * 50 * np.arange(4000) / 250)
    >>> data = hum + np.random.default_rng(0).normal(size=(2, 4000))
    >>> results = lh.clean_channels(data, sample_rate=250)
    >>> results.cleaned.shape
    (2, 4000)
    >>> results["0"].line(1).removed
    True
    """
    channels = _on_one_time_scale(as_channels(data, sample_rate))
    settings = resolve_settings(settings, choices)
    first = next(iter(channels.values()))
    dated = next((channel for channel in channels.values() if channel.time_scale), first)
    shared = Aids().updated(dated, witness=witness, modulators=modulators)
    with one_thread(), reporting(progress) as report:
        records, aids, broken = _prepare(channels, settings, shared, templates, report)
        found, notes = _search(records, settings, shared.witness, report)
        listings = {name: Listing.of(found[name], settings) for name in found}
        check_names(listings.values())
        for name, why in broken.items():
            listings[name] = Listing.of(_nothing_in(channels[name], why), Settings())
            notes[name] = _note_on_passing(broken, why)

        results = {}
        for name in _counted(channels, report, HUNTED, 1):
            listing = listings[name]
            own_notes = [notes[name]] if name in notes else []
            if not shared.witness and has_unconfirmed_supply(listing):
                own_notes.append(ASSUMED_SUPPLY)
            removal = plan_removal(listing, listing.settings, None, _no_progress)
            cleaning = Cleaning(settings, aids.get(name, shared), listing, removal)
            results[name] = Result._of_new(cleaning, tuple(own_notes))
    return Results(data, results, tuple(dict.fromkeys(notes.values())))


def _on_one_time_scale(channels: Mapping[str, Recording]) -> dict[str, Recording]:
    """The channels, with their times counted as those of the first that is dated."""
    scale = next((channel.time_scale for channel in channels.values() if channel.time_scale), "")
    return {name: channel.on_time_scale(scale) for name, channel in channels.items()}


def _prepare(
    channels: Mapping[str, Recording],
    settings: Settings,
    shared: Aids,
    templates: Any,
    report: Progress,
) -> tuple[dict[str, Record], dict[str, Aids], dict[str, str]]:
    """The records that can be cleaned, their aids, and what is wrong with the other channels."""
    aids: dict[str, Aids] = {}
    records: dict[str, Record] = {}
    broken: dict[str, str] = {}
    errors: list[LinehuntError] = []
    spans: dict[tuple, Span] = {}
    for name in _counted(channels, report, 0, PREPARED):
        if not channels[name].is_signal:
            broken[name] = "a trigger or a flag"
            continue
        try:
            check_frequencies(settings, channels[name])
            aids[name] = shared.updated(channels[name], templates=templates)
            record = prepare_record(channels[name], settings.segments, settings.stretch)
        except LinehuntError as error:
            errors.append(error)
            broken[name] = error.message
            continue
        if not record.stretches:
            broken[name] = ", ".join(sorted({gap.reason for gap in record.quality.gaps}))
            continue
        # Channels of one timing share one span, since its basebands are costly.
        timing = (record.span.size, record.span.rate, record.span.ramp, record.span.dips)
        record = replace(record, span=spans.setdefault(timing, record.span))
        records[name] = with_aids(record, aids[name])
    if errors and not records:
        raise LinehuntError("no channel can be cleaned: ", errors[0].message)
    return records, aids, broken


def _search(
    records: Mapping[str, Record], settings: Settings, witness: Recording | None, report: Progress
) -> tuple[dict[str, Detections], dict[str, Note]]:
    """Each record's detections, and a note for each if they lie on different grids."""
    shares, grids_differ = _supplies(list(records.values()), settings, witness)
    found: dict[str, Detections] = {}
    grids: dict[Record, list[str]] = {}  # the channels of each grid, by the record that leads it
    for name in _counted(records, report, SUPPLIED, HUNTED):
        record = records[name]
        if record in shares:
            reference, leader, in_reference = shares[record]
            if in_reference:
                reference = refine_with_aids(record, reference, settings)
            detections = detect_with_aids(record, reference, settings, in_reference, _no_progress)
            found[name] = track_lines(detections)
            grids.setdefault(leader, []).append(name)
        else:
            found[name] = detect_with_aids(record, None, settings, False, _no_progress)
    for names in grids.values():
        found |= with_lent_lines({name: found[name] for name in names}, settings.chance)
    if not grids_differ:
        return found, {}

    groups = [f"{some(grids[x])} at {shares[x].reference.mains:.3f} Hz" for x in grids]
    note = Note(
        "The channels do not share a grid, or a loose contact shifts the phase of some, "
        f"so each group has its own supply: {'; '.join(groups)}.",
        heading="The channels' supplies differ",
    )
    return found, {name: note for names in grids.values() for name in names}


def _supplies(
    records: list[Record], settings: Settings, witness: Recording | None
) -> tuple[dict[Record, Share], bool]:
    """Each record's share in a supply, and whether the records lie on different grids."""
    if witness is None:
        return shared_supplies(records, settings)
    shares = {}
    for record in records:
        reference = reference_from_witness(record, witness, settings.mains, settings.stretch)
        shares[record] = Share(reference, records[0], False)
    return shares, False


def _note_on_passing(broken: Mapping[str, str], why: str) -> Note:
    names = some([name for name in broken if broken[name] == why])
    return Note(
        f"Passed through unchanged: {names} (", why, ").", heading="Passed through unchanged"
    )


def _nothing_in(channel: Recording, why: str) -> Detections:
    """The detections of a channel that cannot be searched: those of silence in its place."""
    size = max(len(channel.samples), int(SHORTEST * channel.sample_rate) + SPARE_SAMPLES)
    silence = Recording(np.broadcast_to(0.0, size), channel.sample_rate)
    record = prepare_record(silence, None, Settings.stretch)
    quality = replace(record.quality, gaps=(Gap(0, channel.duration, why),))
    record = replace(record, recording=channel, quality=quality)
    return detect_lines(record, None, Settings(), False, _no_progress)


def _counted(names: Mapping[str, Any], report: Progress, low: float, high: float) -> Iterator[str]:
    """The names, while the progress goes from `low` to `high`."""
    for done, name in enumerate(names, start=1):
        yield name
        report(low + (high - low) * done / len(names))


def _no_progress(share: float) -> None:
    """Progress is counted in channels, not within one."""

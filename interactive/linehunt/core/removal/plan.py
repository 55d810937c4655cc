"""From a survey and the settings to the lines of a result and their fits."""

import math
from collections.abc import Sequence

import numpy as np

from ...errors import LinehuntError
from ...progress import Progress
from ..hunt.hunt import Hunt
from ..hunt.lines import Line, Track
from ..hunt.survey import Survey
from ..hunt.tracking import Trail
from ..settings import PAPER_TABLE, Settings, checked_n_b
from .fit import Target
from .removal import Removal


def planned(
    survey: Survey,
    settings: Settings,
    threshold: float,
    earlier: Sequence[Removal | None],
    report: Progress,
) -> tuple[tuple[Line, ...], list[Removal | None]]:
    """Judge, track and fit. Returns the lines, and each stretch's removal."""
    hunts = survey.hunts
    if survey.reference is None:
        return (), [None] * len(hunts)

    tracker, trails = survey.trails(settings, threshold)
    own_n_b = {id(tracker.named(trails, q)): n_b for q, n_b in settings.line_n_b}
    targets = []
    for trail in trails:
        n_b = own_n_b.get(id(trail), _n_b(settings, trail)) if trail.removed else None
        targets.append(
            {
                i: Target(sighting.q, trail.kind == "steady", _blocks(n_b, tracker.hunts[i]))
                for i, sighting in sorted(trail.sightings.items())
                if sighting.seen
            }
        )

    def removal(i: int) -> Removal | None:
        hunt = hunts[i]
        if hunt is None:
            return None
        here = [(trail, by[i]) for trail, by in zip(trails, targets, strict=True) if i in by]
        going = [target for trail, target in here if trail.removed]
        staying = [target for trail, target in here if not trail.removed]
        spared = _spared(hunt, going, staying, settings.protect)
        return Removal(hunt, going, spared, settings.keep, earlier[i] if earlier else None)

    removals = survey.map(removal, report)
    pairs = zip(trails, targets, strict=True)
    return tuple(_line(survey, *pair, removals, settings.keep) for pair in pairs), removals


def _n_b(settings: Settings, trail: Trail) -> int | str:
    rule = settings.n_b
    if rule == "paper":
        return "constant" if trail.kind == "harmonic" else PAPER_TABLE(trail.q)
    if not callable(rule):
        return rule
    try:
        value = rule(trail.q)
    except Exception as error:
        raise LinehuntError(f"the n_b function failed at q={trail.q:g}: {error!r}") from error
    return checked_n_b(
        value.item() if isinstance(value, np.ndarray) else value, f"n_b({trail.q:g})"
    )


def _blocks(n_b: int | str | None, hunt: Hunt) -> int | None:
    return hunt.band.span.blocks if n_b == "constant" else n_b if isinstance(n_b, int) else None


def _spared(
    hunt: Hunt, going: list[Target], staying: list[Target], protect: tuple[float, ...]
) -> list[Target]:
    """What must not be subtracted with a line: protected signals, and all lines that stay."""
    mains = hunt.frames.mains
    protected = [Target(hz / mains, steady=True) for hz in protect]
    tones = [Target(tone.q, steady=True) for tone in hunt.tones]
    asked = {target[:2] for target in going}
    return protected + [
        target
        for target in dict.fromkeys(tones + staying)
        if target[:2] not in asked
        and all(abs(target.q * mains - hz) > hunt.frames.resolution / 2 for hz in protect)
    ]


def _line(
    survey: Survey,
    trail: Trail,
    targets: dict[int, Target],
    removals: list[Removal | None],
    keep: float,
) -> Line:
    assert survey.reference
    stretches, rows = survey.stretches, sorted(trail.sightings.items())
    here = {i: removal for i in targets if (removal := removals[i])}
    fits = {i: here[i].fits[target] for i, target in targets.items() if trail.removed}
    track = Track(
        np.array([(stretches[i].start + stretches[i].end) / 2 for i, _ in rows]),
        np.array([sighting.q for _, sighting in rows]),
        np.array([sighting.snr for _, sighting in rows]),
        np.array([i in fits for i, _ in rows]),
    )
    hz, rate = [], survey.recording.sample_rate
    for i, target in targets.items():
        frames = here[i].hunt.frames
        supply = [frames.mains] * 3 if target.steady else [frames.mains, frames.low, frames.high]
        hz.append([abs(math.remainder(target.q * each, rate)) for each in supply])
    n_b = sorted(fit.n_b for fit in fits.values())
    snr = sorted(trail.sightings[i].snr for i in targets)
    return Line(
        q=trail.q,
        frequency=float(sum(row[0] for row in hz) / len(hz)),
        snr=snr[len(snr) // 2],
        kind=trail.kind,
        removed=trail.removed,
        n_b=n_b[len(n_b) // 2] if n_b else None,
        reason=trail.reason,
        band=(min(map(min, hz)), max(map(max, hz))),
        track=track,
        _targets=targets,
        _fits=fits,
        _reference=survey.reference,
        _sample_rate=rate,
        _keep=keep,
        _loudest=max(targets, key=lambda i: trail.sightings[i].snr),
    )

"""A hunt with slow channels and known waveforms.

Both would mislead a plain hunt. The reference would take a part of a sideband, or of a signal
under a harmonic, for the supply's own wander. And sidebands would be listed as lines, and hide
true ones. So they are fitted first, and the reference and the hunt see the data without them.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.fitting import LineFit
from ...core.floor import Floor
from ...core.phase import PhaseModel
from ...core.record import Record
from ...core.reference import Reference
from ...core.smoothing import SLOW_RATE
from ...core.spectrum import Spectrum, copied
from ...progress import Progress
from ...settings import Settings
from ..detections import Detections
from ..floor import noise_floor
from ..hunter import detect_lines
from ..line import Line
from ..supply.harmonics import PHASE_N_B, harmonic_numbers, refine_reference
from .couplings import Couplings, find_couplings
from .given import Aids
from .modulators import SIDEBAND_HZ, prepare_modulators, sideband_grid
from .templates import prepare_template, templates_near

MOST_STEPS = 20  # of refining the reference; as a rule each leaves half of the error, or less
SETTLED_SNR = 0.1  # by which a step moves the harmonics, once the next is needless


class _Sidebands(NamedTuple):
    """The `couplings` of the line with this `phase_model`."""

    phase_model: PhaseModel
    couplings: Couplings


def with_aids(record: Record, aids: Aids) -> Record:
    """A record that holds the modulators and the templates, on its own grid."""
    if not record.stretches:
        return record
    templates = {name: prepare_template(x, record) for name, x in aids.templates.items()}
    modulators = prepare_modulators(aids.modulators, record)
    return replace(record, modulators=modulators, templates=templates)


def refine_with_aids(record: Record, reference: Reference, settings: Settings) -> Reference:
    """A reference that was made from a record's harmonics, without the known signals in them.

    A modulation that has entered the reference is written on every other harmonic, where it looks
    like a modulation of their own. So the harmonics have their sidebands taken out one at a time,
    the plainest first, and the reference settles before the next is looked at.
    """
    chance = _chance_of_each(record, reference, settings)
    modulated: list[int] = []
    if record.templates:
        reference = _settle(record, reference, modulated, chance, settings)
    while record.modulators:
        others = [h.k for h in reference.all_harmonics if h.used and h.k not in modulated]
        found = _harmonic_sidebands(record, reference, others, chance)
        if not found:
            break
        modulated.append(max(found, key=lambda k: found[k].couplings.log_odds))
        reference = _settle(record, reference, modulated, chance, settings)
    return reference


def _settle(
    record: Record, reference: Reference, modulated: list[int], chance: float, settings: Settings
) -> Reference:
    """Fit the known signals and the reference in turns, until the reference stops moving."""
    slow = record.span.slow(SLOW_RATE)
    for _ in range(MOST_STEPS):
        sidebands = _harmonic_sidebands(record, reference, modulated, chance)
        spectrum = _without_sidebands(record, sidebands.values())
        _subtract_templates(record, reference, spectrum)
        before = reference
        (reference,) = refine_reference(
            [replace(record, spectrum=spectrum)], reference, protect=settings.protect
        )
        moved = np.std((reference.on_grid(slow) - before.on_grid(slow))[slow.usable])
        leverage = np.linalg.norm([h.k * h.snr for h in reference.all_harmonics if h.used])
        if moved * leverage * np.sqrt(len(record.stretches)) < SETTLED_SNR:
            break
    return reference


def _subtract_templates(record: Record, reference: Reference, spectrum: Spectrum) -> None:
    """Take each template out of the band of each harmonic that it comes near, in place."""
    for harmonic in reference.all_harmonics:
        model = PhaseModel.locked(harmonic.k, reference, record.span.rate)
        near = templates_near(record, model)
        if not (near and harmonic.used):
            continue
        band = record.span.wide(model.sweep)
        breaks = model.breaks(record)
        fit = LineFit(phase_model=model, band=band, n_b=PHASE_N_B, breaks=breaks, waveforms=near)
        series = fit.demodulate(spectrum)
        estimator = fit.estimator()
        if estimator.can_tell_known_from_line:
            signals = series - estimator.without_known(series)
            band.add_to(spectrum, model.centre, model.phase(band), -signals)


def detect_with_aids(
    record: Record, reference: Reference | None, settings: Settings, own: bool, report: Progress
) -> Detections:
    """Hunt as `detect_lines` does, with witnessed sidebands counted as part of their lines."""
    if not record.modulators:
        return detect_lines(record, reference, settings, own, report)

    harmonics: dict[int, _Sidebands] = {}
    if reference:
        ks = harmonic_numbers(record.span, reference.mains).tolist()
        chance = _chance_of_each(record, reference, settings)
        harmonics = _harmonic_sidebands(record, reference, ks, chance)
    bare = _bare_record(record, harmonics.values())
    found = detect_lines(bare, reference, settings, own, report)

    # Other lines are known only now. If they have sidebands too, the hunt is done again.
    others = _sidebands_of_other_lines(found, settings)
    if others:
        bare = _bare_record(bare, others)
        found = detect_lines(bare, reference, settings, own, report)

    lines = list(found.lines)
    for k, sidebands in harmonics.items():
        _name_modulators(lines, _harmonic_line(found, k, lines), sidebands)
    for sidebands in others:
        hz = sidebands.phase_model.centre
        nearest = min(lines, key=lambda line: abs(line.phase_model.centre - hz), default=None)
        if (
            nearest
            and abs(nearest.phase_model.centre - hz) < nearest.width + nearest.phase_model.sweep
        ):
            _name_modulators(lines, nearest, sidebands)
    return replace(found, record=replace(record, floor=bare.floor), lines=tuple(lines))


def _harmonic_line(found: Detections, k: int, lines: list[Line]) -> Line:
    """The row of harmonic k. If it has sidebands but no carrier, a row is added to `lines`."""
    for line in lines:
        if line.kind == "harmonic" and round(line.q) == k:
            return line
    reason = "a harmonic of the supply with no carrier, but with sidebands that a channel witnesses"
    lines.append(replace(found.named(k, 0), kind="harmonic", reason=reason, varies=False, steps=()))
    return lines[-1]


def _name_modulators(lines: list[Line], line: Line, sidebands: _Sidebands) -> None:
    lines[lines.index(line)] = replace(line, modulators=sidebands.couplings.shares)


def _chance_of_each(record: Record, reference: Reference, settings: Settings) -> float:
    """The chance for each pair of a harmonic and a channel, so that all share the user's."""
    pairs = len(harmonic_numbers(record.span, reference.mains)) * max(len(record.modulators), 1)
    return settings.chance / 2 / pairs  # the other half is for the lines that are no harmonics


def _harmonic_sidebands(
    record: Record, reference: Reference, ks: Iterable[int], chance: float
) -> dict[int, _Sidebands]:
    """The witnessed sidebands of those of the harmonics `ks` that have any."""
    found = {}
    for k in ks:
        if k * reference.mains < record.span.rate / 2:
            model = PhaseModel(q=k, reference=reference)
            if couplings := couplings_of(record, record.floor, model, record.modulators, chance):
                found[k] = _Sidebands(model, couplings)
    return found


def _sidebands_of_other_lines(found: Detections, settings: Settings) -> list[_Sidebands]:
    """The same for the lines of a hunt that are no harmonics, loudest first.

    A sideband may have been listed as a line. It is itself coherent with the channel, so a louder
    line's sidebands are subtracted before the fainter lines are tried.
    """
    record = found.record
    lines = [line for line in found.lines if line.kind != "harmonic" and not line.template]
    chance = settings.chance / 2 / max(len(lines) * len(record.modulators), 1)
    modulated: list[_Sidebands] = []
    for line in sorted(lines, key=lambda line: -line.total_snr):
        model = line.phase_model
        if couplings := couplings_of(record, found.floor, model, record.modulators, chance):
            modulated.append(_Sidebands(model, couplings))
            record = replace(record, spectrum=_without_sidebands(record, modulated[-1:]))
    return modulated


def couplings_of(
    record: Record, floor: Floor, line: PhaseModel, modulators: Mapping, chance: float
) -> Couplings | None:
    """The couplings of the line with this phase model, in a record."""
    if line.band[0] < SIDEBAND_HZ / 2:  # most of its lower sidebands would fold over 0 Hz
        return None
    band = sideband_grid(record.span, line.sweep)
    series = band.demodulate(record.spectrum, line.centre, line.phase(band))
    levels = floor(record.span.folded(line.centre + band.offsets))
    return find_couplings(band, series, line.breaks(record), levels, modulators, chance)


def _without_sidebands(record: Record, lines: Iterable[_Sidebands]) -> Spectrum:
    """A copy of a record's spectrum, less the sidebands of some lines."""
    spectrum = copied(record.spectrum)
    for model, couplings in lines:
        band = record.span.band(len(couplings.sidebands))
        band.add_to(spectrum, model.centre, model.phase(band), -couplings.sidebands)
    return spectrum


def _bare_record(record: Record, lines: Iterable[_Sidebands]) -> Record:
    """A record less the sidebands of some lines, with the floor that it then has."""
    spectrum = _without_sidebands(record, lines)
    return replace(record, spectrum=spectrum, floor=noise_floor(spectrum, record.span))

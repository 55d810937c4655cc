"""The places at which the hunter looks, and the question that each puts to the line models.

Besides the candidates of the search, there are places that are known beforehand: the supply's
harmonics and the user's templates. Each is one template among few, and so needs less SNR.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..core.baseband import power
from ..core.filtering import LOWEST_HZ
from ..core.phase import PhaseModel
from ..core.reference import Reference
from .candidates import Threshold
from .detections import LOUD, Detections, passes
from .models.cluster import open_trial
from .models.demodulated import Demodulated
from .models.template import fit_template
from .models.trial import Trial
from .supply.harmonics import PRESENT, harmonic_numbers

FOLDED = 16  # harmonics tried beyond Nyquist, for data sampled without an anti-alias filter
USUAL_HARMONICS = 40  # the number for which PRESENT is set
GONE = 6.0  # power in a candidate's bins, below which it has gone with a louder line


@dataclass(frozen=True)
class Lead:
    """A place to look: a candidate of the search, a harmonic, a template, or a line under another.

    Attributes
    ----------
    power : float
        Roughly its SNR²/2. It sets the lead's place in the queue, and the width of its band.
    threshold : Threshold or None
        What it must pass. A harmonic that built the reference has none, and is sure to be there.
    half : int
        Half of its width in points of the filter's curve, which is its whole width in bins.
    """

    phase_model: PhaseModel
    power: float
    threshold: Threshold | None
    half: int = 0
    harmonic: bool = False
    template: str | None = None


def has_gone(found: Detections, lead: Lead) -> bool:
    """A quick look at a tone's bins, since most candidates are the sidelobes of louder ones."""
    if lead.phase_model.reference:
        return False
    at, reach = round(lead.phase_model.hz / found.record.span.bin_hz), lead.half // 2 + 1
    return bool(power(found.rest[max(at - reach, 0) : at + reach + 1]).sum() < GONE)


def series_of(found: Detections, lead: Lead) -> Demodulated:
    """What the lines so far have left about a lead."""
    width = lead.half * found.record.span.bin_hz
    return found.whitened.demodulate(lead.phase_model, width, math.sqrt(2 * lead.power))


def trial_of_candidate(found: Detections, lead: Lead, data: Demodulated) -> Trial | None:
    """The question what a candidate is; None if it no longer passes the threshold."""
    if not passes(data, found.threshold, lead.half, reach=2):
        return None
    start, reach = lead.phase_model, (lead.half + 1) * found.record.span.bin_hz
    known = found.beside(start)
    return Trial(found.whitened, data, data, start, reach, found.threshold.odds, known)


def trial_of_harmonic(found: Detections, lead: Lead, others: list[PhaseModel]) -> Trial | None:
    """The same for a harmonic, whose q is not sought. `others` may be folded onto it."""
    start, data = lead.phase_model, series_of(found, lead)
    if lead.threshold and not passes(data, lead.threshold, half=0, reach=0):
        return None
    return Trial(
        found.whitened,
        raw=data,
        data=data,
        start=start,
        reach=0.0,
        line_odds=found.threshold.odds,
        known=found.beside(start, others),
        both_frames=lead.threshold is not None,
    )


def as_broader(found: Detections, lead: Lead, data: Demodulated) -> Lead | None:
    """What fails as a narrow line may be the top of a broader one, which it had hidden."""
    threshold, half = found.threshold, max(2 * lead.half, 4)
    near = np.abs(data.band.offsets) <= half / 2 * found.record.span.bin_hz
    mean = data.band.periodogram(data.series)[near].mean()
    if half in threshold.halves() and mean > threshold.needs(half, 1e9):
        return replace(lead, half=half)
    return None


def template_leads(found: Detections) -> list[Lead]:
    """The user's waveforms that are lines, and that show."""
    leads = []
    for name in found.record.templates:
        if trial := trial_of_template(found, name):
            # Like a harmonic, it goes before a candidate of like power.
            height = 2 * fit_template(trial.data, name).profile.peak
            leads.append(Lead(trial.start, height, found.threshold, template=name))
    return leads


def trial_of_template(found: Detections, name: str) -> Trial | None:
    """The question whether a waveform explains its band; None if it does not show there."""
    track = found.record.templates[name].phase_model
    if track is None or track.centre <= found.lowest_hz:
        return None
    start, reach = PhaseModel(track.centre), track.sweep / 2 + found.record.span.bin_hz
    data = found.whitened.demodulate(start, width=reach, snr=LOUD)
    odds, known = found.threshold.odds, found.beside(track)
    trial = Trial(found.whitened, data, data, start, reach, odds, known, template=name)
    # Like a harmonic, it is one template among few.
    profile = fit_template(open_trial(trial).data, name).profile
    return trial if profile.peak > PRESENT**2 / 2 * profile.nearby else None


def harmonic_leads(found: Detections, reference: Reference) -> list[Lead]:
    """The harmonics that built the reference, and the others that show, folded ones included."""
    record, span = found.record, found.record.span
    below_nyquist = harmonic_numbers(span, reference.mains).tolist()
    # A harmonic is one template among few, and so needs less SNR than a line that is searched for.
    more_templates = max(len(below_nyquist) / USUAL_HARMONICS, 1)
    lenient = replace(found.threshold, snr=math.sqrt(PRESENT**2 + 2 * math.log(more_templates)))
    sure = {each.k: each.snr for each in reference.all_harmonics if each.used and found.own}
    unbroken_seconds = span.duration / (len(record.breaks) + 1)

    leads = []
    for k in range(1, below_nyquist[-1] + FOLDED + 1):
        harmonic = PhaseModel.locked(k, reference, span.rate)
        if k in sure:
            whole_power = len(record.stretches) * sure[k] ** 2 / 2
            leads.append(Lead(harmonic, whole_power, None, harmonic=True))
            continue
        if harmonic.centre <= LOWEST_HZ:
            continue
        threshold = lenient
        if k not in below_nyquist:
            threshold = found.threshold
            # A folded harmonic may keep so close to a plain one that no segment tells them apart.
            apart = abs(math.remainder(harmonic.centre, reference.mains)) + harmonic.sweep / 4
            if apart * unbroken_seconds <= 1:
                continue
        height = float(power(found.whitened.demodulate(harmonic).series.mean()))
        if height > threshold.odds:
            leads.append(Lead(harmonic, height, threshold, harmonic=True))
    return leads

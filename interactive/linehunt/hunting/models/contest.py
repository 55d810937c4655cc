"""The one place where the models of a line compete.

Each model adds its fits to one list, and none can overrule another: the verdict goes by the costs.
"""

import math
from dataclasses import replace

from . import cluster, piecewise, template, wandering
from .fitting import fit_phase
from .simple import fit_fixed_models, fit_simple_models, with_drifts
from .trial import LineModel, ModelFit, Trial, cheapest
from .verdict import Verdict, decide

FLEXIBLE_MODELS: tuple[LineModel, ...] = (cluster, piecewise, wandering, template)
WIDENINGS = 3  # of the band about a broad line, until it holds the skirts
OUTSHONE = 8.0  # times the supply's peak: a tone so much higher leaves that frame no chance


def hold_contest(trial: Trial) -> Verdict:
    """Fit every model to a candidate, and give the verdict."""
    trial = cluster.open_trial(trial)
    trial, fits = _simple_fits_on_a_band_that_suits(trial)
    for model in FLEXIBLE_MODELS:
        fits += model.fit(trial, fits)
    return decide(trial, fits)


def judge_in_place(trial: Trial) -> tuple[Verdict, ModelFit]:
    """The verdict on a line whose frame is given, and the fit that won the contest.

    The kind of line is decided as usual, though no path or jump is sought. But the verdict's own
    fit is the trial's `start`, whichever model won.
    """
    trial = cluster.open_trial(trial)
    fits = fit_simple_models(trial)
    verdict = decide(trial, fits + cluster.fit(trial, fits))
    model = "locked" if trial.start.reference else "tone"
    in_place = fit_phase(model, verdict.fit.data, trial.start, trial.reach)
    return replace(verdict, fit=in_place), verdict.fit


def _simple_fits_on_a_band_that_suits(trial: Trial) -> tuple[Trial, list[ModelFit]]:
    """The simple models' fits, and the trial as it is once they have shown the line's width."""
    fits = fit_fixed_models(trial)
    if trial.foretold or trial.template:
        return trial, with_drifts(trial, fits)
    if _far_too_sharp_for_the_supply(trial, fits):
        # Whatever else lies in the band that the supply would sweep is then a distant line.
        trial = cluster.open_trial(replace(trial, both_frames=False))
        tone, locked = (fit_phase(each.model, trial.data, each.phase_model) for each in fits)
        return trial, with_drifts(trial, [tone, locked])
    fits = with_drifts(trial, fits)
    for _ in range(WIDENINGS):
        wider = _wider_about_a_broad_line(trial, cheapest(fits))
        if wider is None:
            break
        trial, fits = wider, fit_simple_models(wider)
    return trial, fits


def _wider_about_a_broad_line(trial: Trial, leader: ModelFit) -> Trial | None:
    """A trial on a band that holds a broad line, which was seen by one of its speckles."""
    profile = leader.profile
    if not profile.diffuse:
        return None
    middle = leader.phase_model.fixed()
    _, width = profile.middle()
    # Its skirts reach as far as those of a tone that is louder by the root of its width in bins.
    snr = math.sqrt(2 * profile.total * width / profile.band.span.bin_hz)
    raw = trial.whitened.demodulate(middle, width, snr)
    if raw.band.size <= profile.band.size:
        return None
    return cluster.open_trial(replace(trial, raw=raw, start=middle, reach=width))


def _far_too_sharp_for_the_supply(trial: Trial, fits: list[ModelFit]) -> bool:
    """Whether a line that is yet to be explained has shown that it lies in the clock's frame."""
    profile = cheapest(fits).profile
    peaks = [fit.profile.peak for fit in fits if fit.follows_supply]
    if trial.start.reference or not peaks or not profile.varies:
        return False
    return profile.peak > OUTSHONE * max(peaks)

"""The contest of line models: who wins, what the reason says, and that the answer is stable."""

import math

import linehunt as lh
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from linehunt.core.phase import PhaseModel
from linehunt.hunting.models.checks import doubt_about_lock, frames_alike
from linehunt.hunting.models.contest import hold_contest
from linehunt.hunting.models.reasons import Odds
from linehunt.hunting.models.trial import Trial
from pytest import approx

LINES = {
    "tone": lambda s: s.tones(83.3, 100),
    "locked": lambda s: s.wave(83.3 / 50 * s.supply, 100),
    "drifting": lambda s: s.along(83.3 + 2e-4 * (s.t - 60), 100),
    "resonance": lambda s: s.resonance(83.3, 0.3, 20),
    "piecewise": lambda s: s.tones(83.3, 400) * (s.t % 30 < 15),
    "wandering": lambda s: s.along(83.3 + 0.1 * np.sin(s.t / 5), 300),
}


def verdict_at(s, signals, hz):
    """The contest for a candidate at this frequency, with all the lines still in the data."""
    detections = s.hunt(s.hum() + signals)._detections
    whitened, start = detections.as_it_came(hz), PhaseModel(hz)
    data = whitened.demodulate(start, 0.1, 400)
    reach, odds = detections.record.span.bin_hz, detections.threshold.odds
    return hold_contest(Trial(whitened, data, data, start, reach, odds))


@pytest.mark.parametrize("model", LINES)
def test_each_model_wins_for_its_own_kind_of_line(scene, model):
    s = scene(120)
    assert verdict_at(s, LINES[model](s), 83.3).fit.model == model


def test_a_fit_in_the_supplys_frame_is_checked_though_no_tone_was_fitted_to_its_series(scene):
    s = scene(120)
    fit = verdict_at(s, LINES["locked"](s), 83.3).fit
    assert frames_alike(fit, [fit]) is None
    assert doubt_about_lock(fit, [fit]) is None


def test_a_cluster_has_the_same_members_whichever_is_judged(scene):
    hz = 81.3 + np.array([0, 3.4, 8.1, 14.7]) / 32
    for seen in hz:
        s = scene(32)
        fit = verdict_at(s, sum(map(s.tones, hz, (300, 120, 500, 200))), seen).fit
        members = [member.phase_model.hz for member in fit.data.members]
        assert sorted([fit.phase_model.hz, *members]) == approx(hz, abs=0.02 / 32)


@settings(max_examples=6)
@given(
    seed=st.integers(0, 1000),
    scale=st.sampled_from([1.0, -3.0, 1e-21, 1e9]),
    shift=st.integers(0, 100),
    backwards=st.booleans(),
)
def test_scaling_shifting_and_reversing_leave_the_loud_rows_and_their_fates(
    scene, seed, scale, shift, backwards
):
    s = scene(64, seed, 512)
    crowd = 171 + np.cumsum(s.rng.uniform(3, 9, 4)) / s.seconds
    x = s.noise + s.hum() + s.wave(3 * s.supply, 100) + s.wave(4.37 * s.supply, 60)
    x += sum(s.tones(hz, s.rng.uniform(40, 2000)) for hz in crowd)
    x += s.resonance(33.3, 0.3, 25) + s.along(122 + 0.2 * np.sin(s.t / 4), 100)
    x += s.tones(77.7, 300) * (s.t % 20 < 9)
    changed = scale * x[shift:]
    one, other = (
        [line for line in lh.clean(samples, s.rate).lines if line.total_snr > 20]
        for samples in (x, changed[::-1] if backwards else changed)
    )
    assert [line.removed for line in other] == [line.removed for line in one]
    for line, again in zip(one, other, strict=True):
        assert again.frequency == approx(line.frequency, abs=line.width + np.ptp(line.band) / 4)
        assert again.total_snr == approx(line.total_snr, rel=0.2)


@pytest.mark.parametrize(
    ("odds", "words"),
    [(1.26, "1.3"), (12.18, "12.2"), (4321, "4,300"), (3e48, "10^48")],
)
def test_odds_are_quoted_to_the_figures_that_matter(odds, words):
    assert str(Odds(math.log(odds))) == words


def test_a_reason_quotes_the_odds_that_decided(s):
    found = s.hunt(s.hum() + s.wave(1.7 * s.supply, 40) + s.tones(111.1, 40))
    assert found.line(1.7).reason.startswith("follows the supply: that is 10^")
    assert found.line(hz=111.1).reason.startswith("keeps the clock's time: that is 10^")


def orbit(s, hz):
    return 2 * np.pi * hz * s.t + 8 * np.sin(2 * np.pi * s.t / 90)


@pytest.mark.parametrize("hz", [77, 50.01])
def test_a_line_that_a_template_explains_is_one_row_that_stays(scene, hz):
    s = scene(128)
    pattern = 1 + 0.6 * np.sin(s.t / 17)
    source = pattern * s.wave(orbit(s, hz), 30)
    templates = {"J": pattern * np.cos(orbit(s, hz))}
    result = lh.clean(s.noise + s.hum() + source, s.rate, templates=templates)
    (line,) = (line for line in result.lines if line.kind != "harmonic")
    assert (line.template, line.removed) == ("J", False)
    assert line.total_snr == approx(np.linalg.norm(source), rel=0.15)
    assert "times as likely as an instrumental line" in line.reason


def test_a_template_makes_no_row_of_noise_and_takes_none_from_a_tone(scene):
    s = scene(128)
    templates = {"J": np.cos(orbit(s, 77))}
    assert [line.kind for line in s.hunt(s.hum(), templates=templates).lines] == ["harmonic"] * 2
    line = s.hunt(s.hum() + s.tones(77.07, 100), templates=templates).line(hz=77.07)
    assert (line.template, line.frequency) == (None, approx(77.07, abs=1e-3))


def test_a_place_that_is_named_beside_a_loud_line_is_measured_without_it(s):
    result = lh.clean(s.noise + s.resonance(83.3, 0.02, 50), s.rate, remove=[83.7])
    assert result.line(hz=83.7).snr < 8


def test_a_low_threshold_lists_nothing_that_the_hunt_rejected(data_dir):
    samples = np.load(data_dir / "GW170823_H1_1024Hz_96s.npy")
    usual = np.array([line.frequency for line in lh.hunt(samples, 1024).lines])
    lines = lh.hunt(samples, 1024, threshold=4).lines
    added = [line for line in lines if np.abs(usual - line.frequency).min() > 0.05]
    assert len(added) > 5
    assert max(line.snr for line in added) < 8


def test_the_progress_never_goes_back_and_reaches_the_end(s):
    shares = []
    s.hunt(s.hum() + s.tones(np.arange(10, 120, 3.1), 30), progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == approx(1)

"""A line's amplitude in each epoch, its errors and limits, and the dates of its changes."""

import re

import linehunt as lh
import numpy as np
import pytest
from linehunt.plots import surveys as plots
from linehunt.plots.survey_report import survey_html
from matplotlib.figure import Figure

from .runs import DAY, MONDAY, amplitude, hum, run_of, tone

FAINT = np.linspace(70.3, 97.1, 40) + np.random.default_rng(0).uniform(0, 0.3, 40)


@pytest.fixture(scope="module")
def week():
    def lines(rng, day):
        changing = tone(rng, 11.1, 20 * (day >= 2.5)) + tone(rng, 17.3, 20 * (day < 4))
        changing += tone(rng, 29.7, 20 if day < 3 else 60) + tone(rng, 35.9 + 0.005 * day, 50)
        changing += tone(rng, 57.3 - 0.04 * (day >= 2), 30)
        return changing + sum(tone(rng, hz, 1.5) for hz in FAINT) + hum(rng, [(2.3, 1.5)])

    return lh.survey(run_of(lines))


@pytest.mark.parametrize(
    ("hz", "told"),
    [
        (11.1, "began 2024-01-03"),
        (17.3, "ended 2024-01-05"),
        (29.7, r"×(2\.9|3|3\.1) from 2024-01-04"),
        (57.27, r"moved -0\.0(39|4|41) Hz from 2024-01-03"),
        (35.915, r"moves over 0\.02\d Hz"),
        (100, ""),
    ],
)
def test_a_change_is_told_once_by_its_date(week, hz, told):
    assert re.fullmatch(told, week.history(hz).summary)


def test_a_line_carries_its_history(week):
    line = week.line(hz=17.3)
    assert line.persistence == pytest.approx(4 / 6)
    assert line.amplitude == pytest.approx(amplitude(20), rel=0.03)
    assert line.first_seen == MONDAY and MONDAY + 3.8 * DAY < line.last_seen < MONDAY + 4 * DAY
    assert week.history(line).time == pytest.approx(MONDAY + DAY * np.arange(0.5, 6))


def test_a_moving_line_keeps_its_amplitude_and_tells_its_drift(week):
    line = week.line(hz=35.9)
    assert week.history(line).amplitude == pytest.approx(amplitude(50), rel=0.03)
    assert line.drift == pytest.approx(0.005 / DAY, rel=0.1)


def test_faint_teeth_begin_with_their_comb_and_a_tooth_that_differs_does_not():
    def comb(rng, day):
        teeth = [tone(rng, 1.37 * n, 2.4 * (day >= 3)) for n in range(20, 40)]
        return sum(teeth) + tone(rng, 1.37 * 40, 5 * (day >= 5))

    run = lh.survey(run_of(comb, days=7))
    *faint, late = run.combs[0].lines
    assert {run.history(tooth).summary for tooth in faint} == {"began 2024-01-04"}
    assert [tooth.persistence for tooth in faint] == pytest.approx([4 / 7] * len(faint))
    amplitudes = [tooth.amplitude for tooth in faint]
    assert np.mean(amplitudes) == pytest.approx(amplitude(2.4), rel=0.08)
    assert run.history(hz=1.37 * 40).summary == "began 2024-01-06"
    assert late.persistence == pytest.approx(2 / 7)

    plots.history(ax := Figure().subplots(), run, run.combs[0])
    assert [len(marks.get_xdata()) for marks in ax.lines[:2]] == [4, 3]


def test_lines_under_the_threshold_are_measured_with_honest_errors(week):
    histories = [week.history(hz) for hz in FAINT]
    squared = np.array([history._powers.values for history in histories]) / amplitude(1.5) ** 2
    assert squared.mean() == pytest.approx(1, abs=0.12)
    limits = np.array([history.amplitude + 2 * history.error for history in histories])
    assert np.mean(limits > amplitude(1.5)) > 0.95
    assert not any(history.summary for history in histories)
    locked = week.history(q=2.3)
    assert np.sqrt(np.mean(locked.amplitude**2)) == pytest.approx(amplitude(1.5), rel=0.35)


def test_noise_scatters_as_the_errors_say(week):
    powers = [week.history(hz)._powers for hz in np.arange(40, 48, 0.0517)]
    pulls = np.array([each.values / np.sqrt(each.noise) for each in powers])
    assert abs(pulls.mean()) < 0.1 and pulls.std() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(("arguments", "named"), [((500,), "outside"), ((), "give a line")])
def test_a_history_that_cannot_be_had_is_refused(week, arguments, named):
    with pytest.raises(lh.LinehuntError, match=named):
        week.history(*arguments)


def test_the_picture_of_the_epochs_shows_when_and_where(week):
    time, hz, snr = week.epochs((17, 17.6))
    assert len(time) == 6 and hz[snr[0].argmax()] == pytest.approx(17.3, abs=0.006)
    assert (snr.max(axis=1) > 10).tolist() == [True] * 4 + [False] * 2


def test_a_plot_of_a_history_draws_limits_where_nothing_shows(week):
    plots.history(ax := Figure().subplots(), week, week.line(hz=17.3))
    measured, limits, *_ = ax.lines
    assert (len(measured.get_xdata()), len(limits.get_xdata())) == (4, 2)
    assert ax.get_ylabel() == "Amplitude (V)" and "2024-01-01" in ax.get_xlabel()


def test_the_report_has_its_pictures_and_keeps_a_label_as_text(week):
    page = survey_html(week.labelled([lh.KnownLine(17, 18, "<b>$fan$")]))
    assert page.count("<img") == 2 and "ended 2024-01-05" in page and "<b>$fan" not in page

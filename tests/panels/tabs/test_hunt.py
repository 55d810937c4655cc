import linehunt as lh
import numpy as np
import pytest
from linehunt.plots import style
from matplotlib.backend_bases import MouseEvent


def hover(ax, point):
    return MouseEvent("motion_notify_event", ax.figure.canvas, *ax.transData.transform(point))


def test_the_threshold_moves_the_table_and_the_false_alarms(bench, user):
    bench.update(hunt_show="scan", fold=False)
    hunt, rows = bench.hunt, len(bench.result.lines)
    assert "<b>1%</b>" in hunt.alarms.value
    hunt.threshold.slider.value = 4.5
    assert len(hunt.table.rows) == len(bench.result.lines) > rows
    assert f"{bench.result.false_alarms(4.5):.2g}" in hunt.alarms.value
    bench.update(threshold=12, kinds="locked")
    assert hunt.threshold.slider.value == 12
    assert set(user.column(bench, "Verdict")) == {"◆ locked"}
    user.control(hunt, "method").value = "approximate"
    assert bench.result.settings.method == "approximate"


@pytest.mark.parametrize("show", ["spectrum", "scan"])
def test_a_click_only_inspects(bench, user, show):
    bench.update(hunt_show=show, hunt_band=(430, 640))
    result, ax, line = bench.result, bench.hunt.ax, bench.result.line(11)
    x, y = style.marked(ax)[line]
    user.click(ax, (x, y))
    user.click(ax, (1.03 * x, 1.2 * ax.get_ylim()[0]))
    assert bench.line is line
    assert bench.result is result


def test_a_hover_names_the_line_and_gives_units(explore, tones):
    hunt = explore(tones(77.7), log=True).hunt
    ((line, point),) = style.marked(hunt.ax).items()
    name, place = hunt.plot.hover_text(hover(hunt.ax, point)).splitlines()
    assert name == f"{line.frequency:.3f} Hz, steady"
    assert place.startswith("Frequency 7") and " Hz, ASD " in place and place.endswith("/√Hz")


def test_a_drag_on_a_log_axis_zooms_to_what_it_covers(explore, user, tones):
    ax = explore(tones(77.7), log=True).hunt.ax
    level = np.sqrt(np.prod(ax.get_ylim()))
    user.drag(ax, (10, level), (100, level))
    assert (ax.get_xscale(), *ax.get_xlim()) == (
        "log",
        *[pytest.approx(x, rel=0.02) for x in (10, 100)],
    )


def test_the_table_shows_the_figure_that_the_threshold_acts_on(explore, user):
    lines = {1.45: 7, 2.3: 9, 3.6: 14, 4.4: 25}
    recording = lh.simulate(2, 128, lines=lines, sample_rate=500).recording
    bench = explore(recording, stretch=32, fold=False)
    hunt = bench.hunt

    def first_figure():
        return hunt.table.columns[hunt.table.priorities[2][0]]["title"]

    assert first_figure() == "Total SNR" and "Total SNR ≥" in hunt.alarms.value
    titles = ("q", "Verdict", "Best stretch SNR")
    rows = zip(*(user.column(bench, title) for title in titles), strict=True)
    others = {q: float(snr) for q, verdict, snr in rows if "harmonic" not in verdict}
    level = round(np.mean(sorted(others.values())[1:3]), 1)
    hunt.threshold.slider.value = level
    assert (
        first_figure() == "Best stretch SNR"
        and f"Best stretch SNR ≥ {level:g}" in hunt.alarms.value
    )
    listed = set(user.column(bench, "q"))
    assert {q for q in others if q in listed} == {q for q in others if others[q] >= level}
    assert not others.keys() <= listed

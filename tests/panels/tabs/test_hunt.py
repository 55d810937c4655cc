import linehunt as lh
import numpy as np
import pytest
from linehunt.panels.widgets.table import TITLES
from linehunt.plots import style
from matplotlib.backend_bases import MouseEvent

RATE = 512
TIMES = np.arange(40 * RATE) / RATE
TEETH = 31.3 + 7 * np.arange(12)


def tones(*hz, seed=0):
    """White noise with steady tones of SNR 40, and no supply."""
    noise = np.random.default_rng(seed).normal(size=len(TIMES))
    return lh.Recording(noise + sum(0.4 * np.sin(2 * np.pi * f * TIMES) for f in hz), RATE)


def column(bench, title):
    return [row["cells"][TITLES.index(title)] for row in bench.hunt.table.rows]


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
    assert set(column(bench, "Verdict")) == {"◆ locked"}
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


def test_a_hover_names_the_line_and_gives_units(explore):
    hunt = explore(tones(77.7), log=True).hunt
    ((line, point),) = style.marked(hunt.ax).items()
    name, place = hunt.plot.tell(hover(hunt.ax, point)).splitlines()
    assert name == f"{line.frequency:.3f} Hz, steady"
    assert place.startswith("Frequency 7") and " Hz, ASD " in place and place.endswith("/√Hz")


def test_a_drag_on_a_log_axis_zooms_to_what_it_covers(explore, user):
    ax = explore(tones(77.7), log=True).hunt.ax
    level = np.sqrt(np.prod(ax.get_ylim()))
    user.drag(ax, (10, level), (100, level))
    assert (ax.get_xscale(), *ax.get_xlim()) == (
        "log",
        *[pytest.approx(x, rel=0.02) for x in (10, 100)],
    )


def test_a_line_is_overruled_by_hand(bench):
    verdict, q = bench.hunt.card.verdict, bench.line.q
    verdict.value = "exclude"
    assert not bench.result.line(q).removed
    verdict.value = ""
    assert bench.result.line(q).removed
    assert bench.result.settings == lh.Settings()


def test_with_no_supply_several_steady_lines_are_removed_together(explore):
    bench = explore(tones(77.7, 133.1, 201.9))
    first, _, last = (row["keys"][0] for row in bench.hunt.table.rows)
    bench.hunt.table.received({"type": "chosen", "keys": [last, first]})
    assert [line.frequency for line in bench.selected] == [first, last]
    bench.hunt.card.verdict.value = "include"
    assert [line.removed for line in bench.result.lines] == [True, False, True]
    assert (bench.line.frequency, bench.hunt.card.verdict.value) == (last, "include")
    bench.update(hz=133)
    assert (len(bench.selected), bench.hunt.card.verdict.value) == (1, "")
    for name in ("spectrogram", "tune", "spectra", "drift"):
        bench.update(panel=name)
        assert getattr(bench, name).plot.draw().getextrema()[0][0] < 100


def test_a_comb_folds_into_one_row(explore):
    bench = explore(tones(*TEETH, 201.9), hz=TEETH[3])
    assert column(bench, "Verdict") == ["≡ comb", "■ steady"]
    assert "12 teeth" in bench.hunt.card.why.value
    rings = [line for line in bench.hunt.ax.lines if line.get_color() == style.INK]
    assert any(line.get_xdata() == pytest.approx(TEETH, abs=0.02) for line in rings)
    bench.update(fold=False)
    assert len(bench.hunt.table.rows) == 13


def test_a_second_record_shows_what_is_new_and_gone(explore):
    bench = explore(tones(77.7, 133.1), compare=tones(77.7, 201.9, seed=1))
    assert column(bench, "Verdict") == ["■ steady", "■ steady", "× gone"]
    assert column(bench, "Notes")[:2] == ["", "new"]
    assert [round(line.frequency, 1) for line in bench.changes.gone] == [201.9]
    bench.update(compare=None)
    assert bench.changes is None


def test_lines_are_traced_to_the_other_channels_of_a_file(explore, tmp_path):
    channels = {"a": tones(77.7, 133.1), "b": tones(133.1, seed=1), "c": tones(seed=2)}
    np.savez(path := tmp_path / "three.npz", **{k: x.samples for k, x in channels.items()})
    bench = explore(path, RATE)
    bench._tabs.trace.value = True
    assert column(bench, "Notes") == ["", "in b"]
    exec(bench.code, names := {})
    assert names["traced"].lines[1].channels == bench.catalogue.lines[1].channels
    bench._tabs.channel.value = "b"
    assert column(bench, "Notes") == ["in a"]
    bench._tabs.trace.value = False
    assert column(bench, "Notes") == [""]
    bench.update(data=channels["a"], trace={"far": channels["b"], "quiet": channels["c"]})
    assert column(bench, "Notes") == ["", "in far"]
    with pytest.raises(lh.LinehuntError, match="no other channels"):
        bench.update(trace=True)


def test_a_witness_and_segments_come_from_the_open_tab(explore, user, tmp_path):
    phase = 2 * np.pi * (50 * TIMES + 0.3 * np.sin(0.3 * TIMES))
    lh.write(tmp_path / "volts.hdf5", lh.Recording(np.sin(phase), RATE))
    bench = explore(tones().samples + 0.3 * np.sin(2.7 * phase), RATE, panel="open")
    bench._open.chooser.text.value = str(tmp_path / "volts.hdf5")
    user.press(bench._open.box, "Witness")
    assert (bench.line.kind, round(bench.line.q, 3)) == ("locked", 2.7)
    user.control(bench._open, "segments").value = "0 to 15, 20 to 40"
    assert [(gap.start, gap.end) for gap in bench.result.gaps] == [(15, 20)]

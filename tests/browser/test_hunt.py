"""A hunt in LIGO data that have no mains, from opening the file to saving its list."""

import csv
import re

import pytest

from . import lab

NAME = "GW170823_H1_1024Hz_96s.npy"
CELL = "import linehunt as lh\nbench = lh.explore(lh.simulate(blocks=16).recording)\nbench"


@pytest.fixture(scope="module")
def folder(tmp_path_factory, data_dir):
    folder = tmp_path_factory.mktemp("hunt")
    (folder / "data").symlink_to(data_dir)
    (folder / "known.txt").write_text("302.1, 302.3, <b>beam splitter</b>\n")
    return folder


@pytest.fixture(scope="module")
def tab(chromium, folder):
    with lab.jupyterlab(folder) as server:
        tab = lab.notebook(chromium, server, folder, CELL)
        tab.pixels("hunt")
        tab.show("Open")
        browse(tab, "data/", NAME)
        tab.page.locator(".lh-rate input").fill("1024")
        tab.press("Open")
        tab.page.locator(".lh-found", has_text="no supply").wait_for()
        tab.show("Open")
        tab.page.locator(".lh-path input").fill(str(folder / "known.txt"))
        tab.press("Known lines")
        tab.page.get_by_text("1 known").wait_for()
        tab.show("Hunt")
        yield tab
        assert not tab.errors
        tab.page.close()


def browse(tab, *names):
    for name in names:
        tab.page.locator(".lh-files select").select_option(label=name)
    tab.until(lambda: tab.page.locator(".lh-path input").input_value().endswith(names[-1]))


def column(tab, title):
    index = tab.page.locator(".dt-scroll-head th").all_inner_texts().index(title)
    return tab.page.locator(f".lh-grid tbody td:nth-child({index + 1})").all_inner_texts()


def test_a_warning_opens_at_a_click_and_names_controls(tab):
    warning = tab.page.locator(".lh-warning", has_text="No supply found")
    note = tab.page.locator(".lh-notes li", has_text="no mains supply")
    warning.click()
    assert "“Supply”" in note.inner_text()
    warning.click()
    note.wait_for(state="detached")


def test_a_hover_names_a_line_and_a_click_only_inspects(tab):
    spot = "lh.plots.style.marked(bench.hunt.ax)[bench.result.line(hz=46.09)]"
    tab.page.mouse.move(*tab.at("hunt", "bench.hunt.ax", spot))
    tip = tab.page.locator(".lh-tip", has_text="46.09")
    assert "Hz, steady" in tip.inner_text() and "/√Hz" in tip.inner_text()
    tab.page.mouse.click(*tab.at("hunt", "bench.hunt.ax", "(250, bench.result.floor(250) ** 0.5)"))
    tab.page.mouse.click(*tab.at("hunt", "bench.hunt.ax", spot))
    tab.page.locator(".lh-why", has_text="46.09").wait_for()
    assert tab.pixels("card")
    assert tab.ask("bench.result.settings.changed()") == {}


def test_the_table_sorts_searches_and_selects_lines_to_remove(tab):
    for _ in range(2):
        tab.page.locator(".dt-scroll-head th", has_text="Total SNR").click()
    loudest = tab.ask("sorted(f'{x.total_snr:.1f}' for x in bench.result.lines)")
    tab.until(lambda: column(tab, "Total SNR")[:9] == sorted(loudest, key=float)[:-10:-1])

    search, rows = tab.page.locator(".lh-grid input"), tab.page.locator(".lh-grid tbody tr")
    search.fill("splitter")
    tab.until(lambda: column(tab, "Notes") == ["<b>beam splitter</b>"])
    search.fill("")
    rows.filter(has_text="302.21").click()
    tab.page.locator(".lh-why", has_text="302.21").wait_for()
    rows.filter(has_text="303.29").click(modifiers=["ControlOrMeta"])
    tab.page.get_by_text("for all 2 selected lines").wait_for()

    def removed():
        return tab.ask("[round(x.frequency) for x in bench.result.lines if x.removed]")

    for button, expected in [("Remove", [302, 303]), ("Undo", []), ("Redo", [302, 303])]:
        tab.page.get_by_role("button", name=re.compile(f"{button}$")).first.click()
        tab.until(lambda expected=expected: removed() == expected)


def test_the_keys_step_through_the_table_and_shift_selects_a_range(tab):
    rows = tab.page.locator(".lh-grid .dt-scroll-body tbody tr")
    tab.ask("bench.update(fold=False, line=bench.result.lines[0])")
    tab.page.locator(".dt-scroll-head th", has_text="Hz").first.click()
    lowest = tab.ask("bench.line.frequency")
    tab.until(lambda: float(column(tab, "Hz")[0]) == pytest.approx(lowest, abs=1e-3))
    rows.nth(2).click()
    for _ in range(3):
        tab.page.keyboard.press("ArrowDown")
    rows.nth(8).click(modifiers=["Shift"])
    tab.until(lambda: tab.ask("bench.selected == bench.result.lines[5:9]"))
    assert tab.page.locator(".lh-grid td.lh-number").evaluate_all(lab.CUT_SHORT) == []


def test_a_narrow_table_still_shows_labels_and_the_figure_that_the_threshold_acts_on(tab):
    tab.page.set_viewport_size({"width": 1100, "height": 1000})
    tab.ask("bench.update(hz=302.2, threshold=8)")
    tab.until(lambda: tab.page.locator(".lh-grid").bounding_box()["width"] < 420)
    tab.until(lambda: "Best stretch SNR" in tab.page.locator(".dt-scroll-head").inner_text())
    label = tab.page.locator(".lh-grid td", has_text="beam splitter")
    tab.until(lambda: label.evaluate("cell => cell.clientWidth > 90"))
    tab.page.locator(".lh-chip", has_text="Threshold 8").click()
    tab.until(lambda: tab.ask("bench.result.settings.threshold is None"))
    tab.page.set_viewport_size({"width": 1366, "height": 1000})


def test_a_hole_stays_on_its_axis(tab):
    tab.ask("bench.update(remove=[46.09], hz=46.09, n_b=0, panel='spectra')")
    tab.pixels("spectra")
    after = "bench.spectra.axes[1]"
    curve, floor = tab.ask(f"[line.get_ydata().min() for line in {after}.lines]")
    assert tab.ask(f"{after}.get_ylim()[0]") < curve < floor / 20


def test_the_list_is_saved_and_the_code_is_copied(tab, folder):
    tab.show("Save")
    tab.press("Save lines")
    tab.page.get_by_text("Saved lines.csv").wait_for()
    with (folder / "lines.csv").open() as file:
        saved = list(csv.DictReader(file))
    assert len(saved) == tab.ask("len(bench.result.lines)") > 20
    assert [row["label"] for row in saved if row["label"]] == ["<b>beam splitter</b>"]
    tab.press("Copy")
    code = tab.ask("bench.code")
    tab.until(lambda: tab.page.evaluate("navigator.clipboard.readText()") == code)


def test_the_rate_of_the_last_file_does_not_block_the_next(tab):
    tab.show("Open")
    browse(tab, "whu_001_ref.wav")
    tab.press("Open")
    tab.page.locator(".lh-title", has_text="at 400 Hz").wait_for()

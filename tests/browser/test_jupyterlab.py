"""The workbench as a user meets it: real JupyterLab, a real mouse."""

import subprocess
import sys

import pytest

from . import lab

CELLS = [
    """import linehunt as lh
from linehunt.simulate import simulate
bench = lh.explore(simulate(blocks=64).recording, tone_amplitude=0)
bench""",
    """import matplotlib.pyplot as plt
plt.plot([1, 3, 2]);""",
    "bench.drift",
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(scope="module")
def opened(chromium, folder):
    with lab.jupyterlab(folder) as server:
        tab = lab.notebook(chromium, server, folder, *CELLS)
        tab.pixels("hunt")
        yield tab
        assert not tab.errors
        tab.page.close()


@pytest.fixture
def tab(opened):
    opened.ask(
        "bench.update(settings=lh.Settings(), band=None, times=None, line=17.7, hunt_show='scan')"
    )
    return opened


def test_it_follows_the_window_and_leaves_pyplot_alone(tab):
    tab.page.locator(".jp-CodeCell").nth(1).locator(".jp-RenderedImage img").wait_for()
    tab.show("Hunt")
    cell = tab.page.locator(".jp-OutputArea-output").first
    for width in (1920, 1100, 1366):
        tab.page.set_viewport_size({"width": width, "height": 1000})
        tab.until(lambda width=width: width - 460 < cell.bounding_box()["width"] < width)
        drawn = tab.canvas("hunt").evaluate
        tab.until(lambda d=drawn: 0 <= cell.bounding_box()["width"] - d("c => c.width") < 20)
    assert tab.page.locator(".jp-CodeCell").first.locator(".jp-RenderedImage").is_hidden()


def test_the_wheel_scrolls_the_page_until_the_plot_is_clicked(tab):
    def band():
        return tab.ask("bench.spectrogram.axes[0].get_ylim()")

    def at(*point):
        return tab.at("spectrogram", "bench.spectrogram.axes[0]", point)

    tab.show("Spectrogram")
    tab.pixels("spectrogram")
    tab.page.mouse.move(*at(30, 1000))
    top = tab.canvas("spectrogram").bounding_box()["y"]
    tab.page.mouse.wheel(0, 100)
    tab.until(lambda: tab.canvas("spectrogram").bounding_box()["y"] == pytest.approx(top - 100))
    assert band() == [0, 2000]

    tab.drag(at(15, 400), at(50, 600))
    tab.until(lambda: band() == pytest.approx((400, 600), abs=10))
    low, high = band()
    tab.page.mouse.wheel(0, -100)
    tab.until(lambda: band()[1] - band()[0] == pytest.approx(0.7 * (high - low)))
    tab.page.locator(".lh-spectrogram").get_by_role("button", name="Back").click()
    tab.until(lambda: band() == [low, high])


def test_a_line_picked_in_one_panel_is_picked_in_all(tab):
    tab.show("Hunt")
    tab.pixels("hunt")
    q = tab.ask("bench.result.line(9).q")
    tab.page.mouse.click(*tab.at("hunt", "bench.hunt.ax", "(9, bench.result.line(9).snr)"))
    tab.page.locator(".lh-why", has_text=f"{q:.5f}").wait_for()
    tab.page.locator(".lh-grid tr.selected", has_text=f"{q:.5f}").wait_for()
    alone = tab.page.locator(".jp-CodeCell").nth(2)
    tab.until(lambda: f"{q:.5f}" in alone.locator("select").input_value())
    assert alone.locator("canvas").first.evaluate(lab.PIXELS)


def test_a_line_keeps_the_same_share_in_the_table_the_card_and_tune(tab):
    tab.show("Hunt")
    kept = f"{tab.ask('bench.line.worst_retention'):.0%}"
    tab.page.locator(".lh-why", has_text=f"keep {kept} at worst").wait_for()
    tab.page.locator(".lh-grid tr.selected").get_by_text(kept, exact=True).wait_for()
    tab.show("Tune")
    tab.page.locator(".lh-readouts", has_text=f"{kept} predicted at worst").wait_for()


def test_an_error_comes_into_sight_on_a_low_screen(tab):
    tab.show("Hunt")
    tab.page.set_viewport_size({"width": 1366, "height": 600})
    box = tab.page.locator(".lh-remove-control input")
    box.click()
    assert tab.page.locator(".lh-found").first.bounding_box()["y"] < 0
    box.fill("9000")
    box.press("Enter")
    error = tab.page.locator(".lh-error", has_text="“Remove” 9000 Hz").first
    tab.until(lambda: error.bounding_box()["y"] > 0)
    tab.page.set_viewport_size({"width": 1366, "height": 1000})


def test_the_browser_never_moves_a_slider_by_itself(tab):
    """It rounds and clamps them, and must not be taken for the user."""
    tab.show("Tune")
    for _ in range(3):
        with tab.repainting("tune"):
            tab.page.locator(".lh-tune").get_by_title("Next line").click()
    tab.show("Hunt")
    tab.ask("[bench.update(threshold=level) for level in (7.33, 31.07, 9.26, 5.73)]")
    readout = tab.page.locator(".lh-threshold-control .widget-readout")
    tab.until(lambda: readout.all_inner_texts() == ["5.7"])
    # The browser's reports, if any, reach the kernel before this click does.
    tab.page.locator(".lh-hunt").get_by_role("button", name="Spectrum").click()
    tab.until(lambda: tab.ask("bench._state.frame.view.hunt_show") == "spectrum")
    changed = tab.ask("[bench.result.settings.changed(), bench._state.frame.view.tone_hz]")
    assert changed == [{"threshold": 5.73}, None]


def test_a_drag_with_a_pause_is_one_step_of_undo(tab):
    def threshold():
        return tab.ask("bench.result.settings.threshold")

    # The notebook's picture is drawn again only once the user has paused.
    picture = tab.page.locator(".jp-CodeCell").first.locator(".jp-RenderedImage img")

    def has_paused():
        return picture.get_attribute("src").endswith(tab.ask("bench._stored(False)['image/png']"))

    tab.show("Hunt")
    tab.slide("threshold", 0.3)
    readout = tab.page.locator(".lh-threshold-control .widget-readout")
    first = float(readout.inner_text())
    tab.until(lambda: threshold() == pytest.approx(first))
    x, y = tab.middle(tab.page.locator(".lh-threshold-control .noUi-handle"))
    tab.page.mouse.move(x, y)
    tab.page.mouse.down()
    for step in (1, 2):
        before = threshold()
        tab.page.mouse.move(x + 20 * step, y)
        tab.until(lambda before=before: threshold() > before)
        if step == 1:
            tab.until(has_paused)
    tab.page.mouse.up()
    tab.page.get_by_title("Take back a change").click()
    tab.until(lambda: threshold() == pytest.approx(first))


def test_a_warning_lists_its_lines(tab):
    tab.ask("bench.update(n_b=1, panel='supply')")
    tab.page.locator(".lh-warning", has_text="may cost a tone").first.click()
    number = tab.ask("sum(line.lossy_band is not None for line in bench.result.lines)")
    tab.page.locator(".lh-grid").get_by_text(f"{number} rows").wait_for()
    tab.page.locator(".lh-choice", has_text="lines only").first.click()
    tab.until(lambda: tab.ask("bench._state.frame.view.only") == [])


def test_a_reopened_notebook_shows_the_view_that_was_saved_and_no_error(tab):
    """This ends the kernel, so it is the last test of the notebook."""
    picture = tab.page.locator(".jp-CodeCell").first.locator(".jp-RenderedImage img")
    tab.show("Supply")
    tab.pixels("supply")
    expected = tab.ask("bench._repr_mimebundle_()['image/png']")
    tab.until(lambda: picture.get_attribute("src").endswith(expected))
    assert picture.is_hidden()
    tab.command("docmanager:save")
    tab.page.evaluate("() => jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    tab.page.reload()
    dead = tab.page.get_by_text("model not found").first
    dead.wait_for(state="attached")
    picture.wait_for()
    assert dead.is_hidden()
    assert picture.get_attribute("src").endswith(expected)
    tab.errors.clear()  # JupyterLab's own, on the widgets that it cannot find


def test_an_executed_notebook_shows_its_panels_in_html(chromium, folder):
    cell = "import linehunt as lh\nlh.explore(lh.simulate(blocks=16).recording)"
    lab.write_notebook(folder / "export.ipynb", cell)
    command = [sys.executable, "-m", "nbconvert", "--execute", "--to=html", "export.ipynb"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    tab = lab.Tab(chromium, (folder / "export.html").as_uri())
    picture = tab.page.locator(".jp-RenderedImage img")
    assert picture.is_visible()
    assert picture.evaluate("image => image.naturalWidth") > 800
    tab.page.close()

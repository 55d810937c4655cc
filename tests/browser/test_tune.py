"""The Tune panel in JupyterLab, where injections run beside the controls."""

import re

import linehunt as lh
import pytest

from . import lab

CELL = """import linehunt as lh
bench = lh.explore(example="glasgow", panel="tune", line=4.7559, n_b="paper")
bench.update(tone_hz=239.12, tone_amplitude=0)
bench"""


@pytest.fixture(scope="module")
def tab(chromium, data_dir, tmp_path_factory):
    folder = tmp_path_factory.mktemp("tune")
    with lab.jupyterlab(folder) as server:
        tab = lab.notebook(chromium, server, folder, CELL)
        tab.pixels("tune")
        yield tab
        tab.page.close()


def test_the_readout_is_the_true_injection_at_every_size(tab):
    result = lh.clean(lh.example("glasgow"), n_b="paper")
    readout = tab.page.locator(".lh-injected")

    def shown():
        found = re.search(r"Injected tone keeps (\d+)%", readout.inner_text())
        return found and int(found[1]) / 100

    kept = []
    for size in (0.1, 5):
        box = tab.page.locator(".lh-tone_amplitude-control .widget-readout")
        box.fill(str(size))
        box.press("Enter")
        tone = lh.tone(result.recording, 239.12, size * result.line(4.7559).amplitude)
        kept.append(lh.recovered(result, tone))
        tab.until(lambda: shown() == pytest.approx(kept[-1], abs=0.03))
    assert kept[0] < kept[1] - 0.2


@pytest.mark.parametrize("width", [1366, 1920])
def test_the_plots_fill_the_panel(tab, width):
    tab.page.set_viewport_size({"width": width, "height": 1200})
    panel = tab.page.locator(".lh-tune")
    for canvas in panel.locator("canvas").all():
        tab.until(
            lambda c=canvas: 0 <= panel.bounding_box()["width"] - c.evaluate("c => c.width") < 9
        )
    assert panel.bounding_box()["width"] > width - 460


def test_the_slider_moves_n_b_window_by_window(tab):
    handle = tab.page.locator(".lh-n_b-control .noUi-handle")
    x, y = tab.middle(handle)
    tab.page.mouse.move(x, y)
    tab.page.mouse.down()
    tab.page.mouse.move(x + 14, y)
    tab.page.mouse.up()
    tab.until(lambda: tab.ask("bench.line.n_b") > 4)
    assert tab.ask("bench.line.n_b") <= 7
    tab.page.get_by_role("button", name="Release 1 set by hand").click()
    tab.until(lambda: tab.ask("bench.line.n_b") == 4)


def test_a_drag_draws_a_step_that_the_buttons_keep(tab):
    plot = tab.page.locator(".lh-steps-plot")
    plot.scroll_into_view_if_needed()
    box = plot.bounding_box()
    points = tab.ask("bench.tune.steps.ax.transData.transform([(3, 10), (7, 10)]).tolist()")
    tab.drag(*((box["x"] + x, box["y"] + box["height"] - y) for x, y in points))
    for button, n_b in ((None, 10), ("Paper", 4), ("Yours", 10)):
        if button:
            tab.page.locator(".lh-tune").get_by_role("button", name=button).click()
        tab.until(lambda n_b=n_b: tab.ask("bench.line.n_b") == n_b)

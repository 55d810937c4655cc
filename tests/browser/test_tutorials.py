"""The tutorials' own sliders in JupyterLab: they draw, and their pictures survive saving."""

import shutil
from pathlib import Path

import pytest

from . import lab

NOTEBOOKS = Path(__file__).resolve().parents[2] / "notebooks"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tutorials")


@pytest.fixture(scope="module")
def server(chromium, folder):
    with lab.jupyterlab(folder) as running:
        yield running


@pytest.mark.parametrize(
    ("name", "at_first", "moved"),
    [("03_wandering_supply.ipynb", "0.6", "1.4"), ("05_hunting_in_q.ipynb", "4", "4.4")],
)
def test_a_sliders_picture_is_saved_as_last_seen(chromium, server, folder, name, at_first, moved):
    address, token = server
    shutil.copy(NOTEBOOKS / name, folder)
    tab = lab.Tab(chromium, f"{address}/lab/workspaces/{name[:2]}/tree/{name}?token={token}")
    tab.run_all()
    cell = tab.page.locator(".jp-CodeCell", has=tab.page.locator(".after-slider"))
    picture = cell.locator(".jp-RenderedImage img")
    readout = cell.locator(".widget-readout")
    readout.wait_for()
    tab.ask("None")  # the kernel answers when every cell has run
    assert not tab.page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count()

    def picture_at(value):
        before = picture.get_attribute("src")
        readout.fill(value)
        readout.press("Enter")
        tab.until(lambda: picture.get_attribute("src") != before)
        return picture.get_attribute("src")

    first = picture.get_attribute("src")
    picture_at(moved)
    assert picture_at(at_first) == first  # so no later cell has taken a name that the slider needs
    last_seen = picture_at(moved)

    tab.command("docmanager:save")
    tab.page.evaluate("() => jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    tab.page.reload()
    dead = cell.get_by_text("model not found")
    dead.wait_for(state="attached")
    picture.wait_for()
    assert dead.is_hidden()
    assert picture.get_attribute("src") == last_seen
    tab.page.close()

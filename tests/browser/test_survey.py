"""Vetting a survey's lines with the mouse and the keyboard."""

import csv

import linehunt as lh

from . import lab


def test_a_cause_that_is_typed_stays_with_its_line_when_another_is_clicked(
    chromium, scene, tmp_path
):
    s = scene(seconds=256)
    recording = lh.Recording(s.noise + s.tones([33.3, 77.7, 101.1], 40), s.rate)
    lh.write(tmp_path / "run.hdf5", lh.survey(recording, fftlength=32, epoch=64))
    cell = 'import linehunt as lh\nbench = lh.explore("run.hdf5")\nbench'
    with lab.jupyterlab(tmp_path) as server:
        tab = lab.notebook(chromium, server, tmp_path, cell)
        page = tab.page
        assert tab.pixels("hunt") and tab.pixels("card")
        rows = page.locator(".lh-grid .dt-scroll-body tbody tr")
        rows.nth(1).click()
        page.locator(".lh-why", has_text="77.").wait_for()
        page.locator(".lh-vetted-control input").check()
        rows.filter(has_text="vetted").wait_for()
        page.locator(".lh-cause-control input").press_sequentially("the fan")
        rows.nth(2).click()
        page.locator(".lh-why", has_text="101.").wait_for()
        tab.until(lambda: page.locator(".lh-cause-control input").input_value() == "")

        tab.show("Save")
        tab.press("Save lines")
        page.get_by_text("Saved vetted.csv, with 1 line").wait_for()
        with (tmp_path / "vetted.csv").open() as file:
            (row,) = csv.DictReader(file)
        assert (round(float(row["frequency_hz"]), 1), row["label"]) == (77.7, "the fan")
        assert not tab.errors
        page.close()

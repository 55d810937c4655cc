"""The workbench with no code in sight."""

import csv
import time
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import linehunt as lh
import numpy as np
import pytest

from . import lab

COMMAND = "import sys, linehunt.cli as c; sys.exit(c.script())"
KERNEL = "JSON.parse(document.getElementById('jupyter-config-data').textContent).kernelId"
ICONS = "[...document.fonts].some(font => /Awesome/.test(font.family) && font.status == 'loaded')"


def test_a_student_uploads_a_file_and_downloads_the_results(chromium, tmp_path):
    pytest.importorskip("voila", reason="needs Voilà: pip install voila")
    made = lh.simulate(blocks=80).recording
    np.save(tmp_path / "mine.npy", made.samples)
    with (tmp_path / "big.wav").open("wb") as file:
        file.truncate(201_000_000)
    (server := tmp_path / "server").mkdir()
    with lab.serving(server, "-c", COMMAND, "app") as (address, token):
        tab = lab.Tab(chromium, f"{address}/?token={token}")
        page = tab.page
        tab.pixels("hunt")
        page.locator(".lh-grid tr.selected").wait_for()
        assert all(url.startswith(address) or why == "csp" for url, why in tab.failed)
        page.wait_for_function(ICONS)

        tab.show("Open")
        page.get_by_text("up to 200 MB").wait_for()
        for name, answer in [("big.wav", "over the 200 MB limit"), ("mine.npy", "Uploaded mine")]:
            with page.expect_file_chooser() as asked:
                tab.press("Upload")
            asked.value.set_files(tmp_path / name)
            page.get_by_text(answer).wait_for()
        tab.press("Open")
        error = page.locator(".lh-error").inner_text()
        assert "“Sample rate”" in error and "sample_rate" not in error
        page.locator(".lh-rate input").fill("4000")
        tab.press("Open")
        page.locator(".lh-title", has_text="mine.npy").wait_for()

        tab.show("Save")
        with page.expect_download() as sent:
            page.locator(".lh-cleaned-download button").click()
        sent.value.save_as(path := tmp_path / sent.value.suggested_filename)
        np.testing.assert_allclose(lh.read(path).samples, lh.clean(made).cleaned.samples, atol=1e-4)

        # A reload goes on from the uploaded file, in a new kernel, and ends the old one.
        tab.show("Hunt")
        page.locator(".lh-remove-control input").fill("777")
        page.keyboard.press("Enter")
        page.locator(".lh-chip", has_text="1 removed by hand").wait_for()
        kernel = f"{address}/api/kernels/{page.evaluate(KERNEL)}?token={token}"
        assert page.request.get(kernel).ok
        assert not tab.errors
        page.reload()
        page.locator(".lh-title", has_text="mine.npy").wait_for()
        page.locator(".lh-chip", has_text="1 removed by hand").wait_for()
        assert page.get_by_text("model not found").count() == 0
        tab.until(lambda: page.request.get(kernel).status == 404)
        page.close()


def test_a_survey_is_vetted_and_a_reload_loses_no_mark(chromium, scene, tmp_path):
    pytest.importorskip("voila", reason="needs Voilà: pip install voila")
    s = scene(seconds=256)
    recording = lh.Recording(s.noise + s.tones([33.3, 77.7, 101.1], 40), s.rate)
    lh.write(tmp_path / "run.hdf5", lh.survey(recording, fftlength=32, epoch=64))
    with lab.serving(tmp_path, "-c", COMMAND, "app", "run.hdf5") as (address, token):
        tab = lab.Tab(chromium, f"{address}/?token={token}")
        page = tab.page
        assert tab.pixels("hunt") and tab.pixels("card")
        rows = page.locator(".lh-grid .dt-scroll-body tbody tr")
        rows.nth(1).click()
        page.locator(".lh-why", has_text="77.").wait_for()
        page.locator(".lh-vetted-control input").check()
        rows.filter(has_text="vetted").wait_for()
        # The cause is not confirmed with Enter, and must stay with its own line.
        page.locator(".lh-cause-control input").press_sequentially("the fan")
        rows.nth(2).click()
        page.locator(".lh-why", has_text="101.").wait_for()
        tab.until(lambda: page.locator(".lh-cause-control input").input_value() == "")
        assert page.locator(".lh-grid td.lh-number").evaluate_all(lab.CUT_SHORT) == []
        assert not tab.errors

        page.reload()
        rows.filter(has_text="the fan").wait_for()
        tab.show("Save")
        tab.press("Save lines")
        page.get_by_text("Saved vetted.csv, with 1 line").wait_for()
        with (tmp_path / "vetted.csv").open() as file:
            (row,) = csv.DictReader(file)
        assert (round(float(row["frequency_hz"]), 1), row["label"]) == (77.7, "the fan")
        page.close()


def test_the_kernel_of_a_page_that_never_finishes_loading_is_ended(tmp_path):
    """No browser runs this page, as if it were reloaded while a slow file is hunted."""
    pytest.importorskip("voila", reason="needs Voilà: pip install voila")
    impatient = f"from linehunt.commands import serve; serve.ABANDONED_SECONDS = 3; {COMMAND}"
    lh.write(tmp_path / "short.hdf5", lh.simulate(blocks=8, sample_rate=500).recording)
    with lab.serving(tmp_path, "-c", impatient, "app", "short.hdf5") as (address, token):
        opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())
        opener.open(f"{address}/?token={token}", timeout=lab.PATIENCE / 1000).close()
        deadline = time.monotonic() + lab.PATIENCE / 1000
        while "Culling" not in (tmp_path / ".server.log").read_text():
            assert time.monotonic() < deadline
            time.sleep(0.1)

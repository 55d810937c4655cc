import re
from html import escape

import linehunt as lh
import numpy as np
from linehunt import KnownLine
from linehunt.plots.report import report_html


def test_the_report_is_self_contained_and_keeps_text_as_text(result):
    odd = r"<i>$\frac$ {x}</i>"
    recording = lh.Recording(result.recording.samples, 4000, name=odd, unit=odd)
    labelled = lh.clean(recording).labelled([KnownLine(149, 152, odd)])
    page = report_html(labelled)
    assert all(escape(line.reason) in page for line in labelled.lines)
    assert "<i>" not in page
    assert page.count("&lt;i&gt;") >= 3
    sources = re.findall(r'(?:src|href)="(.{22})', page)
    assert sources == ["data:image/png;base64,"] * 4
    assert "Retention" in page


def test_the_report_of_noise_says_why_it_is_empty():
    result = lh.clean(np.random.default_rng(0).normal(size=20_000), 1000)
    page = report_html(result)
    assert result.summary[:20] in page
    assert "<td>" not in page


def test_a_line_removed_with_no_supply_gets_its_close_up():
    rng, t = np.random.default_rng(0), np.arange(20_000) / 1000
    result = lh.clean(rng.normal(size=len(t)) + np.cos(2 * np.pi * 331.9 * t), 1000, remove=[331.9])
    text = re.sub(r'src=".*?"', "", report_html(result))
    assert "The loudest lines removed" in text and "Retention" in text
    assert "331.900" in text and "nan" not in text

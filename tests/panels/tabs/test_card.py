import re

import linehunt as lh
import numpy as np
import pytest
from scipy import signal


def test_a_line_is_overruled_by_hand(bench):
    verdict, q = bench.hunt.card.verdict, bench.line.q
    verdict.label = "Leave in"
    assert not bench.result.line(q).removed
    verdict.label = "As judged"
    assert bench.result.line(q).removed
    assert bench.result.settings == lh.Settings()


def test_with_no_supply_several_steady_lines_are_removed_together(explore, tones):
    bench = explore(tones(77.7, 133.1, 201.9))
    first, _, last = (row["keys"][0] for row in bench.hunt.table.rows)
    bench.hunt.table.received({"type": "chosen", "keys": [last, first]})
    assert [line.frequency for line in bench.selected] == [first, last]
    bench.hunt.card.verdict.label = "Remove"
    assert [line.removed for line in bench.result.lines] == [True, False, True]
    assert (bench.line.frequency, bench.hunt.card.verdict.label) == (last, "Remove")
    bench.update(hz=133)
    assert (len(bench.selected), bench.hunt.card.verdict.label) == (1, "As judged")
    for name in ("spectrogram", "tune", "spectra", "drift"):
        bench.update(panel=name)
        assert getattr(bench, name).plot.draw().getextrema()[0][0] < 100


def figures(bench):
    """The card's figures, by title."""
    pairs = re.findall(r"<small>(.*?)</small>([^ <%]*)", bench.hunt.card.why.value)
    return {title: float(value) for title, value in pairs}


def test_the_figures_of_a_drifting_line_that_stops_are_the_true_ones(explore, scene):
    s = scene(seconds=240)
    on = s.t < 180
    hz = 83 + 2e-4 * s.t
    bench = explore(s.noise + on * s.along(hz, 60), s.rate, hz=83, stretch=60)
    start, end = bench.result.stretches[0]
    shown = figures(bench)
    assert bench.line.frequency == pytest.approx(hz[on].mean(), abs=0.007)
    assert shown["Total SNR"] == pytest.approx(60 * np.sqrt(0.75), rel=0.1)
    in_a_stretch = 60 * np.sqrt((end - start) / 240)
    assert shown["Median stretch SNR"] == pytest.approx(in_a_stretch, rel=0.12)
    assert shown["Median stretch SNR"] <= shown["Best stretch SNR"] < 1.15 * in_a_stretch
    assert shown["On"] == pytest.approx(75, abs=3)
    assert shown["Amplitude"] == pytest.approx(s.amplitude(60), rel=0.06)
    assert shown["Drift (Hz/s)"] == pytest.approx(2e-4, rel=0.1)
    assert 0.5 / 180 < shown["Width (Hz)"] < 2 / 180


@pytest.mark.parametrize("n_b", [1, 8])
def test_what_the_card_says_of_a_removal_is_found_in_the_samples(explore, three_locked, n_b):
    bench = explore(three_locked, line=4.7555, n_b=n_b)
    result, line = bench.result, bench.line
    said = re.search(r"n_b = (\d+):.* then (\S+) dB.* keep (\d+)%", bench.hunt.card.why.value)
    assert int(said[1]) == n_b

    times = np.arange(len(result.recording.samples)) / 1000
    phase = 2 * np.pi * np.cumsum(line.frequency_at(times)) / 1000
    in_its_frame = result.cleaned.samples * np.exp(-1j * phase)
    hz, psd = signal.periodogram(in_its_frame, 1000, ("tukey", 0.05), return_onesided=False)
    offset = np.abs(hz)
    left = psd[offset < 0.3].mean() / psd[(offset > 1) & (offset < 6)].mean()
    assert float(said[2]) == pytest.approx(10 * np.log10(left), abs=0.7)

    kept = []
    for hz in np.linspace(*line.band, 15):
        tone = np.cos(2 * np.pi * hz * times)
        kept.append(result.apply(tone).samples @ tone / (tone @ tone))
    assert int(said[3]) / 100 == pytest.approx(min(kept), abs=0.04)

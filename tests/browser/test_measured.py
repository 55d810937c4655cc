"""What Before and after, and Drift, paint is held to values computed here from the samples."""

import linehunt as lh
import numpy as np
import pytest
from linehunt.plots import style
from matplotlib.colors import to_rgb
from scipy import signal

from . import lab

RATE = 512
TIMES = np.arange(256 * RATE) / RATE
SUPPLY = 2 * np.pi * (50 * TIMES - 0.5 * np.cos(TIMES / 11))
Q = 2.4 + 1.2e-3 * (TIMES / TIMES[-1]) ** 2  # no straight line fits it
STRETCH = 32
CELL = f"""import linehunt as lh
bench = lh.explore("data.hdf5", stretch={STRETCH}, n_b=3, line=2.4, panel="spectra", progress=False)
bench"""


@pytest.fixture(scope="module")
def recording():
    hum = sum(2 * np.cos(k * SUPPLY + k) for k in (1, 2, 3))
    line = 0.5 * np.cos(np.cumsum(Q * np.gradient(SUPPLY)))
    return lh.Recording(np.random.default_rng(0).normal(size=len(TIMES)) + hum + line, RATE)


@pytest.fixture(scope="module")
def tab(chromium, recording, tmp_path_factory):
    folder = tmp_path_factory.mktemp("measured")
    lh.write(folder / "data.hdf5", recording)
    with lab.jupyterlab(folder) as server:
        tab = lab.notebook(chromium, server, folder, CELL)
        tab.pixels("spectra")
        yield tab
        assert not tab.errors
        tab.page.close()


def painted(tab, panel, axes, x, colour):
    """The values on some Axes at which the browser shows a colour, in the pixels about `x`."""
    left, bottom, right, top = np.int_(tab.ask(f"{axes}.bbox.extents.tolist()"))
    column = round(tab.ask(f"float({axes}.transData.transform(({x}, 1))[0])"))
    pixels = tab.picture(panel)[
        bottom + 2 : top - 1, max(column - 2, left) : min(column + 3, right)
    ]
    alike = np.abs(pixels - 255 * np.array(to_rgb(colour))).max(axis=2) < 60
    rows = (bottom + 2.5 + np.flatnonzero(alike.any(axis=1))).tolist()
    return np.array(tab.ask(f"[{axes}.transData.inverted().transform((0, y))[1] for y in {rows}]"))


@pytest.mark.parametrize(("method", "hz"), [("Periodogram", 120.0625), ("Welch", 131.0)])
def test_before_and_after_shows_the_tone_that_is_in_the_output(tab, recording, method, hz):
    page = tab.page
    tab.ask(f"bench.update(tone_hz={hz}, spectra_band=({hz - 0.5}, {hz + 0.5}), inject=False)")
    box = page.locator(".lh-inject-control input")
    tab.until(lambda: not box.is_checked())
    box.check()
    tab.press(method)
    tab.until(lambda: tab.ask("bench._state.frame.view.spectrum") == method.lower())
    tab.until(lambda: "with a tone" in tab.ask("bench.spectra.axes[1].get_title('left')"))
    page.locator(".lh-spectra .lh-injected", has_text="Injected tone").wait_for()

    tone = lh.tone(recording, hz, tab.ask("bench.line.amplitude"))
    output = lh.clean(recording.samples + tone, RATE, stretch=STRETCH, n_b=3).cleaned.samples
    if method == "Welch":
        step = tab.ask(
            "float(__import__('numpy').diff(bench.spectra.axes[1].lines[0].get_xdata())[0])"
        )
        bins, psd = signal.welch(output, RATE, nperseg=round(RATE / step))
    else:
        bins, psd = signal.periodogram(output, RATE)
    expected = np.sqrt(psd[np.abs(bins - hz) < 0.01].max())

    def peak():
        return painted(tab, "spectra", "bench.spectra.axes[1]", hz, style.AFTER).max(initial=0)

    tab.until(lambda: peak() == pytest.approx(expected, rel=0.2))


def test_drift_shows_the_q_and_the_snr_of_each_stretch(tab, recording):
    tab.show("Drift")
    tab.pixels("drift")
    colour = style.COLOURS["locked"]
    first = tab.ask("bench.line.q")
    trials = np.linspace(2.399, 2.403, 401)
    for start, end in tab.ask("bench.result.stretches"):
        inside = (start <= TIMES) & (end > TIMES)
        sums = np.abs(np.exp(-1j * np.outer(trials, SUPPLY[inside])) @ recording.samples[inside])
        q = trials[sums.argmax()]
        snr = sums.max() * np.sqrt(2 / inside.sum())
        middle = (start + end) / 2
        shown = painted(tab, "drift", "bench.drift.axes[0]", middle, colour)
        assert np.abs(shown - 1e3 * (q - first)).min() < 0.03
        shown = painted(tab, "drift", "bench.drift.axes[1]", middle, colour)
        assert np.median(shown) == pytest.approx(snr, rel=0.08)

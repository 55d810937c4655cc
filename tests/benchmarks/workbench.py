"""The workbench's speed on the Glasgow recording, as ratios within one run.

Run: python tests/benchmarks/workbench.py [computing] [sliders] [tabs] [table] [hour]
"""

import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import linehunt as lh

sys.path.insert(0, str(Path(__file__).parents[1] / "browser"))
import lab

STEPS = range(1, 16)
BARE = """%matplotlib widget
import ipywidgets, matplotlib.pyplot as plt, numpy as np
x = np.linspace(0, 10, 2000)
with plt.ioff():
    figure, ax = plt.subplots()
(curve,) = ax.plot(x, np.sin(x))
def moved(change):
    curve.set_ydata(np.sin(change.new * x))
    figure.canvas.draw_idle()
slider = ipywidgets.FloatSlider(1, min=1, max=10).add_class("lh-bare-control")
slider.observe(moved, "value")
ipywidgets.VBox([slider, figure.canvas]).add_class("lh-bare")"""
GLASGOW = 'import linehunt as lh\nbench = lh.explore(example="glasgow")\nbench'
CROWDED = """import linehunt as lh
rng, size = np.random.default_rng(0), 32 * 8192
bins = np.fft.rfft(rng.normal(size=size))
bins[80 + 64 * np.arange(2000) + rng.integers(0, 32, 2000)] += 20 * size**0.5
bench = lh.explore(np.fft.irfft(bins), 8192, progress=False)
bench"""
# Milliseconds from an action to the first picture that is drawn inside an element.
TIMED = """async ([inside, target, value]) => {
    const { prototype } = CanvasRenderingContext2D, { drawImage } = prototype;
    const drawn = new Promise((resolve, reject) => {
        prototype.drawImage = function (...args) {
            drawImage.apply(this, args);
            if (this.canvas.closest(inside)) resolve(performance.now());
        };
        setTimeout(reject, 40000, "nothing was drawn");
    });
    const start = performance.now(), { x, y } = target.getBoundingClientRect();
    const how = { bubbles: true, keyCode: 13, clientX: x + 9, clientY: y + 9 };
    if (target.noUiSlider) target.noUiSlider.set(value);
    else if (value !== null) {
        target.textContent = value;
        target.dispatchEvent(new KeyboardEvent("keydown", how));
    } else for (const type of ["pointerdown", "pointerup", "click"])
        target.dispatchEvent(new PointerEvent(type, how));
    const end = await drawn;
    prototype.drawImage = drawImage;
    return end - start;
}"""
# Milliseconds for which an action on the table holds the page.
HELD = """async ([target, text]) => {
    const start = performance.now();
    if (text === null) target.click();
    else Object.assign(target, { value: text }).dispatchEvent(new Event("input"));
    await new Promise(resolve => setTimeout(() => requestAnimationFrame(resolve)));
    return performance.now() - start;
}"""
REST = 600  # milliseconds between two actions


def report(name, value, limit=None):
    """Print a figure, and return whether it is within its limit."""
    met = limit is None or value <= limit
    verdict = "" if limit is None else f"   limit {limit:4.0f}   {'met' if met else 'MISSED'}"
    print(f"{name:<44}{value:7.0f} ms{verdict}", flush=True)
    return met


def processor(action):
    """The median processor time of `action`, which gets a new number each time."""
    times = []
    for step in STEPS:
        start = time.process_time()
        action(step)
        times.append(1e3 * (time.process_time() - start))
    return median(times)


def computing():
    """What a slider costs before anything is drawn."""
    recording = lh.example("glasgow")
    report("A full lh.clean", full := processor(lambda _: lh.clean(recording)))
    bench = lh.explore(recording)
    q = bench.line.q

    def tune(n_b):
        bench.update(line_n_b={q: n_b})
        bench.tune.prepare(bench._state.frame)  # α(t), the prediction and the three readouts

    yield report("Computing: one line's n_b", processor(tune), 30)
    threshold = processor(lambda i: bench.update(threshold=9 - i / 4))
    yield report("Computing: the threshold", threshold, full / 2)
    bench.update(settings=lh.Settings())
    yield report("Computing: every n_b", processor(lambda i: bench.update(n_b=i)), full / 2)


def hour():
    """Computing and drawing, with no browser, on a simulated hour at 4000 Hz."""
    bench = lh.explore(lh.simulate(blocks=3516).recording, progress=False, tone_amplitude=0)
    bench._repr_mimebundle_()
    for panel, name, changes in [
        ("spectrogram", "a zoom of the spectrogram", lambda i: {"band": (100 * i, 100 * i + 15)}),
        ("hunt", "another line's card", lambda i: {"hz": bench.result.lines[i].frequency}),
        ("hunt", "the threshold", lambda i: {"threshold": 9 - i / 4}),
        ("tune", "one line's n_b", lambda i: {"line_n_b": {bench.line.q: i}}),
    ]:
        bench.update(panel=panel)

        def move(i, panel=panel, changes=changes):
            bench.update(**changes(i))
            getattr(bench, panel).plot.draw()
            if "hz" in changes(i):
                bench.hunt.card.plot.draw()

        yield report(f"An hour: {name}", processor(move))


def timed(tab, panel, target, value=None):
    tab.page.wait_for_timeout(REST)
    return tab.page.evaluate(TIMED, [f".lh-{panel}", target.element_handle(), value])


def slid(tab, panel, control, values):
    readout = tab.page.locator(f".lh-{control}-control .widget-readout")
    return median(timed(tab, panel, readout, value) for value in values)


def sliders(tab, bare):
    tab.ask("bench.update(hunt_show='scan')")
    threshold = slid(tab, "hunt", "threshold", [9 - i / 4 for i in STEPS])
    yield report("Pixels: the threshold's line", threshold, 1.5 * bare)
    tab.ask("bench.update(threshold=None, panel='tune')")
    tab.page.get_by_text("Injected tone").wait_for()
    slider = tab.page.locator(".lh-n_b-control .noUi-target")
    n_b = median(timed(tab, "tune", slider, i + 10 * (i % 2)) for i in STEPS)
    yield report("Pixels: n_b", n_b, 1.5 * bare)
    tone = slid(tab, "tune", "tone_amplitude", [1 + i / 5 for i in STEPS])
    yield report("Pixels: the tone's amplitude", tone, 1.5 * bare)


def tabs(tab, bare):
    limits = {"Spectrogram": 6, "Before and after": 6, "Supply": 6, "Drift": 6, "Tune": 8}
    for title, limit in limits.items():
        panel = "spectra" if title.startswith("Before") else title.lower()
        target = tab.page.locator(".lh-bench .lm-TabBar-tab", has_text=title)
        yield report(f"First drawing: {title}", timed(tab, panel, target), limit * bare)


def table(tab, bare):
    def held(target, texts):
        return median(tab.page.evaluate(HELD, [target.element_handle(), x]) for x in texts)

    grid = tab.page.locator(".lh-grid")
    grid.get_by_text("2,000 rows").wait_for()
    tab.ask("bench.update(line=bench.result.lines[0])")
    rows = grid.locator(".dt-scroll-body tbody tr")
    card = median(timed(tab, "card", rows.nth(i).locator("td").first) for i in STEPS)
    yield report("2,000 lines: a row's card", card, 4 * bare)
    heading = grid.locator(".dt-scroll-head th", has_text="Amplitude")
    yield report("2,000 lines: a sort", held(heading, [None] * len(STEPS)), bare)
    yield report("2,000 lines: a search", held(grid.locator("input"), map(str, STEPS)), bare)


def in_browser(measure, cell):
    """Measure in a new notebook in JupyterLab, beside a bare ipympl slider."""
    if lab.chromium() is None:
        sys.exit("This needs Chromium: put it on the PATH, or name it in LINEHUNT_CHROMIUM.")
    with (
        tempfile.TemporaryDirectory() as folder,
        lab.browser() as launched,
        lab.jupyterlab(Path(folder)) as server,
    ):
        tab = lab.notebook(launched, server, Path(folder), BARE, cell, height=1700)
        tab.pixels("card")
        bare = slid(tab, "bare", "bare", [1 + i / 2 for i in STEPS])
        report("A bare ipympl slider", bare)
        yield from measure(tab, bare)


def main(*names):
    groups = {
        "computing": computing(),
        "sliders": in_browser(sliders, GLASGOW),
        "tabs": in_browser(tabs, GLASGOW),
        "table": in_browser(table, CROWDED),
        "hour": hour(),
    }
    met = [each for name in names or groups for each in groups[name.lstrip("-")]]
    sys.exit(not all(met))


if __name__ == "__main__":
    main(*sys.argv[1:])

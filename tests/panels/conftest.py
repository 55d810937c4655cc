import linehunt as lh
import numpy as np
import pytest
from linehunt.simulate import simulate
from matplotlib.backend_bases import MouseEvent


@pytest.fixture(scope="session")
def recording():
    return simulate(seed=1, blocks=48).recording


@pytest.fixture
def explore():
    """Like lh.explore, but shown as a notebook would show it, and closed afterwards."""
    benches = []

    def explore(*data, **settings):
        benches.append(lh.explore(*data, **settings))
        benches[-1]._repr_mimebundle_()
        return benches[-1]

    yield explore
    for bench in benches:
        bench.close()


@pytest.fixture(scope="session")
def cleaned(recording):
    return lh.clean(recording)


@pytest.fixture
def bench(explore, cleaned):
    return explore(cleaned)


class User:
    """Finds a workbench's widgets as a person would, and moves the mouse."""

    def widgets(self, root):
        yield root
        for child in getattr(root, "children", ()):
            yield from self.widgets(child)

    def control(self, panel, name):
        return next(w for w in self.widgets(panel.box) if f"lh-{name}-control" in w._dom_classes)

    def press(self, box, label):
        named = (w for w in self.widgets(box) if hasattr(w, "click"))
        next(w for w in named if label in (w.description, w.tooltip)).click()

    def status(self, bench):
        return bench._state.status.text.value

    def column(self, bench, title):
        table = bench.hunt.table
        index = [column["title"] for column in table.columns].index(title)
        return [row["cells"][index] for row in table.rows]

    def chips(self, bench, style):
        """The header's "warning" or "choice" buttons."""
        return [x["text"] for x in bench._state.status.chips.chips if f"lh-{style}" in x["style"]]

    def use(self, bench, path, button):
        """Choose a file under Open, and press what it is for."""
        bench.update(panel="open")
        bench._open.chooser.text.value = str(path)
        self.press(bench._open.box, button)

    def mouse(self, ax, name, point, **details):
        x, y = ax.transData.transform(point)
        canvas = ax.figure.canvas
        canvas.callbacks.process(name, MouseEvent(name, canvas, x, y, **details))

    def drag(self, ax, start, end, button=1):
        self.mouse(ax, "button_press_event", start, button=button)
        self.mouse(ax, "button_release_event", end, button=button)

    def click(self, ax, point):
        self.drag(ax, point, point)


@pytest.fixture
def user():
    return User()


@pytest.fixture(scope="session")
def tones():
    """Makes 40 s of white noise at 512 Hz with steady tones of SNR 40, and no supply."""
    times = np.arange(40 * 512) / 512

    def tones(*hz, seed=0):
        noise = np.random.default_rng(seed).normal(size=len(times))
        return lh.Recording(noise + sum(0.4 * np.sin(2 * np.pi * f * times) for f in hz), 512)

    return tones


@pytest.fixture(scope="session")
def three_locked():
    """A cleaning of one stretch at 1 kHz, with three locked lines."""
    lines = {1.4519: 25, 4.7555: 40, 8.8526: 30}
    return lh.clean(lh.simulate(1, 64, lines=lines, sample_rate=1000).recording)

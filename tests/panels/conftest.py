import linehunt as lh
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

"""Work that controls start inside a kernel's event loop."""

import asyncio
import threading
import time

import linehunt as lh
import pytest
from linehunt.panels.state import background


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.005)


@pytest.fixture
def slow(bench, monkeypatch):
    """Makes a threshold of 10 take until it is stopped, and records the work begun."""
    begun = []
    advance = bench._state._advance

    def slow_advance(frame, changes, progress):
        begun.append((changes, threading.current_thread()))
        deadline = time.monotonic() + 60
        while changes.get("threshold") == 10 and time.monotonic() < deadline:
            progress(0.5)
            time.sleep(0.005)
        return advance(frame, changes, progress)

    monkeypatch.setattr(bench._state, "_advance", slow_advance)
    monkeypatch.setattr(background, "PATIENCE", 0.01)
    return begun


def test_long_work_shows_progress_and_can_be_cancelled(bench, slow, user):
    bench.update(panel="hunt")
    result, status = bench.result, bench._state.status

    async def play():
        bench.hunt.threshold.slider.value = 10
        await until(lambda: status.bar.value == 0.5)
        status.cancel.click()
        await until(lambda: status.bar.value == 0)

    asyncio.run(play())
    assert slow[-1][1] is not threading.current_thread()
    assert bench.result is result
    assert bench.hunt.threshold.slider.value == round(result.threshold, 1)
    assert "Cancelled" in user.status(bench)


def test_outdated_work_is_dropped_and_moves_are_merged(bench, slow):
    bench.update(panel="hunt")

    async def play():
        bench.hunt.threshold.slider.value = 10
        await until(lambda: len(slow) == 2)
        for value in (11, 12, 13):
            bench.hunt.threshold.slider.value = value
        await until(lambda: bench.result.threshold == 13)

    asyncio.run(play())
    assert [changes["threshold"] for changes, _ in slow[1:]] == [10, 13]


def test_a_change_from_python_overtakes_a_controls(bench, slow):
    bench.update(panel="hunt")

    async def play():
        bench.hunt.threshold.slider.value = 10
        await until(lambda: len(slow) == 2)
        bench.update(threshold=8)
        await until(lambda: not bench._state.busy)

    asyncio.run(play())
    assert bench.result.threshold == bench.hunt.threshold.slider.value == 8


def test_a_drag_is_one_step_of_undo_and_the_next_drag_another(bench):
    for drag in [(8, 9, 10), (11, 12)]:
        bench._box.children[0].received({"type": "slider taken"})
        for value in drag:
            bench.hunt.threshold.slider.value = value
            bench.update(log=not bench._state.value("log"))  # as may happen in a pause
    bench.undo()
    assert bench.result.settings.threshold == 10
    bench.undo()
    assert bench.result.settings.threshold is None


def test_a_save_waits_for_the_changes_in_hand_and_not_for_injections(bench, user, tmp_path):
    bench.update(panel="save")
    bench._save.paths["settings"].value = str(tmp_path / "s.json")
    release = threading.Event()

    async def play():
        extra = bench._state.jobs.extra("slow", 1, lambda _: release.wait(60), lambda: None)
        extra.wait(0)
        bench._state.request(threshold=9)
        user.press(bench._save.box, "Save settings")
        await until(lambda: "Saved" in user.status(bench))
        assert not extra.done
        release.set()

    asyncio.run(play())
    assert lh.load_settings(tmp_path / "s.json").threshold == 9


def test_a_newer_extra_cancels_the_last_of_its_name():
    jobs = background.BackgroundJobs()
    arrived = []

    async def play():
        first = jobs.extra("sum", 1, lambda _: 1, lambda: arrived.append(1))
        second = jobs.extra("sum", 2, lambda _: 2, lambda: arrived.append(2))
        assert jobs.extra("sum", 2, None, None) is second
        jobs.wait_for_extras()
        await until(lambda: arrived)
        assert (first.value, second.value, arrived) == (None, 2, [2])

    asyncio.run(play())
    jobs.close()


@pytest.mark.parametrize(("text", "message"), [("9000 to 9100", "outside"), ("low", "cannot read")])
def test_a_controls_error_goes_to_the_status_line(bench, user, text, message):
    bench.update(panel="spectrogram")
    box = user.control(bench.spectrogram, "band")
    box.value = "440-455"
    box.value = text
    assert message in user.status(bench)
    assert box.value == "440 to 455"
    assert bench.spectrogram.axes[0].get_ylim() == (440, 455)

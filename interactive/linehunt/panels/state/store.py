"""The one state that all panels show: changes, undo, and work kept off the kernel's thread."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol

from ..widgets.canvas import LOCK
from ..widgets.status import Status
from .advancing import advance
from .frame import Frame
from .history import History

PATIENCE = 0.4  # seconds; shorter work shows no progress bar, and finishes even if outdated
ONE_GESTURE = 1.0  # seconds; a control's moves this close together are one step of Undo
CANCELLED = "Cancelled; nothing has changed."


class _Outdated(Exception):
    """Stops work that nobody wants any more."""


class Viewer(Protocol):
    """What the state asks of a panel."""

    def shown_in(self, frame: Frame) -> bool: ...
    def lacks(self, frame: Frame) -> str: ...
    def prepare(self, frame: Frame) -> Any: ...
    def refresh(self) -> None: ...


class State:
    """The frame on screen, and the changes that controls have asked for since.

    `apply` is for Python: it runs at once, and raises. `request` is for controls: it returns at
    once, and errors go to the status line. Either way a failure leaves the frame as it was.
    """

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.pending: dict[str, Any] = {}
        self.history = History(frame.inputs)
        self.panels: list[Viewer] = []
        self.status = Status(self.cancel)
        self.on_change: Callable[[], None] = lambda: None
        self._gesture: tuple[set[str], float] = (set(), 0.0)
        self._worker = ThreadPoolExecutor(1, "linehunt")
        self._tasks: set[asyncio.Task] = set()
        self._working = False
        self._cancels = 0

    def value(self, name: str) -> Any:
        """What `name` is, or will be when the work in hand is done."""
        return self.pending[name] if name in self.pending else self.frame.value(name)

    def apply(self, changes: dict[str, Any]) -> None:
        """Make `changes` now."""
        with LOCK:
            base, asked = self.frame, dict(self.pending)
        try:
            frame = self._compute(base, asked | changes, self._progress(self.status.progress))
        finally:
            self.status.progress(None)
        with LOCK:
            self._forget(asked)
            self._commit(frame, asked | changes, by_hand=False)

    def request(self, **changes: Any) -> None:
        """Make `changes` soon. Those that pile up meanwhile are made together."""
        with LOCK:
            self.pending |= changes
            if not self._working:
                self._working = True
                self._start(self._work())

    def run(self, job: Callable[[Callable[[float], None]], str]) -> None:
        """Do `job` after the work in hand, and show the sentence that it returns.

        It is given a function to report its progress to, which stops it after a Cancel.
        """
        cancels = self._cancels

        async def report() -> None:
            loop = asyncio.get_running_loop()

            def post(share: float) -> None:
                if self._cancels != cancels:
                    raise _Outdated
                loop.call_soon_threadsafe(self.status.progress, share)

            self.status.say("Working…")
            try:
                while self._working:
                    await asyncio.sleep(0.02)
                if self._cancels != cancels:  # or it would work on a state that was not meant
                    raise _Outdated
                self.status.say(await self._aside(job, self._progress(post)))
            except _Outdated:
                self.status.say(CANCELLED)
            except Exception as error:
                self.status.fail(error)
            finally:
                self.status.progress(None)

        self._start(report())

    def cancel(self) -> None:
        """Give up the changes that are not on screen yet, and any job that is running."""
        with LOCK:
            self._cancels += 1
            if self.pending:
                self.pending.clear()
                self.status.say(CANCELLED)
                self.refresh()

    def refresh(self) -> None:
        """Bring the controls and the visible panels in line with the frame."""
        with LOCK:
            for panel in self.panels:
                if panel.shown_in(self.frame):
                    panel.refresh()
            self.on_change()

    def close(self) -> None:
        """Stop all work."""
        self.pending.clear()
        self.panels = []
        self._worker.shutdown(wait=False, cancel_futures=True)

    def _start(self, work: Any) -> None:
        try:
            task = asyncio.get_running_loop().create_task(work)
        except RuntimeError:  # no kernel, so nothing to keep responsive
            asyncio.run(work)
        else:
            self._tasks.add(task)  # the loop holds its tasks only weakly
            task.add_done_callback(self._tasks.discard)

    async def _aside(self, function: Callable, *arguments: Any) -> Any:
        return await asyncio.get_running_loop().run_in_executor(self._worker, function, *arguments)

    async def _work(self) -> None:
        while True:
            with LOCK:
                base, changes = self.frame, dict(self.pending)
                if not changes:
                    self._working = False
                    self.status.progress(None)
                    return
            await self._attempt(base, changes)

    async def _attempt(self, base: Frame, changes: dict[str, Any]) -> None:
        loop = asyncio.get_running_loop()

        def post(share: float) -> None:
            if any(self.pending.get(name, post) is not value for name, value in changes.items()):
                raise _Outdated
            loop.call_soon_threadsafe(self.status.progress, share)

        bar = loop.call_later(PATIENCE, self.status.progress, 0.0)
        try:
            frame = await self._aside(self._compute, base, changes, self._progress(post))
            with LOCK:
                if self.frame is base and changes.keys() <= self.pending.keys():
                    self._forget(changes)
                    self._commit(frame, changes, by_hand=True)
        except _Outdated:
            pass
        except Exception as error:
            with LOCK:
                self._forget(changes)
                self.status.fail(error)
                self.refresh()
        finally:
            bar.cancel()

    def _progress(self, show: Callable[[float], None]) -> Callable[[float], None]:
        patient_until = time.monotonic() + PATIENCE
        return lambda share: show(share) if time.monotonic() > patient_until else None

    def _compute(self, base: Frame, changes: dict, progress: Callable[[float], None]) -> Frame:
        """The next frame, with its panels' arrays ready. It touches no widget and no figure."""
        frame = advance(base, changes, progress)
        for panel in self.panels:
            if panel.shown_in(frame) and not panel.lacks(frame):
                panel.prepare(frame)
        return frame

    def _forget(self, changes: dict[str, Any]) -> None:
        """Strike `changes` from those pending, unless a control has moved on since."""
        self.pending = {
            name: value
            for name, value in self.pending.items()
            if name not in changes or changes[name] is not value
        }

    def _commit(self, frame: Frame, changes: dict[str, Any], by_hand: bool) -> None:
        old, self.frame = self.frame, frame
        names, when = self._gesture
        if frame.inputs is not old.inputs:
            dragged = by_hand and names == set(changes) and names <= {"threshold", "line_n_b"}
            self.history.add(frame.inputs, dragged and time.monotonic() - when < ONE_GESTURE)
        self._gesture = set(changes) if by_hand else set(), time.monotonic()
        self.refresh()
        self.status.show(frame)

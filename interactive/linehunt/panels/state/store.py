"""The one state that all panels show, and the two ways to change it.

Data flow one way. A control or `bench.update` names some changes; `advance` makes the next frame
from them; the state commits that frame, adds it to the history, and has the panels show it.
"""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

from ...progress import Progress
from .background import BackgroundJobs, Cancelled, Job, after_patience
from .history import History

LOCK = threading.RLock()
"""Held to touch widgets or figures: JupyterLab runs cells and controls on different threads."""

CANCELLED = "Cancelled; nothing has changed."
DRAGGED = ({"threshold"}, {"line_n_b"})  # what a slider changes many times in one drag

Changes = dict[str, Any]


class AnyFrame(Protocol):
    """What the state asks of a frame, be it a recording's or a survey's."""

    @property
    def inputs(self) -> Any: ...
    @property
    def view(self) -> Any: ...
    @property
    def remark(self) -> str: ...
    def value(self, name: str) -> Any: ...


FrameType = TypeVar("FrameType", bound=AnyFrame)


class Viewer(Protocol):
    """What the state asks of a panel."""

    def shown_in(self, frame: Any) -> bool: ...
    def why_empty(self, frame: Any) -> str: ...
    def prepare(self, frame: Any) -> Any: ...
    def refresh(self) -> None: ...


class Reporter(Protocol):
    """What the state asks of the status line."""

    box: Any

    def say(self, text: str) -> None: ...
    def fail(self, error: Exception) -> None: ...
    def progress(self, share: float | None) -> None: ...


class State(Generic[FrameType]):
    """The frame on screen, and the changes that controls have asked for since.

    `apply` is for Python: it runs at once, and raises. `request` is for controls: it returns at
    once, and errors go to the status line. Either way a failure leaves the frame as it was.

    Attributes
    ----------
    pending : dict
        The changes that were requested and are not on screen yet.
    listeners : list of functions
        Each is called after the panels have been refreshed.
    upload_folder : Path or None
        Where uploads must go if they are to outlive this kernel.
    """

    status: Reporter

    def __init__(
        self, frame: FrameType, advance: Callable[[FrameType, Changes, Progress], FrameType]
    ) -> None:
        self.frame = frame
        self.pending: Changes = {}
        self.history = History(frame.inputs)
        self.jobs = BackgroundJobs()
        self.panels: list[Viewer] = []
        self.listeners: list[Callable[[], None]] = []
        self.upload_folder: Path | None = None
        self.closed = False
        self._advance = advance
        self._job: Job | None = None
        self._job_changes: Changes = {}
        self._tasks: list[Callable[[Progress], str]] = []
        self._gesture = 0
        self._gesture_of_pending = 0
        self._last_drag: tuple[int, set[str]] | None = None

    @property
    def busy(self) -> bool:
        """Whether a change or a task is being worked on."""
        return self._job is not None

    def value(self, name: str) -> Any:
        """What `name` is, or will be when the work in hand is done."""
        return self.pending[name] if name in self.pending else self.frame.value(name)

    def apply(self, changes: Changes) -> None:
        """Make `changes` now, together with any that are pending."""
        with LOCK:
            base = self.frame
            pending = dict(self.pending)
        try:
            frame = self._compute(base, pending | changes, after_patience(self.status.progress))
        finally:
            self.status.progress(None)
        with LOCK:
            self._forget(pending)
            self._cancel_if_outdated()
            self._commit(frame, drag=None)

    def request(self, **changes: Any) -> None:
        """Make `changes` soon. Those that pile up meanwhile are made together."""
        with LOCK:
            self.pending |= changes
            self._gesture_of_pending = self._gesture
            self._cancel_if_outdated()
            self._start_next()

    def run(self, task: Callable[[Progress], str]) -> None:
        """Do a `task`, such as saving, after the pending changes; show the sentence it returns."""
        with LOCK:
            self.status.say("Working…")
            self._tasks.append(task)
            self._start_next()

    def begin_gesture(self) -> None:
        """Note that the user has taken hold of a slider. All that follows is one step of Undo."""
        self._gesture += 1

    def cancel(self) -> None:
        """Give up the changes that are not on screen yet, and all tasks."""
        with LOCK:
            self.pending.clear()
            self._tasks.clear()
            if self._job:
                self._job.cancel()
                self.status.say(CANCELLED)
                self.refresh()

    def refresh(self) -> None:
        """Bring the controls and the visible panels in line with the frame."""
        with LOCK:
            for panel in self.panels:
                if panel.shown_in(self.frame):
                    panel.refresh()
            for listener in self.listeners:
                listener()

    def close(self) -> None:
        """Stop all work."""
        self.closed = True
        self.pending.clear()
        self._tasks.clear()
        self.panels = []
        self.listeners = []
        if self._job:
            self._job.cancel()
        self.jobs.close()

    def _start_next(self) -> None:
        if self.busy or self.closed:
            return
        if self.pending:
            self._start_changes()
        elif self._tasks:
            self._start(Job(self._tasks.pop(0)), {}, self.status.say)
        else:
            self.status.progress(None)

    def _start_changes(self) -> None:
        base = self.frame
        changes = dict(self.pending)
        drag = (self._gesture_of_pending, set(changes)) if set(changes) in DRAGGED else None

        def show(frame: FrameType) -> None:
            overtaken = self.frame is not base or not changes.keys() <= self.pending.keys()
            if not overtaken:
                self._forget(changes)
                self._commit(frame, drag)

        self._start(Job(lambda progress: self._compute(base, changes, progress)), changes, show)

    def _start(self, job: Job, changes: Changes, show: Callable[[Any], None]) -> None:
        def finished() -> None:
            with LOCK:
                if self.closed:
                    return
                try:
                    self._conclude(job, changes, show)
                finally:
                    self._job = None
                    self._job_changes = {}
                    self._start_next()

        self._job = job
        self._job_changes = changes
        self.jobs.start(job, finished, self.status.progress)

    def _conclude(self, job: Job, changes: Changes, show: Callable[[Any], None]) -> None:
        """Show what a job gave, or else what went wrong."""
        try:
            if job.error:
                raise job.error
            show(job.value)
        except Cancelled:
            pass
        except Exception as error:
            self._forget(changes)
            self._tasks.clear()  # they would work on a state that the user did not mean
            self.status.fail(error)
            self.refresh()

    def _compute(self, base: FrameType, changes: Changes, progress: Progress) -> FrameType:
        """The next frame, with its panels' arrays ready. It touches no widget and no figure."""
        frame = self._advance(base, changes, progress)
        for panel in self.panels:
            if panel.shown_in(frame) and not panel.why_empty(frame):
                panel.prepare(frame)
        return frame

    def _is_pending(self, name: str, value: Any) -> bool:
        return name in self.pending and self.pending[name] is value

    def _cancel_if_outdated(self) -> None:
        wanted = all(self._is_pending(name, value) for name, value in self._job_changes.items())
        if self._job and not wanted:
            self._job.cancel()

    def _forget(self, changes: Changes) -> None:
        """Strike `changes` from those pending, unless a control has moved on since."""
        for name, value in changes.items():
            if self._is_pending(name, value):
                del self.pending[name]

    def _commit(self, frame: FrameType, drag: tuple[int, set[str]] | None) -> None:
        if frame.inputs is not self.frame.inputs:
            same_drag = drag is not None and drag == self._last_drag
            self.history.add(frame.inputs, replace_present=same_drag)
            self._last_drag = drag
        self.frame = frame
        self.status.say(frame.remark)
        self.refresh()

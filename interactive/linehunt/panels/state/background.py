"""The workbench's one scheduler: work that is done off the kernel's thread.

A job computes arrays on a worker thread, and touches no widget and no figure. Its outcome is
handed back on the kernel's event loop. Where no loop runs, as in a script, a job is done at once.

There are two workers. One makes the changes that controls ask for. The other does the extras that
a panel shows when they are ready, such as injections, so that no slider has to wait for those.
"""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ...progress import Progress

PATIENCE = 0.4  # seconds; shorter work shows no progress bar, and finishes even if it is outdated
SETTLING = 0.35  # seconds before an extra starts; a control that moves again has wasted no work
FIRST_SETTLING = 1.5  # seconds before the first extras, which would slow a panel's first drawing

Work = Callable[[Progress], Any]
"""A function that does a job. It is given a function to call often with the share that is done."""


class Cancelled(Exception):
    """Stops work that nobody wants any more."""


class Job:
    """One piece of work. Once it is `done`, it has a `value` or an `error`."""

    def __init__(self, work: Work) -> None:
        self.value: Any = None
        self.error: Exception | None = None
        self.cancelled = False
        self._work = work
        self._go = threading.Event()
        self._ended = threading.Event()

    @property
    def done(self) -> bool:
        return self._ended.is_set()

    def cancel(self) -> None:
        """Stop the work the next time that it reports its progress."""
        self.cancelled = True
        self._go.set()

    def wait(self, seconds: float | None = None) -> None:
        """Cut short any delay, and wait for the job to end."""
        self._go.set()
        self._ended.wait(seconds)

    def run(self, report: Progress | None = None, not_before: float = 0.0) -> None:
        """Do the work on this thread. `report` is told its progress, as `after_patience` says."""

        def check(share: float) -> None:
            if self.cancelled:
                raise Cancelled
            if report:
                report(share)

        try:
            self._go.wait(max(not_before - time.monotonic(), 0))
            if self.cancelled:
                raise Cancelled
            self.value = self._work(after_patience(check) if report else check)
        except Exception as error:
            self.error = error
        finally:
            self._ended.set()


def after_patience(report: Progress) -> Progress:
    """A function that passes progress on to `report`, but not for the first `PATIENCE` seconds."""
    patient_until = time.monotonic() + PATIENCE

    def progress(share: float) -> None:
        if time.monotonic() > patient_until:
            report(share)

    return progress


class BackgroundJobs:
    """The two workers, and the latest extra of each name."""

    def __init__(self) -> None:
        self._for_changes = ThreadPoolExecutor(1, "linehunt-changes")
        self._for_extras = ThreadPoolExecutor(1, "linehunt-extras")
        self._extras: dict[str, tuple[Any, Job]] = {}
        self._extras_begin: float | None = None

    def start(self, job: Job, finished: Callable[[], None], report: Progress) -> None:
        """Do `job` now, and then call `finished`. Slow work shows its progress with `report`."""
        loop = running_loop()
        if loop is None:
            job.run(report)
            finished()
            return
        first_report = loop.call_later(PATIENCE, report, 0.0)

        def run() -> None:
            job.run(lambda share: _post(loop, report, share))
            _post(loop, first_report.cancel)
            _post(loop, finished)

        self._for_changes.submit(run)

    def extra(self, name: str, key: Any, work: Work, arrived: Callable[[], None]) -> Job:
        """The job that does `work` for `key`, which may not be done yet.

        It is started unless the last job of this `name` had the same key, and that one is then
        cancelled. If it ends after this call has returned, `arrived` is called.
        """
        if name in self._extras:
            last_key, last_job = self._extras[name]
            if last_key == key:
                return last_job
            last_job.cancel()
        job = Job(work)
        self._extras[name] = key, job
        loop = running_loop()
        if loop is None:
            job.run()
            return job
        if self._extras_begin is None:
            self._extras_begin = time.monotonic() + FIRST_SETTLING
        not_before = max(time.monotonic() + SETTLING, self._extras_begin)

        def run() -> None:
            job.run(not_before=not_before)
            if not job.cancelled:
                _post(loop, arrived)

        self._for_extras.submit(run)
        return job

    def wait_for_extras(self, seconds: float | None = None) -> bool:
        """Wait for the extras in hand, for so many `seconds` at most. Say if there were any."""
        started = time.monotonic()
        jobs = [job for _, job in self._extras.values() if not job.done]
        for job in jobs:
            job.wait(0)  # they share a worker, so none may be left in its delay
        for job in jobs:
            job.wait(None if seconds is None else max(started + seconds - time.monotonic(), 0))
        return bool(jobs)

    def close(self) -> None:
        """Cancel the extras, and let the workers go."""
        for _, job in self._extras.values():
            job.cancel()
        self._extras.clear()
        self._for_changes.shutdown(wait=False, cancel_futures=True)
        self._for_extras.shutdown(wait=False, cancel_futures=True)


def running_loop() -> asyncio.AbstractEventLoop | None:
    """The kernel's event loop, or None in a script."""
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None


def _post(loop: asyncio.AbstractEventLoop, function: Callable, *arguments: Any) -> None:
    if not loop.is_closed():
        loop.call_soon_threadsafe(function, *arguments)

"""Where a survey's jobs run: here, in a pool of processes, or on a Dask cluster.

Outcomes come back in the order of their jobs, so all three give the same sums to the last bit. Only
a few jobs are under way at a time, so memory does not grow with their number.
"""

import logging
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any

from ..errors import LinehuntError
from ..recording import Recording
from ..wording import Parameter
from .jobs import Outcome, run_job
from .layout import Layout
from .planning import Job, Part
from .sources import Reading

AHEAD = 2  # jobs under way for each worker, so that none waits while a result is being added

Outcomes = Generator[tuple[Job, Outcome], None, None]


def outcomes(
    jobs: Iterable[Job], layout: Layout, reading: Reading, processes: int, scheduler: Any
) -> Outcomes:
    """Each job with its outcome. `scheduler` is None, a Dask scheduler's address, or a client."""
    work = partial(run_job, layout=layout, reading=reading)
    if scheduler is not None:
        return _on_cluster(jobs, work, scheduler)
    if processes > 1:
        return _in_pool(jobs, work, processes)
    return ((job, work(job)) for job in jobs)


def _in_order(
    jobs: Iterable[Job], submit: Callable[[Job], Any], workers: Callable[[], int]
) -> Generator[tuple[Job, Any], None, None]:
    """Each job with its future, while later ones are already under way."""
    running: deque[tuple[Job, Any]] = deque()
    for job in jobs:
        running.append((job, submit(tuple(map(_light, job)))))
        while len(running) >= AHEAD * max(workers(), 1):
            yield running.popleft()
    while running:
        yield running.popleft()


def _light(part: Part) -> Part:
    """A part to send to a worker. Of a recording in memory, it holds only its own samples."""
    piece = part.piece
    if not isinstance(piece.data, Recording):
        return part
    own = piece.samples(part.first, part.last, Reading())
    piece = replace(piece, data=own, own_start=own.start, start=part.span[0])
    return Part(piece, 0, part.size)


def _in_pool(jobs: Iterable[Job], work: Callable[[Job], Outcome], processes: int) -> Outcomes:
    context: Any = multiprocessing.get_context("spawn")
    if "forkserver" in multiprocessing.get_all_start_methods():
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload([__name__])
    pool = ProcessPoolExecutor(processes, context, initializer=_follow_parent)
    try:
        for job, future in _in_order(jobs, lambda job: pool.submit(work, job), lambda: processes):
            yield job, future.result()
    except BrokenProcessPool:
        raise LinehuntError(
            "a worker died, perhaps for want of memory; try again with fewer ", Parameter("jobs")
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()
    assert parent

    def watch() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _on_cluster(jobs: Iterable[Job], work: Callable[[Job], Outcome], scheduler: Any) -> Outcomes:
    """The workers must see the same files. Dask runs the job of a lost worker again."""
    try:
        from distributed import Client, KilledWorker
        from distributed.comm import get_address_host_port
    except ImportError:
        raise LinehuntError(
            Parameter("scheduler"), " needs Dask; run: pip install distributed"
        ) from None
    with ExitStack() as stack:
        client = scheduler
        if not isinstance(scheduler, Client):
            try:
                get_address_host_port(scheduler)  # a Client given a malformed one hangs
                client = Client(scheduler, set_as_default=False)
            except (OSError, ValueError, TypeError) as error:
                raise LinehuntError(f"no Dask scheduler answers at {scheduler}: {error}") from None
            # Dask logs a traceback for each try to reach a scheduler that has died.
            logging.disable(logging.ERROR)
            stack.callback(logging.disable, logging.NOTSET)
            stack.enter_context(client)
        submit = partial(client.submit, work, pure=False)
        try:
            for job, future in _in_order(jobs, submit, lambda: sum(client.nthreads().values())):
                try:
                    yield job, future.result()
                except KilledWorker:
                    reason = "every worker that took it died, perhaps for want of memory"
                    yield job, Outcome({}, {part.piece.name: reason for part in job})
        except (CancelledError, OSError):
            raise LinehuntError(f"lost the Dask scheduler at {scheduler}") from None

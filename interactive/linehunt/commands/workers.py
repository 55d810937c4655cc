"""Run many jobs, on this machine's cores or on a Dask cluster. `batch` prints the outcomes."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Sequence
from contextlib import ExitStack
from multiprocessing.connection import wait
from typing import Any

from ..errors import LinehuntError
from ..files.output import discard_drafts
from .jobs import Job, Outcome, attempt

Outcomes = Generator[tuple[Job, Outcome], None, None]

DIED = Outcome("failed", "its worker died, perhaps for want of memory; try it alone")


def cores() -> int:
    """The cores that this process may use, which a batch system may have limited."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def locally(jobs: Sequence[Job], workers: int) -> Outcomes:
    """Each job gets a process of its own: in a pool, one crash would fail them all."""
    context = _process_context()
    waiting = list(reversed(jobs))
    running: dict[Any, tuple[Job, Any]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                job = waiting.pop()
                inbox, outbox = context.Pipe(duplex=False)
                process = context.Process(target=_work, args=(job, outbox), daemon=True)
                process.start()
                running[inbox] = job, process
                outbox.close()
            ready: Any = wait(list(running))[0]
            try:
                outcome = ready.recv()
            except EOFError:
                outcome = DIED
            job, process = running.pop(ready)
            process.join()
            _tidy(job)
            yield job, outcome
    finally:
        for job, process in running.values():
            process.terminate()
            process.join()
            _tidy(job)


def _process_context() -> Any:
    """Where it can, one server imports linehunt, and each job's process is a copy of that."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    from multiprocessing import forkserver

    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__, "h5py"])
    if threading.current_thread() is threading.main_thread():
        # The server inherits this, so that Ctrl-C during its imports prints no traceback.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            forkserver.ensure_running()
        finally:
            signal.signal(signal.SIGINT, handler)
    return context


def _work(job: Job, outbox: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which tidies up
    outbox.send(attempt(job))


def on_cluster(jobs: Sequence[Job], address: str) -> Outcomes:
    """The workers must see the same files. Dask reruns the job of a worker that is lost."""
    try:
        from distributed import Client, as_completed
        from distributed.comm import get_address_host_port
    except ImportError:
        raise LinehuntError("--scheduler needs Dask; run: pip install distributed") from None
    try:
        get_address_host_port(address)  # a Client given a malformed one hangs as it closes
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise LinehuntError(f"no Dask scheduler answers at {address}: {error}") from None
    with ExitStack() as stack:
        # Dask logs a traceback for each try to reach a scheduler that has died.
        logging.disable(logging.ERROR)
        stack.callback(logging.disable, logging.NOTSET)
        stack.enter_context(client)
        futures = client.map(attempt, [job.absolute() for job in jobs], pure=False)
        job_of = dict(zip(futures, jobs, strict=True))
        for future in as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:
                if future.cancelled():
                    raise LinehuntError(
                        f"lost the Dask scheduler at {address}; run the command again to resume"
                    ) from None
                outcome = Outcome("failed", f"the cluster lost it: {error!r}")
            _tidy(job_of[future])
            yield job_of[future], outcome


def _tidy(job: Job) -> None:
    """Remove the drafts of a job whose process was killed."""
    for path in job.outputs.values():
        discard_drafts(path)

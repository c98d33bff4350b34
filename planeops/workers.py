"""Long work on every core, with a report of its progress."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import partial
from mmap import mmap
from typing import TypeVar

from threadpoolctl import threadpool_limits

Progress = Callable[[str, float], None]  # is told what is going on, and the share done
Job = TypeVar("Job")
Done = TypeVar("Done")

REPORT_SECONDS = 0.2  # often enough for a bar to look alive

_listener: ContextVar[Callable[[float], None]] = ContextVar("listener", default=lambda share: None)


def silent(step: str, done: float) -> None:
    """The default progress report."""


def cores() -> int:
    """Those that this process may use, which on a cluster are fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def advance(share: float) -> None:
    """A job of `in_parallel` says how much of itself is done. It ends here if it is cancelled."""
    _listener.get()(share)


@contextmanager
def in_threads(jobs: Sequence[Callable[[], Done]]) -> Iterator[list[Future[Done]]]:
    """NumPy releases the interpreter, so threads serve; each gets one core for its algebra."""
    with threadpool_limits(1), ThreadPoolExecutor(cores()) as pool:
        try:
            yield [pool.submit(job) for job in jobs]
        finally:
            pool.shutdown(cancel_futures=True)


def in_parallel(
    work: Callable[[Job], Done],
    jobs: Iterable[Job],
    step: str,
    progress: Progress,
    started: Callable[..., AbstractContextManager[list[Future[Done]]]] = in_threads,
) -> list[Done]:
    """`progress` is called in the caller's own thread, and cancels the jobs by raising.

    >>> in_parallel(abs, [-1, -2], "Turning signs", silent)
    [1, 2]
    """
    jobs = list(jobs)
    # In memory that copies of this process share: each job's share, and then whether to stop.
    shares = memoryview(mmap(-1, 8 * (len(jobs) + 1))).cast("d")

    def run(k: int) -> Done:
        def listen(share: float) -> None:
            if shares[-1]:
                raise CancelledError
            shares[k] = share

        _listener.set(listen)
        done = work(jobs[k])
        shares[k] = 1.0
        return done

    progress(step, 0)
    with started([partial(run, k) for k in range(len(jobs))]) as futures:
        try:
            for future in futures:
                progress(step, sum(shares) / len(jobs))
                while wait([future], REPORT_SECONDS).not_done:
                    progress(step, sum(shares) / len(jobs))
                future.result()
        finally:
            shares[-1] = 1
    return [future.result() for future in futures]

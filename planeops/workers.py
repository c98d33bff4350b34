"""Long work on two cores, with a report of its progress."""

import ctypes
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from os import cpu_count
from typing import TypeVar

from threadpoolctl import threadpool_limits

Progress = Callable[[str, float], None]  # is told what is going on, and the share done
Job = TypeVar("Job")
Done = TypeVar("Done")

MOST_THREADS = 2  # each holds a whole spectrum for a moment


def silent(step: str, done: float) -> None:
    """The default progress report."""


def in_parallel(
    work: Callable[[Job], Done], jobs: Iterable[Job], step: str, progress: Progress
) -> list[Done]:
    """NumPy releases the interpreter, so threads serve; each gets one core for its algebra."""
    pool = ThreadPoolExecutor(min(MOST_THREADS, cpu_count() or 1))
    try:
        with threadpool_limits(1):
            futures = [pool.submit(work, job) for job in jobs]
            for count, future in enumerate(futures):
                progress(step, count / len(futures))
                future.result()
    finally:
        pool.shutdown(cancel_futures=True)
    _release_memory()
    return [future.result() for future in futures]


def _release_memory() -> None:
    """GNU's C library keeps what a thread has freed for that thread: here, hundreds of MB."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)

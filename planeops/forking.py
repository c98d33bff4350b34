"""Jobs of many small arrays, which threads cannot share out, in copies of this process.

Only the command line does this: to copy a user's own program, or a window, is not safe.
"""

import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from planeops.workers import cores

Done = TypeVar("Done")

_inherited: list[Callable[[], Any]] = []  # in a copy: its jobs, which so need no pickling


@contextmanager
def forked(jobs: Sequence[Callable[[], Done]]) -> Iterator[Sequence[Callable[[], Done]]]:
    """The jobs start at once, and each function that is yielded waits for one of them.

    Beyond Linux, where forking is unsafe or impossible, the jobs are yielded as they are.
    """
    if sys.platform != "linux" or cores() == 1:
        yield jobs
        return
    pool = ProcessPoolExecutor(min(cores(), len(jobs)), get_context("fork"), _inherit, (jobs,))
    try:
        yield [pool.submit(_run, k).result for k in range(len(jobs))]
    finally:
        pool.shutdown(cancel_futures=True)


def _inherit(jobs: Sequence[Callable[[], Any]]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to answer
    threadpool_limits(1)
    _inherited[:] = jobs


def _run(k: int) -> Any:
    return _inherited[k]()

"""Jobs of many small arrays, which threads cannot share out, in copies of this process.

Only the command line allows this: to copy a user's own program, or a window, is not safe.
"""

import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from threading import Thread
from typing import Any

from threadpoolctl import threadpool_limits

from planeops.workers import Done, cores

Chore = Callable[[], object]
FAILURES = BrokenExecutor, NotImplementedError, OSError  # of a copy that is killed, or never made

_chores: ContextVar[list[Chore] | None] = ContextVar("chores", default=None)
_inherited: list[Callable[[], Any]] = []  # in a copy: its jobs, which so need no pickling


@contextmanager
def allowing(*chores: Chore) -> Iterator[None]:
    """This process does the `chores` while it first waits for copies, if it ever does."""
    token = _chores.set([*chores])
    try:
        yield
    finally:
        _chores.reset(token)


def allowed() -> bool:
    """Never beyond Linux, where forking is unsafe or impossible."""
    return _chores.get() is not None and sys.platform == "linux" and cores() > 1


@contextmanager
def forked(jobs: Sequence[Callable[[], Done]]) -> Iterator[Sequence[Callable[[], Done]]]:
    """The jobs start at once, and each function that is yielded waits for one of them.

    Unless that is `allowed`, or if a copy cannot be made or is killed, the function does its job.
    """

    def awaited(future: Future[Done], job: Callable[[], Done]) -> Done:
        return job() if isinstance(future.exception(), BrokenExecutor) else future.result()

    with ExitStack() as stack:
        with suppress(*FAILURES):
            if allowed():
                futures = stack.enter_context(in_copies(jobs))
                jobs = [partial(awaited, *each) for each in zip(futures, jobs, strict=True)]
        yield jobs


@contextmanager
def in_copies(jobs: Sequence[Callable[[], Done]]) -> Iterator[list[Future[Done]]]:
    """This may raise any of FAILURES. An error or an interrupt in the block ends the copies."""
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import active_children, get_context

    others = active_children()
    pool = ProcessPoolExecutor(min(cores(), len(jobs)), get_context("fork"), _inherit, (jobs,))
    try:
        futures = [pool.submit(_run, k) for k in range(len(jobs))]
        while chores := _chores.get():
            chores.pop(0)()
        yield futures
    except BaseException:
        for copy in {*active_children()} - {*others}:
            copy.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _inherit(jobs: Sequence[Callable[[], Any]]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to answer
    Thread(target=_end_with_parent, daemon=True).start()
    threadpool_limits(1)
    _chores.set(None)
    _inherited[:] = jobs


def _end_with_parent() -> None:
    """Or the copies of a process that was killed would wait for ever."""
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _run(k: int) -> Any:
    return _inherited[k]()

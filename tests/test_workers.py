import threading

import pytest

from planeops.workers import advance, in_parallel


def test_a_jobs_own_share_is_reported_in_the_callers_thread():
    heard, seen = [], threading.Event()

    def work(job):
        advance(0.5)
        return seen.wait(30) and job

    def progress(step, done):
        heard.append((done, threading.current_thread()))
        if done == 0.5:
            seen.set()

    assert in_parallel(work, [7], "Working", progress) == [7]
    assert (0.5, threading.current_thread()) in heard


def test_raising_in_progress_ends_the_jobs_under_way():
    started = threading.Event()

    def endless(job):
        started.set()
        while not threading.Event().wait(0.001):
            advance(0.1)

    def cancel(step, done):
        if started.is_set():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        in_parallel(endless, range(3), "Working", cancel)

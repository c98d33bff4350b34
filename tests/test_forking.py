"""Jobs in copies of the process."""

import os
import sys
from multiprocessing import active_children
from threading import Event

import pytest

from planeops import PlaneopsError
from planeops.forking import allowing, forked
from planeops.workers import cores


def test_results_and_errors_come_back_in_order():
    def refuse():
        raise PlaneopsError("no peaks")

    with allowing(), forked([lambda: 1, refuse, os.getpid]) as (first, second, third):
        assert first() == 1
        with pytest.raises(PlaneopsError, match="no peaks"):
            second()
        assert (third() != os.getpid()) == (sys.platform == "linux" and cores() > 1)


def test_a_users_own_program_is_never_copied():
    with forked([os.getpid]) as (job,):
        assert job() == os.getpid()


@pytest.mark.skipif(sys.platform != "linux" or cores() == 1, reason="there are no copies here")
def test_chores_are_done_once_and_by_this_process():
    done = []
    with allowing(lambda: done.append(os.getpid())):
        for _ in range(2):
            with forked([os.getpid]) as (job,):
                job()
    assert done == [os.getpid()]


def test_the_job_of_a_copy_that_is_killed_or_never_made_is_done_here(monkeypatch):
    def no_more():
        raise BlockingIOError(11, "Resource temporarily unavailable")

    parent = os.getpid()
    with allowing(), forked([lambda: os.getpid() == parent or os._exit(9)]) as (job,):
        assert job()
    monkeypatch.setattr(os, "fork", no_more, raising=False)
    with allowing(), forked([os.getpid]) as (job,):
        assert job() == parent


def test_an_interrupt_does_not_wait_for_the_copies():
    with pytest.raises(KeyboardInterrupt), allowing(), forked([Event().wait]):
        raise KeyboardInterrupt
    assert not active_children()

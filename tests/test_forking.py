"""Jobs in copies of the process."""

import os
import sys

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

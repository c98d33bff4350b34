"""What the tests and the docstrings' examples share."""

from collections.abc import Iterator
from pathlib import Path

import pytest


@pytest.fixture(scope="session", autouse=True)
def cache(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Path]:
    """They never touch the user's cache of fitted peaks."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PLANEOPS_CACHE", str(folder := tmp_path_factory.mktemp("cache")))
        yield folder

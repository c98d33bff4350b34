"""What the tests and the docstrings' examples share."""

import gc
import hashlib
import os
from collections.abc import Iterator
from functools import wraps
from pathlib import Path

import numpy as np
import pytest

import planeops
from planeops.protein.expected import draw_shifts
from planeops.spectra.spectrum import Spectrum

# As the command line does. Workers and other programs that the tests start inherit it.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session", autouse=True)
def few_collections() -> None:
    """Seldom a search for garbage, and never among what is imported."""
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.fixture(scope="session", autouse=True)
def cache(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Path]:
    """They never touch the user's cache. Workers share theirs, and equal spectra share a fit."""
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "cache"

    on_disk, contents = Spectrum.state, dict[str, str]()

    @wraps(on_disk)
    def by_content(spectrum: Spectrum) -> str | None:
        if (state := on_disk(spectrum)) and state not in contents:
            contents[state] = f"{spectrum.axes} {hashlib.sha256(spectrum.read().data).hexdigest()}"
        return state and contents[state]

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PLANEOPS_CACHE", str(folder))
        patch.setattr(Spectrum, "state", by_content)
        yield folder


@pytest.fixture(scope="session")
def beside_example(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """As after `planeops simulate FILE -o example`, for a short sequence."""
    shifts = draw_shifts(planeops.Sequence("MSTAYKDLGEVPFAITSG"), np.random.default_rng(3), False)
    folder = tmp_path_factory.mktemp("examples") / "example"
    return planeops.simulate(shifts, folder, points={"H": 192, "N": 48, "C": 96}).parent


@pytest.fixture(autouse=True)
def example(request: pytest.FixtureRequest, monkeypatch: pytest.MonkeyPatch) -> None:
    """A docstring's examples may use the folder "example"."""
    if isinstance(request.node, pytest.DoctestItem) and '"example"' in str(
        request.node.dtest.docstring
    ):
        monkeypatch.chdir(request.getfixturevalue("beside_example"))

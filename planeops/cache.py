"""Results that are kept between runs, in the platform's cache folder or in `PLANEOPS_CACHE`.

An entry is named by all that it was made from, planeops's own source included. It is one `.npz`
file of plain arrays, written whole or not at all, so processes can share the folder. Whatever goes
wrong with it only costs the time to make it again.
"""

import hashlib
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import platformdirs
import scipy

from planeops.files import replacing
from planeops.packing import packed, unpacked

Made = TypeVar("Made")

MOST_BYTES = 2 * 2**30  # about twenty folders of spectra
SUFFIX = ".planeops.npz"
OLDER_SUFFIX = ".fit.npz"  # of earlier releases, whose entries go as any unused ones do


def folder() -> Path:
    chosen = os.environ.get("PLANEOPS_CACHE")
    return Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("planeops")


def entry(*made_from: object) -> Path | None:
    """None if any of that cannot be packed."""
    try:
        arrays = packed(made_from)
    except TypeError:
        return None
    key = hashlib.sha256(_version().encode())
    for array in arrays.values():
        key.update(f"{array.dtype}{array.shape}".encode() + array.tobytes())
    return folder() / (key.hexdigest()[:32] + SUFFIX)


def kept(path: Path | None, make: Callable[[], Made], known: Sequence[object] = ()) -> Made:
    """What `make` gives, or once gave. Parts of it that are `known` anyway are not stored."""
    if path is None:
        return make()
    with suppress(Exception):  # a damaged archive raises nearly anything
        return _loaded(path, known)
    made = make()
    with suppress(OSError, TypeError):
        with replacing(path) as scratch:
            np.savez(scratch, **packed(made, known))  # type: ignore[arg-type]
        _trim(path.parent)
    return made


def writable() -> bool:
    with suppress(OSError):
        folder().mkdir(parents=True, exist_ok=True)
    return folder().is_dir() and os.access(folder(), os.W_OK)


def _loaded(path: Path, known: Sequence[object]) -> Any:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        value = unpacked(dict(stored), known)
    with suppress(OSError):
        path.touch()  # the least recently used go first
    return value


def _trim(folder: Path) -> None:
    ours = (path for path in folder.iterdir() if path.name.endswith((SUFFIX, OLDER_SUFFIX)))
    entries, total = [(path.stat(), path) for path in ours], 0
    for state, path in sorted(entries, key=lambda entry: -entry[0].st_mtime_ns):
        total += state.st_size
        if total > MOST_BYTES:
            path.unlink(missing_ok=True)


@cache
def _version() -> str:
    """Of the source and its tables, which change between releases too."""
    tables = Path(str(files("planeops.data"))).glob("*.csv")
    version = hashlib.sha256((np.__version__ + scipy.__version__).encode())
    for file in sorted([*Path(__file__).parent.rglob("*.py"), *tables]):
        version.update(file.read_bytes())
    return version.hexdigest()

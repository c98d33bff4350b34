"""Where a session is kept, so that no work is ever overwritten.

A window replaces only the very bytes that it last read or wrote. If it finds others, as when a
second window has saved, it goes on in a new file. There is thus no lock to be left by a crash.
"""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from planeops.errors import PlaneopsError, naming
from planeops.files import read_text, replacing
from planeops.project.inventory import Inventory
from planeops.project.session_format import Work, parse, render
from planeops.protein.alignment import renumbering
from planeops.spectra.spectrum import Spectrum

NAME = "planeops-session.json"


class SessionFile:
    """Reading raises if the file is damaged. `spare` serves where `path` cannot be written."""

    def __init__(self, path: Path, spare: Path | None = None) -> None:
        self.path, self._spare = path, spare
        self.notices: list[str] = []  # for the user, who has not yet seen them
        self._seen, self._original = _contents(path), False
        with naming(path):
            self.work = None if self._seen is None else parse(read_text(path))

    @classmethod
    def of(cls, inventory: Inventory, chosen: Path | None = None) -> "SessionFile":
        """The chosen file, or else the folder's latest."""
        usual, spares = inventory.folder / NAME, Path.home() / ".planeops" / "sessions"
        points = _some_points(inventory)
        spare = spares / f"{_fingerprint(inventory.sequence.letters, points)}.json"
        if chosen:
            return cls(chosen, spare)
        saved = [*_family(usual), *dict.fromkeys([*_family(spare), *_spares(spares, points)])]
        latest = max(saved, key=lambda path: path.stat().st_mtime_ns, default=usual)
        file = cls(latest, spare)
        if older := ", ".join(str(path) for path in saved if path != latest):
            file.notices.append(
                f"This is the latest work, from {latest}. Open the other with --session: {older}"
            )
        return file

    def keep_original(self) -> None:
        """The next save first sets the present file aside, since it will say something else."""
        self._original = True

    def save(self, work: Work) -> None:
        text = render(work).encode()
        try:
            if self._original:
                self._set_aside()
            self._write(self.path, text)
        except OSError as error:
            cause = f"{self.path} cannot be written ({error.strerror or error})"
            try:
                if not self._spare:
                    raise
                self._write(self._spare, text)
            except OSError:
                raise PlaneopsError(f"Not saved: {cause}. Make room, or allow writing.") from error
            self.notices.append(f"{cause}, so the work is saved in {self.path}.")
        self.work, self._original = work, False

    def _set_aside(self) -> None:
        names = (self.path.with_name(f"{self.path.name}.{k}.bak") for k in count(1))
        copy = next(name for name in names if _contents(name) in (None, self._seen))
        with replacing(copy) as scratch:
            scratch.write_bytes(self._seen or b"")
        self.notices.append(f"The work as it was before is kept in {copy.name}.")

    def _write(self, path: Path, text: bytes) -> None:
        found = _contents(path)
        taken = found is not None and (path, found) != (self.path, self._seen)
        if taken:
            names = (path.with_stem(f"{path.stem}-{k}") for k in count(2))
            path = next(name for name in names if not name.exists())
        with replacing(path) as scratch, scratch.open("wb") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if taken:
            self.notices.append(f"Another window has saved, so this one's work is now in {path}.")
        self.path, self._seen = path, text


def session_file(inventory: Inventory, chosen: Path | None = None) -> SessionFile:
    """Raises at once if it is damaged, or another protein's."""
    file = SessionFile.of(inventory, chosen)
    if file.work:
        with naming(file.path):
            renumbering(file.work.sequence, inventory.sequence)
    return file


def _some_points(inventory: Inventory) -> bytes:
    contents = (entry.content for entry in inventory.entries)
    if not (spectrum := next((each for each in contents if isinstance(each, Spectrum)), None)):
        return b""
    middle = spectrum.shape[0] // 2
    return spectrum.read(slice(middle, middle + 1)).tobytes()


def _fingerprint(letters: str, points: bytes) -> str:
    """Tells this sample from others, wherever its folder is."""
    return hashlib.sha256(letters.encode() + points).hexdigest()[:16]


def _spares(folder: Path, points: bytes) -> Iterator[Path]:
    """Those that were saved for these spectra, under any sequence."""
    for path in sorted(folder.glob("*.json")) if points else ():
        with suppress(PlaneopsError, OSError):
            if path.name.startswith(_fingerprint(parse(read_text(path)).sequence.letters, points)):
                yield path


def _contents(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() else None


def _family(usual: Path) -> list[Path]:
    """The usual file, and those that second windows have branched off."""
    return sorted([*usual.parent.glob(usual.name), *usual.parent.glob(f"{usual.stem}-[0-9]*.json")])

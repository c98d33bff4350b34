"""Where a session is kept, so that no work is ever overwritten.

A window replaces only the very bytes that it last read or wrote. If it finds others, as when a
second window has saved, it goes on in a new file. There is thus no lock to be left by a crash.
"""

import hashlib
import os
from itertools import count
from pathlib import Path

from planeops.errors import PlaneopsError, naming
from planeops.files import read_text, replacing
from planeops.project.inventory import Inventory
from planeops.project.session_format import History, parse, render
from planeops.protein.sequence import Sequence
from planeops.spectra.spectrum import Spectrum

NAME = "planeops-session.json"


class SessionFile:
    """Reading raises if the file is damaged. `spare` serves where `path` cannot be written."""

    def __init__(self, path: Path, sequence: Sequence, spare: Path | None = None) -> None:
        self.path, self._sequence, self._spare = path, sequence, spare
        self.notices: list[str] = []  # for the user, who has not yet seen them
        self._seen = _contents(path)
        with naming(path):
            self.history = History() if self._seen is None else parse(read_text(path), sequence)

    @classmethod
    def of(cls, inventory: Inventory, chosen: Path | None = None) -> "SessionFile":
        """The chosen file, or else the folder's latest."""
        folder, sequence = inventory.folder, inventory.sequence
        spare = Path.home() / ".planeops" / "sessions" / f"{fingerprint(inventory)}.json"
        if chosen:
            return cls(chosen, sequence, spare)
        saved = [p for usual in (folder / NAME, spare) for p in _family(usual)]
        latest = max(saved, key=lambda path: path.stat().st_mtime_ns, default=folder / NAME)
        file = cls(latest, sequence, spare)
        if older := ", ".join(str(path) for path in saved if path != latest):
            file.notices.append(
                f"This is the latest work, from {latest}. Open the other with --session: {older}"
            )
        return file

    def save(self, history: History) -> None:
        text = render(history, self._sequence).encode()
        try:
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
        self.history = history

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


def fingerprint(inventory: Inventory) -> str:
    """Tells this sample from others, wherever its folder is."""
    digest = hashlib.sha256(inventory.sequence.letters.encode())
    contents = (entry.content for entry in inventory.entries)
    if spectrum := next((each for each in contents if isinstance(each, Spectrum)), None):
        middle = spectrum.shape[0] // 2
        digest.update(spectrum.read(slice(middle, middle + 1)).tobytes())
    return digest.hexdigest()[:16]


def _contents(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() else None


def _family(usual: Path) -> list[Path]:
    """The usual file, and those that second windows have branched off."""
    return sorted([*usual.parent.glob(usual.name), *usual.parent.glob(f"{usual.stem}-[0-9]*.json")])

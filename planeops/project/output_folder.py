"""A folder of results holds one run of a command, whole.

A run is written to a hidden folder within it, and takes the last run's place once it is complete.
A record lists what each command wrote, with checksums. Only such files, unchanged, are ever
removed; any other that is in the way is moved to a folder of its own.
"""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from planeops.errors import PlaneopsError
from planeops.files import write_text
from planeops.notes import some, warn
from planeops.project.unused import REPLACED, RESULTS, is_result

RECORD, FORMAT, VERSION = ".planeops-files.json", "planeops files", 1
REPORT = "report.html"

Written = dict[str, tuple[str, str]]  # by its path within the folder: the command, and a checksum


class Run:
    """Write the files to `scratch`."""

    def __init__(self, folder: Path, command: str, replacing: bool) -> None:
        self.folder, self._command, self._replacing = folder, command, replacing
        folder.mkdir(parents=True, exist_ok=True)
        prefix = f".planeops-{command}-"
        for killed in folder.glob(f"{prefix}*"):
            shutil.rmtree(killed, ignore_errors=True)
        self.scratch = Path(tempfile.mkdtemp(prefix=prefix, dir=folder))
        self._mark = self.scratch / ".unfinished"
        self._mark.touch()

    def publish(self) -> None:
        """Move in what is written so far. The report leaves first, and arrives last."""
        if not self._mark.exists():
            raise PlaneopsError(f"Another run writes to {self.folder}. Give each its own folder.")
        files = (path for path in self.scratch.rglob("[!.]*") if path.is_file())
        new = {path.relative_to(self.scratch).as_posix(): _checksum(path) for path in files}
        if not new:
            return
        written = _recorded(self.folder)
        last = {name for name, (by, _) in written.items() if by == self._command}
        leaving = (last if self._replacing else set()) | new.keys()
        self._clear(sorted(leaving, key=lambda name: (name != REPORT, name)), new, written)
        kept = {name: entry for name, entry in written.items() if name not in leaving}
        _record(self.folder, kept | {name: (self._command, digest) for name, digest in new.items()})
        for name in sorted(new, key=lambda name: name == REPORT):
            (self.folder / name).parent.mkdir(exist_ok=True)
            (self.scratch / name).replace(self.folder / name)
        self._replacing = False

    def _clear(self, names: list[str], new: dict[str, str], written: Written) -> None:
        found = {name: _checksum(path) for name in names if (path := self.folder / name).is_file()}
        ours = [
            n for n, digest in found.items() if digest in (written.get(n, ("", ""))[1], new.get(n))
        ]
        in_the_way = [name for name in found if name in new and name not in ours]
        left = [name for name in found if name not in (*ours, *in_the_way)]
        if any(name in RESULTS and name not in written for name in found):  # of an older release
            files = (*self.folder.glob("*"), *self.folder.glob("*/*"))
            old = (f.relative_to(self.folder).as_posix() for f in files if is_result(f))
            unknown = sorted(set(old) - {*found, *written})
            left += [n for n in unknown if (self.folder / n).is_file() and REPLACED not in n]
        for name in ours:
            (self.folder / name).unlink()
            if "/" in name:
                with suppress(OSError):  # unless it is empty now
                    (self.folder / name).parent.rmdir()
        if in_the_way:
            self._set_aside(in_the_way)
        if left:
            warn(f"{self.folder} also holds {some(left)}: not of this run, nor known to be ours.")
        if others := {written[name][0] for name in ours if name in written} - {self._command}:
            theirs = [name for name in ours if name in written and written[name][0] in others]
            warn(
                f"{self.folder}: this replaces {some(theirs)} of `planeops {min(others)}`, whose "
                "other files stay. A folder for each command keeps them apart."
            )

    def _set_aside(self, names: list[str]) -> None:
        places = (self.folder / f"{REPLACED}{k}" for k in count(1))
        aside = next(place for place in places if not place.exists())
        for name in names:
            (aside / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).replace(aside / name)
        warn(f"What was changed or not known to be ours is now in {aside}: {some(names)}.")


@contextmanager
def one_run(folder: Path, command: str, replacing: bool = True) -> Iterator[Run]:
    """Published if the block succeeds. Unless `replacing`, it amends the command's last run."""
    run = Run(folder, command, replacing)
    try:
        yield run
        run.publish()
    finally:
        shutil.rmtree(run.scratch, ignore_errors=True)


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _recorded(folder: Path) -> Written:
    """Without a record that can be read, no file is known to be ours."""
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        stored = json.loads((folder / RECORD).read_bytes())
        if (stored["format"], stored["version"]) == (FORMAT, VERSION):
            files = {name: (str(by), str(digest)) for name, (by, digest) in stored["files"].items()}
            inside = (n for n in files if (folder / n).resolve().is_relative_to(folder.resolve()))
            return {name: files[name] for name in inside}
    return {}


def _record(folder: Path, written: Written) -> None:
    stored = {"format": FORMAT, "version": VERSION, "files": written}
    write_text(folder / RECORD, json.dumps(stored, indent=1) + "\n")

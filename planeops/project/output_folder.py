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
        ours, in_the_way = list[tuple[str, str]](), list[str]()
        left = self._of_older_release(new, written)
        for name in (name for name in names if (self.folder / name).is_file()):
            command, recorded = written.get(name, (self._command, None))
            if _checksum(self.folder / name) in (recorded, new.get(name)):
                ours.append((name, command))
            else:
                (in_the_way if name in new else left).append(name)
        for name, _ in ours:
            (self.folder / name).unlink()
            if "/" in name:
                with suppress(OSError):  # unless it is empty now
                    (self.folder / name).parent.rmdir()
        if in_the_way:
            self._set_aside(in_the_way)
        if left:
            warn(f"{self.folder} also holds {some(left)}: not of this run, nor known to be ours.")
        for other in {command for _, command in ours} - {self._command}:
            theirs = some(name for name, command in ours if command == other)
            warn(
                f"{self.folder}: this replaces {theirs} of `planeops {other}`, whose other files "
                "stay. A folder for each command keeps them apart."
            )

    def _of_older_release(self, new: dict[str, str], written: Written) -> list[str]:
        """What is named like our results, and stays, if the last run here left no record."""
        if not any(n in RESULTS and n not in written and (self.folder / n).exists() for n in new):
            return []
        files = (*self.folder.glob("*"), *self.folder.glob("[!.]*/*"))
        named = (f for f in files if f.is_file() and is_result(f) and REPLACED not in f.parent.name)
        return sorted({f.relative_to(self.folder).as_posix() for f in named} - {*new, *written})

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

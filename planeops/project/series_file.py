"""What a folder of results keeps of its series: the inputs, and the user's corrections.

Paths are stored from that folder, so that it can move together with its spectra.
"""

import json
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from planeops.amides import Position, position_of
from planeops.errors import PlaneopsError
from planeops.files import read_text, write_text

NAME, FORMAT, VERSION = "planeops-series.json", "planeops series", 1


class Pin(NamedTuple):
    """Where the user says that a residue's peak is in one spectrum; None if it has none there."""

    residue: int
    file: Path  # resolved
    plane: int | None  # of a pseudo-3D
    position: Position | None


@dataclass(frozen=True)
class SeriesFile:
    files: tuple[Path, ...] = ()
    shifts: Path | None = None
    protein: tuple[float, ...] = ()
    ligand: tuple[float, ...] = ()
    pins: tuple[Pin, ...] = ()  # also those in files that the latest run lacked
    staying: bool = False  # whether only heights were fitted

    @classmethod
    def read(cls, folder: Path) -> "SeriesFile":
        """Empty if the folder has none."""
        if not (path := folder / NAME).exists():
            return cls()
        try:
            stored = json.loads(read_text(path))
            if stored["format"] == FORMAT and stored["version"] > VERSION:
                raise PlaneopsError(f"{path} is from a newer planeops. Upgrade to open it.")
            return cls._of(stored, folder)
        except (ValueError, LookupError, TypeError, RecursionError) as error:
            raise PlaneopsError(
                f"{path} is damaged ({error!r}). Restore it, or move it away to start afresh."
            ) from error

    def write(self, folder: Path) -> None:
        def local(path: Path) -> str:
            try:
                return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
            except ValueError:  # on another drive
                return str(path.resolve())

        stored = {
            "format": FORMAT,
            "version": VERSION,
            "files": list(map(local, self.files)),
            "shifts": self.shifts and local(self.shifts),
            "protein": self.protein,
            "ligand": self.ligand,
            "staying": self.staying,
            "corrections": [pin._asdict() | {"file": local(pin.file)} for pin in self.pins],
        }
        write_text(folder / NAME, json.dumps(stored, indent=1) + "\n")

    def pinning(self, *pins: Pin) -> "SeriesFile":
        """These replace any of the same residue in the same spectrum."""
        return replace(self, pins=tuple({pin[:3]: pin for pin in (*self.pins, *pins)}.values()))

    def without(self, residue: int) -> "SeriesFile":
        return replace(self, pins=tuple(pin for pin in self.pins if pin.residue != residue))

    @classmethod
    def _of(cls, stored: dict[str, Any], folder: Path) -> "SeriesFile":
        def found(name: str) -> Path:
            return (folder.resolve() / name).resolve()

        def pin(each: dict[str, Any]) -> Pin:
            position = position_of(each["position"]) if each["position"] else None
            return Pin(int(each["residue"]), found(each["file"]), each["plane"], position)

        if stored["format"] != FORMAT:
            raise ValueError("another program's file")
        protein, ligand = (tuple(map(float, stored[key])) for key in ("protein", "ligand"))
        files, shifts = tuple(map(found, stored["files"])), stored["shifts"]
        pins = tuple(map(pin, stored["corrections"]))
        return cls(
            files, found(shifts) if shifts else None, protein, ligand, pins, bool(stored["staying"])
        )

"""Finding and reading a folder's sequence."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from planeops.errors import PlaneopsError
from planeops.exchange.sequences import MOLECULE, sequence_in
from planeops.files import read_text
from planeops.notes import note, noting, warn
from planeops.project.folder import files_of, several
from planeops.project.settings import SequenceSettings, ShiftFile
from planeops.project.settings_file import FILE_NAME
from planeops.project.unused import is_result
from planeops.protein.sequence import UNKNOWN, Sequence
from planeops.protein.sequence_file import is_sequence, read_sequence

FASTA = (".fasta", ".fa", ".faa", ".fas", ".fst", ".seq")
RECORDS = (".gb", ".gbk", ".gp", ".gpff", ".genbank", ".embl", ".swiss", ".pir", ".pep", ".aa")
PROJECTS = (".nef", ".str", ".star", ".txt")
_RECORD = r"\A\s*(>|LOCUS\s|ID   )"


def sequence_files(folder: Path, taken: Collection[Path] = ()) -> list[Path]:
    """The files that may hold the sequence: by their names, or failing that by their content."""
    files = [file for file in files_of(folder) if file.resolve() not in map(Path.resolve, taken)]

    def ending(*suffixes: str) -> list[Path]:
        return [file for file in files if file.suffix.lower() in suffixes]

    text = ending("", ".txt")
    named = (f for f in ending(*FASTA, *RECORDS) + text if f.stem.lower() in ("sequence", "seq"))
    hinted = (f for f in text if re.search(r"(?<![a-z])(seq|sequence|fasta)\b", f.stem.lower()))
    return (
        list(named)
        or ending(*FASTA)
        or list(hinted)
        or ending(*RECORDS)
        or [file for file in text if _holds(_RECORD, file)]
        or _by_content(files)
        or [file for file in ending(*PROJECTS) if _holds(MOLECULE, file) and not is_result(file)]
    )


def read_folder_sequence(folder: Path, files: list[Path], chosen: SequenceSettings) -> Sequence:
    """That which all the `files` agree on, as the settings number and modify it."""
    if not files:
        raise no_sequence(folder)
    sequence, *others = (sequence_in(file, chosen.record, chosen.first) for file in files)
    if any(replace(other, name=sequence.name) != sequence for other in others):
        raise several(folder, "sequence", files, f'sequence = "{files[0].name}"')
    for number in chosen.phosphorylated:
        if sequence.aa(number) not in "STY":
            raise PlaneopsError(
                f"{files[0]} has no Ser, Thr or Tyr at {number}, which the settings call "
                f"phosphorylated. Check that number, and that the first is {sequence.first}."
            )
    added = {number - sequence.first for number in chosen.phosphorylated}
    return replace(sequence, phosphorylated=sequence.phosphorylated | added)


def related_sequence(folder: Path, related: ShiftFile) -> Sequence:
    """For a folder that has none. A list may begin at its first amide, which is no terminus."""
    from planeops.exchange.hsqc_lists import read_known  # pynmrstar is slow to import

    try:
        with noting(aside=True):  # it is read again for its shifts
            shifts = read_known(related.file, related.chain, related.list_name)
    except PlaneopsError as error:
        raise PlaneopsError(f"{no_sequence(folder)}\n  {error}") from error
    sequence = shifts.sequence
    warn(
        f"{folder} holds no sequence, so that of {related.file} is used, with its numbers. If the "
        "sample has a tag or a mutation that it lacks, add sequence.fasta."
    )
    if (sequence.first, "H") not in shifts.ppm:
        return sequence
    modified = frozenset(k + 1 for k in sequence.phosphorylated)
    return Sequence(UNKNOWN + sequence.letters, sequence.first - 1, sequence.name, modified)


def no_sequence(folder: Path) -> PlaneopsError:
    if len(rivals := _sequences_among(files_of(folder))) > 1:
        return several(folder, "sequence", rivals, f'sequence = "{rivals[0].name}"')
    return PlaneopsError(
        f"{folder} holds no sequence. Add it as sequence.fasta, or name it in {FILE_NAME}."
    )


def doubt_borrowed(files: list[Path], used: Collection[Path | None]) -> None:
    """A project that gives nothing but its sequence may be that of another construct."""
    for file in (f for f in files if f not in used and _holds(MOLECULE, f)):
        warn(f"{file}: only its sequence is used. If that is not the sample's, add sequence.fasta.")


def _by_content(files: list[Path]) -> list[Path]:
    """None, if they differ: a folder can be used without a sequence."""
    found = _sequences_among(files)
    with noting(aside=True):
        distinct = {replace(read_sequence(file), name="") for file in found}
    if len(distinct) != 1:
        return []
    note(f"{found[0]} is taken for the sequence, by its content.")
    return found


def _sequences_among(files: list[Path]) -> list[Path]:
    return [file for file in files if is_sequence(file)]


def _holds(mark: str, file: Path) -> bool:
    with suppress(PlaneopsError, OSError):  # no text
        return bool(re.search(mark, read_text(file)))
    return False

"""The viewer's saved decisions, for `planeops assign` to honour."""

from pathlib import Path

from planeops import Data, Knowledge, PlaneopsError
from planeops.api.data import study_of
from planeops.assignment.ledger import Ledger
from planeops.project.inventory import find
from planeops.project.session_file import SessionFile


def saved_decisions(source: Path, chosen: Path | None = None) -> SessionFile:
    file = SessionFile.of(find(source), chosen)
    if not file.path.exists():
        raise PlaneopsError(f"{file.path} does not exist. Make decisions in `planeops view` first.")
    return file


def saved_knowledge(data: Data, file: SessionFile) -> Knowledge:
    """What has to be left out is added to the file's notices."""
    ledgers, lapsed = Ledger.blank(study_of(data)).replay(file.history.done)
    file.notices += [*lapsed, *ledgers[-1].rootless()]
    return ledgers[-1].knowledge()

"""Saved decisions on their way in, and their result on its way out."""

from dataclasses import replace
from itertools import count
from pathlib import Path

from planeops.api.data import Data, sample_of
from planeops.api.result import Result
from planeops.assignment.manual.applying import proposal
from planeops.assignment.manual.workspace import Workspace
from planeops.assignment.result import AssignedProtein
from planeops.errors import PlaneopsError
from planeops.mapping.mapper import DEFAULT_METHOD
from planeops.project.decisions import Propose
from planeops.project.session_file import SessionFile
from planeops.workers import Progress, silent


def decided_result(
    data: Data, file: SessionFile, reassign: bool, method: str, progress: Progress = silent
) -> Result:
    """What the window shows; with `reassign`, or if it never has, once it has assigned the rest."""
    work = Workspace(sample_of(data), file, saving=False)
    if reassign or method != DEFAULT_METHOD or not work.decisions.guesses:
        rest = work.assign_rest(method, progress)
        work.decide(proposal(rest))
        return Result(data, replace(work.result, method=method, warnings=rest.warnings))
    if not isinstance(work.history.done[-1], Propose):
        file.notices.append(
            "This is the assignment as the viewer shows it. To assign the rest again around your "
            "latest decisions, add --reassign."
        )
    return Result(data, work.result)


def new_folder(parent: Path) -> Path:
    return next(path for k in count(1) if not (path := parent / f"planeops-export-{k}").exists())


def export(
    data: Data,
    result: AssignedProtein,
    folder: Path,
    progress: Progress = silent,
    figures: bool = True,
) -> Path:
    """Write all that `planeops assign` does into a new folder: this one, or else one inside it."""
    if not result.assigned:
        raise PlaneopsError("Nothing is assigned yet. Place a stretch, or assign the rest.")
    progress("Writing the report", 0)
    if folder.is_file():
        raise PlaneopsError(f"{folder} is a file. Give a folder for the results.")
    folder = new_folder(folder) if folder.exists() else folder
    Result(data, result).save_all(folder, figures=figures)
    return folder

"""Telling a folder that planeops simulated, so that what is made of it can say so."""

from pathlib import Path

from planeops.files import read_text
from planeops.project.settings_file import FILE_NAME

NOTICE = "# These spectra were simulated by planeops."


def is_simulated(folder: Path) -> bool:
    settings = folder / FILE_NAME
    return settings.is_file() and read_text(settings).startswith(NOTICE)

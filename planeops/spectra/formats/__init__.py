"""Spectrum files: a module a format, and one way in and out for all of them."""

from planeops.spectra.formats.locate import files_with, is_spectrum, read_spectrum, spectra_in
from planeops.spectra.formats.save import WRITERS, write_spectrum

__all__ = ["WRITERS", "files_with", "is_spectrum", "read_spectrum", "spectra_in", "write_spectrum"]

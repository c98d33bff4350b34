"""The library's own errors."""

from collections.abc import Iterator
from contextlib import contextmanager


class PlaneopsError(Exception):
    """Something that the user can correct. The message names the file, the cause and the remedy."""


class MissingSpectrum(PlaneopsError, AttributeError):
    """So that `hasattr(data, "hnn")` tells whether there is one."""


class TimeDomainError(PlaneopsError):
    """Data that are not yet a spectrum, as are often kept beside one."""


class NoAmides(PlaneopsError):
    """A sound spectrum or list, but not one of amides."""


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put a file's name before any error that lacks it."""
    try:
        yield
    except PlaneopsError as error:
        if str(error).startswith(str(source)):
            raise
        raise type(error)(f"{source}: {error}") from error

"""What robustcode raises for bad data.

A wrong call (a wrong type, an option out of range, a closed file) raises a plain `TypeError` or `ValueError`.
"""

import sys
import warnings


class Error(Exception):
    """The base of every error in data."""


class CorruptError(Error):
    """Compressed bytes are damaged, or are not robustcode's."""


class TruncatedError(CorruptError, EOFError):
    """A frame or a table ends too early."""


class VersionError(Error):
    """A frame or a table was written in a later version of the format."""


class TableError(Error):
    """A table breaks the rules of the format."""


class MissingTableError(Error):
    """The table that the data needs is not at hand. `hash` is that table's, if the data names it."""

    def __init__(self, *args: object, hash: str | None = None) -> None:
        super().__init__(*args)
        self.hash = hash


class WrongTableError(CorruptError, MissingTableError):
    """A message starts with another id than its table's. It is of another table, or it is damaged."""


class MissingModuleError(Error, ImportError):
    """The work needs a library that is not installed."""


class LimitError(Error):
    """The work is larger than a documented limit, or than the caller's `max_size`."""


class InputError(Error, ValueError):
    """A corpus, a list of keys or of tables, or a set of frequencies cannot be used."""


def warn(message: str) -> None:
    """A `UserWarning` that points at the caller's line."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("robustcode."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, stacklevel=level)

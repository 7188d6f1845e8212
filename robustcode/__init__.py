"""Compress text whose language is not known in advance, with prefix codes that are good for every language."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from robustcode.codec.decompressor import Decompressor, decompress
from robustcode.codec.table import Table
from robustcode.compression import Compressor, compress, open
from robustcode.errors import (
    CorruptError,
    Error,
    InputError,
    LimitError,
    MissingTableError,
    TableError,
    TruncatedError,
    VersionError,
)

__version__ = "1.0.0"

__all__ = [
    "Compressor",
    "CorruptError",
    "Decompressor",
    "Error",
    "InputError",
    "LimitError",
    "MissingTableError",
    "Table",
    "TableError",
    "TruncatedError",
    "VersionError",
    "compress",
    "decompress",
    "open",
]

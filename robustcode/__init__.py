"""Compress text whose language is not known in advance, with prefix codes good for every language."""

from robustcode import safe_path as _safe_path  # noqa: F401

# isort: split
from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from robustcode.codec.table import Table
from robustcode.codec.table_set import Tables
from robustcode.errors import (
    CorruptError,
    Error,
    InputError,
    LimitError,
    MissingTableError,
    TableError,
    TruncatedError,
    VersionError,
    WrongTableError,
)

if _TYPE_CHECKING:
    from robustcode import trees
    from robustcode.analysis.comparison.measure import compare
    from robustcode.analysis.comparison.results import Comparison
    from robustcode.analysis.regret import Report, ScenarioReport, report
    from robustcode.codec.packed import pack, unpack
    from robustcode.compression.compressor import Compressor, compress
    from robustcode.compression.decompressor import Decompressor, decompress
    from robustcode.files.opening import open
    from robustcode.inputs.scenarios import count
    from robustcode.lines.sequence import Lines
    from robustcode.training.trainer import train

__version__ = "2.0.0"

__all__ = ["Table", "Tables", "pack", "unpack"]
__all__ += ["Compressor", "Decompressor", "Lines", "compress", "decompress", "open"]
__all__ += ["Comparison", "Report", "ScenarioReport", "compare", "count", "report", "train", "trees"]
__all__ += ["CorruptError", "Error", "InputError", "LimitError", "MissingTableError", "TableError"]
__all__ += ["TruncatedError", "VersionError", "WrongTableError"]

# Each is imported on first use, so that a program pays only for what it needs. Training needs numpy.
_LATE_BY_MODULE = {
    "compression.compressor": ("Compressor", "compress"),
    "compression.decompressor": ("Decompressor", "decompress"),
    "lines.sequence": ("Lines",),
    "files.opening": ("open",),
    "codec.packed": ("pack", "unpack"),
    "analysis.comparison.results": ("Comparison",),
    "analysis.comparison.measure": ("compare",),
    "analysis.regret": ("Report", "ScenarioReport", "report"),
    "inputs.scenarios": ("count",),
    "training.trainer": ("train",),
}
_LATE = {name: module for module, names in _LATE_BY_MODULE.items() for name in names}

if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "trees":
            return _import_module("robustcode.trees")
        if name not in _LATE:
            raise AttributeError(f"module 'robustcode' has no attribute {name!r}")
        return globals().setdefault(name, getattr(_import_module(f"robustcode.{_LATE[name]}"), name))

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]

"""Compress text whose language is not known in advance, with prefix codes good for every language."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from robustcode.codec.table import Table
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
    from robustcode.training.trainer import train

__version__ = "1.1.0"

__all__ = [
    "Comparison",
    "Compressor",
    "CorruptError",
    "Decompressor",
    "Error",
    "InputError",
    "LimitError",
    "MissingTableError",
    "Report",
    "ScenarioReport",
    "Table",
    "TableError",
    "TruncatedError",
    "VersionError",
    "compare",
    "compress",
    "count",
    "decompress",
    "open",
    "pack",
    "report",
    "train",
    "trees",
    "unpack",
]

# Each is imported on first use, so that a program pays only for what it needs. Training needs numpy.
_LATE = {
    "Compressor": "compression.compressor",
    "compress": "compression.compressor",
    "open": "files.opening",
    "Decompressor": "compression.decompressor",
    "decompress": "compression.decompressor",
    "pack": "codec.packed",
    "unpack": "codec.packed",
    "Comparison": "analysis.comparison.results",
    "Report": "analysis.regret",
    "ScenarioReport": "analysis.regret",
    "compare": "analysis.comparison.measure",
    "count": "inputs.scenarios",
    "report": "analysis.regret",
    "train": "training.trainer",
}

if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "trees":
            return _import_module("robustcode.trees")
        if name not in _LATE:
            raise AttributeError(f"module 'robustcode' has no attribute {name!r}")
        return globals().setdefault(name, getattr(_import_module(f"robustcode.{_LATE[name]}"), name))

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]

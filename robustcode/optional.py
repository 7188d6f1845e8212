"""Modules that a Python may be built without. Only the work that needs one fails, and it says why."""

import sys
from functools import cached_property
from importlib import import_module
from types import ModuleType
from typing import Any

from robustcode.errors import MissingModuleError

ZSTD_MODULE = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"


class LazyModule:
    """Stands for a module, and imports it on first use. `purpose` is what needs it, such as "a table"."""

    def __init__(self, name: str, purpose: str) -> None:
        self._name, self._purpose = name, purpose

    @cached_property
    def _module(self) -> ModuleType:
        try:
            return import_module(self._name)
        except ImportError as error:
            raise MissingModuleError(
                f"{self._purpose} needs the module {self._name}, which this Python lacks ({error})"
            ) from None

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # tools such as doctest probe every global of a module
            raise AttributeError(name)
        return self.__dict__.setdefault(name, getattr(self._module, name))

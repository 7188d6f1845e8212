"""Running under one backend."""

from contextlib import contextmanager
from functools import cache

import pytest

import robustcode as rc
from robustcode.codec import table as table_module
from tests.codec import minimal_decoder

BACKENDS = ("native", "bitarray")
# A table keeps the backend that it first used, so each backend needs built-in tables of its own.
_BUILTINS = {name: cache(table_module._builtin.__wrapped__) for name in BACKENDS}


@contextmanager
def using(name):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROBUSTCODE_BACKEND", name)
        patch.setattr(table_module, "_builtin", _BUILTINS[name])
        yield name


@pytest.fixture(params=BACKENDS)
def backend(request):
    with using(request.param):
        yield request.param


@cache
def table_on(name, data=None):
    """The table in `data`, or the built-in one, bound to a backend."""
    with using(name):
        table = rc.Table.from_bytes(data) if data else rc.Table.builtin("v1")
        table.decode(table.encode(b""))
    return table


@cache
def minimal_table(data):
    return minimal_decoder.read_table(data)


def outcome(function, *arguments):
    """The result, or the error in a form that can be compared."""
    try:
        return function(*arguments)
    except rc.Error as error:
        return type(error), str(error)

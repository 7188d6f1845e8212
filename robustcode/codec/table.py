"""`Table`: the codes that encoder and decoder share, and the messages written under them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, NoReturn

from robustcode.codec.backend import Coder, make_coder
from robustcode.codec.contents import Contents
from robustcode.codec.limits import MAX_TABLE_BYTES
from robustcode.codec.prefix import longest_prefix
from robustcode.codec.wire import byte_view
from robustcode.errors import Error

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

# A released table is never changed or dropped. A better one gets the next name.
BUILTIN_NAMES = ("v1",)


class Table:
    """A base code and perhaps group codes. Immutable, thread-safe and picklable.

    Get one from `robustcode.train`, `Table.load`, `Table.from_bytes` or `Table.builtin`.
    """

    _contents: Contents

    def __init__(self, contents: Contents) -> None:
        self.__dict__["_contents"] = contents

    @staticmethod
    def builtin(name: str = "v1") -> Table:
        """A table that comes with robustcode. The default stays "v1" for good: a message names no table."""
        if name not in BUILTIN_NAMES:
            raise ValueError(f"no built-in table is called {name!r}; there is {', '.join(BUILTIN_NAMES)}")
        return _builtin(name)

    @staticmethod
    def from_bytes(data: ReadableBuffer) -> Table:
        """The table in the bytes of a `.rht`, checked in full."""
        contents = Contents(bytes(byte_view(data)))
        contents.check()
        return Table(contents)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Table:
        with open(path, "rb") as file:
            data = file.read(MAX_TABLE_BYTES + 1)
        try:
            return Table.from_bytes(data)
        except Error as error:
            raise type(error)(f"{os.fsdecode(path)}: {error}") from None

    def to_bytes(self) -> bytes:
        return self._contents.data

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a `.rht`. A file that is already there is replaced only once the new one is whole."""
        target = os.path.realpath(path)
        if os.path.exists(target) and not os.path.isfile(target):
            with open(path, "wb") as file:
                file.write(self.to_bytes())
            return
        partial = f"{target}.{os.urandom(4).hex()}.part"
        try:
            with open(partial, "xb") as file:
                file.write(self.to_bytes())
                file.flush()
                os.fsync(file.fileno())
            os.replace(partial, target)
        except OSError as error:
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
        finally:
            if os.path.exists(partial):
                os.remove(partial)

    @property
    def hash(self) -> str:
        """Sixteen hex digits. Tables with one hash read every message alike."""
        return self._contents.hash

    @property
    def alphabet(self) -> str:
        """What it was trained on: "chars", "bytes" or "tokens"."""
        return self._contents.labels.alphabet

    @property
    def groups(self) -> tuple[tuple[str, ...], ...]:
        """The scenarios that each code serves, the base code first."""
        return self._contents.labels.scenarios

    def encode(self, text: ReadableBuffer) -> bytes:
        """One message: at most a byte longer than the text, with no length and no checksum."""
        return self._coder.encode(text)

    def decode(self, message: ReadableBuffer) -> bytes:
        """The text of a message. Damage may raise `CorruptError`, or may give other bytes."""
        return self._coder.decode(message)

    def encode_many(self, texts: Iterable[ReadableBuffer]) -> list[bytes]:
        return self._coder.encode_many(texts)

    def decode_many(self, messages: Iterable[ReadableBuffer]) -> list[bytes]:
        return self._coder.decode_many(messages)

    def encode_prefix(self, text: ReadableBuffer, max_bytes: int) -> tuple[bytes, int]:
        """The message of the longest prefix that fits in `max_bytes`, and that prefix's size in bytes.

        The text is cut between UTF-8 characters.
        """
        if max_bytes < 0:
            raise ValueError("max_bytes must be at least 0")
        return longest_prefix(self._coder.encode, bytes(byte_view(text)), max_bytes)

    @cached_property
    def _coder(self) -> Coder:
        return make_coder(self._contents)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self.hash == other.hash

    def __hash__(self) -> int:
        return int(self.hash, 16)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Table is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Table is immutable")

    def __reduce__(self) -> tuple[Callable[..., Table], tuple[Any, ...]]:
        name = builtin_name(self.hash)
        if name and self.to_bytes() == _builtin(name).to_bytes():
            return Table.builtin, (name,)
        return Table.from_bytes, (self.to_bytes(),)

    def __repr__(self) -> str:
        count, size = self._contents.code_count, len(self.to_bytes())
        codes = f"{count} code{'s' * (count > 1)}"
        return f"<robustcode.Table {self.hash}: {self.alphabet}, {codes}, {size:,} bytes>"


@cache
def _builtin(name: str) -> Table:
    # Not checked in full, so that each code is unpacked only when a message needs it.
    with open(os.path.join(os.path.dirname(__file__), "tables", f"{name}.rht"), "rb") as file:
        return Table(Contents(file.read()))


def builtin_name(table_hash: str) -> str | None:
    return next((name for name in BUILTIN_NAMES if _builtin(name).hash == table_hash), None)

"""`Table`: the codes that encoder and decoder share, and the messages written under them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property
from typing import Any, NoReturn

from robustcode.atomic import write_bytes
from robustcode.codec.bundled import read_bundled
from robustcode.codec.limits import EMBEDDED_TABLE_VERSION, MAX_TABLE_BYTES
from robustcode.codec.messages.coder import Coder, backend_name
from robustcode.codec.messages.prefix import longest_prefix
from robustcode.codec.rht.contents import Contents
from robustcode.codec.rht.primer import has_own_code
from robustcode.codec.rht.sections import Kind
from robustcode.codec.tables import BUILTIN_NAMES, NEWEST_BUILTIN, builtin_name
from robustcode.codec.wire import Buffer, byte_view
from robustcode.errors import CorruptError, Error, TableError, WrongTableError
from robustcode.privacy import Guards, guards_of


class Table:
    """A base code and perhaps group codes. Immutable, thread-safe and picklable.

    Get one from `robustcode.train`, `Table.load`, `Table.from_bytes` or `Table.builtin`.
    """

    _contents: Contents
    _guards: Guards  # of the files that it was trained on, or loaded from
    _origin: tuple[Any, ...] = ()  # the arguments of `only`, if that made it
    # The coder's methods, once they have been used. To look them up each time is a tenth of decoding a line.
    _encode: Callable[[Buffer], bytes] | None
    _decode: Callable[[Buffer], bytes] | None

    def __init__(self, contents: Contents, guards: Guards = frozenset()) -> None:
        self.__dict__.update(_contents=contents, _guards=guards, _encode=None, _decode=None)

    @staticmethod
    def builtin(name: str) -> Table:
        """A table that comes with robustcode. The name is required, since a message names no table."""
        if name not in BUILTIN_NAMES:
            raise ValueError(f"no built-in table is called {name!r}; there is {', '.join(BUILTIN_NAMES)}")
        return _builtin(name)

    @staticmethod
    def from_bytes(data: Buffer) -> Table:
        """The table in the bytes of a `.rht`, checked in full."""
        table = in_frame(data)
        if table._contents.version == EMBEDDED_TABLE_VERSION:  # SQLite and JavaScript could not read it
            raise TableError("this table serves only the file that it came from")
        table._check_primer()
        return table

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Table:
        with open(path, "rb") as file:
            data = file.read(MAX_TABLE_BYTES + 1)
        try:
            return guarded(Table.from_bytes(data), [path])
        except Error as error:
            raise type(error)(f"{os.fsdecode(path)}: {error}") from None

    def _check_primer(self) -> None:
        """To check it is to load it, so the first message need not wait."""
        if not self._contents.has_primer:
            return
        if not has_own_code(self._contents.content(Kind.PRIMER)):
            raise TableError("this table serves only the file of lines that it came from")
        try:
            self.encode(b"")
        except CorruptError:
            raise TableError("invalid table: its primer breaks the format's rules") from None

    def to_bytes(self) -> bytes:
        return bytes(self._contents.data)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a `.rht`. An existing file is replaced only when the new one is whole, and keeps its mode.

        A table that `train` made from files is as private as the most private of them.
        """
        write_bytes(path, self.to_bytes(), self._guards)

    @property
    def hash(self) -> str:
        """Sixteen hex digits. Tables with one hash read every message alike."""
        return self._contents.hash

    @property
    def id(self) -> int | None:
        """The first byte of each of its messages, from 0 to 255; or None if its messages are bare."""
        return self._contents.id

    @property
    def alphabet(self) -> str:
        """What it was trained on: "chars", "bytes" or "tokens"."""
        return self._contents.labels.alphabet

    @property
    def groups(self) -> tuple[tuple[str, ...], ...]:
        """The scenarios that each code serves, the base code first."""
        return self._contents.labels.scenarios

    def only(self, *languages: str) -> Table:
        """A table that writes with only these languages' codes, and the base code. It reads every message.

        So an image of these languages decodes all that it writes. Its hash is the same, but it is not equal.
        """
        if not all(isinstance(name, str) for name in languages):
            raise TypeError('each language must be a str, as in only("de", "en")')
        table = Table(self._contents.restricted(languages), self._guards)
        table.__dict__.update(_origin=(self, *languages))
        return table

    def encode(self, text: Buffer) -> bytes:
        """One message, with no length and no checksum: the id, and at most a byte more than the text."""
        return (self._encode or self._coder.encode)(text)

    def decode(self, message: Buffer) -> bytes:
        """The text of a message. Damage may raise `CorruptError`, or may give other bytes.

        Another id than the table's raises `WrongTableError`.
        """
        try:
            return (self._decode or self._coder.decode)(message)
        except CorruptError:
            head = bytes(byte_view(message)[:1])
            if head and self.id not in (None, head[0]):
                raise wrong_table(head[0], [self]) from None
            raise

    def encode_many(self, texts: Iterable[Buffer]) -> list[bytes]:
        return convert_many(self._coder.encode_many, self.encode, texts)

    def decode_many(self, messages: Iterable[Buffer]) -> list[bytes]:
        return convert_many(self._coder.decode_many, self.decode, messages)

    def encode_prefix(self, text: Buffer, max_bytes: int) -> tuple[bytes, int]:
        """The message of the longest prefix that fits in `max_bytes`, and that prefix's size in bytes.

        The text is cut between UTF-8 characters. The id counts towards `max_bytes`.
        """
        if max_bytes < (least := len(self.encode(b""))):
            raise ValueError(f"max_bytes must be at least {least}, the size of the empty text's message")
        return longest_prefix(self._coder.encode, text, max_bytes)

    @cached_property
    def _coder(self) -> Coder:
        coder = _new_coder(self._contents)
        self.__dict__.update(_encode=coder.encode, _decode=coder.decode)
        return coder

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Table) or self.hash != other.hash:
            return False
        # A cache must not give the whole table's results for a table that `only` made.
        return self is other or self._contents.left_out == other._contents.left_out

    def __hash__(self) -> int:
        return int(self.hash, 16)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Table is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Table is immutable")

    def __reduce__(self) -> tuple[Callable[..., Table], tuple[Any, ...]]:
        if self._origin:
            return Table.only, self._origin
        name = builtin_name(self.hash)
        if name and (self is _builtin(name) or self.to_bytes() == _builtin(name).to_bytes()):
            return Table.builtin, (name,)
        return Table.from_bytes, (self.to_bytes(),)

    def __repr__(self) -> str:
        count, size = self._contents.code_count, len(self._contents.data)
        codes = f"{count} code{'s' * (count > 1)}"
        number = "" if self.id is None else f"id {self.id}, "
        return f"<robustcode.Table {self.hash}: {number}{self.alphabet}, {codes}, {size:,} bytes>"


def in_frame(data: Buffer) -> Table:
    """Checked but for its primer. That is slow to load, and a frame's blocks may not use it."""
    contents = Contents(bytes(byte_view(data)))
    contents.check()
    return Table(contents)


def contents_of(table: Table) -> Contents:
    """This and the next three are the package's own ways in. As attributes they would be public for good."""
    return table._contents


def guarded(new: Table, files: Iterable[str | os.PathLike[str]]) -> Table:
    """The same table, now as private as these files. A copy would have to load its primer again."""
    new.__dict__.update(_guards=guards_of(files))
    return new


def guards_for(table: Table) -> Guards:
    return table._guards


def coder_of(table: Table) -> Coder:
    return table._coder


def with_tree_lookup(table: Table, whole: Table | None = None) -> Table:
    """The same table, with a coder that finds its symbols in its search tree, or in that of the `whole`."""
    from robustcode.codec.messages.bitarray_coder import TreeCoder

    copy, coder = Table(table._contents), TreeCoder(table._contents)
    coder.indexed = (whole or table)._contents
    copy.__dict__.update(_coder=coder)
    return copy


def _new_coder(contents: Contents) -> Coder:
    if backend_name() == "native":
        return Coder(contents)
    from robustcode.codec.messages.bitarray_coder import BitarrayCoder

    return BitarrayCoder(contents)


def check_table(table: Table | None) -> None:
    if not isinstance(table, Table | None):
        raise TypeError(f"table must be a robustcode.Table, not {type(table).__name__}")


def wrong_table(found: int, given: Sequence[Table]) -> WrongTableError:
    ids = ", ".join(str(table.id) for table in given)
    have = f"the table has the id {ids}" if len(given) == 1 else f"the tables have the ids {ids}"
    return WrongTableError(f"the message has the id {found}, but {have}: it is of another table, or damaged")


def convert_many(
    convert_all: Callable[[list[Buffer]], list[bytes]],
    convert: Callable[[Buffer], bytes],
    items: Iterable[Buffer],
) -> list[bytes]:
    """An error names the first bad item. It is sought only after a failure, so good input pays nothing."""
    batch = items if isinstance(items, list) else list(items)
    try:
        return convert_all(batch)
    except (CorruptError, TypeError, ValueError):
        for index, item in enumerate(batch):
            try:
                convert(item)
            except (CorruptError, TypeError, ValueError) as error:
                error.args = (f"item {index}: {error}",)
                raise error from None
        raise


@cache
def _builtin(name: str) -> Table:
    # Not checked in full: each code is read and unpacked only when a message needs it.
    quick_copy = read_bundled(f"tables/{name}.quick") if name == NEWEST_BUILTIN else None  # tools/quick.py
    return Table(Contents(read_bundled(f"tables/{name}.rht"), quick_copy))

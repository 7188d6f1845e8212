"""`Tables`: a table and those before it, so that what any of them wrote can still be read."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Self

from robustcode.codec.table import Table, convert_many, wrong_table
from robustcode.codec.wire import Buffer, byte_view
from robustcode.errors import CorruptError, InputError


class Tables:
    """Several tables, the newest last. Each reads what it wrote, and the last one writes.

    A message finds its table by the id, so two tables with one id are refused. A file or a word finds its
    table by the hash, so bare tables serve those too. Immutable, thread-safe and picklable.
    """

    __slots__ = ("_by_id", "_has_bare", "_tables")

    def __init__(self, tables: Iterable[Table]) -> None:
        given = list(tables)
        if not all(isinstance(table, Table) for table in given):
            raise TypeError("each of the tables must be a robustcode.Table")
        if not given:
            raise ValueError("give at least one table")
        # A table that is given twice counts once, in its last place.
        by_hash: dict[str, Table] = {}
        for table in given:
            by_hash.pop(table.hash, None)
            by_hash[table.hash] = table
        self._tables = tuple(by_hash.values())
        self._by_id: dict[int, Table] = {}
        for table in self._tables:
            if table.id is not None and (other := self._by_id.setdefault(table.id, table)) is not table:
                raise InputError(
                    f"the tables {other.hash} and {table.hash} both have the id {table.id}, so their "
                    "messages cannot be told apart; train the newer one with another id"
                )
        self._has_bare = len(self._by_id) < len(self._tables)

    def encode(self, text: Buffer) -> bytes:
        return self._tables[-1].encode(text)

    def encode_many(self, texts: Iterable[Buffer]) -> list[bytes]:
        return self._tables[-1].encode_many(texts)

    def encode_prefix(self, text: Buffer, max_bytes: int) -> tuple[bytes, int]:
        return self._tables[-1].encode_prefix(text, max_bytes)

    def decode(self, message: Buffer) -> bytes:
        """The text of a message of any of the tables. If there are several, each must have an id."""
        if len(self._tables) == 1:
            return self._tables[0].decode(message)
        return self._table_for(message).decode(message)

    def decode_many(self, messages: Iterable[Buffer]) -> list[bytes]:
        if len(self._tables) == 1:
            return self._tables[0].decode_many(messages)
        check_ids(self)
        return convert_many(self._decode_by_table, self.decode, messages)

    def _decode_by_table(self, messages: list[Buffer]) -> list[bytes]:
        places = defaultdict(list)
        for place, message in enumerate(messages):
            places[self._table_for(message).id].append(place)
        texts = [b""] * len(messages)
        for table in self._tables:
            own = places[table.id]
            for place, text in zip(own, table.decode_many([messages[place] for place in own]), strict=True):
                texts[place] = text
        return texts

    def _table_for(self, message: Buffer) -> Table:
        if self._has_bare:
            check_ids(self)
        head = message if isinstance(message, bytes) else bytes(byte_view(message)[:1])
        if not head:
            raise CorruptError("damaged message: it is empty, so it has no id")
        if head[0] not in self._by_id:
            raise wrong_table(head[0], self._tables)
        return self._by_id[head[0]]

    def __iter__(self) -> Iterator[Table]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tables) and self._tables == other._tables

    def __hash__(self) -> int:
        return hash(self._tables)

    def __reduce__(self) -> tuple[type[Self], tuple[tuple[Table, ...]]]:
        return type(self), (self._tables,)

    def __repr__(self) -> str:
        names = (f"{table.hash} ({'bare' if table.id is None else f'id {table.id}'})" for table in self)
        return f"<robustcode.Tables: {', '.join(names)}>"


def tables_in(given: Table | Tables | None, *, optional: bool = True) -> tuple[Table, ...]:
    """The tables of an argument `table`, the newest last. This also checks its type."""
    if isinstance(given, Table):
        return (given,)
    if isinstance(given, Tables):
        return tuple(given)
    if given is None and optional:
        return ()
    hint = "; for several, pass robustcode.Tables([old, new])" * isinstance(given, list | tuple)
    raise TypeError(f"table must be a robustcode.Table, not {type(given).__name__}{hint}")


def writing_table(given: Table | Tables | None) -> Table | None:
    tables = tables_in(given)
    return tables[-1] if tables else None


def check_ids(tables: Iterable[Table]) -> None:
    """Before messages of several tables are read. A bare message may start with any byte, and so any id."""
    for table in tables:
        if table.id is None:
            raise InputError(
                f"the table {table.hash} has no id, so its messages cannot be told from those of another "
                "table; decode them with that table alone"
            )

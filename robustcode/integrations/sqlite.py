"""SQL functions that keep a text column of SQLite as messages."""

from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

from robustcode.codec.table import Table
from robustcode.codec.table_set import Tables, tables_in

if TYPE_CHECKING:
    import sqlite3

__all__ = ["register"]

_KEPT_TABLES = 16  # as in the extension


def register(
    connection: "sqlite3.Connection", table: Table | Tables | None = None, *, prefix: str = "rc"
) -> None:
    """Give the connection `rc_pack(TEXT, table)` and `rc_unpack(BLOB, table)`. Both map NULL to NULL.

    In SQL, a table is a built-in one's name, or a `.rht` as a BLOB. With `table`, SQL may leave it out.
    `rc_unpack(BLOB, old, new)` reads the messages of several tables, and so does a `Tables` given here.
    Another `prefix` gives a second table its own pair of functions.
    """
    tables_in(table)

    @lru_cache(_KEPT_TABLES)
    def load(source: str | bytes) -> Table:
        return Table.builtin(source) if isinstance(source, str) else Table.from_bytes(source)

    @lru_cache(1)
    def load_all(*sources: str | bytes) -> Tables:
        return Tables(map(load, sources))

    # Any other type raises, which fails the statement: a column cannot be packed twice by mistake.
    def pack(text: str | None, used: Any = table) -> bytes | None:
        return None if text is None else used.encode(str.encode(text))

    def unpack(message: bytes | None, used: Any = table) -> str | None:
        return None if message is None else used.decode(message).decode()

    # `deterministic` is a promise for every later release too: a text keeps its message.
    create = partial(connection.create_function, deterministic=True)
    create(f"{prefix}_pack", 2, lambda text, source: pack(text, load(source)))
    create(f"{prefix}_unpack", 2, lambda message, source: unpack(message, load(source)))
    for count in range(2, _KEPT_TABLES + 1):
        create(f"{prefix}_unpack", 1 + count, lambda message, *sources: unpack(message, load_all(*sources)))
    if table:
        create(f"{prefix}_pack", 1, pack)
        create(f"{prefix}_unpack", 1, unpack)

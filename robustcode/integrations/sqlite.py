"""SQL functions that keep a text column of SQLite as messages."""

from typing import TYPE_CHECKING

from robustcode.codec.table import Table, check_table

if TYPE_CHECKING:
    import sqlite3

__all__ = ["register"]


def register(connection: "sqlite3.Connection", table: Table, *, prefix: str = "rc") -> None:
    """Give the connection `rc_pack(TEXT)` and `rc_unpack(BLOB)`. Both map NULL to NULL.

    A message does not name its table, so a column needs the same one for as long as it lives.
    Another `prefix` gives a second table its own pair of functions.
    """
    check_table(table, optional=False)

    # `deterministic` is a promise for every later release too; see `codec/messages/planner.py`.
    # Any other type raises, which fails the statement: a column cannot be packed twice by mistake.
    def pack(text: str | None) -> bytes | None:
        return None if text is None else table.encode(str.encode(text))

    def unpack(message: bytes | None) -> str | None:
        return None if message is None else table.decode(message).decode()

    connection.create_function(f"{prefix}_pack", 1, pack, deterministic=True)
    connection.create_function(f"{prefix}_unpack", 1, unpack, deterministic=True)

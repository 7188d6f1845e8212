"""The size of an SQLite file whose text is stored plainly, deflated, and as messages."""

import sqlite3
import zlib
from collections.abc import Sequence
from contextlib import closing

import robustcode as rc
from benchmarks.data import SAMPLES, data_parser, lines_by_language, print_table
from robustcode.integrations.sqlite import register

SETS = {"short": "everyday sentences", "news": "news sentences", "chat": "chat messages"}
EXPRESSIONS = {"plain": "?", "deflate": "deflate(?)", "robustcode": "rc_pack(?)"}


def deflate(text: str) -> bytes:
    return zlib.compress(text.encode(), 9, wbits=-15)


def measure(rows: Sequence[str], table: rc.Table) -> dict[str, int]:
    """The bytes of the whole database, for each way to store the rows."""
    sizes = {}
    for name, expression in EXPRESSIONS.items():
        with closing(sqlite3.connect(":memory:")) as db:
            register(db, table)
            db.create_function("deflate", 1, deflate)
            db.execute("CREATE TABLE notes (id INTEGER PRIMARY KEY, body)")
            with db:
                db.executemany(f"INSERT INTO notes (body) VALUES ({expression})", zip(rows))
            db.execute("VACUUM")
            sizes[name] = len(db.serialize())
    return sizes


def main() -> None:
    parser = data_parser(__doc__)
    data = parser.parse_args().data
    if data is None:
        print("No --data: the rows are the lines of corpora/samples.")
    folders = {title: data / "test" / name for name, title in SETS.items()} if data else {"samples": SAMPLES}
    texts = {title: lines_by_language(folder) for title, folder in folders.items()}
    if missing := [folders[title] for title in texts if not texts[title]]:
        parser.error(f"{missing[0]} holds no .txt file")

    table = []
    for title, languages in texts.items():
        rows = [line.decode() for lines in languages.values() for line in lines]
        sizes = measure(rows, rc.Table.builtin("v2"))
        table.append([title, f"{len(rows):,}", *(f"{size / 1000:,.0f} kB" for size in sizes.values())])
    print_table("The whole database", ["text", "rows", "plain", "deflate, row by row", "`rc_pack`"], table)


if __name__ == "__main__":
    main()

"""The size of an SQLite file whose text is stored plainly, deflated, and as messages; and the time of a scan.

Run `make sqlite`, and then `python -m benchmarks.sqlite --data FOLDER`, for the table in docs/databases.md.
"""

import ctypes
import ctypes.util
import sqlite3
import tempfile
import zlib
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

import robustcode as rc
from benchmarks.data import SAMPLES, data_parser, lines_by_language
from benchmarks.timing import race
from robustcode.integrations.sqlite import register

SETS = {"short": "everyday sentences", "news": "news sentences", "chat": "chat messages"}
EXPRESSIONS = {"plain": "?", "deflate": "deflate(?)", "robustcode": "rc_pack(?)"}
EXTENSION = Path(__file__).parents[1] / "build" / "robustcode_sqlite.so"
SCAN = "SELECT count(*) FROM {} WHERE {} LIKE '%station%'"
PAIRS = 21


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


def scan(rows: Sequence[str], path: Path) -> list[str]:
    """Not every Python can load an extension, so this loads it into the system's SQLite."""
    library, connection = ctypes.CDLL(ctypes.util.find_library("sqlite3")), ctypes.c_void_p()
    library.sqlite3_open(bytes(path), ctypes.byref(connection))
    library.sqlite3_enable_load_extension(connection, 1)
    if library.sqlite3_load_extension(connection, bytes(EXTENSION), None, None):
        raise SystemExit(f"cannot load {EXTENSION}; run make sqlite")

    def in_c(query: str) -> None:
        if library.sqlite3_exec(connection, query.encode(), None, None, None):
            raise SystemExit(f"{query} failed")

    with closing(sqlite3.connect(path)) as db:
        register(db, rc.Table.builtin("v2"))
        with db:
            db.execute("CREATE TABLE plain (body)")
            db.executemany("INSERT INTO plain VALUES (?)", zip(rows))
            db.execute("CREATE TABLE packed AS SELECT rc_pack(body) AS body FROM plain")
        query = SCAN.format("packed", "rc_unpack(body, 'v2')")
        others = SCAN.format("packed", "rc_unpack(body)"), SCAN.format("plain", "body")
        python, plain = (race(lambda: in_c(query), partial(db.execute, each), PAIRS) for each in others)
    library.sqlite3_close(connection)
    return [f"{1e9 * python.ours / len(rows):,.0f} ns", f"{python.ratio:.1f}×", f"{plain.ratio:.1f}×"]


def main() -> None:
    parser = data_parser(__doc__)
    data = parser.parse_args().data
    if data is None:
        print("No --data: the rows are the lines of corpora/samples.\n")
    folders = {title: data / "test" / name for name, title in SETS.items()} if data else {"samples": SAMPLES}
    texts = {title: lines_by_language(folder) for title, folder in folders.items()}
    if missing := [folders[title] for title in texts if not texts[title]]:
        parser.error(f"{missing[0]} holds no .txt file")

    heads = "plain | deflate, row by row | `rc_pack` | scanning a row | over Python's | over plain"
    print(f"| text | rows | {heads} |")
    print("|---|" + "--:|" * 7)
    for title, languages in texts.items():
        rows = [line.decode() for lines in languages.values() for line in lines]
        sizes = measure(rows, rc.Table.builtin("v2"))
        with tempfile.TemporaryDirectory() as folder:
            cells = [*(f"{size / 1000:,.0f} kB" for size in sizes.values()), *scan(rows, Path(folder, "db"))]
        print(f"| {title} | {len(rows):,} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()

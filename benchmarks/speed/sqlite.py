"""SQL on a column in memory: through the extension in the sqlite3 shell, and through Python's functions."""

import sqlite3
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import robustcode as rc
from benchmarks import peers
from benchmarks.speed.case import Case, MissingError, Trial
from benchmarks.speed.inputs import Inputs
from benchmarks.speed.programs import Server, require, require_built
from benchmarks.timing import Side
from robustcode.integrations.sqlite import register

Ask = Callable[[str], object]  # gives the one value of a query


@dataclass(frozen=True)
class Functions:
    """SQL that packs the column `text`, and SQL that unpacks the column `packed`."""

    pack: str
    unpack: str


def side(ask: Ask, name: str, functions: Functions, *, decode: bool) -> Side:
    """The table `lines` has the texts. Every row is compared with its text after the round trip."""
    ask(f"CREATE TABLE {name} AS SELECT text, {functions.pack} AS packed FROM lines")
    work = f"{functions.unpack} IS NOT NULL" if decode else f"{functions.pack} IS NOT NULL"
    return Side(
        partial(ask, f"SELECT sum({work}) FROM {name}"),
        lambda count: (
            count
            == ask(f"SELECT sum({functions.unpack} = text) FROM {name}")
            == ask("SELECT count(*) FROM lines")
        ),
    )


def in_shell(inputs: Inputs, rows: Sequence[bytes], table: rc.Table | None, *, decode: bool) -> Trial:
    """The peer is the shell's own zlib, which leaves a row as it is unless it shrinks."""
    require("sqlite3")
    extension, path = require_built("build/robustcode_sqlite.so", "sqlite"), inputs.folder / "lines.db"
    peers.write_sqlite(rows, path)
    server = Server(
        "sqlite3", "-bail", "-init", "/dev/null", "-cmd", f".load '{extension}'", "-cmd", f".restore '{path}'"
    )

    def ask(query: str) -> str:
        return server.ask(f"{query};" if query.startswith("SELECT") else f"{query}; SELECT 0;")

    if ask("SELECT count(*) FROM pragma_function_list WHERE name = 'sqlar_compress'") == "0":
        raise MissingError("the sqlite3 shell has no zlib")
    stored = table.to_bytes().hex() if table else None
    server.ask(".parameter init\nSELECT 0;")
    ask(f"INSERT INTO temp.sqlite_parameters VALUES (':table', {f'x{stored!r}' if stored else repr('v2')})")
    ours = Functions("rc_pack(text, :table)", "rc_unpack(packed, :table)")
    theirs = Functions(
        "sqlar_compress(CAST(text AS BLOB))",
        "CAST(sqlar_uncompress(packed, length(CAST(text AS BLOB))) AS TEXT)",
    )
    return Trial(
        "rows", side(ask, "ours", ours, decode=decode), side(ask, "theirs", theirs, decode=decode), len(rows)
    )


def in_python(inputs: Inputs, *, decode: bool) -> Iterator[Trial]:
    rows, zstd = inputs.sentences("short"), peers.dictionary_zstd(inputs.training_sentences)
    db = sqlite3.connect(":memory:")
    db.execute("CREATE TABLE lines (text)")
    db.executemany("INSERT INTO lines VALUES (?)", zip(map(bytes.decode, rows)))
    register(db, rc.Table.builtin("v2"))
    db.create_function("zstd_pack", 1, lambda text: zstd.pack(text.encode()))
    db.create_function("zstd_unpack", 1, lambda packed: zstd.unpack(packed).decode())

    def ask(query: str) -> object:
        return db.execute(query).fetchone()

    ours = side(ask, "ours", Functions("rc_pack(text)", "rc_unpack(packed)"), decode=decode)
    theirs = side(ask, "theirs", Functions("zstd_pack(text)", "zstd_unpack(packed)"), decode=decode)
    yield Trial("rows", ours, theirs, len(rows))


def cases(inputs: Inputs) -> Iterator[Case]:
    def news(*, decode: bool) -> Iterator[Trial]:
        yield in_shell(inputs, inputs.sentences("news")[::4], None, decode=decode)

    def primed(*, decode: bool) -> Iterator[Trial]:
        split, table = next(iter(inputs.primed_tables.values()))
        yield in_shell(inputs, split.measured, table, decode=decode)

    for function, decode in ("`rc_pack`", False), ("`rc_unpack`", True):
        for what, peer, trials in (
            ("news under `v2`, by the extension", "the shell's zlib", news),
            ("primed rows, by the extension", "the shell's zlib", primed),
            ("sentences under `v2`, by `register`", "zstd -3 with a dictionary", partial(in_python, inputs)),
        ):
            yield Case(f"{function}: {what}", "SQLite", peer, "row", partial(trials, decode=decode))

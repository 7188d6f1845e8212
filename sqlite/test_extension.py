"""The extension in the `sqlite3` shell. `make test-sqlite` runs it; `make test-slow` adds the sanitizers."""

import json
import os
import random
import re
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest
from markdown_it import MarkdownIt

import robustcode as rc
from robustcode.codec.tables import BUILTIN_NAMES
from robustcode.integrations.sqlite import register
from tests.codec import fields as f
from tests.codec.generators import (
    LANGUAGES,
    ROOT,
    damage,
    english_table,
    primed_table,
    random_table,
    random_text,
    sample,
    with_id,
)

FROZEN = ROOT / "tests" / "frozen"
LINES = [line for language in LANGUAGES for line in sample(language).decode().splitlines()]
TEXTS = [
    *("", " ", "\ufeffmark", "a\0b\r\n", "👨‍👩‍👧 𓀀 \U0010ffff", "a" * 5000, "\n".join(LINES)),
    *LINES,
    *(line.upper() for line in LINES[::10]),
]
ERROR = "error"
SMALL = rc.Table.from_bytes(f.table())


@pytest.fixture(params=["robustcode_sqlite.so", pytest.param("sqlite/sanitized.so", marks=pytest.mark.slow)])
def shell(request, tmp_path):
    """Runs lines of SQL in one connection, and gives what the shell prints and its errors."""
    environment = dict(os.environ)
    if "sanitized" in request.param:
        runtime = subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip()
        # The leak checker fails in containers that forbid ptrace, so it has to be asked for.
        environment = {"ASAN_OPTIONS": "detect_leaks=0"} | environment | {"LD_PRELOAD": runtime}

    def shell(*lines):
        script = "\n".join(
            [f".load '{ROOT / 'build' / request.param}'", "PRAGMA trusted_schema = off;", *lines]
        )
        command = ["sqlite3", "-batch", "-init", os.devnull, "notes.db"]
        done = subprocess.run(
            command, input=script.encode(), cwd=tmp_path, env=environment, capture_output=True
        )
        errors = done.stderr.decode(errors="replace")
        assert done.returncode in (0, 1), errors
        assert not re.search("Sanitizer|runtime error:", errors), errors
        return done.stdout.decode().splitlines(), errors

    return shell


@pytest.fixture
def values(shell):
    """The bytes of each expression, or ERROR."""

    def values(expressions):
        expressions = list(expressions)
        printed, _ = shell(*(f"SELECT {number}, hex({each});" for number, each in enumerate(expressions)))
        found = dict(line.split("|") for line in printed)
        return [bytes.fromhex(found[str(n)]) if str(n) in found else ERROR for n in range(len(expressions))]

    return values


def blob(data):
    return f"x'{data.hex()}'"


def text(data):
    return f"CAST({blob(data)} AS TEXT)"


def numbered(table_id, table=SMALL):
    return blob(with_id(table, table_id).to_bytes())


def decoded(table, message):
    try:
        return table.decode(message).decode().encode()
    except (rc.Error, UnicodeDecodeError):
        return ERROR


@pytest.mark.parametrize("name", [*BUILTIN_NAMES, "only", "trained", "primed"])
def test_it_writes_the_bytes_of_python(shell, tmp_path, name):
    if name == "trained":
        table = rc.train({each: sample(each) for each in ("en", "fi", "ru")}, alphabet="tokens", codes=3)
    elif name == "primed":
        table = primed_table()
    else:
        table = rc.Table.builtin("v1").only("de", "fi") if name == "only" else rc.Table.builtin(name)
    table.save(tmp_path / "t.rht")
    with closing(sqlite3.connect(tmp_path / "notes.db")) as db, db:
        register(db, table)
        db.execute("CREATE TABLE notes (body, message)")
        db.executemany("INSERT INTO notes VALUES (?1, rc_pack(?1))", zip([*TEXTS, None]))
    source = repr(name) if name in BUILTIN_NAMES else "readfile('t.rht')"
    assert shell(
        f'.parameter set :table "{source}"',
        "SELECT sum(rc_pack(body, :table) IS message), sum(rc_unpack(message, :table) IS body) FROM notes;",
    ) == ([f"{len(TEXTS) + 1}|{len(TEXTS) + 1}"], "")


def test_random_tables_and_damaged_messages(values):
    """There are more tables than a connection keeps, and each comes again after the others."""
    cases = []
    for seed in range(60):
        (data, symbols), rng = random_table(seed), random.Random(seed)
        table = with_id(rc.Table.from_bytes(data), seed if seed % 2 else None)
        data = table.to_bytes()
        for size in 1, 10, 200, 1025, 5000:
            body = random_text(rng, symbols, size).decode(errors="ignore").encode()
            message = damage(rng, table.encode(body))
            cases.append((f"rc_pack({text(body)}, {blob(data)})", table.encode(body)))
            cases.append((f"rc_unpack({blob(table.encode(body))}, {blob(data)})", body))
            cases.append((f"rc_unpack({blob(message)}, {blob(data)})", decoded(table, message)))
    expressions, expected = zip(*random.Random(0).sample(cases, len(cases)), strict=True)
    assert values(expressions) == list(expected)
    assert ERROR in expected


def test_frozen_tables_and_their_messages(values):
    expressions, expected = [], []
    for path in FROZEN.glob("tables/*.json"):
        for case in json.loads(path.read_bytes())["messages"]:
            is_text = "text" in case and not re.search("[\udc80-\udcff]", case["text"])
            expressions.append(f"rc_unpack(x'{case['message']}', readfile('{path.with_suffix('.rht')}'))")
            expected.append(case["text"].encode() if is_text else ERROR)
    assert values(expressions) == expected
    assert len(expected) > 20


def test_frozen_tables_that_must_be_refused(values):
    """The extension does not read a table's index or its labels."""
    paths = [path for path in FROZEN.glob("refused/*/*.rht") if not path.name.startswith(("index", "labels"))]
    found = values(f"rc_pack('', {blob(path.read_bytes())})" for path in paths)
    assert dict(zip(paths, found, strict=True)) == dict.fromkeys(paths, ERROR)
    assert len(paths) > 50


@pytest.mark.parametrize(
    "data", [english_table(), f.table(f.code(), extras=[f.router()])], ids=["packed", "router"]
)
def test_a_table_is_refused_as_in_python_though_the_whole_one_is_loaded(values, data):
    def message(data):
        try:
            return rc.Table.from_bytes(data).encode(b"a text")
        except rc.Error:
            return ERROR

    places = [*range(min(len(data), 500)), len(data) - 1]
    tables = [
        data,
        *(data[:at] for at in places),
        *(data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :] for at in places),
    ]
    assert values(f"rc_pack('a text', {blob(each)})" for each in tables) == list(map(message, tables))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("rc_pack(7, 'v2')", "takes TEXT"),
        ("rc_pack(rc_pack('a', 'v2'), 'v2')", "takes TEXT"),
        ("rc_pack(CAST(x'ff' AS TEXT), 'v2')", "not UTF-8"),
        ("rc_unpack('a', 'v2')", "takes a BLOB"),
        ("rc_unpack(x'ffff', 'v2')", "damaged message"),
        ("rc_pack('a', 'v0')", "no built-in table is called 'v0'"),
        ("rc_pack('a', 'v2' || char(0))", "no built-in table"),
        ("rc_pack('a', NULL)", "the table must be"),
        ("rc_pack(NULL, NULL)", "the table must be"),
        ("rc_pack('a', 2)", "the table must be"),
        ("rc_pack('a', x'')", "is no .rht"),
        (f"rc_unpack(x'03', {numbered(1)})", "has the id 3, but the table has the id 1:"),
        (f"rc_unpack(x'03', {numbered(1)}, {numbered(255)})", "id 3, but the tables have the ids 1, 255:"),
        (f"rc_unpack(x'', {numbered(1)}, {numbered(2)})", "damaged message"),
        (f"rc_unpack(x'01', {numbered(1)}, 'v2')", "has no id"),
        (f"rc_unpack(x'01', {numbered(1)}, NULL)", "the table must be"),
        (
            f"rc_unpack(x'01', {numbered(1)}, {numbered(1, rc.Table.from_bytes(f.table(f.code([b'b']))))})",
            "two of the tables have the id 1",
        ),
    ],
    ids=lambda value: value[:40],
)
def test_errors_name_their_cause_and_python_refuses_the_same(shell, call, words):
    printed, errors = shell(f"SELECT {call};")
    assert not printed
    assert words in errors
    with closing(sqlite3.connect(":memory:")) as db:
        register(db)
        with pytest.raises(sqlite3.OperationalError):
            db.execute(f"SELECT {call}")


def test_a_text_keeps_to_the_length_limit(shell):
    message = blob(rc.Table.builtin("v2").encode(b"a" * 5000))
    printed, errors = shell(".limit length 4999", f"SELECT length(rc_unpack({message}, 'v2'));")
    assert "5000" not in printed
    assert "too big" in errors


def test_a_database_in_utf16_has_the_same_messages(shell):
    printed, _ = shell(
        "PRAGMA encoding = 'UTF-16be';",
        "SELECT hex(rc_pack('yö', 'v2')), rc_unpack(rc_pack('yö', 'v2'), 'v2');",
    )
    assert printed == [f"{rc.Table.builtin('v2').encode('yö'.encode()).hex().upper()}|yö"]


def test_each_row_may_have_its_own_table(shell):
    tables = [random_table(seed)[0] for seed in range(20)]
    messages = [rc.Table.from_bytes(data).encode(b"row") for data in tables]
    rows = ", ".join(map("({}, {}, 'row')".format, map(blob, tables * 2), map(blob, messages * 2)))
    constant = f"count(DISTINCT rc_pack(column3, {blob(tables[0])}))"
    query = f"SELECT sum(rc_pack(column3, column1) = column2), {constant} FROM (VALUES {rows});"
    assert shell(query) == (["40|1"], "")


def test_a_column_of_as_many_tables_as_a_call_takes(values):
    """Others come in between, so the connection must load them again."""
    tables = [with_id(rc.Table.from_bytes(random_table(seed)[0]), seed) for seed in range(16)]
    given = ", ".join(blob(table.to_bytes()) for table in tables)
    rows = ", ".join(f"({blob(table.encode(b'row'))}, {numbered(100 + table.id)})" for table in tables)
    query = f"SELECT group_concat(rc_unpack(column1, {given}), rc_unpack(rc_pack(' ', column2), column2))"
    query += f" FROM (VALUES {rows}, (NULL, 'v1'))"
    assert values([f"({query})"]) == [b" ".join([b"row"] * 16)]
    with closing(sqlite3.connect(":memory:")) as db:
        register(db)
        assert db.execute(query).fetchall() == [(" ".join(["row"] * 16),)]


def test_the_examples_of_the_manual(shell, tmp_path):
    """They make an index, a view and a full-text search. Python must then agree with the index."""
    shutil.copytree(ROOT / "c", tmp_path / "c")
    tokens = MarkdownIt().parse((ROOT / "docs" / "databases.md").read_text("utf-8"))
    script = "".join(token.content for token in tokens if token.type == "fence" and token.info == "sql")
    printed, errors = shell(script.replace(".load build/robustcode_sqlite\n", ""))
    assert (printed, errors) == (re.findall("; +-- (.*)", script), "")
    assert printed
    with closing(sqlite3.connect(tmp_path / "notes.db")) as db:
        register(db)
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]

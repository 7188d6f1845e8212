"""Any iterable or column of rows is a scenario, and its rows are taken as they are."""

import gzip
import random
import tempfile
import tracemalloc
from collections import Counter, deque
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import robustcode as rc
from robustcode.training import trainer

pl = pytest.importorskip("polars")

ROWS = ["Oslo", "São Paulo", "", "Lima", "en.txt"] * 40
GAPPY = [None, *ROWS[:7], None, *ROWS[7:]]
COLUMNS = {
    "list": lambda: GAPPY,
    "deque": lambda: deque(GAPPY),
    "generator": lambda: (row.encode() for row in ROWS),
    "numpy": lambda: np.array(ROWS),
    "pandas": lambda: pd.Series(GAPPY),
    "pandas with NaN": lambda: pd.Series([np.nan, *ROWS], dtype=object),
    "pandas with NA": lambda: pd.Series(GAPPY, dtype="string"),
    "categories": lambda: pd.Series(GAPPY, dtype="category"),
    "polars": lambda: pl.Series(GAPPY),
    "arrow": lambda: pa.array(GAPPY),
    "arrow chunks": lambda: pa.chunked_array([GAPPY[:9], GAPPY[9:]], pa.large_binary()),
    "arrow dictionary": lambda: pa.array(GAPPY).dictionary_encode(),
}


@pytest.mark.parametrize("column", COLUMNS.values(), ids=COLUMNS)
def test_every_kind_of_column_gives_the_table_of_its_lines(column):
    table = rc.train("".join(f"{row}\n" for row in ROWS))
    assert rc.train(column()) == rc.train({"city": column()}) == table
    assert rc.report(table, column()) == rc.report(table, ROWS)


def test_lines_are_rows(tmp_path):
    (tmp_path / "f.rhc").write_bytes(rc.compress("\n".join(ROWS).encode(), lines=True))
    with rc.Lines(tmp_path / "f.rhc") as lines:
        assert rc.train(lines) == rc.train(ROWS)


def test_a_generator_may_fill_one_buffer_again_and_again():
    def refilled():
        buffer = bytearray()
        for row in ROWS:
            buffer[:] = row.encode()
            yield buffer

    assert rc.train(refilled()) == rc.train(ROWS)


def test_a_set_is_read_in_order():
    rows = [f"row {number**3}" for number in range(300)]
    assert rc.train(set(rows)) == rc.train(sorted(rows))


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_frame_is_not_taken_for_the_names_of_its_columns(make):
    with pytest.raises(TypeError, match="give one of its columns"):
        rc.train(make({"city": ROWS}))


def test_a_list_of_paths_is_refused_with_the_cure():
    with pytest.raises(TypeError, match="map a name to each Path"):
        rc.train([Path("en.txt")])


@pytest.mark.parametrize(
    "first",
    [
        b"%PDF-1.4\n%\xe2\xe3",
        gzip.compress(b"x"),
        rc.compress(b"x"),
        b"\xff\xfea\0",
        b"\0\0\0",
        b"\xef\xbb\xbfa",
    ],
    ids=range(6),
)
def test_a_row_is_never_taken_for_a_file(first):
    rows = [first, *map(str.encode, ROWS)]
    assert rc.count(rows, alphabet="bytes").total() == len(b"\n".join(rows)) + 1
    assert rc.report(rc.train(rows), rows).scenarios[0].text_bytes == len(b"".join(rows))
    assert rc.compare({"rows": rows}, details=False, holdout=0.5).scenarios[0].text_bytes


def test_an_encoding_converts_rows_of_bytes():
    rows = [row.encode("cp1252") for row in ROWS]
    assert rc.count(rows, encoding="cp1252") == Counter("\n".join([*ROWS, ""]))
    with pytest.raises(rc.InputError, match="row 1 is not ascii"):
        rc.count(rows, encoding="ascii")


@pytest.mark.parametrize("alphabet", ["tokens", "chars"])
def test_rows_with_crlf_are_as_small_as_with_lf_and_the_report_is_true(alphabet):
    def size(end):
        draw = random.Random(0)
        lines = ["BEGIN:VCARD", "VERSION:3.0", "FN:{}", "TEL:+358{}", "END:VCARD", ""]
        rows = [end.join(lines).format(draw.choice(ROWS), draw.randrange(10**7)).encode() for _ in range(600)]
        table = rc.train(rows[:500], alphabet=alphabet)
        written = sum(len(table.encode(row)) for row in rows[500:])
        assert rc.report(table, rows[500:]).scenarios[0].bytes == written
        return written

    assert size("\r\n") < 1.08 * size("\n")


def test_a_generator_is_kept_neither_in_memory_nor_on_disk(monkeypatch):
    monkeypatch.setattr(trainer, "SAMPLE_BYTES", 50_000)
    monkeypatch.delattr(tempfile, "TemporaryFile")
    tracemalloc.start()
    rc.train(f"row {number} " * 200 for number in range(15_000))  # 30 MB
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 << 20

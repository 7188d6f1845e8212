"""The same text gives the same table and the same frame, on every machine.

Unlike tests/frozen, these values may change, but only in a commit that sets out to change what is written.
"""

from pathlib import Path

import pytest
from xxhash import xxh3_64_hexdigest as digest

import robustcode as rc
from robustcode.codec.frames.fields import read_header
from robustcode.codec.table import in_frame
from robustcode.codec.wire import BufferCursor

SAMPLES = {path.stem: path for path in sorted((Path(__file__).parents[1] / "corpora/samples").glob("*.txt"))}
MIXED = b"".join(path.read_bytes() for path in SAMPLES.values())

# The options of `train`, the table's hash, and the digest of a frame, which depends on the router too.
TABLES = {
    "characters": ({"alphabet": "chars"}, "d2c393f1fd8817fe", "a05a9aa2196ed505"),
    "rht": ({"alphabet": "chars", "method": "rht"}, "791d49c605ebb3ea", "05fa4a9f55d86d16"),
    "tokens": ({}, "2921602a5e732360", "4200fa595c0124af"),
    "character-codes": ({"alphabet": "chars", "codes": 3}, "98c76fec04b9b033", "3891ab1e062badf8"),
    "token-codes": ({"alphabet": "tokens", "codes": "auto"}, "72ed5328f45e0187", "a6a08c7d0d85f5a0"),
}


def trained(**options):
    return rc.train({name: SAMPLES[name] for name in ("de", "en", "ja", "nl", "ru")}, **options)


def embedded_table(frame):
    return in_frame(read_header(BufferCursor(frame)).embedded)


@pytest.mark.parametrize(("options", "table_hash", "frame_digest"), TABLES.values(), ids=TABLES)
def test_a_trained_table_and_its_frame(options, table_hash, frame_digest):
    table = trained(**options, bare=True)
    assert table.hash == table_hash
    assert digest(rc.compress(MIXED, table, embed=False)) == frame_digest


def test_the_default_id_is_the_last_byte_of_the_bare_table_s_hash():
    options, table_hash, _ = TABLES["characters"]
    assert trained(**options).id == int(table_hash[-2:], 16)


def test_a_frame_of_several_blocks():
    assert digest(rc.compress(MIXED * 20, rc.Table.builtin("v1"))) == "82f9bb761f53409a"


def test_a_fitted_table():
    assert embedded_table(rc.compress(MIXED, fit=True)).hash == "5c7b9612247fcbeb"

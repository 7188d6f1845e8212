"""No part of docs/format.md is missing from tests/frozen. Most of the lists are read from the page."""

import re
from functools import cache
from itertools import product

from tests.codec import minimal_decoder as minimal
from tests.codec import minimal_gaps
from tests.codec.test_format import PAGE
from tests.codec.test_frozen import FROZEN, minimal_tables_for


def rows(heading):
    """The cells of the table whose first line starts so."""
    lines = PAGE.partition(f"\n{heading}")[2].partition("\n\n")[0].splitlines()[2:]
    assert lines
    return [line.strip("| ").split(" | ") for line in lines]


def numbers(cell):
    found = [int(number) for number in re.findall(r"\d+", cell)]
    return range(found[0], found[1] + 1) if re.search(" to |–", cell) else found


def versions(name):
    (cell,) = (row[2] for row in rows("| name | what it is |") if row[0].startswith(f"[{name}]"))
    return set(numbers(cell))


@cache
def records():
    paths = [*FROZEN.glob("frames/*.rhc"), *FROZEN.glob("builtin/*/*.rhc")]
    return [
        record
        for path in paths
        for record in minimal.read_records(path.read_bytes(), minimal_tables_for(path))
    ]


def blocks(*codings):
    found = [record for record in records() if isinstance(record.coding, int)]
    return [block for block in found if block.coding in codings or not codings]


def test_every_version_and_flag_of_a_header():
    assert {record.frame.version for record in records()} == versions("frame")
    assert {record.frame.flags for record in records() if record.frame.version == 4} == set(range(8))


def test_every_coding_with_every_flag():
    listed = rows("| number | from version | flags |")
    wanted = {pair for row in listed for pair in product(numbers(row[0]), numbers(row[2]))}
    assert {(block.coding, block.flags) for block in blocks()} == wanted
    for is_log in (False, True):
        found = [
            block for block in blocks() if block.frame.version == 4 and bool(block.frame.flags & 4) == is_log
        ]
        assert {block.coding for block in found} == {coding for coding, _ in wanted}


def test_every_short_and_long_tag():
    ranges = re.search(r"^\| \*low\* \| (.*) \|$", PAGE, re.MULTILINE)[1].split(" | ")
    lows = {block.low for block in blocks() if block.frame.version == 4}
    assert {low for cell in ranges for low in numbers(cell)} <= lows
    codings = {block.coding for block in blocks()}
    assert {block.coding for block in blocks() if block.low == 7 and block.frame.version == 4} == {
        coding for coding in codings if coding >= 10
    }


def test_every_other_record_and_mark():
    others = minimal.HEADER, minimal.NEW_TABLE, minimal.INDEX, minimal.END
    found = {
        (record.coding, bool(record.frame.flags & 4)) for record in records() if record.frame.version == 4
    }
    assert set(product(others, (False, True))) <= found
    assert {record.mark for record in records()} == {b"", minimal.LANDMARK, minimal.LOG_MARK}


def test_every_kind_of_model():
    found = {(block.coding, block.payload[0] & 192) for block in blocks(5, 10, 11) if not block.flags & 1}
    assert found == {(5, 0), (5, 128), *product((10, 11), (0, 64, 128))}


def test_every_flag_of_a_block_of_lines():
    flags = [(block.coding, minimal.read_trailer(block.payload)[0][3]) for block in blocks(6, 7)]
    for row in rows("| flag | meaning |"):
        assert any(value & int(row[0]) for _, value in flags), row
    assert {coding for coding, value in flags if value & 16} == {6, 7}


def kinds_of_section(table):
    data = minimal.Cursor(table[5:])
    heads = [(data.unsigned(1), data.varint(), data.varint(), data.take(8)) for _ in range(data.varint())]
    return frozenset(head[0] for head in heads)


def test_every_version_and_section_of_a_table():
    tables = [path.read_bytes() for path in FROZEN.glob("tables/*.rht")]
    embedded = (FROZEN / "frames/table-under-zstd.rhc").read_bytes().partition(b"\x89RHT")[2]
    assert {table[4] for table in tables} | {embedded[0]} == versions("table")
    kinds = set(map(kinds_of_section, tables))
    assert frozenset.union(*kinds) == {int(row[0]) for row in rows("| kind | section |")}
    assert len({each & {minimal.ID, minimal.TABLE_PRIMER} for each in kinds}) == 4


def test_every_kind_of_primer():
    tables = [table for record in records() for table in record.frame.tables.values() if table]
    # Whether the model is of characters, and whether it has a code of its own.
    found = {(table.primer[0] >= 128, table.primer[1] > 0) for table in tables if table.primer}
    assert found >= {(True, True), (False, True), (False, False)}


def test_every_version_of_an_image():
    assert {path.read_bytes()[4] for path in FROZEN.glob("images/*.bin")} == versions("image")


def test_every_kind_of_gap():
    found = set().union(
        *(minimal_gaps.decode_with_gaps(path.read_bytes())[1] for path in FROZEN.glob("gaps/*/*.rhc"))
    )
    assert found == {*minimal_gaps.SILENT, *minimal_gaps.NOTED}
    assert len(found) == len(rows("| what stands there |"))

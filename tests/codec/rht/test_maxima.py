"""Each limit at its maximum, and one past it. tests/test_limits.py has those that take much memory."""

import pytest

import robustcode as rc
from robustcode.codec import limits
from tests.codec import fields as f
from tests.codec.backends import table_on
from tests.codec.readers import READERS


def test_the_longest_symbol_codeword_and_ending(backend):
    symbol = b"sixteen bytes .."
    code = f.code([symbol], [limits.MAX_CODEWORD_BITS], escape=24, switch=24)
    opens = f.openings(f.opening(length=24), f.opening(length=24, ending=b"four"))
    table = table_on(backend, f.table(code, opens=opens))
    assert (len(symbol), len(b"four")) == (limits.MAX_SYMBOL_BYTES, limits.MAX_ENDING_BYTES)
    assert table.decode(b"\0\0\1" + bytes(3) * 50) == symbol * 50 + b"four"
    message = table.encode(symbol * 50 + b"?four")
    assert len(message) < 200
    assert table.decode(message) == symbol * 50 + b"?four"


def test_the_shortest_complete_code(backend):
    """Its last codeword is eight ones: one more than any padding."""
    table = table_on(backend, f.table(f.code([bytes([n]) for n in b"abcdefgh"], range(1, 9), escape=8)))
    assert table.decode(f.bits("0 11111110 1111111")) == b"h"
    with pytest.raises(rc.CorruptError):
        table.decode(f.bits("0 0000000 11111111"))


def with_codes(count):
    codes = [f.code([b"%03d" % number], switch=3) for number in range(count)]
    opens = f.openings(*(f.opening(number, length=8) for number in range(count)))
    # The last code costs nothing, so that the encoder takes it.
    router = f.router_content(codes=count, cost=15)[:-2] + bytes(2)
    return f.table(*codes, opens=opens, extras=[f.packed(f.ROUTER, router)])


def test_the_most_codes(backend):
    table = table_on(backend, with_codes(limits.MAX_CODES))
    assert table.decode(b"\xfe\0") == b"254" * 8
    assert table.encode(b"254" * 8) == b"\xfe\0"
    assert table.decode(table.encode(b"254" * 2000)) == b"254" * 2000
    with pytest.raises(rc.LimitError, match="limit is 255"):
        rc.Table.from_bytes(with_codes(limits.MAX_CODES + 1))


def with_openings(count):
    endings = [b"", *(number.to_bytes(2) for number in range(1, count))]
    return f.table(opens=f.openings(*(f.opening(length=13, ending=ending) for ending in endings)))


def test_the_most_openings(backend):
    table, text = table_on(backend, with_openings(limits.MAX_OPENINGS)), b"aaa\x0f\xff"
    assert table.decode(f.bits(f"{4095:013b} 000")) == table.decode(table.encode(text)) == text
    with pytest.raises(rc.LimitError, match="4,096"):
        rc.Table.from_bytes(with_openings(limits.MAX_OPENINGS + 1))


def with_symbols(count):
    return f.table(f.code([number.to_bytes(3) for number in range(count)], [19] * count, escape=1))


def test_the_most_symbols_in_a_code(backend):
    table = rc.Table.from_bytes(with_symbols(limits.MAX_CODE_SYMBOLS))
    text = b"".join(number.to_bytes(3) for number in range(limits.MAX_CODE_SYMBOLS - 1, 0, -997))
    message = table.encode(text)
    assert len(message) < len(text)
    assert table.decode(message) == text


def test_one_symbol_more_in_a_code():
    with pytest.raises(rc.LimitError, match="262,144"):
        rc.Table.from_bytes(with_symbols(limits.MAX_CODE_SYMBOLS + 1))


def test_the_most_expansion():
    content = b"chars\n".ljust(100 * limits.MAX_EXPANSION, b"n")

    def table(content):
        return f.table(names=f.section(f.LABELS, content, body=f.lzma2(content).ljust(100, b"\0")))

    assert rc.Table.from_bytes(table(content)).groups == ((content[6:].decode(),),)
    with pytest.raises(rc.TableError, match="32 times"):
        rc.Table.from_bytes(table(content + b"n"))


def test_the_longest_labels():
    content = b"chars\n".ljust(limits.MAX_LABELS_BYTES, b"n")
    assert rc.Table.from_bytes(f.table(names=f.section(f.LABELS, content))).groups == (
        (content[6:].decode(),),
    )
    with pytest.raises(rc.LimitError, match="1,048,576"):
        rc.Table.from_bytes(f.table(names=f.section(f.LABELS, content + b"n")))


def of_size(size):
    """Zeros after a packed stream fill it up."""
    content = f.code_content()
    # The body's size takes three more bytes to write down than it does in the small table.
    body = f.lzma2(content).ljust(size - len(f.table()) + len(content) - 3, b"\0")
    data = f.table(f.section(f.CODE, content, body=body))
    assert len(data) == size
    return data


def test_the_largest_table(tmp_path):
    largest, larger = of_size(limits.MAX_TABLE_BYTES), of_size(limits.MAX_TABLE_BYTES + 1)
    assert rc.decompress(f.frame(f.header(largest), (b"a" * 7, f.EMBEDDED, b"\0"))) == b"a" * 7
    (tmp_path / "t.rht").write_bytes(larger)
    with pytest.raises(rc.LimitError, match="16,777,216"):
        rc.Table.load(tmp_path / "t.rht")
    with pytest.raises(rc.LimitError, match="16,777,216"):
        rc.decompress(f.frame(f.header(larger)))


@pytest.mark.parametrize("coding", [f.STORED, f.EMBEDDED])
def test_the_largest_block(backend, coding):
    """When it is coded, every bit but the first gives sixteen bytes."""
    head, size = f.header(f.table(f.code([b"a", b"a" * 16], [2, 1], escape=3))), limits.MAX_BLOCK_BYTES
    digits = "0" + "0" * (size // 16)
    data = f.frame(head, (b"a" * size, coding, f.bits(digits)))
    for read in READERS[:3]:
        assert read(data) == b"a" * size
    with pytest.raises(rc.CorruptError, match="impossible header"):
        rc.decompress(f.frame(head, (b"a" * (size + 1), coding, f.bits(digits + "10"))))

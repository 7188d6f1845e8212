"""The zstd block coding: what a payload may not do."""

import pytest

import robustcode as rc
from robustcode.codec.limits import MAX_RUN_BLOCKS
from robustcode.codec.wire import varint
from robustcode.codec.zstd_library import library
from tests.codec import fields as f
from tests.codec import minimal_decoder
from tests.codec.readers import READERS
from tests.compression.texts import log

STARTS, CONTINUES, BARE = 4, 5, 2
TEXT = log(400)


def frame(*blocks):
    """A frame of version 2 without tables. Each block is its text, its coding and its payload."""
    data, offset, chain = b"\x89RHC\2\0", 0, bytes(4)
    for text, coding, payload in blocks:
        check = f.check(text, offset)
        data += (
            varint(8 * len(text) + coding)
            + (b"" if coding == f.STORED else varint(len(payload)))
            + check
            + payload
        )
        offset, chain = offset + len(text), f.check(check, int.from_bytes(chain, "little"))
    return data + b"\0" + varint(offset) + (chain if len(blocks) > 1 else b"")


def inside(text):
    """zstd's blocks of a text, without a frame's header and without a last block."""
    return library.ZstdCompressor().compress(text, library.ZstdCompressor.FLUSH_BLOCK)[6:]


def repeated(size, *, last=False):
    return (8 * size + 2 + last).to_bytes(3, "little") + b"a"


MEGABYTE = (b"a" * (1 << 20), STARTS, repeated(1 << 17) * 8)
ACCEPTED = {
    "blocks": [(TEXT, STARTS, inside(TEXT))],
    "bare-compressed": [(TEXT, STARTS + BARE, inside(TEXT)[3:])],
    "bare-raw-and-repeated": [(b"raw", STARTS + BARE, b"raw"), (b"aaaa", CONTINUES + BARE, b"a")],
    "longest-run": [MEGABYTE],
}
REFUSED = {
    "yields-more": [(TEXT[:-1], STARTS, inside(TEXT))],
    "yields-less": [(TEXT + b"!", STARTS, inside(TEXT))],
    "yields-gigabytes": [(b"a" * 100_000, STARTS, repeated(1 << 17) * 20_000)],
    "frame-with-a-huge-window": [(TEXT, STARTS, bytes.fromhex("28b52ffd00f8") + inside(TEXT))],
    "frame-with-a-huge-size": [(TEXT, STARTS, bytes.fromhex("28b52ffde0" + "ff" * 7 + "7f") + inside(TEXT))],
    "zstd-block-too-large": [(b"a" * (1 << 18), STARTS, repeated(1 << 18))],
    "last-block": [(b"a" * 9, STARTS, repeated(9, last=True))],
    "half-a-block-more": [(TEXT, STARTS, inside(TEXT) + b"\x10\0")],
    "not-zstd": [(TEXT, STARTS + BARE, TEXT[:100])],
    "continues-nothing": [(b"raw", CONTINUES + BARE, b"raw")],
    "continues-a-stored-block": [
        (b"a", STARTS + BARE, b"a"),
        (b"b", f.STORED, b"b"),
        (b"c", CONTINUES + BARE, b"c"),
    ],
    "run-too-long": [MEGABYTE, (b"a", CONTINUES + BARE, b"a")],
    "run-of-too-many": [(b"a", STARTS + BARE, b"a"), *[(b"a", CONTINUES + BARE, b"a")] * MAX_RUN_BLOCKS],
    "no-such-table": [(b"aa", f.NAMED, b"a")],
}


@pytest.mark.parametrize("name", ACCEPTED)
def test_what_a_payload_may_be(name):
    text = b"".join(block[0] for block in ACCEPTED[name])
    assert (
        rc.decompress(frame(*ACCEPTED[name])) == minimal_decoder.decode_file(frame(*ACCEPTED[name])) == text
    )
    with pytest.raises(rc.LimitError):
        rc.decompress(frame(*ACCEPTED[name]), max_size=len(text) - 1)


@pytest.mark.parametrize("name", REFUSED)
def test_what_it_may_not(name):
    for read in READERS[:3]:
        with pytest.raises(rc.CorruptError):
            read(frame(*REFUSED[name]))
    if name != "yields-gigabytes":  # which the minimal decoder would wait for
        with pytest.raises(minimal_decoder.Invalid):
            minimal_decoder.decode_file(frame(*REFUSED[name]))


def test_no_flipped_bit_gives_other_text():
    compressor, lines = rc.Compressor(embed=True), TEXT.splitlines(keepends=True)
    data = (
        b"".join(compressor.compress(x) + compressor.flush(compressor.FLUSH_BLOCK) for x in lines)
        + compressor.flush()
    )
    harmless = 0
    for bit in range(8 * len(data)):
        try:
            assert rc.decompress((int.from_bytes(data) ^ 1 << bit).to_bytes(len(data))) == TEXT
            harmless += 1  # zstd has a few bits to spare
        except rc.Error:
            pass
    assert harmless < len(data) // 8

"""One tiny vector for each way in which a table or a frame can be wrong."""

import io
import pickle

import pytest
import zstandard

import robustcode as rc
from robustcode import CorruptError, LimitError, MissingTableError, TableError, TruncatedError, VersionError
from robustcode.codec.wire import varint
from tests.codec import fields as f
from tests.codec import minimal_decoder
from tests.codec.readers import READERS, backwards, from_file, only_blocks

GOOD = f.table()
CONTENT = f.code_content()
ONLY_CODE, PLAIN, NAMES = f.code(), f.openings(f.opening()), f.labels()
ZSTD = zstandard.compress(CONTENT)
WIDE_ZSTD = bytes.fromhex("28b52ffd 00 08") + (8 * len(CONTENT) + 1).to_bytes(3, "little") + CONTENT  # 2 KiB
THREE = f.code([b"a", b"b", b"c"], [2, 2, 2], 3)


def raw_code(content=CONTENT, **fields):
    return f.table(f.section(f.CODE, content, **fields))


def version_2(*sections):
    return f.container(ONLY_CODE, PLAIN, NAMES, *sections, version=2)


def zstd_code(body, version=3, **fields):
    return f.container(f.section(f.CODE, CONTENT, body=body, **fields), PLAIN, NAMES, version=version)


def also_opens(*fields, **named):
    return f.table(opens=f.openings(f.opening(), f.opening(*fields, **named)))


TABLES = {
    "pickle": (pickle.dumps({"a": "0"}, 4), CorruptError, "not a robustcode table"),
    "empty": (b"", TruncatedError, "truncated"),
    "version-2": (GOOD[:4] + b"\2" + GOOD[5:], VersionError, "version 2"),
    "version-3": (GOOD[:4] + b"\3" + GOOD[5:], VersionError, "version 3"),
    "id-of-0-bytes": (version_2(f.section(f.ID, b"")), TableError, "not one byte"),
    "id-of-2-bytes": (version_2(f.section(f.ID, b"ab")), TableError, "not one byte"),
    "id-twice": (version_2(f.section(f.ID, b"a"), f.section(f.ID, b"a")), TableError, "repeated"),
    "id-with-wrong-digest": (version_2(f.section(f.ID, b"a", digest=1)), CorruptError, "checksum"),
    "id-after-primer": (version_2(f.section(f.PRIMER, b"a"), f.section(f.ID, b"a")), TableError, "order"),
    "empty-primer": (version_2(f.section(f.PRIMER, b"")), TableError, "primer is empty"),
    "section-of-kind-8": (version_2(f.section(f.ID, b"a"), f.section(8, b"a")), TableError, "unknown"),
    "version-0": (GOOD[:4] + b"\0" + GOOD[5:], VersionError, "version 0"),
    "endless-number": (GOOD[:5] + b"\x83" + b"\x80" * 8 + b"\0" + GOOD[6:], CorruptError, "does not end"),
    "260-sections": (GOOD[:5] + varint(260), LimitError, "too many sections"),
    "cut-short": (GOOD[:-1], TruncatedError, "truncated"),
    "byte-after-bodies": (GOOD + b"\0", CorruptError, "more bytes follow"),
    "wrong-digest": (raw_code(digest=1), CorruptError, "checksum"),
    "not-lzma": (raw_code(body=b"\3\3\3"), CorruptError, "does not unpack"),
    "lzma-without-end": (raw_code(body=f.lzma2(CONTENT)[:-1]), CorruptError, "does not unpack"),
    "junk-after-lzma": (raw_code(body=f.lzma2(CONTENT) + b"\0\1"), CorruptError, "does not unpack"),
    "unpacks-to-more": (raw_code(body=f.lzma2(CONTENT), size=2), CorruptError, "does not unpack"),
    "unpacks-to-less": (raw_code(body=f.lzma2(CONTENT), size=99), CorruptError, "checksum"),
    "zstd-in-version-1": (zstd_code(ZSTD, version=1), TableError, "unknown in version 1"),
    "zstd-without-end": (zstd_code(ZSTD[:-1]), CorruptError, "does not unpack"),
    "junk-after-zstd": (zstd_code(ZSTD + b"\0\1"), CorruptError, "does not unpack"),
    "zstd-unpacks-to-more": (zstd_code(ZSTD, size=2), CorruptError, "does not unpack"),
    "zstd-with-a-wide-window": (zstd_code(WIDE_ZSTD), CorruptError, "does not unpack"),
    "over-32-times": (raw_code(size=32 * len(CONTENT) + 1), TableError, "32 times"),
    "no-sections": (f.container(), TableError, "section is missing"),
    "no-code": (f.container(PLAIN, NAMES), TableError, "section is missing"),
    "no-openings": (f.container(ONLY_CODE, NAMES), TableError, "section is missing"),
    "no-labels": (f.container(ONLY_CODE, PLAIN), TableError, "section is missing"),
    "unknown-section": (f.container(ONLY_CODE, PLAIN, NAMES, f.section(6, b"")), TableError, "unknown"),
    "section-twice": (f.container(ONLY_CODE, PLAIN, PLAIN, NAMES), TableError, "repeated"),
    "sections-out-of-order": (f.container(PLAIN, ONLY_CODE, NAMES), TableError, "out of order"),
    "code-cut-short": (raw_code(CONTENT[:4]), TableError, "middle of a field"),
    "suffix-missing": (raw_code(CONTENT[:-1]), TableError, "do not fill"),
    "suffix-to-spare": (raw_code(CONTENT + b"b"), TableError, "do not fill"),
    "huge-symbol-count": (raw_code(b"\2\0" + varint(f.LARGEST_VARINT)), LimitError, "symbols; the limit"),
    "shares-too-much": (raw_code(b"\2\0\1\1\x10a"), TableError, "shares more"),
    "symbol-of-17-bytes": (raw_code(b"\2\0\2\2\2\x00\x1f" + b"a" * 17), TableError, "1 to 16 bytes"),
    "symbol-twice": (f.table(f.code([b"a", b"a"], [2, 2])), TableError, "symbol stands twice"),
    "symbols-descend": (f.table(f.code([b"b", b"a"], [2, 2])), TableError, "out of order"),
    "codeword-of-0-bits": (f.table(f.code(lengths=[0])), TableError, "1 to 24 bits"),
    "codeword-of-25-bits": (f.table(f.code(lengths=[25])), TableError, "1 to 24 bits"),
    "no-escape": (f.table(f.code(escape=0)), TableError, "1 to 24 bits"),
    "lengths-1-1-2": (f.table(f.code([b"a", b"b"], [1, 1], 2)), TableError, "over-full"),
    "codeword-fits-padding": (
        f.table(f.code([b"a", b"b", b"c", b"d", b"e", b"f", b"g"], range(1, 8), 7)),
        TableError,
        "padding",
    ),
    "group-without-switch": (f.table(f.code(switch=3), f.code()), TableError, "no switch"),
    "opening-cut-short": (f.table(opens=f.openings(b"\0\0\1")), TableError, "middle of a field"),
    "opening-twice": (also_opens(length=2), TableError, "opening stands twice"),
    "openings-descend": (
        f.table(opens=f.openings(f.opening(0, 1, 2), f.opening())),
        TableError,
        "out of order",
    ),
    "unknown-style": (also_opens(0, 4, 2), TableError, "unknown style"),
    "opening-of-no-code": (also_opens(1, 1, 2), TableError, "unknown code"),
    "ending-of-5-bytes": (also_opens(0, 1, 2, b"....."), TableError, "too long an ending"),
    "opening-of-25-bits": (also_opens(0, 1, 25), TableError, "1 to 24 bits"),
    "no-plain-opening": (f.table(opens=f.openings(f.opening(style=1))), TableError, "no plain opening"),
    "no-room-for-stored": (also_opens(0, 1, 1), TableError, "no room for stored"),
}

# A decoder may pass over these sections, and the minimal one does.
TABLES_FOR_ENCODERS = {
    "router-cut-short": (f.table(extras=[f.section(f.ROUTER, bytes(9))]), TableError, "middle of a field"),
    "router-penalty-136": (f.table(extras=[f.router(penalty=136)]), TableError, "router"),
    "router-order-0": (f.table(extras=[f.router(order=0)]), TableError, "router"),
    "router-order-5": (f.table(extras=[f.router(order=5)]), TableError, "router"),
    "router-of-17-bits": (f.table(extras=[f.router(bits=17)]), TableError, "router"),
    "router-without-regions": (f.table(extras=[f.router(regions=0)]), TableError, "router"),
    "router-unknown-region": (f.table(extras=[f.router(page=1)]), TableError, "router"),
    "router-cost-16": (f.table(extras=[f.router(cost=16)]), TableError, "router"),
    "router-of-other-codes": (f.table(extras=[f.router(codes=2)]), TableError, "router"),
    "index-too-short": (f.table(THREE, extras=[f.index(1, 2)]), TableError, "one level for each"),
    "index-level-0": (f.table(extras=[f.index(0)]), TableError, "not a search tree"),
    "index-with-two-roots": (f.table(THREE, extras=[f.index(1, 2, 1)]), TableError, "not a search tree"),
    "labels-of-no-alphabet": (f.table(names=f.section(f.LABELS, b"words\n")), TableError, "labels"),
    "labels-of-other-codes": (f.table(names=f.labels(2)), TableError, "labels"),
    "labels-not-utf8": (f.table(names=f.section(f.LABELS, b"chars\n\xff")), TableError, "labels"),
}

HEAD = f.header(GOOD)
NAMING = f.header(named=rc.Table.from_bytes(GOOD).hash)
SEVEN = b"a" * 7  # its message is one byte of zeros
WHOLE = f.frame(HEAD, (SEVEN, f.EMBEDDED, b"\0"))
TWO = f.frame_pieces(HEAD, (b"one",), (b"two",))
OTHER = f.frame_pieces(HEAD, (b"one",), (b"six",))

FRAMES = {
    "gzip": (b"\x1f\x8b\x08", CorruptError, "not a robustcode file"),
    "a-table": (GOOD, CorruptError, "not a robustcode file"),
    "empty": (b"", TruncatedError, "truncated"),
    "version-5": (WHOLE[:4] + b"\5" + WHOLE[5:], VersionError, "version 5"),
    "table-of-version-2": (f.frame(f.header(TABLES["version-2"][0])), VersionError, "version 2"),
    "flags-0": (f.frame(f.header()), CorruptError, "flags"),
    "flags-5": (WHOLE[:5] + b"\5" + WHOLE[6:], CorruptError, "flags"),
    "empty-table": (f.frame(HEAD[:6] + b"\0"), CorruptError, "table is empty"),
    "huge-table": (HEAD[:6] + varint(f.LARGEST_VARINT), LimitError, "larger than the limit"),
    "table-cut-short": (f.frame(f.header(GOOD[:-1])), CorruptError, "cut short"),
    "invalid-table": (f.frame(f.header(TABLES["lengths-1-1-2"][0])), TableError, "over-full"),
    "unknown-table": (f.frame(f.header(named="0123456789abcdef")), MissingTableError, "0123456789abcdef"),
    "endless-tag": (HEAD + b"\x80" * 9 + b"\0\0", CorruptError, "does not end"),
    "coding-0": (f.frame(HEAD, (SEVEN, 0, b"\0")), CorruptError, "impossible header"),
    "no-named-table": (f.frame(HEAD, (SEVEN, f.NAMED, b"\0")), CorruptError, "impossible header"),
    "empty-block": (f.frame(HEAD, (b"",)), CorruptError, "impossible header"),
    "huge-block": (HEAD + varint(f.LARGEST_VARINT - 2), CorruptError, "impossible header"),
    "empty-payload": (f.frame(HEAD, (SEVEN, f.EMBEDDED, b"")), CorruptError, "impossible header"),
    "payload-over-text": (f.frame(HEAD, (b"a", f.EMBEDDED, b"\xffa")), CorruptError, "impossible header"),
    "text-beyond-any-message": (
        f.frame(HEAD, (b"a" * 129, f.EMBEDDED, b"\0")),
        CorruptError,
        "impossible header",
    ),
    "message-too-short": (f.frame(HEAD, (SEVEN + b"a", f.EMBEDDED, b"\0")), CorruptError, "block at byte 0"),
    "message-too-long": (f.frame(HEAD, (SEVEN[1:], f.EMBEDDED, b"\0")), CorruptError, "block at byte 0"),
    "no-such-codeword": (f.frame(HEAD, (SEVEN, f.EMBEDDED, b"\x60")), CorruptError, "block at byte 0"),
    "wrong-checksum": (WHOLE.replace(f.check(SEVEN, 0), bytes(4)), CorruptError, "checksum"),
    "blocks-swapped": (HEAD + TWO[2] + TWO[1] + TWO[3], CorruptError, "checksum|end mark"),
    "block-of-another-frame": (HEAD + TWO[1] + OTHER[2] + TWO[3], CorruptError, "end mark"),
    "wrong-total": (WHOLE[:-1] + b"\6", CorruptError, "end mark"),
    "no-chain": (b"".join(TWO)[:-4], TruncatedError, "truncated"),
    "no-end-mark": (WHOLE[:-2], TruncatedError, "truncated"),
    "frame-after-junk": (WHOLE + b"\1" + WHOLE, CorruptError, "trailing garbage|not a robustcode file"),
    "second-frame-cut-short": (WHOLE + WHOLE[:2], TruncatedError, "truncated"),
}


def assert_refused(read, data, error, words):
    with pytest.raises(error, match=words) as caught:
        read(data)
    assert caught.type is error


def test_the_vectors_start_from_what_is_valid(backend):
    rc.Table.from_bytes(f.table(THREE, extras=[f.router(), f.index(2, 1, 2)]))
    rc.Table.from_bytes(also_opens(0, 3, 24, b"...."))
    assert rc.decompress(WHOLE + b"".join(TWO)) == SEVEN + b"onetwo"


@pytest.mark.parametrize("name", TABLES | TABLES_FOR_ENCODERS)
def test_a_table_is_refused(name):
    data, error, words = (TABLES | TABLES_FOR_ENCODERS)[name]
    assert_refused(rc.Table.from_bytes, data, error, words)
    if name in TABLES:
        with pytest.raises(minimal_decoder.Invalid):
            minimal_decoder.read_table(data)


@pytest.mark.parametrize("name", FRAMES)
def test_a_frame_is_refused(backend, name):
    for read in READERS:
        assert_refused(read, *FRAMES[name])
    with pytest.raises(minimal_decoder.Invalid):
        minimal_decoder.decode_file(FRAMES[name][0])


def test_a_seek_passes_over_a_bad_table_only_if_no_text_needs_it():
    bad = f.header(GOOD[:-1] + b"?")
    unused, used = WHOLE + f.frame(bad) + WHOLE * 3, f.frame(bad, (SEVEN, f.EMBEDDED, b"\0")) + WHOLE
    with rc.open(io.BytesIO(unused)) as file:
        assert (file.seek(2 * len(SEVEN)), file.read()) == (14, SEVEN * 2)
    assert only_blocks(unused) == SEVEN * 4
    for read, data in [(rc.decompress, unused), (from_file, unused), (backwards, used), (only_blocks, used)]:
        with pytest.raises(CorruptError):
            read(data)


def test_a_table_under_zstd_serves_only_a_frame():
    table = zstd_code(ZSTD + bytes(3))
    assert rc.decompress(f.frame(f.header(table), (SEVEN, f.EMBEDDED, b"\0"))) == SEVEN
    assert_refused(rc.Table.from_bytes, table, TableError, "serves only the file")
    with pytest.raises(minimal_decoder.Invalid):
        minimal_decoder.check_table(table)


def test_a_named_table_does_not_serve_as_the_embedded_one(backend):
    table = rc.Table.from_bytes(GOOD)
    assert rc.decompress(f.frame(NAMING, (SEVEN, f.NAMED, b"\0")), table) == SEVEN
    with pytest.raises(CorruptError, match="impossible header"):
        rc.decompress(f.frame(NAMING, (SEVEN, f.EMBEDDED, b"\0")), table)

"""A second decoder, written from docs/format.md alone. It shares no code with robustcode and is not fast.

Bits are strings of "0" and "1". Whatever breaks a rule raises Invalid. The router, index and labels are
skipped, as the format allows. The other minimal_*.py files have the longer codings, gaps and images.
"""

import lzma
import re
import struct
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import NamedTuple

import zstandard
from xxhash import xxh3_64_intdigest as xxh3

CODE, OPENINGS, ID, TABLE_PRIMER = 1, 2, 6, 7
ESCAPE, SWITCH = "escape", "switch"
GAPS = [b"", b" ", b"\n", b"\t"]
ZSTD_MAGIC = bytes.fromhex("28b52ffd")
PLAIN, SPACED, SENTENCE, CAPITALS = range(4)

MAGIC, LANDMARK, LOG_MARK = b"\x89RHC", b"\x89RHL", b"\x89RHS"
HEADER, NEW_TABLE, INDEX, END = "header", "new table", "index", "end mark"
SHORT_TAGS = [  # the first and the last value of "low", the coding, and the flags
    (16, 31, 9, 1),
    (50, 55, 10, 1),
    (58, 63, 11, 1),
    (74, 79, 12, 1),
    (80, 95, 5, 1),
    (96, 111, 2, 0),
    (112, 127, 3, 0),
]

CODEC = Path(__file__).parents[2] / "robustcode/codec"
PRIMER = CODEC / "frames/primer.dict"
PRIMER_HASH = 0x5CCE11D54F146EF1
BUILT_IN = {"41d60f0051639a90": CODEC / "tables/v1.rht", "5fe952189fd8aaf2": CODEC / "tables/v2.rht"}


class Invalid(Exception):
    pass


def require(condition, rule):
    if not condition:
        raise Invalid(rule)


class Cursor:
    """Reads bytes or bits from the front."""

    def __init__(self, data):
        self.data, self.at = data, 0

    def left(self):
        return len(self.data) - self.at

    def take(self, count):
        require(count <= self.left(), "cut short")
        self.at += count
        return self.data[self.at - count : self.at]

    def unsigned(self, size):
        return int.from_bytes(self.take(size), "little")

    def varint(self):
        value = 0
        for place in range(9):
            byte = self.unsigned(1)
            value |= (byte & 127) << 7 * place
            if byte < 128:
                return value
        raise Invalid("a varint has at most 9 bytes")

    def entry(self, code):
        word = ""
        while word not in code:
            require(len(word) < 24, "no such codeword")
            word += self.take(1)
        return code[word]


def kraft(lengths):
    require(all(1 <= length <= 24 for length in lengths), "a codeword has 1 to 24 bits")
    return Fraction(sum(1 << 24 - length for length in lengths), 1 << 24)


def canonical(entries, lengths):
    """{codeword: entry}"""
    code, word, before = {}, -1, 0
    for length, entry in sorted(zip(lengths, entries, strict=True), key=lambda pair: pair[0]):
        word = word + 1 << length - before
        code[f"{word:0{length}b}"], before = entry, length
    return code


class Table(NamedTuple):
    hash: bytes
    codes: list
    openings: dict
    id: bytes  # empty if it has none
    primer: bytes
    sections: tuple  # the contents of its codes


def read_table(data):
    name, codes, others = read_sections(data)
    require(len(others.get(ID, b"?")) == 1, "an id is one byte")
    require(others.get(TABLE_PRIMER, b"?"), "a primer is not empty")
    return Table(
        name,
        [read_code(code, alone=len(codes) == 1) for code in codes],
        read_openings(others[OPENINGS], len(codes)),
        others.get(ID, b""),
        others.get(TABLE_PRIMER, b""),
        tuple(codes),
    )


def check_table(data):
    """For one that stands alone. `read_table` leaves the primer until it is needed."""
    require(data[4:5] != b"\3", "version 3 is only for frames")
    if (table := read_table(data)).primer:
        decode_message(table, table.id)


def read_sections(data):
    """A table's hash, the contents of its codes, and by kind those of the other sections in the hash."""
    data = Cursor(data)
    require(data.take(4) == b"\x89RHT", "magic")
    version, count = data.unsigned(1), data.varint()
    require(count <= 261, "too many sections")
    heads = [(data.unsigned(1), data.varint(), data.varint(), data.unsigned(8)) for _ in range(count)]
    kinds = bytes(head[0] for head in heads)
    require(re.fullmatch(b"\x01{1,255}\x02\x03?\x04?\x05\x06?\x07?", kinds), "sections")
    needed = 2 if ID in kinds or TABLE_PRIMER in kinds else 1
    codes, others, digests = [], {}, b""
    for kind, size, body_size, digest in heads:
        body = data.take(body_size)
        if body_size != size and body[:4] == ZSTD_MAGIC:
            needed = 3
        if kind in (CODE, OPENINGS, ID, TABLE_PRIMER):
            content = unpack(body, size)
            require(xxh3(content, kind) == digest, "digest")
            if kind == CODE:
                codes.append(content)
            else:
                others[kind] = content
            digests += digest.to_bytes(8, "little")
    require(version == needed, "version")
    require(not data.left(), "nothing follows the bodies")
    return xxh3(digests, 0).to_bytes(8, "big"), codes, others


def unpack(body, size):
    if len(body) == size:
        return body
    require(size <= 32 * len(body), "content is at most 32 times its body")
    try:
        if body[:4] == ZSTD_MAGIC:
            window = 1 << max(size.bit_length(), 10)
            require(zstandard.get_frame_parameters(body).window_size <= window, "a body's window")
            stream = zstandard.ZstdDecompressor().decompressobj()
            content = stream.decompress(body)
        else:
            filters = [{"id": lzma.FILTER_LZMA2, "dict_size": max(size, 4096)}]
            stream = lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=filters)
            content = stream.decompress(body, size + 1)
    except (lzma.LZMAError, zstandard.ZstdError) as error:
        raise Invalid("a packed body") from error
    require(stream.eof and len(content) == size and not any(stream.unused_data), "a body's size")
    return content


def read_code(content, alone):
    content = Cursor(content)
    escape, switch = content.take(2)
    require(switch or alone, "a switch is needed")
    entries, lengths = read_symbols(content)
    entries += [ESCAPE, SWITCH] if switch else [ESCAPE]
    lengths += [escape, switch] if switch else [escape]
    require(kraft(lengths) < 1 or (kraft(lengths) == 1 and max(lengths) >= 8), "Kraft's sum")
    return canonical(entries, lengths)


def read_symbols(content):
    count = content.varint()
    lengths, shapes = list(content.take(count)), content.take(count)
    entries, before = [], b""
    for shape in shapes:
        shared, added = shape >> 4, (shape & 15) + 1
        symbol = before[:shared] + content.take(added)
        require(shared <= len(before) and len(symbol) <= 16 and symbol > before, "symbols")
        entries.append(before := symbol)
    require(not content.left(), "nothing follows the suffixes")
    return entries, lengths


def read_openings(content, codes):
    content, entries, lengths = Cursor(content), [], []
    while content.left():
        code, style, length, size = content.take(4)
        require(code < codes and style <= 3 and size <= 4, "an opening's fields")
        entries.append((code, style, content.take(size)))
        lengths.append(length)
    require(entries == sorted(set(entries)), "openings ascend")
    require({(code, PLAIN, b"") for code in range(codes)} <= set(entries), "plain openings")
    require(kraft(lengths) <= Fraction(255, 256), "Kraft's sum")
    return canonical(entries, lengths)


def decode_message(table, message):
    require(message.startswith(table.id), "a message starts with its table's id")
    require(table.primer[1:2] != b"\0", "a primer with the codes of v2 serves only frames")
    return (decode_primed if table.primer else decode_bare)(table, message[len(table.id) :])


def decode_primed(table, message):
    from tests.codec.minimal_primed import decode_row  # It imports this module.

    return decode_row(table.primer, message)


def decode_bare(table, message):
    if message[:1] in (b"", b"\xff"):
        return message[1:]
    bits, text = Cursor("".join(f"{byte:08b}" for byte in message)), b""
    while True:
        number, style, ending = bits.entry(table.openings)
        coded, switched = read_part(bits, table.codes, number)
        text += styled(coded, style) + ending
        if not switched:
            return text
        text += GAPS[int(bits.take(2), 2)]


def read_part(bits, codes, number):
    """The coded text, and whether a switch ended it."""
    require(codes[number] is not None, "the image leaves that code out")
    coded = bytearray()
    while bits.left() >= 8 or "0" in bits.data[bits.at :]:
        entry = bits.entry(codes[number])
        if entry is SWITCH:
            return bytes(coded), True
        if entry is ESCAPE and number > 0:
            entry = bits.entry(codes[0])
            require(entry is not SWITCH, "a switch after an escape")
        if entry is ESCAPE:
            size = int(bits.take(2), 2) + 1
            entry = int(bits.take(8 * size), 2).to_bytes(size, "big")
        coded += entry
    return bytes(coded), False


def styled(coded, style):
    if style == PLAIN:
        return coded
    require(coded[:1] == b" ", "a styled part starts with a space")
    text = coded[1:].decode("utf-8", "surrogateescape")
    count = {SPACED: 0, SENTENCE: 1, CAPITALS: len(text)}[style]
    return (text[:count].translate(SWAP) + text[count:]).encode("utf-8", "surrogateescape")


CAPITAL_RANGES = [  # (capitals, step, distance to the small letter)
    ("41-5A C0-D6 D8-DE 391-3A1 3A3-3AB 410-42F", 1, 32),
    ("100-12E 132-136 139-147 14A-176 179-17D 218-21A 490-4BE 4D0-4FE 1E00-1E94 1EA0-1EFE 1A0 1AF", 2, 1),
    ("18F", 1, 202),
    ("386", 1, 38),
    ("388-38A", 1, 37),
    ("38C", 1, 64),
    ("38E-38F", 1, 63),
    ("400-40F", 1, 80),
    ("531-556", 1, 48),
]
SMALL = {
    capital: capital + distance
    for ranges, step, distance in CAPITAL_RANGES
    for ends in (span.split("-") for span in ranges.split())
    for capital in range(int(ends[0], 16), int(ends[-1], 16) + 1, step)
}
SWAP = SMALL | {small: capital for capital, small in SMALL.items()}


def decode_file(data, known=()):
    """The text of a file with no gaps. `known` holds the tables it may name, besides the built-in ones."""
    return b"".join(record.frame.decode(record) for record in read_records(data, known))


def read_records(data, known=()):
    data, file = Cursor(data), File(known)
    while file.frame or file.logs or not data.at or any(data.data[data.at :]):
        yield file.read_record(data)


class Record(NamedTuple):
    """Its coding is a block's number, or HEADER, NEW_TABLE, INDEX or END."""

    frame: "Frame"
    coding: int | str
    size: int = 0
    flags: int = 0
    low: int = 0
    payload: bytes = b""
    checksum: bytes = b""  # of a block outside a log frame
    mark: bytes = b""  # the magic of a landmark, or of a log's long record
    span: int = 0  # all its bytes in the file


class File:
    """The frames that are open: the log frames by their ids, and at most one other."""

    def __init__(self, known):
        self.known, self.frame, self.logs = known, None, {}

    def read_record(self, data):
        """Nothing is decoded, and nothing changes if it fails."""
        start = data.at
        if self.frame:
            record = read_plain_record(data, self.frame)
        elif data.data.startswith(MAGIC, start):
            record = Record(Frame(data, self.known), HEADER)
        else:
            record, link = read_log_record(data)
            frame = self.logs.get(link >> 4)
            require(frame and frame.link == link, "a seal")
            frame.link = link - link % 16 + (link + 1) % 16
            record = record._replace(frame=frame)

        frame = record.frame
        frame.offset += record.size if isinstance(record.coding, int) else 0
        frame.blocks += isinstance(record.coding, int)
        if frame.link is None:
            self.frame = None if record.coding == END else frame
        elif record.coding == END:
            del self.logs[frame.link >> 4]
        else:
            self.logs[frame.link >> 4] = frame
        return record._replace(span=data.at - start)


class Frame:
    """Its header, and what its records have left so far."""

    def __init__(self, data, known):
        start = data.at
        require(data.take(4) == MAGIC, "magic")
        self.version, self.flags = version, flags = data.take(2)
        require(1 <= version <= 4, "version")
        require(flags <= (7 if version == 4 else 3) and (flags or version > 1), "flags")
        self.tables, self.link, self.run, self.run_coding = {}, None, None, None
        self.offset = self.blocks = self.chain = self.position = 0
        self.table_place, self.entries, self.last_index = None, [], 0
        if flags & 1:
            size = data.varint()
            self.table_place = data.at - start, size
            self.tables[2] = read_table(data.take(size))
        if flags & 2:
            self.name = data.take(8)
            self.tables[3] = next((table for table in known if table.hash == self.name), None)
            require(self.tables[3] or self.name.hex() in BUILT_IN, "the named table is not at hand")
        if flags & 4:
            self.link = data.unsigned(4)
            require(check(data.data[start : data.at], 0) == data.unsigned(4), "a header's checksum")

    def decode(self, record):
        """The text of the record that was read last."""
        run, self.run = self.run, None
        self.position += record.span
        if record.coding == NEW_TABLE:
            self.tables[2] = read_table(record.payload)
            self.table_place = self.position - record.size, record.size
        elif record.coding == INDEX:
            self.check_index(record.payload)
        elif record.coding == END:
            require(record.size == self.offset, "total")
            require(not record.checksum or int.from_bytes(record.checksum, "little") == self.chain, "chain")
        elif record.coding != HEADER:
            return self.decode_block(record, run)
        return b""

    def decode_block(self, record, run):
        coding, size, flags, payload = record.coding, record.size, record.flags, record.payload
        if coding == 1:
            text = payload
        elif coding in (2, 3):
            text = decode_bare(self.table_of(coding), payload)
        elif coding in (6, 7):
            text = decode_lines(self.table_of(coding), payload)
            self.note_lines(coding, payload)
        else:
            require(not flags & 1 or (run and self.run_coding == coding), "there is no run to continue")
            self.run, self.run_coding = run if flags & 1 else self.new_run(coding), coding
            text = self.run.decode(payload, size, flags)
        require(len(text) == size, "a block's size")
        if self.link is None:
            checksum = int.from_bytes(record.checksum, "little")
            require(check(text, self.offset - size) == checksum, "a block's checksum")
            self.chain = check(record.checksum, self.chain)
        return text

    def note_lines(self, coding, payload):
        """What the index must say of this block."""
        table = self.table_place if coding == 6 else (int.from_bytes(self.name), 0)
        feeds = read_trailer(payload)[0][0] + (self.entries[-1][3] if self.entries else 0)
        self.entries.append((self.position, *table, feeds, int.from_bytes(payload[-4:], "little")))

    def check_index(self, payload):
        (start, previous, _, feeds, _, _), entries = read_index(payload)
        require(entries == self.entries, "the index's entries")
        require(feeds == (entries[-1][3] if entries else 0), "the index's line feeds")
        require((start, previous) == (self.position - len(payload), self.last_index), "the index's positions")
        self.entries, self.last_index = [], self.position

    def table_of(self, coding):
        require(coding % 4 in self.tables, "a block's table")
        return self.tables[coding % 4] or built_in(self.name)

    def new_run(self, coding):
        from tests.codec.minimal_adaptive import AdaptiveRun  # They import this module.
        from tests.codec.minimal_growing import GrowingRun
        from tests.codec.minimal_lz import LzRun

        if coding in (10, 11):
            return AdaptiveRun(self.table_of(coding))
        if coding == 8:
            return Run("28b52ffd0070", 1 << 26)
        return {4: Run, 5: AdaptiveRun, 9: LzRun, 12: GrowingRun}[coding]()


def read_plain_record(data, frame):
    if mark := data.take(4) if frame.version >= 3 and data.data.startswith(LANDMARK, data.at) else b"":
        require(0 < data.varint() == frame.offset, "a landmark's offset")
    record = read_tag(data, frame.version)._replace(frame=frame, mark=mark)
    require(not mark or isinstance(record.coding, int), "a landmark belongs to a block")
    if record.coding == END:
        return record._replace(size=data.varint(), checksum=data.take(4 if frame.blocks >= 2 else 0))
    payload_size = read_payload_size(data, record.size, record.coding)
    checksum = data.take(4 if isinstance(record.coding, int) else 0)
    return record._replace(checksum=checksum, payload=data.take(payload_size))


def read_log_record(data):
    """It, still without its frame, and the link that its seal gives."""
    start = data.at
    mark = data.take(4) if data.data.startswith(LOG_MARK, start) else b""
    record = read_tag(data, 4)
    if record.coding == END:
        record, payload_size = record._replace(size=data.varint()), 0
    else:
        payload_size = read_payload_size(data, record.size, record.coding)
    require(bool(mark) == (payload_size >= 1024), "the mark of a long record")
    before, seal, payload = data.data[start : data.at], data.unsigned(4), data.take(payload_size)
    return record._replace(mark=mark, payload=payload), seal ^ check(before + payload, 0)


def read_payload_size(data, size, coding):
    if coding in (1, NEW_TABLE, INDEX):
        return size
    payload_size = data.varint()
    slack = {5: 16, 6: 1 << 20, 7: 1 << 20, 8: 4096, 9: 16, 10: 16, 11: 16, 12: 16}.get(coding, 0)
    require(1 <= payload_size <= size + slack, "a payload's size")
    return payload_size


@cache
def built_in(name):
    return read_table(BUILT_IN[name.hex()].read_bytes())


def read_tag(data, version):
    size, low = divmod(data.varint(), {1: 4, 2: 8}.get(version, 128))
    if low == 0:
        require(version > 1 or not size, "a new table in version 1")
        return Record(None, NEW_TABLE if size else END, size)
    if version >= 3 and low == 1:
        return Record(None, INDEX, size, low=low)
    coding, flags = divmod(low, 8) if version >= 3 else (min(low, 4), max(low - 4, 0))
    if version == 4 and low == 7:
        size, (coding, flags) = size // 256, divmod(size % 256, 8)
        require(coding >= 10, "a long tag")
    for first, last, *meaning in SHORT_TAGS * (version == 4):
        if first <= low <= last:
            size, (coding, flags) = (last - first + 1) * size + low - first, meaning
    flag_values = {1: 1, 2: 1, 3: 1, 4: 4, 5: 8, 6: 1, 7: 1}
    flag_values |= {8: 2, 9: 2, 10: 8, 11: 8, 12: 2} if version == 4 else {}
    require(1 <= size <= 1 << 20 and flags < flag_values.get(coding, 0), "a block's tag")
    return Record(None, coding, size, flags, low)


def read_trailer(payload):
    """(feeds, share, group, flags), each group's (checksum, end), and where the directory starts."""
    require(len(payload) >= 17, "a trailer")
    feeds, share, group, flags, digest, checksum = struct.unpack("<IHHBII", payload[-17:])
    require(checksum == check(payload[-17:-4], 0), "a trailer's checksum")
    require(feeds <= 1 << 20 and share and group and flags < 64, "a trailer's fields")
    start = len(payload) - 17 - 8 * (feeds // (share * group) + 1)
    require(start >= 0 and digest == check(payload[start:-17], 0), "a directory")
    return (feeds, share, group, flags), list(struct.iter_unpack("<II", payload[start:-17])), start


def decode_lines(table, payload):
    (feeds, _, _, flags), directory, size = read_trailer(payload)
    start = 0
    for checksum, end in directory:
        require(start < end and checksum == check(payload[start:end], int.from_bytes(table.hash)), "a group")
        start = end
    require(start == size, "the groups are the body")
    text = b"\n".join(decode_sized(table, payload[:size], primed=flags & 16))
    require(text.count(b"\n") == feeds, "a block's line feeds")
    if flags & 32:
        from tests.codec.minimal_adaptive import formed

        text = formed(text, 1)
    return b"\xef\xbb\xbf" * (flags >> 3 & 1) + (text.replace(b"\n", b"\r\n") if flags & 4 else text)


def decode_sized(table, data, primed=False):
    data = Cursor(data)
    while data.left():
        yield (decode_primed if primed else decode_bare)(table, data.take(data.varint()))


def read_index(record):
    """The fields of the footer, and those of each entry."""
    require(len(record) >= 36 and record.endswith(b"\x89RHX"), "a footer")
    *footer, digest, checksum = struct.unpack("<QQHIBBII", record[-36:-4])
    require(checksum == check(record[-36:-8], 0) and digest == check(record[:-36], 0), "an index's checksums")
    require(footer[2] <= 1024 and len(record) == 28 * footer[2] + 36, "an index's size")
    return footer, list(struct.iter_unpack("<QQIII", record[:-36]))


def bare_block(payload, size):
    kind = 0 if len(payload) == size else 1 if len(payload) == 1 else 2
    return (8 * (size if kind == 1 else len(payload)) + 2 * kind).to_bytes(3, "little") + payload


class Run:
    """On another binding of zstd than robustcode's."""

    def __init__(self, frame_header="28b52ffd0050", longest=1 << 20):
        self.longest = longest
        primer = PRIMER.read_bytes()
        require(xxh3(primer) == PRIMER_HASH, "the primer has changed")
        raw = zstandard.ZstdCompressionDict(primer, dict_type=zstandard.DICT_TYPE_RAWCONTENT)
        self.zstd, self.blocks, self.size = zstandard.ZstdDecompressor(raw).decompressobj(), 0, 0
        self.zstd.decompress(bytes.fromhex(frame_header))

    def decode(self, payload, size, flags):
        payload = bare_block(payload, size) if flags & 2 else payload
        self.blocks, self.size = self.blocks + 1, self.size + size
        require(self.blocks <= 4096 and self.size <= self.longest, "the run is too long")
        data = Cursor(payload)
        while data.left():
            fields = data.unsigned(3)
            require(not fields & 1, "a last block")
            data.take(1 if fields >> 1 & 3 == 1 else fields >> 3)
        try:
            return self.zstd.decompress(payload)
        except zstandard.ZstdError:
            raise Invalid("zstd") from None


def check(data, seed):
    return xxh3(data, seed) & 0xFFFFFFFF

"""Tables, messages and frames put together field by field, with nothing checked, so that any can be wrong."""

import lzma
import struct

from xxhash import xxh3_64_intdigest as xxh3

from robustcode.codec.wire import varint

CODE, OPENINGS, ROUTER, INDEX, LABELS, ID, PRIMER = range(1, 8)
STORED, EMBEDDED, NAMED = range(1, 4)
LARGEST_VARINT = (1 << 63) - 1


def bits(digits):
    """A message from its zeros and ones, with its padding."""
    digits = digits.replace(" ", "")
    digits += "1" * (-len(digits) % 8)
    return int(digits, 2).to_bytes(len(digits) // 8)


def section(kind, content, *, body=None, size=None, digest=None):
    """Its entry in the directory, and its body."""
    body = content if body is None else body
    digest = xxh3(content, kind) if digest is None else digest
    sizes = varint(len(content) if size is None else size) + varint(len(body))
    return bytes([kind]) + sizes + digest.to_bytes(8, "little"), body


def lzma2(content):
    return lzma.compress(content, lzma.FORMAT_RAW, filters=[{"id": lzma.FILTER_LZMA2, "preset": 0}])


def packed(kind, content):
    """A section that is as small as the limit on expansion lets it be."""
    return section(kind, content, body=lzma2(content).ljust(-(-len(content) // 32), b"\0"))


def code_content(symbols=(b"a",), lengths=(1,), escape=2, switch=0):
    shapes = bytes(len(symbol) - 1 for symbol in symbols)
    return bytes([escape, switch]) + varint(len(symbols)) + bytes(lengths) + shapes + b"".join(symbols)


def code(*fields, **named):
    return section(CODE, code_content(*fields, **named))


def opening(code=0, style=0, length=1, ending=b""):
    return bytes([code, style, length, len(ending)]) + ending


def openings(*entries):
    return section(OPENINGS, b"".join(entries))


def router_content(codes=1, penalty=9, order=1, bits=0, page=0, cost=0, regions=1):
    head = struct.pack("<3BH", 0, penalty, penalty, regions) + bytes([order, bits]) * regions
    return head + struct.pack("<H", page) * 2049 + bytes([cost]) * codes * (1 + (regions << bits))


def router(**fields):
    return packed(ROUTER, router_content(**fields))


def index(*levels):
    return section(INDEX, struct.pack(f"<{len(levels)}I", *levels))


def labels(codes=1):
    return section(LABELS, b"chars" + b"\n" * codes)


def container(*sections, version=1):
    entries, bodies = [entry for entry, _ in sections], [body for _, body in sections]
    return b"".join([b"\x89RHT", bytes([version]), varint(len(sections)), *entries, *bodies])


def table(*codes, opens=None, extras=(), names=None):
    """What is not given is valid: one code, in which `0` is "a" and `10` the escape, and plain openings."""
    codes = codes or [code()]
    plain = openings(*(opening(number, length=len(codes).bit_length()) for number in range(len(codes))))
    return container(*codes, opens or plain, *extras, names or labels(len(codes)))


def check(data, seed):
    return (xxh3(data, seed) & 0xFFFFFFFF).to_bytes(4, "little")


def header(embedded=None, named=None):
    flags = bool(embedded) + 2 * bool(named)
    table = varint(len(embedded)) + embedded if embedded else b""
    return b"\x89RHC\x01" + bytes([flags]) + table + bytes.fromhex(named or "")


def block(text, coding=STORED, message=b"", *, offset=0):
    size = b"" if coding == STORED else varint(len(message))
    return (
        varint(4 * len(text) + coding) + size + check(text, offset) + (text if coding == STORED else message)
    )


def frame_pieces(head, *blocks):
    """The header, each block and the end mark. A block is given as the arguments of `block`."""
    pieces, offset, chain = [head], 0, bytes(4)
    for text, *rest in blocks:
        pieces.append(block(text, *rest, offset=offset))
        chain = check(check(text, offset), int.from_bytes(chain, "little"))
        offset += len(text)
    return [*pieces, b"\0" + varint(offset) + (chain if len(blocks) > 1 else b"")]


def frame(head, *blocks):
    return b"".join(frame_pieces(head, *blocks))

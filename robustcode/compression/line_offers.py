"""Offers for a block of lines. Each is judged on a sample, which also says how many lines share a message."""

import codecs
from functools import cache
from typing import NamedTuple

from robustcode.codec.frames.block import Block, Coding
from robustcode.codec.frames.codings import lines
from robustcode.codec.table import Table, contents_of
from robustcode.compression.offers import Offer
from robustcode.compression.options import Options
from robustcode.compression.pieces import SAMPLE_BYTES, Piece, sample_of
from robustcode.errors import warn

# Lines share a message with up to this much text. To read one of them is then to decode them all.
_MESSAGE_BYTES, _PRIMED_MESSAGE_BYTES = 768, 640
# Of the size with one line in each message. The model is slow, so there sharing must save more.
_WORTH_SHARING, WORTH_SHARING_PRIMED = 0.98, 0.94


class Layout(NamedTuple):
    size: int  # of the sample's body
    share: int  # the lines in each message


def line_offers(options: Options, tables: dict[Coding, Table], piece: Piece) -> list[Offer]:
    @cache
    def prepared(primed: bool) -> tuple[bytes, int]:
        return lines.to_coded(bytes(piece.text), first=piece.offset == 0, primed=primed)

    def offer(coding: Coding, table: Table) -> Offer:
        coded, flags = prepared(options.effort.adaptive and contents_of(table).has_primer)
        sample = sample_of(coded, SAMPLE_BYTES)
        layout = best_layout(table, sample, flags)

        def block() -> Block:
            payload = lines.write_payload(table, coded, flags, layout.share)
            return coding.block(piece.text, piece.offset, payload)

        return Offer(coding, layout.size * len(coded) / max(len(sample), 1), block)

    return [offer(coding, table) for coding, table in tables.items()]


def messages_of(table: Table, piece: Piece) -> list[bytes]:
    """The texts of the messages that the piece's block has under this table."""
    coded, _ = lines.to_coded(bytes(piece.text), first=piece.offset == 0)
    return join_lines(coded.split(b"\n"), best_layout(table, sample_of(coded, SAMPLE_BYTES)).share)


def join_lines(texts: list[bytes], share: int) -> list[bytes]:
    if share == 1:
        return texts
    return [b"\n".join(texts[start : start + share]) for start in range(0, len(texts), share)]


def most_shared(text: bytes, flags: int) -> int:
    """How many of its lines a message may have."""
    size = _PRIMED_MESSAGE_BYTES if flags & lines.PRIMED else _MESSAGE_BYTES
    return max(size * (text.count(b"\n") + 1) // max(len(text), size), 1)


def best_layout(table: Table, sample: bytes, flags: int = 0) -> Layout:
    def layout(share: int) -> Layout:
        body, _ = lines.encode_body(table, sample, flags, share)
        return Layout(len(body), share)

    alone, share = layout(1), most_shared(sample, flags)
    shared = layout(share) if share > 1 else alone
    worth = WORTH_SHARING_PRIMED if flags & lines.PRIMED else _WORTH_SHARING
    return shared if shared.size < worth * alone.size else alone


def warn_unless_utf8(text: memoryview) -> None:
    """Judged by its start. Any bytes come back whole, but they may not be lines."""
    head = bytes(text[:SAMPLE_BYTES])
    if lines.is_wide(head) and head.count(0) > head.count(b"\n"):
        warn("the text seems to be UTF-16, not UTF-8, so its lines cannot be read alone; convert it to UTF-8")
        return
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        warn("the input is not UTF-8 text. If it is compressed, unpack it first; or give Lines its encoding")

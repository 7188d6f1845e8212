"""The coder of one table's messages. It hands the table's sections to the C kernel, which does the work."""

import os
from dataclasses import dataclass
from typing import Self

from robustcode.codec import _kernel
from robustcode.codec.rht.contents import Contents
from robustcode.codec.rht.opening import Opening
from robustcode.codec.rht.sections import Kind
from robustcode.codec.wire import Buffer
from robustcode.errors import CorruptError, Error

# The kernel tries several codes on a text of up to this size. A longer one is coded as it is written.
SHORT_BYTES = 1024
# As in codec.h: what stands in place of a code's number, and in place of an id.
_OTHER_SECTIONS = {-1: Kind.ROUTER, -2: Kind.PRIMER}
_NO_ID = -1

# Its rows' bytes, and their offsets as int32 or int64: one more than it has rows.
Column = tuple[Buffer, Buffer]


@dataclass(frozen=True)
class Span:
    """Bytes that are parsed on their own. Without an opening, they go on with the part before them."""

    start: int
    end: int
    opening: Opening | None
    gap: int  # what stands before the part, as a place in `GAPS`


class Coder(_kernel.Coder):
    """`_kernel.pyi` lists its methods. The kernel asks for a section when it first needs it."""

    contents: Contents

    def __new__(cls, contents: Contents) -> Self:
        sections = contents.quickest_sections()
        codes = sections[: contents.code_count]
        others = {section.kind: section for section in sections[contents.code_count :]}

        def content(number: int) -> bytes:
            section = codes[number] if number >= 0 else others.get(_OTHER_SECTIONS[number])
            return section.content() if section else b""

        table_id = _NO_ID if contents.id is None else contents.id
        openings = others[Kind.OPENINGS].content()
        self = super().__new__(cls, len(codes), openings, content, CorruptError, table_id)
        self.contents = contents
        return self

    def plan(self, text: bytes, *, is_block: bool = False) -> list[Span]:
        """Where the encoder cuts the text into parts, and how each part opens."""
        openings = self.contents.openings
        return [
            Span(start, end, openings[number] if number >= 0 else None, gap)
            for start, end, number, gap in self.spans(text, is_block)
        ]


def backend_name() -> str:
    """What writes and reads codewords: `native`, unless ROBUSTCODE_BACKEND asks for `bitarray`."""
    name = os.environ.get("ROBUSTCODE_BACKEND") or "native"
    if name not in ("native", "bitarray"):
        raise Error(f"ROBUSTCODE_BACKEND is {name!r}; it must be native or bitarray")
    return name

"""The native backend: hands a table's checked contents to the C kernel."""

from typing import Self

from robustcode.codec import _kernel
from robustcode.codec.messages.planner import Span
from robustcode.codec.rht.contents import Contents
from robustcode.codec.rht.sections import Kind
from robustcode.errors import CorruptError

_ROUTER = -1  # in place of a code's number, as in codec.h


class Coder(_kernel.Coder):
    """The kernel reads the sections itself, and asks for a code or the router when it first needs one."""

    is_native = True
    _contents: Contents

    def __new__(cls, contents: Contents) -> Self:
        (openings,), codes, routers = map(contents.sections, (Kind.OPENINGS, Kind.CODE, Kind.ROUTER))

        def content(number: int) -> bytes:
            if number != _ROUTER:
                return codes[number].content()
            return routers[0].content() if routers else b""

        self = super().__new__(cls, len(codes), openings.content(), content, CorruptError)
        self._contents = contents
        return self

    def model(self, size_bits: int, /) -> _kernel.Model:
        return _kernel.Model(self, size_bits)

    def plan(self, text: bytes, /) -> list[Span]:
        return [
            Span(start, end, self._contents.openings[opening] if opening >= 0 else None, gap)
            for start, end, opening, gap in self.spans(text)
        ]

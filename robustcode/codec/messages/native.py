"""The native backend: hands a table's checked contents to the C kernel."""

from typing import Self

from robustcode.codec.messages import _kernel
from robustcode.codec.messages.planner import Span
from robustcode.codec.rht.case import SMALL_OF
from robustcode.codec.rht.contents import Contents
from robustcode.codec.rht.sections import Kind
from robustcode.errors import CorruptError

_kernel.set_case_pairs(list(SMALL_OF.items()))


class Coder(_kernel.Coder):
    """The kernel reads the sections itself, and asks for a code or the router when it first needs one."""

    is_native = True
    _contents: Contents

    def __new__(cls, contents: Contents) -> Self:
        (openings,), codes, routers = map(contents.sections, (Kind.OPENINGS, Kind.CODE, Kind.ROUTER))
        self = super().__new__(
            cls,
            len(codes),
            openings.content(),
            lambda number: codes[number].content(),
            lambda: routers[0].content() if routers else b"",
            CorruptError,
        )
        self._contents = contents
        return self

    def model(self, size_bits: int, /) -> _kernel.Model:
        return _kernel.Model(self, size_bits)

    def plan(self, text: bytes, /) -> list[Span]:
        return [
            Span(start, end, self._contents.openings[opening] if opening >= 0 else None, gap)
            for start, end, opening, gap in self.spans(text)
        ]

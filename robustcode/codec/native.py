"""The native backend: hands a table's checked contents to the C kernel."""

from __future__ import annotations

from functools import partial
from typing import Self

from robustcode.codec import _kernel
from robustcode.codec.case import SMALL_OF
from robustcode.codec.contents import Contents
from robustcode.codec.opening import Opening, write_openings
from robustcode.codec.planner import Span
from robustcode.codec.router import write_router

_kernel.set_case_pairs(list(SMALL_OF.items()))


def _load_code(contents: Contents, number: int) -> tuple[tuple[bytes, ...], bytes]:
    code = contents.code(number, keep=False)
    return code.symbols, code.all_lengths


def _load_router(contents: Contents) -> bytes | None:
    return write_router(contents.router) if contents.router else None


class Coder(_kernel.Coder):
    """The kernel calls the two loaders when it first needs a code or the router."""

    _openings: tuple[Opening, ...]

    def __new__(cls, contents: Contents) -> Self:
        loaders = partial(_load_code, contents), partial(_load_router, contents)
        self = super().__new__(cls, contents.code_count, write_openings(contents.openings), *loaders)
        self._openings = contents.openings
        return self

    def plan(self, text: bytes, /) -> list[Span]:
        return [
            Span(start, end, self._openings[opening] if opening >= 0 else None, gap)
            for start, end, opening, gap in self.spans(text)
        ]

"""The choice between the C kernel and the bitarray backend, which give the same bytes."""

from __future__ import annotations

import os
import struct
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Protocol

from robustcode.codec.limits import MAX_SYMBOL_BYTES
from robustcode.codec.wire import Buffer
from robustcode.errors import Error

if TYPE_CHECKING:
    from robustcode.codec.messages.planner import Span
    from robustcode.codec.rht.contents import Contents

# Its rows' bytes, and their offsets as int64: one more than it has rows.
Column = tuple[Buffer, Buffer]


class Coder(Protocol):
    """The messages of one table. `reference.Coder` defines each method."""

    is_native: bool  # and so its models encode

    def encode(self, text: Buffer, /) -> bytes: ...
    def decode(self, message: Buffer, /) -> bytes: ...
    def encode_many(self, texts: Iterable[Buffer], /) -> list[bytes]: ...
    def decode_many(self, messages: Iterable[Buffer], /) -> list[bytes]: ...
    def encode_block(self, text: Buffer, /) -> bytes: ...
    def decode_blocks(self, messages: Sequence[Buffer], sizes: Sequence[int], /) -> bytes: ...
    def encode_column(self, source: Column, target: Column, /) -> int: ...
    def decode_column(self, source: Column, target: Column, utf8: bool, /) -> int: ...
    def encode_lines(self, text: bytes, share: int, /) -> tuple[bytes, bytes]: ...
    def decode_lines(self, body: Buffer, /) -> bytes: ...
    def decode_line(self, body: Buffer, share: int, number: int, /) -> bytes: ...
    def plan(self, text: bytes, /) -> list[Span]: ...
    def model(self, size_bits: int, /) -> Model: ...


class Model(Protocol):
    """What a run of adaptive blocks has learned. `adaptive.Model` defines it; the kernel's also encodes."""

    def copy(self) -> Model: ...
    def prime(self, leaves: bytes | memoryview, /) -> None: ...
    def decode(self, payload: bytes | memoryview, size: int, /) -> bytes: ...


class Parser(Protocol):
    """Greedy parsing under one list of symbols. `parser.Parser` defines it."""

    def parse(self, data: bytes, bounds: bytes, /) -> bytes: ...


def backend_name() -> str:
    """`native` or `bitarray`: the one that ROBUSTCODE_BACKEND asks for, or else the faster one at hand."""
    wanted = os.environ.get("ROBUSTCODE_BACKEND", "")
    if wanted not in ("", "native", "bitarray"):
        raise Error(f"ROBUSTCODE_BACKEND is {wanted!r}; it must be native or bitarray")
    if wanted == "bitarray":
        return wanted
    try:
        import robustcode.codec._kernel  # noqa: F401
    except ImportError as error:
        if wanted:
            raise Error(f"ROBUSTCODE_BACKEND is native, but the C kernel is missing ({error})") from None
        return "bitarray"
    return "native"


def make_coder(contents: Contents) -> Coder:
    if backend_name() == "native":
        from robustcode.codec.messages import native

        return native.Coder(contents)
    from robustcode.codec.messages import reference

    return reference.Coder(contents)


def count_symbols(content: bytes, needs_switch: bool) -> int | None:
    """Of a code's section, if the kernel vouches for it. Otherwise `read_code` must judge it."""
    if backend_name() != "native":
        return None
    from robustcode.codec import _kernel

    return _kernel.count_symbols(content, needs_switch)


def make_parser(records: bytes) -> Parser:
    """Each record is a symbol padded to 16 bytes, and then its size. They must be in ascending order."""
    if backend_name() == "native":
        from robustcode.codec import _kernel

        return _kernel.Parser(records)
    from robustcode.codec.messages import parser

    return parser.Parser([text[:size] for text, size in struct.iter_unpack(f"{MAX_SYMBOL_BYTES}sB", records)])

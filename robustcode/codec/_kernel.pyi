"""The C kernel, which is built from `kernel/`. A damaged message raises the coder's `corrupt_error`."""

from collections.abc import Callable, Iterable, Sequence
from typing import Self

from _typeshed import ReadableBuffer

# Its rows' bytes, and their offsets as int64, or as int32 if they are `narrow`: one more than it has rows.
_Column = tuple[ReadableBuffer, ReadableBuffer]

def count_symbols(content: bytes, needs_switch: bool, /) -> int | None:
    """Of a code's section; or None if that breaks a rule."""

def list_symbols(content: bytes, /) -> list[bytes]:
    """Of a code's section that is known to be sound."""

def front_coded(symbols: Iterable[bytes], /) -> bytes:
    """The shapes and then the suffixes of a code's symbols."""

def style_of(text: ReadableBuffer, /) -> int:
    """The `Style` that suits the text, if its code has an opening in that style."""

def fingerprints(text: ReadableBuffer, /) -> bytes:
    """A uint32 for about one in 2,048 of the text's stretches of 48 bytes: the same ones in every copy."""

def write_words(messages: Iterable[ReadableBuffer], mark: str, table_hash: int, /) -> list[bytes]: ...
def read_words(words: Iterable[ReadableBuffer], /) -> list[bytes]:
    """Their messages, unchecked. A word is sound if `write_words` gives it again."""

def learn_code(text: bytes, rounds: tuple[tuple[int, ...], ...], separator: int, /) -> bytes: ...

class Parser:
    """Greedy parsing. A record is a symbol padded to 16 bytes, and then its size. The symbols must ascend."""

    def __init__(self, records: bytes, /) -> None: ...
    def parse(self, data: bytes, bounds: bytes, /) -> bytes:
        """The symbols of several slices of `data`. Each slice is two int64 in `bounds`.

        The result has a uint32 for each: the symbol's place, or `len(symbols) + byte` for a byte that starts
        none. `len(symbols) + 256` follows each slice.
        """

class Model:
    """What a run of adaptive blocks has learned. After a call has failed, it cannot be used again."""

    def __new__(
        cls,
        coder: Coder,
        size_bits: int,
        of_characters: bool = False,
        stand_ins: bytes = b"",
        of_rows: bool = False,
        /,
    ) -> Self:
        """`of_characters` takes the contexts that suit a table of single characters.

        Where the router names the code `i`, the encoder takes `stand_ins[i]`, if there are so many.
        A code with more than 32,758 symbols counts as invalid.
        """

    def copy(self) -> Self: ...
    def leaves(self, text: bytes, /) -> bytes: ...  # each a u16, in the byte order of this machine
    def prime(self, leaves: ReadableBuffer, /) -> int:
        """Learn from leaves, each a little-endian u16. The result is the bits that they would take."""

    def history(self) -> bytes:
        """The leaves that it has read, as `prime` takes them: the last 2^`size_bits`."""

    def encode(self, text: ReadableBuffer, most: int, /) -> bytes:
        """It fails, and gives no bytes, if the payload would have more than `most`."""

    def encode_rows(self, rows: Iterable[ReadableBuffer], most: int, /) -> bytes:
        """For a model `of_rows`. The end of a row stands between each two, and decodes as a line feed."""

    def measure(self, rows: Iterable[ReadableBuffer], /) -> int:
        """The bytes of their bare messages, were the rows so far a primer. The model is not changed."""

    def decode(self, payload: ReadableBuffer, size: int, /) -> bytes: ...

class LzRun:
    """A run of LZ blocks, in one direction. A call that fails gives no bytes, and so do all later ones."""

    def __new__(cls, primer: bytes, /) -> Self: ...
    def copy(self) -> Self: ...
    def encode(self, text: ReadableBuffer, most: int, /) -> bytes:
        """It fails if the payload would have more than `most` bytes, or if the run is full."""

    def decode(self, payload: ReadableBuffer, size: int, /) -> bytes: ...

class GrowingRun:
    """A run of blocks under a growing code. With a coder it encodes, and without one it decodes."""

    def __new__(cls, coder: Coder = ..., /) -> Self: ...
    def convert(self, data: ReadableBuffer, size: int, /) -> bytes:
        """`size` is the most that a payload may have, or what the text must have.

        A call that fails gives no bytes, and so do all later ones.
        """

class Coder:
    def __new__(
        cls,
        code_count: int,
        openings: bytes,
        load_section: Callable[[int], bytes],
        corrupt_error: type[Exception],
        table_id: int = -1,
        /,
    ) -> Self: ...
    def encode(self, text: ReadableBuffer, /) -> bytes: ...
    def decode(self, message: ReadableBuffer, /) -> bytes: ...
    def encode_many(self, texts: Iterable[ReadableBuffer], /) -> list[bytes]: ...
    def decode_many(self, messages: Iterable[ReadableBuffer], /) -> list[bytes]: ...
    def encode_block(self, text: ReadableBuffer, /) -> bytes:
        """A bare message, whose bytes may change from release to release."""

    def decode_blocks(self, messages: Sequence[ReadableBuffer], sizes: Sequence[int], /) -> bytes:
        """The texts of bare messages, joined. Each must have exactly its given size."""

    def encode_column(self, source: _Column, target: _Column, utf8: bool, narrow: bool, /) -> int:
        """Fill the target from its first offset on, and return how many rows fitted in it."""

    def decode_column(self, source: _Column, target: _Column, utf8: bool, narrow: bool, /) -> int: ...
    def encode_lines(self, text: bytes, share: int, primed: bool = False, /) -> tuple[bytes, bytes]:
        """The body of a block with `share` lines in each message, and a uint32 for each message's end."""

    def decode_lines(self, body: ReadableBuffer, primed: bool = False, /) -> bytes: ...
    def decode_line(self, body: ReadableBuffer, share: int, number: int, primed: bool = False, /) -> bytes:
        """One line alone, counted from 0."""

    def spans(self, text: bytes, is_block: bool, /) -> list[tuple[int, int, int, int]]:
        """The plan: each span's start, its end, the number of its opening or -1, and its gap."""

    def coded_texts(self, texts: Iterable[ReadableBuffer], /) -> list[bytes]:
        """What the symbols of each text would spell, in a table of one code."""

    def usage(
        self, texts: Iterable[ReadableBuffer], are_lines: bool, /
    ) -> tuple[list[tuple[int, bytes, int, int]], bytes]:
        """What these blocks use, or these messages of lines. Blocks count as having only plain openings.

        Each symbol comes with its code before it, and its codeword's length and its count after it.
        The bytes have a 1 for each opening that is used.
        """

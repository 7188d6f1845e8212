"""The payload is arithmetic code, under a model that starts from the table v2 and learns through a run."""

import re
from collections.abc import Callable, Sequence
from functools import cache

from robustcode.codec import _kernel
from robustcode.codec.bundled import read_bundled
from robustcode.codec.frames.block import CONTINUES, Block, Coding
from robustcode.codec.table import Table, coder_of
from robustcode.codec.tables import V2_STAND_INS
from robustcode.codec.wire import BufferCursor, varint
from robustcode.errors import CorruptError

# A block's form: how its text differs from the UTF-8 that the model sees. It stands above the flag CONTINUES.
_AS_IS, _ESCAPED, _UTF16, _LATIN1 = range(4)
_ENCODINGS = {_UTF16: "utf-16-le", _LATIN1: "latin-1"}
_PRIMED = 0x80  # in the first byte of a run, beside the size bits
_SIZE_BITS, _SMALL_BITS = range(10, 23), (17, 18)
_SIGNS = b"#$%&*+/<=>@[\\]^_`{|}"  # the primer helps where these are common, as in source code and markup


class RunEncoder:
    """One run, with a model sized for `room` bytes, or else of `most_bits`. Blocks go out in order."""

    def __init__(self, room: int, blocks: int, most_bits: int | None = None) -> None:
        self._room, self._blocks, self._most_bits = room, blocks, most_bits or _SIZE_BITS[-1]
        self._model: _kernel.Model | None = None

    def takes(self, size: int) -> bool:
        return size <= self._room and self._blocks > 0

    def encode(self, text: memoryview, offset: int, most: int) -> Block | None:
        """None if the payload would have more than `most` bytes. The run must then end."""
        form, coded = _to_coded(bytes(text))
        head, continues = varint(len(coded)) if form else b"", self._model is not None
        if self._model is None:
            primed = 100 * (len(coded) - len(coded.translate(None, _SIGNS))) > len(coded)
            size = self._room + (1 << 16) * primed
            bits = min(max(size - 1, 1 << 14).bit_length(), self._most_bits)
            head = bytes([bits + _PRIMED * primed]) + head
            self._model = _start(head[0])
        self._room, self._blocks = self._room - len(text), self._blocks - 1
        code = self._model.encode(coded, max(most - len(head), 0))
        return ADAPTIVE.block(text, offset, head + code, CONTINUES * continues + 2 * form) if code else None


class _RunDecoder:
    """Takes the blocks of one run in order. After an error the rest of the run is lost."""

    def __init__(self, _: None) -> None:
        self._model: _kernel.Model | None = None

    def __call__(self, blocks: Sequence[Block]) -> bytes:
        return b"".join(map(self._decode, blocks))

    def _decode(self, block: Block) -> bytes:
        cursor, form = BufferCursor(block.payload), block.flags // 2
        model, self._model = self._model if block.continues else _start(cursor.integer(1)), None
        size = cursor.varint() if form else block.size
        if model and size <= 2 * block.size:
            text = _from_coded(form, model.decode(cursor.rest(), size))
            if len(text) == block.size:
                self._model = model
                return text
        raise CorruptError("damaged adaptive block")


@cache
def _primer() -> memoryview:
    return read_bundled("frames/primer.leaves")


def preload() -> None:
    """The primer, and the codecs that the forms use."""
    _primer()
    _recoded(b"ab", "utf-16-le", "utf-16-be")


def _start(first_byte: int) -> _kernel.Model:
    coder, bits = coder_of(Table.builtin("v2")), first_byte % _PRIMED
    if bits not in _SIZE_BITS:
        raise CorruptError("damaged adaptive block")
    if first_byte - _PRIMED in _SMALL_BITS:  # to read the primer takes longer than most such texts
        return _small_primed(coder, bits).copy()
    return _primed(coder, bits) if first_byte & _PRIMED else _new_model(coder, bits)


def _new_model(coder: _kernel.Coder, bits: int) -> _kernel.Model:
    return _kernel.Model(coder, bits, False, V2_STAND_INS)


def _primed(coder: _kernel.Coder, bits: int) -> _kernel.Model:
    model = _new_model(coder, bits)
    model.prime(_primer())
    return model


_small_primed: Callable[..., _kernel.Model] = cache(_primed)


def _to_coded(text: bytes) -> tuple[int, bytes]:
    def unescaped(match: re.Match[bytes]) -> bytes:
        return _recoded(bytes.fromhex(match[0].replace(b"\\u", b"").decode()), "utf-16-be", "utf-8")

    if text.isascii() and 1000 * text.count(b"\\u") > len(text):
        return _ESCAPED, re.sub(rb"(?:\\u(?!00[0-7])[0-9a-f]{4})+", unescaped, text)
    if len(text) % 2 == 0 and 100 * _wide_spaces(text) > len(text):
        return _UTF16, _recoded(text, "utf-16-le", "utf-8")
    sound = text.decode(errors="ignore")
    if sound.isascii() and len(text) > len(sound) > 0.8 * len(text) and b"\0" not in text:
        return _LATIN1, _recoded(text, "latin-1", "utf-8")
    return _AS_IS, text


def _wide_spaces(text: bytes) -> int:
    """Spaces and line ends as UTF-16 writes them. Binary data has them too, but more pairs of zeros."""
    return text.count(b" \0") + text.count(b"\n\0") - text.count(b"\0\0")


def _from_coded(form: int, coded: bytes) -> bytes:
    def escaped(match: re.Match[bytes]) -> bytes:
        return (" " + _recoded(match[0], "utf-8", "utf-16-be").hex(" ", 2)).replace(" ", "\\u").encode()

    try:
        if form == _ESCAPED:
            return re.sub(rb"[\x80-\xff]+", escaped, coded)
        return _recoded(coded, "utf-8", _ENCODINGS[form]) if form else coded
    except UnicodeError:
        raise CorruptError("damaged adaptive block") from None


def _recoded(text: bytes, old: str, new: str) -> bytes:
    return text.decode(old, "surrogatepass").encode(new, "surrogatepass")


ADAPTIVE = Coding(
    "adaptive",
    "adaptive",
    version=3,
    number=5,
    decoder=_RunDecoder,
    flag_values=8,
    slack=16,
    run_blocks=1 << 16,
    run_bytes=16 << 20,
    run_memory=lambda first, _: 16 << first.payload[0] % _PRIMED,
)

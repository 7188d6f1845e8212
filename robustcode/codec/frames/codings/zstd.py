"""The payload is zstd blocks. A run of our blocks is the inside of one zstd frame that never ends.

The payloads hold no zstd frame header. The decoder supplies its own, so no file can ask for a larger window.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from robustcode.codec.bundled import read_bundled
from robustcode.codec.frames.block import CONTINUES, Block, Coding
from robustcode.codec.limits import MAX_RUN_BLOCKS, MAX_RUN_BYTES
from robustcode.codec.zstd_library import library
from robustcode.errors import CorruptError

_BARE = 2  # a flag: the payload lacks zstd's own block header
_WINDOW_LOG = MAX_RUN_BYTES.bit_length() - 1  # the window is as long as the longest run
# The fields are those of RFC 8878: the magic, no flags, and then a byte for the window.
_FRAME_START = b"\x28\xb5\x2f\xfd\x00"
FRAME_HEADER_BYTES = len(_FRAME_START) + 1
_BLOCK_HEADER_BYTES = 3
_LAST = 1
_RAW, _RLE, _COMPRESSED = range(3)
# Up to here zstd may start from a primer that it has indexed once. That index is too small for longer texts.
_SHORT_RUN_BYTES = 1 << 15
# For short runs, by their level. To make one takes as long as to compress 2 kB.
_spare_compressors: defaultdict[int, list[library.ZstdCompressor]] = defaultdict(list)


@cache
def primer() -> library.ZstdDict:
    """Common words of source code, markup and logs. Every run may refer to them as if they came before it."""
    return library.ZstdDict(bytes(read_bundled("frames/primer.dict")), is_raw=True)


def quick_size(text: bytes | memoryview, level: int) -> int:
    """What a fast level makes of a text, as a hint of what a slow one would."""
    short = len(text) < _SHORT_RUN_BYTES
    return len(library.compress(text, level, zstd_dict=primer().as_digested_dict if short else None))


class RunEncoder:
    """One run of at most `room` bytes. Each block must be written, in order."""

    def __init__(self, level: int, room: int = MAX_RUN_BYTES, *, primed: bool = True) -> None:
        is_short = room < _SHORT_RUN_BYTES
        self._spare = _spare_compressors[level] if primed and is_short else []
        try:
            self._zstd = self._spare.pop()
        except IndexError:
            self._zstd = _new_compressor(level, primed=primed, is_short=is_short)
        self._zstd.set_pledged_input_size(room)  # which sizes its tables, and its window
        self._room = room if primed and is_short else None
        self._has_begun = False

    def encode(self, text: bytes | memoryview, offset: int) -> Block:
        """If the payload comes out longer than the text, it may not be written, and the run must end."""
        continues, self._has_begun = self._has_begun, True
        payload = self._zstd.compress(text, library.ZstdCompressor.FLUSH_BLOCK)
        if not continues and len(text) == self._room:  # the run is full
            self._zstd.flush()
            self._spare.append(self._zstd)
            del self._zstd
        payload = payload if continues else payload[FRAME_HEADER_BYTES:]
        content = payload[_BLOCK_HEADER_BYTES:]
        bare = payload.startswith(_implied_header(len(content), len(text)))
        return ZSTD.block(text, offset, content if bare else payload, CONTINUES * continues + _BARE * bare)


def _new_compressor(level: int, *, primed: bool, is_short: bool) -> library.ZstdCompressor:
    start = primer().as_digested_dict if is_short else primer().as_prefix
    key = library.CompressionParameter
    options: dict[int, int] = {key.compression_level: level, key.content_size_flag: 0}
    if level == 1 and not is_short:  # alone, it misses even long repeats from far back
        options |= {key.enable_long_distance_matching: 1, key.ldm_min_match: 512, key.window_log: _WINDOW_LOG}
    return library.ZstdCompressor(options=options, zstd_dict=start if primed else None)


class RunDecoder:
    """Takes the blocks of one run in order. After an error the rest of the run is lost."""

    def __init__(self, _: None, window_log: int = _WINDOW_LOG) -> None:
        self._frame_header = _FRAME_START + bytes([window_log - 10 << 3])
        self._zstd: library.ZstdDecompressor | None = None

    def __call__(self, blocks: Sequence[Block]) -> bytes:
        return b"".join(map(self._decode, blocks))

    def _decode(self, block: Block) -> bytes:
        data = bytes(block.payload)
        if block.flags & _BARE:
            data = _implied_header(len(data), block.size) + data
        elif not _whole_blocks(data):
            raise CorruptError("damaged zstd block")
        if self._zstd is None:
            self._zstd, data = library.ZstdDecompressor(primer()), self._frame_header + data
        try:
            text = self._zstd.decompress(data, block.size + 1)
        except library.ZstdError as error:
            if "not enough memory" in str(error):  # zstd's own message; the library gives no error code
                raise MemoryError from None
            text = b""
        if len(text) != block.size:
            raise CorruptError("damaged zstd block")
        return text


def _implied_header(payload_size: int, size: int) -> bytes:
    """The header of a lone zstd block follows from its two sizes. That saves a fifth on a line of a log."""
    kind = _RAW if payload_size == size else _RLE if payload_size == 1 else _COMPRESSED
    fields = (size if kind == _RLE else payload_size) << 3 | kind << 1
    return fields.to_bytes(_BLOCK_HEADER_BYTES, "little")


def _whole_blocks(data: Sequence[int]) -> bool:
    """zstd would keep the start of a block for the next call, and would stop reading at a last block."""
    position = 0
    while position < len(data):
        fields = int.from_bytes(data[position : position + _BLOCK_HEADER_BYTES], "little")
        if fields & _LAST:
            return False
        position += _BLOCK_HEADER_BYTES + (1 if fields >> 1 & 3 == _RLE else fields >> 3)
    return position == len(data)


ZSTD = Coding(
    "zstd", "zstd", 2, 4, RunDecoder, flag_values=4, run_blocks=MAX_RUN_BLOCKS, run_bytes=MAX_RUN_BYTES
)

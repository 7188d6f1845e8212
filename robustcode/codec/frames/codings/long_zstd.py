"""zstd blocks in long runs, which may refer far back. They are for a text with far repeats."""

from functools import partial

from robustcode.codec.frames.block import CONTINUES, Block, Coding
from robustcode.codec.frames.codings.zstd import FRAME_HEADER_BYTES, RunDecoder
from robustcode.codec.limits import LONG_WINDOW_BYTES, MAX_BLOCK_BYTES, MAX_LONG_RUN_BYTES, MAX_RUN_BLOCKS
from robustcode.codec.zstd_library import library

_WINDOW_LOG = LONG_WINDOW_BYTES.bit_length() - 1
# Random bytes grow a little, yet must stay in the run, since a later block may repeat them.
_SLACK = MAX_BLOCK_BYTES // 256


class RunEncoder:
    """One run of at most `room` bytes. Each block must be written, in order."""

    def __init__(self, level: int, room: int = MAX_LONG_RUN_BYTES) -> None:
        key = library.CompressionParameter
        options: dict[int, int] = {
            key.compression_level: level,
            key.content_size_flag: 0,
            key.enable_long_distance_matching: 1,
            key.window_log: _WINDOW_LOG,
        }
        self._zstd = library.ZstdCompressor(options=options)
        self._zstd.set_pledged_input_size(room)  # which sizes its tables
        self._room, self._blocks = room, 0

    def takes(self, size: int, blocks: int) -> bool:
        return size <= self._room and self._blocks + blocks <= MAX_RUN_BLOCKS

    def encode(self, text: memoryview, offset: int) -> Block:
        continues = self._blocks > 0
        self._room, self._blocks = self._room - len(text), self._blocks + 1
        payload = self._zstd.compress(text, library.ZstdCompressor.FLUSH_BLOCK)
        payload = payload if continues else payload[FRAME_HEADER_BYTES:]
        return LONG_ZSTD.block(text, offset, payload, CONTINUES * continues)


LONG_ZSTD = Coding(
    "long_zstd",
    "zstd",
    version=4,
    number=8,
    decoder=partial(RunDecoder, window_log=_WINDOW_LOG),
    flag_values=2,
    slack=_SLACK,
    run_blocks=MAX_RUN_BLOCKS,
    run_bytes=MAX_LONG_RUN_BYTES,
)

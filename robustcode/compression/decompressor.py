"""Decoding frames that are in memory: all at once, or as their bytes arrive."""

import operator
import sys

from robustcode import hooks
from robustcode.codec.frames.reader import CodedBlock, FrameReader, decode_batch
from robustcode.codec.table import Table
from robustcode.codec.table_set import Tables
from robustcode.codec.wire import Buffer, BufferCursor, byte_view
from robustcode.compression.batches import read_text
from robustcode.compression.pipeline import check_threads
from robustcode.compression.sizes import SIZES
from robustcode.errors import Error, TruncatedError

# One batch needs no joining, which would cost as much as decoding. This bounds what a frame can ask for.
_ONE_BATCH_BYTES = 64 << 20


def decompress(
    data: Buffer, table: Table | Tables | None = None, *, max_size: int | None = None, threads: int = 1
) -> bytes:
    """The text of one or more whole frames.

    `table` serves frames that name theirs by hash. A text longer than `max_size` raises `LimitError`.
    """
    check_threads(threads)
    batch_bytes = _ONE_BATCH_BYTES if threads == 1 else SIZES.batch
    # A copy, since an exception would keep views of the caller's buffer alive, and so keep it locked.
    data = data if isinstance(data, bytes) else bytes(byte_view(data))
    return b"".join(read_text(FrameReader(table, max_size), BufferCursor(data), batch_bytes, threads))


class Decompressor:
    """Decodes one frame as its bytes arrive, and any that lie within it. After an error it stays failed."""

    def __init__(self, table: Table | Tables | None = None, *, max_size: int | None = None) -> None:
        self._reader = FrameReader(table, max_size)
        self._input = bytearray()
        self._output = bytearray()
        self._ended = False
        self._starved = True
        self._error: Error | None = None
        self._lock = hooks.Lock()

    @property
    def eof(self) -> bool:
        """Whether the end mark has been read, and all the text returned."""
        return self._ended and not self._output and not self._error

    @property
    def needs_input(self) -> bool:
        """False if a call with no data could return more text."""
        return self._starved and not self._output and not self._ended

    @property
    def unused_data(self) -> bytes:
        """What followed the frame, once `eof` is true."""
        return bytes(self._input) if self.eof else b""

    def decompress(self, data: Buffer, max_length: int = -1) -> bytes:
        """The text that is ready, up to `max_length` bytes unless that is negative."""
        with self._lock:
            if self._error:
                raise self._error
            if self.eof:
                raise EOFError("the frame has already ended")
            wanted = max_length if operator.index(max_length) >= 0 else sys.maxsize
            self._input += byte_view(data)
            try:
                self._output += b"".join(decode_batch(self._take_blocks(wanted - len(self._output))))
            except BaseException as error:
                # Blocks have left the input, so going on after any exception would skip their text.
                self._error = error if isinstance(error, Error) else Error("an earlier call was cut short")
                raise
            text = bytes(memoryview(self._output)[:wanted])
            del self._output[:wanted]
            return text

    def _take_blocks(self, wanted: int) -> list[CodedBlock]:
        """Blocks from the input until they hold more than `wanted` bytes of text."""
        cursor, used, blocks = BufferCursor(self._input), 0, []
        self._starved = False
        try:
            while wanted >= 0 and not self._ended:
                if coded := self._reader.step(cursor):
                    # A copy, since the input cannot shrink while a view of it lives.
                    coded = coded._replace(block=coded.block._replace(payload=bytes(coded.block.payload)))
                    blocks.append(coded)
                    wanted -= coded.block.size
                used = cursor.position
                self._ended = self._reader.state.after_end_mark and not self._reader.logs
        except TruncatedError:
            self._starved = True
        del cursor
        del self._input[:used]
        return blocks

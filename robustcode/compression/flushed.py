"""The short blocks of a stream that is flushed often, such as a log.

zstd wins there only once its run has some history, and a block that goes under a table ends the run. So a
block cannot be judged alone. zstd earns credit for each byte that it saves over the tables, and loses the
stream when the credit is spent. It then goes on unseen, and gets the stream back when its credit is full.
"""

from robustcode.codec.frames.block import Block
from robustcode.codec.frames.codings.zstd import RunEncoder
from robustcode.codec.limits import MAX_RUN_BYTES
from robustcode.compression.encoder import Coders, table_block
from robustcode.compression.sizes import Sizes

_FIRST_CREDIT = 96  # a few lines, which is all that prose pays to be told from a log
_FULL_CREDIT = 512  # more than a new run takes to learn a log's lines


class FlushedBlocks:
    def __init__(self, sizes: Sizes) -> None:
        self._room, self._run_blocks = sizes.first_run, sizes.run_blocks
        self._run: RunEncoder | None = None
        self._credit = _FIRST_CREDIT
        self._zstd_writes = True

    @property
    def has_run(self) -> bool:
        return self._run is not None

    def interrupt(self) -> None:
        """Other blocks were written, so the next one cannot continue the run."""
        self._run = None

    def encode(self, text: memoryview, offset: int, coders: Coders, level: int, *, last: bool) -> Block:
        plain, zstd = table_block(coders, text, offset), self._continue(text, offset, level)
        saved = len(plain.payload) - len(zstd.payload)
        self._credit = min(max(self._credit + saved, 0), _FULL_CREDIT)
        if not self._credit or len(zstd.payload) > len(text) or (last and saved <= 0):
            self._zstd_writes = False
        elif self._credit == _FULL_CREDIT and not self._zstd_writes:
            self.interrupt()  # the reader never saw that run
            zstd = self._continue(text, offset, level)
            self._zstd_writes = len(zstd.payload) <= len(text)
        return zstd if self._zstd_writes else plain

    def _continue(self, text: memoryview, offset: int, level: int) -> Block:
        if self._run is None or not self._run.takes(len(text)):
            self._run = RunEncoder(level, max(self._room, len(text)), self._run_blocks)
            self._room = MAX_RUN_BYTES
        return self._run.encode(text, offset)

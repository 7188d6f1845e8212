"""The payload is LZ77 under an arithmetic coder that learns through a run. It is for short flushed texts."""

from collections.abc import Sequence
from functools import cache

from robustcode.codec import _kernel
from robustcode.codec.frames.block import Block, Coding
from robustcode.codec.frames.codings.zstd import primer
from robustcode.errors import CorruptError

_PRIMER_BYTES = 1 << 12  # the start of zstd's primer, which has the phrases of logs
_START_BYTES = 1 << 15  # of a decoder's memory


def new_run() -> _kernel.LzRun:
    return _primed().copy()


@cache
def _primed() -> _kernel.LzRun:
    return _kernel.LzRun(primer().dict_content[:_PRIMER_BYTES])


class _RunDecoder:
    """Takes the blocks of one run in order. After an error the rest of the run is lost."""

    def __init__(self, _: None) -> None:
        self._run = new_run()

    def __call__(self, blocks: Sequence[Block]) -> bytes:
        texts = [self._run.decode(block.payload, block.size) for block in blocks]
        if not all(texts):
            raise CorruptError("damaged LZ block")
        return b"".join(texts)


LZ = Coding(
    "lz",
    "lz",
    version=4,
    number=9,
    decoder=_RunDecoder,
    flag_values=2,
    slack=16,
    run_blocks=1 << 16,
    run_bytes=(1 << 20) - _PRIMER_BYTES,
    run_memory=lambda _, size: _START_BYTES + 2 * size,
)

"""The payload is LZ77 under an arithmetic coder that learns through a run. It is for short flushed texts."""

from functools import cache

from robustcode.codec import _kernel
from robustcode.codec.frames.block import Coding, run_decoder
from robustcode.codec.frames.codings.zstd import primer

_PRIMER_BYTES = 1 << 12  # the start of zstd's primer, which has the phrases of logs
_START_BYTES = 1 << 15  # of a decoder's memory


def new_run() -> _kernel.LzRun:
    return _primed().copy()


@cache
def _primed() -> _kernel.LzRun:
    return _kernel.LzRun(primer().dict_content[:_PRIMER_BYTES])


LZ = Coding(
    "lz",
    "lz",
    version=4,
    number=9,
    decoder=lambda _: run_decoder(new_run().decode, "damaged LZ block"),
    flag_values=2,
    slack=16,
    run_blocks=1 << 16,
    run_bytes=(1 << 20) - _PRIMER_BYTES,
    run_memory=lambda _, size: _START_BYTES + 2 * size,
)

"""The payload is codewords of a prefix code that grows in a run: a symbol is spelled out at its first use.

So it needs no table in the frame. It is for a text that is flushed or short, where a table would not pay.
"""

from robustcode.codec import _kernel
from robustcode.codec.frames.block import Coding, run_decoder

# Of a decoder's memory. A byte of text can be a new symbol, and a run has at most 65,536 of those.
_START_BYTES, _SYMBOL_BYTES, _MOST_BYTES = 1 << 16, 64, 1 << 22


GROWING = Coding(
    "growing",
    "table",
    version=4,
    number=12,
    decoder=lambda _: run_decoder(_kernel.GrowingRun().convert, "damaged block of a growing code"),
    flag_values=2,
    slack=16,
    run_blocks=1 << 16,
    run_bytes=16 << 20,
    run_memory=lambda _, size: _START_BYTES + min(_SYMBOL_BYTES * size, _MOST_BYTES),
)

"""How much text each stage takes at a time. Tests pass small sizes, so that a short text has many of each."""

from typing import NamedTuple

from robustcode.codec.limits import MAX_RUN_BYTES


class Sizes(NamedTuple):
    block: int = 1 << 18  # at half this size, a block's Python is a seventh of the time to decode it
    job: int = MAX_RUN_BYTES  # what one thread encodes, in whole blocks; no run reaches past it
    window: int = 4 << 20  # what an encoder sees at once, in whole jobs, and so what a table is fitted to
    short: int = 1 << 16  # a flushed text that is no longer joins the run of those before it
    run_blocks: int = 1 << 14  # how many such texts make a run
    gather: int = 1 << 16  # a file's small writes reach the encoder together
    batch: int = 1 << 20  # what one thread decodes; a reader also notes a place to seek to this often


SIZES = Sizes()

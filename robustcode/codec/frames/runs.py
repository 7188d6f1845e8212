"""The runs of log frames, within a bound on memory.

A log may have any number of runs that are open, since a writer that is killed never ends its own. So a run
keeps its payloads, which are no larger than the file. Its decoder may then be dropped, and made again from
those if the run goes on. That also lets a seek pass blocks without decoding them.
"""

import math
import struct
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from weakref import WeakSet

from robustcode.codec.frames.block import Block, Decoder
from robustcode.errors import LimitError

_FIRST_MEMORY, _MOST_MEMORY = 1 << 25, 1 << 30  # of all the decoders of one reader
_MEMORY_PER_TEXT = 256  # to set up so many bytes takes about as long as to decode one
# Runs that have lost their decoders may decode again so many times the new text, or else this many bytes.
_MOST_REPEATS, _FREE_BYTES = 8, 1 << 26
_FIELDS = struct.Struct("<IIB")  # of a block that is kept: its size, its payload's size, and its flags


class Decoders:
    """The accounts of one reader. If its decoders need too much, the ones that have waited longest go."""

    def __init__(self, most_memory: int = _MOST_MEMORY, *, is_patient: bool = False) -> None:
        self._most = most_memory
        self._allowed = min(_FIRST_MEMORY, most_memory)
        self._runs: WeakSet[Run] = WeakSet()
        self._growth = 0  # since the last count
        self._credit = math.inf if is_patient else _FREE_BYTES
        self._clock = count()

    def used(self, run: "Run", text_size: int, growth: int) -> None:
        run.last_used = next(self._clock)
        self._credit += _MOST_REPEATS * text_size
        if growth:
            self._runs.add(run)
            self._growth += growth
            if 16 * self._growth > self._allowed:
                self._make_room()

    def repeat(self, text_size: int, memory: int) -> None:
        """A run that was dropped goes on, so its writer was not killed. It earns more room for all."""
        self._allowed = min(self._allowed + 2 * memory, self._most)
        self._credit -= text_size + memory // _MEMORY_PER_TEXT
        if self._credit < 0:
            raise LimitError(
                f"the log had too many writers at one time: their runs need over {self._most >> 20:,} MiB. "
                "`robustcode recover` reads it, slowly"
            )

    def _make_room(self) -> None:
        self._growth, memory = 0, 0
        for run in sorted(self._runs, key=lambda run: run.last_used, reverse=True):
            memory += run.memory
            if 16 * memory > 15 * self._allowed:
                run.drop()
                self._runs.discard(run)


class Run:
    """A `Decoder` that takes the blocks which were added to it, from any one on."""

    def __init__(self, first: Block, new_decoder: Callable[[Block], Decoder], decoders: Decoders) -> None:
        self._first = first._replace(payload=bytes(first.payload))
        self._new_decoder = new_decoder  # it knows the tables that held at the first block
        self._decoders = decoders
        self._later = bytearray()
        self._end = first.offset + first.size  # of the blocks that are kept
        self._decoder: Decoder | None = None
        self._next = first.offset  # what the decoder can take
        self._was_dropped = False
        self.memory = self.last_used = 0

    def add(self, block: Block) -> None:
        if block.offset == self._end:  # otherwise a seek has led here again
            self._later += _FIELDS.pack(block.size, len(block.payload), block.flags) + block.payload
            self._end += block.size

    def drop(self) -> None:
        self._decoder, self.memory, self._was_dropped = None, 0, True

    def __call__(self, blocks: Sequence[Block]) -> bytes:
        first, offset = self._first, blocks[0].offset
        decoder, self._decoder = self._decoder, None  # an error spoils it
        if decoder is None or self._next > offset:
            if self._was_dropped:
                self._decoders.repeat(
                    offset - first.offset, first.coding.run_memory(first, offset - first.offset)
                )
            decoder, self._next, self._was_dropped = self._new_decoder(first), first.offset, False
        if self._next < offset:
            for block in self._kept(range(self._next, offset)):
                decoder([block])
        text = decoder(blocks)
        self._decoder, self._next = decoder, offset + len(text)

        memory = first.coding.run_memory(first, self._next - first.offset)
        growth = memory - self.memory if 8 * memory > 9 * self.memory else 0  # to count each line is slow
        self.memory += growth
        self._decoders.used(self, len(text), growth)
        return text

    def _kept(self, offsets: range) -> Iterator[Block]:
        block, position = self._first, 0
        while True:
            if block.offset in offsets:
                yield block
            if block.offset + block.size >= offsets.stop:
                return
            size, payload_size, flags = _FIELDS.unpack_from(self._later, position)
            position += _FIELDS.size + payload_size
            payload = bytes(self._later[position - payload_size : position])
            block = Block(block.coding, block.offset + block.size, size, 0, payload, flags)

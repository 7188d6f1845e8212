"""The encoder of one frame: windows of text in; a header, tables, blocks and an end mark out."""

from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from itertools import chain
from typing import NamedTuple

from robustcode.codec.frames.block import Block, Coding
from robustcode.codec.frames.codings import lines
from robustcode.codec.frames.fields import LOG_VERSION, SHORT_TAGS, UNMARKED_VERSIONS, Header, header_for
from robustcode.codec.frames.writer import FrameWriter, IndexedWriter, LogRecords, Record
from robustcode.codec.table import Table
from robustcode.codec.tables import NEWEST_BUILTIN
from robustcode.compression.candidates import first_candidates
from robustcode.compression.choice import choose
from robustcode.compression.fitting import LEAST_FITTED_BYTES, Fitter
from robustcode.compression.flushed import flushed_coder
from robustcode.compression.line_offers import warn_unless_utf8
from robustcode.compression.long_runs import WINDOWS_AHEAD, LongRuns
from robustcode.compression.options import Options
from robustcode.compression.pieces import Piece
from robustcode.compression.pipeline import Pipeline
from robustcode.compression.trials import try_job
from robustcode.compression.window import Window

_LINE_BYTES = 1 << 10


class End(IntEnum):
    """What ends with a text."""

    NONE = 0  # more is on its way
    BLOCK = 1
    FRAME = 2


class _Coded(NamedTuple):
    """What is ready to be written, in this order."""

    earlier: list[Block]  # from the threads
    table: bytes  # a newly fitted one, or nothing
    blocks: list[Block]


def longest_short_frame(options: Options) -> int:
    """A whole text of up to this size has one block, and no use for a new table, a run or a thread."""
    if options.only_tables or options.allows_model:
        return 0
    return min(LEAST_FITTED_BYTES - 1, options.sizes.block)


def short_frame(options: Options, text: memoryview, text_bytes: Counter[Coding]) -> list[Record]:
    """What a `FrameEncoder` makes of such a text, without the third of the time that it takes to set up."""
    candidates = first_candidates(options)
    (block,) = choose(candidates, try_job(candidates, Piece(text, 0)))
    named = candidates.named.hash if candidates.named and block.coding.table else None
    writer = FrameWriter(header_for([block.coding], None, named), text_bytes)
    return writer.blocks([block]) + writer.end()


class FrameEncoder:
    """`text_bytes` is told how much text goes under each coding."""

    def __init__(self, options: Options, text_bytes: Counter[Coding]) -> None:
        self.writer: FrameWriter | None = None  # from its first output on
        self.is_log = False  # it counts when the header is written
        self.longest_line = 0  # that `line` can take now
        self._log: LogRecords | None = None
        self._options = options
        self._text_bytes = text_bytes
        self._candidates = first_candidates(options)
        self._fitter = Fitter(options)
        self._flushed = flushed_coder(self._candidates)
        self._pipeline: Pipeline[list[Block]] = Pipeline(options.threads)
        self._long_runs = None if options.only_tables else LongRuns(options.sizes)
        self._ahead: deque[Piece] = deque()  # taken, but not yet coded
        self._ends = False  # whether that is the last of the text
        self._offset = 0

    @property
    def unit(self) -> int:
        """Until something ends, it takes text in multiples of this."""
        options = self._options
        has_its_table = (options.table and not options.embeds_part) or (options.fits_once and self.writer)
        takes_blocks = has_its_table and not (options.lines or options.allows_model)
        return options.sizes.block if takes_blocks else options.sizes.window

    def encode(self, text: memoryview, end: End) -> list[Record]:
        self._ahead.append(Piece(text, self._offset))
        self._offset += len(text)
        self._ends = end == End.FRAME
        output: list[Record] = []
        while len(self._ahead) > (WINDOWS_AHEAD if self._long_runs and not end else 0):
            piece = self._ahead.popleft()
            output += self._encode(piece, End.NONE if self._ahead else end)
        return output

    @property
    def is_busy(self) -> bool:
        return self._pipeline.is_busy

    def finished(self) -> list[Record]:
        blocks = list(chain.from_iterable(self._pipeline.finished()))
        return self.writer.blocks(blocks) if self.writer else []

    def line(self, text: bytes) -> bytes:
        """A shorter way for a log frame that has just been flushed. It is `encode` with `End.BLOCK`."""
        coding, flags, payload = self._flushed.line(self._candidates, text)
        self._offset += (size := len(text))
        assert self._log
        return self._log.line(coding, flags, size, payload)

    def _encode(self, piece: Piece, end: End) -> list[Record]:
        is_first = self.writer is None
        if is_first and not piece.text and end == End.BLOCK:
            return []
        is_whole = is_first and end == End.FRAME
        if is_first:
            self._start(piece.text, end)

        coded = self._code(piece, end, is_whole)
        if self.writer is None:
            header = self._header(coded.table, coded.blocks if is_whole else None, end)
            self.writer = (IndexedWriter if self._options.lines else FrameWriter)(header, self._text_bytes)
        output = self.writer.blocks(coded.earlier) if coded.earlier else []
        if coded.table and not (is_first and header.embedded == coded.table):
            output += self.writer.new_table(coded.table)
        output += self.writer.blocks(coded.blocks)
        if end == End.FRAME:
            output += self.writer.end()
        if isinstance(self.writer.records, LogRecords):
            self._log = self.writer.records
        else:
            self.longest_line = 0
        return output

    def _start(self, text: memoryview, end: End) -> None:
        options = self._options
        if options.lines:
            warn_unless_utf8(text)
        # The built-in table is there for later text, which may be in another language than the fitted one.
        if options.fits_once and end == End.FRAME:
            self._candidates = replace(self._candidates, named=None)
        # Blocks of lines need a table, and a few flushed lines do not pay for a part of the user's.
        if options.lines and options.embeds_part and end == End.BLOCK and len(text) < options.sizes.short:
            self._candidates = replace(self._candidates, named=Table.builtin(NEWEST_BUILTIN))

    def _code(self, piece: Piece, end: End, is_whole: bool) -> _Coded:
        candidates = self._candidates = self._candidates.for_size(piece.end, goes_on=end == End.NONE)
        is_last, self.longest_line = end == End.FRAME, 0
        if self._long_runs and not self._long_runs.is_idle_for(piece, is_whole=is_whole):
            window = Window(candidates, piece, self._pipeline)
            if blocks := self._long_runs.blocks(
                window, self._ahead, is_flushed=end == End.BLOCK, ends=self._ends
            ):
                self._flushed.interrupt()
                return self._after_threads(blocks)
        # A log may be opened for each line. Then to try every coding would take most of the time.
        is_line = self.is_log and len(piece.text) <= _LINE_BYTES and not self._options.allows_model
        if end and self._flushed.takes(piece, is_last=is_last and not is_line):
            self.longest_line = self._flushed.longest_line
            return self._after_threads(self._flushed.blocks(candidates, piece, is_last=is_last))
        self._flushed.interrupt()

        window = Window(candidates, piece, self._pipeline)
        if fit := self._fitter.fit(window, is_whole=is_whole):
            if fit.table:
                self._candidates = replace(
                    candidates, embedded=fit.table, adaptive=self._options.allows_model
                )
            return self._after_threads(fit.blocks, fit.packed)
        if end:
            return self._after_threads(window.blocks())
        due = [blocks for task in window.tasks() for blocks in self._pipeline.submit(task)]
        return _Coded(earlier=list(chain.from_iterable(due)), table=b"", blocks=[])

    def _after_threads(self, blocks: list[Block], table: bytes = b"") -> _Coded:
        """What threads still hold of earlier texts must be written first."""
        return _Coded(list(chain.from_iterable(self._pipeline.drain())), table, blocks)

    def _header(self, fitted: bytes, all_blocks: Sequence[Block] | None, end: End) -> Header:
        """If all the blocks are known, it holds only what they need. A whole table or its name stays."""
        options, named = self._options, self._candidates.named
        codings = self._candidates.codings
        if all_blocks is not None:
            used = [block.coding for block in all_blocks]
            codings = codings if options.lines else used  # an index needs its version even with no block
            named = named if options.table or any(coding.table == "named" for coding in used) else None
        embedded = options.table.to_bytes() if options.table and options.embed else fitted
        header = header_for(codings, embedded or None, named.hash if named else None)
        if options.lines and options.effort.adaptive:
            header = header._replace(version=lines.PRIMED_VERSION)
        if self.is_log and not self._ends:
            return header._replace(version=max(header.version, LOG_VERSION), is_log=True)
        if all_blocks is not None and len(all_blocks) <= 1:
            return header
        # Later blocks need landmarks, and flushed ones also short tags.
        least = SHORT_TAGS if end == End.BLOCK and not options.lines else UNMARKED_VERSIONS.stop
        return header._replace(version=max(header.version, least))

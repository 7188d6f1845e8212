"""Encoding with an index of lines: which table each block gets, and how many lines share a message."""

import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

from robustcode.codec.frames.block import Block, Coding
from robustcode.codec.frames.codings import lines
from robustcode.codec.frames.codings.lines import EMBEDDED, NAMED
from robustcode.codec.frames.fields import Header, header_for
from robustcode.codec.frames.writer import IndexedWriter
from robustcode.codec.table import Table, coder_of
from robustcode.codec.tables import NEWEST_BUILTIN, builtin_name
from robustcode.compression import fitting
from robustcode.compression.automatic import SAMPLE_BYTES, AutomaticEncoder, Coded, fitted_size
from robustcode.compression.choice import Chooser, sample, total_size
from robustcode.compression.encoder import End
from robustcode.compression.options import Options
from robustcode.errors import warn

Tables = Mapping[Coding, Table]

_TRIAL_BYTES = 1 << 13
_MESSAGE_BYTES = 768  # of text. Lines share a message up to this size, if that saves enough:
_WORTH_SHARING = 0.98  # to read one of them is then to decode them all
_CLEAR_LEAD = 0.85  # under this share of their estimate, the old tables need not encode the text
# As in automatic.py: what a sample must come to, under a table of its own, over its size under each other.
_WORTH_FITTING = {NAMED: 1.1, EMBEDDED: 0.95}


class LinesEncoder(AutomaticEncoder):
    """A job is one block. It is cut wherever its size says, so a line may lie in several."""

    writer_type = IndexedWriter

    def __init__(self, options: Options, text_bytes: Counter[Coding]) -> None:
        super().__init__(options, text_bytes)
        self._tables: Tables = {}
        if table := options.table:
            embed = builtin_name(table.hash) is None if options.embed is None else options.embed
            self._tables = {EMBEDDED if embed else NAMED: table}
        elif not options.embed:
            self._tables = {NAMED: Table.builtin(NEWEST_BUILTIN)}

    def _code(self, text: memoryview, chooser: Chooser, end: End) -> Coded:
        table, options = b"", self._options
        if self.writer is None:
            if lines.is_wide(text):
                warn("the text seems to be UTF-16, so its lines cannot be read alone; convert it to UTF-8")
            if not options.table and (options.fit or options.embed):
                self._tables = {**self._tables, **self._forced_fit(text)}
            table = fitting.packed(self._tables[EMBEDDED]) if EMBEDDED in self._tables else b""
        if not (table or options.table) and self._may_fit(text) and self._is_worth_fitting(text):
            return self._finish_jobs(), *self._fit(_coded(text), text, chooser)
        return [], table, self._run_jobs(partial(_blocks, self._tables), text, wait=end != End.NONE)

    def _header(self, table: bytes, all_blocks: Sequence[Block] | None) -> Header:
        used = self._tables if all_blocks is None else {block.coding for block in all_blocks}
        return header_for([NAMED], table or None, self._tables[NAMED].hash if NAMED in used else None)

    def _forced_fit(self, text: memoryview) -> Tables:
        if sys.is_finalizing():  # the learner can no longer be imported
            return {NAMED: Table.builtin(NEWEST_BUILTIN)}
        return {EMBEDDED: fitting.fit_table(_coded(text), max(self._effort.passes, fitting.USUAL_PASSES))}

    def _is_worth_fitting(self, text: memoryview) -> bool:
        fitted = fitted_size(part := _coded(sample(text, SAMPLE_BYTES)))
        return all(fitted < _WORTH_FITTING[c] * _best_share(t, part)[0] for c, t in self._tables.items())

    def _try_table(self, table: Table, text: memoryview, chooser: Chooser) -> tuple[bytes, list[Block]]:
        tables = {**self._tables, EMBEDDED: table}
        new, data = self._run_jobs(partial(_blocks, tables), text, wait=True), fitting.packed(table)
        size, part = len(data) + total_size(new), sample(text, SAMPLE_BYTES)
        estimate = total_size(_blocks(self._tables, memoryview(part), 0)) * len(text) / len(part)
        if size > _CLEAR_LEAD * estimate:
            old = self._run_jobs(partial(_blocks, self._tables), text, wait=True)
            if total_size(old) <= size:
                return b"", old
        self._tables = tables
        return data, new


def _coded(text: bytes | memoryview) -> bytes:
    return bytes(text).replace(b"\r\n", b"\n")


def _blocks(tables: Tables, text: memoryview, offset: int) -> list[Block]:
    coded, flags = lines.to_coded(bytes(text), first=not offset)
    part = sample(coded, _TRIAL_BYTES)
    trials = {coding: _best_share(table, part) for coding, table in tables.items()}
    coding = min(trials, key=trials.__getitem__)
    return [coding.block(text, offset, lines.write_payload(tables[coding], coded, flags, trials[coding][1]))]


def _best_share(table: Table, part: bytes) -> tuple[int, int]:
    """The size of a sample's body, and the lines in each of its messages."""
    count = part.count(b"\n") + 1
    shares = {1, max(_MESSAGE_BYTES * count // max(len(part), _MESSAGE_BYTES), 1)}
    sizes = [(len(coder_of(table).encode_lines(part, share)[0]), share) for share in sorted(shares)]
    return sizes[-1] if sizes[-1][0] < _WORTH_SHARING * sizes[0][0] else sizes[0]

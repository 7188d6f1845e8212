"""Arrow columns. Both sides make a new column, with an offset for each row."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import pyarrow as pa

import robustcode as rc
from benchmarks import peers
from benchmarks.fsst import Fsst
from benchmarks.peers import Codec
from benchmarks.speed.case import Case, Match, MissingError, both_ways, decoding, each, one_way
from benchmarks.speed.inputs import Inputs
from robustcode.integrations import arrow

BATCH_ROWS = 1024
STRING = pa.string()


def under(table: rc.Table, kind: pa.DataType = STRING) -> Codec:
    return Codec(
        partial(arrow.encode, table=table), partial(arrow.decode, table=table, binary=kind != STRING)
    )


def fsst(inputs: Inputs, training: Sequence[bytes], kind: pa.DataType = STRING) -> Codec:
    if not inputs.fsst:
        raise MissingError("give --fsst")
    table = Fsst(inputs.fsst, pa.array(training, pa.binary()))
    return Codec(table.encode, partial(table.decode, kind=kind))


def columns(inputs: Inputs, kind: pa.DataType = STRING) -> Iterator[Match]:
    """Both tables are trained on the first three quarters of the column, and all of it is timed."""
    for name, (split, table) in inputs.column_tables.items():
        column = pa.array(inputs.columns[name], kind)
        yield Match(name, column, under(table, kind), fsst(inputs, split.training, kind))


def batches(inputs: Inputs) -> Iterator[Match]:
    for match in columns(inputs):
        rows = match.text.to_pylist()
        parts = [pa.array(rows[at : at + BATCH_ROWS]) for at in range(0, len(rows), BATCH_ROWS)]
        yield replace(match, text=parts, ours=each(match.ours), theirs=each(match.theirs))


def sentences(inputs: Inputs) -> Iterator[Match]:
    column = pa.array(inputs.sentences("news"), STRING)
    yield Match("news", column, under(rc.Table.builtin("v2")), fsst(inputs, inputs.training_sentences))


def primed(inputs: Inputs) -> Iterator[Match]:
    def through_lists(zstd: Codec) -> Codec:
        return Codec(
            lambda column: pa.array(zstd.pack(column.cast(pa.binary()).to_pylist()), pa.binary()),
            lambda column: pa.array(zstd.unpack(column.to_pylist()), STRING),
        )

    for name, (split, table) in inputs.primed_tables.items():
        zstd = each(peers.dictionary_zstd(split.training, 19))
        yield Match(name, pa.array(split.measured, STRING), under(table), through_lists(zstd))


def cases(inputs: Inputs) -> Iterator[Case]:
    yield from both_ways("an Arrow column", "Arrow", "FSST", "row", partial(columns, inputs))
    as_bytes = partial(columns, inputs, pa.binary())
    yield one_way(
        decoding, "decode an Arrow column as bytes, with no check of UTF-8", "Arrow", "FSST", "row", as_bytes
    )
    yield from both_ways("a batch of 1,024 rows", "Arrow", "FSST", "row", partial(batches, inputs))
    yield from both_ways("a column of news under `v2`", "Arrow", "FSST", "row", partial(sentences, inputs))
    yield from both_ways(
        "a primed column", "Arrow", "zstd -19 with a dictionary", "row", partial(primed, inputs)
    )

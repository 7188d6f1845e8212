"""The library on files with an index of lines."""

import gzip
import random
import sqlite3
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

import robustcode as rc
from benchmarks import peers
from benchmarks.speed.case import Case, Match, Trial, encoding, one_way
from benchmarks.speed.inputs import Inputs
from benchmarks.texts import lines_of
from benchmarks.timing import Side

READS = 2000
GROUPS = "zstd in groups of 2 kB"


def stored(
    inputs: Inputs, texts: Mapping[str, bytes], level: int | None
) -> Iterator[tuple[str, bytes, Path]]:
    for name, text in texts.items():
        yield name, text, inputs.file(f"{name}.rhc", rc.compress(text, lines=True, level=level))


def writing(texts: Mapping[str, bytes], level: int | None) -> Iterator[Match]:
    theirs = (
        peers.PPMD if level == 9 else peers.Codec(partial(gzip.compress, compresslevel=6), gzip.decompress)
    )
    return (Match(name, text, peers.frames(lines=True, level=level), theirs) for name, text in texts.items())


def reading(
    inputs: Inputs, texts: Mapping[str, bytes], level: int | None, *, batch: bool = False
) -> Iterator[Trial]:
    def one_by_one(read: Callable[[int], str], numbers: Sequence[int]) -> list[str]:
        return list(map(read, numbers))

    for name, text, path in stored(inputs, texts, level):
        rows, ours = lines_of(text), rc.Lines(path)
        numbers = random.Random(0).choices(range(len(rows)), k=min(READS, len(rows)))
        is_right = [rows[number].decode() for number in numbers].__eq__
        read = ours.__getitems__ if batch else partial(one_by_one, ours.__getitem__)
        theirs = partial(one_by_one, peers.zstd_groups(rows, path.with_suffix(".zst")), numbers)
        yield Trial(name, Side(partial(read, numbers), is_right), Side(theirs, is_right), len(numbers))


def iterating(inputs: Inputs, texts: Mapping[str, bytes], level: int | None) -> Iterator[Trial]:
    def ours(path: Path) -> list[str]:
        with rc.Lines(path) as lines:
            return list(lines)

    def theirs(path: Path) -> list[str]:
        with gzip.open(path, "rt", encoding="utf-8-sig") as file:
            return [line.rstrip("\n") for line in file]

    for name, text, path in stored(inputs, texts, level):
        is_right = [row.decode() for row in lines_of(text)].__eq__
        zipped = inputs.file(f"{name}.gz", gzip.compress(text, 6))
        yield Trial(
            name, Side(partial(ours, path), is_right), Side(partial(theirs, zipped), is_right), len(text)
        )


def opening(inputs: Inputs, texts: Mapping[str, bytes], level: int | None) -> Iterator[Trial]:
    def ours(path: Path, number: int) -> str:
        with rc.Lines(path) as lines:
            return lines[number]

    def theirs(path: Path, number: int) -> object:
        with closing(sqlite3.connect(path)) as db:
            return db.execute("SELECT text FROM lines WHERE id = ?", (number,)).fetchone()[0]

    for name, text, path in stored(inputs, texts, level):
        rows, database = lines_of(text), path.with_suffix(".db")
        peers.write_sqlite(rows, database)
        number = len(rows) // 2
        is_right = rows[number].decode().__eq__
        yield Trial(
            name,
            Side(partial(ours, path, number), is_right),
            Side(partial(theirs, database, number), is_right),
        )


def cases_of(
    inputs: Inputs, what: str, texts: Callable[[], Mapping[str, bytes]], level: int | None
) -> Iterator[Case]:
    def on(
        trials: Callable[[Inputs, Mapping[str, bytes], int | None], Iterator[Trial]],
    ) -> Callable[[], Iterator[Trial]]:
        return lambda: trials(inputs, texts(), level)

    peer = "PPMd" if level == 9 else "gzip"
    yield one_way(
        encoding, f"`Lines`: write {what}", "library", peer, "byte", lambda: writing(texts(), level)
    )
    yield Case(f"`Lines`: a random line of {what}", "library", GROUPS, "row", on(reading))
    yield Case(
        f"`Lines`: a random batch of {what}", "library", GROUPS, "row", on(partial(reading, batch=True))
    )
    yield Case(f"`Lines`: iterate over {what}", "library", "`gzip.open`", "byte", on(iterating))
    yield Case(
        f"`Lines`: open {what}, and read a line", "library", "SQLite, not compressed", "run", on(opening)
    )


def cases(inputs: Inputs) -> Iterator[Case]:
    yield from cases_of(inputs, "11 MB in many languages", lambda: {"mixed": inputs.mixed["bare"]}, None)
    yield from cases_of(inputs, "a book", lambda: {"book": inputs.book}, None)
    yield from cases_of(inputs, "a log at `-9`", lambda: dict([*inputs.logs.items()][:2]), 9)

"""The texts that are timed, and their tables. Each is made when a case first needs it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path

import robustcode as rc
from benchmarks.data import SAMPLES, read_lines
from benchmarks.texts import (
    LANGUAGES_OF_OWN_TABLE,
    Split,
    by_quarters,
    own_table,
    read_all,
    server_log,
    shuffled_book,
    shuffled_lines,
)

SHRINKING = 500  # without data, each size is divided by this
DICTIONARY_LINES = 200  # of each training file


@dataclass(frozen=True)
class Inputs:
    """With no `data`, small texts from the checkout's samples stand in. `folder` is for temporary files."""

    data: Path | None
    folder: Path
    fsst: Path | None = None

    def scaled(self, size: int) -> int:
        return size if self.data else size // SHRINKING

    def repeated(self, text: bytes, size: int) -> bytes:
        """Whole lines, to about that size."""
        size = self.scaled(size)
        whole = text * (size // len(text) + 1)
        return whole[: whole.index(b"\n", size) + 1]

    def file(self, name: str, text: bytes) -> Path:
        (self.folder / name).write_bytes(text)
        return self.folder / name

    def languages(self, kind: str) -> list[Path]:
        """The files of `test/KIND`."""
        if self.data:
            return sorted(self.data.glob(f"test/{kind}/*.txt"))
        return [SAMPLES / f"{name}.txt" for name in LANGUAGES_OF_OWN_TABLE]

    def sentences(self, kind: str) -> list[bytes]:
        return [line for path in self.languages(kind) for line in read_lines(path)]

    @cached_property
    def training_sentences(self) -> list[bytes]:
        """For zstd's dictionary. With no training text it gets the sentences that are measured."""
        paths = sorted(self.data.glob("train/*/*.txt")) if self.data else []
        return [line for path in paths for line in read_lines(path)[:DICTIONARY_LINES]] or self.sentences(
            "short"
        )

    @cached_property
    def books(self) -> dict[str, bytes]:
        if self.data:
            return read_all(sorted(self.data.glob("prose/*")))
        return {"de": shuffled_book(SAMPLES / "de.txt", 3000)}

    @property
    def book(self) -> bytes:
        return next(iter(self.books.values()))

    @cached_property
    def prose(self) -> bytes:
        """The books and the news. That is so long that its copies are too far apart to be found."""
        return b"".join(chain(self.books.values(), map(Path.read_bytes, self.languages("news"))))

    @cached_property
    def mixed(self) -> dict[str, bytes]:
        """Shuffled lines of many languages, in the forms of `shuffled_lines`."""
        return shuffled_lines([*self.languages("news"), *self.languages("short")])

    @cached_property
    def logs(self) -> dict[str, bytes]:
        return read_all(sorted(self.data.glob("logs/*.log"))) if self.data else {"log": server_log(15_000)}

    @cached_property
    def large_log(self) -> bytes:
        return server_log(self.scaled(20_000_000))

    @cached_property
    def columns(self) -> dict[str, list[bytes]]:
        if self.data:
            return {path.name: read_lines(path) for path in sorted(self.data.glob("columns/*"))}
        return {"sentences": self.sentences("short")}

    @cached_property
    def own_table(self) -> rc.Table:
        return own_table(self.data if self.data and (self.data / "train").is_dir() else None)

    @cached_property
    def column_tables(self) -> dict[str, tuple[Split, rc.Table]]:
        splits = {name: by_quarters(rows) for name, rows in self.columns.items()}
        return {name: (split, rc.train(split.training, bare=True)) for name, split in splits.items()}

    @cached_property
    def primed_tables(self) -> dict[str, tuple[Split, rc.Table]]:
        splits = {name: by_quarters(log.splitlines()) for name, log in self.logs.items()}
        return {name: (split, rc.train(split.training, level=9, bare=True)) for name, split in splits.items()}

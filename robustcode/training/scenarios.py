"""Reading scenarios: from text, files and counts to symbol counts and a sample, in bounded memory."""

import math
import numbers
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import Any

from robustcode.codec.limits import MAX_SYMBOL_BYTES
from robustcode.errors import InputError
from robustcode.training import cutting
from robustcode.training.cells import Number
from robustcode.training.frequencies import LARGEST_FIGURE, SMALLEST_FIGURE
from robustcode.training.sources import Column, Source, find_scenarios, read_columns, walk
from robustcode.training.text import Document, Notes, Progress, codec_name, file_content, is_csv, plain_name

__all__ = ["Scenario", "Source", "count", "find_scenarios", "read_scenarios"]

# What people write in a table of single characters for the ones that are awkward in a CSV.
_CHARACTER_NAMES = {
    "space": " ",
    "newline": "\n",
    "\\n": "\n",
    "\\r": "\r",
    "tab": "\t",
    "\\t": "\t",
    "comma": ",",
}


@dataclass(frozen=True)
class Scenario:
    """A named distribution of symbols, and the text behind it if there is any."""

    name: str
    counts: Mapping[bytes, int] = field(repr=False)  # all positive, in order of symbol
    counted: bool = True  # False if the figures were shares, scaled to whole numbers
    size: int = 0  # bytes of converted text
    notes: tuple[str, ...] = ()
    samples: tuple[bytes, ...] = field(default=(), repr=False)  # one for each text file
    sampled: bool = False  # whether the samples leave some of the text out
    documents: tuple[Document, ...] = field(default=(), repr=False, compare=False)

    @property
    def has_text(self) -> bool:
        return self.size > 0

    def pieces(self, size: int) -> Iterator[bytes]:
        """Read the converted text again, in pieces of at most `size` bytes, cut between characters."""
        binary = any(document.binary for document in self.documents)
        least = 1 if binary else cutting.LONGEST_CHARACTER
        if size < least:
            raise ValueError(f"size must be at least {least}, not {size}")
        blocks = chain.from_iterable(document.blocks() for document in self.documents)
        return cutting.pieces(blocks, size, binary=binary)


def read_scenarios(
    sources: Mapping[str, Source | Scenario],
    *,
    binary: bool = False,
    encoding: str | None = None,
    sample_bytes: int = 0,
    progress: Progress | None = None,
) -> list[Scenario]:
    """Count each source, and keep up to `sample_bytes` of each one's text.

    `progress` is told the bytes of each block as it is counted; they add up to the text files' sizes.
    """
    if not isinstance(sources, Mapping):
        raise TypeError(
            f"scenarios are a mapping from name to text, path or counts, not {type(sources).__name__}"
        )
    scenarios = []
    for name, source in sources.items():
        if not isinstance(name, str):
            raise TypeError(f"a scenario's name is a str, not {name!r}")
        if isinstance(source, Scenario):
            scenarios.append(source)
            continue
        scenario = _read(name, source, binary, encoding, sample_bytes, progress)
        if not scenario.counts:
            where = f" in {os.fspath(source)}" if isinstance(source, os.PathLike) else ""
            raise InputError(f"scenario {name!r} is empty: there is nothing to count{where}")
        scenarios.append(scenario)
    return scenarios


def count(source: Source, *, alphabet: str = "chars", encoding: str | None = None) -> Counter[Any]:
    """Count the characters (as str) or the bytes (as bytes) of one shard of a corpus.

    The sum of the shards' counters can stand for the corpus in `train`. Cut shards between lines.
    """
    if alphabet not in ("chars", "bytes"):
        raise ValueError(
            f"alphabet must be 'chars' or 'bytes', not {alphabet!r}; tokens are learned from text"
        )
    shard = _read("shard", source, alphabet == "bytes", encoding, 0, None)
    if not shard.counted:
        raise InputError("the source holds shares rather than counts, and shares cannot be added up")
    if alphabet == "bytes":
        return Counter(shard.counts)
    try:
        return Counter({symbol.decode(): times for symbol, times in shard.counts.items()})
    except UnicodeDecodeError as error:
        raise InputError(f"the symbol {error.object!r} is not text; use alphabet='bytes'") from None


def _read(
    name: str,
    source: Source,
    binary: bool,
    encoding: str | None,
    sample_bytes: int,
    progress: Progress | None,
) -> Scenario:
    codec_name(encoding)
    notes: Notes = {}
    documents, tables = _gather(name, source, binary, encoding, notes)
    counts = _count_text(documents, binary, notes, progress)
    size = sum(len(symbol) * times for symbol, times in counts.items())
    figures: dict[bytes, Number] = dict(counts)
    for label, table in tables:
        for symbol, figure in _symbols(label, table, binary):
            figures[symbol] = figures.get(symbol, 0) + figure
    counted = all(figure.denominator == 1 for figure in figures.values())
    if not counted and len(documents) + len(tables) > 1:
        notes["shares were added to the other files' figures as if they were counts"] = None
    samples: tuple[bytes, ...] = ()
    if sample_bytes > 0:
        samples = cutting.sample((each.blocks() for each in documents), size, sample_bytes, binary=binary)
    sampled = 0 < sample_bytes < size
    return Scenario(
        name, _whole_numbers(figures), counted, size, tuple(notes), samples, sampled, tuple(documents)
    )


def _gather(
    name: str, source: Source, binary: bool, encoding: str | None, notes: Notes
) -> tuple[list[Document], list[tuple[str, Mapping[Any, Any]]]]:
    """Sort a source into its texts and its tables of figures, each with a label for messages."""
    label = f"scenario {name!r}"
    if isinstance(source, str):
        return [Document(label, source, encoding, binary)], []
    if isinstance(source, bytes | bytearray | memoryview):
        return [Document(label, bytes(source), encoding, binary)], []
    if isinstance(source, Mapping):
        return [], [(label, source)]
    if isinstance(source, Column):
        documents, columns = [], [source]
    elif isinstance(source, os.PathLike):
        paths = list(walk(Path(source)))
        if any(plain_name(path).suffix.lower() == ".tsv" for path in paths):  # corpora come as .tsv too
            notes["a .tsv is read as text; if it holds symbols and counts, name it .csv"] = None
        documents = [Document(str(p), file_content(p), encoding, binary) for p in paths if not is_csv(p)]
        columns = [_choose_column(name, path, encoding) for path in paths if is_csv(path)]
    else:
        raise TypeError(
            f"{label} must be text, bytes, a path or a mapping of counts, not {type(source).__name__}"
        )
    return documents, [(str(column.path), _spell_out(column, notes)) for column in columns]


def _choose_column(name: str, path: Path, encoding: str | None) -> Column:
    columns = read_columns(path, encoding)
    if len(columns) > 1 and name not in columns:
        first = next(iter(columns))
        raise InputError(
            f"{path} has {len(columns)} columns of figures and none is named {name!r}; "
            f"give the file alone for all of them, or choose one, as in {first}={path}"
        )
    return columns.get(name) or next(iter(columns.values()))


def _spell_out(column: Column, notes: Notes) -> dict[str, Number]:
    """Among single characters, "space" and its like are names. Among words they are words."""
    notes.update(dict.fromkeys(column.notes))
    names = {key: _CHARACTER_NAMES.get(key.strip("<>[]()").lower()) for key in column.figures if len(key) > 1}
    if not all(names.values()):
        example = next(key for key, character in names.items() if not character)
        notes[f"keys of several characters, such as {example!r}, are each one symbol"] = None
        return column.figures
    figures: dict[str, Number] = {}
    for key, figure in column.figures.items():
        character = names.get(key) or key
        if character in figures:
            raise InputError(f"{column.path}: {character!r} has two rows, one of them under its name")
        if character != key:
            notes[f"{key} read as {character!r}"] = None
        figures[character] = figure
    return figures


def _count_text(
    documents: Iterable[Document], binary: bool, notes: Notes, progress: Progress | None
) -> dict[bytes, int]:
    import numpy as np

    totals = np.zeros(256, np.int64)
    for document in documents:
        for block in document.blocks(notes, progress) if binary else document.text(notes, progress):
            if isinstance(block, bytes):
                found = np.bincount(np.frombuffer(block, np.uint8))
            else:
                found = np.bincount(np.frombuffer(block.encode("utf-32-le"), "<u4"))
            if len(found) > len(totals):
                totals = np.pad(totals, (0, len(found) - len(totals)))
            totals[: len(found)] += found
    return {
        bytes([point]) if binary else chr(point).encode(): int(totals[point])
        for point in map(int, np.flatnonzero(totals))
    }


def _symbols(label: str, table: Mapping[Any, Any], binary: bool) -> Iterator[tuple[bytes, Number]]:
    """Check a table of figures. For a code over bytes, each byte of a symbol gets the symbol's figure."""
    for key, value in table.items():
        if not isinstance(key, str | bytes):
            raise TypeError(f"{label}: a symbol is str or bytes, not {key!r}")
        try:
            symbol = key.encode() if isinstance(key, str) else key
        except UnicodeEncodeError:
            raise InputError(f"{label}: the symbol {key!r} holds a lone surrogate, not text") from None
        if not 1 <= len(symbol) <= MAX_SYMBOL_BYTES:
            raise InputError(
                f"{label}: the symbol {key!r} has {len(symbol)} bytes, not 1 to {MAX_SYMBOL_BYTES}"
            )
        if figure := _exact(value, f"{label}: the count of {key!r}"):
            for part in [bytes([byte]) for byte in symbol] if binary else [symbol]:
                yield part, figure


def _exact(value: object, what: str) -> Number:
    if not isinstance(value, numbers.Real | Decimal):
        raise TypeError(f"{what} must be a number, not {value!r}")
    try:
        # By way of its digits, the float 0.1 is a tenth, as it would be in a CSV.
        figure: Number = int(value) if isinstance(value, numbers.Integral) else Fraction(str(value))
    except ValueError:
        raise InputError(f"{what} is {value}, not a finite number") from None
    if figure and not SMALLEST_FIGURE <= figure <= LARGEST_FIGURE:
        raise InputError(
            f"{what} is {'negative' if figure < 0 else 'outside the range from 1e-100 to 1e100'}"
        )
    return figure


def _whole_numbers(figures: Mapping[bytes, Number]) -> dict[bytes, int]:
    """Counts as they are, and shares as the smallest whole numbers in the same proportions."""
    scale: Number = math.lcm(*(figure.denominator for figure in figures.values()))
    if scale > 1:
        scale = Fraction(scale, math.gcd(*(int(figure * scale) for figure in figures.values())))
    return {symbol: int(figures[symbol] * scale) for symbol in sorted(figures)}

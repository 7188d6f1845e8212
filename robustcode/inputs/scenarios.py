"""Reading scenarios: from text, files and counts to symbol counts and a sample, in bounded memory."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any

from robustcode.errors import InputError, LimitError, warn
from robustcode.inputs import cutting
from robustcode.inputs.counts import checked_symbols, plain_size, resolve_names, whole_numbers
from robustcode.inputs.csv.cells import Number
from robustcode.inputs.folders import Files, find_files
from robustcode.inputs.normalization import MIXED_FORMS, normal_form
from robustcode.inputs.sources import NO_LIMITS, Column, Limits, Source, read_columns
from robustcode.inputs.text import Document, Notes, Progress, codec_name, file_content, is_csv, plain_name

_NOT_CSV = "read as text; if the file holds symbols and counts, name it .csv"
_FIGURES_LINE = re.compile(r'.{1,20}[,;\t] *"?\d[-\d.,;%"\t eE]*')
_LONGEST_PATH = 4096
_FILE_NAME = re.compile(r"(?i)\S+\.(txt|csv)(\.(gz|bz2|xz|zst))?")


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
    forms: frozenset[str] = field(default=frozenset(), repr=False)  # "NFC" and "NFD", as its files have them

    @property
    def has_text(self) -> bool:
        return self.size > 0

    @property
    def is_all_text(self) -> bool:
        return self.size == plain_size(self.counts)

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
    limits: Limits = NO_LIMITS,
) -> list[Scenario]:
    """Count each source, and keep up to `sample_bytes` of each one's text.

    `progress` is told the bytes of each block as it is counted; they add up to the text files' sizes.
    """
    if not isinstance(sources, Mapping):
        raise TypeError(
            f"scenarios are a mapping from name to text, path or counts, not {type(sources).__name__}"
        )
    if len(sources) > limits.scenarios:
        raise LimitError(f"there are {len(sources):,} scenarios; the limit is {limits.scenarios:,}")
    files = find_files({name: Path(each) for name, each in sources.items() if isinstance(each, os.PathLike)})
    scenarios = []
    for name, source in sources.items():
        if not isinstance(name, str):
            raise TypeError(f"a scenario's name is a str, not {name!r}")
        if isinstance(source, Scenario):
            scenarios.append(source)
            continue
        scenario = _read(name, files.get(name, source), binary, encoding, sample_bytes, progress, limits)
        if not scenario.counts:
            where = f" in {os.fspath(source)}" if isinstance(source, os.PathLike) else ""
            why = "".join(f"; {note}" for note in files.get(name, Files()).notes)
            raise InputError(f"scenario {name!r} is empty: there is nothing to count{where}{why}")
        scenarios.append(scenario)
    if any("NFC" in scenario.forms for scenario in scenarios):
        for index, each in enumerate(scenarios):
            if "NFD" in each.forms and MIXED_FORMS not in each.notes:
                scenarios[index] = replace(each, notes=(*each.notes, MIXED_FORMS))
    return scenarios


def count(source: Source, *, alphabet: str = "chars", encoding: str | None = None) -> Counter[Any]:
    """Count the characters (as str) or the bytes (as bytes) of one shard of a corpus.

    The sum of the shards' counters can stand for the corpus in `train`. Cut shards between lines.
    """
    if alphabet not in ("chars", "bytes"):
        raise ValueError(
            f"alphabet must be 'chars' or 'bytes', not {alphabet!r}; tokens are learned from text"
        )
    files = find_files({"shard": Path(source)})["shard"] if isinstance(source, os.PathLike) else None
    shard = _read("shard", files or source, alphabet == "bytes", encoding, 0, None, NO_LIMITS)
    if not shard.counted:
        raise InputError("the source holds shares and not counts; shares cannot be added up")
    if alphabet == "bytes":
        return Counter(shard.counts)
    try:
        return Counter({symbol.decode(): times for symbol, times in shard.counts.items()})
    except UnicodeDecodeError as error:
        raise InputError(f"the symbol {error.object!r} is not text; use alphabet='bytes'") from None


def _read(
    name: str,
    source: Source | Files,
    binary: bool,
    encoding: str | None,
    sample_bytes: int,
    progress: Progress | None,
    limits: Limits,
) -> Scenario:
    codec_name(encoding)
    notes: Notes = {}
    documents, mappings = _gather(name, source, binary, encoding, notes, limits)
    counts, forms = _count_text(documents, binary, notes, progress)
    size = plain_size(counts)
    figures: dict[bytes, Number] = dict(counts)
    for label, mapping in mappings:
        for symbol, figure in checked_symbols(label, mapping, binary):
            figures[symbol] = figures.get(symbol, 0) + figure
        # A list of symbols has each accent apart from its letter, so give it a letter to join.
        forms.add(normal_form("a".join(key for key in mapping if isinstance(key, str) and mapping[key])))
    counted = all(figure.denominator == 1 for figure in figures.values())
    if not counted and len(documents) + len(mappings) > 1:
        notes["shares were added to the other files' figures as if they were counts"] = None
    samples: tuple[bytes, ...] = ()
    if sample_bytes > 0:
        samples = cutting.sample((each.blocks() for each in documents), size, sample_bytes, binary=binary)
    sampled = 0 < sample_bytes < size
    known = frozenset(filter(None, forms))
    return Scenario(
        name, whole_numbers(figures), counted, size, tuple(notes), samples, sampled, tuple(documents), known
    )


def _gather(
    name: str, source: Source | Files, binary: bool, encoding: str | None, notes: Notes, limits: Limits
) -> tuple[list[Document], list[tuple[str, Mapping[Any, Any]]]]:
    """Sort a source into its texts and its mappings of figures, each with a label for messages."""
    label = f"scenario {name!r}"
    if isinstance(source, str) and _looks_like_file_name(source):
        warn(
            f"{label}: {source!r} looks like the name of a file, but a str is read as the text itself. "
            f"To read the file, pass pathlib.Path({source!r})"
        )
    if isinstance(source, str | bytes | bytearray | memoryview):
        return [Document(label, source if isinstance(source, str) else bytes(source), encoding, binary)], []
    if isinstance(source, Sequence):
        return [Document(label, text, encoding, binary) for text in _joined_rows(label, source) if text], []
    if isinstance(source, Mapping):
        return [], [(label, source)]
    if isinstance(source, Column):
        documents, columns = [], [source]
    elif isinstance(source, Files):
        paths = source.paths
        notes.update(source.notes)
        if any(plain_name(path).suffix.lower() == ".tsv" for path in paths):  # corpora come as .tsv too
            notes[_NOT_CSV] = None
        documents = [Document(str(p), file_content(p), encoding, binary) for p in paths if not is_csv(p)]
        columns = [_choose_column(name, path, encoding, limits) for path in paths if is_csv(path)]
    else:
        raise TypeError(
            f"{label} must be text, bytes, a list of rows, a path or counts, not {type(source).__name__}"
        )
    for column in columns:
        for warning in column.warnings:
            warn(f"{column.path}: {warning}")
    return documents, [(str(column.path), resolve_names(column, notes)) for column in columns]


def _joined_rows(label: str, rows: Sequence[object]) -> tuple[str, bytes]:
    """Those that are str and those that are bytes, a line for each. None is a column's NULL."""
    if rows and all(isinstance(row, str) and os.path.isfile(row) for row in rows):
        warn(f"{label}: its rows name files, but are read as the text itself. Pass the Path of their folder")
    texts, contents = [], []
    for number, row in enumerate(rows):
        if isinstance(row, str):
            texts.append(f"{row}\n")
        elif isinstance(row, bytes):
            contents.append(row + b"\n")
        elif row is not None:
            raise TypeError(f"{label}: row {number} must be str or bytes, not {type(row).__name__}")
    return "".join(texts), b"".join(contents)


def _looks_like_file_name(text: str) -> bool:
    short = len(text) <= _LONGEST_PATH and "\n" not in text
    return short and bool(_FILE_NAME.fullmatch(text) or (text.strip("./") and os.path.exists(text)))


def _choose_column(name: str, path: Path, encoding: str | None, limits: Limits) -> Column:
    columns = read_columns(path, encoding, limits, whole=False)
    alike = [heading for heading in columns if len(columns) == 1 or heading.casefold() == name.casefold()]
    if name not in columns and len(alike) != 1:
        first = next(iter(columns))
        raise InputError(
            f"{path} has {len(columns)} columns of figures and none is named {name!r}; "
            f"give the file alone for all of them, or choose one, as in {first}={path}"
        )
    return columns.get(name) or columns[alike[0]]


def _looks_like_figures(text: str) -> bool:
    lines = text[:2000].splitlines()[1:]  # the first line may be a header
    return len(lines) > 1 and sum(bool(_FIGURES_LINE.fullmatch(line)) for line in lines) > 0.8 * len(lines)


def _count_text(
    documents: Iterable[Document], binary: bool, notes: Notes, progress: Progress | None
) -> tuple[dict[bytes, int], set[str | None]]:
    """The count of each symbol, and the normal forms of the documents."""
    import numpy as np

    totals, forms = np.zeros(256, np.int64), set()
    for document in documents:
        first = True
        for block in document.blocks(notes, progress) if binary else document.text(notes, progress):
            if isinstance(block, bytes):
                found = np.bincount(np.frombuffer(block, np.uint8))
            else:
                # Signed, because on 32 bits bincount refuses to cast from uint32.
                found = np.bincount(np.frombuffer(block.encode("utf-32-le"), "<i4"))
                if first:
                    first = False
                    forms.add(normal_form(block))
                    if not isinstance(document.content, str) and _looks_like_figures(block):
                        notes[_NOT_CSV] = None
            if len(found) > len(totals):
                totals = np.pad(totals, (0, len(found) - len(totals)))
            totals[: len(found)] += found
    points = map(int, np.flatnonzero(totals))
    return {bytes([point]) if binary else chr(point).encode(): int(totals[point]) for point in points}, forms

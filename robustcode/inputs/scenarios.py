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
from robustcode.inputs.csv.figures import Number
from robustcode.inputs.csv.frequencies import looks_like_counts
from robustcode.inputs.folders import Files, find_files
from robustcode.inputs.normalization import MIXED_FORMS, normal_form
from robustcode.inputs.sources import NO_LIMITS, Column, Limits, Source, read_columns, reading_as_counts
from robustcode.inputs.text import Document, Notes, Progress, file_content, find_codec, is_csv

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


@dataclass(frozen=True)
class _Options:
    binary: bool
    encoding: str | None
    sample_bytes: int = 0
    progress: Progress | None = None
    limits: Limits = NO_LIMITS

    def __post_init__(self) -> None:
        find_codec(self.encoding)  # a wrong name is an error, even if no file needs it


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
    options = _Options(binary, encoding, sample_bytes, progress, limits)
    files = find_files({name: Path(each) for name, each in sources.items() if isinstance(each, os.PathLike)})
    scenarios = []
    for name, source in sources.items():
        if not isinstance(name, str):
            raise TypeError(f"a scenario's name is a str, not {name!r}")
        scenario = source if isinstance(source, Scenario) else _read(name, files.get(name, source), options)
        if not scenario.counts:
            where = f" in {os.fspath(source)}" if isinstance(source, os.PathLike) else ""
            why = "".join(f"; {note}" for note in files.get(name, Files()).notes)
            raise InputError(f"scenario {name!r} is empty: there is nothing to count{where}{why}")
        scenarios.append(scenario)
    return _noting_mixed_forms(scenarios)


def count(source: Source, *, alphabet: str = "chars", encoding: str | None = None) -> Counter[Any]:
    """Count the characters (as str) or the bytes (as bytes) of one shard of a corpus.

    The sum of the shards' counters can stand for the corpus in `train`. Cut shards between lines.
    """
    if alphabet not in ("chars", "bytes"):
        raise ValueError(
            f"alphabet must be 'chars' or 'bytes', not {alphabet!r}; tokens are learned from text"
        )
    files = find_files({"shard": Path(source)})["shard"] if isinstance(source, os.PathLike) else None
    shard = _read("shard", files or source, _Options(alphabet == "bytes", encoding))
    if not shard.counted:
        raise InputError("the source holds shares and not counts; shares cannot be added up")
    if alphabet == "bytes":
        return Counter(shard.counts)
    try:
        return Counter({symbol.decode(): times for symbol, times in shard.counts.items()})
    except UnicodeDecodeError as error:
        raise InputError(f"the symbol {error.object!r} is not text; use alphabet='bytes'") from None


def _read(name: str, source: Source | Files, options: _Options) -> Scenario:
    label = f"scenario {name!r}"
    notes: Notes = dict(source.notes) if isinstance(source, Files) else {}
    documents = _documents(label, source, options)
    try:
        counts, forms = _count_text(documents, options, notes)
    except UnicodeEncodeError as error:
        half = error.object[error.start]
        raise InputError(f"{label} holds the lone surrogate {half!r}, which is not text") from None
    size = plain_size(counts)

    lists = _lists_of_figures(name, source, options, notes)
    are_counts = [all(figure.denominator == 1 for _, figure in each) for each in lists]
    if not all(are_counts) and (documents or any(are_counts)):
        raise InputError(f"{label} has shares, which cannot be added to its text or counts; give counts")
    figures: dict[bytes, Number] = dict(counts)
    for each in lists:
        for symbol, figure in each:
            figures[symbol] = figures.get(symbol, 0) + figure
        if not options.binary:
            # A list of symbols has each accent apart from its letter, so give it a letter to join.
            forms.add(normal_form(b"a".join(symbol for symbol, _ in each).decode(errors="ignore")))

    samples: tuple[bytes, ...] = ()
    if options.sample_bytes > 0:
        texts = (document.blocks() for document in documents)
        samples = cutting.sample(texts, size, options.sample_bytes, binary=options.binary)
    return Scenario(
        name,
        whole_numbers(figures),
        counted=all(are_counts),
        size=size,
        notes=tuple(notes),
        samples=samples,
        sampled=0 < options.sample_bytes < size,
        documents=tuple(documents),
        forms=frozenset(filter(None, forms)),
    )


def _documents(label: str, source: Source | Files, options: _Options) -> list[Document]:
    """The texts of a source."""
    contents: Iterable[str | bytes]
    if isinstance(source, Files):
        paths = [path for path in source.paths if not is_csv(path)]
        return [Document(str(path), file_content(path), options.encoding, options.binary) for path in paths]
    if isinstance(source, Mapping | Column):
        return []
    if isinstance(source, str):
        _check_for_file_name(label, source)
        contents = [source]
    elif isinstance(source, bytes | bytearray | memoryview):
        contents = [bytes(source)]
    elif isinstance(source, Sequence):
        contents = filter(None, _joined_rows(label, source))
    else:
        raise TypeError(
            f"{label} must be text, bytes, a list of rows, a path or counts, not {type(source).__name__}"
        )
    return [Document(label, content, options.encoding, options.binary) for content in contents]


def _lists_of_figures(
    name: str, source: Source | Files, options: _Options, notes: Notes
) -> list[list[tuple[bytes, Number]]]:
    """The symbols and figures of a mapping, or of each frequency file in a source."""
    if isinstance(source, Mapping):
        return [list(checked_symbols(f"scenario {name!r}", source, options.binary))]
    columns = [source] if isinstance(source, Column) else []
    if isinstance(source, Files):
        columns = [_choose_column(name, path, options.encoding) for path in source.paths if is_csv(path)]
    lists = []
    for column in columns:
        with reading_as_counts(column.path):
            options.limits.check_keys(column.path, sum(map(bool, column.figures.values())))
            figures = resolve_names(column, notes)
            lists.append(list(checked_symbols(str(column.path), figures, options.binary)))
    return lists


def _joined_rows(label: str, rows: Sequence[object]) -> tuple[str, bytes]:
    """Those that are str and those that are bytes, a line for each. None is a column's NULL."""
    if rows and all(isinstance(row, str) and os.path.isfile(row) for row in rows):
        raise InputError(
            f"{label}: its rows name files. To read those, pass the Path of their folder. "
            "If the names are the text, pass them as bytes"
        )
    texts, contents = [], []
    for number, row in enumerate(rows):
        if isinstance(row, str):
            texts.append(f"{row}\n")
        elif isinstance(row, bytes):
            contents.append(row + b"\n")
        elif row is not None:
            raise TypeError(f"{label}: row {number} must be str or bytes, not {type(row).__name__}")
    return "".join(texts), b"".join(contents)


def _check_for_file_name(label: str, text: str) -> None:
    if len(text) > _LONGEST_PATH or "\n" in text:
        return
    if os.path.isfile(text):
        raise InputError(
            f"{label}: {text!r} is the name of a file. To read it, pass pathlib.Path({text!r}). "
            "If the name is the text, pass it as bytes"
        )
    if _FILE_NAME.fullmatch(text) or (text.strip("./") and os.path.exists(text)):
        warn(
            f"{label}: {text!r} looks like the name of a file, but a str is read as the text itself. "
            f"To read the file, pass pathlib.Path({text!r})"
        )


def _choose_column(name: str, path: Path, encoding: str | None) -> Column:
    """The file's only column, or the one with the scenario's name."""
    with reading_as_counts(path):
        columns = read_columns(path, encoding)
    if name in columns:
        return columns[name]
    alike = [heading for heading in columns if len(columns) == 1 or heading.casefold() == name.casefold()]
    if len(alike) != 1:
        raise InputError(
            f"{path} has {len(columns)} columns of figures and none is named {name!r}; "
            f"give the file alone for all of them, or choose one, as in {next(iter(columns))}={path}"
        )
    return columns[alike[0]]


def _count_text(
    documents: Iterable[Document], options: _Options, notes: Notes
) -> tuple[dict[bytes, int], set[str | None]]:
    """The count of each symbol, and the normal forms of the documents."""
    import numpy as np

    totals = np.zeros(256, np.int64)  # by byte, or by code point
    forms = set()
    for document in documents:
        if options.binary:
            for block in document.blocks(notes, options.progress):
                totals += np.bincount(np.frombuffer(block, np.uint8), minlength=256)
            continue
        for index, text in enumerate(document.text(notes, options.progress)):
            # Signed, because on 32 bits bincount refuses to cast from uint32.
            found = np.bincount(np.frombuffer(text.encode("utf-32-le"), "<i4"))
            if len(found) > len(totals):
                totals = np.pad(totals, (0, len(found) - len(totals)))
            totals[: len(found)] += found
            if index == 0:
                forms.add(normal_form(text))
                if not isinstance(document.content, str) and looks_like_counts(text):
                    notes["read as text; if the file holds symbols and counts, name it .csv"] = None
    counts = {}
    for point in map(int, np.flatnonzero(totals)):
        symbol = bytes([point]) if options.binary else chr(point).encode()
        counts[symbol] = int(totals[point])
    return counts, forms


def _noting_mixed_forms(scenarios: list[Scenario]) -> list[Scenario]:
    if not any("NFC" in scenario.forms for scenario in scenarios):
        return scenarios
    return [
        replace(each, notes=(*each.notes, MIXED_FORMS))
        if "NFD" in each.forms and MIXED_FORMS not in each.notes
        else each
        for each in scenarios
    ]

"""Reading scenarios: from text, rows, files and counts to symbol counts and a sample of rows.

A source is read once, in bounded memory. Only `Scenario.pieces` and `Scenario.messages` read it again.
"""

import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, field, replace
from itertools import chain, compress
from pathlib import Path
from typing import Any

from robustcode.errors import InputError, LimitError, warn
from robustcode.inputs import cutting
from robustcode.inputs.counting import TextCounter
from robustcode.inputs.counts import checked_symbols, plain_size, resolve_names, whole_numbers
from robustcode.inputs.csv.figures import Number
from robustcode.inputs.csv.frequencies import looks_like_counts
from robustcode.inputs.folders import Files, find_files
from robustcode.inputs.normalization import MIXED_FORMS, normal_form
from robustcode.inputs.rows import Rows, as_lines, rows_of
from robustcode.inputs.sampling import Sampler
from robustcode.inputs.sources import NO_LIMITS, Column, Limits, Source, read_columns, reading_as_counts
from robustcode.inputs.text import Document, Notes, Progress, file_content, find_codec, is_csv

# Every table of text has this symbol. Rows may have it too, but a file's text is read with LF.
CRLF = b"\r\n"
_LONGEST_PATH = 4096
_FILE_NAME = re.compile(r"(?i)\S+\.(txt|csv)(\.(gz|bz2|xz|zst|rhc))?")


@dataclass(frozen=True)
class Scenario:
    """A named distribution of symbols, and the text behind it if there is any."""

    name: str
    counts: Mapping[bytes, int] = field(repr=False)  # all positive, in order of symbol
    counted: bool = True  # False if the figures were shares, scaled to whole numbers
    size: int = 0  # bytes of converted text, with a line end for each row
    notes: tuple[str, ...] = ()
    # An even sample, in the source's order. A text's rows are its lines, without their ends.
    # A row is whole, unless it is longer than all of the sample may be.
    rows: tuple[bytes, ...] = field(default=(), repr=False)
    sampled: bool = False  # whether `rows` leaves some of the text out
    crlfs: int = 0  # within its rows
    # If training has taken copies out of `rows`: how often each such row is still expected to come again.
    repeats: Mapping[bytes, float] = field(default_factory=dict, repr=False)
    documents: tuple[Document | Rows, ...] = field(default=(), repr=False, compare=False)
    forms: frozenset[str] = field(default=frozenset(), repr=False)  # "NFC" and "NFD", as its files have them

    @property
    def has_text(self) -> bool:
        return self.size > 0

    @property
    def is_all_text(self) -> bool:
        return self.size == plain_size(self.counts)

    @property
    def symbol_counts(self) -> Mapping[bytes, int]:
        """The counts, with CR LF as one symbol, as the encoder writes it."""
        if not self.crlfs:
            return self.counts
        return Counter({**self.counts, CRLF: self.crlfs}) - Counter({b"\r": self.crlfs, b"\n": self.crlfs})

    def without(self, numbers: Set[int]) -> "Scenario":
        """As if the source lacked these rows of the sample. This is for training: `pieces` still has them."""
        stays = [True] * len(self.rows)
        for number in numbers:
            stays[number] = False
        rows = tuple(compress(self.rows, stays))
        gone = [self.rows[number] for number in numbers]
        counter = TextCounter(binary=any(document.binary for document in self.documents))
        counter.add(as_lines(gone))
        return replace(
            self,
            counts=Counter(self.counts) - Counter(counter.counts),
            rows=rows,
            repeats={row: self.repeats[row] for row in filter(self.repeats.__contains__, rows)},
            crlfs=self.crlfs and self.crlfs - _count_crlfs(gone),
        )

    def pieces(self, size: int) -> Iterator[bytes]:
        """Read the converted text again, in pieces of at most `size` bytes, cut between characters."""
        binary = any(document.binary for document in self.documents)
        least = 1 if binary else cutting.LONGEST_CHARACTER
        if size < least:
            raise ValueError(f"size must be at least {least}, not {size}")
        blocks = chain.from_iterable(document.blocks() for document in self.documents)
        return cutting.pieces(blocks, size, binary=binary)

    def messages(self, size: int, *, as_lines: bool = False) -> Iterator[list[bytes]]:
        """Read it again, in batches of what is encoded alone: its rows, or its pieces or lines."""
        match self.documents:
            case [Rows() as rows]:
                return rows.batches()
        return (
            piece.removesuffix(b"\n").split(b"\n") if as_lines else [piece] for piece in self.pieces(size)
        )


@dataclass(frozen=True)
class _Options:
    binary: bool
    encoding: str | None
    sample_bytes: int = 0
    progress: Progress | None = None
    limits: Limits = NO_LIMITS
    again: bool = False

    def __post_init__(self) -> None:
        find_codec(self.encoding)  # a wrong name is an error, even if no file needs it


Sources = Mapping[str, Source | Scenario] | Source


def by_name(sources: Sources) -> Mapping[Any, Any]:
    """Anything but a mapping is a single scenario."""
    return sources if isinstance(sources, Mapping) else {"text": sources}


def read_scenarios(
    sources: Sources,
    *,
    binary: bool = False,
    encoding: str | None = None,
    sample_bytes: int = 0,
    progress: Progress | None = None,
    limits: Limits = NO_LIMITS,
    again: bool = True,
) -> list[Scenario]:
    """Count each source, and keep up to `sample_bytes` of each one's text.

    `progress` is told the bytes of each block as it is counted; they add up to the text files' sizes.
    If the text is to be read `again`, rows that may come only once are kept in a temporary file.
    """
    named = by_name(sources)
    if len(named) > limits.scenarios:
        raise LimitError(f"there are {len(named):,} scenarios; the limit is {limits.scenarios:,}")
    options = _Options(binary, encoding, sample_bytes, progress, limits, again)
    files = find_files({name: Path(each) for name, each in named.items() if isinstance(each, os.PathLike)})
    scenarios = []
    for name, source in named.items():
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
        return Counter({symbol.decode(): times for symbol, times in shard.symbol_counts.items()})
    except UnicodeDecodeError as error:
        raise InputError(f"the symbol {error.object!r} is not text; use alphabet='bytes'") from None


def _read(name: str, source: Source | Files, options: _Options) -> Scenario:
    label = f"scenario {name!r}"
    notes: Notes = dict(source.notes) if isinstance(source, Files) else {}
    reading = _Reading(options, notes)
    try:
        documents = _documents(label, source, options)
        for document in documents:
            reading.read(document)
    except UnicodeEncodeError as error:
        half = error.object[error.start]
        raise InputError(f"{label} holds the lone surrogate {half!r}, which is not text") from None
    counts, forms = reading.counter.counts, reading.forms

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

    return Scenario(
        name,
        whole_numbers(figures),
        counted=all(are_counts),
        size=plain_size(counts),
        notes=tuple(notes),
        rows=reading.sampler.rows,
        sampled=not reading.sampler.is_whole,
        crlfs=reading.crlfs,
        documents=tuple(documents),
        forms=frozenset(filter(None, forms)),
    )


def _documents(label: str, source: Source | Files, options: _Options) -> list[Document | Rows]:
    """The texts of a source."""
    if isinstance(source, Files):
        paths = [path for path in source.paths if not is_csv(path)]
        return [Document(str(path), file_content(path), options.encoding, options.binary) for path in paths]
    if isinstance(source, Mapping | Column):
        return []
    if isinstance(source, str):
        _check_for_file_name(label, source)
        return [Document(label, source, options.encoding, options.binary)]
    if isinstance(source, bytes | bytearray | memoryview):
        return [Document(label, bytes(source), options.encoding, options.binary)]
    rows = rows_of(label, source, options.encoding, options.binary)
    return [rows.kept() if options.again else rows]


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


class _Reading:
    """All that the one pass over a scenario's documents finds."""

    def __init__(self, options: _Options, notes: Notes) -> None:
        self._options, self._notes = options, notes
        self.counter = TextCounter(binary=options.binary)
        self.sampler = Sampler(options.sample_bytes)
        self.crlfs = 0
        self.forms: set[str | None] = set()

    def read(self, document: Document | Rows) -> None:
        longest, binary = self._options.sample_bytes, self._options.binary
        if isinstance(document, Rows):
            for index, rows in enumerate(document.batches()):
                block = as_lines(rows)
                self._count(block, is_first=index == 0)
                if not binary and b"\r" in block:
                    self.crlfs += _count_crlfs(rows)
                if longest:
                    fit = len(block) <= longest
                    self.sampler.add(rows if fit else cutting.short_rows(rows, longest, binary=binary))
        elif longest:
            for rows in cutting.lines(self._counted(document), longest, binary=binary):
                self.sampler.add(rows)
        else:
            for _ in self._counted(document):
                pass

    def _counted(self, document: Document) -> Iterator[bytes]:
        may_be_sheet = not (document.binary or isinstance(document.content, str))
        for index, block in enumerate(document.blocks(self._notes, self._options.progress)):
            self._count(block, is_first=index == 0)
            if index == 0 and may_be_sheet and looks_like_counts(block.decode()):
                self._notes["read as text; if the file holds symbols and counts, name it .csv"] = None
            yield block

    def _count(self, block: bytes, *, is_first: bool) -> None:
        self.counter.add(block)
        if is_first and not self._options.binary:
            self.forms.add(normal_form(block.decode(errors="ignore")))


def _count_crlfs(rows: list[bytes]) -> int:
    return b"\0".join(rows).count(CRLF)


def _noting_mixed_forms(scenarios: list[Scenario]) -> list[Scenario]:
    if not any("NFC" in scenario.forms for scenario in scenarios):
        return scenarios
    return [
        replace(each, notes=(*each.notes, MIXED_FORMS))
        if "NFD" in each.forms and MIXED_FORMS not in each.notes
        else each
        for each in scenarios
    ]

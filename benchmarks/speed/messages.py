"""The library on sentences and rows, and training."""

import base64
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

import zstandard

import robustcode as rc
from benchmarks import peers
from benchmarks.data import read_lines
from benchmarks.peers import Codec
from benchmarks.speed.case import Case, Match, Trial, both_ways, each
from benchmarks.speed.inputs import Inputs
from benchmarks.texts import Split
from benchmarks.timing import Side

ZSTD, BEST_ZSTD = "zstd -3 with a dictionary", "zstd -19 with a dictionary"
TRAINER = "zstd's dictionary trainer"
Trained = Mapping[str, tuple[Split, rc.Table]]


def in_one_call(table: rc.Table) -> Codec:
    return Codec(table.encode_many, table.decode_many)


def sentences(inputs: Inputs, lines: Callable[[], list[bytes]], *, many: bool = False) -> Iterator[Match]:
    table, zstd = rc.Table.builtin("v2"), peers.dictionary_zstd(inputs.training_sentences)
    yield Match("all", lines(), in_one_call(table) if many else each(peers.messages(table)), each(zstd))


def ten_bytes(inputs: Inputs) -> list[bytes]:
    return [inputs.book[at : at + 10] for at in range(0, len(inputs.book), 30)]


def words(inputs: Inputs) -> Iterator[Match]:
    zstd = peers.dictionary_zstd(inputs.training_sentences)
    theirs = Codec(
        lambda text: base64.urlsafe_b64encode(zstd.pack(text.encode())).decode(),
        lambda word: zstd.unpack(base64.urlsafe_b64decode(word)).decode(),
    )
    texts = [line.decode() for line in inputs.sentences("short")]
    yield Match("all", texts, each(Codec(rc.pack, rc.unpack)), each(theirs))


def rows(trained: Trained, level: int) -> Iterator[Match]:
    for name, (split, table) in trained.items():
        zstd = peers.dictionary_zstd(split.training, level)
        yield Match(name, split.measured, each(peers.messages(table)), each(zstd))


def holds(codec: Codec, texts: Sequence[bytes]) -> bool:
    return all(codec.unpack(codec.pack(text)) == text for text in texts)


def training(name: str, scenarios: Mapping[str, Sequence[bytes]], level: int | None = None) -> Trial:
    texts = [row for rows in scenarios.values() for row in rows]
    ours = Side(
        partial(rc.train, scenarios, level=level),
        lambda table: holds(peers.messages(table), texts[:100]),
    )
    theirs = Side(
        partial(peers.dictionary_zstd, texts, 19 if level == 9 else 3),
        lambda codec: holds(codec, texts[:100]),
    )
    return Trial(name, ours, theirs, sum(map(len, texts)))


def loading(trained: Trained) -> Iterator[Trial]:
    def ours(stored: bytes, message: bytes) -> bytes:
        return rc.Table.from_bytes(stored).decode(message)

    def theirs(stored: bytes, message: bytes) -> bytes:
        return zstandard.ZstdDecompressor(zstandard.ZstdCompressionDict(stored)).decompress(message)

    for name, (split, table) in trained.items():
        row, dictionary = split.measured[0], peers.train_dictionary(split.training)
        frame = zstandard.ZstdCompressor(dict_data=dictionary).compress(row)
        yield Trial(
            name,
            Side(partial(ours, table.to_bytes(), table.encode(row)), row.__eq__),
            Side(partial(theirs, dictionary.as_bytes(), frame), row.__eq__),
        )


def counting(inputs: Inputs) -> Iterator[Trial]:
    text = "".join(inputs.book.decode("utf-8-sig").splitlines())

    def is_right(counts: Counter[str]) -> bool:
        return counts.total() == len(text)

    sides = (Side(partial(count, text), is_right) for count in (rc.count, Counter))
    yield Trial("a book", next(sides), next(sides), len(text.encode()))


def comparing(inputs: Inputs) -> Iterator[Trial]:
    texts = {path.stem: path.read_bytes() for path in inputs.languages("news")[::4]}
    ours = Side(lambda: rc.compare(texts, details=False).ranked(), lambda ranked: len(ranked) == len(texts))
    theirs = Side(
        lambda: list(map(peers.PPMD.pack, texts.values())),
        lambda packed: list(map(peers.PPMD.unpack, packed)) == list(texts.values()),
    )
    yield Trial("news", ours, theirs, sum(map(len, texts.values())))


def cases(inputs: Inputs) -> Iterator[Case]:
    short, news = (partial(inputs.sentences, kind) for kind in ("short", "news"))
    for what, peer, matches in (
        ("a sentence under `v2`, everyday", ZSTD, partial(sentences, inputs, short)),
        ("a sentence under `v2`, news", ZSTD, partial(sentences, inputs, news)),
        ("a list of sentences under `v2`", ZSTD, partial(sentences, inputs, short, many=True)),
        ("ten bytes under `v2`", ZSTD, partial(sentences, inputs, partial(ten_bytes, inputs))),
        ("a word, with `pack`", f"{ZSTD}, and base64", partial(words, inputs)),
        ("a row under its column's table", ZSTD, lambda: rows(inputs.column_tables, 3)),
        ("a primed row of a log", BEST_ZSTD, lambda: rows(inputs.primed_tables, 19)),
    ):
        yield from both_ways(what, "library", peer, "row", matches)

    def columns() -> Iterator[Trial]:
        return (training(name, {name: rows}) for name, rows in inputs.columns.items())

    def languages() -> Iterator[Trial]:
        yield training("news", {path.stem: read_lines(path) for path in inputs.languages("news")[:10]})

    def primer() -> Iterator[Trial]:
        name, log = next(iter(inputs.logs.items()))
        yield training(name, {name: log.splitlines()}, level=9)

    yield Case("train tokens on a column", "library", TRAINER, "byte", columns)
    yield Case("train tokens on ten languages", "library", TRAINER, "byte", languages)
    yield Case("train a primer on a log", "library", f"{TRAINER}, level 19", "byte", primer)
    yield Case(
        "load a table, and decode a row", "library", ZSTD, "run", lambda: loading(inputs.column_tables)
    )
    yield Case(
        "load a primed table, and decode a row", "library", ZSTD, "run", lambda: loading(inputs.primed_tables)
    )
    yield Case("count the characters of a book", "library", "`Counter`", "byte", partial(counting, inputs))
    yield Case("compare 20 languages", "library", "PPMd on each", "byte", partial(comparing, inputs))

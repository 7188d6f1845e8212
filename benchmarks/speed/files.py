"""The library on whole texts: `compress` and `decompress`."""

import random
import zlib
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import robustcode as rc
from benchmarks import peers
from benchmarks.peers import Codec, frames
from benchmarks.speed.case import Case, Match, Trial, both_ways, decoding, each, encoding, one_way
from benchmarks.speed.inputs import Inputs
from benchmarks.speed.programs import ROBUSTCODE, shell
from benchmarks.texts import standard_library, wordless
from benchmarks.timing import MOST_ROUNDS, Side

PIECES = 50
Texts = Callable[[], Mapping[str, bytes]]


def huffman_only(text: bytes) -> bytes:
    deflater = zlib.compressobj(strategy=zlib.Z_HUFFMAN_ONLY)
    return deflater.compress(text) + deflater.flush()


PEERS = {
    **{f"zstd -{level}": peers.zstd(level, checksum=True) for level in (1, 3, 9, 19)},
    "bzip2": peers.BZIP2,
    "PPMd": peers.PPMD,
    "zlib, Huffman only": Codec(huffman_only, zlib.decompress),
}


def whole(texts: Texts, ours: Callable[[], Codec], peer: str) -> Iterator[Match]:
    return (Match(name, text, ours(), PEERS[peer]) for name, text in texts().items())


def pieces(text: Callable[[], bytes], size: int, ours: Callable[[], Codec], peer: str) -> Iterator[Match]:
    characters = text().decode()
    cuts = (characters[at : at + size].encode()[:size] for at in range(0, len(characters), size))
    texts = [cut.decode(errors="ignore").encode() for cut in cuts]
    yield Match("all", texts[:PIECES], each(ours()), each(PEERS[peer]))


def uncached(inputs: Inputs) -> Iterator[Trial]:
    """Each round decodes a frame that this process has never seen.

    Each frame lacks a little more of the book's start, so it has a table of its own. The command writes them.
    """

    def side(unpack: Callable[[bytes], bytes], packed: list[bytes], first: bytes) -> Side:
        unseen = iter(packed)
        return Side(lambda: unpack(next(unseen)), first.__eq__)

    zstd = PEERS["zstd -3"]
    for name, book in inputs.books.items():
        texts = [book[book.index(b" ", 200 * number) :] for number in range(1, MOST_ROUNDS + 1)]
        paths = [inputs.file(f"unseen{number}", text) for number, text in enumerate(texts)]
        shell(f"{ROBUSTCODE} -f {' '.join(path.name for path in paths)}", paths[0])
        ours = side(rc.decompress, [path.with_suffix(".rhc").read_bytes() for path in paths], texts[0])
        yield Trial(name, ours, side(zstd.unpack, list(map(zstd.pack, texts)), texts[0]), len(texts[0]))


def cases(inputs: Inputs) -> Iterator[Case]:
    def books() -> Mapping[str, bytes]:
        return inputs.books

    def book() -> Mapping[str, bytes]:
        return {"a book": inputs.book}

    def bulk() -> Mapping[str, bytes]:
        """A shorter book would repeat within the window of zstd -1."""
        long = {name: text for name, text in inputs.books.items() if len(text) > inputs.scaled(600_000)}
        return {name: inputs.repeated(text, 16_000_000) for name, text in long.items()}

    def no_words() -> Mapping[str, bytes]:
        return wordless(inputs.scaled(1_000_000))

    def noise() -> Mapping[str, bytes]:
        return {"noise": random.Random(0).randbytes(inputs.scaled(10_000_000))}

    def source_code() -> bytes:
        return b"".join(standard_library().values())[: inputs.scaled(2_000_000)]

    def own(**options: Any) -> Callable[[], Codec]:
        return lambda: frames(inputs.own_table, **options)

    def characters() -> Codec:
        return frames(rc.train({"book": inputs.book}, alphabet="chars"))

    default = "a book at the default level"
    yield one_way(
        encoding, f"encode {default}", "library", "bzip2", "byte", partial(whole, books, frames, "bzip2")
    )
    again = partial(whole, books, frames, "zstd -3")
    yield one_way(decoding, f"decode {default}, again", "library", "zstd -3", "byte", again)
    yield Case(
        f"decode {default}, its table not cached", "library", "zstd -3", "byte", partial(uncached, inputs)
    )

    large: list[tuple[str, Texts, Callable[[], Codec], str]] = [
        ("a book at `-1`", books, partial(frames, level=1), "zstd -3"),
        ("a book at `-8`", book, partial(frames, level=8), "zstd -19"),
        ("a book at `-9`", book, partial(frames, level=9), "PPMd"),
        ("16 MB of a book under `v2`", bulk, lambda: frames(rc.Table.builtin("v2")), "zstd -1"),
        ("a book under a table of characters", book, characters, "zlib, Huffman only"),
        ("a book under your table, embedded", book, own(), "zstd -3"),
        ("a book under your table, not embedded", book, own(embed=False), "zstd -3"),
        ("a book under your table, at `-9`", book, own(level=9), "PPMd"),
        ("11 MB of lines in many languages", lambda: {"bare": inputs.mixed["bare"]}, frames, "zstd -9"),
        ("a log of 2,000 lines", lambda: inputs.logs, frames, "zstd -9"),
        ("a log of 2,000 lines at `-9`", lambda: inputs.logs, partial(frames, level=9), "PPMd"),
        ("20 MB of a made-up log", lambda: {"log": inputs.large_log}, frames, "zstd -9"),
        ("1 MB of hex, UUIDs, base64 or numbers", no_words, frames, "zstd -9"),
        ("10 MB of random bytes", noise, frames, "zstd -3"),
    ]
    for what, texts, ours, peer in large:
        yield from both_ways(what, "library", peer, "byte", partial(whole, texts, ours, peer))

    small: list[tuple[str, Callable[[], bytes], int, Callable[[], Codec], str]] = [
        ("100 bytes of prose as a frame", lambda: inputs.book, 100, frames, "zstd -3"),
        ("2 kB of prose", lambda: inputs.book, 2000, frames, "zstd -3"),
        ("2 kB of prose at `-9`", lambda: inputs.book, 2000, partial(frames, level=9), "PPMd"),
        ("2 kB of prose under your table, embedded", lambda: inputs.book, 2000, own(), "zstd -3"),
        ("2 kB of source code", source_code, 2000, frames, "zstd -3"),
        ("20 kB of prose", lambda: inputs.book, 20_000, frames, "zstd -9"),
    ]
    for what, text, size, ours, peer in small:
        yield from both_ways(what, "library", peer, "row", partial(pieces, text, size, ours, peer))

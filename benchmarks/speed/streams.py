"""The library on streams: `Compressor`, `open`, and logs that are flushed after each line."""

import gzip
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import zstandard

import robustcode as rc
from benchmarks.peers import Codec
from benchmarks.speed.case import Case, Match, both_ways
from benchmarks.speed.inputs import Inputs
from benchmarks.texts import Opener, write_flushed

PIECE_BYTES = 1 << 14
WRITERS = 40
GZIP = partial(gzip.open, compresslevel=6)


@dataclass(frozen=True)
class Way:
    """How lines get into a file, and what opens it for reading."""

    write: Callable[[Path, Sequence[str]], None]
    opener: Opener


def in_pieces(compressor: Callable[[], Any], decompressor: Callable[[], Any]) -> Codec:
    def feed(take: Callable[[bytes], bytes], data: bytes) -> list[bytes]:
        return [take(data[at : at + PIECE_BYTES]) for at in range(0, len(data), PIECE_BYTES)]

    def pack(text: bytes) -> bytes:
        stream = compressor()
        return b"".join([*feed(stream.compress, text), stream.flush()])

    return Codec(pack, lambda data: b"".join(feed(decompressor().decompress, data)))


def write_plainly(opener: Opener, path: Path, lines: Sequence[str]) -> None:
    with opener(path, "wt", encoding="utf-8", newline="") as file:
        for line in lines:
            file.write(line)


def write_reopening(opener: Opener, path: Path, lines: Sequence[str]) -> None:
    for line in lines:
        write_flushed(opener, path, [line])


def write_in_turns(opener: Opener, path: Path, lines: Sequence[str]) -> None:
    files = [opener(path, "at", encoding="utf-8", newline="") for _ in range(WRITERS)]
    for number, line in enumerate(lines):
        files[number % WRITERS].write(line)
        files[number % WRITERS].flush()
    for file in files:
        file.close()


def write_zstd_frames(path: Path, lines: Sequence[str]) -> None:
    """Several writers of zstd or gzip can share a file only if each flush ends a frame."""
    compress = zstandard.ZstdCompressor(write_checksum=True).compress
    with path.open("ab", buffering=0) as file:
        for line in lines:
            file.write(compress(line.encode()))


def through_file(way: Way, path: Path) -> Codec:
    def pack(lines: Sequence[str]) -> Path:
        path.unlink(missing_ok=True)
        way.write(path, lines)
        return path

    def unpack(path: Path) -> list[str]:
        with way.opener(path, "rt", encoding="utf-8", newline="") as file:
            return list(file)

    return Codec(pack, unpack)


def cases(inputs: Inputs) -> Iterator[Case]:
    def matches(texts: Callable[[], Mapping[str, bytes]], ours: Way, theirs: Way) -> Iterator[Match]:
        for name, text in texts().items():
            lines, path = [line.decode() for line in text.splitlines(keepends=True)], inputs.folder / name
            codecs = (
                through_file(ours, path.with_suffix(".rhc")),
                through_file(theirs, path.with_suffix(".peer")),
            )
            yield Match(name, lines, *codecs)

    def logs() -> Mapping[str, bytes]:
        return inputs.logs

    def numbers() -> Mapping[str, bytes]:
        draw, count = random.Random(0), inputs.scaled(300_000)
        return {"numbers": b"".join(b"%05d\n" % draw.randrange(100_000) for _ in range(count))}

    def stream() -> Iterator[Match]:
        compressor = zstandard.ZstdCompressor(9, write_checksum=True)
        zstd = in_pieces(compressor.compressobj, zstandard.ZstdDecompressor().decompressobj)
        yield Match("prose", inputs.prose, in_pieces(rc.Compressor, rc.Decompressor), zstd)

    yield from both_ways(
        "14 MB of prose as a stream, in pieces of 16 kB", "library", "zstd -9", "byte", stream
    )
    for what, texts, write, level in (
        ("a book through `open`, line by line", lambda: {"book": inputs.book}, write_plainly, None),
        ("lines of 6 bytes through `open`", numbers, write_plainly, None),
        ("a log that is flushed after each line", logs, write_flushed, None),
        ("a log that is flushed after each line, at `-9`", logs, write_flushed, 9),
        ("a log that is opened for each line", logs, write_reopening, None),
    ):
        ways = (
            Way(partial(write, partial(rc.open, level=level)), rc.open),
            Way(partial(write, GZIP), gzip.open),
        )
        yield from both_ways(what, "library", "`gzip.open`", "row", partial(matches, texts, *ways))
    ways = Way(partial(write_in_turns, rc.open), rc.open), Way(write_zstd_frames, zstandard.open)
    peer = "a zstd frame for each line"
    yield from both_ways(f"a log of {WRITERS} writers", "library", peer, "row", partial(matches, logs, *ways))

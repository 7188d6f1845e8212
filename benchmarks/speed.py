"""Speed against zstd, zlib, xz and Unishox2: `python -m benchmarks.speed --data FOLDER`.

Each figure is the median, over alternating pairs of runs, of the peer's time over ours.
"""

import compileall
import lzma
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import unishox2
import zstandard

import robustcode as rc
from benchmarks.data import data_parser, lines_by_language, print_table

BULK_BYTES = 16_000_000
# A smaller book would repeat within the window of zstd -1.
LEAST_BOOK_BYTES = 600_000

Work = Callable[[], object]
Row = tuple[str, str, str, str, str]


class Race(NamedTuple):
    ratio: float
    ours: float  # seconds
    theirs: float


def race(ours: Work, theirs: Work, pairs: int) -> Race:
    def seconds(work: Work) -> float:
        began = time.perf_counter()
        work()
        return time.perf_counter() - began

    ours(), theirs()  # load tables and warm the caches
    times = [(seconds(ours), seconds(theirs)) for _ in range(pairs)]
    return Race(
        *(statistics.median(column) for column in zip(*((b / a, a, b) for a, b in times), strict=True))
    )


def bulk_row(work: str, against: str, races: Sequence[Race]) -> Row:
    ratios = [r.ratio for r in races]
    ours, theirs = (statistics.median(BULK_BYTES / r[side] / 1e6 for r in races) for side in (1, 2))
    spread = f"{statistics.median(ratios):.2f}× ({min(ratios):.2f} to {max(ratios):.2f})"
    return work, against, spread, f"{ours:,.0f} MB/s", f"{theirs:,.0f} MB/s"


def timed_row(work: str, against: str, result: Race, unit: str, scale: float) -> Row:
    return (
        work,
        against,
        f"{result.ratio:.2f}×",
        f"{result.ours * scale:.3g} {unit}",
        f"{result.theirs * scale:.3g} {unit}",
    )


def huffman_only(text: bytes) -> bytes:
    deflater = zlib.compressobj(strategy=zlib.Z_HUFFMAN_ONLY)
    return deflater.compress(text) + deflater.flush()


def bulk(books: Sequence[bytes]) -> Iterator[Row]:
    texts = [(book * (BULK_BYTES // len(book) + 1))[:BULK_BYTES] for book in books]
    zstd = zstandard.ZstdCompressor(level=1, write_checksum=True).compress
    unzstd = zstandard.ZstdDecompressor().decompress
    builtin = [rc.Table.builtin()] * len(books)
    chars = [rc.train({"book": book}) for book in books]

    def decoding(
        tables: Sequence[rc.Table], pack: Callable[[bytes], bytes], unpack: Callable[[bytes], bytes]
    ) -> list[Race]:
        races = []
        for text, table in zip(texts, tables, strict=True):
            frame = rc.compress(text, table)
            if rc.decompress(frame) != text:
                raise SystemExit("a round trip failed")
            races.append(race(partial(rc.decompress, frame), partial(unpack, pack(text)), 15))
        return races

    def encoding(tables: Sequence[rc.Table], pack: Callable[[bytes], bytes], pairs: int) -> list[Race]:
        return [
            race(partial(rc.compress, x, t), partial(pack, x), pairs)
            for x, t in zip(texts, tables, strict=True)
        ]

    yield bulk_row("`decompress`, built-in table", "zstd -1", decoding(builtin, zstd, unzstd))
    yield bulk_row("`compress`, built-in table", "zstd -1", encoding(builtin, zstd, 7))
    yield bulk_row("the same", "zlib level 6", encoding(builtin, zlib.compress, 3))
    yield bulk_row(
        "`decompress`, a character table",
        "zlib, Huffman only",
        decoding(chars, huffman_only, zlib.decompress),
    )
    yield bulk_row("`compress`, a character table", "zlib, Huffman only", encoding(chars, huffman_only, 5))


def messages(lines: Sequence[bytes]) -> Iterator[Row]:
    table, texts = rc.Table.builtin(), [line.decode() for line in lines]
    ours, theirs = table.encode_many(lines), [unishox2.compress(text) for text in texts]
    if table.decode_many(ours) != list(lines):
        raise SystemExit("a round trip failed")

    def encode() -> list[bytes]:
        return [table.encode(line) for line in lines]

    def decode() -> list[bytes]:
        return [table.decode(message) for message in ours]

    contests: list[tuple[str, str, Work, Work]] = [
        ("`Table.encode`, a call a line", "Unishox2", encode, lambda: [unishox2.compress(t) for t in texts]),
        (
            "`Table.decode`, a call a line",
            "Unishox2",
            decode,
            lambda: [unishox2.decompress(m, n) for m, n in theirs],
        ),
        ("`encode_many`", "a call a line", lambda: table.encode_many(lines), encode),
        ("`decode_many`", "a call a line", lambda: table.decode_many(ours), decode),
    ]
    for work, against, *sides in contests:
        yield timed_row(work, against, race(sides[0], sides[1], 15), "µs", 1e6 / len(lines))


def commands(books: Sequence[bytes], folder: Path) -> Iterator[Row]:
    def run(*words: str | Path) -> Work:
        return partial(subprocess.run, words, check=True, stdout=subprocess.DEVNULL)

    compileall.compile_dir(Path(rc.__file__).parent, quiet=1)  # as pip does, also for click
    ours = partial(run, sys.executable, "-m", "robustcode")
    large, book, note = folder / "large.txt", folder / "book.txt", folder / "note.rhc"
    large.write_bytes(b"".join(books) * (400_000_000 // sum(map(len, books))))
    book.write_bytes(max(books, key=len))
    note.write_bytes(rc.compress(books[0][10_000:12_000]))
    xz: Work = (
        run("xz", "-6", "-T1", "-c", book) if shutil.which("xz") else lambda: lzma.compress(book.read_bytes())
    )

    two, one = (ours("encode", "--table", "builtin", "-c", "-T", threads, large) for threads in "21")
    yield timed_row("`encode -T 2`, 400 MB", "`-T 1`", race(two, one, 5), "s", 1)
    yield timed_row(
        "`encode` of a 1.8 MB book, no option", "`xz -6`", race(ours("encode", "-c", book), xz, 7), "s", 1
    )
    start = race(ours("decode", "-c", note), run(sys.executable, "-c", "import click"), 31)
    yield timed_row("`decode` of 2 kB, whole process", '`python -c "import click"`', start, "ms", 1e3)


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("--only", choices=["bulk", "messages", "commands"])
    options = parser.parse_args()
    books = [
        text
        for path in sorted(options.data.glob("prose/*"))
        if len(text := path.read_bytes()) > LEAST_BOOK_BYTES
    ]
    lines = [line for lines in lines_by_language(options.data / "test" / "short").values() for line in lines]
    with tempfile.TemporaryDirectory() as folder:
        parts = {"bulk": bulk(books), "messages": messages(lines), "commands": commands(books, Path(folder))}
        rows = (row for name, part in parts.items() if options.only in (None, name) for row in part)
        print_table("Speed", ["work", "against", "as fast", "robustcode", "the peer"], rows)


if __name__ == "__main__":
    main()

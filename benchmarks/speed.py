"""Speed against zstd and zlib: `python -m benchmarks.speed [--data FOLDER]`.

Each figure is the median, over alternating pairs of runs, of the peer's time over ours.
"""

import compileall
import random
import re
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from statistics import median

import zstandard

import robustcode as rc
from benchmarks import peers
from benchmarks.data import SAMPLES, data_parser, lines_by_language, print_table, read_lines
from benchmarks.timing import Race, Work, race
from robustcode.codec.tables import BUILTIN_NAMES, NEWEST_BUILTIN

BULK_BYTES = 16_000_000
# A smaller book would repeat within the window of zstd -1.
LEAST_BOOK_BYTES = 600_000
# prose/ has no book in these. Their training text stands in, which has fewer rare characters than a book.
FROM_TRAINING = ("ja", "ko")
SAMPLE_BOOKS = ("de", "en", "ja", "ru", "zh")

Row = tuple[str, str, str, str, str, str]
Books = Mapping[str, bytes]


def bulk_row(work: str, against: str, races: Mapping[str, Race]) -> Row:
    slowest = min(races, key=lambda name: races[name].ratio)
    ratio, ours, theirs = (median(column) for column in zip(*races.values(), strict=True))
    speeds = [f"{BULK_BYTES / seconds / 1e6:,.0f} MB/s" for seconds in (ours, theirs)]
    return work, against, f"{ratio:.2f}×", f"{races[slowest].ratio:.2f}× ({slowest})", speeds[0], speeds[1]


def timed_row(work: str, against: str, result: Race, unit: str, scale: float) -> Row:
    return (
        work,
        against,
        f"{result.ratio:.2f}×",
        "",
        f"{result.ours * scale:.3g} {unit}",
        f"{result.theirs * scale:.3g} {unit}",
    )


def huffman_only(text: bytes) -> bytes:
    deflater = zlib.compressobj(strategy=zlib.Z_HUFFMAN_ONLY)
    return deflater.compress(text) + deflater.flush()


def bulk(books: Books, builtin: rc.Table) -> Iterator[Row]:
    texts = {name: (book * (BULK_BYTES // len(book) + 1))[:BULK_BYTES] for name, book in books.items()}
    zstd = zstandard.ZstdCompressor(level=1, write_checksum=True).compress
    unzstd = zstandard.ZstdDecompressor().decompress
    same = dict.fromkeys(books, builtin)
    chars = {name: rc.train({name: book}, alphabet="chars", bare=True) for name, book in books.items()}

    def decoding(
        tables: Mapping[str, rc.Table], pack: Callable[[bytes], bytes], unpack: Callable[[bytes], bytes]
    ) -> dict[str, Race]:
        races = {}
        for name, text in texts.items():
            frame = rc.compress(text, tables[name])
            if rc.decompress(frame) != text:
                raise SystemExit("a round trip failed")
            races[name] = race(partial(rc.decompress, frame), partial(unpack, pack(text)), 15)
        return races

    def encoding(
        tables: Mapping[str, rc.Table], pack: Callable[[bytes], bytes], pairs: int
    ) -> dict[str, Race]:
        return {
            name: race(partial(rc.compress, text, tables[name]), partial(pack, text), pairs)
            for name, text in texts.items()
        }

    yield bulk_row("`decompress`, built-in table", "zstd -1", decoding(same, zstd, unzstd))
    yield bulk_row("`compress`, built-in table", "zstd -1", encoding(same, zstd, 7))
    yield bulk_row("the same", "zlib level 6", encoding(same, zlib.compress, 1))
    huffman = "zlib, Huffman only"
    yield bulk_row("`decompress`, a character table", huffman, decoding(chars, huffman_only, zlib.decompress))
    yield bulk_row("`compress`, a character table", huffman, encoding(chars, huffman_only, 5))


def messages(lines: Sequence[bytes], training: Sequence[bytes], table: rc.Table) -> Iterator[Row]:
    def each(function: Callable[[bytes], bytes], inputs: Sequence[bytes]) -> Work:
        return lambda: [function(item) for item in inputs]

    ours, zstd = table.encode_many(lines), peers.dictionary_zstd(training)
    if table.decode_many(ours) != list(lines):
        raise SystemExit("a round trip failed")
    encode, decode, rival = each(table.encode, lines), each(table.decode, ours), "zstd -3, one dictionary"
    contests: list[tuple[str, str, Work, Work]] = [
        ("`Table.encode`, one call per line", rival, encode, each(zstd.pack, lines)),
        ("`Table.decode`, one call per line", rival, decode, each(zstd.unpack, list(map(zstd.pack, lines)))),
        ("`encode_many`", "one call per line", lambda: table.encode_many(lines), encode),
        ("`decode_many`", "one call per line", lambda: table.decode_many(ours), decode),
    ]
    for work, against, *sides in contests:
        yield timed_row(work, against, race(sides[0], sides[1], 15), "µs", 1e6 / len(lines))


def commands(books: Sequence[bytes], table: str, folder: Path) -> Iterator[Row]:
    def run(*words: str | Path) -> Work:
        return partial(subprocess.run, words, check=True, stdout=subprocess.DEVNULL)

    compileall.compile_dir(Path(rc.__file__).parent, quiet=1)  # as pip does, also for click
    ours = partial(run, sys.executable, "-m", "robustcode")
    large, book, note = folder / "large.txt", folder / "book.txt", folder / "note.rhc"
    large.write_bytes(b"".join(books) * (400_000_000 // sum(map(len, books))))
    book.write_bytes(max(books, key=len))
    note.write_bytes(rc.compress(books[0][10_000:12_000]))

    two, one = (ours("encode", "--table", f"builtin:{table}", "-c", "-T", threads, large) for threads in "21")
    yield timed_row("`encode -T 2`, 400 MB", "`-T 1`", race(two, one, 5), "s", 1)
    (frame := folder / "book.rhc").write_bytes(rc.compress(book.read_bytes(), rc.Table.builtin(table)))
    for words in (("encode", "--table", f"builtin:{table}", "-c", book), ("decode", "-c", frame)):
        slow = run("env", "ROBUSTCODE_BACKEND=bitarray", sys.executable, "-m", "robustcode", *words)
        work = f"`{words[0]}` of the longest book, built-in table, on bitarray"
        yield timed_row(work, "the kernel", race(slow, ours(*words), 3), "s", 1)
    start = race(ours("decode", "-c", note), run(sys.executable, "-c", "import click"), 31)
    yield timed_row("`decode` of 2 kB, whole process", '`python -c "import click"`', start, "ms", 1e3)


def read_books(data: Path) -> Books:
    """For each language, its books joined."""
    languages = sorted({path.name.partition("_")[0] for path in data.glob("prose/*")})
    patterns = {name: f"prose/{name}_*" for name in languages}
    patterns |= {name: f"train*/{name}/*.txt" for name in FROM_TRAINING if name not in patterns}
    books = {name: b"".join(map(Path.read_bytes, sorted(data.glob(p)))) for name, p in patterns.items()}
    return {name: book for name, book in books.items() if len(book) > LEAST_BOOK_BYTES}


def shuffled_book(sample: Path) -> bytes:
    """The words of a sample in random order, or its characters if its script has no spaces."""
    words = re.findall(r"[\u3000-\u9fff]|[^\s\u3000-\u9fff]+\s*", sample.read_text("utf-8"))
    return "".join(random.Random(0).choices(words, k=LEAST_BOOK_BYTES // 3)).encode()


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("--only", choices=["bulk", "messages", "commands"])
    parser.add_argument("--table", choices=BUILTIN_NAMES, default=NEWEST_BUILTIN, help="the built-in table")
    options = parser.parse_args()
    if options.data:
        books, lines_folder = read_books(options.data), options.data / "test" / "short"
    else:
        print("No --data: the lines are those of corpora/samples, and the books are their words, shuffled.")
        books, lines_folder = {name: shuffled_book(SAMPLES / f"{name}.txt") for name in SAMPLE_BOOKS}, SAMPLES
    lines = [line for lines in lines_by_language(lines_folder).values() for line in lines]
    paths = sorted(options.data.glob("train/*/*.txt")) if options.data else []
    training = [line for path in paths for line in read_lines(path)[:200]] or lines
    if not (books and lines):
        parser.error(f"{options.data} has no book in prose/, or no text in test/short/")

    table = rc.Table.builtin(options.table)
    with tempfile.TemporaryDirectory() as folder:
        parts = {
            "bulk": bulk(books, table),
            "messages": messages(lines, training, table),
            "commands": commands(list(books.values()), options.table, Path(folder)),
        }
        rows = (row for name, part in parts.items() if options.only in (None, name) for row in part)
        heads = ["work", "against", "as fast", "on the slowest book", "robustcode", "the peer"]
        print_table(f"Speed under {options.table}; books: {', '.join(books)}", heads, rows)


if __name__ == "__main__":
    main()

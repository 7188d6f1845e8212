"""Whole files and streams beside gzip and its like: `python -m benchmarks.files [--data FOLDER]`."""

import bz2
import compileall
import gzip
import io
import lzma
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean, mean
from typing import IO, Any

import robustcode as rc
from benchmarks import peers, timing
from benchmarks.data import SAMPLES, data_parser, print_table
from benchmarks.texts import read_all, server_log, shuffled_lines, standard_library, wordless
from robustcode.codec.rht.case import character_start
from robustcode.codec.tables import NEWEST_BUILTIN

SYSTEM_LOG = Path("/var/log/dpkg.log")
COMMAND = (sys.executable, "-m", "robustcode")

Row = Sequence[object]
Texts = Mapping[str, bytes]


def at_level(level: int | None) -> peers.Codec:
    return peers.Codec(partial(rc.compress, level=level), rc.decompress)


def prefix_codes_alone(text: bytes) -> bytes:
    return min(rc.compress(text, rc.Table.builtin(NEWEST_BUILTIN)), rc.compress(text, fit=True), key=len)


CODECS = {
    "`-1`": at_level(1),
    "`-6`": at_level(None),
    "`-9`": at_level(9),
    "prefix codes alone": peers.Codec(prefix_codes_alone, rc.decompress),
    "gzip -9": peers.GZIP,
    "zstd -19": peers.zstd(19),
    "xz -6": peers.XZ,
    "brotli -11": peers.BROTLI,
    "bzip2 -9": peers.BZIP2,
    "PPMd": peers.PPMD,
}


def everyday(files: Texts) -> None:
    codecs = {name: codec for name, codec in CODECS.items() if codec is not peers.GZIP}

    def over_gzip(texts: Texts) -> dict[str, list[float]]:
        return {
            name: [c.size(text) / peers.GZIP.size(text) for c in codecs.values()]
            for name, text in texts.items()
        }

    def summary(label: str, rows: Sequence[list[float]], over: Callable[..., float] = geometric_mean) -> Row:
        return label, *map(over, zip(*rows, strict=True))

    own, sources = over_gzip(files), over_gzip(standard_library())
    rows: list[Row] = [(name, *row) for name, row in own.items()]
    rows.append(summary(f"{len(sources)} modules of Python's library", [*sources.values()]))
    every = [*own.values(), *sources.values()]
    rows += (
        summary(f"**all {len(every)}, geometric mean**", every),
        summary("the worst file in each column", every, max),
    )
    print_table("Everyday files: size over that of gzip -9", ["", *codecs], rows)
    for column, peer in list(enumerate(codecs))[list(codecs).index("zstd -19") :]:
        ours = list(codecs).index("`-9`")
        behind = [name for name, row in (own | sources).items() if row[ours] > row[column]]
        print(f"{peer} is smaller than -9 on: {', '.join(behind) or 'none'}")


def prose(short: Sequence[bytes], books: Texts) -> None:
    def shares(texts: Sequence[bytes]) -> list[float]:
        return [mean(codec.share([text]) for text in texts) for codec in CODECS.values()]

    sizes = [size for size in (500, 2000, 8000) if size <= min(map(len, short))]
    rows: list[Row] = [
        (
            f"first {size:,} bytes of {len(short)} texts",
            *shares([t[: character_start(t, size)] for t in short]),
        )
        for size in sizes
    ]
    each = {name: shares([book]) for name, book in books.items()}
    rows += [(name, *row) for name, row in each.items()]
    rows += [("**mean of the books**", *map(mean, zip(*each.values(), strict=True)))] if each else []
    print_table("Prose: size over the original's", ["", *CODECS], rows)
    noise = random.Random(0).randbytes(10_000_000)
    print(f"\n{len(noise):,} random bytes grow by {at_level(None).size(noise) - len(noise)} bytes.")


def many_languages(texts: Texts) -> None:
    rows = [
        (f"{name}, {len(text) / 1e6:.1f} MB", *(codec.share([text]) for codec in CODECS.values()))
        for name, text in texts.items()
    ]
    print_table("Shuffled lines of many languages: size over the original's", ["", *CODECS], rows)


def order_of_levels(texts: Texts) -> None:
    """A higher level must not give a larger file."""
    sizes = {name: [at_level(level).size(text) for level in (1, None, 8, 9)] for name, text in texts.items()}
    rows = [
        (label, *max((size[step + 1] / size[step], name) for name, size in sizes.items()))
        for step, label in enumerate(["the default over `-1`", "`-8` over the default", "`-9` over `-8`"])
    ]
    print_table(f"The order of the levels, on {len(texts)} files", ["size of", "at worst", "on"], rows)


def race(ours: timing.Work, theirs: timing.Work, pairs: int = 5) -> Row:
    return in_seconds(timing.race(ours, theirs, pairs))


def in_seconds(result: timing.Race) -> Row:
    return f"{result.ratio:.2f}×", f"{result.ours:.2f} s", f"{result.theirs:.2f} s"


def shell(*words: object) -> Callable[[], object]:
    return partial(subprocess.run, list(map(str, words)), stdout=subprocess.DEVNULL, check=True)


def written(opener: Callable[..., Any], mode: str, pieces: Sequence[object]) -> int:
    raw: IO[bytes] = io.BytesIO()
    with opener(raw, mode) as file:
        for piece in pieces:
            file.write(piece)
    return raw.tell()


def book_speeds(folder: Path, books: Texts) -> Iterator[Row]:
    def summary(races: Sequence[timing.Race]) -> Row:
        ratio, ours, theirs = map(geometric_mean, zip(*races, strict=True))
        return f"{ratio:.2f}×", f"{1000 * ours:.1f} ms", f"{1000 * theirs:.1f} ms"

    packing = [timing.race(partial(rc.compress, t), partial(bz2.compress, t), 7) for t in books.values()]
    yield f"`compress` of a book, geometric mean of {len(books)}", "`bz2.compress`", *summary(packing)
    unpacking = [
        timing.race(partial(rc.decompress, rc.compress(t)), partial(lzma.decompress, lzma.compress(t)), 21)
        for t in books.values()
    ]
    yield "`decompress` of it", "`lzma.decompress`", *summary(unpacking)
    size = (book := folder / "book.txt").write_bytes(max(books.values(), key=len))
    commands = shell(*COMMAND, "-c", book), shell("bzip2", "-c", book)
    yield f"the command, on a book of {size / 1e6:.1f} MB", "`bzip2`", *race(*commands, pairs=31)


def slowest(texts: Texts) -> Row:
    result, name = min(
        (timing.race(partial(rc.compress, text), partial(gzip.compress, text, 6), 5), name)
        for name, text in texts.items()
    )
    work = f"the slowest of {len(texts)} wordless megabytes: {name}"
    return work, "`gzip.compress`, level 6", *in_seconds(result)


def speeds(folder: Path, short: Sequence[bytes]) -> Iterator[Row]:
    log, text = folder / "server.log", server_log(30_000_000)
    log.write_bytes(text)
    gzipped = len(gzip.compress(text, 6))
    for level in (6, 1):
        size = f"{len(rc.compress(text, level=level)) / gzipped:.2f} of its size"
        command = shell(*COMMAND, f"-{level}c", log)
        yield (
            f"30 MB of a made-up server log, `-{level}`",
            f"`gzip -6`; {size}",
            *race(command, shell("gzip", "-6c", log)),
        )
        in_python = partial(rc.compress, text, level=level), partial(gzip.compress, text, 6)
        yield "the same in Python", "`gzip.compress`", *race(*in_python)

    sources = list(standard_library().values())
    for kind, texts in (("prose", short), ("source code", [text for text in sources if len(text) > 24_000])):
        paths = [folder / f"{number}.txt" for number in range(300)]
        for number, path in enumerate(paths):
            whole = texts[number % len(texts)]
            path.write_bytes(
                whole[character_start(whole, number // len(texts) * 2000 % (len(whole) - 2000)) :][:2000]
            )
        encode = (*COMMAND, "encode", "-f", *paths)
        yield (
            f"300 files of 2 kB, {kind}",
            "our own `--table builtin:v1`",
            *race(shell(*encode), shell(*encode, "--table", "builtin:v1")),
        )

    draw = random.Random(0)
    words = [f"{draw.randrange(100_000):05}\n" for _ in range(300_000)]
    for mode, pieces in (("wb", [word.encode() for word in words]), ("wt", words)):
        ours, theirs = (partial(written, opener, mode, pieces) for opener in (rc.open, gzip.open))
        yield f'300,000 writes of 6 bytes, `"{mode}"`', "`gzip.open`", *race(ours, theirs)


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("--only", choices=["sizes", "speeds"])
    options = parser.parse_args()
    data, system = options.data, read_all([SYSTEM_LOG])
    if data is None:
        print("No --data: measuring the checkout's samples, Python's library and made-up logs, and no books.")
    short = list(read_all(sorted((data / "test" / "news" if data else SAMPLES).glob("*.txt"))).values())
    books = read_all(sorted(data.glob("prose/*")) if data else [])
    columns = read_all(sorted(data.glob("columns/*")) if data else []) | wordless()
    if options.only != "speeds":
        files = read_all(sorted([*data.glob("everyday/*"), *data.glob("other/*")]) if data else []) | system
        languages = [*data.glob("test/news/*.txt"), *data.glob("test/short/*.txt")] if data else []
        lines = shuffled_lines(sorted(languages or SAMPLES.glob("*.txt")))
        everyday(files)
        prose(short, books)
        many_languages(lines)
        order_of_levels(files | standard_library() | books | lines | columns)
    if options.only != "sizes":
        compileall.compile_dir(Path(rc.__file__).parent, quiet=1)  # as pip does
        with tempfile.TemporaryDirectory() as folder:
            heads = ["work", "against", "as fast", "robustcode", "the other"]
            rows = [*(book_speeds(Path(folder), books) if books else ()), slowest(columns)]
            print_table("Speed", heads, [*rows, *speeds(Path(folder), short)])


if __name__ == "__main__":
    main()

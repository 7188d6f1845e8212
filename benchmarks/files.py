"""The sizes of whole files beside gzip and its like: `python -m benchmarks.files [--data FOLDER]`."""

import random
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from statistics import geometric_mean, mean

import robustcode as rc
from benchmarks import peers
from benchmarks.data import SAMPLES, data_parser, print_table
from benchmarks.texts import read_all, shuffled_lines, standard_library, wordless
from robustcode.codec.rht.case import character_start
from robustcode.codec.tables import NEWEST_BUILTIN

SYSTEM_LOG = Path("/var/log/dpkg.log")

Row = Sequence[object]
Texts = Mapping[str, bytes]


def prefix_codes_alone(text: bytes) -> bytes:
    return min(rc.compress(text, rc.Table.builtin(NEWEST_BUILTIN)), rc.compress(text, fit=True), key=len)


CODECS = {
    "`-1`": peers.frames(level=1),
    "`-6`": peers.frames(),
    "`-9`": peers.frames(level=9),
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
    print(f"\n{len(noise):,} random bytes grow by {peers.frames().size(noise) - len(noise)} bytes.")


def many_languages(texts: Texts) -> None:
    rows = [
        (f"{name}, {len(text) / 1e6:.1f} MB", *(codec.share([text]) for codec in CODECS.values()))
        for name, text in texts.items()
    ]
    print_table("Shuffled lines of many languages: size over the original's", ["", *CODECS], rows)


def order_of_levels(texts: Texts) -> None:
    """A higher level must not give a larger file."""
    sizes = {
        name: [peers.frames(level=level).size(text) for level in (1, None, 8, 9)]
        for name, text in texts.items()
    }
    rows = [
        (label, *max((size[step + 1] / size[step], name) for name, size in sizes.items()))
        for step, label in enumerate(["the default over `-1`", "`-8` over the default", "`-9` over `-8`"])
    ]
    print_table(f"The order of the levels, on {len(texts)} files", ["size of", "at worst", "on"], rows)


def main() -> None:
    data, system = data_parser(__doc__).parse_args().data, read_all([SYSTEM_LOG])
    if data is None:
        print("No --data: measuring the checkout's samples and Python's library, and no books.")
    short = list(read_all(sorted((data / "test" / "news" if data else SAMPLES).glob("*.txt"))).values())
    books = read_all(sorted(data.glob("prose/*")) if data else [])
    columns = read_all(sorted(data.glob("columns/*")) if data else []) | wordless()
    files = read_all(sorted([*data.glob("everyday/*"), *data.glob("other/*")]) if data else []) | system
    languages = [*data.glob("test/news/*.txt"), *data.glob("test/short/*.txt")] if data else []
    lines = shuffled_lines(sorted(languages or SAMPLES.glob("*.txt")))
    everyday(files)
    prose(short, books)
    many_languages(lines)
    order_of_levels(files | standard_library() | books | lines | columns)


if __name__ == "__main__":
    main()

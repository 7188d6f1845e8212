"""Size against speed, for our levels and other tools: `python -m benchmarks.levels [--data FOLDER]`."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean, mean

import robustcode as rc
from benchmarks import peers, timing
from benchmarks.chart import Point, draw_speeds
from benchmarks.data import SAMPLES, data_parser, print_table
from benchmarks.files import at_level
from benchmarks.texts import read_all

OURS = {f"robustcode -{level}": at_level(level) for level in (1, 3, 6, 8, 9)}
PEERS = {
    "gzip -9": peers.GZIP,
    "zstd -3": peers.zstd(3),
    "zstd -19": peers.zstd(19),
    "xz -6": peers.XZ,
    "brotli -11": peers.BROTLI,
    "bzip2 -9": peers.BZIP2,
    "PPMd": peers.PPMD,
}


def measure(codec: peers.Codec, books: Sequence[bytes]) -> tuple[Point, list[float]]:
    """Also how many times as fast as xz's encoding each direction is. That keeps pace with a busy machine."""
    speeds, ratios = [], []
    for work, inputs in ((codec.pack, books), (codec.unpack, list(map(codec.pack, books)))):
        pairs = zip(inputs, books, strict=True)
        races = [timing.race(partial(work, data), partial(peers.XZ.pack, book), 3) for data, book in pairs]
        speeds.append(geometric_mean(len(b) / r.ours / 1e6 for b, r in zip(books, races, strict=True)))
        ratios.append(geometric_mean(race.ratio for race in races))
    return Point(mean(codec.share([book]) for book in books), *speeds), ratios


def small_files(texts: Sequence[bytes]) -> Iterator[Sequence[object]]:
    for kind, text in zip(("prose", "source code"), texts, strict=True):
        race = timing.race(
            partial(rc.compress, text, level=9), partial(rc.decompress, at_level(9).pack(text)), 51
        )
        yield f"2 kB of {kind}", f"{1000 * race.ours:.1f} ms", f"{1000 * race.theirs:.1f} ms"


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("--chart", type=Path, help="draw the table, as SVG or PNG")
    options = parser.parse_args()
    if options.data is None:
        print("No --data: measuring the checkout's samples, which are far too short for this.")
    books = list(
        read_all(sorted(options.data.glob("prose/*") if options.data else SAMPLES.glob("*.txt"))).values()
    )
    results = {name: measure(codec, books) for name, codec in (OURS | PEERS | peers.programs()).items()}
    rows = (
        (
            name,
            point.share,
            f"{point.encoding:,.1f}",
            f"{point.decoding:,.1f}",
            *(f"{r:.2f}×" for r in ratios),
        )
        for name, (point, ratios) in results.items()
    )
    heads = [
        "",
        "size",
        "encoding, MB/s",
        "decoding, MB/s",
        "encoding, over xz's",
        "decoding, over xz's encoding",
    ]
    print_table(f"{len(books)} books, on one thread", heads, rows)
    texts = books[0][:2000], Path(timing.__file__).with_name("peers.py").read_bytes()[:2000]
    print_table("At level 9, once the codes are loaded", ["", "encoding", "decoding"], small_files(texts))
    if options.chart:
        draw_speeds({name: point for name, (point, _) in results.items()}, OURS, options.chart)


if __name__ == "__main__":
    main()

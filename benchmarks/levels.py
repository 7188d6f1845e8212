"""Size against speed, for our levels and other tools: `python -m benchmarks.levels [--data FOLDER]`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from statistics import geometric_mean, mean

from benchmarks import peers, timing
from benchmarks.chart import Point, draw_speeds
from benchmarks.data import SAMPLES, data_parser, print_table
from benchmarks.speed.case import decoding, encoding
from benchmarks.texts import read_all

SECONDS = 5  # for all the codecs on one book
OURS = {f"robustcode -{level}": peers.frames(level=level) for level in (1, 3, 6, 8, 9)}
PEERS = {
    "gzip -9": peers.GZIP,
    "zstd -3": peers.zstd(3),
    "zstd -19": peers.zstd(19),
    "xz -6": peers.XZ,
    "brotli -11": peers.BROTLI,
    "bzip2 -9": peers.BZIP2,
    "PPMd": peers.PPMD,
}


def measure(codecs: Mapping[str, peers.Codec], books: Sequence[bytes]) -> dict[str, Point]:
    """All the codecs take turns on a book, so that a busy machine slows them alike."""

    def speeds(side: Callable[[peers.Codec, bytes], timing.Side]) -> Iterator[float]:
        races = [timing.race([side(codec, book) for codec in codecs.values()], SECONDS) for book in books]
        for times in zip(*races, strict=True):
            yield geometric_mean(len(book) / time / 1e6 for book, time in zip(books, times, strict=True))

    shares = (mean(codec.share([book]) for book in books) for codec in codecs.values())
    return dict(zip(codecs, map(Point, shares, speeds(encoding), speeds(decoding)), strict=True))


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("--chart", type=Path, help="draw the table, as SVG or PNG")
    options = parser.parse_args()
    if options.data is None:
        print("No --data: measuring the checkout's samples, which are far too short for this.")
    books = list(
        read_all(sorted(options.data.glob("prose/*") if options.data else SAMPLES.glob("*.txt"))).values()
    )
    points = measure(OURS | PEERS | peers.programs(), books)
    rows = ((name, at.share, f"{at.encoding:,.1f}", f"{at.decoding:,.1f}") for name, at in points.items())
    print_table(f"{len(books)} books, on one thread", ["", "size", "encoding, MB/s", "decoding, MB/s"], rows)
    if options.chart:
        draw_speeds(points, OURS, options.chart)


if __name__ == "__main__":
    main()

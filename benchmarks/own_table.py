"""The sizes of files and streams under a table of five languages."""

import random
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import robustcode as rc
from benchmarks import peers
from benchmarks.data import SAMPLES, data_parser, print_table
from benchmarks.texts import own_table

WAYS: dict[str, dict[str, Any]] = {
    "default": {},
    "`--no-embed`": {"embed": False},
    "`-9`": {"level": 9},
    "`-9 --no-embed`": {"level": 9, "embed": False},
}


def size_of(pieces: Sequence[bytes], table: rc.Table, **options: Any) -> int:
    """Several pieces are flushed one by one."""
    compressor, data = rc.Compressor(table, **options), bytearray()
    for piece in pieces:
        data += compressor.compress(piece)
        data += compressor.flush(compressor.FLUSH_BLOCK) if len(pieces) > 1 else b""
    data += compressor.flush()
    if rc.decompress(data, table) != b"".join(pieces):
        raise SystemExit("a text did not come back")
    return len(data)


def shares(name: str, pieces: Sequence[bytes], table: rc.Table) -> list[object]:
    size = sum(map(len, pieces))
    return [name, *(size_of(pieces, table, **options) / size for options in WAYS.values())]


def file_rows(books: dict[str, bytes], table: rc.Table) -> Iterator[Sequence[object]]:
    first, text = next(iter(books.items()))
    starts = {f"its first {size // 1000} kB": text[:size] for size in (100_000, 2000)}
    for name, book in ({first: text} | starts | books).items():
        yield *shares(name, [book], table), peers.BZIP2.share([book])


def excess_rows(text: bytes, table: rc.Table) -> Iterator[Sequence[object]]:
    """Random bytes are always stored, so they tell what that takes."""
    noise = random.Random(0).randbytes
    cases = {
        "5 letters": [text[:5]],
        "1 MB of random bytes": [noise(1_000_000)],
        "1,000 random lines, flushed": [noise(80) for _ in range(1000)],
    }
    for name, pieces in cases.items():
        stored = size_of([noise(len(piece)) for piece in pieces], table)
        yield name, *(size_of(pieces, table, **options) - stored for options in WAYS.values())


def main() -> None:
    data: Path | None = data_parser(__doc__).parse_args().data
    if data is None:
        print(
            "No --data: the checkout's samples serve for training and measuring, so the figures mean little."
        )
    table = own_table(data)
    paths = sorted(data.glob("prose/*") if data else SAMPLES.glob("*.txt"))
    books = {path.stem: path.read_bytes() for path in paths}
    print_table(
        f"Under a table of {len(table.to_bytes()):,} bytes", ["", *WAYS, "bzip2"], file_rows(books, table)
    )

    streams = [*sorted(data.glob("test/chat/*.txt")), *sorted(data.glob("logs/*.log"))] if data else paths[:1]
    rows = (shares(path.stem, path.read_bytes().splitlines(keepends=True), table) for path in streams)
    print_table("Flushed after each line", ["", *WAYS], rows)
    book = next(iter(books.values()))
    print_table("Bytes more than stored blocks take", ["", *WAYS], excess_rows(book, table))


if __name__ == "__main__":
    main()

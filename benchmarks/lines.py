"""Files with an index of lines, and Arrow columns.

python -m benchmarks.lines --data DATA [COLUMN.txt]...
"""

import gzip
import os
import random
import sqlite3
import subprocess
import sys
import tempfile
from bisect import bisect
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from itertools import accumulate, pairwise
from pathlib import Path

import pyarrow as pa
import zstandard

import robustcode as rc
from benchmarks.data import SAMPLES, data_parser, print_table
from benchmarks.texts import MEGABYTE, read_all, server_log, shuffled_lines
from benchmarks.timing import Race, race
from robustcode.integrations import arrow

GROUP_BYTES = 2000
READS, PAIRS = 20_000, 11
Read = Callable[[int], str]


def split(text: bytes) -> list[bytes]:
    return text.replace(b"\r\n", b"\n").removesuffix(b"\n").split(b"\n")


def plain(rows: list[bytes], path: Path) -> Read:
    path.write_bytes(b"\n".join(rows))
    starts, descriptor = [0, *accumulate(len(row) + 1 for row in rows)], os.open(path, os.O_RDONLY)
    return lambda n: os.pread(descriptor, starts[n + 1] - starts[n] - 1, starts[n]).decode()


def zstd_groups(rows: list[bytes], path: Path) -> Read:
    """The file has the dictionary, the groups with their checksums, and 4 bytes of index for each."""
    ends = list(accumulate(len(row) + 1 for row in rows))
    firsts = sorted({bisect(ends, start) for start in range(0, ends[-1], GROUP_BYTES)} | {len(rows)})
    groups = [b"\n".join(rows[first:stop]) for first, stop in pairwise(firsts)]
    dictionary = zstandard.train_dictionary(min(ends[-1] // 30, 110_000), list(groups))
    compressor = zstandard.ZstdCompressor(9, dictionary, write_checksum=True, write_dict_id=False)
    frames, decompressor = list(map(compressor.compress, groups)), zstandard.ZstdDecompressor(dictionary)
    path.write_bytes(b"".join(frames) + dictionary.as_bytes() + bytes(4 * len(frames)))
    starts, descriptor = [0, *accumulate(map(len, frames))], os.open(path, os.O_RDONLY)

    def read(number: int) -> str:
        at = bisect(firsts, number) - 1
        group = decompressor.decompress(os.pread(descriptor, starts[at + 1] - starts[at], starts[at]))
        return group.split(b"\n")[number - firsts[at]].decode()

    return read


def sqlite(rows: list[bytes], path: Path) -> Read:
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("CREATE TABLE lines (id INTEGER PRIMARY KEY, text TEXT)")
        db.executemany("INSERT INTO lines VALUES (?, ?)", enumerate(map(bytes.decode, rows)))
    db = sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)  # which takes no lock for a query
    return lambda n: db.execute("SELECT text FROM lines WHERE id = ?", (n,)).fetchone()[0]


def drain(items: Iterator[object]) -> None:
    deque(items, maxlen=0)


def measure(text: bytes, folder: Path) -> list[object]:
    rows, ours, zipped = split(text), folder / "rhc", folder / "gz"
    ours.write_bytes(rc.compress(text, lines=True))
    zipped.write_bytes(gzip.compress(text, 6))
    assert rc.decompress(ours.read_bytes()) == text
    readers = rc.Lines(ours).__getitem__, zstd_groups(rows, folder / "zst"), sqlite(rows, folder / "db")
    numbers, base = random.Random(0).choices(range(len(rows)), k=READS), plain(rows, folder / "txt")
    assert all(read(n).lstrip("\ufeff") == base(n).lstrip("\ufeff") for read in readers for n in numbers)

    def reading(read: Read) -> Callable[[], None]:
        return lambda: drain(map(read, numbers))

    def gunzip() -> None:
        with gzip.open(zipped, "rt", encoding="utf-8") as file:
            drain(file)

    sizes = [(folder / name).stat().st_size / zipped.stat().st_size for name in ("rhc", "zst", "db")]
    times = [1 / race(reading(read), reading(base), PAIRS).ratio for read in readers]
    iterating = race(lambda: drain(iter(rc.Lines(ours))), gunzip, PAIRS)
    writing = race(lambda: rc.compress(text, lines=True), lambda: gzip.compress(text, 6), PAIRS)
    return [*(f"{n:.2f}" for n in sizes), *(f"{n:.1f}" for n in (*times, iterating.ratio, writing.ratio))]


def whole_files(text: bytes, folder: Path) -> Iterator[list[object]]:
    def first_line(path: Path) -> None:
        with rc.Lines(path) as lines:
            assert lines[len(lines) // 2]

    def command(*words: object) -> Callable[[], object]:
        return partial(subprocess.run, list(map(str, words)), stdout=subprocess.DEVNULL, check=True)

    def cells(result: Race) -> list[str]:
        time = f"{result.ours:.2f} s" if result.ours > 0.01 else f"{1000 * result.ours:.2f} ms"
        return [f"{1 / result.ratio:.2f}", time]

    small, large, source = folder / "small.rhc", folder / "large.rhc", folder / "text"
    for path, size in (small, MEGABYTE), (large, 1000 * MEGABYTE):
        with rc.open(path, "wb", lines=True, threads=2) as file:
            for start in range(0, size, len(text)):
                file.write(text[: size - start].decode(errors="ignore").encode())
    ours = partial(command, sys.executable, "-m", "robustcode")
    opening = race(partial(first_line, large), partial(first_line, small), 201)
    printing = race(ours("lines", large, 7), ours("lines", small, 7), PAIRS)
    yield ["open a gigabyte, and read a line", "a megabyte", *cells(opening)]
    yield ["the same with `robustcode lines`", "a megabyte", *cells(printing)]
    for repeats in 1, 10:
        source.write_bytes(text * repeats)
        writing = race(ours("--lines", "-c", source), command("gzip", "-6c", source), 3)
        yield [f"`robustcode --lines`, {repeats * len(text) / MEGABYTE:.0f} MB", "`gzip -6`", *cells(writing)]


def measure_column(text: bytes) -> list[object]:
    """The own table is trained on the first fifth of the rows. The rest are measured."""
    rows, builtin = split(text), rc.Table.builtin("v2")
    own = rc.train({"column": rows[: len(rows) // 5]}, alphabet="tokens", bare=True)
    column = pa.array(rows[len(rows) // 5 :], pa.string())
    tables = {table: arrow.encode(column, table) for table in (builtin, own)}
    table, messages = min(tables.items(), key=lambda item: item[1].nbytes)
    assert arrow.decode(messages, table).equals(column)
    through_lists = (
        lambda: pa.array([table.decode(message).decode() for message in messages.to_pylist()]),
        lambda: pa.array([text.decode() for text in table.decode_many(messages.to_pylist())]),
    )
    races = [race(partial(arrow.decode, messages, table), other, PAIRS) for other in through_lists]
    sizes = [f"{each.buffers()[2].size / column.buffers()[2].size:.2f}" for each in tables.values()]
    return [*sizes, f"{1e9 * races[0].ours / len(column):.0f} ns", *(f"{each.ratio:.1f}×" for each in races)]


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("columns", nargs="*", type=Path, help="further files, with a row on each line")
    arguments = parser.parse_args()
    if data := arguments.data:
        shuffled = shuffled_lines(sorted([*data.glob("test/news/*.txt"), *data.glob("test/short/*.txt")]))
        columns, books = (read_all(sorted(data.glob(f"{name}/*.txt"))) for name in ("columns", "prose"))
    else:
        print("No --data: these are the checkout's samples, repeated, so the sizes mean little.")
        shuffled, columns, books = shuffled_lines(sorted(SAMPLES.glob("*.txt")) * 20), {}, {}
    mixed, columns = {"shuffled languages": shuffled["bare"]}, columns | read_all(arguments.columns)
    texts = {**mixed, "the same as JSON Lines": shuffled["as JSON Lines"], **columns, **books}
    texts["a made-up server log"] = server_log(10 * MEGABYTE)

    heads = ["", "size", "zstd", "SQLite", "time for a line", "zstd", "SQLite", "iterating", "writing"]
    with tempfile.TemporaryDirectory() as folder:
        rows = ([name, *measure(text, Path(tempfile.mkdtemp(dir=folder)))] for name, text in texts.items())
        print_table("Sizes over gzip's, times over a plain file's, and speeds over gzip's", heads, rows)
        heads = ["work", "against", "time, over that", "time"]
        print_table("Whole files", heads, whole_files(shuffled["bare"], Path(folder)))
    heads = ["", "size under `v2`", "under its own", "decoding a row", "over `decode`", "over `decode_many`"]
    print_table("Arrow", heads, ([name, *measure_column(text)] for name, text in (mixed | columns).items()))


if __name__ == "__main__":
    main()

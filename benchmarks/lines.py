"""The sizes of files with an index of lines, of columns, and of logs that are flushed after each line."""

import gzip
import tempfile
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

import pyarrow as pa

import robustcode as rc
from benchmarks import fsst, peers
from benchmarks.data import SAMPLES, data_parser, print_table
from benchmarks.texts import MEGABYTE, lines_of, read_all, server_log, shuffled_lines, write_flushed

Texts = Mapping[str, bytes]


def file_rows(texts: Texts, path: Path) -> Iterator[list[object]]:
    for name, text in texts.items():
        rows, sizes = lines_of(text), [peers.frames(lines=True, level=level).size(text) for level in (6, 9)]
        for write in peers.zstd_groups, peers.write_sqlite:
            write(rows, path)
            sizes.append(path.stat().st_size)
        zipped = len(gzip.compress(text, 6))
        yield [name, *(f"{size / zipped:.2f}" for size in sizes)]


def column_rows(texts: Texts, library: Path | None) -> Iterator[list[object]]:
    """The column's own tables are trained on the first fifth of its rows. The rest are measured."""
    for name, text in texts.items():
        rows = lines_of(text)
        training, measured = rows[: len(rows) // 5], rows[len(rows) // 5 :]
        tables = rc.Table.builtin("v2"), rc.train(training, bare=True)
        shares = [peers.messages(table).share(measured) for table in tables]
        if library:
            table, column = (
                fsst.Fsst(library, pa.array(training, pa.binary())),
                pa.array(measured, pa.binary()),
            )
            packed = table.encode(column)
            assert table.decode(packed, pa.binary()) == column
            shares.append(packed.buffers()[2].size / sum(map(len, measured)))
        yield [name, *(f"{share:.2f}" for share in shares)]


def log_rows(logs: Texts, path: Path) -> Iterator[list[object]]:
    for name, text in logs.items():
        row: list[object] = [name]
        for tool, options in (rc, {}), (rc, {"level": 9}), (gzip, {}):
            path.unlink(missing_ok=True)
            write_flushed(partial(tool.open, **options), path, text.decode().splitlines(keepends=True))
            assert tool.decompress(path.read_bytes()) == text
            row.append(path.stat().st_size / len(text))
        yield row


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("columns", nargs="*", type=Path, help="further files, with a row on each line")
    parser.add_argument("--fsst", type=Path, metavar="LIBRARY", help=fsst.HELP)
    options = parser.parse_args()
    if data := options.data:
        shuffled = shuffled_lines(sorted([*data.glob("test/news/*.txt"), *data.glob("test/short/*.txt")]))
        patterns = "columns/*.txt", "prose/*.txt", "logs/*.log"
        columns, books, logs = (read_all(sorted(data.glob(pattern))) for pattern in patterns)
    else:
        print("No --data: these are the checkout's samples and a made-up log, so the sizes mean little.")
        shuffled, columns, books = shuffled_lines(sorted(SAMPLES.glob("*.txt"))), {}, {}
        logs = {"a made-up log": server_log(MEGABYTE // 4)}
    columns |= read_all(options.columns)
    mixed = {f"shuffled languages, {form}": text for form, text in shuffled.items()}

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file")
        heads = ["", "`--lines`", "`--lines -9`", "zstd", "SQLite"]
        print_table(
            "Files of lines: size over gzip's", heads, file_rows(mixed | columns | books | logs, path)
        )
        print_table("Flushed logs: size over the text's", ["", "`-6`", "`-9`", "gzip"], log_rows(logs, path))
    heads = ["", "under `v2`", "under its own", *(["FSST"] if options.fsst else [])]
    rows = column_rows({"shuffled languages": shuffled["bare"]} | columns, options.fsst)
    print_table("Columns: size over the text's", heads, rows)


if __name__ == "__main__":
    main()

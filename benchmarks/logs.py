"""A log that is flushed after every line, beside gzip: `python -m benchmarks.logs --data DATA`."""

import gzip
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any

import robustcode as rc
from benchmarks.data import data_parser, print_table
from benchmarks.texts import read_all, server_log

Opener = Callable[..., Any]
RUNS = 5


def flushed(opener: Opener, path: Path, lines: Sequence[str], writers: int = 1) -> float:
    """The seconds for a line. Each writer writes all the lines, and they take turns after each."""
    path.unlink(missing_ok=True)
    files = [opener(path, "at", newline="") for _ in range(writers)]
    turns = list(zip(cycle(files), (line for line in lines for _ in files)))
    began = time.process_time()
    for file, line in turns:
        file.write(line)
        file.flush()
    seconds = time.process_time() - began
    for file in files:
        file.close()
    return seconds / len(turns)


def reopened(opener: Opener, path: Path, lines: Sequence[str]) -> float:
    path.unlink(missing_ok=True)
    began = time.process_time()
    for line in lines:
        with opener(path, "at", newline="") as file:
            file.write(line)
    return (time.process_time() - began) / len(lines)


def read(opener: Opener, path: Path, lines: Sequence[str]) -> float:
    flushed(opener, path, lines)
    began = time.process_time()
    with opener(path) as file:
        file.read()
    return (time.process_time() - began) / len(lines)


def rows(logs: dict[str, bytes], path: Path) -> Iterator[list[object]]:
    for name, text in logs.items():
        lines = text.decode().splitlines(keepends=True)
        row: list[object] = [name.removesuffix(".log")]
        for opener in (rc.open, partial(rc.open, level=9), gzip.open):
            flushed(opener, path, lines)
            row.append(path.stat().st_size / len(text))
        for work in (flushed, partial(flushed, writers=40), reopened, read):
            runs = [(work(rc.open, path, lines), work(gzip.open, path, lines)) for _ in range(RUNS)]
            row.append("; ".join(f"{1e6 * min(times):.1f}" for times in zip(*runs, strict=True)))
        yield row


def main() -> None:
    data = data_parser(__doc__).parse_args().data
    logs = read_all(sorted(data.glob("logs/*.log"))) if data else {"a made-up log": server_log(300_000)}
    heads = ["", "`-6`", "`-9`", "gzip", "flush", "40 writers", "open, write, close", "read"]
    with tempfile.TemporaryDirectory() as folder:
        title = "Sizes over the text's, and microseconds for a line: ours; gzip's"
        print_table(title, heads, rows(logs, Path(folder, "log")))


if __name__ == "__main__":
    main()

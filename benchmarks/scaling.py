"""How time and memory grow with the work: `python -m benchmarks.scaling [--data FOLDER]`. Needs Linux."""

import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import robustcode as rc
from benchmarks.data import SAMPLES, data_parser, lines_by_language, print_table
from benchmarks.texts import server_log, shuffled_book
from robustcode.codec.tables import BUILTIN_NAMES, NEWEST_BUILTIN

SAMPLE_BOOKS = ("de", "en", "ja", "ru", "zh")
TEN_LANGUAGES = ("da", "nl", "en", "fi", "fr", "de", "it", "pt", "es", "sv")
# The process reads its own peak, since the one that wait4 reports includes that of the parent before exec.
_REPORT_PEAK = """import atexit, re, sys
status = lambda: open("/proc/self/status").read()
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", status())[1], file=sys.stderr))
"""
_COMMAND = "from robustcode.cli import main; main()"

Row = Sequence[object]


def run(program: str, *words: object, source: Path | None = None, sink: Path | None = None) -> str:
    """The time and the peak memory of a process that reads `source` through a pipe."""
    with (
        subprocess.Popen(["cat", source or "/dev/null"], stdout=subprocess.PIPE) as pipe,
        open(sink or "/dev/null", "wb") as output,
    ):
        began = time.perf_counter()
        command = [sys.executable, "-c", _REPORT_PEAK + program, *map(str, words)]
        done = subprocess.run(command, stdin=pipe.stdout, stdout=output, stderr=subprocess.PIPE, check=True)
    return f"{time.perf_counter() - began:.2f} s, {int(done.stderr.split()[-1]) * 1024 / 1e6:.0f} MB"


def joined(folder: Path) -> bytes:
    return b"".join(path.read_bytes() for path in sorted(folder.iterdir()))


def repeat(unit: bytes, size: int, path: Path) -> None:
    with path.open("wb") as file:
        file.writelines(unit[: size - at] for at in range(0, size, len(unit)))


def streams(prose: bytes, folder: Path) -> Iterator[Row]:
    text, frame = folder / "text", folder / "frame"
    works = [("prose", prose, 10**7), ("prose", prose, 10**9), ("logs", server_log(2 * 10**7), 10**9)]
    for kind, unit, size in works:
        repeat(unit, size, text)
        under_builtin = run(_COMMAND, "encode", "--table", f"builtin:{NEWEST_BUILTIN}", source=text)
        yield (
            f"{size // 10**6:,} MB of {kind}",
            run(_COMMAND, "encode", source=text, sink=frame),
            under_builtin,
            run(_COMMAND, "decode", source=frame),
            run(_COMMAND, "test", frame),
            run(_COMMAND, "info", frame),
        )


def level_9(prose: bytes, folder: Path) -> Iterator[Row]:
    text, frame = folder / "text", folder / "frame"
    repeat(prose, 10**8, text)
    for threads in (1, 2):
        encoding = run(_COMMAND, "encode", "-9", "-T", threads, source=text, sink=frame)
        yield threads, encoding, run(_COMMAND, "decode", "-T", threads, source=frame)


def corpora(texts: Mapping[str, bytes], folder: Path) -> Iterator[Row]:
    for times in (1, 10):
        (folder / f"{times}").mkdir()
        for name, text in texts.items():
            (folder / f"{times}" / f"{name}.txt").write_bytes(text * times)
    output = ("-f", "-o", folder / "t.rht")
    for words in (
        ("train", "--alphabet", "chars"),
        ("train", "--alphabet", "tokens", "--codes", "auto"),
        ("report",),
        ("compare",),
    ):
        sink = output if words[0] == "train" else ()
        yield f"`{' '.join(words)}`", *(run(_COMMAND, *words, folder / n, *sink) for n in ("1", "10"))


def keys(folder: Path) -> Iterator[Row]:
    draw = random.Random(0)
    for count in (300, 3000):
        rows = (
            f"k{key:04},{','.join(str(int(draw.paretovariate(1))) for _ in 'abc')}" for key in range(count)
        )
        (folder / f"{count}.csv").write_text("\n".join(["key,a,b,c", *rows]))
    for tree in ("huffman", "bst"):
        files = (folder / f"{count}.csv" for count in (300, 3000))
        yield f"`solve --tree {tree}`", *(run(_COMMAND, "solve", file, "--tree", tree) for file in files)


def builtin_memory(lines: Mapping[str, list[bytes]], folder: Path) -> Iterator[Row]:
    program = """import robustcode as rc
for path in sys.argv[3:]:
    with open(path) as file:
        getattr(rc.Table.builtin(sys.argv[1]), sys.argv[2])(bytes.fromhex(file.read()))"""
    yield "the import alone", *(run(program) for _ in range(2))
    for builtin in BUILTIN_NAMES:
        for name, own in lines.items():
            text = b"\n".join(own[:20])
            (folder / f"encode-{name}").write_text(text.hex())
            (folder / f"decode-{name}").write_text(rc.Table.builtin(builtin).encode(text).hex())
        for label, names in (("English", ["en"]), (f"{len(lines)} languages", [*lines])):
            ways = ("encode", "decode")
            cells = (run(program, builtin, way, *(folder / f"{way}-{n}" for n in names)) for way in ways)
            yield f"`{builtin}`, {label}", *cells


def main() -> None:
    data = data_parser(__doc__).parse_args().data
    if data:
        books, lines = joined(data / "prose"), lines_by_language(data / "test" / "news")
        # So much that its copies lie too far apart to be found.
        books += b"".join(map(joined, sorted((data / "train").iterdir())))
        texts = {name: joined(data / "train" / name) for name in TEN_LANGUAGES}
    else:
        print("No --data: the texts are those of corpora/samples, and the books are their words, shuffled.")
        books = b"".join(shuffled_book(SAMPLES / f"{name}.txt") for name in SAMPLE_BOOKS)
        lines = lines_by_language(SAMPLES)
        texts = {name: (SAMPLES / f"{name}.txt").read_bytes() for name in TEN_LANGUAGES}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        heads = [
            "text",
            "`encode`",
            f"with `--table builtin:{NEWEST_BUILTIN}`",
            "`decode`",
            "`test`",
            "`info`",
        ]
        print_table("Streams", heads, streams(books, folder))
        print_table("100 MB of prose at level 9", ["threads", "`encode`", "`decode`"], level_9(books, folder))
        print_table("Corpora", ["", "ten languages", "ten times the text"], corpora(texts, folder))
        print_table("Keys", ["three scenarios", "300 keys", "3,000 keys"], keys(folder))
        print_table("A built-in table", ["in use", "encoding", "decoding"], builtin_memory(lines, folder))


if __name__ == "__main__":
    main()

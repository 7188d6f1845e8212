"""How time and memory grow with the work: `python -m benchmarks.scaling --data FOLDER`. Needs Linux."""

import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import robustcode as rc
from benchmarks.data import data_parser, print_table, read_lines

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


def streams(data: Path, folder: Path) -> Iterator[Row]:
    books = b"".join(path.read_bytes() for path in sorted(data.glob("prose/*")))
    text, frame = folder / "text", folder / "frame"
    for size in (10**7, 10**8, 10**9):
        with text.open("wb") as file:
            file.writelines(books[: size - at] for at in range(0, size, len(books)))
        yield (
            f"{size // 10**6:,} MB",
            run(_COMMAND, "encode", source=text, sink=frame),
            run(_COMMAND, "encode", "--table", "builtin", source=text, sink=frame),
            run(_COMMAND, "decode", source=frame),
            run(_COMMAND, "test", frame),
            run(_COMMAND, "info", frame),
        )


def corpora(data: Path, folder: Path) -> Iterator[Row]:
    for times in (1, 10):
        (folder / f"{times}").mkdir()
        for name in TEN_LANGUAGES:
            text = b"".join(path.read_bytes() for path in sorted(data.glob(f"train/{name}/*")))
            (folder / f"{times}" / f"{name}.txt").write_bytes(text * times)
    output = ("-f", "-o", folder / "t.rht")
    for words in (
        ("train",),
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


def builtin_memory(data: Path) -> Iterator[Row]:
    program = """import robustcode as rc
for path in sys.argv[2:]:
    table = rc.Table.builtin()
    with open(path, "rb") as file:
        getattr(table, sys.argv[1])(bytes.fromhex(file.read().decode()))"""
    table = rc.Table.builtin()
    texts = {path.stem: b"\n".join(read_lines(path)[:20]) for path in sorted(data.glob("test/news/*"))}
    with tempfile.TemporaryDirectory() as folder:
        for name, text in texts.items():
            Path(folder, f"encode-{name}").write_text(text.hex())
            Path(folder, f"decode-{name}").write_text(table.encode(text).hex())
        for label, names in (
            ("none: the import alone", []),
            ("one", ["en"]),
            (f"all {len(texts)}", [*texts]),
        ):
            ways = ("encode", "decode")
            yield label, *(run(program, way, *(Path(folder, f"{way}-{n}") for n in names)) for way in ways)


def calls(data: Path) -> Iterator[Row]:
    english = (data / "test" / "news" / "en.txt").read_bytes()
    texts = [english[at % 50_000 : at % 50_000 + 10] for at in range(0, 700_000, 7)]
    corpus = {"en": data / "train" / "en"}
    for table in (rc.train(corpus), rc.train(corpus, alphabet="tokens"), rc.Table.builtin()):
        cells = []
        for call, inputs in ((table.encode, texts), (table.decode, table.encode_many(texts))):
            times = []
            for _ in range(9):
                began = time.perf_counter()
                for item in inputs:
                    call(item)
                times.append(time.perf_counter() - began)
            cells.append(f"{min(times) / len(inputs) * 1e6:.2f} µs")
        yield f"{len(table.to_bytes()):,} bytes", len(table.groups), *cells


def main() -> None:
    data = data_parser(__doc__).parse_args().data
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        heads = ["text", "`encode`", "`encode --table builtin`", "`decode`", "`test`", "`info`"]
        print_table("Streams", heads, streams(data, folder))
        print_table("Corpora", ["", "ten languages", "ten times the text"], corpora(data, folder))
        print_table("Keys", ["three scenarios", "300 keys", "3,000 keys"], keys(folder))
    print_table("The built-in table", ["languages in use", "encoding", "decoding"], builtin_memory(data))
    print_table("A call on ten bytes", ["table", "codes", "`encode`", "`decode`"], calls(data))


if __name__ == "__main__":
    main()

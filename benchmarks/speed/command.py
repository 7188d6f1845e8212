"""The command. Each time is that of a whole process, with its output in a file."""

import compileall
import gzip
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import robustcode as rc
from benchmarks import peers
from benchmarks.peers import Codec
from benchmarks.speed.case import Case, Match, Per, Trial, decoding, encoding, one_way
from benchmarks.speed.inputs import Inputs
from benchmarks.speed.programs import CHECKOUT, PYTHON, ROBUSTCODE, filters, require, shell
from benchmarks.texts import write_flushed
from benchmarks.timing import Side

MB = 10**6
SMALL_FILES, SMALL_BYTES = 2000, 2000
# Both flush after each line, as `pack --lines` does.
_WORDS = """import base64, sys, zstandard
dictionary = zstandard.ZstdCompressionDict(open('dictionary', 'rb').read())
code = zstandard.{}
for line in sys.stdin.buffer:
    sys.stdout.buffer.write({} + b'\\n')
    sys.stdout.buffer.flush()"""
ZSTD_WORDS = (
    _WORDS.format("ZstdCompressor(dict_data=dictionary).compress", "base64.b64encode(code(line[:-1]))"),
    _WORDS.format("ZstdDecompressor(dictionary).decompress", "code(base64.b64decode(line))"),
)


def robustcode(flags: str = "", environment: str = "", suffix: str = ".rhc") -> Codec:
    return filters(f"{environment} {ROBUSTCODE} {flags} -c $1", f"{environment} {ROBUSTCODE} -dc $1", suffix)


def peer_named(name: str) -> Codec:
    if name == "python -m gzip":
        return filters(f"{PYTHON} -m gzip < $1", f"{PYTHON} -m gzip -d < $1", ".gz")
    if name == "the kernel":
        return robustcode("--table builtin:v2", suffix=".kernel")
    program = name.split()[0]
    require(program)
    return filters(f"{name} -c $1", f"{program} -dc $1", f".{program}")


@dataclass(frozen=True)
class File:
    """One file through the command, and through a peer for each direction. `None` leaves decoding out."""

    what: str
    text: Callable[[], bytes]
    ours: Codec
    encoder: str
    decoder: str | None
    per: Per = "byte"


def file_cases(inputs: Inputs, file: File) -> Iterator[Case]:
    def match(peer: str) -> Iterator[Match]:
        yield Match("a file", inputs.file("text", file.text()), file.ours, peer_named(peer))

    for side, verb, peer in (encoding, "encode", file.encoder), (decoding, "decode", file.decoder):
        if peer:
            yield one_way(side, f"{verb} {file.what}", "command", peer, file.per, partial(match, peer))


def printing(command: str, source: Path, expected: bytes) -> Side:
    return Side(partial(shell, command, source), lambda output: output.read_bytes() == expected)


def many_files(inputs: Inputs, *, decode: bool) -> Iterator[Trial]:
    """The files are pieces of the books. Each run starts with no outputs in its folder."""
    require("gzip")
    books = b"".join(inputs.books.values())
    starts = range(0, inputs.scaled(SMALL_FILES) * SMALL_BYTES, SMALL_BYTES)
    texts = [books[at : at + SMALL_BYTES].decode(errors="ignore").encode() for at in starts]

    def side(program: str, suffix: str, unpack: Callable[[bytes], bytes]) -> Side:
        folder = inputs.folder / f"many{suffix}-files"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        plain = [folder / f"{number}.txt" for number in range(len(texts))]
        for path, text in zip(plain, texts, strict=True):
            path.write_bytes(text)
        if decode:
            shell(f"{program} -rk $1", folder)
        outputs = plain if decode else [path.with_name(path.name + suffix) for path in plain]
        read_back = bytes if decode else unpack

        def remove_outputs() -> None:
            for path in outputs:
                path.unlink(missing_ok=True)

        return Side(
            partial(shell, f"{program} {'-d' if decode else ''} -rk $1", folder),
            lambda _: [read_back(path.read_bytes()) for path in outputs] == texts,
            remove_outputs,
        )

    yield Trial(
        "books", side(ROBUSTCODE, ".rhc", rc.decompress), side("gzip", ".gz", gzip.decompress), len(texts)
    )


def searching(inputs: Inputs) -> Iterator[Trial]:
    require("rg", "zstd")
    text = inputs.repeated(inputs.prose, 200 * MB)
    source, count = inputs.file("large", text), sum(b"und" in line for line in text.split(b"\n"))
    ours = printing(f"{ROBUSTCODE} -dc $1 | rg -c und", robustcode().pack(source), b"%d\n" % count)
    theirs = printing("rg -z -c und $1", shell("zstd -c $1", source, ".zst"), b"%d\n" % count)
    yield Trial("prose", ours, theirs, len(text))


def testing(inputs: Inputs) -> Iterator[Trial]:
    source = inputs.file("text", inputs.repeated(inputs.prose, 50 * MB))
    theirs = printing("zstd -qt $1", peer_named("zstd").pack(source), b"")
    yield Trial(
        "prose",
        printing(f"{ROBUSTCODE} -t $1", robustcode().pack(source), b""),
        theirs,
        source.stat().st_size,
    )


def one_line(inputs: Inputs) -> Iterator[Trial]:
    text = inputs.mixed["bare"]
    source, number = inputs.file("text", text), text.count(b"\n") // 2
    line = text.splitlines(keepends=True)[number - 1]
    theirs = printing(f"zstd -dc $1 | sed '{number}q;d'", peer_named("zstd").pack(source), line)
    yield Trial(
        "mixed", printing(f"{ROBUSTCODE} lines $1 {number}", robustcode("--lines").pack(source), line), theirs
    )


def recovering(inputs: Inputs) -> Iterator[Trial]:
    """The log is whole, so that the peer can read it too."""
    require("gzip")
    text = inputs.repeated(inputs.large_log, 5 * MB)
    ours, theirs = inputs.file("flushed.rhc", b""), inputs.file("flushed.gz", b"")
    for opener, path in (rc.open, ours), (gzip.open, theirs):
        write_flushed(opener, path, text.decode().splitlines(keepends=True))
    recover = f"{ROBUSTCODE} recover -qc $1"
    yield Trial("log", printing(recover, ours, text), printing("gzip -dc $1", theirs, text), len(text))


def words(inputs: Inputs, text: Callable[[], bytes]) -> Iterator[Match]:
    inputs.file("dictionary", peers.train_dictionary(inputs.training_sentences).as_bytes())
    ours = filters(f"{ROBUSTCODE} pack --lines < $1", f"{ROBUSTCODE} unpack --lines < $1", ".words")
    pack, unpack = (f'{PYTHON} -c "{program}" < $1' for program in ZSTD_WORDS)
    yield Match("lines", inputs.file("text", text()), ours, filters(pack, unpack, ".base64"))


def training(inputs: Inputs) -> Iterator[Trial]:
    require("zstd")
    name, rows = next(reversed(inputs.columns.items()))
    source = inputs.file("column.txt", b"\n".join(rows))
    ours = Side(
        partial(shell, f"{ROBUSTCODE} train -f $1 -o column.rht", source),
        lambda _: peers.messages(rc.Table.load(inputs.folder / "column.rht")).size(rows[0]) > 0,
    )
    theirs = Side(
        partial(
            shell, f"zstd -qq --train -B256 --maxdict={peers.DICTIONARY_BYTES} $1 -o column.dict", source
        ),
        lambda _: (
            shell("zstd -D column.dict < $1 | zstd -dD column.dict", source).read_bytes() == b"\n".join(rows)
        ),
    )
    yield Trial(name, ours, theirs, source.stat().st_size)


def importing(inputs: Inputs) -> Iterator[Trial]:
    def side(module: str) -> Side:
        program = f"import {module} as m; print(m.decompress(m.compress(b'Good night')).decode())"
        return printing(f'{PYTHON} -c "{program}"', inputs.folder / "nothing", b"Good night\n")

    yield Trial("two words", side("robustcode"), side("gzip"))


def cases(inputs: Inputs) -> Iterator[Case]:
    compileall.compile_dir(CHECKOUT / "robustcode", quiet=1)  # as pip does

    def prose(size: int) -> Callable[[], bytes]:
        return lambda: inputs.repeated(inputs.prose, size)

    def mixed(form: str, size: int) -> Callable[[], bytes]:
        return lambda: inputs.repeated(inputs.mixed[form], size)

    def book() -> bytes:
        return max(inputs.books.values(), key=len)

    def note() -> bytes:
        return inputs.book[:SMALL_BYTES].decode(errors="ignore").encode()

    v2 = "--table builtin:v2"
    for file in (
        File("2 kB: start-up", note, robustcode(), "python -m gzip", "python -m gzip", "run"),
        File("the longest book", book, robustcode(), "bzip2", "xz"),
        File("the longest book at `-9`", book, robustcode("-9"), "bzip2", "bzip2"),
        File(
            "the longest book on bitarray",
            book,
            robustcode(v2, "ROBUSTCODE_BACKEND=bitarray"),
            "the kernel",
            "the kernel",
        ),
        File("50 MB of prose", prose(50 * MB), robustcode(), "zstd -9 -T0", "zstd"),
        File("50 MB of prose at `-1`", prose(50 * MB), robustcode("-1"), "zstd -T0", None),
        File("100 MB of prose under `v2`", prose(100 * MB), robustcode(v2), "zstd -1 -T0", "zstd -1"),
        File("20 MB of a made-up log", lambda: inputs.large_log, robustcode(), "zstd -9 -T0", "zstd"),
        File(
            "with `--lines`, 17 MB in many languages",
            mixed("bare", 17 * MB),
            robustcode("--lines"),
            "gzip",
            "gzip",
        ),
        File(
            "with `--lines -9`, 3 MB of JSON",
            mixed("as JSON Lines", 3 * MB),
            robustcode("--lines -9"),
            "bzip2",
            "bzip2",
        ),
    ):
        yield from file_cases(inputs, file)

    script = "a Python loop with zstd and base64"
    sizes: list[tuple[str, Callable[[], bytes], Per]] = [
        ("11 MB in many languages", lambda: inputs.mixed["bare"], "byte"),
        ("one line", lambda: b"Where is the station?\n", "run"),
    ]
    for what, text, per in sizes:
        for side, verb in (encoding, "pack"), (decoding, "unpack"):
            yield one_way(
                side, f"`{verb} --lines`, {what}", "command", script, per, partial(words, inputs, text)
            )

    yield Case(
        "`-r` on 2,000 files of 2 kB", "command", "gzip", "row", partial(many_files, inputs, decode=False)
    )
    yield Case(
        "`-dr` on 2,000 files of 2 kB", "command", "gzip", "row", partial(many_files, inputs, decode=True)
    )
    yield Case("`-dc` into `rg`, 200 MB", "command", "`rg -z` on zstd", "byte", partial(searching, inputs))
    yield Case("`-t` on 50 MB of prose", "command", "zstd", "byte", partial(testing, inputs))
    yield Case(
        "`lines`, the middle one of 11 MB", "command", "zstd and sed", "run", partial(one_line, inputs)
    )
    yield Case("`recover`, 5 MB of a flushed log", "command", "gzip -d", "byte", partial(recovering, inputs))
    yield Case("`train` on a column", "command", "zstd --train", "byte", partial(training, inputs))
    yield Case(
        "import, and a round trip: start-up", "library", "`import gzip`", "run", partial(importing, inputs)
    )

"""The C library: its code and stack, the sizes of its messages, and its speed. It needs gcc."""

import ctypes
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import robustcode as rc
from benchmarks.data import SAMPLES, data_parser, lines_by_language, print_table
from benchmarks.peers import Codec, messages, unishox2
from robustcode.canonical import children
from robustcode.codec.rht.image import write_image
from robustcode.codec.table import contents_of
from robustcode.codec.tables import NEWEST_BUILTIN
from robustcode.trees import Method, solve

SOURCE = Path(__file__).parents[1] / "c" / "robustcode.c"
COMPILERS = {
    "Cortex-M4": ("arm-none-eabi-", ["-mcpu=cortex-m4", "-mthumb", "-Os"]),
    "Cortex-M0+": ("arm-none-eabi-", ["-mcpu=cortex-m0plus", "-mthumb", "-Os"]),
    "this machine": ("", ["-Os"]),
}
FUNCTIONS = ("robustcode_open", "robustcode_encode", "robustcode_decode")
IMAGE_BYTES = 32 << 10
REPEATS = 15
TREES: dict[Method, str] = {"rbst": "the paper's", "refined": "refined"}

Texts = Mapping[str, Sequence[bytes]]


class Library:
    """The C library with one image open."""

    def __init__(self, folder: Path, table: rc.Table, source: Path = SOURCE) -> None:
        built = folder / f"{source.stem}.so"
        if not built.exists():
            flags = ["-O2", "-shared", "-fPIC", f"-I{SOURCE.parent}", f'-DLIBRARY="{source}"']
            subprocess.run(["gcc", *flags, Path(__file__).with_suffix(".c"), "-o", built], check=True)
        self.c = ctypes.CDLL(str(built))
        self.c.seconds_for.restype = ctypes.c_double
        self.image, self.decode = write_image(contents_of(table)), table.decode
        self.table = (ctypes.c_void_p * 3)()  # room for a robustcode_table
        self._out = ctypes.create_string_buffer(1 << 20)
        self._capacity = ctypes.c_size_t(len(self._out))
        if self.c.robustcode_open(self.table, self.image, ctypes.c_size_t(len(self.image))):
            raise SystemExit("the image was refused")

    def encode(self, text: bytes) -> bytes:
        size = self.c.robustcode_encode(
            self.table, text, ctypes.c_size_t(len(text)), self._out, self._capacity
        )
        return ctypes.string_at(self._out, size)

    def microseconds(self, inputs: Sequence[bytes], *, ours: Any = None, theirs: Any = None) -> float:
        """For one input, on average. The loop runs in C."""
        count = len(inputs)
        pointers, sizes = (ctypes.c_char_p * count)(*inputs), (ctypes.c_size_t * count)(*map(len, inputs))
        seconds: float = self.c.seconds_for(
            ours, self.table, theirs, pointers, sizes, ctypes.c_size_t(count), self._out, self._capacity
        )
        return 1e6 * seconds / count


def footprint(folder: Path, prefix: str, flags: Sequence[str]) -> list[int]:
    """The bytes of code and constants, then the most stack that each of FUNCTIONS can use."""
    built = folder / "robustcode.o"
    subprocess.run([f"{prefix}gcc", *flags, "-fcallgraph-info=su", "-c", SOURCE, "-o", built], check=True)
    graph = built.with_suffix(".ci").read_text()
    frames = {name: int(size) for name, size in re.findall(r'title: "([^"]+)" label: ".*n(\d+) bytes', graph)}
    calls = re.findall(r'sourcename: "([^"]+)" targetname: "([^"]+)"', graph)

    def stack(function: str) -> int:
        callees = {callee for caller, callee in calls if caller == function}
        return frames.get(function, 0) + max(map(stack, callees), default=0)

    sizes = subprocess.check_output([f"{prefix}size", built], text=True).splitlines()[1].split()
    return [sum(map(int, sizes[:3])), *map(stack, FUNCTIONS)]


def footprint_rows(folder: Path) -> Iterator[list[object]]:
    for machine, (prefix, flags) in COMPILERS.items():
        if shutil.which(f"{prefix}gcc"):
            yield [machine, *footprint(folder, prefix, flags)]
        else:
            yield [f"{machine}: not measured, since {prefix}gcc is missing", *"----"]


def chat_rows(library: Library, table: rc.Table, test: Texts) -> Iterator[list[object]]:
    def best(inputs: Sequence[bytes], **function: Any) -> str:
        return f"{min(library.microseconds(inputs, **function) for _ in range(REPEATS)):.1f}"

    for name, texts in test.items():
        encoding = best(texts, ours=library.c.robustcode_encode)
        decoding = best(list(map(library.encode, texts)), ours=library.c.robustcode_decode)
        yield [name, "robustcode.c", Codec(library.encode, table.decode).share(texts), encoding, decoding]
        for rival, codec in unishox2().items():
            theirs = ctypes.CDLL(sys.modules["unishox2"].__file__)
            encoding = best(texts, theirs=theirs.unishox2_compress_simple)
            decoding = best(list(map(codec.pack, texts)), theirs=theirs.unishox2_decompress_simple)
            yield [name, rival, codec.share(texts), encoding, decoding]


def builtin_rows(library: Library, table: rc.Table, sentences: Texts) -> Iterator[list[object]]:
    rng = random.Random(0)
    every = [line for lines in sentences.values() for line in lines[:10]]
    kinds = {
        "sentences": every,
        "three languages in a message": [b" ".join(rng.sample(every, 3)) for _ in range(100)],
        "long texts": [b"\n".join(lines[:20]) for lines in sentences.values()],
    }
    for kind, texts in kinds.items():
        share = Codec(library.encode, table.decode).share(texts)
        time = library.microseconds(texts, ours=library.c.robustcode_encode)
        size = sum(map(len, texts)) // len(texts)
        yield [kind, size, share, share / messages(table).share(texts), f"{time / 1000:.2f}"]


def search_rows(folder: Path, table: rc.Table, train: Texts, test: Texts) -> Iterator[list[object]]:
    """Each code gets a robust BST, for the look-ups that each kind of training text makes in it."""
    call = "blocks_up_to(code, block,"
    if call not in SOURCE.read_text():
        raise SystemExit(f"robustcode.c no longer has {call!r}")
    counted = folder / "counted.c"
    counted.write_text(SOURCE.read_text().replace(call, "counted_search(code, block,"))
    library = Library(folder, table, counted)
    use_trees = ctypes.c_int.in_dll(library.c, "use_trees")
    comparisons = ctypes.c_uint64.in_dll(library.c, "comparisons")

    blocks = [library.c.count_blocks(library.table, code) for code in range(len(table.groups))]
    results = [np.zeros(count + 1, np.uint64) for count in blocks]
    for code, counts in enumerate(results):
        library.c.set_tree(library.table, code, 0, None, None, counts.ctypes)
    scenarios = []
    for texts in train.values():
        library.microseconds(texts, ours=library.c.robustcode_encode)
        # A search ends between two keys, and has compared with both.
        scenarios.append([counts[:-1] + counts[1:] + 1 for counts in results])
        for counts in results:
            counts.fill(0)

    def plant(method: Method) -> list[NDArray[np.uint16]]:
        """C points into the arrays, so the caller must keep them."""
        trees = []
        for code, rows in enumerate(zip(*scenarios, strict=True)):
            levels = solve(np.array(rows, float), tree="bst", method=method).levels
            trees.append(np.array(children(levels)).astype(np.uint16))
            arrays = (array.ctypes for array in (*trees[-1], results[code]))
            library.c.set_tree(library.table, code, levels.index(1), *arrays)
        return trees

    for name, texts in test.items():
        for method, label in TREES.items():
            trees, times, counts_of = plant(method), [float("inf")] * 2, [0, 0]
            for way in [0, 1] * REPEATS:
                use_trees.value, comparisons.value = way, 0
                times[way] = min(times[way], library.microseconds(texts, ours=library.c.robustcode_encode))
                counts_of[way] = comparisons.value
            ratios = counts_of[1] / counts_of[0], times[1] / times[0]
            yield [name, label, *(f"{ratio:.2f}" for ratio in ratios), sum(tree.nbytes for tree in trees)]


def read_texts(data: Path | None) -> tuple[Texts, Texts, Texts]:
    """Chat to train on, chat to measure on, and sentences in many languages."""
    if data:
        train, test, sentences = (data / name for name in ("train-chat", "test/chat", "test/news"))
        if not (train.is_dir() and test.is_dir() and sentences.is_dir()):
            raise SystemExit(f"{data} lacks train-chat/, test/chat/ or test/news/")
        return lines_by_language(train), lines_by_language(test), lines_by_language(sentences)
    print(
        "No --data: this run uses the few lines of corpora/samples, so its sizes are not those in the docs."
    )
    samples = lines_by_language(SAMPLES)
    chat = {"cyrillic": samples["ru"], "latin": samples["en"] + samples["de"]}
    held_out = {name: lines[::4] for name, lines in chat.items()}
    return (
        {name: [x for x in lines if x not in held_out[name]] for name, lines in chat.items()},
        held_out,
        samples,
    )


def main() -> None:
    train, test, sentences = read_texts(data_parser(__doc__).parse_args().data)
    sources = {name: b"\n".join([*lines, b""]) for name, lines in train.items()}
    table = rc.train(sources, alphabet="tokens", codes=2, max_image_size=IMAGE_BYTES, bare=True)
    builtin = rc.Table.builtin(NEWEST_BUILTIN)

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        heads = ["at -Os", "code", "stack: open", "encode", "decode"]
        print_table("Bytes of code and of stack, without memcpy and its kin", heads, footprint_rows(folder))

        library = Library(folder, table)
        title = f"Chat, with two codes in an image of {len(library.image):,} bytes"
        heads = ["chat", "codec", "size", "encode, µs", "decode, µs"]
        print_table(title, heads, chat_rows(library, table, test))

        shipped = Library(folder, rc.Table.load(SOURCE.with_name("chat.rht")))
        sizes = ([chat, Codec(shipped.encode, shipped.decode).share(texts)] for chat, texts in test.items())
        print_table(f"c/chat.rht, in {len(shipped.image):,} bytes", ["chat", "size"], sizes)

        heads = ["chat", "tree", "comparisons", "time to encode", "more bytes of image"]
        print_table("A robust BST, over binary search", heads, search_rows(folder, table, train, test))

        library = Library(folder, builtin)
        title = f"All {len(builtin.groups)} codes of {NEWEST_BUILTIN}, in {len(library.image):,} bytes"
        heads = ["text", "bytes each", "size", "over Python's", "encode, ms"]
        print_table(title, heads, builtin_rows(library, builtin, sentences))


if __name__ == "__main__":
    main()

"""Sizes beside the peers: `python -m benchmarks.sizes --data FOLDER --chart docs/sizes.svg`."""

import random
import shutil
import tempfile
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from statistics import mean

import robustcode as rc
from benchmarks import chart, peers
from benchmarks.data import data_parser, lines_by_language, print_table, read_lines
from benchmarks.peers import Codec
from robustcode.codec.planner import character_start
from robustcode.training.builtin.recipe import build

# Every sixth language of the short sentences, in alphabetical order.
LEFT_OUT = ("af", "bn", "el", "fi", "hi", "it", "lt", "nb", "sk", "te", "vi")
UNSEEN_SCRIPTS = {"Thaana": (0x0780, 0x07B0), "Cherokee": (0x13A0, 0x13F4), "Tifinagh": (0x2D30, 0x2D67)}

Lines = Mapping[str, list[bytes]]


def short_messages(data: Path, tests: Mapping[str, Lines], chart_path: Path | None) -> None:
    @cache
    def dictionary(name: str) -> Codec:
        paths = sorted((data / "train" / name).glob("*")) or [data / "train-chat" / f"{name}.txt"]
        return peers.bare_zstd([line for path in paths for line in read_lines(path)])

    ours, rival, taught = "robustcode", "Unishox2", "zstd -19, a dictionary a language"
    codecs: dict[str, Callable[[str], Codec]] = {
        ours: lambda _: peers.messages(rc.Table.builtin()),
        rival: lambda _: peers.UNISHOX2,
        taught: dictionary,
        "zstd -19": lambda _: peers.bare_zstd(),
        "brotli -11": lambda _: peers.BROTLI,
    }
    shares = {
        test: {
            label: {name: codec(name).share(lines) for name, lines in texts.items()}
            for label, codec in codecs.items()
        }
        for test, texts in tests.items()
    }
    rows = (
        (
            label,
            *(mean(shares[test][label].values()) for test in ("short", "news")),
            *(shares["chat"][label][script] for script in ("latin", "cyrillic")),
        )
        for label in codecs
    )
    print_table("Each line alone", ["", "sentences", "news", "chat, Latin", "chat, Cyrillic"], rows)
    closest, where = max(
        (s[ours][name] / s[rival][name], f"{test}/{name}") for test, s in shares.items() for name in s[ours]
    )
    print(f"\nClosest to Unishox2: {where}, at {closest:.2f} of its size.")
    if chart_path:
        chart.draw({label: shares["short"][label] for label in (ours, rival, taught)}, chart_path)


def unusual_messages(short: Lines) -> None:
    ours, draw = peers.messages(rc.Table.builtin()), random.Random(0)
    sample = [line.decode() for lines in short.values() for line in lines[:100]]
    kinds = {
        "in capitals": [s.upper() for s in sample],
        "with no capitals or final stop": [s.lower().rstrip(".") for s in sample],
    }
    for script, (first, last) in UNSEEN_SCRIPTS.items():
        words = [
            "".join(chr(draw.randint(first, last)) for _ in range(draw.randint(2, 8))) for _ in range(3000)
        ]
        kinds[f"six random words of {script}"] = [
            " ".join(words[at : at + 6]) for at in range(0, len(words), 6)
        ]
    encoded = {kind: [text.encode() for text in texts] for kind, texts in kinds.items()}
    print_table(
        "Other kinds of message",
        ["", "robustcode", "Unishox2"],
        ((kind, ours.share(t), peers.UNISHOX2.share(t)) for kind, t in encoded.items()),
    )

    pairs = [[draw.choice(lines) for lines in draw.sample(list(short.values()), 2)] for _ in range(5000)]
    extra = mean(ours.size(a + b" " + b) - ours.size(a) - ours.size(b) for a, b in pairs)
    print(f"\nTwo languages in one message, with a space between: {extra:.2f} bytes more than the two apart.")


def left_out(data: Path, tests: Mapping[str, Lines]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(data / "train-chat", Path(folder, "train-chat"))
        shutil.copytree(data / "train", Path(folder, "train"), ignore=shutil.ignore_patterns(*LEFT_OUT))
        ours = peers.messages(build(Path(folder)))
    rows = (
        (label, *(mean(codec.share(tests[test][name]) for name in LEFT_OUT) for test in ("short", "news")))
        for label, codec in (("robustcode", ours), ("Unishox2", peers.UNISHOX2))
    )
    print_table(f"A table built without {', '.join(LEFT_OUT)}, on those", ["", "sentences", "news"], rows)


def files(data: Path) -> None:
    codecs = {
        "robustcode": peers.frames(),
        "built-in table alone": peers.frames(rc.Table.builtin()),
        "gzip -9": peers.GZIP,
        "zstd -3": peers.zstd(3),
        "xz -6": peers.XZ,
        "brotli -11": peers.BROTLI,
        "bzip2 -9": peers.BZIP2,
    }

    def row(label: str, texts: list[bytes]) -> tuple[object, ...]:
        return label, *(mean(codec.share([text]) for text in texts) for codec in codecs.values())

    news = [path.read_bytes() for path in sorted(data.glob("test/news/*"))]
    books = {path.stem: path.read_bytes() for path in sorted(data.glob("prose/*"))}
    groups = {
        f"news, first {size:,} bytes": [text[: character_start(text, size)] for text in news]
        for size in (500, 2000, 8000)
    }
    groups |= {name: [book] for name, book in books.items()} | {"**mean of the books**": list(books.values())}
    groups |= {path.name: [path.read_bytes()] for path in sorted(data.glob("other/*"))}
    print_table("Whole files", ["", *codecs], (row(label, texts) for label, texts in groups.items()))
    noise = random.Random(0).randbytes(10_000_000)
    print(f"\n{len(noise):,} random bytes grow by {peers.frames().size(noise) - len(noise)} bytes.")


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("--chart", type=Path, help="where to draw the chart (.svg or .png)")
    parser.add_argument("--only", choices=["messages", "files", "left-out"])
    options = parser.parse_args()
    tests = {test: lines_by_language(options.data / "test" / test) for test in ("short", "news", "chat")}
    if options.only in (None, "messages"):
        short_messages(options.data, tests, options.chart)
        unusual_messages(tests["short"])
    if options.only in (None, "files"):
        files(options.data)
    if options.only in (None, "left-out"):
        left_out(options.data, tests)


if __name__ == "__main__":
    main()

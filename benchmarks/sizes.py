"""Sizes of messages beside the peers: `python -m benchmarks.sizes --data FOLDER --chart docs/sizes.svg`."""

import json
import random
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from statistics import mean

import robustcode as rc
from benchmarks import chart, peers
from benchmarks.data import SAMPLES, data_parser, lines_by_language, print_table, read_lines
from benchmarks.peers import Codec
from robustcode.codec.tables import BUILTIN_NAMES, NEWEST_BUILTIN

ODD_MESSAGES = Path(__file__).with_name("odd_messages.json")  # model-written, and never trained on
UNSEEN_SCRIPTS = {"Syriac": (0x0710, 0x072C), "Cherokee": (0x13A0, 0x13F4), "Tifinagh": (0x2D30, 0x2D67)}
RIVALS = peers.unishox2()
TAUGHT = "zstd -19, one dictionary per language"
OURS = {name: peers.messages(rc.Table.builtin(name)) for name in reversed(BUILTIN_NAMES)}

Lines = Mapping[str, list[bytes]]


def read_tests(data: Path | None) -> dict[str, Lines]:
    """The lines of each language, by the head of their column."""
    if data is None:
        print("No --data: measuring the model-written samples in corpora/samples, 3 kB in each language.")
        return {"sentences": lines_by_language(SAMPLES)}
    folders = {"sentences": "short", "news": "news", "news, further languages": "news-more"}
    tests: dict[str, Lines] = {
        head: lines_by_language(data / "test" / name) for head, name in folders.items()
    }
    for script, lines in lines_by_language(data / "test" / "chat").items():
        tests[f"chat, {script.title()}"] = {script: lines}
    return tests


def languages(data: Path | None, tests: Mapping[str, Lines], chart_path: Path | None) -> None:
    fixed = OURS | RIVALS | {"zstd -19": peers.bare_zstd(), "brotli -11": peers.BROTLI}
    codecs: dict[str, Callable[[str], Codec]] = {label: _always(codec) for label, codec in fixed.items()}
    if data and (data / "train").is_dir():
        codecs[TAUGHT] = cache(lambda name: _zstd_with_dictionary(data, name))
    elif data:
        print(f"{data} has no train/, so zstd with a dictionary is left out.")
    shares = {
        label: {
            test: {name: codec(name).share(lines) for name, lines in tests[test].items()} for test in tests
        }
        for label, codec in codecs.items()
    }
    rows = ((label, *(mean(shares[label][test].values()) for test in tests)) for label in codecs)
    print_table("Each line alone", ["", *tests], rows)

    ours = shares[NEWEST_BUILTIN]
    for label in (*BUILTIN_NAMES[:-1], *RIVALS):
        closest, name, test = max((ours[t][n] / shares[label][t][n], n, t) for t in tests for n in tests[t])
        print(f"\n{NEWEST_BUILTIN} is closest to {label} in {name} ({test}), at {closest:.2f} of its size.")
    if chart_path:
        labels = {f"robustcode {name}": name for name in OURS} | {name: name for name in (*RIVALS, TAUGHT)}
        chart.draw(
            {text: shares[key]["sentences"] for text, key in labels.items() if key in shares}, chart_path
        )


def other_spellings(sentences: Lines) -> None:
    draw = random.Random(0)
    sample = [line.decode() for lines in sentences.values() for line in lines[:100]]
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
    codecs = OURS | RIVALS
    rows = (
        (kind, *(c.share([t.encode() for t in texts]) for c in codecs.values()))
        for kind, texts in kinds.items()
    )
    print_table("Sentences typed in other ways, and scripts with no training text", ["", *codecs], rows)

    ours = OURS[NEWEST_BUILTIN]
    pairs = [[draw.choice(lines) for lines in draw.sample(list(sentences.values()), 2)] for _ in range(5000)]
    extra = mean(ours.size(a + b" " + b) - ours.size(a) - ours.size(b) for a, b in pairs)
    print(f"\nTwo languages in one message, with a space between: {extra:.2f} bytes more than the two apart.")


def odd_messages() -> None:
    kinds = {
        kind: [text.encode() for text in texts]
        for kind, texts in json.loads(ODD_MESSAGES.read_bytes()).items()
    }
    kinds["**all**"] = [text for texts in kinds.values() for text in texts]
    codecs = OURS | RIVALS

    def failures(codec: Codec, texts: list[bytes]) -> str:
        grown = sum(codec.size(text) > len(text) for text in texts)
        behind = (sum(codec.size(text) > rival.size(text) + 1 for text in texts) for rival in RIVALS.values())
        return ", ".join(map(str, (grown, *behind)))

    rows = (
        (
            kind,
            len(texts),
            *(c.share(texts) for c in codecs.values()),
            *(failures(c, texts) for c in OURS.values()),
        )
        for kind, texts in kinds.items()
    )
    title = "Odd messages." + "".join(
        f" Behind is two or more bytes more than under {name}." for name in RIVALS
    )
    failed = (f"{name}: grown{', behind' * len(RIVALS)}" for name in OURS)
    print_table(title, ["", "messages", *codecs, *failed], rows)


def _always(codec: Codec) -> Callable[[str], Codec]:
    return lambda _: codec


def _zstd_with_dictionary(data: Path, name: str) -> Codec:
    paths = sorted(data.glob(f"train*/{name}/*.txt")) or [data / "train-chat" / f"{name}.txt"]
    return peers.bare_zstd([line for path in paths for line in read_lines(path)])


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("--chart", type=Path, help="where to draw the chart (.svg or .png)")
    options = parser.parse_args()
    tests = read_tests(options.data)
    languages(options.data, tests, options.chart)
    other_spellings(tests["sentences"])
    odd_messages()


if __name__ == "__main__":
    main()

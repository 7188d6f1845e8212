"""Whether the ranking of `compare` can be trusted: the checks of docs/comparing.md."""

import random
from collections.abc import Iterator, Mapping, Sequence
from math import hypot
from statistics import fmean

import numpy as np
import pyppmd

import robustcode as rc
from benchmarks.data import data_parser, lines_by_language, print_table, read_lines
from benchmarks.translations import translations
from robustcode.analysis.comparison.intervals import student_t
from robustcode.analysis.comparison.results import ScenarioComparison

Texts = Mapping[str, list[bytes]]

_PPMD_ORDERS = (4, 6, 8, 16)  # in bytes. Its default is 6, which sees two characters of many scripts.
_FREEDOM = {"model_share": 5, "model_ratio": 6, "own": 7, "regret": 7}  # of each interval
_SETS, _SET_SIZE = 1000, 32  # random sets of languages, as many as a study may have
_SCRIPTS = {"two bytes": 0x410, "three bytes": 0x905}  # Cyrillic and Devanagari


def compare(
    texts: Texts, *, parallel: bool = False, table: rc.Table | None = None
) -> dict[str, ScenarioComparison]:
    result = rc.compare(texts, parallel=parallel, table=table, details=False)
    return {row.name: row for row in result.scenarios}


def spearman(a: Sequence[float], b: Sequence[float]) -> float:
    return float(np.corrcoef(np.argsort(np.argsort(a)), np.argsort(np.argsort(b)))[0, 1])


def ppmd_sizes(texts: Texts, order: int) -> dict[str, int]:
    return {
        name: len(pyppmd.compress(b"\n".join([*lines, b""]), max_order=order, mem_size=64 << 20))
        for name, lines in texts.items()
    }


def correlations(texts: Texts) -> Iterator[list[str | float]]:
    """A row for each order of PPMd. A translation's size does not depend on which others are in its set."""
    rows, draw = compare(texts, parallel=True), random.Random(0)
    sets = [draw.sample(list(rows), _SET_SIZE) for _ in range(_SETS)]

    def correlation(names: Sequence[str], key: str, peer: Mapping[str, int]) -> float:
        return spearman([getattr(rows[name], key) for name in names], [peer[name] for name in names])

    for order in _PPMD_ORDERS:
        peer = ppmd_sizes(texts, order)
        of_all = (correlation(list(rows), key, peer) for key in ("builtin_bytes", "model_bytes"))
        of_sets = np.array([correlation(names, "model_bytes", peer) for names in sets])
        yield [str(order), *of_all, *np.percentile(of_sets, [5, 50, 95]), fmean(of_sets >= 0.85)]


def halves(lines: list[bytes]) -> tuple[list[bytes], list[bytes]]:
    middle = len(lines) // 2
    return lines[:middle], lines[middle : 2 * middle]


def within(gap: float, margins: Sequence[float], key: str) -> bool:
    """Welch's test, which passes 95% of the gaps between two figures whose 95% intervals are right.

    Two errors together are known better than one. So the root of the squared margins would pass 97%.
    """
    a, b = (margin / student_t(_FREEDOM[key]) for margin in margins)
    freedom = _FREEDOM[key] * (a**2 + b**2) ** 2 / (a**4 + b**4)
    return abs(gap) <= student_t(freedom) * hypot(a, b)


def agree(a: ScenarioComparison, b: ScenarioComparison, key: str) -> bool:
    first, second = (
        {"model_share": row.model_share or 0, "own": row.cost["own"], "regret": row.regret["table"]}[key]
        for row in (a, b)
    )
    return within(first - second, [a.margin[key], b.margin[key]], key)


def coverage(texts: Texts) -> Iterator[float]:
    """How often the two halves of a text agree: in size, in own bits, and in regret under one fixed code."""
    table = rc.train(texts, alphabet="chars")
    pairs = [compare(dict(zip("ab", halves(lines), strict=True)), table=table) for lines in texts.values()]
    for key in ("model_share", "own", "regret"):
        yield fmean(agree(pair["a"], pair["b"], key) for pair in pairs)


def paired_coverage(texts: Texts) -> float:
    """How often the ratio of two translations is the same in both halves. Each meets its next two."""
    names, agreed = list(texts), []
    for at, name in enumerate(names):
        for other in names[at + 1 : at + 3]:
            ratios = []
            for own, others in zip(halves(texts[name]), halves(texts[other]), strict=True):
                a, b = compare({"a": own, "b": others}, parallel=True).values()
                ratio = (a.model_bytes or 0) / (b.model_bytes or 1)
                margin = max(row.margin["model_ratio"] / (row.model_ratio or 1) for row in (a, b))
                ratios.append((ratio, margin * ratio))
            (first, first_margin), (second, second_margin) = ratios
            agreed.append(within(first - second, [first_margin, second_margin], "model_ratio"))
    return fmean(agreed)


def script_effects(lines: list[bytes]) -> Iterator[float]:
    """The bytes for one text when its letters are swapped for those of another script, over its own bytes."""
    text = b"\n".join(lines).decode()
    letters = sorted(filter(str.isalpha, set(text)))
    texts = {"own": lines}
    for script, first in _SCRIPTS.items():
        swapped = text.translate({ord(letter): first + at for at, letter in enumerate(letters)})
        texts[script] = swapped.encode().split(b"\n")
    rows = compare(texts, parallel=True)
    return ((rows[script].model_bytes or 0) / (rows["own"].model_bytes or 1) for script in _SCRIPTS)


def main() -> None:
    parser = data_parser(__doc__)
    data = parser.parse_args().data or parser.error("this needs --data")
    news, short = (lines_by_language(data / "test" / folder) for folder in ("news", "short"))
    books = {path.stem: read_lines(path) for path in sorted((data / "prose").iterdir())}

    texts = translations(data)
    print_table(
        f"Spearman's rank correlation with PPMd, on {len(texts)} languages and sets of {_SET_SIZE}",
        ["order", "all, v2", "all, ranking", "sets, 5%", "median", "95%", "share from 0.85"],
        correlations(texts),
    )

    sets = {"short": short, "news": news, "prose": books}
    rows = ([f"{name}, {len(texts)} texts", *coverage(texts)] for name, texts in sets.items())
    print_table("How often two halves agree; 0.95 is claimed", ["texts", "size", "own", "regret"], rows)
    # A translator's wordiness drifts through a file. In shuffled lines it cannot.
    order = random.Random(0).sample(range(len(news["en"])), len(news["en"]))
    shuffled = {name: [lines[at] for at in order] for name, lines in news.items()}
    print(f"\nThe ratio of two translations of the news: {paired_coverage(news):.3f}")
    print(f"The same, with the lines of all shuffled alike: {paired_coverage(shuffled):.3f}")

    rows = ([name, *script_effects(news[name])] for name in ("en", "fi", "sw"))
    print_table("The same text in other letters, over its own size", ["text", *_SCRIPTS], rows)


if __name__ == "__main__":
    main()

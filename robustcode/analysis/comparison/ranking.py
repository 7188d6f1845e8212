"""Ranking texts by their size under the adaptive model, and finding which of them are tied."""

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import combinations
from statistics import median_high

import numpy as np

from robustcode.analysis.comparison.costs import Scenarios
from robustcode.analysis.comparison.intervals import FEWEST_CHARACTERS, learning_margin, paired_margin
from robustcode.analysis.comparison.model import model_bits
from robustcode.analysis.comparison.parts import PARTS, Alphabet, Integers, by_lines, count_lines, stretches
from robustcode.analysis.comparison.results import NOT_PARALLEL, NOT_RANKED, ScenarioComparison
from robustcode.training.portable import Floats

# Texts that are at least this long get the same figures in any company.
LONGEST_STRETCH = 100_000
# Of one text. More would take longer, and narrow its interval only a little.
_MOST_CHARACTERS, _MOST_STRETCHES = 400_000, 16
# A translation may join or split some sentences. With more lines missing, it probably lacks some text.
_LINES_TOLERANCE = 0.1

Rows = dict[str, ScenarioComparison]


@dataclass(frozen=True)
class Reading:
    """What the model found in a text. Each array has a row for each stretch, and a column for each part."""

    bits: Floats
    characters: Floats
    text_bytes: Floats
    rankable: bool


@dataclass(frozen=True)
class Readings:
    by_name: dict[str, Reading]
    stretch: int | None  # None for translations, which are read whole
    notes: list[str]


def read_stretches(texts: Scenarios, pool: Executor, *, binary: bool) -> Readings:
    """A model does better the more it has read. So each one reads only as much as the shortest text has."""
    lengths = {name: sum(text.counts.values()) for name, text in texts.items()}
    short = [name for name, length in lengths.items() if length < FEWEST_CHARACTERS]
    stretch = min([LONGEST_STRETCH, *(lengths[name] for name in texts if name not in short)])

    def read(name: str) -> Reading:
        alphabet, length = Alphabet(texts[name], binary=binary), min(stretch, lengths[name])
        count = min(min(lengths[name], _MOST_CHARACTERS) // length, _MOST_STRETCHES)
        bits, characters, sizes = [], [], []
        for places in stretches(texts[name], alphabet, length, count):
            parts = np.array_split(places, 1 if name in short else PARTS)
            bits.append(model_bits(alphabet, alphabet.count(places), parts))
            characters.append([len(part) for part in parts])
            sizes.append([alphabet.sizes[part].sum() for part in parts])
        return Reading(np.array(bits), np.array(characters), np.array(sizes), name not in short)

    notes = [f"{NOT_RANKED}, with fewer than {FEWEST_CHARACTERS} characters: {', '.join(short)}."]
    readings = dict(zip(texts, pool.map(read, texts), strict=True))
    return Readings(readings, stretch if len(short) < len(texts) else None, notes if short else [])


def read_translations(texts: Scenarios, pool: Executor, *, binary: bool) -> Readings:
    """Each is read whole, in parts that say the same thing in every language."""
    lines = {name: count_lines(text) for name, text in texts.items()}
    usual = median_high(lines.values())
    unlike = [name for name in texts if abs(lines[name] - usual) > _LINES_TOLERANCE * usual]
    short = [
        name
        for name, text in texts.items()
        if name not in unlike and (lines[name] < PARTS or sum(text.counts.values()) < FEWEST_CHARACTERS)
    ]

    def read(name: str) -> Reading:
        alphabet, characters, sizes = Alphabet(texts[name], binary=binary), [], []

        def noted(part: bytes) -> Integers:
            places = alphabet.places(part)
            characters.append(len(places))
            sizes.append(len(part))
            return places

        bits = model_bits(alphabet, alphabet.counts, map(noted, by_lines(texts[name], lines[name])))
        return Reading(
            np.array([bits]), np.array([characters]), np.array([sizes]), name not in unlike + short
        )

    notes = []
    if others := [f"{name} has {count:,}" for name, count in lines.items() if count != usual]:
        notes.append(
            f"{NOT_PARALLEL}: the usual number of lines is {usual:,}, but {', '.join(others)}. "
            "A text that lacks a part seems to need fewer bytes."
        )
    if unlike:
        notes.append(
            f"{NOT_RANKED}, with over {_LINES_TOLERANCE:.0%} more or fewer lines: {', '.join(unlike)}. "
            "Give every text the same sentences on the same lines."
        )
    if short:
        notes.append(
            f"{NOT_RANKED}, with fewer than {PARTS} lines or {FEWEST_CHARACTERS} characters: "
            f"{', '.join(short)}. Give more text, with each sentence on a line of its own."
        )
    return Readings(dict(zip(texts, pool.map(read, texts), strict=True)), None, notes)


def with_reading(row: ScenarioComparison, reading: Reading) -> ScenarioComparison:
    ratios = {
        "model_bits": (reading.bits, reading.characters),
        "model_share": (reading.bits / 8, reading.text_bytes),
    }
    bits, share = (float(top.sum() / bottom.sum()) for top, bottom in ratios.values())
    margins = {key: learning_margin(*ratio) for key, ratio in ratios.items() if reading.rankable}
    return replace(row, model_bits=bits, model_share=share, margin={**row.margin, **margins})


def rank_by_share(rows: Rows) -> Rows:
    ranked = {name: row for name, row in rows.items() if "model_share" in row.margin}
    shares = {name: row.model_share or 0 for name, row in ranked.items()}
    return _rank_unpaired(rows, shares, "model_share")


def rank_by_own_code(rows: Rows) -> Rows:
    """Counts have no parts, so they are taken as exact."""
    ranked = {name: row for name, row in rows.items() if "own" in row.margin or row.text_bytes is None}
    return _rank_unpaired(rows, {name: row.cost["own"] for name, row in ranked.items()}, "own")


def rank_translations(rows: Rows, readings: Mapping[str, Reading]) -> Rows:
    """Two translations are compared part by part. So a part that is long in all of them adds no doubt."""
    sizes = {name: math.ceil(reading.bits.sum() / 8) for name, reading in readings.items()}
    ranked = {name: size for name, size in sizes.items() if readings[name].rankable}
    smallest = min(ranked or sizes, key=sizes.__getitem__)

    def ratio_margin(larger: str, smaller: str) -> float:
        if np.array_equal(readings[larger].bits, readings[smaller].bits):
            return 0.0
        return paired_margin(readings[larger].bits, readings[smaller].bits)

    def with_ratio(name: str) -> ScenarioComparison:
        margin = {"model_ratio": ratio_margin(name, smallest)} if name in ranked else {}
        row, ratio = rows[name], sizes[name] / sizes[smallest]
        return replace(row, model_bytes=sizes[name], model_ratio=ratio, margin={**row.margin, **margin})

    rows = {name: with_ratio(name) for name in rows}
    return _rank(rows, ranked, lambda smaller, larger: ratio_margin(larger, smaller) * sizes[smaller])


def _rank_unpaired(rows: Rows, figures: Mapping[str, float], key: str) -> Rows:
    return _rank(rows, figures, lambda *pair: math.hypot(*(rows[name].margin.get(key, 0) for name in pair)))


def _rank(rows: Rows, figures: Mapping[str, float], margin: Callable[[str, str], float]) -> Rows:
    """`margin` is that of the difference between two figures, and gets the name of the smaller one first.

    A tie is between two: A may be tied with B, and B with C, while A is ahead of C. So a rank is a range.
    It starts after those that are surely ahead, and ends before those that are surely behind.
    """
    order = sorted(figures, key=figures.__getitem__)
    first = {name: place for place, name in enumerate(order, 1)}
    tied: dict[str, list[str]] = {name: [] for name in order}
    for ahead, behind in combinations(order, 2):
        if figures[behind] - figures[ahead] <= margin(ahead, behind):
            tied[ahead].append(behind)
            tied[behind].append(ahead)
            first[behind] -= 1
    return rows | {
        name: replace(rows[name], rank=rank, last_rank=rank + len(tied[name]), tied_with=tuple(tied[name]))
        for name, rank in first.items()
    }

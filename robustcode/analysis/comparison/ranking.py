"""Ranking texts by their size under the adaptive model, and finding which of them are tied."""

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import combinations
from statistics import median, median_high

import numpy as np

from robustcode.analysis.comparison.costs import Scenarios
from robustcode.analysis.comparison.intervals import FEWEST_CHARACTERS, learning_margin, paired_margin
from robustcode.analysis.comparison.model import model_bits
from robustcode.analysis.comparison.parts import (
    PARTS,
    Alphabet,
    Integers,
    by_characters,
    by_lines,
    count_lines,
    stretches,
)
from robustcode.analysis.comparison.results import NOT_PARALLEL, NOT_RANKED, ScenarioComparison
from robustcode.training.portable import Floats

# Texts that are at least this long get the same figures in any company.
LONGEST_STRETCH = 100_000
# Of one text. More would take longer, and narrow its interval only a little.
_MOST_CHARACTERS, _MOST_STRETCHES = 400_000, 16
# A translation of one sentence can be ranked, and in Chinese that is short.
_FEWEST_TRANSLATED = 20
# Shares of the usual number of lines. Within the first, parts still hold nearly the same sentences.
# Within the second, a translator may have joined or split some.
_SAME_LINES, _SIMILAR_LINES = 0.01, 0.1
_FEWEST_LINES_LEFT = 0.6  # with a smaller share, the size shows whether text is missing
_LANGUAGES_DIFFER = 1.25  # few languages are further than this factor from the median size

Rows = dict[str, ScenarioComparison]


@dataclass(frozen=True)
class Reading:
    """What the model found in a text. Each array has a row for each stretch, and a column for each part."""

    bits: Floats
    characters: Floats
    text_bytes: Floats
    rankable: bool
    paired: bool = False  # whether its parts say the same as those of the other paired translations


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
    """Each is read whole. Those that go line for line are cut at the same lines."""
    lines = {name: count_lines(text) for name, text in texts.items()}
    usual = median_high(lines.values())
    short = [name for name, text in texts.items() if sum(text.counts.values()) < _FEWEST_TRANSLATED]

    def read(name: str) -> Reading:
        text, alphabet, characters, sizes = texts[name], Alphabet(texts[name], binary=binary), [], []

        def noted(places: Integers) -> Integers:
            characters.append(len(places))
            sizes.append(alphabet.count(places) @ alphabet.sizes)
            return places

        paired = lines[name] >= PARTS and abs(lines[name] - usual) <= _SAME_LINES * usual
        parts = map(alphabet.places, by_lines(text, lines[name])) if paired else by_characters(text, alphabet)
        bits = model_bits(alphabet, alphabet.counts, map(noted, parts))
        return Reading(np.array([bits]), np.array([characters]), np.array([sizes]), name not in short, paired)

    readings = dict(zip(texts, pool.map(read, texts), strict=True))
    unlike = _other_texts(lines, {name: float(reading.bits.sum()) for name, reading in readings.items()})
    readings |= {name: replace(readings[name], rankable=False) for name in unlike}

    notes = []
    if others := [f"{name} has {count:,}" for name, count in lines.items() if count != usual]:
        notes.append(
            f"{NOT_PARALLEL}: the usual number of lines is {usual:,}, but {', '.join(others)}. "
            "A text that lacks a part seems to need fewer bytes."
        )
    if unlike:
        notes.append(
            f"{NOT_RANKED}, since text seems to be missing or added: {', '.join(unlike)}. "
            "Give every text the same sentences on the same lines."
        )
    if short:
        notes.append(f"{NOT_RANKED}, with fewer than {_FEWEST_TRANSLATED} characters: {', '.join(short)}.")
    return Readings(readings, None, notes)


def _other_texts(lines: Mapping[str, int], bits: Mapping[str, float]) -> list[str]:
    """Those whose number of lines seems to come from more or less text, and not from other line breaks."""
    usual = median_high(lines.values())
    similar = [name for name in lines if abs(lines[name] - usual) <= _SIMILAR_LINES * usual]
    usual_bits = median(bits[name] for name in similar)
    line_for_line = usual >= PARTS and 2 * list(lines.values()).count(usual) > len(lines)

    def is_other(name: str) -> bool:
        share = max(lines[name], 1) / max(usual, 1)
        if line_for_line and _FEWEST_LINES_LEFT < share < 1 - _SAME_LINES:
            return True
        if name in similar:
            return False
        # Other line breaks leave the size alone. Missing or added text moves it along with the lines.
        moved = math.log(bits[name] / usual_bits) * (1 if share > 1 else -1)
        return moved > max(abs(math.log(share)) / 2, math.log(_LANGUAGES_DIFFER))

    return list(filter(is_other, lines))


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
    """Paired translations are compared part by part. So a part that is long in all of them adds no doubt."""
    sizes = {name: math.ceil(float(reading.bits.sum()) / 8) for name, reading in readings.items()}
    ranked = {name: size for name, size in sizes.items() if readings[name].rankable}
    smallest = min(ranked or sizes, key=sizes.__getitem__)

    def ratio_margin(larger: str, smaller: str) -> float:
        top, bottom = readings[larger], readings[smaller]
        if np.array_equal(top.bits, bottom.bits):
            return 0.0
        if top.paired and bottom.paired:
            return paired_margin(top.bits, bottom.bits)
        return sizes[larger] / sizes[smaller] * math.hypot(relative_margin(larger), relative_margin(smaller))

    def relative_margin(name: str) -> float:
        return rows[name].margin["model_bits"] / (rows[name].model_bits or 1)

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

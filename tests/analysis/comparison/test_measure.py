import gzip
import heapq
import json
import lzma
import math
import pickle
import sys
import tracemalloc
import zlib
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import robustcode as rc
from robustcode.analysis.comparison import sizes
from robustcode.analysis.comparison.families import FAMILY_BITS, find_families
from robustcode.analysis.comparison.holdout import split
from robustcode.codec.tables import NEWEST_BUILTIN
from robustcode.inputs.scenarios import read_scenarios

CORPORA = Path(__file__).parents[3] / "corpora"
TEXTS = {name: (CORPORA / "samples" / f"{name}.txt").read_text("utf-8") for name in ("en", "fi", "ru")}


def huffman_lengths(counts):
    lengths, heap = Counter(), sorted((count, [symbol]) for symbol, count in counts.items())
    while len(heap) > 1:
        (a, left), (b, right) = heapq.heappop(heap), heapq.heappop(heap)
        lengths.update(left + right)
        heapq.heappush(heap, (a + b, left + right))
    return lengths


def mean_length(lengths, text):
    return sum(lengths[char] for char in text) / len(text)


def by_name(result):
    return {row.name: row for row in result.scenarios}


@pytest.fixture(scope="module")
def three():
    return rc.compare(TEXTS)


def test_entropy_and_huffman_codes_agree_with_the_textbook(three):
    pooled = huffman_lengths(Counter("".join(TEXTS.values())))
    for name, row in by_name(three).items():
        text, counts = TEXTS[name], Counter(TEXTS[name])
        assert row.symbols == len(text)
        assert row.entropy == pytest.approx(-sum(math.log2(counts[c] / len(text)) for c in text) / len(text))
        assert row.cost["own"] == row.optimal == pytest.approx(mean_length(huffman_lengths(counts), text))
        assert row.cost["pooled"] == pytest.approx(mean_length(pooled, text), abs=0.01)  # ties may differ
        assert row.regret == {code: cost - row.optimal for code, cost in row.cost.items()}
    assert three.lower_bound <= three.worst["refined"] < three.worst["rht"] < three.worst["pooled"]


@pytest.mark.parametrize("method", ["refined", "rht"])
def test_shared_codes_are_those_that_train_makes(three, method):
    for reported in rc.report(rc.train(TEXTS, alphabet="chars", method=method), TEXTS).scenarios:
        assert by_name(three)[reported.name].regret[method] == pytest.approx(reported.regret)


def test_a_row_of_the_matrix_is_the_one_who_pays(three):
    reported = rc.report(rc.train({"en": TEXTS["en"]}, alphabet="chars"), {"ru": TEXTS["ru"]})
    assert by_name(three)["ru"].under["en"] == pytest.approx(reported.worst.regret)
    assert by_name(three)["ru"].under["ru"] == 0


def test_real_sizes_are_the_bytes_written(three):
    table, text = rc.train(TEXTS, alphabet="chars", bare=True), TEXTS["fi"].encode()
    row, lines = by_name(three)["fi"], text.splitlines()
    assert (row.file.text_bytes, row.file.sampled, row.lines.sampled) == (len(text), False, False)
    assert row.file.bytes["shared_code"] == len(rc.compress(text, table, embed=False))
    assert row.file.bytes["robustcode_default"] == len(rc.compress(text))
    assert row.file.bytes["robustcode_9"] == len(rc.compress(text, level=9))
    assert row.file.bytes["gzip"] == len(gzip.compress(text))
    assert row.file.bytes["xz"] == len(lzma.compress(text))
    assert row.lines.text_bytes == sum(map(len, lines))
    assert row.lines.bytes["shared_code"] == sum(map(len, table.encode_many(lines)))
    assert row.lines.bytes["gzip"] == sum(len(zlib.compress(line, 9)[2:-4]) for line in lines)
    assert three.table_bytes == len(table.to_bytes())


def test_lines_are_compared_without_the_id():
    table = rc.train(TEXTS, alphabet="chars", id=1)
    lines = TEXTS["fi"].encode().splitlines()
    measured = by_name(rc.compare(TEXTS, table=table))["fi"].lines
    assert measured.bytes["shared_code"] == sum(map(len, table.encode_many(lines))) - len(lines)


def test_the_built_in_sizes_are_the_bytes_written(three):
    table = rc.Table.builtin(NEWEST_BUILTIN)
    for name, row in by_name(three).items():
        text = TEXTS[name].encode()
        assert (row.characters, row.text_bytes) == (len(TEXTS[name]), len(text))
        assert row.bytes_per_char == len(text) / len(TEXTS[name])
        assert (row.builtin_bytes, row.builtin_share) == (
            len(table.encode(text)),
            row.builtin_bytes / len(text),
        )
        assert row.lines.builtin == sum(map(len, table.encode_many(text.splitlines())))
        assert row.file.builtin == len(rc.compress(text, table, embed=False))


@pytest.mark.parametrize("holdout", [None, 0.2])
def test_without_details_the_other_figures_are_the_same(holdout):
    full, quick = (by_name(rc.compare(TEXTS, holdout=holdout, details=details)) for details in (True, False))
    assert quick == {name: replace(row, under={}, lines=None, file=None) for name, row in full.items()}
    assert quick["fi"].text_bytes == len(TEXTS["fi"].encode())


def test_compressors_that_are_not_installed_are_left_out(three, monkeypatch):
    always = ["shared_code", "robustcode_default", "robustcode_9", "gzip", "xz"]
    assert list(three.scenarios[0].file.bytes) == [*always, "zstd", "brotli"]
    for module in ("zstandard", "brotli"):
        monkeypatch.setitem(sys.modules, module, None)
    assert list(rc.compare({"a": "abc"}).scenarios[0].file.bytes) == always


def test_the_result_is_plain_and_ignores_the_order_given(three):
    assert rc.compare(dict(reversed(TEXTS.items()))) == three == pickle.loads(pickle.dumps(three))
    assert json.loads(json.dumps(three.to_dict(), allow_nan=False)) == three.to_dict()


@pytest.mark.parametrize("options", [{}, {"codes": 2}, {"alphabet": "tokens"}, {"alphabet": "bytes"}])
def test_a_given_table_agrees_with_its_report(options):
    table, alphabet = rc.train(TEXTS, **{"alphabet": "chars"} | options), options.get("alphabet")
    texts = TEXTS | {"it": "Perché no?\r\nÈ già così.\r\n"}
    result = rc.compare(texts, table=table)
    assert (result.unit, result.lower_bound) == ("byte" if alphabet == "bytes" else "character", None)
    for reported in rc.report(table, texts).scenarios:
        row = by_name(result)[reported.name]
        assert row.file.bytes["shared_code"] == reported.file_bytes
        if alphabet == "tokens":
            assert row.cost["table"] == pytest.approx(reported.bits_per_char) != reported.cost
        else:
            assert row.regret["table"] == pytest.approx(reported.regret)
    assert any("regret per token" in note for note in result.notes) == (alphabet == "tokens")


def test_a_table_over_bytes_is_measured_by_the_byte_even_where_it_escapes_characters():
    table, text = rc.train({"en": TEXTS["en"]}, alphabet="bytes"), TEXTS["en"] + "語" * 100
    (row,) = rc.compare({"mixed": text}, table=table).scenarios
    assert row.characters == len(text)
    assert row.cost["table"] * row.symbols / 8 == pytest.approx(len(table.encode(text.encode())), abs=2)


def test_counts_give_the_same_figures_without_real_sizes(three):
    result = rc.compare({name: Counter(text) for name, text in TEXTS.items()})
    for row, full in zip(result.scenarios, three.scenarios, strict=True):
        assert (row.cost, row.under, row.lines, row.file) == (full.cost, full.under, None, None)


def test_pooling_weighs_counts_by_size_and_shares_equally():
    letters = "abcdefgh"
    rising = {letter: 2**at for at, letter in enumerate(letters)}
    falling = {letter: 1000 * 2 ** (7 - at) for at, letter in enumerate(letters)}
    sized = rc.compare({"up": rising, "down": falling})
    equal = rc.compare({"up": {key: n / 1000 for key, n in rising.items()}, "down": falling})
    assert equal.worst["pooled"] < 2 < 4 < sized.worst["pooled"]
    assert (len(sized.notes), len(equal.notes)) == (0, 1)


def test_keys_of_several_characters_are_called_symbols():
    assert rc.compare({"a": {"the": 3, "of": 1}, "b": {"der": 2, "of": 1}}).unit == "symbol"


def test_languages_fall_into_families():
    names = ["bg", "da", "el", "es", "gl", "hi", "mr", "nb", "ru"]
    result = rc.compare({name: CORPORA / "counts" / f"{name}.csv" for name in names})
    assert sorted(map(sorted, result.families)) == [
        ["bg", "ru"],
        ["da", "nb"],
        ["el"],
        ["es", "gl"],
        ["hi", "mr"],
    ]
    assert [row.name for row in result.scenarios] == [name for family in result.families for name in family]


@given(st.integers(1, 9), st.sampled_from([1.2, 3, 30]), st.integers(0, 1000))
def test_families_are_tight_and_no_two_could_merge(count, spread, seed):
    regrets = np.random.default_rng(seed).random((count, count)) * spread * (1 - np.eye(count))
    families = find_families(regrets)
    assert sorted(sum(families, ())) == list(range(count))
    for a in families:
        for b in families:
            assert (regrets[np.ix_(a + b, a + b)].max() <= FAMILY_BITS) == (a == b)


def test_held_out_lines_are_not_trained_on():
    # Each line has a character of its own, so every one that is measured has to be escaped.
    result = rc.compare({"zh": "".join(f"{chr(0x4E00 + at)}\n" for at in range(200))}, holdout=0.25)
    (row,) = result.scenarios
    assert (result.measured_on, result.holdout, result.lower_bound) == ("held-out text", 0.25, None)
    assert row.symbols == pytest.approx(100, abs=4)
    assert row.file.text_bytes == 2 * row.symbols
    assert min(row.cost.values()) > 24 / 2


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("text", ["á line\n\n" * 3000, "no line énd " * 30_000], ids=["blanks", "one line"])
def test_a_split_loses_nothing_and_keeps_to_the_fraction(text, binary):
    (whole,) = read_scenarios({"a": text}, binary=binary)
    trained, held = split(whole, 0.5, binary=binary)
    assert Counter(trained.counts) + Counter(held.counts) == Counter(whole.counts)
    assert len(b"".join(held.pieces(1000))) == held.size == pytest.approx(whole.size / 2, rel=0.03)


@pytest.mark.slow
def test_a_large_corpus_is_sampled_evenly_in_bounded_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(sizes, "ALL_FILES_BYTES", 20_000)
    path = tmp_path / "large.txt"
    path.write_bytes((b"a" * 499 + b"\n") * 20_000 + (b"bcdefghijk" * 50 + b"\n") * 20_000)
    rc.compare({"small": "abc\n" * 99}, holdout=0.5)  # what is loaded once does not grow with a corpus
    tracemalloc.start()
    try:
        result = rc.compare({"large": path}, holdout=0.5)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    (row,) = result.scenarios
    assert peak < path.stat().st_size / 2
    assert (row.file.sampled, row.lines.sampled) == (True, True)
    assert row.file.text_bytes <= 20_000
    assert 8 * row.file.share("shared_code") == pytest.approx(row.cost["refined"], rel=0.1)


@pytest.mark.parametrize(
    ("scenarios", "options", "error", "message"),
    [
        ({}, {}, rc.InputError, "no scenarios"),
        ({"a": ""}, {}, rc.InputError, "'a' is empty"),
        ({"a": "one line"}, {"holdout": 0.2}, rc.InputError, "'a' has too few lines"),
        ({"a": {"x": 1}}, {"holdout": 0.2}, rc.InputError, "'a' is given as counts"),
        ({"a": {"x": 1}}, {"parallel": True}, rc.InputError, "--parallel needs text"),
        ({"a": "x"}, {"holdout": math.nan}, ValueError, "more than 0 and less than 1"),
        ({"a": "x"}, {"table": "t.rht"}, TypeError, "must be a robustcode.Table"),
        (dict.fromkeys(map(str, range(201)), "x"), {}, rc.LimitError, "the limit is 200"),
    ],
)
def test_refusals_name_the_cause(scenarios, options, error, message):
    with pytest.raises(error, match=message):
        rc.compare(scenarios, **options)

import heapq
import json
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import robustcode as rc
from robustcode.analysis import regret
from robustcode.codec.table import coder_of, contents_of
from robustcode.training.options import TrainingOptions
from robustcode.training.trainer import read_for_training, train_table

SAMPLES = Path(__file__).parents[2] / "corpora" / "samples"
TEXTS = {name: (SAMPLES / f"{name}.txt").read_text("utf-8") for name in ("en", "fi", "ru", "zh")}
LATIN = rc.train({name: TEXTS[name] for name in ("en", "fi")}, alphabet="chars")
TABLES = {
    "chars": LATIN,
    "bytes": rc.train({"en": TEXTS["en"]}, alphabet="bytes"),
    "groups": rc.train({name: TEXTS[name] for name in ("en", "ru")}, alphabet="tokens", codes=2),
    "builtin": rc.Table.builtin("v1"),
}


def huffman_bits(counts):
    """A Huffman code costs the sum of its inner nodes."""
    heap, bits = sorted(counts), 0
    while len(heap) > 1:
        merged = heapq.heappop(heap) + heapq.heappop(heap)
        bits += merged
        heapq.heappush(heap, merged)
    return bits or heap[0]


@given(st.text("etaoin \nж中😀", min_size=1))
def test_figures_of_a_character_table_agree_with_a_count_by_hand(text):
    code = contents_of(LATIN).code(0)
    lengths = dict(zip(code.symbols, code.lengths, strict=True))
    bits = sum(lengths.get(c.encode(), code.escape + 2 + 8 * len(c.encode())) for c in text)
    (row,) = rc.report(LATIN, {"text": text}).scenarios
    assert row.symbols == len(text)
    assert row.cost == row.bits_per_char == pytest.approx(bits / len(text))
    assert row.optimal == pytest.approx(huffman_bits(Counter(text).values()) / len(text))
    assert (row.regret, row.ratio) == pytest.approx((row.cost - row.optimal, row.cost / row.optimal))
    (counted,) = rc.report(LATIN, {"text": Counter(text)}).scenarios
    assert (counted.cost, counted.optimal, counted.bytes) == (row.cost, row.optimal, None)


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("size", [150, 900, 10_000])
def test_reported_sizes_are_the_bytes_written(kind, size):
    table = TABLES[kind]
    text = (TEXTS["en"][:size] + " Ω☃ " + TEXTS["ru"][: size // (5 if kind == "groups" else 50)]).encode()
    (row,) = rc.report(table, {"mixed": text}).scenarios
    assert row.bytes == len(table.encode(text)) < len(text)
    assert row.file_bytes == len(rc.compress(text, table, embed=False))
    assert row.share == row.bytes / len(text)
    # Only the id, the first opening and the padding are left out of the cost.
    opening = coder_of(table).plan(text)[0].opening
    assert (round(row.cost * row.symbols) + opening.length + 7) // 8 + (table.id is not None) == row.bytes


def test_cost_is_that_of_the_codewords_even_where_the_text_is_stored():
    (row,) = rc.report(LATIN, {"zh": TEXTS["zh"]}).scenarios
    assert row.cost > 24
    assert row.bytes == len(TEXTS["zh"].encode()) + 2  # the id, and the mark of a stored text


def test_a_long_text_is_measured_in_pieces(monkeypatch):
    whole = rc.report(LATIN, {"fi": TEXTS["fi"]}).scenarios[0]
    monkeypatch.setattr(regret, "MESSAGE_BYTES", 1000)
    pieced = rc.report(LATIN, {"fi": TEXTS["fi"]}).scenarios[0]
    assert (pieced.cost, pieced.symbols, pieced.file_bytes) == (whole.cost, whole.symbols, whole.file_bytes)
    assert whole.bytes <= pieced.bytes <= whole.bytes + 8


def test_the_json_has_the_fixed_shape_and_the_worst_of_each_metric():
    data = json.loads(json.dumps(rc.report(LATIN, TEXTS).to_dict()))
    assert [row["name"] for row in data["scenarios"]] == list(TEXTS)
    assert data["worst"] == {
        key: max(row[key] for row in data["scenarios"]) for key in ("cost", "ratio", "regret")
    }
    assert {"symbols", "optimal", "bits_per_char", "bytes"} <= data["scenarios"][0].keys()


def test_comparisons_are_the_steps_of_a_walk_down_the_index():
    table = rc.train({"a": "aaaaaaaabbc", "b": "abbbbccccd"}, alphabet="chars", index="bst")
    keys, levels = contents_of(table).symbols, contents_of(table).index

    count = len(keys)

    def steps(key, low=0, high=count):
        root = min(range(low, high), key=levels.__getitem__)
        if keys[root] == key:
            return 1
        return 1 + (steps(key, low, root) if key < keys[root] else steps(key, root + 1, high))

    comparisons = rc.report(table, {"a": "aaaaaaaabbc"}).scenarios[0].comparisons
    assert comparisons.cost == pytest.approx((8 * steps(b"a") + 2 * steps(b"b") + steps(b"c")) / 11)
    assert comparisons.optimal == pytest.approx((8 + 2 * 2 + 3) / 11)
    assert comparisons.optimal <= comparisons.cost < comparisons.balanced


@pytest.mark.parametrize("alphabet", ["chars", "bytes"])
def test_the_bound_of_a_table_cut_to_size_is_for_all_the_symbols(alphabet):
    # The commonest symbols differ and the rest are alike, so what is kept is harder to share than the whole.
    rest = dict.fromkeys("abcdefghijklmnopqrstuvwxyz", 10)
    counts = {name: rest | {name: 30} for name in "ABCD"}
    scenarios = read_for_training(counts, TrainingOptions(alphabet=alphabet))
    keys = sorted({key for row in counts.values() for key in row})
    reachable = rc.trees.solve([[row.get(key, 0) for key in keys] for row in counts.values()]).worst
    whole = len(train_table(scenarios, TrainingOptions(alphabet=alphabet)).table.to_bytes())
    for cut in (34, 24, 4):
        training = train_table(scenarios, TrainingOptions(alphabet=alphabet, max_size=whole - cut))
        report = regret.report_training(training, scenarios)
        assert 0 < report.lower_bound <= reachable
        assert not report.proven

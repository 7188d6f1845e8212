import itertools
import os
import random
import re
import subprocess
import sys
from collections import Counter
from functools import partial
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import robustcode as rc
from robustcode.analysis.regret import report_training
from robustcode.codec.rht.image import write_image
from robustcode.codec.table import contents_of
from robustcode.training import budget, trainer
from robustcode.training import lengths as training_lengths
from robustcode.training.options import TrainingOptions
from robustcode.training.trainer import read_for_training, train_table

CORPORA = Path(__file__).parents[2] / "corpora"
TEN = ["da", "de", "en", "es", "fi", "fr", "it", "nl", "pt", "sv"]
by_chars = partial(rc.train, alphabet="chars")


def samples(*names):
    return {name: (CORPORA / "samples" / f"{name}.txt").read_text("utf-8") for name in names}


def trained(sources, **options):
    scenarios = read_for_training(sources, TrainingOptions(**options))
    training = train_table(scenarios, TrainingOptions(**options))
    return training.table, report_training(training, scenarios)


def lengths(table, number=0):
    code = contents_of(table).code(number)
    return dict(zip(code.symbols, code.lengths, strict=True))


@pytest.mark.parametrize(("method", "limit"), [("rht", 0.65), ("refined", 0.205)])
def test_the_papers_ten_languages_share_a_small_table_at_little_regret(method, limit):
    table, report = trained({name: CORPORA / "counts" / f"{name}.csv" for name in TEN}, method=method)
    assert report.worst.regret <= limit
    assert len(table.to_bytes()) < 600
    assert len(lengths(table)) == 236 + 1
    assert lengths(table)[b"\r\n"] == 10
    assert (
        report.lower_bound is None if method == "rht" else 0.18 <= report.lower_bound <= report.worst.regret
    )


def test_the_size_of_a_corpus_gives_it_no_weight():
    texts = samples("en", "fi")
    assert by_chars(texts).to_bytes() == by_chars(texts | {"fi": texts["fi"] * 64}).to_bytes()


def test_counts_give_the_table_of_their_text():
    texts = samples("en", "ru", "el")
    counts = {name: Counter(text) for name, text in texts.items()}
    assert rc.train(counts, codes=2).to_bytes() == by_chars(texts, codes=2).to_bytes()


def test_text_gets_tokens_unless_counts_stand_beside_it():
    texts = samples("en", "ru")
    assert rc.train(texts) == rc.train(texts, alphabet="tokens")
    assert rc.train(texts | {"ru": Counter(texts["ru"])}) == by_chars(texts)
    assert set(lengths(rc.train({"words": {"the": 3, "of": 1}}))) == {b"the", b"of", b"\r\n"}


def test_a_table_depends_on_neither_order_nor_hash_seed():
    program = (
        "import sys, pathlib, robustcode as rc\n"
        "texts = {name: pathlib.Path(sys.argv[1], name + '.txt') for name in sys.argv[2:]}\n"
        "for options in dict(alphabet='chars'), dict(codes=2, max_size=4000):\n"
        "    print(rc.train(texts, **options).to_bytes().hex())\n"
    )
    runs = [("1", ["en", "nl", "ru"]), ("2", ["ru", "nl", "en"])]
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", program, CORPORA / "samples", *names],
            env=os.environ | {"PYTHONHASHSEED": seed},
        )
        for seed, names in runs
    )
    assert first == second
    assert len(first.split()) == 2


@pytest.mark.parametrize("alphabet", ["chars", "bytes", "tokens"])
@pytest.mark.parametrize(
    "text", ["a", "a" * 5000, "one line", "\n\n\n", ".", "x\ry\r", "é" * 3 + "\n" + " " * 3000]
)
def test_the_least_of_corpora_train(alphabet, text):
    table, report = trained({"only": text}, alphabet=alphabet, codes="auto", index="bst")
    for message in (text.encode(), bytes(range(256)), "другой текст".encode()):
        assert table.decode(table.encode(message)) == message
    assert report.worst.regret >= 0


@settings(max_examples=12)
@given(
    st.lists(st.text("ab .\nЖж中", min_size=1, max_size=60), min_size=1, max_size=3),
    st.sampled_from(["chars", "bytes", "tokens"]),
    st.sampled_from([1, 2, "auto"]),
)
def test_any_corpora_give_a_table_that_round_trips_them(texts, alphabet, codes):
    table = rc.train({f"s{i}": text for i, text in enumerate(texts)}, alphabet=alphabet, codes=codes)
    messages = [text.encode() for text in texts]
    assert table.decode_many(table.encode_many(messages)) == messages


def test_no_codeword_passes_24_bits():
    fibonacci = [1, 1]
    while len(fibonacci) < 60:
        fibonacci.append(sum(fibonacci[-2:]))
    table = rc.train({"steep": {chr(0x100 + i): count for i, count in enumerate(fibonacci)}})
    assert max(lengths(table).values()) == 24


def test_a_bytes_table_has_no_crlf_symbol_and_takes_binary():
    table = rc.train({"binary": bytes(range(256)) + b"\r\n" * 50}, alphabet="bytes")
    assert set(lengths(table)) == {bytes([byte]) for byte in range(256)}


def test_groups_follow_the_families_and_lower_the_worst_regret():
    texts = samples("da", "sv", "es", "pt", "ru")
    table = by_chars(texts, codes=3)
    assert table.groups == (("da", "es", "pt", "ru", "sv"), ("da", "sv"), ("es", "pt"), ("ru",))
    assert rc.report(table, texts).worst.regret < rc.report(by_chars(texts), texts).worst.regret / 3


@pytest.mark.slow
def test_two_groups_are_the_best_split_that_brute_force_finds():
    counts = {name: CORPORA / "counts" / f"{name}.csv" for name in ["de", "el", "ru", "uk"]}

    def regret(names):
        group = {name: counts[name] for name in names}
        return rc.report(rc.train(group), group).worst.regret

    splits = [
        (part, set(counts) - set(part))
        for n in (1, 2)
        for part in itertools.combinations(list(counts)[1:], n)
    ]
    splits.append((["de"], list(counts)[1:]))
    best = min(max(map(regret, split)) for split in splits)
    assert rc.report(rc.train(counts, codes=2), counts).worst.regret <= best + 0.05


def test_auto_shares_a_code_only_between_scenarios_that_are_alike():
    texts = samples("en", "ru")
    assert rc.train(texts | {"twin": texts["en"]}, codes="auto").groups[1:] == (("en", "twin"), ("ru",))


def test_large_scripts_are_not_taken_for_one_another():
    draw = random.Random(0)
    blocks = {"han": range(0x4E00, 0x4F00), "hangul": range(0xAC00, 0xAD00)}
    texts = {name: "".join(map(chr, draw.choices(block, k=100_000))) for name, block in blocks.items()}
    assert rc.train(texts, alphabet="tokens", codes="auto").groups[1:] == (("han",), ("hangul",))


def test_an_index_caps_the_tokens(monkeypatch):
    monkeypatch.setattr(budget, "_MAX_INDEXED_TOKENS", 150)
    table = rc.train(samples("en", "fi"), alphabet="tokens", index="bst", method="rht")
    assert 100 < len(contents_of(table).index) <= 151  # CRLF comes on top


def test_the_image_for_firmware_can_be_what_the_size_limits():
    texts = samples("en", "ru")
    table = rc.train(texts, alphabet="tokens", codes=2, max_image_size=3000)
    assert 2900 < len(write_image(contents_of(table))) <= 3000
    with pytest.raises(rc.InputError, match="the minimum is"):
        rc.train(texts, max_image_size=100)
    with pytest.raises(ValueError, match="not both"):
        rc.train(texts, max_size=3000, max_image_size=3000)


def test_milp_runs_once_however_many_trials_the_size_takes(monkeypatch):
    methods, solve = [], training_lengths.solve
    monkeypatch.setattr(
        training_lengths, "solve", lambda f, **how: methods.append(how["method"]) or solve(f, **how)
    )
    table = by_chars(samples("en", "fi"), method="milp", max_size=130)
    assert len(table.to_bytes()) <= 130
    assert methods.count("milp") == 1 < methods.count("refined")


def test_the_bound_is_given_only_where_it_holds():
    texts = samples("en", "ru")
    assert trained(texts, codes=2)[1].lower_bound is None
    for options in ({"alphabet": "tokens"}, {"alphabet": "chars", "max_size": 200}):
        report = trained(texts, **options)[1]
        assert 0 < report.lower_bound <= report.worst.regret


@pytest.mark.slow
def test_milp_keeps_its_gain_after_making_room_for_the_escape():
    counts = {name: CORPORA / "counts" / f"{name}.csv" for name in TEN}
    report = trained(counts, method="milp", gap=0.005)[1]
    # The escape and CRLF take 5/4096 of the code space, which costs about 0.002 bits.
    assert report.worst.regret < 1.005 * report.lower_bound + 0.002 < trained(counts)[1].worst.regret - 0.005


def test_milp_without_time_gives_the_table_of_refined():
    texts = samples("en", "fi", "ru")
    assert rc.train(texts, method="milp", time_limit=1e-9).to_bytes() == rc.train(texts).to_bytes()


def test_milp_trains_and_proves():
    table, report = trained({"a": {"x": 9, "y": 3, "z": 1}, "b": {"x": 1, "y": 2, "z": 7}}, method="milp")
    assert report.proven
    assert set(lengths(table)) == {b"x", b"y", b"z", b"\r\n"}


def test_tokens_shorten_text_that_they_were_not_learned_from():
    lines = samples("en")["en"].splitlines(keepends=True)
    seen, unseen = {"en": "".join(lines[::2])}, "".join(lines[1::2]).encode()
    tokens = rc.train(seen, alphabet="tokens")
    assert len(tokens.encode(unseen)) < len(by_chars(seen).encode(unseen))
    assert max(map(len, lengths(tokens))) > 3


@pytest.mark.parametrize("options", [{"alphabet": "chars"}, {}, {"codes": 2}])
def test_max_size_works_at_its_minimum_and_names_it_below(options):
    texts = samples("en", "ru")
    with pytest.raises(rc.InputError, match=r"minimum is \d+") as refusal:
        rc.train(texts, max_size=0, **options)
    least = int(re.search(r"minimum is (\d+)", str(refusal.value))[1])
    with pytest.raises(rc.InputError):
        rc.train(texts, max_size=least - 1, **options)
    table = rc.train(texts, max_size=least, **options)
    assert len(table.to_bytes()) <= least
    assert table.decode(table.encode(b"still works")) == b"still works"


def test_max_size_is_spent_and_shared_so_that_no_scenario_falls_far_behind():
    texts = samples("en", "fi") | {"dull": "the same line again\n" * 5000}
    own = {
        name: len(rc.train({name: text}, alphabet="tokens").encode(text.encode()))
        for name, text in texts.items()
    }
    cap = len(rc.train(texts, alphabet="tokens", codes=3).to_bytes()) - 300
    table = rc.train(texts, alphabet="tokens", codes=3, max_size=cap)
    assert 0.97 * cap < len(table.to_bytes()) <= cap
    gaps = [len(table.encode(texts[name].encode())) / own[name] for name in ("en", "fi")]
    assert 1 < min(gaps) <= max(gaps) < min(gaps) + 0.1
    assert len(table.encode(texts["dull"].encode())) < 1.5 * own["dull"]


def test_a_large_corpus_is_sampled_and_its_end_still_counts(monkeypatch):
    monkeypatch.setattr(trainer, "SAMPLE_BYTES", 20_000)
    text = "alpha beta gamma\n" * 10_000 + "omega omicron\n" * 10_000
    assert read_for_training({"long": text}, TrainingOptions(alphabet="tokens"))["long"].sampled
    assert any(b"omicron" in symbol for symbol in lengths(rc.train({"long": text}, alphabet="tokens")))


def test_names_that_labels_cannot_hold_are_escaped_and_kept_apart():
    table = rc.train({"a\tb": "xx", "a\\tb": "yy", "\udc80\n": "zz"})
    assert len(table.groups[0]) == 3
    assert {b"x", b"y", b"z"} <= set(lengths(table))


@pytest.mark.parametrize(
    ("scenarios", "options", "error", "words"),
    [
        ({}, {}, rc.InputError, "no scenarios"),
        ({"fi": ""}, {}, rc.InputError, "'fi' is empty"),
        ({"fi": {"a": 1}}, {"alphabet": "tokens"}, rc.InputError, "'fi' has only counts"),
        ({"fi": "a"}, {"codes": 0}, ValueError, "at least 1"),
        ({"fi": "a"}, {"codes": 255}, ValueError, "at most 254"),
        ({"fi": "a"}, {"method": "rbst"}, ValueError, "refined, rht, milp"),
        ({str(i): "a" for i in range(1001)}, {}, rc.LimitError, "limit is 1,000"),
    ],
)
def test_refusals_name_the_cause(scenarios, options, error, words):
    with pytest.raises(error, match=words):
        rc.train(scenarios, **options)

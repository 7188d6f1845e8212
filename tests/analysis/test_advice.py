"""A table that does not compress says why, and each cure helps."""

import random
from pathlib import Path

import robustcode as rc
from robustcode.analysis.advice import advise
from robustcode.analysis.regret import report_training
from robustcode.training.options import TrainingOptions
from robustcode.training.trainer import read_for_training, train_table

COUNTS = {path.stem: path for path in sorted(Path(__file__).parents[2].glob("corpora/counts/*.csv"))}
TEXTS = {name: COUNTS[name].parents[1] / "samples" / f"{name}.txt" for name in ("en", "ru")}


def advice(sources, alphabet="chars", **options):
    chosen = TrainingOptions(alphabet=alphabet, **{"method": "rht"} | options)
    scenarios = read_for_training(sources, chosen)
    training = train_table(scenarios, chosen)
    return " ".join(advise(training, report_training(training, scenarios), scenarios))


def test_too_many_scripts_in_one_code_and_the_cure_helps_each():
    # Each has letters of its own, so one code needs a byte for a letter.
    sources = {f"s{first}": {bytes([first + at]): 5 for at in range(60)} for first in range(0, 240, 60)}
    said = advice(sources)
    assert "saves little or nothing" in said
    assert f"{len(sources)} scenarios with different symbols share one code. Use --codes auto" in said
    before, after = (rc.report(rc.train(sources, method="rht", codes=n), sources) for n in (1, "auto"))
    assert all(new.cost < old.cost for old, new in zip(before.scenarios, after.scenarios, strict=True))
    assert advice({name: COUNTS[name] for name in ("en", "fi", "ru", "zh")}) == ""


def test_data_that_no_code_can_compress():
    noise = {name: random.Random(name).randbytes(20_000) for name in "ab"}
    assert advice(noise, "bytes") == "This table saves little or nothing on a, b."


def test_ordinary_text_gets_no_advice():
    assert advice(TEXTS, "tokens") == advice(TEXTS, "chars") == ""


def test_counts_that_cost_the_texts_their_tokens_are_named():
    assert advice(TEXTS | {"fi": COUNTS["fi"]}, None).endswith("For tokens, give text for fi.")


def test_a_limit_that_left_symbols_out_is_named(monkeypatch):
    said = advice(TEXTS, max_size=120)
    assert "To fit its size" in said
    assert "--codes" not in said
    monkeypatch.setattr("robustcode.trees.limits.MAX_MILP_HUFFMAN_KEYS", 20)
    assert "milp takes at most 20 symbols" in advice(TEXTS, "tokens", method="milp", time_limit=0.01)


def test_letter_counts_without_a_space():
    letters = {"e": 12, "t": 9, "a": 8}
    assert "have no space" in advice({"en": letters})
    sizes = [
        len(rc.train({"en": each}).encode(b"eat tea at a tate")) for each in (letters, letters | {" ": 18})
    ]
    assert sizes[1] < sizes[0]
    assert "have no space" not in advice({"en": letters | {" ": 18}})
    assert "have no space" not in advice({"zh": {"的": 4, "一": 1}})
    assert "have no space" not in advice({"genes": "GATTACA" * 50})

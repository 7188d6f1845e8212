"""A table that does not compress says why."""

import random
from pathlib import Path

from robustcode.analysis.advice import advise
from robustcode.analysis.regret import report_training
from robustcode.training.options import TrainingOptions
from robustcode.training.trainer import read_for_training, train_table

COUNTS = {path.stem: path for path in sorted(Path(__file__).parents[2].glob("corpora/counts/*.csv"))}


def advice(sources, alphabet="chars", **options):
    chosen = TrainingOptions(alphabet=alphabet, method="rht", **options)
    scenarios = read_for_training(sources, chosen)
    training = train_table(scenarios, chosen)
    return " ".join(advise(training, report_training(training, scenarios), scenarios))


def test_too_many_scripts_in_one_code():
    said = advice(COUNTS)
    assert "saves little or nothing" in said
    assert f"{len(COUNTS)} scenarios with different symbols share one code" in said
    assert "Use --codes auto" in said
    assert "little or nothing" not in advice({name: COUNTS[name] for name in ("en", "fi", "ru", "zh")})


def test_data_that_no_code_can_compress():
    said = advice({"noise": random.Random(1).randbytes(20_000)}, "bytes")
    assert "equally common" in said
    assert "--codes" not in said


def test_letter_counts_without_a_space():
    letters = {"e": 12, "t": 9, "a": 8}
    assert "have no space" in advice({"en": letters})
    assert "have no space" not in advice({"en": letters | {" ": 18}})
    assert "have no space" not in advice({"zh": {"的": 4, "一": 1}})
    assert "have no space" not in advice({"genes": "GATTACA" * 50})

"""What is held out is in no part of the table."""

from dataclasses import replace
from pathlib import Path

import pytest

import robustcode as rc
from robustcode.codec.table import contents_of
from robustcode.training import trainer
from robustcode.training.options import TrainingOptions

SAMPLES = Path(__file__).parents[2] / "corpora" / "samples"
# Each row has a character of its own, which shows whether a table has seen it.
ROWS = [f"row {chr(0x4E00 + number)}".encode() for number in range(640)]


def unseen(table):
    symbols = contents_of(table).symbols
    return tuple(row for row in ROWS if row[4:] not in symbols)


@pytest.mark.parametrize("alphabet", [None, "chars"])
def test_little_text_is_all_trained_on_and_a_trial_holds_some_out(alphabet):
    options = TrainingOptions(alphabet=alphabet)
    scenarios = trainer.read_for_training(ROWS, options)
    training = trainer.train_table(scenarios, options)
    trial = trainer.train_trial(training, scenarios, options)
    assert (training.held_out, unseen(training.table)) == ({}, ())
    assert trial.held_out == {"text": unseen(trial.table)}
    assert len(unseen(trial.table)) == 80


def test_ample_text_spares_a_few_rows_from_everywhere(monkeypatch):
    monkeypatch.setattr(trainer, "_AMPLE_BYTES", 1000)
    training = trainer.train_table(trainer.read_for_training(ROWS, TrainingOptions()), TrainingOptions())
    assert training.held_out == {"text": unseen(training.table)}
    assert {ROWS.index(row) // 160 for row in unseen(training.table)} == {0, 1, 2, 3}
    assert len(unseen(training.table)) == 10
    assert training.table == rc.train(ROWS)


def test_a_trial_holds_out_every_copy_of_a_row():
    options = TrainingOptions()
    scenarios = trainer.read_for_training(ROWS * 3, options)
    trial = trainer.train_trial(trainer.train_table(scenarios, options), scenarios, options)
    assert trial.held_out == {"text": unseen(trial.table)}


def test_a_trial_without_a_search_is_as_good_as_one_with_it():
    options = TrainingOptions(alphabet="chars")
    scenarios = trainer.read_for_training(
        {name: SAMPLES / f"{name}.txt" for name in ("de", "en", "ru")}, options
    )
    real = trainer.train_table(scenarios, options)
    trials = [trainer.train_trial(each, scenarios, options) for each in (real, replace(real, solution=None))]
    quick, searched = (
        [len(b"".join(map(t.table.encode, rows))) for rows in t.held_out.values()] for t in trials
    )
    assert quick == pytest.approx(searched, rel=0.03)

"""What is held out is in no part of the table."""

import pytest

import robustcode as rc
from robustcode.codec.table import contents_of
from robustcode.training import trainer
from robustcode.training.options import TrainingOptions

# Each row has a character of its own, which shows whether a table has seen it.
ROWS = [f"row {chr(0x4E00 + number)}".encode() for number in range(640)]


def unseen(table):
    symbols = contents_of(table).symbols
    return tuple(row for row in ROWS if row[4:] not in symbols)


@pytest.mark.parametrize("alphabet", [None, "chars"])
def test_little_text_is_all_trained_on_and_a_trial_holds_some_out(alphabet):
    options = TrainingOptions(alphabet=alphabet)
    scenarios = trainer.read_for_training(ROWS, options)
    training, trial = trainer.train_table(scenarios, options), trainer.train_trial(scenarios, options)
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
    trial = trainer.train_trial(trainer.read_for_training(ROWS * 3, TrainingOptions()), TrainingOptions())
    assert trial.held_out == {"text": unseen(trial.table)}

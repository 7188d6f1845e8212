"""`train -9`: the primer, its budget, and how scenarios share it."""

import base64
import random

import pytest
import zstandard
from hypothesis import given, settings
from hypothesis import strategies as st

import robustcode as rc
from benchmarks.texts import server_log
from robustcode.codec.primed import new_model
from robustcode.codec.rht.primer import read_primer
from robustcode.codec.rht.sections import Kind
from robustcode.codec.table import Table, contents_of
from robustcode.training.priming import piles, sharing, trials
from tests.codec.generators import sample
from tests.systems import posix_only

LOG = server_log(120_000).splitlines()


def made_up_words(language, count):
    """Rows that the model can learn only from many of their kind."""
    draw, words = random.Random(0), sample(language).split()
    return [b" ".join(draw.choices(words, k=5)) for _ in range(count)]


def size(table, rows):
    return sum(map(len, table.encode_many(rows)))


def test_new_rows_are_far_smaller_than_under_a_dictionary_of_zstd():
    training, new = LOG[:600], LOG[600:]
    packer = zstandard.ZstdCompressor(19, zstandard.train_dictionary(8000, training), write_dict_id=False)
    theirs = sum(len(packer.compress(row)) - 9 for row in new)  # with no header
    assert size(rc.train(training, level=9, bare=True), new) < 0.6 * theirs


@pytest.mark.parametrize("max_size", [800, 6000])
def test_the_table_nearly_fills_its_size(max_size):
    rows = {"de": made_up_words("de", 1500), "log": LOG}
    assert 0.9 * max_size < len(rc.train(rows, level=9, max_size=max_size).to_bytes()) <= max_size


def test_a_size_that_is_too_small_names_the_least():
    with pytest.raises(rc.InputError, match=r"the minimum is (\d+) bytes") as refusal:
        rc.train(LOG, level=9, max_size=300)
    least = int(str(refusal.value).split()[-2])
    assert len(rc.train(LOG, level=9, max_size=least).to_bytes()) <= least


@settings(max_examples=15)
@given(st.lists(st.binary(max_size=30) | st.just(b"a" * 20_000), min_size=1, max_size=12).filter(any))
def test_any_rows_make_a_table(rows):
    table = rc.train(rows, level=9, alphabet="bytes", max_size=2000)
    assert table.decode_many(table.encode_many([*rows, b"other"])) == [*rows, b"other"]


def test_rows_that_are_all_alike_keep_to_the_limit_on_expansion():
    table = rc.train([b"x" * 5000] * 200, level=9, max_size=1000)
    assert len(table.encode(b"x" * 5000)) < 12


def test_counts_cannot_be_a_primer():
    with pytest.raises(rc.InputError, match="'b' has only counts"):
        rc.train({"a": "some text", "b": {"x": 3, "y": 1}}, level=9)


def test_the_shares_beat_equal_ones_on_new_rows():
    """The oracle is the product itself, on equal amounts of text as one scenario, and on each alone."""
    rows = {"log": LOG, "ru": made_up_words("ru", 1500), "numbers": [b"%d" % (7 * n) for n in range(9000)]}
    new = {name: each[::10] for name, each in rows.items()}
    old = {name: [row for at, row in enumerate(each) if at % 10] for name, each in rows.items()}
    equal = [
        row for each in old.values() for row in random.Random(0).sample(each, 40_000 // len(each[-1]) // 2)
    ]

    def bits(scenarios, names):
        table = rc.train(scenarios, level=9, max_size=4000)
        return [8 * size(table, new[name]) / len(b"".join(new[name]).decode()) for name in names]

    alone = [bits(old[name], [name])[0] for name in rows]
    worst = [max(map(float.__sub__, bits(scenarios, rows), alone)) for scenarios in (old, equal)]
    assert worst[0] < 0.8 * worst[1]


def test_the_reported_cost_is_that_of_rows_which_the_primer_lacks():
    rows = {"de": made_up_words("de", 2000), "fi": made_up_words("fi", 2000)}
    priming = sharing.prime(rows, 3000, lambda: None)
    table = Table(contents_of(rc.train("a", bare=True)).with_section(Kind.PRIMER, priming.section))
    primer = read_primer(priming.section)
    held = new_model(primer.design, primer.size_bits).decode(primer.payload, primer.text_size).splitlines()
    assert len(held) == priming.rows
    for cost in priming.costs:
        aside = piles.pile_up(rows[cost.name]).report.texts
        assert not set(aside) & set(held)
        assert 8 * size(table, aside) / len(b"".join(aside).decode()) == cost.cost
        assert cost.share == pytest.approx(
            sum(len(row) + 1 for row in held if row in rows[cost.name]) / primer.text_size
        )


def test_a_primer_has_a_limit_on_its_text(monkeypatch):
    monkeypatch.setattr(trials, "MOST_TEXT_BYTES", 20_000)
    assert 100 < sharing.prime({"log": LOG}, 10**6, lambda: None).rows < 20_000 / min(map(len, LOG))


@given(st.lists(st.binary(max_size=5), max_size=60))
def test_each_row_lands_on_one_pile(rows):
    made = piles.pile_up(rows)
    assert sorted(row.text for row in [*made.pool, *made.tuning.rows, *made.report.rows]) == sorted(rows)


def test_a_report_gives_the_size_of_each_line_as_a_message():
    table = rc.train(LOG[:300], level=9)
    (row,) = rc.report(table, {"new": b"\n".join(LOG[300:400]) + b"\n"}).scenarios
    assert row.bytes == size(table, LOG[300:400])


@posix_only("file modes")
@pytest.mark.parametrize("opener", [rc.Lines, rc.open])
def test_a_table_is_as_private_as_a_file_that_was_given_open(opener, tmp_path):
    (tmp_path / "secret.rhc").write_bytes(rc.compress(b"\n".join(LOG[:20]), lines=True))
    (tmp_path / "secret.rhc").chmod(0o600)
    with opener(tmp_path / "secret.rhc") as rows:
        rc.train(rows, level=9).save(tmp_path / "table.rht")
    assert (tmp_path / "table.rht").stat().st_mode & 0o777 == 0o600


def test_long_rows_of_one_scenario_do_not_crowd_out_another():
    noise = [base64.b64encode(random.Random(seed).randbytes(6000)) for seed in range(30)]
    tables = [
        rc.train(each, level=9, max_size=4096) for each in (LOG[:500], {"log": LOG[:500], "noise": noise})
    ]
    alone, shared = (size(table, LOG[500:]) for table in tables)
    assert shared < 1.3 * alone


@posix_only("file modes")
def test_a_loaded_table_stays_private_in_its_copies(tmp_path):
    rc.train(LOG[:20], level=9).save(tmp_path / "table.rht")
    (tmp_path / "table.rht").chmod(0o600)
    table = rc.Table.load(tmp_path / "table.rht")
    table.save(tmp_path / "copy.rht")
    rc.open(tmp_path / "whole.rhc", "wb", table=table, embed=True).close()
    assert {path.stat().st_mode & 0o777 for path in tmp_path.iterdir()} == {0o600}

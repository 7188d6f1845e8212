"""A trained table has an id, unless it is asked to be bare."""

import pytest

import robustcode as rc
from robustcode.codec.rht.image import write_image
from robustcode.codec.table import contents_of
from tests.codec.generators import sample

ROWS = sample("en").splitlines()


@pytest.mark.parametrize("level", [None, 9])
def test_no_row_is_misread_after_retraining(level):
    old, new = rc.train(ROWS[:20], level=level), rc.train(ROWS, level=level)
    messages = old.encode_many(ROWS)
    for message in messages:
        with pytest.raises(rc.WrongTableError):
            new.decode(message)
    assert rc.Tables([old, new]).decode_many(messages + new.encode_many(ROWS)) == 2 * ROWS


def test_the_id_is_all_that_a_bare_table_lacks():
    numbered, bare = rc.train(ROWS, id=0), rc.train(ROWS, bare=True)
    assert (numbered.id, bare.id) == (0, None)
    assert numbered.encode_many(ROWS) == [b"\0" + message for message in bare.encode_many(ROWS)]


@pytest.mark.parametrize("options", [{"id": 256}, {"id": -1}, {"id": "1"}, {"id": 0, "bare": True}])
def test_wrong_options(options):
    with pytest.raises(ValueError, match=r"\bid\b"):
        rc.train(ROWS, **options)


@pytest.mark.parametrize("limit", ["max_size", "max_image_size"])
def test_the_id_counts_towards_the_budget(limit):
    def size(table):
        return len(table.to_bytes() if limit == "max_size" else write_image(contents_of(table)))

    budget = size(rc.train(ROWS, alphabet="chars", bare=True))
    assert size(rc.train(ROWS, alphabet="chars")) > budget
    assert size(rc.train(ROWS, alphabet="chars", **{limit: budget})) <= budget

"""`Table.only`. That a device reads what it writes is in tests/c/test_messages.py."""

import copy
import pickle
import random
from functools import cache

import pytest

import robustcode as rc
from robustcode.codec.rht.contents import Labels, write_contents
from robustcode.codec.table import coder_of, contents_of
from robustcode.codec.tables import BUILTIN_NAMES
from tests.codec.backends import BACKENDS, table_on
from tests.codec.generators import LANGUAGES, english_table, random_table, random_text, sample

V2 = rc.Table.builtin("v2")
FEW = V2.only("de", "en")
LINES = [line for language in LANGUAGES for line in sample(language).splitlines()[:5]]


def codes_used(table, text):
    return {span.opening.code for span in coder_of(table).plan(text) if span.opening}


def named(seed):
    """A random table whose codes have their numbers as names."""
    data, symbols = random_table(seed)
    old = contents_of(rc.Table.from_bytes(data))
    labels = Labels("tokens", tuple((str(code),) for code in range(old.code_count)))
    codes = [old.code(code) for code in range(old.code_count)]
    return rc.Table.from_bytes(write_contents(codes, old.openings, labels, old.router)), symbols


def test_no_router_and_no_text_leads_to_another_code():
    tried = 0
    for seed in range(120):
        (whole, symbols), rng = named(seed), random.Random(seed)
        usable = sorted(set(range(len(whole.groups))) - contents_of(whole).left_out)
        kept = rng.sample(usable, min(len(usable), rng.randrange(4)))
        native, reference = (table_on(name, whole.only(*map(str, kept)).to_bytes()) for name in BACKENDS)
        for size in 1, 2, 5, 40, 1024, 5000:
            text = random_text(rng, symbols, size)
            assert codes_used(native, text) <= {0, *kept}
            assert whole.decode(message := native.encode(text)) == text
            assert reference.encode(text) == message
            tried += not codes_used(whole, text) <= {0, *kept}
    assert tried > 100


def test_its_own_languages_lose_nothing():
    lines = [*sample("de").splitlines(), *sample("en").splitlines()]
    assert sum(map(len, FEW.encode_many(lines))) <= 1.01 * sum(map(len, V2.encode_many(lines)))


def test_it_reads_every_message_and_names_the_whole_table():
    assert FEW.decode_many(V2.encode_many(LINES)) == LINES
    assert (FEW.hash, FEW.groups) == (V2.hash, V2.groups)
    assert rc.unpack(rc.pack("Hyvää yötä!", FEW)) == "Hyvää yötä!"
    assert rc.decompress(rc.compress(sample("fi"), FEW)) == sample("fi")


@pytest.mark.parametrize(
    "stored",
    [
        copy.deepcopy,
        lambda table: pickle.loads(pickle.dumps(table)),
        lambda table: rc.Table.from_bytes(table.to_bytes()),
        lambda table: pickle.loads(pickle.dumps(rc.Table.from_bytes(table.to_bytes()))),
    ],
)
def test_it_stays_restricted_when_it_is_stored(stored):
    again = stored(FEW)
    assert again == FEW != V2
    assert again.encode_many(LINES) == FEW.encode_many(LINES) != V2.encode_many(LINES)


def test_the_pickle_of_a_built_in_one_is_small():
    assert len(pickle.dumps(FEW)) < 200


def test_a_cache_tells_restrictions_apart():
    encoded, tables = cache(lambda table: table.encode(sample("fi"))), (V2, FEW, V2.only("fi", "ru"))
    assert list(map(encoded, tables)) == [table.encode(sample("fi")) for table in tables]
    assert V2.only("en", "de", "en") == FEW


@pytest.mark.parametrize("name", BUILTIN_NAMES)
def test_every_code_of_a_built_in_table_can_be_kept(name):
    assert not contents_of(rc.Table.builtin(name)).left_out


def test_it_can_be_narrowed_but_not_widened():
    assert FEW.only("de") == V2.only("de")
    with pytest.raises(ValueError, match="no longer writes 'fi'"):
        FEW.only("fi")


def test_a_table_of_one_code_stays_as_it_is():
    table = rc.Table.from_bytes(english_table())
    assert table.only().to_bytes() == table.to_bytes()


def test_wrong_languages():
    with pytest.raises(ValueError, match="no language 'DE'; did you mean de"):
        V2.only("DE")
    with pytest.raises(TypeError, match=r'only\("de", "en"\)'):
        V2.only(["de", "en"])

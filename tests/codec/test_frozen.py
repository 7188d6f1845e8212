"""The files in tests/frozen, whose README says what they are."""

import json

import pytest
from xxhash import xxh3_64_hexdigest

import robustcode as rc
from robustcode.codec.tables import BUILTIN_NAMES
from tests.codec import minimal_decoder
from tests.codec.backends import minimal_table, outcome, table_on, using
from tests.codec.generators import ROOT
from tests.codec.readers import READERS
from tests.lines.test_lines import check, expected

FROZEN = ROOT / "tests" / "frozen"
NAMED = (FROZEN / "tables" / "groups.rht").read_bytes()
# The minimal decoder passes over these sections.
FOR_ENCODERS = ("router-", "index-", "labels-")


def each(*patterns):
    paths = [path for pattern in patterns for path in sorted(FROZEN.glob(pattern))]
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.relative_to(FROZEN).as_posix())


def builtin_for(path):
    """The built-in table in whose folder `path` lies, if it does."""
    return rc.Table.builtin(path.parent.name) if path.parts[-3] == "builtin" else None


def test_every_builtin_table_is_frozen():
    assert sorted(path.parent.name for path in FROZEN.glob("builtin/*/messages.json")) == sorted(
        BUILTIN_NAMES
    )


@each("tables/*.json", "builtin/*/messages.json")
def test_messages(backend, path):
    table = builtin_for(path) or rc.Table.load(path.with_suffix(".rht"))
    minimal, frozen = minimal_table(table.to_bytes()), json.loads(path.read_bytes())
    assert table.hash == minimal.hash.hex() == frozen["hash"]
    for case in frozen["messages"]:
        message = bytes.fromhex(case["message"])
        if "text" in case:
            text = case["text"].encode("utf-8", "surrogateescape")
            assert table.decode(message) == text, case["what"]
            assert minimal_decoder.decode_message(minimal, message) == text, case["what"]
        else:
            assert outcome(table.decode, message)[0] is getattr(rc, case["error"]), case["what"]
            with pytest.raises(minimal_decoder.Invalid):
                minimal_decoder.decode_message(minimal, message)


@each("encoded/*.json")
def test_a_text_keeps_its_message(path):
    frozen = json.loads(path.read_bytes())
    table = rc.Table.builtin(frozen["builtin"])
    table = table.only(*frozen["only"]) if frozen["only"] else table
    for case in frozen["messages"]:
        assert table.encode(case["text"].encode()).hex() == case["message"], case["text"]


@each("encoded/slices/*.json")
def test_a_long_text_keeps_its_message(path):
    frozen = json.loads(path.read_bytes())
    table = rc.Table.builtin(frozen["builtin"])
    text = b"".join((FROZEN / source).read_bytes() for source in frozen["sources"])
    for start, size, digest in frozen["slices"]:
        assert xxh3_64_hexdigest(table.encode(text[start : start + size])) == digest, (start, size)


@each("frames/*.rhc", "builtin/*/*.rhc")
@pytest.mark.filterwarnings("error::UserWarning")
def test_frames(path):
    data, text = path.read_bytes(), path.with_suffix(".txt").read_bytes()
    for read in READERS:
        assert read(data, table=table_on("native", NAMED)) == text, read.__name__
    with using("bitarray"):
        assert rc.decompress(data, table_on("bitarray", NAMED)) == text


@each("frames/*.rhc", "builtin/*/*.rhc")
@pytest.mark.python_only
def test_frames_in_the_minimal_decoder(path):
    known = minimal_table(builtin_for(path).to_bytes() if builtin_for(path) else NAMED)
    assert minimal_decoder.decode_file(path.read_bytes(), [known]) == path.with_suffix(".txt").read_bytes()


@each("frames/lines-*.rhc", "builtin/*/lines-*.rhc")
def test_lines(path):
    check(path, expected(path.with_suffix(".txt").read_bytes()), table_on("native", NAMED))


def test_the_flag_for_utf16_refuses_no_line():
    path = FROZEN / "frames" / "wide-lines.rhc"
    check(path, expected(path.with_suffix(".txt").read_bytes()))


@each("refused/*/*.rht")
def test_refused_tables(path):
    with pytest.raises(rc.Error) as caught:
        rc.Table.load(path)
    assert caught.type is getattr(rc, path.parent.name)
    if not path.name.startswith(FOR_ENCODERS):
        with pytest.raises(minimal_decoder.Invalid):
            minimal_decoder.read_table(path.read_bytes())


@each("refused/*/*.rhc")
def test_refused_frames(backend, path):
    if path.name == "zero-after-frame.rhc":  # see refused/README.md
        assert {read(path.read_bytes()) for read in READERS} == {rc.decompress(path.read_bytes()[:-1])}
        return
    for read in READERS:
        assert outcome(read, path.read_bytes())[0] is getattr(rc, path.parent.name), read.__name__
    with pytest.raises(minimal_decoder.Invalid):
        minimal_decoder.decode_file(path.read_bytes())

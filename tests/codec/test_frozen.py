"""The files in tests/frozen, whose README says what they are."""

import json
import pickle

import pytest
from xxhash import xxh3_64_hexdigest

import robustcode as rc
from robustcode.codec.tables import BUILTIN_NAMES
from tests.codec import minimal_decoder, minimal_gaps, minimal_image
from tests.codec.backends import minimal_table, outcome, table_on, using
from tests.codec.generators import ROOT
from tests.codec.readers import READERS, from_pipe
from tests.files.logs import FILE_READERS, notes
from tests.lines.test_lines import check, expected

FROZEN = ROOT / "tests" / "frozen"
# The minimal decoder passes over these sections.
FOR_ENCODERS = ("router-", "index-", "labels-")


def each(*patterns):
    paths = [path for pattern in patterns for path in sorted(FROZEN.glob(pattern))]
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.relative_to(FROZEN).as_posix())


def builtin_for(path):
    """The built-in table in whose folder `path` lies, if it does."""
    return rc.Table.builtin(path.parent.name) if path.parts[-3] == "builtin" else None


def named_by(path):
    """The bytes of the table that the frames in `path` may name, if that is no built-in one."""
    return (FROZEN / "tables" / f"{path.stem.partition('.')[2] or 'groups'}.rht").read_bytes()


def minimal_tables_for(path):
    return [minimal_table(builtin_for(path).to_bytes() if builtin_for(path) else named_by(path))]


def table_in(frozen):
    if "table" in frozen:
        return rc.Table.load(FROZEN / frozen["table"])
    table = rc.Table.builtin(frozen["builtin"])
    return table.only(*frozen["only"]) if frozen.get("only") else table


def text_of(case):
    return case["text"].encode("utf-8", "surrogateescape")


def slices_in(frozen):
    """Each text, with the digest of its message."""
    source = b"".join((FROZEN / name).read_bytes() for name in frozen["sources"])
    for start, size, digest, *times in frozen["slices"]:
        yield source[start : start + size] * (times[0] if times else 1), digest


def summary(text):
    return {"size": len(text), "xxh3": xxh3_64_hexdigest(text)}


def test_every_builtin_table_is_frozen():
    assert sorted(path.parent.name for path in FROZEN.glob("builtin/*/messages.json")) == sorted(
        BUILTIN_NAMES
    )


@each("tables/*.json", "builtin/*/messages.json")
def test_messages(backend, path):
    table = builtin_for(path) or rc.Table.load(path.with_suffix(".rht"))
    frozen = json.loads(path.read_bytes())
    assert table.hash == frozen["hash"]
    for case in frozen["messages"]:
        message = bytes.fromhex(case["message"])
        if "text" in case:
            assert table.decode(message) == text_of(case), case["what"]
        else:
            assert outcome(table.decode, message)[0] is getattr(rc, case["error"]), case["what"]


def misread(minimal, frozen):
    """The frozen messages that give neither their text nor their error in the minimal decoder."""
    assert minimal.hash.hex() == frozen["hash"]
    found = {}
    for case in frozen["messages"]:
        try:
            text = minimal_decoder.decode_message(minimal, bytes.fromhex(case["message"]))
        except minimal_decoder.Invalid as error:
            if "text" in case:
                found[case["what"]] = str(error)
        else:
            if "text" not in case or text != text_of(case):
                found[case["what"]] = text
    return found


@each("tables/*.json", "builtin/*/messages.json")
@pytest.mark.python_only
def test_messages_in_the_minimal_decoder(path):
    table = builtin_for(path).to_bytes() if builtin_for(path) else path.with_suffix(".rht").read_bytes()
    assert not misread(minimal_table(table), json.loads(path.read_bytes()))


@each("images/*.bin")
@pytest.mark.python_only
def test_images_in_the_minimal_decoder(path):
    name, *without = path.stem.split(".")
    frozen = json.loads((FROZEN / "tables" / f"{name}.json").read_bytes())
    causes = set(misread(minimal_image.read_image(path.read_bytes()), frozen).values())
    assert causes == ({"the image leaves that code out"} if without else set())


@each("images/refused/*.bin")
def test_refused_images_in_the_minimal_decoder(path):
    with pytest.raises(minimal_decoder.Invalid):
        minimal_image.read_image(path.read_bytes())


@each("encoded/*.json")
def test_a_text_keeps_its_message(path):
    frozen = json.loads(path.read_bytes())
    table, texts = table_in(frozen), [text_of(case) for case in frozen["messages"]]
    messages = [bytes.fromhex(case["message"]) for case in frozen["messages"]]
    assert [table.encode(text) for text in texts] == table.encode_many(texts) == messages
    assert [table.decode(message) for message in messages] == table.decode_many(messages) == texts


@each("encoded/slices/*.json")
def test_a_long_text_keeps_its_message(path):
    frozen = json.loads(path.read_bytes())
    table = table_in(frozen)
    for text, digest in slices_in(frozen):
        message = table.encode(text)
        assert xxh3_64_hexdigest(message) == digest, len(text)
        assert table.decode(message) == text, len(text)


@each("encoded/*.json", "encoded/slices/*.json")
@pytest.mark.slow
def test_encoded_texts_in_the_minimal_decoder(path):
    frozen = json.loads(path.read_bytes())
    table = table_in(frozen)
    texts = map(text_of, frozen["messages"]) if "messages" in frozen else dict(slices_in(frozen))
    for text in texts:
        if len(text) < 30_000:
            assert minimal_decoder.decode_message(minimal_table(table.to_bytes()), table.encode(text)) == text


@each("pickles/*.pickle")
def test_pickles(path):
    table, frozen = pickle.loads(path.read_bytes()), json.loads(path.with_suffix(".json").read_bytes())
    assert type(table) is getattr(rc, frozen["class"])
    for case in frozen["messages"]:
        assert table.decode(bytes.fromhex(case["message"])) == text_of(case)
        assert case.get("older") or table.encode(text_of(case)).hex() == case["message"]


@each("frames/*.rhc", "builtin/*/*.rhc")
@pytest.mark.filterwarnings("error::UserWarning")
def test_frames(path):
    data, text = path.read_bytes(), path.with_suffix(".txt").read_bytes()
    for read in READERS:
        assert read(data, table=table_on("native", named_by(path))) == text, read.__name__
    with using("bitarray"):
        assert rc.decompress(data, table_on("bitarray", named_by(path))) == text


@each("frames/*.rhc", "builtin/*/*.rhc")
@pytest.mark.python_only
def test_frames_in_the_minimal_decoder(path):
    text = minimal_decoder.decode_file(path.read_bytes(), minimal_tables_for(path))
    assert text == path.with_suffix(".txt").read_bytes()


@each("long/*.rhc")
def test_long_frames(path):
    text = rc.decompress(path.read_bytes())
    assert summary(text) == json.loads(path.with_suffix(".json").read_bytes())
    if path.name.startswith("lines-"):
        with rc.Lines(path, encoding=None) as lines:
            assert [lines[number] for number in range(len(lines))] == expected(text)


@each("long/*.rhc")
@pytest.mark.slow
def test_long_frames_in_the_minimal_decoder(path):
    text = minimal_decoder.decode_file(path.read_bytes())
    assert summary(text) == json.loads(path.with_suffix(".json").read_bytes())


@each("gaps/*/*.rhc")
def test_gaps(path):
    data, text = path.read_bytes(), path.with_suffix(".txt").read_bytes()
    is_noted = path.parent.name == "noted"
    # In a slow pipe, a void may come too late.
    for read in (read for read in FILE_READERS if is_noted or read is not from_pipe):
        with notes() as said:
            assert read(data) == text, read.__name__
        assert bool(said) == is_noted, read.__name__
    found, gaps = minimal_gaps.decode_with_gaps(data)
    assert (found, not gaps.isdisjoint(minimal_gaps.NOTED)) == (text, is_noted)


@each("frames/lines-*.rhc", "builtin/*/lines-*.rhc")
def test_lines(path):
    check(path, expected(path.with_suffix(".txt").read_bytes()), table_on("native", named_by(path)))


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
            minimal_decoder.check_table(path.read_bytes())


@each("refused/*/*.rhc")
def test_refused_frames(backend, path):
    if path.name == "zero-after-frame.rhc":  # see refused/README.md
        assert {read(path.read_bytes()) for read in READERS} == {rc.decompress(path.read_bytes()[:-1])}
        return
    for read in READERS:
        assert outcome(read, path.read_bytes())[0] is getattr(rc, path.parent.name), read.__name__
    for decode in (minimal_decoder.decode_file, minimal_gaps.decode_with_gaps):
        with pytest.raises(minimal_decoder.Invalid):
            decode(path.read_bytes())

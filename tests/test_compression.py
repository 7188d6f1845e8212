"""Which table a frame gets, and whether it carries that table or names it."""

import io
import random

import pytest

import robustcode as rc
from robustcode import compression
from robustcode.codec import writer
from robustcode.codec.frame import Coding, Progress, read_block, read_header
from robustcode.codec.wire import BufferCursor
from tests.codec import minimal_decoder
from tests.codec.backends import BACKENDS, using
from tests.codec.backends import backend as backend
from tests.codec.generators import AWKWARD_TEXTS, english_table, prose, sample

HEAD_BYTES = 8192


def invented(size):
    """A language of forty long words that no built-in table knows."""
    rng = random.Random(0)
    words = ["".join(rng.choices("qxzjkvw", k=9)).encode() for _ in range(40)]
    return b" ".join(rng.choices(words, k=size // 9))[:size]


def layout(data):
    """The header of a lone frame, and the coding of each block."""
    cursor, progress, codings = BufferCursor(data), Progress(), []
    header = read_header(cursor)
    while block := read_block(cursor, header, progress):
        progress = progress.after(block)
        codings.append(block.coding)
    assert cursor.at_end()
    return header, codings


@pytest.fixture
def short_head(monkeypatch):
    """A head of four blocks."""
    monkeypatch.setattr(compression, "HEAD_BYTES", HEAD_BYTES)
    monkeypatch.setattr(writer, "BLOCK_BYTES", HEAD_BYTES // 4)


def test_the_head_is_whole_blocks():
    assert compression.HEAD_BYTES % writer.BLOCK_BYTES == 0


@pytest.mark.parametrize(
    ("text", "fitted"),
    [(b"", False), (b"Hello.", False), (sample("fi"), False), (invented(6000), True), (bytes(5000), True)],
    ids=["empty", "word", "finnish", "invented", "zeros"],
)
def test_the_smaller_of_builtin_and_fitted_is_taken(backend, text, fitted):
    data, candidates = rc.compress(text), [rc.compress(text, rc.Table.builtin()), rc.compress(text, fit=True)]
    assert data == candidates[fitted] == min(candidates, key=len)
    assert rc.decompress(data) == text


def test_no_fitted_frame_is_as_small_as_those_for_which_fitting_is_skipped():
    assert len(rc.compress(b"", fit=True)) > compression._SMALLEST_FITTED_BYTES


@pytest.mark.parametrize("text", [b"", b"a", *AWKWARD_TEXTS], ids=lambda text: text[:4].hex())
def test_a_table_can_be_fitted_to_any_bytes(text):
    for whole in (text, text * 40):
        data = rc.compress(whole, fit=True)
        assert layout(data)[0].named is None
        assert rc.decompress(data) == minimal_decoder.decode_file(data) == whole


def test_both_backends_fit_the_same_table():
    frames = set()
    for name in BACKENDS:
        with using(name):
            frames.add(rc.compress(prose(20_000, ("de", "ru")), fit=True))
    assert len(frames) == 1


@pytest.mark.parametrize("size", [1, 200, 5000, 300_000])
def test_random_bytes_hardly_grow(size):
    text = random.Random(size).randbytes(size)
    data = rc.compress(text)
    assert len(data) <= 1.001 * size + 32
    assert rc.decompress(data) == text


@pytest.mark.parametrize(("embed", "embedded"), [(None, True), (True, True), (False, False)])
def test_a_given_table_is_embedded_unless_told_otherwise(embed, embedded):
    table = rc.Table.from_bytes(english_table())
    data = rc.compress(sample("en"), table, embed=embed)
    assert layout(data)[0] == ((english_table(), None) if embedded else (None, table.hash))
    assert rc.decompress(data, None if embedded else table) == sample("en")


def test_the_builtin_table_is_named_however_it_was_passed():
    builtin = rc.Table.builtin()
    for table in (builtin, rc.Table.from_bytes(builtin.to_bytes())):
        for embed in (None, False):
            assert layout(rc.compress(b"Hello.", table, embed=embed))[0] == (None, builtin.hash)
    assert layout(rc.compress(b"Hello.", builtin, embed=True))[0] == (builtin.to_bytes(), None)


def test_with_no_table_embed_leaves_one_choice(short_head):
    assert layout(rc.compress(invented(6000), embed=False))[0] == (None, rc.Table.builtin().hash)
    for text in (b"Hello.", prose(2 * HEAD_BYTES)):
        data = rc.compress(text, embed=True)
        assert minimal_decoder.decode_file(data) == text  # which knows no built-in table
        assert len(data) < len(text) + 1000


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"fit": True, "embed": False}, ValueError, "must be embedded"),
        ({"fit": True, "table": rc.Table.builtin()}, ValueError, "not both"),
        ({"table": "t.rht"}, TypeError, "robustcode.Table"),
        ({"lookup": "bst"}, ValueError, "index"),
        ({"lookup": "hash"}, ValueError, "direct"),
        ({"threads": 0}, ValueError, "at least 1"),
    ],
)
def test_options_that_cannot_work_are_refused_at_once(options, error, words):
    with pytest.raises(error, match=words):
        rc.Compressor(**options)


def test_a_stream_that_changes_language_after_the_head_falls_back_on_the_builtin_table(backend, short_head):
    head, rest = invented(HEAD_BYTES), prose(HEAD_BYTES, ("ru",))
    data = rc.compress(head + rest + head)
    assert layout(data)[1] == [Coding.EMBEDDED] * 4 + [Coding.NAMED] * 4 + [Coding.EMBEDDED] * 4
    assert len(data) < 2 * len(rc.compress(head)) + len(rc.compress(rest, rc.Table.builtin())) + 32
    assert rc.decompress(data) == head + rest + head


@pytest.mark.parametrize("size", [HEAD_BYTES - 1, HEAD_BYTES, HEAD_BYTES + 1, 3 * HEAD_BYTES])
def test_the_frame_does_not_depend_on_how_the_text_was_cut(short_head, size):
    text = invented(size)
    data = rc.compress(text)
    assert rc.decompress(data) == text
    assert (layout(data)[0].named is not None) == (size > HEAD_BYTES)
    for step, threads in ((1000, 1), (HEAD_BYTES, 2)):
        compressor = rc.Compressor(threads=threads)
        pieces = [compressor.compress(text[at : at + step]) for at in range(0, size, step)]
        assert any(pieces) == (size > HEAD_BYTES)
        assert b"".join(pieces) + compressor.flush() == data


@pytest.mark.parametrize("first", [b"", b"Hello.\n", invented(6000)], ids=["empty", "word", "invented"])
def test_a_flush_within_the_head_holds_nothing_back(first):
    raw, decompressor = io.BytesIO(), rc.Decompressor()
    with rc.open(raw, "w") as file:
        file.write(first)
        file.flush()
        assert decompressor.decompress(raw.getvalue()) == first
        flushed = raw.tell()
        file.write(sample("el"))
    assert decompressor.decompress(raw.getvalue()[flushed:]) == sample("el")
    assert raw.tell() - flushed < 0.6 * len(sample("el"))


def test_each_frame_chooses_anew():
    compressor = rc.Compressor()
    for text in (invented(6000), sample("fi"), invented(3000)):
        assert compressor.compress(text) + compressor.flush() == rc.compress(text)


def test_an_interrupted_fit_does_not_give_a_frame_without_its_head(monkeypatch):
    def interrupt(text):
        raise KeyboardInterrupt

    compressor = rc.Compressor()
    compressor.compress(sample("fi"))
    monkeypatch.setattr("robustcode.training.fitting.fit_table", interrupt)
    with pytest.raises(KeyboardInterrupt):
        compressor.flush()
    with pytest.raises(rc.Error, match="earlier call"):
        compressor.flush()

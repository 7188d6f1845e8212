"""Which table a block of lines gets, and how many lines share a message."""

import gzip

import pytest

import robustcode as rc
from robustcode.codec.frames.codings import lines
from robustcode.codec.frames.reader import FrameReader
from robustcode.codec.wire import BufferCursor
from tests.codec.generators import english_table
from tests.compression import small
from tests.compression.texts import KINDS, invented, log, shuffled_lines

WORDS = invented(100_000).replace(b" ", b"\n")
LANGUAGES = shuffled_lines(100_000)
OWN = rc.Table.from_bytes(english_table())


def layout(data):
    """The first block's coding and trailer, and the frame's header."""
    reader, cursor = FrameReader(), BufferCursor(data)
    while not (coded := reader.step(cursor, hop=True)):
        pass
    return coded.block.coding, lines.read_trailer(coded.block.payload), reader.state.header


def test_mixed_languages_get_the_builtin_table_and_a_message_for_each_line():
    coding, trailer, header = layout(data := rc.compress(LANGUAGES, lines=True))
    assert (coding, trailer.share, header[:3]) == (lines.NAMED, 1, (3, None, rc.Table.builtin("v2").hash))
    assert len(data) < len(gzip.compress(LANGUAGES))


def test_short_rows_of_their_own_kind_get_a_fitted_table_and_share_messages():
    coding, trailer, header = layout(data := rc.compress(WORDS, lines=True))
    assert (coding, header.named) == (lines.EMBEDDED, None)
    assert trailer.share > 50
    assert len(data) < len(gzip.compress(WORDS))


def test_windows_line_ends_cost_nothing():
    windows = rc.compress(LANGUAGES.replace(b"\n", b"\r\n"), lines=True)
    assert len(windows) <= len(rc.compress(LANGUAGES, lines=True)) + 2


@pytest.mark.parametrize(
    ("text", "options", "coding"),
    [
        (WORDS, {"embed": False}, lines.NAMED),
        (WORDS, {"level": 1}, lines.NAMED),
        (WORDS, {"level": 9}, lines.EMBEDDED),
        (WORDS[:500], {"fit": True}, lines.EMBEDDED),
        (LANGUAGES, {"embed": True}, lines.EMBEDDED),
        (WORDS, {"table": OWN}, lines.EMBEDDED),
        (WORDS, {"table": OWN, "embed": False}, lines.NAMED),
        (WORDS, {"table": rc.Table.builtin("v1")}, lines.NAMED),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else "",
)
def test_the_options_choose_the_table(text, options, coding):
    data = rc.compress(text, lines=True, **options)
    assert layout(data)[0] is coding
    assert rc.decompress(data, options.get("table")) == text


@pytest.mark.parametrize("options", [{}, {"fit": True}, {"embed": True}, {"table": OWN}], ids=str)
def test_an_empty_text(options):
    assert rc.decompress(rc.compress(b"", lines=True, **options)) == b""


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (gzip.compress(LANGUAGES), "not UTF-8 text"),
        (b"caf\xe9\n", "not UTF-8 text"),
        ("один два\nтри\n".encode("utf-16-le"), "UTF-16"),
    ],
    ids=["gzip", "latin-1", "utf-16"],
)
def test_the_writer_says_when_its_input_is_not_utf8(data, words):
    with pytest.warns(UserWarning, match=words):
        assert rc.decompress(rc.compress(data, lines=True)) == data


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", [b"one\0\n", "駅".encode() * 5000], ids=["zero", "long characters"])
def test_utf8_gets_no_warning(text):
    assert rc.decompress(rc.compress(text, lines=True)) == text


@pytest.mark.filterwarnings("ignore:the input is not UTF-8")
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_text_comes_back_and_hardly_grows(kind):
    text = KINDS[kind](40_000)
    data = rc.compress(text, lines=True)
    assert rc.decompress(data) == text
    assert len(data) < 1.03 * len(text)


def test_the_bytes_depend_neither_on_threads_nor_on_how_the_text_arrives():
    text, sizes = LANGUAGES + WORDS + log(100_000), small.SIZES._replace(job=20_000, window=60_000)
    stream = small.stream(lines=True, sizes=sizes, threads=3)
    pieces = [stream.encode(text[start : start + 7001]) for start in range(0, len(text), 7001)]
    data = b"".join([*pieces, stream.encode(b"", small.End.FRAME)])
    assert data == small.compress(text, lines=True, sizes=sizes)
    assert rc.decompress(data) == text


def test_a_flush_makes_the_text_so_far_decodable():
    compressor, decompressor = rc.Compressor(lines=True), rc.Decompressor()
    for piece in (b"one\ntw", b"", b"o\n"):
        data = compressor.compress(piece) + compressor.flush(compressor.FLUSH_BLOCK)
        assert decompressor.decompress(data) == piece
    assert (decompressor.decompress(compressor.flush()), decompressor.eof) == (b"", True)


def test_wrong_options(tmp_path):
    with pytest.raises(ValueError, match="lines=True"):
        rc.Compressor(OWN, lookup="bst", lines=True)
    with pytest.raises(ValueError, match="for writing"):
        rc.open(tmp_path / "a.rhc", lines=True)

"""`Lines` against a list of the same lines, and against damage."""

import io
import multiprocessing
import os
import pickle
import random
import re
import struct
import tracemalloc
import warnings
from codecs import BOM_UTF8
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import robustcode as rc
from robustcode.codec.frames import index
from robustcode.codec.frames.block import checksum
from robustcode.codec.frames.writer import join
from robustcode.compression.encoder import End
from robustcode.files import recovery
from robustcode.lines import cache, finding, source
from tests.codec import minimal_decoder
from tests.codec.backends import minimal_table
from tests.codec.generators import english_table, sample
from tests.codec.readers import READERS
from tests.compression import small
from tests.compression.texts import invented, log, shuffled_lines
from tests.files.test_file_objects import READABLE
from tests.systems import posix_only

pytestmark = pytest.mark.filterwarnings("ignore:the input is not UTF-8")
TABLE = rc.Table.from_bytes(english_table())
TEXT = sample("en")[:3000].replace(b". ", b".\n")


def expected(text):
    found = re.split(rb"\r?\n", text.removeprefix(BOM_UTF8))
    return found if found[-1] else found[:-1]


def indexed_frame(text, table=TABLE, job=1024, **options):
    return small.compress(text, table, lines=True, sizes=small.SIZES._replace(job=job), **options)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder, numbers = tmp_path_factory.mktemp("lines"), iter(range(10**6))

    def save(data):
        (path := folder / f"{next(numbers)}.rhc").write_bytes(data)
        return path

    return save


@pytest.fixture
def no_hopping(monkeypatch):
    monkeypatch.setattr(
        "robustcode.lines.finding._hop_over_blocks",
        lambda *_: pytest.fail("the index was not found from the end"),
    )


def check(path, wanted, table=None):
    with rc.Lines(path, table, encoding=None) as lines:
        assert len(lines) == len(wanted)
        for _ in range(2):  # the second time, its blocks have been looked up
            assert [lines[number] for number in range(len(wanted))] == wanted
        assert list(lines) == wanted
        assert lines.__getitems__(range(len(wanted))[::-1]) == wanted[::-1]
        assert list(pickle.loads(pickle.dumps(lines))) == wanted
        assert all(lines[start : start + 3] == wanted[start : start + 3] for start in range(len(wanted)))


pieces = st.lists(
    st.sampled_from([b"\n", b"\r\n", b"\r", b"the ", b"\xff", "é".encode(), b"x" * 40]), max_size=60
)


@given(pieces, st.booleans(), st.booleans(), st.integers(3, 40))
def test_any_text_cut_anywhere(saved, parts, marked, windows, job):
    text = BOM_UTF8 * marked + b"".join(parts)
    text = re.sub(rb"\r?\n", b"\r\n", text) if windows else text
    data = indexed_frame(text, job=job)
    assert rc.decompress(data) == minimal_decoder.decode_file(data) == text
    check(saved(data), expected(text))


@given(st.lists(pieces.map(b"".join), min_size=1, max_size=4), st.integers(0, 2))
def test_joined_files_have_the_lines_of_their_joined_texts(saved, texts, padding):
    data = b"".join(indexed_frame(text, job=30) for text in texts)
    check(saved(data + bytes(512 * padding)), expected(b"".join(texts)))


def test_each_joined_file_loses_its_byte_order_mark(saved, no_hopping):
    check(saved(indexed_frame(BOM_UTF8 + b"one\r\n") + indexed_frame(BOM_UTF8 + b"two")), [b"one", b"two"])


@pytest.mark.parametrize(
    "text",
    [b"", b"\n", BOM_UTF8, b"\n" * 5000, b"a\n" * 3000, log(20_000), b"a\n" + b"long " * 3000 + b"\nb"],
    ids=len,
)
def test_awkward_texts(saved, no_hopping, text):
    data = indexed_frame(text, job=4096)
    assert rc.decompress(data) == text
    with rc.Lines(saved(data), encoding=None) as lines:
        assert list(lines) == expected(text)
        assert lines[::97] == expected(text)[::97]


@pytest.mark.parametrize("read", READERS)
def test_every_reader_takes_it(read):
    assert read(indexed_frame(TEXT) * 2) == TEXT * 2


def test_it_is_a_sequence(saved):
    wanted, lines = [line.decode() for line in expected(TEXT)], rc.Lines(saved(indexed_frame(TEXT)))
    assert (lines[-1], lines[-len(wanted)], lines[np.int64(3)]) == (wanted[-1], wanted[0], wanted[3])
    for part in np.s_[:, 5:2, -3:, 2:999, ::-1, 1:20:3, 999:]:
        assert lines[part] == wanted[part]
    assert list(reversed(lines)) == wanted[::-1]
    assert (wanted[7] in lines, "none" in lines, lines.index(wanted[7])) == (True, False, 7)
    assert random.Random(0).sample(lines, 5) == random.Random(0).sample(wanted, 5)
    assert repr(lines).endswith(f": {len(wanted)} lines>")
    for number in (len(wanted), -len(wanted) - 1, 1 << 70):
        with pytest.raises(IndexError):
            lines[number]
    for key in (1.0, "1", None):
        with pytest.raises(TypeError):
            lines[key]


def test_a_closed_one_reads_nothing(saved):
    with rc.Lines(saved(indexed_frame(TEXT))) as lines:
        rest = iter(lines)
        assert next(rest) == lines[0] != lines[3]
    for use in (lambda: lines[3], lambda: list(rest), lambda: pickle.dumps(lines), lines.__enter__):
        with pytest.raises(ValueError, match="closed file"):
            use()
    lines.close()


def test_a_long_index_has_several_records_and_only_one_is_read(saved, no_hopping, monkeypatch):
    text, reads = b"".join(b"line %d\n" % number for number in range(4000)), []
    path = saved(indexed_frame(text, job=16))
    assert path.read_bytes().count(index.MAGIC) == 3
    check(path, expected(text))
    pread = source._pread
    monkeypatch.setattr(source, "_pread", lambda *given: reads.append(given[1]) or pread(*given))
    assert rc.Lines(path)[2000] == "line 2000"
    assert index.MAX_BYTES < sum(reads) < index.MAX_BYTES + len(TABLE.to_bytes()) + 500


def test_a_line_can_be_found_from_the_format_alone():
    """By docs/format.md, with the decoder that shares no code with robustcode."""
    data, number = indexed_frame(TEXT), 11
    end = data.rindex(b"\x89RHX") + 4
    start, previous, count, feeds, _, closing = struct.unpack("<QQHIBB", data[end - 36 : end - 12])
    assert (start, previous, feeds, closing) == (end - 36 - 28 * count, 0, TEXT.count(b"\n"), len(data) - end)
    _, entries = minimal_decoder.read_index(data[start:end])
    firsts = [0, *(entry[3] for entry in entries)]
    first, (end, table, table_size, _, _) = next(
        (first, entry) for first, entry in zip(firsts, entries, strict=False) if first < number < entry[3]
    )
    (_, share, group, _), directory, body_end = minimal_decoder.read_trailer(data[:end])
    bounds = [body_end - directory[-1][1] + end for _, end in [(0, 0), *directory]]
    at, within = divmod(number - first, share * group)
    table = minimal_table(data[table : table + table_size])
    messages = list(minimal_decoder.decode_sized(table, data[bounds[at] : bounds[at + 1]]))
    assert messages[within // share].split(b"\n")[within % share] == expected(TEXT)[number]


def test_a_full_cache_is_dropped(saved, monkeypatch):
    monkeypatch.setattr(cache, "_CACHE_BYTES", 0)
    lines = rc.Lines(saved(indexed_frame(log(9000), job=256)), encoding=None)
    assert [*map(lines.__getitem__, range(len(lines)))] == expected(log(9000))
    assert len(lines._file.cache.blocks) <= 1


@pytest.mark.parametrize("padding", [0, 9])
def test_without_pread(saved, monkeypatch, padding):
    monkeypatch.setattr(source, "_pread", source._seek_and_read)
    check(saved(indexed_frame(TEXT) + bytes(padding)), expected(TEXT))


# Tables


def test_a_new_table_serves_the_blocks_after_it(saved, no_hopping):
    text = (invented(100_000) + invented(100_000, seed=1)).replace(b"q ", b"q\n")
    data = small.compress(text, lines=True, sizes=small.SIZES._replace(job=25_000, window=100_000))
    assert data.count(b"\x89RHT") == 2
    check(saved(data), expected(text))


def test_a_named_table_must_be_given(saved):
    path = saved(indexed_frame(TEXT, embed=False))
    check(path, expected(TEXT), TABLE)
    assert pickle.loads(pickle.dumps(rc.Lines(path, TABLE)))[3] == expected(TEXT)[3].decode()
    for table in (None, rc.Table.builtin("v1")):
        with pytest.raises(
            rc.MissingTableError, match=f"{path.name}: needs the table with hash {TABLE.hash}"
        ):
            rc.Lines(path, table)[3]


# Encodings


def test_a_line_in_another_encoding_is_named(saved):
    path = saved(indexed_frame(b"one\ntwo\ncaf\xe9\nfour\n"))
    lines, seen = rc.Lines(path), []
    for read in (lambda: lines[2], lambda: lines[2], lambda: seen.extend(lines)):
        with pytest.raises(rc.InputError, match=f"{path.name}: line 3 is not utf-8"):
            read()
    with pytest.raises(rc.InputError, match="line 3 is not utf-8"):
        lines[1:]
    assert (seen, lines[3]) == (["one", "two"], "four")
    assert rc.Lines(path, encoding="latin-1")[2] == "café"


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_utf16_is_named_by_the_writer(saved, encoding):
    text = "один\r\ntwo\r\n".encode(encoding)
    with pytest.warns(UserWarning, match="UTF-16"):
        path = saved(indexed_frame(text))
    assert rc.decompress(path.read_bytes()) == text
    with pytest.raises(rc.InputError, match=encoding):
        rc.Lines(path, encoding=encoding)


def test_a_reader_guesses_no_encoding(saved):
    lines = rc.Lines(saved(indexed_frame(b"one\n") + indexed_frame(b"two\0\n")))
    assert list(lines) == ["one", "two\0"]


@pytest.mark.parametrize("errors", ["replace", "ignore", "surrogateescape"])
def test_errors_are_handled_as_by_python(saved, errors):
    path, wanted = saved(indexed_frame(b"one\ncaf\xe9\nsix\n")), b"caf\xe9".decode(errors=errors)
    lines = pickle.loads(pickle.dumps(rc.Lines(path, errors=errors)))
    assert lines[1] == lines[1] == list(lines)[1] == wanted
    with pytest.raises(LookupError):
        rc.Lines(path, errors="no such")
    with pytest.raises(ValueError, match="needs an encoding"):
        rc.Lines(path, encoding=None, errors=errors)


# Parts without an index


@pytest.fixture
def short_stretches(monkeypatch):
    monkeypatch.setattr(finding, "_STRETCH_BYTES", 20)
    monkeypatch.setattr(finding, "_LONGEST_STRETCH", 50)


def any_frame(kind, text):
    if kind == "log":
        stream = small.stream()
        flushed = (stream.records(text[at : at + 9], End.BLOCK, is_log=True) for at in range(0, len(text), 9))
        return b"".join(map(join, [*flushed, stream.records(b"", End.FRAME)]))
    if kind == "lines":
        return indexed_frame(text, job=30)
    return small.compress(
        text, TABLE if kind == "table" else None, sizes=small.SIZES._replace(block=16, job=64)
    )


frames = st.tuples(st.sampled_from(["lines", "table", "default", "log"]), st.booleans(), pieces.map(b"".join))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=40)
@given(st.lists(frames, min_size=1, max_size=4))
def test_any_frames_in_any_order(saved, short_stretches, parts):
    data = b"".join(any_frame(kind, BOM_UTF8 * marked + text) for kind, marked, text in parts)
    check(saved(data), expected(b"".join(text for _, _, text in parts)))


@pytest.mark.parametrize("level", [1, 9])
def test_a_file_without_an_index(saved, short_stretches, level):
    check(saved(small.compress(log(4000), level=level)), expected(log(4000)))


def test_only_parts_without_an_index_are_decoded_and_a_pickle_decodes_none(saved, monkeypatch):
    path = saved(indexed_frame(TEXT, embed=False) + rc.compress(b"\nmore\n"))
    assert rc.Lines(path)[-1] == "more"  # with no table
    pickled = pickle.dumps(rc.Lines(path, TABLE, encoding=None))
    monkeypatch.setattr(finding, "hops", None)
    assert list(pickle.loads(pickled)) == expected(TEXT + b"\nmore")


def test_a_part_without_an_index_needs_its_table_on_opening(saved):
    path = saved(rc.compress(TEXT, TABLE, embed=False))
    check(path, expected(TEXT), TABLE)
    with pytest.raises(rc.MissingTableError, match=path.name) as caught:
        rc.Lines(path)
    assert caught.value.hash == TABLE.hash


def test_a_part_without_an_index_that_changes_gives_no_wrong_line(saved):
    lines = rc.Lines(path := saved(rc.compress(b"one\ntwo\n")))
    path.write_bytes(rc.compress(b"six\nten\n"))
    with pytest.raises(rc.CorruptError):
        lines[1]


def test_threads_share_parts_without_an_index(saved, short_stretches, monkeypatch):
    monkeypatch.setattr(cache, "_CACHE_BYTES", 0)
    lines = rc.Lines(saved(any_frame("log", log(2000))), encoding=None)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lines.__getitem__, range(len(lines)))) == expected(log(2000))


# Shards


@given(st.lists(st.tuples(st.sampled_from(["lines", "table"]), pieces.map(b"".join)), max_size=4))
def test_shards_are_one_sequence_and_each_ends_a_line(saved, shards):
    paths = [saved(any_frame(kind, text)) for kind, text in shards]
    check(paths, [line for _, text in shards for line in expected(text)])


def test_an_error_names_the_shard_and_its_own_line(saved):
    paths = [saved(indexed_frame(text)) for text in (b"one\ntwo\n", b"six\ncaf\xe9\nten\n")]
    lines = rc.Lines(iter(paths))
    assert repr(lines) == "<robustcode.Lines of 2 shards: 5 lines>"
    for read in (lambda: lines[3], lambda: lines[3], lambda: list(lines)):
        with pytest.raises(rc.InputError, match=f"{paths[1].name}: line 2 is not"):
            read()
    with pytest.raises(TypeError, match="not int"):
        rc.Lines([paths[0], 7])


def test_shards_share_their_table(saved):
    lines = rc.Lines([saved(indexed_frame(b"one\ntwo\n")) for _ in range(2)])
    assert (lines[0], lines[2]) == ("one", "one")
    first, second = lines._file.cache.blocks.values()
    assert first.table is second.table


@posix_only("a limit on descriptors")
def test_more_shards_than_descriptors(saved):
    import resource

    path, limits = saved(indexed_frame(TEXT, embed=False)), resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, limits[1]))
    try:
        each = [rc.Lines(path, TABLE, encoding=None) for _ in range(300)]
        assert {line for lines in each for line in (lines[3], lines[3])} == {expected(TEXT)[3]}
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)


def test_many_small_frames_take_a_fraction_of_their_size(saved, monkeypatch):
    monkeypatch.setattr(cache, "_MOST_SMALL", 20)
    path = saved(indexed_frame(TEXT[:200].replace(b"\n", b" ") + b"\n", embed=False) * 2000)
    tracemalloc.start()
    lines = rc.Lines(path, TABLE)
    assert len({lines[number] for number in range(0, 2000, 4)}) == 1
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < path.stat().st_size / 2


# File objects


@pytest.mark.parametrize(
    "kind", ["BytesIO", "BufferedReader", "FileIO", "NamedTemporaryFile", "mmap", "zip", "tar", "gzip"]
)
def test_a_file_object_is_read_from_its_start_and_left_open(tmp_path, kind):
    data, wanted = indexed_frame(TEXT) + rc.compress(TEXT), expected(TEXT * 2)
    with ExitStack() as stack:
        file = stack.enter_context(READABLE[kind](data, tmp_path, stack))
        file.read(9)
        with rc.Lines(file, encoding=None) as lines, ThreadPoolExecutor(3) as pool:
            assert list(pool.map(lines.__getitem__, range(len(lines)))) == list(lines) == wanted
            if kind in ("BytesIO", "BufferedReader", "FileIO"):
                assert list(pickle.loads(pickle.dumps(lines))) == wanted
        assert not file.closed


def test_a_file_object_must_seek_and_give_bytes(tmp_path):
    with ExitStack() as stack, pytest.raises(rc.InputError, match="cannot seek"):
        rc.Lines(READABLE["streamed tar"](indexed_frame(TEXT), tmp_path, stack))
    with pytest.raises(TypeError, match="binary mode"):
        rc.Lines(io.StringIO("one"))


# Sharing


def some_lines(lines):
    return [lines[number] for number in random.Random(0).choices(range(len(lines)), k=2000)]


def test_threads_share_it(saved):
    lines = rc.Lines(saved(indexed_frame(log(50_000))), encoding=None)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(some_lines, [lines] * 4)) == [some_lines(expected(log(50_000)))] * 4


def send_some_lines(lines, queue):
    queue.put(some_lines(lines))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_forked_processes_share_it(saved):
    lines, context = rc.Lines(saved(indexed_frame(TEXT)), encoding=None), multiprocessing.get_context("fork")
    queue = context.Queue()
    workers = [context.Process(target=send_some_lines, args=(lines, queue)) for _ in range(2)]
    for worker in workers:
        worker.start()
    assert [some_lines(lines), queue.get(timeout=60), queue.get(timeout=60)] == [
        some_lines(expected(TEXT))
    ] * 3
    for worker in workers:
        worker.join()


def test_a_pickle_opens_the_same_file_from_any_folder(saved, monkeypatch):
    path = saved(indexed_frame(TEXT))
    monkeypatch.chdir(path.parent)
    pickled = pickle.dumps(rc.Lines(path.name, encoding=None))
    monkeypatch.chdir(path.parent.parent)
    assert len(pickled) < 500
    assert list(pickle.loads(pickled)) == expected(TEXT)
    path.write_bytes(indexed_frame(TEXT.replace(b"the", b"teh")))
    with pytest.raises(rc.CorruptError, match="has changed"):
        pickle.loads(pickled)


def test_a_pickle_of_release_1_2_0_opens(saved, monkeypatch):
    path = saved(indexed_frame(TEXT))
    monkeypatch.chdir(path.parent)
    footer = index.read_footer(path.read_bytes().rpartition(index.MAGIC)[0] + index.MAGIC)
    pickled = (
        "ccopy_reg\n_reconstructor\n(crobustcode.files.lines\nLines\nc__builtin__\nobject\nNtR"
        f"(dV_file\ncrobustcode.files.indexed\nIndexedFile\n(V{path.name}\nN"
        f"L{checksum(footer.digest.to_bytes(4), 0)}L\ntRsV_encoding\nNsb."
    )
    assert list(pickle.loads(pickled.encode())) == expected(TEXT)


# Writing a little at a time


def test_appending_keeps_the_index(tmp_path, no_hopping):
    for mode, text, options in ("wt", "", {"lines": True}), ("at", "one\ntw", {}), ("at", "o\n", {}):
        with rc.open(tmp_path / "a.rhc", mode, **options) as file:
            file.write(text)
    check(tmp_path / "a.rhc", [b"one", b"two"])


@pytest.mark.filterwarnings("error")
def test_an_index_can_follow_a_part_without_one(saved):
    with rc.open(path := saved(rc.compress(b"one\ntw")), "at", lines=True, newline="") as file:
        file.write("o\n")
    check(path, [b"one", b"two"])


def test_a_pickle_keeps_its_lines_when_the_file_grows(saved):
    pickled = pickle.dumps(rc.Lines(path := saved(indexed_frame(b"one\n"))))
    path.write_bytes(path.read_bytes() + indexed_frame(b"two\n"))
    assert list(pickle.loads(pickled)) == ["one"]


def test_a_file_that_is_being_written_says_so(tmp_path):
    with rc.open(tmp_path / "log.rhc", "at", lines=True) as file:
        print("one", file=file, flush=True)
        with pytest.raises(rc.TruncatedError, match="its lines need its end"):
            rc.Lines(tmp_path / "log.rhc")


def test_a_log_whose_writer_was_killed_has_its_lines_once_it_has_an_end(saved):
    stream = small.stream(TABLE, lines=True)
    path = saved(b"".join(stream.encode(line, End.BLOCK) for line in (b"one\n", b"two\n", b"six\n"))[:-3])
    with pytest.raises(rc.TruncatedError):
        rc.Lines(path)
    with rc.open(path, "ab") as file:
        file.write(b"ten\n")
    with pytest.warns(UserWarning, match="torn"):
        check(path, [b"one", b"two", b"ten"])


@pytest.mark.parametrize("writers", [1, 3])
@pytest.mark.parametrize("table", [None, TABLE])
def test_the_lines_of_a_log_with_several_writers(tmp_path, writers, table):
    path, lines = tmp_path / "log.rhc", [b"line %d" % number for number in range(1100)]
    files = [rc.open(path, "ab", lines=True, table=table) for _ in range(writers)]
    for number, line in enumerate(lines):
        files[number % writers].write(line + b"\n")
        files[number % writers].flush()
    for file in files:
        file.close()
    with rc.Lines(path, encoding=None) as found:
        assert list(found) == lines
    assert bool(finding._follow_footers(source.DiskFile(str(path)), keep_entries=False)) == (writers == 1)


# Refusals and damage


@pytest.mark.parametrize(
    ("data", "error", "words"),
    [
        (rc.compress(TEXT, TABLE)[:-20], rc.TruncatedError, "truncated"),
        (TEXT, rc.CorruptError, "not a robustcode file.*robustcode --lines"),
        (b"", rc.TruncatedError, "truncated"),
        (indexed_frame(TEXT) + b"x", rc.CorruptError, "trailing garbage"),
    ],
    ids=range(4),
)
def test_what_is_no_whole_file_is_refused(saved, data, error, words):
    with pytest.raises(error, match=words):
        rc.Lines(saved(data))


def test_what_is_no_file_is_refused_at_once(tmp_path):
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe")
    for path in (tmp_path, *tmp_path.iterdir(), os.devnull):
        with pytest.raises(rc.InputError, match="not a regular file"):
            rc.Lines(path)
    with pytest.raises(FileNotFoundError):
        rc.Lines(tmp_path / "missing")


def right_or_refused(lines, wanted):
    """How many lines were refused."""
    refused = 0
    for number, line in enumerate(wanted):
        try:
            assert lines[number] == line
        except rc.Error:
            refused += 1
    return refused


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("padding", [0, 512])
def test_no_damaged_byte_gives_a_wrong_line(saved, padding):
    text, unseen = log(700), 0
    data = indexed_frame(text[:500], job=200, embed=False) + indexed_frame(text[500:], job=200, embed=False)
    for at in range(len(data)):
        damaged = data[:at] + bytes([data[at] ^ 1 << at % 8]) + data[at + 1 :] + bytes(padding)
        path = saved(damaged)
        with pytest.raises((rc.Error, UserWarning)):
            rc.decompress(damaged, TABLE)
        try:
            lines = rc.Lines(path, TABLE, encoding=None)
            assert len(lines) == len(expected(text))
            unseen += not right_or_refused(lines, expected(text))
            assert list(lines) == expected(text)
        except (rc.Error, UserWarning):
            continue
    assert unseen < 110  # the headers and end marks, which a line does not need


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_torn_part_without_an_index_gives_the_lines_of_decompress(saved, short_stretches):
    first, rest = (
        any_frame("log", log(150)) + any_frame("default", log(100)),
        indexed_frame(b"end\n", embed=False),
    )
    for size in range(len(first)):
        data = first[:size] + rest
        try:
            text = rc.decompress(data, TABLE)
        except rc.Error:
            with pytest.raises(rc.Error):
                list(rc.Lines(saved(data), TABLE))
        else:
            assert list(rc.Lines(saved(data), TABLE, encoding=None)) == expected(text)


def test_a_directory_whose_ends_do_not_ascend_is_damage(saved):
    """Its checksum is no proof: whoever wrote the file may have made that hold."""
    lines = rc.Lines(saved(indexed_frame(TEXT)))
    assert lines[1]
    block = lines._file.cache.blocks[0]
    block.directory = b"\xff\xff\0\0" + block.directory[4:]
    with pytest.raises(rc.CorruptError, match="a block of lines"):
        lines[1]


def test_a_file_cut_anywhere_is_refused(saved, monkeypatch):
    monkeypatch.setattr(index, "MAX_ENTRIES", 2)
    data = indexed_frame(log(600), job=100, embed=False)
    assert data.count(index.MAGIC) == 3
    for size in range(len(data)):
        with pytest.raises(rc.CorruptError):
            rc.Lines(saved(data[:size]), TABLE)


@pytest.mark.parametrize("looked_up", [False, True])
@pytest.mark.parametrize("change", ["shrinks", "is replaced in place"])
def test_a_file_that_changes_while_it_is_open(saved, looked_up, change):
    path, wanted = saved(indexed_frame(log(9000))), expected(log(9000))
    lines = rc.Lines(path, encoding=None)
    assert not (looked_up and right_or_refused(lines, wanted))
    path.write_bytes(path.read_bytes()[:3000] if change == "shrinks" else indexed_frame(log(9000)[::-1]))
    assert right_or_refused(lines, wanted) > len(wanted) / 2
    with pytest.raises(rc.CorruptError, match=path.name):
        list(lines)


def recovered(path):
    with open(path, "rb") as file:
        found = list(recovery.recover(file))
    return b"".join(p for p in found if isinstance(p, bytes)), [
        p.size for p in found if not isinstance(p, bytes)
    ]


def test_recovery_loses_a_damaged_block_and_nothing_for_a_damaged_index(saved, monkeypatch):
    monkeypatch.setattr(index, "MAX_ENTRIES", 2)
    text = log(5000)
    data = indexed_frame(text)
    assert recovered(saved(data)) == (text, [])
    for footer in re.finditer(index.MAGIC, data):
        assert recovered(saved(data[: footer.start() - 9] + b"damage" + data[footer.start() - 3 :])) == (
            text,
            [0],
        )
    at = data.index(b"\x89RHL") + 100
    assert recovered(saved(data[:at] + b"damage" + data[at + 6 :])) == (text[:1024] + text[2048:], [1024])


def test_blocks_of_the_real_size(saved, no_hopping):
    text = shuffled_lines(1_500_000).rpartition(b"\n")[0] + b"\n" + b"one long line " * 200_000 + b"\nthe end"
    with warnings.catch_warnings(action="error"):
        data = rc.compress(text, lines=True)
    assert rc.decompress(data, threads=2) == text
    lines, wanted = rc.Lines(saved(data), encoding=None), expected(text)
    assert (list(lines), some_lines(lines), lines[-2:]) == (wanted, some_lines(wanted), wanted[-2:])

"""Reading on where a writer was stopped. A gap always gets a note, and damage never passes for one unsaid."""

import io
import os
import random
from itertools import chain, product

import pytest

import robustcode as rc
from robustcode.analysis.info import describe
from robustcode.codec.frames import log as log_records
from robustcode.codec.frames import runs
from robustcode.codec.frames.reader import FrameReader
from robustcode.codec.wire import BufferCursor
from robustcode.compression.batches import read_text
from robustcode.files.recovery import Loss, recover
from tests.codec import minimal_decoder
from tests.codec.generators import prose
from tests.codec.readers import READERS, backwards, from_file
from tests.compression import small
from tests.compression.texts import log
from tests.files.logs import FILE_READERS, new_log, notes, old_log
from tests.systems import posix_only

LINES = log(60_000).splitlines(keepends=True)[:-1]
V2 = rc.Table.builtin("v2")
WRITERS = {
    "old": old_log,
    "new": new_log,
    "table": lambda lines: new_log(lines, table=V2),
    "model": lambda lines: new_log(lines, level=9),
}


@pytest.fixture(autouse=True)
def _seeded_ids(monkeypatch):
    monkeypatch.setattr(os, "urandom", random.Random(0).randbytes)


def in_turn(*logs):
    return b"".join(chain.from_iterable(zip(*logs, strict=True)))


def recovered(data):
    found = list(recover(io.BytesIO(data)))
    return b"".join(x for x in found if isinstance(x, bytes)), [x for x in found if isinstance(x, Loss)]


@pytest.mark.parametrize("read", READERS)
def test_the_records_of_several_writers_may_alternate(read):
    logs = [WRITERS[kind](LINES[start:120:3]) for start, kind in enumerate(["new", "table", "model"])]
    assert read(in_turn(*logs)) == b"".join(LINES[:120])


def test_the_independent_decoder_reads_a_log():
    logs = [new_log(LINES[start:60:2], embed=True) for start in range(2)]
    logs[0][5] += rc.compress(b"")
    assert minimal_decoder.decode_file(in_turn(*logs)) == b"".join(LINES[:60])


@pytest.mark.parametrize("follower", ["frame", "old log", "live logger"])
@pytest.mark.parametrize("kind", ["old", "new", "table"])
@pytest.mark.parametrize("zeros", [0, 300], ids=["kill", "power cut"])
def test_text_follows_a_writer_that_was_stopped_at_any_byte(kind, follower, zeros):
    pieces, live = WRITERS[kind](LINES[:3]), new_log([b"early\n", b"one\n", b"two\n"])
    before, after = {
        "frame": (b"", rc.compress(b"one\ntwo\n")),
        "old log": (b"", b"".join(old_log([b"one\n", b"two\n"]))),
        "live logger": (live[0], b"".join(live[1:])),
    }[follower]
    whole = b"".join(pieces)
    for size in range(1, len(whole)):
        left = whole[:size] + bytes(zeros) + after
        # A record is whole also if what follows happens to be what it lacks.
        text = b"".join(x for n, x in enumerate(LINES[:3]) if left.startswith(b"".join(pieces[: n + 1])))
        text = b"early\n" * bool(before) + text + b"one\ntwo\n"
        for read in (FILE_READERS[size % len(FILE_READERS)], rc.decompress):
            with notes() as said:
                assert read(before + left) == text, (size, read.__name__)
            assert said or left.startswith(whole)
        with notes():
            assert describe(io.BufferedReader(io.BytesIO(before + left))).text_bytes == len(text)
        assert recovered(before + left)[0] == text


@pytest.mark.parametrize("text", [prose(600_000), random.Random(0).randbytes(600_000)], ids=["text", "noise"])
@pytest.mark.parametrize("read", FILE_READERS)
def test_text_follows_a_long_block_that_is_torn(text, read):
    with pytest.warns(UserWarning, match="torn|did not close"):
        assert read(rc.compress(text, V2)[:-5000] + rc.compress(b"again")) == text[: 2 << 18] + b"again"


@pytest.mark.parametrize("kind", WRITERS)
def test_a_cut_file_is_an_error(kind):
    data = b"".join(WRITERS[kind](LINES[:4]))
    for size in range(len(data)):
        with pytest.raises(rc.TruncatedError):
            rc.decompress(data[:size])


def test_a_cut_after_one_writers_end_gets_a_note():
    one, two = new_log(LINES[:2]), new_log(LINES[2:4])
    with pytest.warns(UserWarning, match="a writer did not close"):
        rc.decompress(one[0] + b"".join(two))


DAMAGEABLE = {
    "two writers": lambda: in_turn(new_log(LINES[:4]), new_log(LINES[4:8], table=V2)),
    "one after another": lambda: b"".join(new_log(LINES[:3]) + new_log(LINES[3:6])),
    "frames in a log": lambda: b"".join(map(rc.compress, LINES[:3])).join(new_log(LINES[3:4])),
    "old logs": lambda: b"".join(old_log(LINES[:3]) + old_log(LINES[3:6])),
    "frames": lambda: b"".join(map(rc.compress, LINES[:4])),
}


@pytest.mark.parametrize("name", DAMAGEABLE)
def test_a_flipped_bit_is_an_error_or_at_least_a_note(name):
    data, noted = DAMAGEABLE[name](), 0
    lines = set(rc.decompress(data).splitlines())
    for bit in range(0, 8 * len(data), 3):
        damaged = (int.from_bytes(data, "little") ^ 1 << bit).to_bytes(len(data), "little")
        try:
            with notes() as said:
                text = rc.decompress(damaged)
        except rc.Error:
            continue
        assert set(text.splitlines()) <= lines
        assert said or set(text.splitlines()) == lines  # such as a version that means the same here
        noted += bool(said)
    assert noted < 0.02 * 8 * len(data) / 3


@pytest.mark.parametrize("kind", ["new", "table"])
@pytest.mark.parametrize("change", ["missing", "twice", "swapped"])
def test_sound_records_in_a_wrong_order_are_damage(kind, change):
    a, b, c, *rest = WRITERS[kind](LINES[:5])
    pieces = {"missing": [a, c], "twice": [a, b, b, c], "swapped": [a, c, b]}[change]
    with pytest.raises(rc.CorruptError, match="missing"):
        rc.decompress(b"".join(pieces + rest))


@pytest.mark.parametrize("cut", [20, 700, 3100])
def test_a_file_inside_a_cut_archive_is_not_taken_for_text(cut):
    rng = random.Random(0)
    data = rc.compress(rng.randbytes(3000) + rc.compress(log(900)) + rng.randbytes(3000))
    with rc.open(io.BytesIO(data[:-cut])) as file, pytest.raises(rc.TruncatedError):
        file.read(1)


@pytest.mark.parametrize("is_flushed", [False, True])
def test_a_frame_whose_table_is_missing_is_no_gap(table, is_flushed):
    options, live = {"table": table, "embed": False}, new_log(LINES[:2])
    frame = b"".join(new_log([b"the text"], **options)) if is_flushed else rc.compress(b"the text", **options)
    data = b"".join([live[0], frame, *live[1:]])
    assert rc.decompress(data, table) == LINES[0] + b"the text" + LINES[1]
    with pytest.raises(rc.MissingTableError):
        rc.decompress(data)


def voided(piece, log_pieces):
    """The void of a writer of these pieces, for some of its bytes."""
    return log_records.write_void(log_records.Void.of(int.from_bytes(log_pieces[0][14:18], "little"), piece))


def from_real_pipe(data):
    out, into = os.pipe()
    os.write(into, data)
    os.close(into)
    with open(out, "rb") as source:
        return rc.open(source).read()


@pytest.mark.parametrize(
    "read", [rc.decompress, from_file, backwards, pytest.param(from_real_pipe, marks=posix_only("select"))]
)
@pytest.mark.parametrize("missing", [0, 5, 16])
def test_a_copy_and_the_emptied_file_can_be_joined(read, missing):
    pieces, line = new_log(LINES[:30]), LINES[3 + missing]
    emptied = pieces[3 + missing] + voided(pieces[3 + missing], pieces) + rc.compress(line)
    assert read(b"".join(pieces[:3]) + emptied) == b"".join([*LINES[:3], line])


def test_a_record_that_its_void_happens_to_complete_is_not_read_twice():
    pieces = new_log(LINES)
    number = next(n for n, piece in enumerate(pieces) if piece.endswith(b"\x89"))
    torn = pieces[number][:-1]
    data = b"".join([*pieces[:number], torn, voided(torn, pieces), rc.compress(LINES[number])])
    assert rc.decompress(data) == b"".join(LINES[: number + 1])


@pytest.mark.parametrize("kind", ["new", "table"])
def test_a_void_takes_back_no_earlier_record_with_the_same_bytes(kind):
    pieces = WRITERS[kind]([b"still alive\n"] * 40)
    for size in range(1, len(pieces[39]) + 1):
        torn = pieces[39][:size]
        data = b"".join([*pieces[:39], torn, voided(torn, pieces), rc.compress(b"still alive\n")])
        assert rc.decompress(data) == b"still alive\n" * 40


def test_a_file_may_start_with_a_record_whose_frame_was_rotated_away(tmp_path):
    (path := tmp_path / "log.rhc").write_bytes(new_log(LINES[:2])[1])
    with rc.open(path, "ab") as file:
        file.write(b"later")
    with pytest.warns(UserWarning, match="gave no text"):
        assert rc.decompress(path.read_bytes()) == b"later"


def test_a_torn_frame_and_then_a_torn_line_that_is_taken_back():
    frame, pieces = rc.compress(LINES[9], V2), new_log(LINES[:2])
    for size, torn in product(range(1, 25), (pieces[1][:count] for count in range(1, len(pieces[1]), 3))):
        with notes():
            text = rc.decompress(
                pieces[0] + frame[:size] + torn + voided(torn, pieces) + rc.compress(LINES[1])
            )
        assert text == LINES[0] + LINES[1]


def test_sixteen_missing_records_give_no_invented_line():
    pieces = new_log(LINES[:200])
    for start in range(1, 150):
        if sum(map(len, LINES[start : start + 16])) % 251 == 0:
            continue  # the check has one byte
        with rc.open(io.BytesIO(b"".join(pieces[:start] + pieces[start + 16 :]))) as file:
            assert [file.readline() for _ in range(start)] == LINES[:start]
            with pytest.raises(rc.CorruptError):
                file.readline()


def test_zeros_over_whole_frames_are_noticed():
    frames = [rc.compress(line) for line in LINES[:200]]
    data, unnoticed = b"".join(frames), 0
    for count in range(1, 200):
        start = len(b"".join(frames[:count]))
        with notes() as said:
            rc.decompress(zeroed := data[:start].ljust(len(data), b"\0"))
        assert bool(said) == bool(recovered(zeroed)[1])
        unnoticed += not said
    assert unnoticed <= 2  # where they happen to be whole blocks of a tape


@pytest.mark.parametrize("record", [512, 10240])
@pytest.mark.parametrize("kind", ["old", "new"])
def test_the_padding_of_tar_is_not(kind, record):
    data = b"".join(WRITERS[kind](LINES[:3])).ljust(record, b"\0")
    with notes() as said:
        assert rc.decompress(data) == b"".join(LINES[:3])
    assert not said
    with pytest.warns(UserWarning, match="gave no text"):  # there, zeros may as well be a lost page
        assert rc.decompress(data + data) == b"".join(LINES[:3]) * 2


@pytest.mark.parametrize("lost", [range(300, 340), range(20), range(2000, 2512)], ids=str)
def test_recovery_gets_each_writers_later_runs(lost):
    sizes = small.SIZES._replace(run_blocks=20, gather=1000)
    files = [small.writer(raw := io.BytesIO(), sizes=sizes)]
    files.append(small.writer(raw, sizes=sizes))
    for number, line in enumerate(LINES[:400]):
        files[number % 2].write(line), files[number % 2].flush()
    for file in files:
        file.close()
    data = bytearray(raw.getvalue())
    data[lost.start : lost.stop] = random.Random(0).randbytes(len(lost))
    text, losses = recovered(bytes(data))
    lines = text.splitlines(keepends=True)
    assert lines == [line for line in LINES[:400] if line in set(lines)]
    assert lines[-200:] == LINES[200:400]
    assert 300 < len(lines) < 400
    assert 1 <= len(losses) <= 2


def read_within(data, memory):
    reader = FrameReader()
    reader.decoders = runs.Decoders(memory)
    texts, most = [], 0
    for text in read_text(reader, BufferCursor(data), 1000):
        texts.append(text)
        most = max(most, sum(frame.run.memory for frame in reader.logs.values() if frame.run))
    return b"".join(texts), most


def test_killed_writers_do_not_add_up_in_a_readers_memory():
    quiet = new_log(LINES[:2])
    killed = [new_log([line])[0] for line in LINES[2:202]]
    with pytest.warns(UserWarning, match="200 writers"):
        text, most = read_within(b"".join([quiet[0], *killed, *quiet[1:]]), 1 << 20)
    assert text == b"".join([LINES[0], *LINES[2:202], LINES[1]])
    assert most <= 1 << 20


def test_too_many_writers_at_one_time_are_refused_when_they_get_slow(monkeypatch):
    data = in_turn(*(new_log(LINES[start:600:10]) for start in range(10)))
    assert read_within(data, 1 << 17)[0] == b"".join(LINES[:600])
    monkeypatch.setattr(runs, "_FREE_BYTES", 0)
    with pytest.raises(rc.LimitError, match="too many writers"):
        read_within(data, 1 << 17)


def test_any_byte_of_a_shared_log_can_be_sought():
    logs = [new_log(LINES[start:600:3]) for start in range(3)]
    data = new_log([b"killed\n"])[0] + in_turn(*logs)
    text, rng = b"killed\n" + b"".join(LINES[:600]), random.Random(0)
    with notes(), small.reader(io.BytesIO(data)) as file:
        for _ in range(40):
            position = file.seek(rng.randrange(len(text)))
            assert file.raw.seek(position) == position
            assert file.read(300) == text[position : position + 300]

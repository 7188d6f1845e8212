"""`recover`: every block that still verifies comes back, and every loss is told."""

import gzip
import io
import random
import tarfile
from itertools import accumulate

import pytest

import robustcode as rc
from robustcode.codec.frames.fields import LANDMARK, Header, write_header
from robustcode.compression.encoder import End
from robustcode.compression.sizes import SIZES
from robustcode.files.recovery import Loss, records, recover
from tests.codec import fields as f
from tests.codec.generators import english_table, prose
from tests.codec.readers import Pipe
from tests.compression import small
from tests.compression.texts import log

TABLE = rc.Table.from_bytes(english_table())


def recovered(data, table=None, wrap=io.BytesIO):
    found = list(recover(wrap(data), table))
    return b"".join(x for x in found if isinstance(x, bytes)), [x for x in found if isinstance(x, Loss)]


def flushed(texts, table=None, sizes=SIZES):
    """The header, the bytes of each block, and the end mark."""
    stream = small.stream(table, sizes=sizes, embed=True if table else None)
    pieces = [stream.encode(text, End.BLOCK) for text in texts]
    head = write_header(Header(4, table.to_bytes(), None)) if table else b""
    return [head, pieces[0][len(head) :], *pieces[1:], stream.encode(b"", End.FRAME)]


def lines(count, seed=0):
    rng, text = random.Random(seed), prose(20_000, ("en",))
    return [text[(at := rng.randrange(19_000)) : at + rng.randrange(20, 200)] for _ in range(count)]


def next_landmark(blocks, start):
    """The number of the first block from `start` on that has one."""
    return next((n for n in range(start, len(blocks)) if blocks[n].startswith(LANDMARK)), len(blocks))


DAMAGE = {
    "flipped": lambda data, rng: bytes([data[0] ^ 1 << rng.randrange(8)]) + data[1:],
    "zeroed": lambda data, rng: bytes(len(data)),
    "overwritten": lambda data, rng: rng.randbytes(len(data)),
    "dropped": lambda data, rng: b"",
    "halved": lambda data, rng: data[: len(data) // 2],
}


@pytest.mark.parametrize("wrap", [io.BytesIO, Pipe])
def test_a_whole_file_has_no_loss(wrap):
    data = rc.compress(log(3000)) + rc.compress(b"") + rc.compress(prose(500), TABLE)
    assert recovered(data, wrap=wrap) == (log(3000) + prose(500), [])


@pytest.mark.parametrize("ended", [True, False])
@pytest.mark.parametrize("kind", DAMAGE)
@pytest.mark.parametrize("seed", range(4))
def test_damaged_headers_cost_the_blocks_up_to_the_next_landmark(kind, seed, ended):
    rng, texts = random.Random(seed), lines(160, seed)
    head, *blocks, end = flushed(texts, TABLE)
    first = rng.randrange(1, 40)
    hit = range(first, first + rng.randrange(1, 4))
    damaged = [DAMAGE[kind](block, rng) if number in hit else block for number, block in enumerate(blocks)]
    text, losses = recovered(head + b"".join(damaged) + end * ended)
    lost = range(first, next_landmark(blocks, hit.stop))
    assert 0 < sum(map(len, blocks[hit.stop : lost.stop])) < 5000
    assert text == b"".join(texts[:first] + texts[lost.stop :])
    assert losses[0].start == len(head) + sum(map(len, blocks[:first]))
    assert losses[0].offset == sum(map(len, texts[:first]))
    assert sum(loss.size or 0 for loss in losses) == sum(len(texts[number]) for number in lost)
    assert ("truncated" in losses[-1].cause) or ended


@pytest.mark.parametrize("ended", [True, False])
def test_damaged_payloads_cost_only_their_own_blocks(ended):
    texts = lines(60)
    head, *blocks, end = flushed(texts, TABLE)
    hit = (0, 7, 8, 9, 30)
    for number in hit:
        blocks[number] = blocks[number][:-3] + b"bad"
    text, losses = recovered(head + b"".join(blocks) + end * ended)
    assert text == b"".join(text for number, text in enumerate(texts) if number not in hit)
    assert [loss.size for loss in losses[:3]] == [len(texts[0]), len(b"".join(texts[7:10])), len(texts[30])]


def test_a_frame_of_version_1_is_followed_as_far_as_its_headers_are_sound():
    texts = [b"first", b"second", b"third", b"fourth", b"fifth"]
    pieces = f.frame_pieces(f.header(f.table()), *((text,) for text in texts))
    pieces[2], pieces[4] = pieces[2][:-1] + b"!", bytes(2) + pieces[4][2:]
    text, losses = recovered(b"".join(pieces) + f.frame(f.header(f.table()), (b"next",)))
    assert (text, [loss.size for loss in losses]) == (b"firstthirdnext", [6, None])


@pytest.mark.parametrize("table", [None, TABLE], ids=["default", "table"])
def test_a_file_of_several_blocks_has_landmarks(table):
    text = log(SIZES.job + 1000)
    data = rc.compress(text, table, level=1)
    at = data.rindex(LANDMARK)
    assert recovered(data[: at - 5000] + data[at:-3])[0].endswith(text[-1000:])


def test_no_flipped_bit_passes_for_whole_or_gives_wrong_text():
    texts = lines(4)
    head, *blocks, end = flushed(texts, TABLE)
    for number, block in enumerate([*blocks, end]):
        for bit in range(0, 8 * min(len(block), 9), 3):
            flipped = (int.from_bytes(block, "little") ^ 1 << bit).to_bytes(len(block), "little")
            text, losses = recovered(
                b"".join([head, *[*blocks, end][:number], flipped, *[*blocks, end][number + 1 :]])
            )
            assert losses
            assert text in [b"".join(texts[:number] + rest) for rest in (texts[number + 1 :], [])]


def test_a_file_cut_anywhere_gives_its_whole_blocks():
    texts = lines(3)
    pieces = flushed(texts, TABLE)
    data = b"".join(pieces)
    for size in range(len(pieces[0]) - 3, len(data)):
        whole = sum(sum(map(len, pieces[: number + 2])) <= size for number in range(3))
        text, (loss,) = recovered(data[:size])
        assert (text, loss.end) == (b"".join(texts[:whole]), size)


@pytest.mark.parametrize("torn", [0, 5])
def test_a_frame_that_was_joined_to_an_unfinished_one(torn):
    texts = lines(5)
    data = b"".join(flushed(texts, TABLE)[:-1])
    text, losses = recovered(data[: len(data) - torn] + rc.compress(b"after the crash"))
    assert text == b"".join(texts[: 4 if torn else 5]) + b"after the crash"
    assert len(losses) == 1


@pytest.mark.parametrize("kind", DAMAGE)
def test_a_zstd_block_takes_only_the_rest_of_its_run(kind):
    texts = log(7000).splitlines(keepends=True)[:70]
    _, *blocks, end = flushed(texts, sizes=SIZES._replace(run_blocks=20))
    blocks[25] = DAMAGE[kind](blocks[25], random.Random(0))
    for tail in (end, b""):
        assert recovered(b"".join(blocks) + tail)[0] == b"".join(texts[:25] + texts[40:])


@pytest.mark.parametrize("kind", ["zeroed", "overwritten", "dropped"])
@pytest.mark.parametrize("size", [8192, SIZES.block])
def test_whole_blocks_are_found_again_with_no_end_mark(kind, size):
    text = prose(5 * size, ("en",))
    head, *blocks, _ = flushed([text[at : at + size] for at in range(0, len(text), size)], TABLE)
    blocks[2] = DAMAGE[kind](blocks[2], random.Random(0))
    assert recovered(head + b"".join(blocks)[:-9])[0] == text[: 2 * size] + text[3 * size : 4 * size]


@pytest.mark.parametrize("table", [None, TABLE, rc.Table.builtin("v1")], ids=["zstd", "embedded", "named"])
@pytest.mark.parametrize("at", [0, 4, 5])
def test_a_damaged_header_is_guessed(table, at):
    text = prose(900, ("en",)) if table else log(900)
    data = bytearray(rc.compress(text, table))
    data[at] ^= 0x40
    assert recovered(data)[0] == text
    assert recovered(data)[1]


@pytest.mark.parametrize("at", range(3000, 19_000, 2000))
def test_a_crashed_log_with_a_bad_sector(at):
    texts = lines(500)
    pieces = flushed(texts, TABLE)[:-1]
    data, ends = bytearray(b"".join(pieces)), list(accumulate(map(len, pieces)))
    data[at : at + 512] = bytes(512)
    before = sum(end <= at for end in ends[1:])
    after = next_landmark(pieces[1:], sum(start < at + 512 for start in ends))
    assert recovered(data)[0] == b"".join(texts[:before] + texts[after:])


def test_zeros_after_a_damaged_table_are_not_called_harmless():
    text, (loss,) = recovered(rc.compress(prose(900), TABLE)[:40] + bytes(2000))
    assert (text, loss.size) == (b"", None)


def test_a_damaged_hash_is_guessed():
    data = bytearray(rc.compress(prose(900), rc.Table.builtin("v1")))
    data[8] ^= 1
    assert recovered(data)[0] == prose(900)


def test_blocks_that_need_a_missing_table_are_a_loss_that_says_so():
    data = rc.compress(prose(900, ("en",)), TABLE, embed=False)
    text, (loss,) = recovered(data + rc.compress(b"the rest"))
    assert (text, loss.size) == (b"the rest", 900)
    assert TABLE.hash in loss.cause
    assert recovered(data, TABLE) == (prose(900, ("en",)), [])


def test_a_file_stored_inside_a_damaged_block_is_not_taken_for_text():
    inner = rc.compress(b"another file")
    data = f.frame(f.header(f.table()), (b"first",), (b"padding" + inner,), (b"last",))
    assert recovered(data.replace(b"padding", b"pudding"))[0] == b"firstlast"


def test_what_is_not_ours_is_called_so():
    with pytest.raises(rc.CorruptError, match="not a robustcode file"):
        recovered(random.Random(0).randbytes(2000))


@pytest.mark.parametrize(
    "data",
    [gzip.compress(log(9000)), prose(9000, ("ru", "zh")), english_table()],
    ids=["gzip", "text", "table"],
)
def test_another_format_is_refused(data):
    with pytest.raises(rc.CorruptError, match="not a robustcode file"):
        recovered(data)


def test_padding_is_no_loss_but_other_zeros_are():
    padded = rc.compress(b"one").ljust(512, b"\0")
    assert recovered(padded) == (b"one", [])
    text, (loss,) = recovered(padded[:500] + rc.compress(b"one"))
    assert (text, loss.end) == (b"oneone", 500)


@pytest.fixture
def work(monkeypatch):
    """The headers that have been read."""
    done, read = [], records.read_record
    monkeypatch.setattr(records, "read_record", lambda *a, **k: done.append(None) or read(*a, **k))
    return done


@pytest.mark.parametrize("ended", [True, False])
@pytest.mark.parametrize("lost", [range(8192, 12_288), range(4096)], ids=["bad-sector", "lost-start"])
def test_the_later_runs_of_a_flushed_log(work, lost, ended):
    texts = log(400_000).splitlines(keepends=True)[:5000]
    stream = small.stream(sizes=SIZES._replace(run_blocks=4096))
    blocks, end = [stream.encode(text, End.BLOCK) for text in texts], stream.encode(b"", End.FRAME)
    data = bytearray(b"".join(blocks) + end * ended)
    data[lost.start : lost.stop] = bytes(len(lost))
    before = sum(end <= lost.start for end in accumulate(map(len, blocks)))
    assert recovered(data)[0] == b"".join(texts[:before] + texts[4096:])
    assert len(work) < 2 * len(texts)


@pytest.mark.parametrize(
    "filler", [b"\x55", b")", b"\x09", b"\x09\x11", b"\x0e\x01", b"\x89RHC", b"\x89RHC\2\0"]
)
@pytest.mark.parametrize("size", [224, 2240])
def test_bytes_that_look_like_endless_headers_take_bounded_work(work, filler, size):
    assert recovered(b"\x89RHC\2\0" + filler * (size // len(filler)))[0] == b""
    assert len(work) < 50 * size


@pytest.mark.parametrize("lost", [3, 8])
def test_a_table_outlives_the_start_of_its_frame(lost):
    assert recovered(rc.compress(prose(900, ("en",)), TABLE, embed=True)[lost:])[0] == prose(900, ("en",))


@pytest.mark.parametrize("seed", range(3))
def test_scattered_damage_in_a_log_with_no_end(seed):
    rng, texts = random.Random(seed), lines(400, seed)
    head, *blocks, _ = flushed(texts, TABLE)
    lost = set()
    for number in range(20, 400, 150):  # in a size, which leaves the chain of headers whole but wrong
        lost.update(range(number, next_landmark(blocks, number)))
        blocks[number] = bytes([blocks[number][0] ^ 1 << rng.randrange(4)]) + blocks[number][1:]
    assert recovered(head + b"".join(blocks))[0] == b"".join(x for n, x in enumerate(texts) if n not in lost)


def archive_of(inner, rng):
    with tarfile.open(fileobj=(raw := io.BytesIO()), mode="w") as archive:
        for number, data in enumerate([rng.randbytes(30_000), inner, rng.randbytes(20_000)]):
            member = tarfile.TarInfo(str(number))
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return raw.getvalue()


HOLDERS = {
    "noise": lambda inner, rng: rng.randbytes(3000) + inner + rng.randbytes(3000),
    "first": lambda inner, rng: inner + rng.randbytes(3000),
    "tar": archive_of,
}
HARMS = {
    "cut": lambda data, at, size: data[:-100],
    "cut-within": lambda data, at, size: data[: at + size - 20],
    "header": lambda data, at, size: data[:6] + b"\xff" * 3 + data[9:],
    "start": lambda data, at, size: data[9:],
}


@pytest.mark.parametrize("harm", HARMS)
@pytest.mark.parametrize("holder", HOLDERS)
def test_a_file_inside_is_left_out_as_doubtful(holder, harm):
    inner = b"".join(flushed(lines(6))[1:])
    data = rc.compress(HOLDERS[holder](inner, random.Random(0)))
    damaged = HARMS[harm](data, data.index(inner), len(inner))
    text, losses = recovered(damaged)
    assert text == b""
    assert losses[0].doubtful == damaged.index(inner[:30])
    assert recovered(damaged[losses[0].doubtful :])[0].startswith(lines(6)[0])


def test_the_blocks_around_a_file_inside_are_saved():
    rng, inner = random.Random(0), rc.compress(log(9000))
    text = rng.randbytes(SIZES.block + 500) + inner + rng.randbytes(2 * SIZES.block)
    data = bytearray(rc.compress(text, TABLE))
    header = data.index(text[SIZES.block :][:20]) - 7
    data[header : header + 7] = bytes(7)
    assert recovered(data)[0] == text[: SIZES.block] + text[2 * SIZES.block :]


def test_progress_goes_on_through_the_damage():
    seen, noise = [], random.Random(0).randbytes(300_000)
    data = rc.compress(log(600_000), level=1)[:-3] + noise
    list(recover(io.BytesIO(data), None, lambda *state: seen.append(state)))
    positions = [position for position, _ in seen]
    assert {size for _, size in seen} == {len(data)}
    assert positions == sorted(positions)
    assert sum(position > len(data) - len(noise) for position in positions) >= 4

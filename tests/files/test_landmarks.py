"""Recovery and appending where a landmark says where each run belongs."""

import random

import pytest

import robustcode as rc
from robustcode.codec.frames.fields import LANDMARK
from robustcode.compression.encoder import End
from robustcode.compression.sizes import Sizes
from tests.compression import small
from tests.files.test_recovery import DAMAGE, lines, recovered

RUN = 10
TEXTS = lines(6 * RUN)


@pytest.fixture(scope="module")
def pieces():
    """Each line's bytes, the header among the first; and then the end mark."""
    stream = small.stream(level=9, sizes=Sizes(run_blocks=RUN, job=1 << 14))
    return [*(stream.encode(text, End.BLOCK) for text in TEXTS), stream.encode(b"", End.FRAME)]


def test_each_run_but_the_first_has_one(pieces):
    assert [number for number, piece in enumerate(pieces) if piece.startswith(LANDMARK)] == [
        10,
        20,
        30,
        40,
        50,
    ]


@pytest.mark.parametrize("ended", [True, False])
@pytest.mark.parametrize("kind", DAMAGE)
@pytest.mark.parametrize("hit", [3, 10, 29, 44])
def test_damage_costs_the_rest_of_its_run(pieces, hit, kind, ended):
    damaged = [*pieces[:hit], DAMAGE[kind](pieces[hit], random.Random(hit)), *pieces[hit + 1 :]]
    text, losses = recovered(b"".join(damaged if ended else damaged[:-1]))
    only_landmark = kind == "flipped" and hit % RUN == 0
    following = hit if only_landmark else hit - hit % RUN + RUN
    assert text == b"".join(TEXTS[:hit] + TEXTS[following:])
    assert losses[0].size == sum(map(len, TEXTS[hit:following]))


@pytest.mark.parametrize("byte", range(14))
def test_a_damaged_header_costs_no_text(pieces, byte):
    data = bytearray(b"".join(pieces))
    data[byte] ^= 2
    text, losses = recovered(bytes(data))
    assert (text, bool(losses)) == (b"".join(TEXTS), True)


@pytest.mark.parametrize("bit", range(48))
def test_a_damaged_landmark_costs_no_text(pieces, bit):
    data = bytearray(b"".join(pieces))
    data[sum(map(len, pieces[:20])) + bit // 8] ^= 1 << bit % 8
    text, (loss,) = recovered(bytes(data))
    assert (text, loss.size) == (b"".join(TEXTS), 0)


@pytest.mark.parametrize("level", [1, 9])
def test_the_landmarks_of_a_file_in_an_archive_are_not_believed(pieces, level):
    rng, size = random.Random(0), Sizes().block
    text = rng.randbytes(size) + b"".join(pieces[:-1]) + rng.randbytes(3 * size)
    sizes = Sizes(window=2 * size, job=size)
    data = bytearray(small.compress(text, level=level, sizes=sizes))
    data[size : size + 100] = bytes(100)  # the headers of the second block, and of the file in it
    assert recovered(bytes(data[size:]))[0] == recovered(bytes(data))[0] == text[2 * size :]


def test_a_lost_start_costs_the_first_run(pieces):
    assert recovered(b"".join(pieces)[100:])[0] == b"".join(TEXTS[RUN:])
    assert recovered(b"".join(pieces[:-1])[100:-1])[0] == b"".join(TEXTS[RUN:-1])
    assert recovered(b"".join(pieces)[3:])[0] == b"".join(TEXTS)


def test_a_false_landmark_is_passed_over(pieces):
    data = b"".join([*pieces[:5], LANDMARK + b"\1" + pieces[20][6:], *pieces[6:]])
    assert recovered(data)[0] == b"".join(TEXTS[:5] + TEXTS[RUN:])


@pytest.mark.parametrize("kept", [2, 6, 9, 20])
def test_a_log_goes_on_after_a_torn_block(pieces, tmp_path, kept):
    (path := tmp_path / "log.rhc").write_bytes(b"".join(pieces[:20]) + pieces[20][:kept])
    with rc.open(path, "ab", level=9) as file:
        file.write(b"more")
    with pytest.warns(UserWarning, match="torn"):
        assert rc.decompress(path.read_bytes()) == b"".join(TEXTS[:20]) + b"more"

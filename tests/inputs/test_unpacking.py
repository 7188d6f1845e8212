"""A compressed corpus is read whole, or it is an error."""

import bz2
import gzip
import lzma
import random
from collections import Counter
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

import robustcode as rc
from robustcode.inputs.sources import find_scenarios
from robustcode.inputs.unpacking import packing_of, zstd

PACK = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": partial(lzma.compress, preset=0),
    "lzma": partial(lzma.compress, format=lzma.FORMAT_ALONE, preset=0),
    "zstd": partial(zstd.compress, options={zstd.CompressionParameter.checksum_flag: 1}),
}
FIRST, SECOND = ("".join(random.Random(1).choices(letters, k=900)) for letters in ("abc \n", "xyz \n"))


@pytest.mark.parametrize("name", PACK)
@pytest.mark.parametrize("zeros", [0, 4, 512])
def test_streams_with_zeros_after_them_are_read_whole(name, zeros):
    data = b"".join(PACK[name](text.encode()) + bytes(zeros) for text in (FIRST, SECOND))
    assert rc.count(data) == Counter(FIRST + SECOND)


DAMAGE = {
    "start": lambda stream: b"\xff" + stream[1:],
    "middle": lambda stream: stream[:90] + b"\xff" * 20 + stream[110:],
    "cut short": lambda stream: stream[:-5],
    "one byte left": lambda stream: stream[:1],
    "text in its place": lambda stream: b"a line that was appended\n",
}


@pytest.mark.parametrize("name", PACK)
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_second_stream_is_an_error(name, damage):
    data = PACK[name](FIRST.encode()) + DAMAGE[damage](PACK[name](SECOND.encode()))
    with pytest.raises(rc.InputError, match=f"damaged {name} data"):
        rc.count(data)


@pytest.mark.parametrize("name", PACK)
@given(
    st.lists(st.sampled_from([b"", b"\0", b"ab" * 32]), min_size=1), st.integers(1, 99), st.integers(1, 64)
)
def test_the_sizes_of_blocks_do_not_matter(name, texts, step, size):
    data = b"".join(PACK[name](text) + bytes(4) for text in texts)
    packed = [data[start : start + step] for start in range(0, len(data), step)]
    blocks = list(packing_of(data).unpack(packed, size))
    assert b"".join(blocks) == b"".join(texts)
    assert all(len(block) == size for block in blocks[:-1])


def test_zstd_may_begin_with_a_skippable_frame():
    assert rc.count(b"\x50\x2a\x4d\x18\1\0\0\0x" + zstd.compress(b"aab")) == {"a": 2, "b": 1}


def test_text_that_begins_like_bzip2_is_text():
    assert rc.count(b"BZh9") == Counter("BZh9")


@pytest.mark.parametrize("options", [{}, {"level": 9}, {"lines": True}, {"fit": True}], ids=str)
def test_a_rhc_is_a_corpus(tmp_path, options):
    path = tmp_path / "en.txt.rhc"
    path.write_bytes(b"".join(rc.compress(text.encode(), **options) for text in (FIRST, SECOND)))
    assert list(find_scenarios([str(path)])) == ["en"]
    assert rc.train({"en": path}) == rc.train({"en": FIRST + SECOND})


def test_a_rhc_that_cannot_be_read_says_why():
    with pytest.raises(rc.InputError, match="damaged robustcode data"):
        rc.count(rc.compress(FIRST.encode())[:-20])
    with pytest.raises(rc.InputError, match=r"needs its table\. Decode it first"):
        rc.count(rc.compress(FIRST.encode(), rc.train(FIRST), embed=False))

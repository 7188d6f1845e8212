"""The kernel accepts exactly the codes that `read_code` does."""

import random
from collections import Counter
from itertools import product

import robustcode as rc
from robustcode.codec import _kernel
from robustcode.codec.rht.code import read_code
from tests.codec import fields as f
from tests.codec.backends import using


def verdict(content):
    """The complaint, or "sound", once the kernel has agreed."""
    try:
        code = read_code(content)
    except rc.Error as error:
        assert _kernel.count_symbols(content, False) is None, content.hex()
        return str(error)
    assert _kernel.count_symbols(content, False) == len(code.symbols), content.hex()
    assert _kernel.count_symbols(content, True) == (len(code.symbols) if code.switch else None)
    return "sound"


def test_every_short_code_of_some_bytes():
    contents = (bytes(fields) for size in range(7) for fields in product([0, 1, 2, 0x80], repeat=size))
    assert Counter(map(verdict, contents))["sound"] > 10


def test_lengths_at_the_edges_of_the_rules():
    verdicts = Counter()
    for last, escape, switch in product([0, 6, 7, 8, 24, 25], repeat=3):
        lengths = bytes([1, 2, 3, 4, 5, 6, last])
        verdicts[verdict(bytes([escape, switch, 7]) + lengths + bytes(7) + b"abcdefg")] += 1
    assert len(verdicts) == 4, verdicts  # sound, a length, over-full, and the padding


def test_random_shapes_and_suffixes():
    rng, verdicts = random.Random(0), Counter()
    for _ in range(30_000):
        count = rng.randrange(1, 4)
        shapes = [rng.choice([0, 0, 0, 1, 2, 15]) << 4 | rng.choice([0, 0, 1, 14, 15]) for _ in range(count)]
        size = sum(shape % 16 + 1 for shape in shapes) + rng.choice([0, 0, 0, 0, 0, 1, -1])
        suffixes = rng.choices([0, 0, 1, 255], k=size)
        verdicts[verdict(bytes([9, 0, count, *[3] * count, *shapes, *suffixes]))] += 1
    assert len(verdicts) == 5, verdicts
    assert min(verdicts.values()) > 100


def test_a_sound_table_is_not_read_in_python(monkeypatch):
    monkeypatch.delattr("robustcode.codec.rht.contents.read_code")
    with using("native"):
        table = rc.Table.from_bytes(f.table(f.code()))
        assert table.decode(table.encode(b"text")) == b"text"

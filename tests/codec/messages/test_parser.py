"""The kernel's parser, which training and the coder on bitarray call."""

import random
import struct

import pytest

from robustcode.codec import _kernel
from tests.codec.generators import random_text, random_words


@pytest.mark.parametrize("seed", range(12))
def test_it_takes_the_longest_symbol(seed):
    rng = random.Random(seed)
    symbols = sorted(set(random_words(rng)))
    data = random_text(rng, symbols, 1500)
    slices = [sorted(rng.choices(range(len(data) + 1), k=2)) for _ in range(seed)]
    numbers, expected = {symbol: number for number, symbol in enumerate(symbols)}, []
    for at, end in slices:
        while at < end:
            size = next((n for n in range(min(16, end - at), 0, -1) if data[at : at + n] in numbers), 1)
            expected.append(numbers.get(data[at : at + size], len(symbols) + data[at]))
            at += size
        expected.append(len(symbols) + 256)
    records = b"".join(struct.pack("16sB", symbol, len(symbol)) for symbol in symbols)
    parsed = _kernel.Parser(records).parse(data, b"".join(struct.pack("2q", *pair) for pair in slices))
    assert memoryview(parsed).cast("I").tolist() == expected

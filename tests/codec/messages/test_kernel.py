"""What the kernel repeats of the Python modules, and its parser, which only training calls."""

import random
import re
import struct

import pytest

from robustcode.codec import limits
from robustcode.codec.messages import block_planner, planner, reference
from robustcode.codec.messages.backend import make_parser
from robustcode.codec.rht import opening, router
from tests.codec.backends import BACKENDS, using
from tests.codec.generators import ROOT, random_text, random_words

KERNEL = ROOT / "robustcode" / "codec" / "messages" / "kernel"
PYTHON = {
    name: value
    for module in (limits, planner, block_planner, reference, router)
    for name, value in vars(module).items()
    if name.isupper() and type(value) is int
} | {"STORED": opening.STORED[0]}


def enumerators(path):
    """(name, expression) for each that is given a value."""
    source = re.sub(r"/\*.*?\*/", "", path.read_text("utf-8"), flags=re.DOTALL)
    return re.findall(r"(\w+) = ([^,]+)", ",".join(re.findall(r"enum \{(.*?)\}", source, re.DOTALL)))


def test_constants_of_one_name_have_one_value():
    found = [
        pair for path in sorted(KERNEL.glob("*.[ch]")) for pair in enumerators(path) if pair[0] in PYTHON
    ]
    # These expressions read the same in both languages.
    values = [(name, eval(expression.strip(), dict(PYTHON))) for name, expression in found]
    assert values == [(name, PYTHON[name]) for name, _ in found]
    assert set(dict(enumerators(KERNEL / "kernel.h"))) & set(PYTHON) >= {
        *("MAX_SYMBOL_BYTES", "MAX_CODEWORD_BITS", "MAX_CODE_SYMBOLS", "MAX_CODES", "MAX_OPENINGS"),
        *(
            "MAX_ENDING_BYTES",
            "STORED",
            "BASE",
            "LITERAL_SIZE_BITS",
            "GAP_BITS",
            "SHORT_BYTES",
            "CHUNK_BYTES",
        ),
    }


def test_styles_have_the_same_numbers():
    (names,) = re.findall(r"enum \{ (.*?) \} Style;", (KERNEL / "kernel.h").read_text("utf-8"))
    assert list(enumerate(names.split(", "))) == [(style.value, style.name) for style in opening.Style]


@pytest.mark.parametrize("seed", range(12))
def test_both_parsers_take_the_longest_symbol(seed):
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
    for name in BACKENDS:
        with using(name):
            parsed = make_parser(records).parse(data, b"".join(struct.pack("2q", *pair) for pair in slices))
        assert memoryview(parsed).cast("I").tolist() == expected

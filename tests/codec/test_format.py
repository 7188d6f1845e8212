"""docs/format.md against the code. Every expectation here is read from the page."""

import re

from xxhash import xxh3_64_hexdigest

import robustcode as rc
from robustcode.codec.tables import BUILTIN_NAMES
from tests.codec import fields as f
from tests.codec import minimal_decoder
from tests.codec.backends import table_on
from tests.codec.generators import ROOT

PAGE = (ROOT / "docs" / "format.md").read_text("utf-8")
EXAMPLE = PAGE.partition("## An example")[2]


def first_column(block):
    return " ".join(line.split("  ")[0] for line in block.splitlines())


def stated(pattern):
    return re.search(pattern, EXAMPLE)[1]


def test_the_worked_example(backend):
    blocks = re.findall(r"```text\n(.*?)```", EXAMPLE, re.DOTALL)
    table_bytes, bits, frame = map(first_column, blocks[:3])
    table_bytes, frame = bytes.fromhex(table_bytes), bytes.fromhex(frame)
    text, message = stated(r"The text `(.*?)`").encode(), bytes.fromhex(stated(r"the bytes `(.*?)`"))
    assert bits.replace(" ", "") == "".join(f"{byte:08b}" for byte in message)

    table = rc.Table.from_bytes(table_bytes)
    assert table.hash == stated(r"Its hash is `(\w+)`")
    assert table.decode(message) == rc.decompress(frame, table) == text
    assert rc.unpack(stated(r"the message is `(.*?)`"), table) == text.decode()
    assert f.frame(f.header(named=table.hash), (text, f.NAMED, message)) == frame

    minimal = minimal_decoder.read_table(table_bytes)
    assert minimal_decoder.decode_file(frame, [minimal]) == text
    codewords = {word: symbol.encode() for word, symbol in re.findall(r'`([01]+)` for "(.*?)"', EXAMPLE)}
    assert minimal.codes == [codewords | {stated(r"`([01]+)` for the escape"): minimal_decoder.ESCAPE}]


def test_the_primer_is_the_one_that_is_described():
    primer = minimal_decoder.PRIMER.read_bytes()
    assert f"{len(primer):,} bytes with the `XXH3` `{xxh3_64_hexdigest(primer)}`" in PAGE


def test_the_builtin_tables_have_the_hashes_that_are_listed():
    listed = re.findall(r"^\| `(v\d+)` \| `(\w+)` \|$", PAGE, re.MULTILINE)
    assert listed == [(name, rc.Table.builtin(name).hash) for name in BUILTIN_NAMES]


def test_capitals_swap_the_letters_that_are_listed_and_no_others(backend):
    swap = {}
    for capitals, distance in re.findall(r"^\| (.*) \| \+ (\d+) \|$", PAGE, re.MULTILINE):
        for first, last in re.findall(r"\b([0-9A-F]+)(?:–([0-9A-F]+))?\b", capitals):
            for point in range(int(first, 16), int(last or first, 16) + 1, 2 if "second" in capitals else 1):
                swap |= {point: point + int(distance), point + int(distance): point}
    assert swap == minimal_decoder.SWAP

    table = table_on(backend, f.table(opens=f.openings(f.opening(length=2), f.opening(style=3))))
    text = "".join(map(chr, [*range(0x2200), 0xFF21, 0x10041, 0x10400]))
    literals = (
        f"10 {len(code) - 1:02b} {int.from_bytes(code):0{8 * len(code)}b}"
        for code in map(str.encode, " " + text)
    )
    assert table.decode(f.bits("0" + "".join(literals))).decode() == text.translate(swap)

"""What robustcode_open accepts and refuses, and that all it accepts is safe to use."""

import json
import random
import struct

import pytest

import robustcode as rc
from robustcode.codec.rht.code import Code
from robustcode.codec.rht.image import write_image
from robustcode.codec.table import contents_of
from tests.c.device import Failure, with_checksum
from tests.codec.backends import minimal_table
from tests.codec.generators import ROOT, pack, random_message, random_table, random_text

FROZEN = ROOT / "tests" / "frozen"
EXAMPLE = (FROZEN / "images" / "example.bin").read_bytes()
# Where things lie in it; docs/format.md shows them.
OPENINGS, RECORDS, CODE, LENGTHS, ROWS, STARTS, BLOCK = 26, 224, 238, 246, 251, 443, 447


@pytest.mark.parametrize("path", sorted(FROZEN.glob("images/*.bin")), ids=lambda path: path.stem)
def test_frozen_images(device, path):
    name, *without = path.stem.split(".")
    frozen = json.loads((FROZEN / "tables" / f"{name}.json").read_bytes())
    table = rc.Table.load(FROZEN / "tables" / f"{name}.rht")
    assert device.open(path.read_bytes()).hex() == frozen["hash"]
    missing = 0
    for case in frozen["messages"]:
        decoded = device.decode(bytes.fromhex(case["message"]))
        if decoded == Failure.MISSING_CODE:
            missing += 1
        elif "text" in case:
            assert decoded == case["text"].encode("utf-8", "surrogateescape"), case["what"]
            assert table.decode(device.encode(decoded)) == decoded
        else:
            failure = Failure.ID if case["error"] == "WrongTableError" else Failure.MESSAGE
            assert decoded == failure, case["what"]
    assert bool(missing) == bool(without)


@pytest.mark.parametrize("path", sorted(FROZEN.glob("images/refused/*.bin")), ids=lambda path: path.stem)
def test_frozen_images_that_must_be_refused(device, path):
    assert device.open(path.read_bytes()) == (
        Failure.VERSION if path.stem == "version-255" else Failure.IMAGE
    )


def test_the_writer_still_gives_the_example_of_the_format():
    assert write_image(contents_of(rc.Table.load(FROZEN / "tables" / "example.rht"))) == EXAMPLE


def test_any_damage_is_noticed(device):
    for at in range(len(EXAMPLE)):
        flipped = EXAMPLE[:at] + bytes([EXAMPLE[at] ^ 1 << at % 8]) + EXAMPLE[at + 1 :]
        assert device.open(flipped) == (Failure.VERSION if at == 4 else Failure.IMAGE)
        assert device.open(EXAMPLE[:at], shift=0) == Failure.IMAGE
        assert device.open(with_checksum(EXAMPLE[:at])) == Failure.IMAGE
    assert device.open(EXAMPLE + b"\0") == Failure.IMAGE
    assert device.open((FROZEN / "tables" / "example.rht").read_bytes()) == Failure.IMAGE


def test_the_version_says_whether_an_id_follows_the_offsets(device):
    numbered = (FROZEN / "images" / "with-id.bin").read_bytes()
    assert (EXAMPLE[4], numbered[4]) == (1, 2)
    for image in EXAMPLE, numbered:
        assert device.open(with_checksum(image[:4] + bytes([3 - image[4]]) + image[5:])) == Failure.IMAGE


def test_a_table_that_did_not_open_is_refused(device):
    assert device.encode(b"a") == Failure.IMAGE
    assert device.open(EXAMPLE) != Failure.IMAGE
    assert device.open(b"") == Failure.IMAGE
    assert device.encode(b"a") == device.decode(b"\xffa") == Failure.IMAGE


BROKEN_RULES = {
    "no codes": (5, b"\0"),
    "more codes than offsets": (5, b"\xff"),
    "a gap after the header": (14, b"\x1b"),
    "offsets out of order": (18, b"\0\0"),
    "no base code": (18, struct.pack("<I", len(EXAMPLE) - 4)),
    "a section past the end": (22, b"\xff\xff\xff\xff"),
    "a count that overflows": (OPENINGS, b"\xff\xff\xff\xff"),
    "an opening of an unknown code": (RECORDS + 7, b"\1"),
    "an unknown style": (RECORDS + 8, b"\4"),
    "an ending of five bytes": (RECORDS + 9, b"\5"),
    "no plain opening": (RECORDS + 1, b"\1"),
    "a plain opening with an ending": (RECORDS + 2, b"\1"),
    "a first opening that does not exist": (CODE, b"\2"),
    "a code without its switch entry": (CODE + 4, b"\1"),
    "a codeword of no bits": (LENGTHS, b"\0"),
    "a codeword of 25 bits": (LENGTHS, b"\x19"),
    "a row that does not match the lengths": (ROWS + 4, b"\3"),
    "a block that starts elsewhere": (STARTS, b"\3"),
    "a first symbol that shares": (BLOCK, b"\x11"),
    "symbols out of order": (BLOCK + 4, b"\1"),
    "a symbol that shares more than there is": (BLOCK + 5, b"\x20"),
    "a symbol that shares less than it can": (BLOCK + 3, b"\x00a\x00a"),
    "a suffix past the end": (BLOCK + 5, b"\x11"),
}


@pytest.mark.parametrize("rule", BROKEN_RULES)
def test_a_correct_checksum_does_not_excuse(device, rule):
    at, forged = BROKEN_RULES[rule]
    assert device.open(with_checksum(EXAMPLE[:at] + forged + EXAMPLE[at + len(forged) :])) == Failure.IMAGE


def unchecked_image(*codes, opening_bits=None):
    """The image of codes that `Code` would refuse, with rows that match their lengths."""
    contents = contents_of(rc.Table.from_bytes(pack([Code((), b"", 2, 2)] * len(codes))))
    for number, fields in enumerate(codes):
        vars(contents.code(number)).update(
            zip(("symbols", "lengths", "escape", "switch"), fields, strict=True)
        )
    contents.code = lambda number, keep: contents._codes[number]
    for opening in contents.openings:
        vars(opening)["length"] = opening_bits or opening.length
    return write_image(contents)


def test_codes_that_no_table_may_have(device):
    good = (b"a",), b"\1", 2, 3
    assert device.open(unchecked_image(good, good)) != Failure.IMAGE
    refused = {
        "over-full": unchecked_image(((b"a", b"b"), b"\1\1", 8, 0)),
        "padding is a codeword": unchecked_image(((b"a",), b"\1", 1, 0)),
        "no switch": unchecked_image(good, ((b"a",), b"\1", 2, 0)),
        "an opening starts with FF": unchecked_image(good, good, opening_bits=1),
        "17 bytes": unchecked_image(((b"a", b"a" * 17), b"\2\2", 2, 0)),
    }
    assert {rule: device.open(image) for rule, image in refused.items()} == dict.fromkeys(
        refused, Failure.IMAGE
    )


def test_every_forged_image_that_opens_is_a_working_table(device):
    opened = 0
    for seed in range(30):
        rng, (data, symbols) = random.Random(seed), random_table(seed)
        image = write_image(contents_of(rc.Table.from_bytes(data)))
        text, message = random_text(rng, symbols, 60), random_message(rng, minimal_table(data), 20)
        for _ in range(100):
            forged = bytearray(image)
            forged[rng.randrange(len(image))] ^= rng.choice([1, 1, 2, 16, 128, 255])
            if isinstance(device.open(with_checksum(forged)), bytes):
                opened += 1
                assert device.decode(device.encode(text), len(text)) == text
                assert device.decode(message) != Failure.CAPACITY
    assert opened > 100

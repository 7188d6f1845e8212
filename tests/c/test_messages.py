"""The C library against the Python package, in both directions."""

import json
import random
from functools import cache

import pytest

import robustcode as rc
from robustcode.codec.rht.case import SMALL_OF
from robustcode.codec.rht.code import Code
from robustcode.codec.rht.opening import Opening, Style
from tests.c.device import CLOSING, OPENING, SYMBOL, Failure
from tests.codec.backends import minimal_table, outcome
from tests.codec.generators import (
    AWKWARD_TEXTS,
    LANGUAGES,
    ROOT,
    damage,
    english_table,
    pack,
    random_message,
    random_table,
    random_text,
    sample,
    with_id,
)

FROZEN = ROOT / "tests" / "frozen"
TRAINED = ("de", "en", "ru", "zh")


def lines(language):
    return [line for line in sample(language).splitlines() if line]


@cache
def trained_table(alphabet="tokens", codes=3):
    return rc.train({name: sample(name) for name in TRAINED}, alphabet=alphabet, codes=codes)


def code_of(table, language):
    return max(code for code, names in enumerate(table.groups) if language in names)


def exchange(device, table, texts):
    """Each side decodes the other's messages. Returns the size of the device's over that of Python's."""
    messages = [device.encode(text) for text in texts]
    assert table.decode_many(messages) == texts
    theirs = table.encode_many(texts)
    for message, text in zip(theirs, texts, strict=True):
        assert device.decode(message, len(text)) == text
    return sum(map(len, messages)) / sum(map(len, theirs))


def kinds_of_text(languages):
    rng = random.Random(1)
    sentences = [line for language in languages for line in lines(language)]

    def few_words():
        return b" ".join(rng.choice(sentences).split()[: rng.randint(1, 4)])

    return {
        "sentences": rng.sample(sentences, 40),
        "words": [few_words() for _ in range(60)],
        "after a short word": [b"A " + b" ".join(line.split()[1:6]) for line in rng.sample(sentences, 40)],
        "capitals": [line.decode().upper().encode() for line in rng.sample(sentences, 15)],
        "mixed": [rng.choice([b" ", b"\n", b"\t", b""]).join(rng.sample(sentences, 3)) for _ in range(10)],
        "mixed words": [b" ".join(few_words() for _ in range(4)) for _ in range(20)],
        "long": [sample("en") + sample("ru")],
        "long after a heading": [b"A HEADING IN CAPITALS, AND A RATHER LONG ONE AT THAT\n" + sample("de")],
    }


@pytest.mark.parametrize("name", [pytest.param("v1", marks=pytest.mark.slow), "v2"])
def test_a_whole_builtin_table(device, name):
    table = rc.Table.builtin(name)
    device.load(table)
    for kind, texts in kinds_of_text(LANGUAGES).items():
        assert exchange(device, table, texts) <= 1.03, kind
    exchange(device, table, AWKWARD_TEXTS)
    check_frozen_messages(device, FROZEN / "builtin" / name / "messages.json")


@pytest.mark.parametrize("options", [(), ("tokens", 1), ("chars", 1), ("bytes", 2)], ids=str)
def test_trained_tables(device, options):
    table = trained_table(*options)
    device.load(table)
    for kind, texts in kinds_of_text(TRAINED).items():
        assert exchange(device, table, texts) <= 1.03, kind


def test_symbols_that_span_several_words(device):
    rng = random.Random(0)
    forms = {"weather": "t = {} C h = {} % p = 10{} h P a", "power": "b a t = {} % u p = {} h r x = {} d B"}
    readings = {
        name: [form.format(*rng.choices(range(10, 30), k=3)).encode() for _ in range(200)]
        for name, form in forms.items()
    }
    table = rc.train(
        {name: b"\n".join(texts) for name, texts in readings.items()}, alphabet="tokens", codes=2
    )
    device.load(table)
    for texts in readings.values():
        assert exchange(device, table, texts[:30]) <= 1.03
        assert exchange(device, table, [b"\n".join(texts)]) <= 1.03


def check_frozen_messages(device, path):
    for case in json.loads(path.read_bytes())["messages"]:
        failure = Failure.ID if case.get("error") == "WrongTableError" else Failure.MESSAGE
        expected = case["text"].encode("utf-8", "surrogateescape") if "text" in case else failure
        assert device.decode(bytes.fromhex(case["message"])) == expected, case["what"]


UNPRIMED = [path for path in sorted(FROZEN.glob("tables/*.rht")) if not path.name.startswith("primed-")]


@pytest.mark.parametrize("path", UNPRIMED, ids=lambda path: path.stem)
def test_frozen_tables(device, path):
    table = rc.Table.load(path)
    device.load(table)
    check_frozen_messages(device, path.with_suffix(".json"))
    cases = json.loads(path.with_suffix(".json").read_bytes())["messages"]
    texts = [case["text"].encode("utf-8", "surrogateescape") for case in cases if "text" in case]
    assert exchange(device, table, [*texts, *AWKWARD_TEXTS, *lines("en")[:5]]) <= 1.03


@pytest.mark.parametrize("seed", range(40))
def test_random_tables(device, seed):
    rng, (data, symbols) = random.Random(seed), random_table(seed)
    table = rc.Table.from_bytes(data)
    device.load(table, shift=seed % 8)
    texts = [random_text(rng, symbols, size) for size in (0, 1, 2, 5, 17, 40, 40, 40, 200, 200, 1500)]
    exchange(device, table, [*texts, *AWKWARD_TEXTS])

    # Messages that no encoder writes, and damaged ones: C must refuse exactly those that Python refuses.
    walks = [random_message(rng, minimal_table(data), rng.randint(1, 30)) for _ in range(20)]
    for message in [*walks, *(damage(rng, walk) for walk in walks * 3)]:
        expected = outcome(table.decode, message)
        assert device.decode(message) == (expected if isinstance(expected, bytes) else Failure.MESSAGE)


def test_a_code_with_many_rows_and_every_length(device):
    """Each symbol is found, and gets its codeword, wherever it lies in its block and its row."""
    rng = random.Random(0)
    symbols = sorted({bytes(rng.choices(b"ab\0\xff", k=rng.randint(1, 16))) for _ in range(1500)})
    lengths = [*range(2, 12), *rng.choices(range(12, 25), k=len(symbols) - 10)]
    rng.shuffle(lengths)
    data = pack([Code(tuple(symbols), bytes(lengths), escape=4)])
    table = rc.Table.from_bytes(data)
    device.load(table)
    long_symbols = [symbol for symbol in symbols if len(symbol) > 3]
    assert [device.encode(symbol) for symbol in long_symbols] == table.encode_many(long_symbols)
    exchange(device, table, [b"".join(rng.sample(symbols, 5)) for _ in range(100)])


def test_every_character_swaps_as_in_python(device):
    points = [*range(0x2000), 0x4E2D, 0x1F600]
    assert set(SMALL_OF.values()) <= set(points)
    text = "".join(map(chr, points)).encode() + b"\xc1\x81 \xe0\x90\x90 \xe1\xb8 \xd0"
    code = Code(tuple(bytes([byte]) for byte in range(256)), bytes([9] * 256), escape=9)
    table = rc.Table.from_bytes(
        pack([code], [Opening(0, Style.PLAIN, b"", 2), Opening(0, Style.CAPITALS, b"", 1)])
    )
    device.load(table)
    bits = "0" + "".join(f"{byte:09b}" for byte in b" " + text)
    bits += "1" * (-len(bits) % 8)
    message = int(bits, 2).to_bytes(len(bits) // 8)
    assert device.decode(message) == table.decode(message) != text


@pytest.mark.parametrize(
    "text", [b"The weather is fine.", b"THE WEATHER", b"\x80\x81\x82", "Да, the end".encode()]
)
def test_a_buffer_must_hold_the_result_and_no_more(device, text):
    device.load(trained_table())
    message = device.encode(text)
    assert device.encode(text, len(message)) == message
    assert device.decode(message, len(text)) == text
    assert {device.encode(text, capacity) for capacity in range(len(message))} == {Failure.CAPACITY}
    assert {device.decode(message, capacity) for capacity in range(len(text))} == {Failure.CAPACITY}


def test_the_empty_text_needs_no_buffers(device):
    device.load(rc.Table.from_bytes(english_table()))
    assert device.encode(b"", 0) == device.decode(b"", 0) == device.decode(b"\xff", 0) == b""


def test_a_word_without_end(device):
    table = trained_table()
    device.load(table)
    exchange(device, table, [sample("en") + byte * 5000 + sample("ru") for byte in (b"\x80", b"e", b" ")])


def test_an_image_with_some_of_the_codes(device):
    table = trained_table()
    english, russian = code_of(table, "en"), code_of(table, "ru")
    device.load(table, {english})
    assert exchange(device, table, lines("en")) <= 1.03
    for text in lines("ru")[:5]:
        assert table.decode(device.encode(text)) == text
        assert device.decode(table.encode(text)) == Failure.MISSING_CODE
        assert device.trace(table.encode(text))[-1][:2] == (OPENING, russian)


def test_the_steps_of_the_example_in_the_format(device):
    device.load(rc.Table.load(FROZEN / "tables" / "example.rht"))
    symbols = [(SYMBOL, 0, bits, end) for bits, end in [(2, 1), (1, 3), (1, 5), (3, 6), (14, 7)]]
    assert device.trace(bytes.fromhex("46e1cf")) == [(OPENING, 0, 1, 0), *symbols, (CLOSING, 0, 2, 8)]


def test_the_steps_of_a_mixed_message(device):
    table = trained_table()
    device.load(table)
    text = lines("en")[0] + b" " + lines("ru")[0]
    message = device.encode(text)
    steps = device.trace(message)
    assert [code for kind, code, *_ in steps if kind == OPENING] == [
        code_of(table, "en"),
        code_of(table, "ru"),
    ]
    assert sum(bits for _, _, bits, _ in steps) == 8 * len(message[1:])  # the id is no step
    assert steps[-1][3] == len(text)


@pytest.mark.parametrize("languages", [(), ("fi",), ("de", "en", "chat-latin")])
def test_an_image_of_some_languages_reads_all_that_is_written_for_it(device, languages):
    whole = rc.Table.builtin("v2")
    table, texts = (
        whole.only(*languages),
        [*(line for name in LANGUAGES for line in lines(name)), *AWKWARD_TEXTS],
    )
    texts += map(sample, LANGUAGES)
    device.load(whole, [code for code, names in enumerate(whole.groups) if set(names) <= set(languages)])
    assert list(map(device.decode, table.encode_many(texts))) == texts
    assert Failure.MISSING_CODE in map(device.decode, whole.encode_many(texts))


@pytest.mark.parametrize("table_id", [0, 255])
def test_the_id_is_written_and_checked(device, table_id):
    bare = rc.Table.from_bytes(english_table())
    texts = [b"", b"\xfe\xfd", *lines("en")[:5]]  # the second is stored
    device.load(bare)
    messages = [bytes([table_id]) + device.encode(text) for text in texts]
    device.load(table := with_id(bare, table_id))
    assert [device.encode(text) for text in texts] == messages
    exchange(device, table, texts)
    for text, message in zip(texts, messages, strict=True):
        assert device.encode(text, len(message)) == message
        assert device.encode(text, len(message) - 1) == Failure.CAPACITY
        assert device.decode(b"\7" + message[1:]) == Failure.ID
    assert device.decode(b"") == Failure.MESSAGE

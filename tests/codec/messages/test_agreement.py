"""Every encoder against every decoder, on valid and on damaged input."""

import random

import pytest
from xxhash import xxh3_64_hexdigest

import robustcode as rc
from robustcode.codec.messages.bitarray_coder import BitarrayCoder, TreeCoder
from robustcode.codec.messages.coder import SHORT_BYTES, Coder
from robustcode.codec.rht.code import Code
from robustcode.codec.rht.opening import STORED, Opening, Style
from robustcode.codec.table import coder_of, contents_of
from tests.codec import fields, minimal_decoder
from tests.codec.backends import BACKENDS, minimal_table, outcome, table_on, using
from tests.codec.generators import (
    LANGUAGES,
    damage,
    pack,
    prose,
    random_message,
    random_table,
    random_text,
    sample,
)
from tests.compression import small

SIZES = [1, 2, 3, 7, 8, 9, 15, 16, 17, 31, 33, 64, 100, 300]
CHUNK_BYTES = 4096  # the kernel routes a long text so much at a time
EDGES = [SHORT_BYTES, SHORT_BYTES + 1, CHUNK_BYTES, CHUNK_BYTES + 1]
# Enough for the kernel to let go of the GIL.
LONG = 5 * CHUNK_BYTES + 100


class Codecs:
    def __init__(self, data=None):
        self.native, self.plain = (table_on(name, data) for name in BACKENDS)
        self.minimal = minimal_table(self.native.to_bytes())

    def encode(self, text):
        message = self.native.encode(text)
        assert message == self.plain.encode(text)
        assert len(message) <= len(text) + 1
        assert self.decode(message) == text
        return message

    def encode_block(self, text):
        message = coder_of(self.native).encode_block(text)
        assert message == coder_of(self.plain).encode_block(text)
        assert self.decode(message) == text
        return message

    def decode(self, message):
        text = outcome(self.native.decode, message)
        assert text == outcome(self.plain.decode, message)
        if isinstance(text, bytes):
            assert text == minimal_decoder.decode_message(self.minimal, message)
        else:
            with pytest.raises(minimal_decoder.Invalid):
                minimal_decoder.decode_message(self.minimal, message)
        return text

    def decode_blocks(self, messages, sizes):
        text = outcome(coder_of(self.native).decode_blocks, messages, sizes)
        assert text == outcome(coder_of(self.plain).decode_blocks, messages, sizes)
        return text


def test_the_two_coders_are_not_one():
    codecs = Codecs(random_table(0)[0])
    assert type(coder_of(codecs.native)) is Coder
    assert type(coder_of(codecs.plain)) is BitarrayCoder


def test_the_plans_under_random_tables_are_those_of_every_release():
    """Both coders take their plan from the kernel, so they would agree on a changed one."""
    messages = []
    for seed in range(40):
        (data, words), rng = random_table(seed), random.Random(seed)
        texts = [random_text(rng, words, size) for size in (10, 100, 1000, 5000, 20_000)]
        messages += table_on("native", data).encode_many(texts)
    assert xxh3_64_hexdigest(b"".join(messages)) == "1d4e5ad6a6e411a4"


def text_for(rng, seed, size):
    """A random text for a random table, and if a few tries find one, a text that is not merely stored."""
    data, words = random_table(seed)
    for _ in range(20):
        text = random_text(rng, words, size)
        if table_on("native", data).encode(text)[:1] != STORED:
            break
    return text


def test_the_random_texts_are_mostly_coded():
    tables = {seed: table_on("native", random_table(seed)[0]) for seed in range(40)}
    messages = [table.encode(text_for(random.Random(seed), seed, 300)) for seed, table in tables.items()]
    assert sum(message[:1] != STORED for message in messages) >= 30


@pytest.mark.parametrize("seed", range(40))
def test_short_texts_under_a_random_table(seed):
    rng, codecs = random.Random(seed), Codecs(random_table(seed)[0])
    for size in SIZES:
        message = codecs.encode(text_for(rng, seed, size))
        for _ in range(4):
            codecs.decode(damage(rng, message))


@pytest.mark.parametrize("seed", range(40))
def test_messages_that_no_encoder_writes(seed):
    rng, codecs = random.Random(seed), Codecs(random_table(seed)[0])
    messages = [
        random_message(rng, codecs.minimal, steps) for steps in (1, 2, 3, 5, 9, 20, 50, 200, 200, 400)
    ]
    valid = {message: text for message in messages if isinstance(text := codecs.decode(message), bytes)}
    assert len(valid) >= 5
    assert codecs.decode_blocks([*valid], [*map(len, valid.values())]) == b"".join(valid.values())


@pytest.mark.parametrize("seed", range(16))
def test_long_texts_under_a_random_table(seed):
    rng, codecs = random.Random(seed), Codecs(random_table(seed)[0])
    text = b"".join(text_for(rng, seed, 3000) for _ in range(20))
    for size in (EDGES[seed % len(EDGES)], LONG):
        assert len(text) > size
        codecs.decode(damage(rng, codecs.encode(text[:size])))
        codecs.encode_block(text[:size])


@pytest.mark.parametrize("seed", range(24))
def test_blocks_decoded_together(seed):
    """The kernel interleaves them, so they differ in number and in size."""
    rng, codecs = random.Random(seed), Codecs(random_table(seed)[0])
    texts = [text_for(rng, seed, rng.choice([1, 40, 700, 700, 1500])) for _ in range(1 + seed % 10)]
    messages, sizes = codecs.native.encode_many(texts), [len(text) for text in texts]
    assert codecs.decode_blocks(messages, sizes) == b"".join(texts)
    for change in (-1, 1, -500):
        at = rng.randrange(len(texts))
        wrong = [*sizes[:at], max(sizes[at] + change, 0), *sizes[at + 1 :]]
        assert codecs.decode_blocks(messages, wrong)[0] is rc.CorruptError
        codecs.decode_blocks([*messages[:at], damage(rng, messages[at]), *messages[at + 1 :]], sizes)


@pytest.mark.parametrize("seed", range(12))
def test_frames_under_a_random_table(seed):
    rng, data = random.Random(seed), random_table(seed)[0]
    text = text_for(rng, seed, 1500)
    fast, plain = (small.compress(text, table_on(name, data), embed=False) for name in BACKENDS)
    assert fast == plain
    assert minimal_decoder.decode_file(fast, [minimal_table(data)]) == text
    for file in [fast, *(damage(rng, fast) for _ in range(10))]:
        first, second = (outcome(rc.decompress, file, table_on(name, data)) for name in BACKENDS)
        assert first == second
        assert first == text or (file != fast and isinstance(first, tuple))


@pytest.mark.parametrize("seed", range(12))
def test_walking_the_index_gives_the_same_message(seed):
    table, text = table_on("native", random_table(seed)[0]), text_for(random.Random(seed), seed, 400)
    assert TreeCoder(contents_of(table)).encode(text) == table.encode(text)


@pytest.mark.parametrize("language", ["ar", "de", "en", "ru", "zh"])
def test_sentences_under_the_builtin_table(language):
    rng, codecs = random.Random(language), Codecs()
    for line in [line for line in sample(language).decode().splitlines() if line][:4]:
        for text in (line, line[:20], line[:60].upper(), f"{line[:50]} {sample('en').decode()[:60]}."):
            codecs.decode(damage(rng, codecs.encode(text.encode())))


def test_a_long_text_that_changes_language_under_the_builtin_table():
    text = prose(2 * LONG, ("en", "ru", "zh", "de"))
    assert len(Codecs().encode(text)) < 0.6 * len(text)


@pytest.mark.parametrize("languages", [("en", "ru"), ("de", "nl"), ("sv", "da"), ("ja", "zh")])
def test_a_block_follows_its_text_into_another_language(languages):
    """The first is long enough to be sampled by its age alone."""
    first, second = (prose(10 * CHUNK_BYTES, (language,)) for language in languages)
    codecs = Codecs()
    apart = len(codecs.native.encode(first)) + len(codecs.native.encode(second))
    assert len(codecs.encode_block(first + second)) < 1.02 * apart


def test_every_sample_comes_back_through_blocks_of_the_real_size():
    text = prose(700_000, LANGUAGES)
    with using("native"):
        data = rc.compress(text, rc.Table.builtin("v1"))
        assert rc.decompress(data) == text
    assert len(data) < 0.6 * len(text)


def test_both_backends_have_the_same_capital_letters():
    letters = "".join(map(chr, range(0x2100))).encode()
    capitals = [Opening(0, Style.PLAIN, b"", 2), Opening(0, Style.CAPITALS, b"", 1)]
    data = pack([Code((b" ",), b"\1", escape=2)], capitals)
    message = fields.bits("00" + "".join(f"1000{byte:08b}" for byte in letters))
    native, reference = (table_on(name, data).decode(message) for name in BACKENDS)
    assert native == reference != letters

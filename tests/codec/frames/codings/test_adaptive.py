"""Adaptive blocks: the kernel and the decoder that was written from docs/format.md must agree."""

import json
import random
import struct
from array import array

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from xxhash import xxh3_64_hexdigest

import robustcode as rc
from robustcode.codec._kernel import Model
from robustcode.codec.bundled import read_bundled
from robustcode.codec.frames import fields
from robustcode.codec.frames.codings.adaptive import ADAPTIVE, RunEncoder
from robustcode.codec.frames.fields import Header, Totals
from robustcode.codec.table import coder_of
from robustcode.codec.wire import varint
from tests.codec import minimal_adaptive, minimal_decoder
from tests.codec.backends import outcome
from tests.codec.generators import AWKWARD_TEXTS, LETTERS, ROOT, sample
from tests.codec.readers import READERS
from tests.compression.texts import shuffled_lines, source

ENGLISH = 25
# None of these has enough signs to be primed, which takes Python several seconds.
TEXTS = {
    "wrapped prose": sample("en")[:600].replace(b"e ", b"e\r\n") + b' "The Word", camelCase.',
    "Cyrillic": sample("ru")[:700],
    "many languages": shuffled_lines(900),
    "a table": b"".join(b"%d,%d.%d;-\t7\n" % (n, n * n, n % 7) for n in range(30)) + b"1|2|3",
    "a list": b"".join(b"%d\n" % n for n in range(990, 1040)),
    "a long repeat": sample("fi")[:90] * 8,
    "bytes": bytes([0, 0, 200, 7, 0, 255]) * 40 + sample("de")[:100],
    "rare characters": "ᚠ 𝔘 ꙮ \x01\x7f ⠿ and 😀 are few in this English sentence. ".encode() * 3,
    "UTF-16": (sample("ru")[:400].decode(errors="ignore") + "😀\ud800").encode("utf-16", "surrogatepass"),
    "Latin-1": sample("fr")[:500].decode(errors="ignore").encode("latin-1", "ignore"),
}
ESCAPED = json.dumps([sample("ru")[:300].decode(errors="ignore"), "😀 \ud83d \x01 \\u00e9 é"]).encode()


def kernel_model(bits=10):
    return Model(coder_of(rc.Table.builtin("v2")), bits)


def python_model(bits=10):
    return minimal_adaptive.Model(bits)


def frame(*blocks):
    data, totals = fields.write_header(Header(3, None, None)), Totals()
    for block in blocks:
        data, totals = data + fields.write_block_header(block, 3) + block.payload, totals.after(block)
    return data + fields.write_end(totals)


def run_of(*texts):
    encoder, blocks = RunEncoder(ADAPTIVE, None, sum(map(len, texts)), len(texts)), []
    for text in texts:
        blocks.append(encoder.encode(memoryview(text), sum(block.size for block in blocks), len(text) + 16))
    return blocks


def every_decoder(data):
    return {minimal_decoder.decode_file(data), *(read(data) for read in READERS)}


@pytest.mark.parametrize("name", TEXTS)
def test_every_decoder_gives_the_text_back(name):
    text = TEXTS[name]
    middle = len(text) // 4 * 2
    assert every_decoder(frame(*run_of(text[:middle], text[middle:]))) == {text}


def test_a_primed_model_is_the_same_each_time_that_it_is_used():
    texts = source(700), ESCAPED
    runs = [run_of(text) for text in texts]
    assert all(run[0].payload[0] > 128 for run in runs)
    data = b"".join(frame(*run) for run in runs)
    assert {read(data) for read in READERS} == {b"".join(texts)}


@pytest.mark.parametrize(("text", "form"), [(ESCAPED, 1), (TEXTS["UTF-16"], 2), (TEXTS["Latin-1"], 3)])
def test_other_forms_of_a_text_survive_any_cut(text, form):
    assert run_of(text)[0].flags == 2 * form
    for cut in range(len(text) - 40, len(text) - 1):
        assert rc.decompress(frame(*run_of(text[:cut], text[cut:]))) == text


@pytest.mark.parametrize("encoding", ["utf-16", "escapes"])
def test_a_text_costs_about_the_same_in_any_form(encoding):
    text = sample("ru").decode()
    other = json.dumps(text).encode() if encoding == "escapes" else text.encode(encoding)
    assert len(rc.compress(other, level=9)) < 1.15 * len(rc.compress(text.encode(), level=9))


@settings(max_examples=60)
@given(
    st.lists(st.lists(st.sampled_from([*LETTERS, *AWKWARD_TEXTS[:4], b" the", b"The", b"12,"]), min_size=1))
)
def test_the_smallest_model_agrees_although_its_tables_overflow(blocks):
    encoder, decoders = kernel_model(), (kernel_model(), python_model())
    for text in map(b"".join, blocks):
        payload = encoder.encode(text, 8 * len(text) + 16)
        assert [decoder.decode(payload, len(text)) for decoder in decoders] == [text, text]


def test_the_decoders_agree_after_the_ring_of_leaves_has_wrapped():
    text = shuffled_lines(3000) * 3
    assert python_model().decode(kernel_model().encode(text, len(text)), len(text)) == text


@pytest.mark.parametrize("seed", range(20))
def test_the_decoders_agree_on_damage(seed):
    rng, text = random.Random(seed), sample("en")[:60]
    payload = bytearray(kernel_model().encode(text, 99))
    payload[rng.randrange(1, len(payload))] ^= 1 << rng.randrange(8)
    for size in range(len(text) - 3, len(text) + 3):
        result = outcome(kernel_model().decode, bytes(payload), size)
        if isinstance(result, bytes):
            assert python_model().decode(bytes(payload), size) == result
        else:
            with pytest.raises(minimal_decoder.Invalid):
                python_model().decode(bytes(payload), size)


def test_the_model_has_not_changed():
    """Only the encoder may choose new bytes."""
    payloads = b"".join(run_of(text)[0].payload for text in (*TEXTS.values(), source(70_000)))
    assert xxh3_64_hexdigest(payloads) == "e2294c583c5960e5"


@pytest.mark.parametrize("name", TEXTS)
def test_priming_counts_the_bits_that_a_payload_takes(name):
    text = TEXTS[name]
    leaves = array("H", kernel_model().leaves(text))[1:]  # a run starts within a switch
    bits = kernel_model().prime(struct.pack(f"<{len(leaves)}H", *leaves))
    assert bits / 8 == pytest.approx(len(kernel_model().encode(text, 2 * len(text))), abs=2)


def test_the_primers_leaves_are_those_of_the_format():
    leaves = read_bundled("frames/primer.leaves")
    assert f"`{xxh3_64_hexdigest(leaves)}`" in (ROOT / "docs" / "format.md").read_text("utf-8")


@pytest.mark.slow
def test_the_primers_leaves_spell_the_primer():
    assert python_model().prime(read_bundled("frames/primer.leaves")) == read_bundled("frames/primer.dict")


CAPITAL, JOINED, SWITCH, LITERAL = 1, 2, 4, 5  # the marks
BYTE = minimal_adaptive.FIRST_SYMBOL  # the leaf of the byte 0
IMPOSSIBLE_LEAVES = {
    "a code that v2 lacks": [BYTE + 179],
    "a switch that gives no text": [BYTE + ENGLISH, SWITCH],
    "two marks": [BYTE + ENGLISH, CAPITAL, JOINED],
    "a mark among literal bytes": [BYTE + ENGLISH, LITERAL + 1, BYTE, SWITCH],
    "no space to drop": [BYTE + minimal_adaptive.BYTE_CODE, JOINED, BYTE + ord("a")],
    "only a space": [BYTE + minimal_adaptive.BYTE_CODE, JOINED, BYTE + ord(" ")],
}


@pytest.mark.parametrize("model", [kernel_model, python_model])
@pytest.mark.parametrize("name", IMPOSSIBLE_LEAVES)
def test_leaves_that_spell_nothing_are_refused(name, model):
    *sound, last = (struct.pack("<H", leaf) for leaf in IMPOSSIBLE_LEAVES[name])
    (model := model()).prime(b"".join(sound))
    with pytest.raises((rc.CorruptError, minimal_decoder.Invalid)):
        model.prime(last)


GOOD, NEXT = run_of(b"It was a dark night. ", b"It was a dark day.")
CODE = GOOD.payload[1:]
REFUSED = {
    "a model too small": [GOOD._replace(payload=b"\x09" + CODE)],
    "a model too large": [GOOD._replace(payload=b"\x17" + CODE)],
    "no code": [GOOD._replace(payload=GOOD.payload[:1])],
    "a zero after the code": [GOOD._replace(payload=GOOD.payload + b"\0")],
    "a code cut short": [GOOD._replace(payload=GOOD.payload[:-1])],
    "a size that cuts a symbol": [ADAPTIVE.block(b"It was a dark nig", 0, GOOD.payload)],
    "a size of a megabyte": [GOOD._replace(size=1 << 20)],
    "a coded size of an exabyte": [GOOD._replace(flags=2, payload=GOOD.payload[:1] + varint(1 << 60) + CODE)],
    "a form of another size": [GOOD._replace(flags=4, payload=GOOD.payload[:1] + varint(GOOD.size) + CODE)],
    "Latin-1 that has no such letter": [run_of(TEXTS["UTF-16"])[0]._replace(flags=6)],
    "a payload too long": [ADAPTIVE.block(b"a", 0, GOOD.payload[:1] + bytes(17))],
    "no run to continue": [NEXT._replace(offset=0)],
    "a landmark at another offset": [GOOD, GOOD._replace(offset=GOOD.size + 1)],
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_damaged_block_is_refused(name):
    data = frame(*REFUSED[name])
    assert {outcome(read, data)[0] for read in READERS} == {rc.CorruptError}
    with pytest.raises(minimal_decoder.Invalid):
        minimal_decoder.decode_file(data)


def test_no_wrong_bit_goes_unseen():
    data = frame(GOOD, NEXT, ADAPTIVE.block(b"It was a dark night. ", GOOD.size + NEXT.size, GOOD.payload))
    text = rc.decompress(data)
    for bit in range(8 * len(data)):
        damaged = (int.from_bytes(data) ^ 1 << bit).to_bytes(len(data))
        # So short a text can decode alike under a model of another size.
        is_model_byte = data[len(data) - 1 - bit // 8 :].startswith(GOOD.payload)
        result = outcome(rc.decompress, damaged)
        assert isinstance(result, tuple) or (is_model_byte and result == text)


def test_a_run_has_at_most_16_mib():
    blocks = [GOOD._replace(offset=n << 20, size=1 << 20, flags=n > 0) for n in range(17)]
    totals = Totals()
    for block in blocks[:16]:
        assert not block.continues or totals.open_run(block.size)
        totals = totals.after(block)
    assert not totals.open_run(1)


def test_a_model_that_has_failed_is_not_used_again():
    model = kernel_model()
    assert model.encode(sample("en"), 10) == b""
    with pytest.raises(RuntimeError):
        model.encode(b"more", 99)


def test_the_example_of_the_format():
    page = (ROOT / "docs" / "format.md").read_text("utf-8")
    assert f"`{rc.compress(b'It was a dark night.', level=9).hex(' ')}`" in page

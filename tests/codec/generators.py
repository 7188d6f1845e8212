"""Tables and texts for tests, most of them of a kind that no trainer would make, each from a seed."""

import random
import re
from collections import Counter
from functools import cache
from pathlib import Path

import robustcode as rc
from robustcode.codec.rht.code import KRAFT_ONE, Code
from robustcode.codec.rht.contents import Labels, write_contents
from robustcode.codec.rht.opening import OPENINGS_KRAFT, Opening, Style
from robustcode.codec.rht.router import MAX_COST, MAX_PENALTY, PAGES, Router
from robustcode.codec.rht.sections import Kind
from robustcode.codec.table import contents_of
from tests.codec import fields
from tests.codec.minimal_decoder import ESCAPE, SWITCH

ROOT = Path(__file__).parents[2]
LANGUAGES = sorted(path.stem for path in ROOT.glob("corpora/samples/*.txt"))
LETTERS = [
    *(letter.encode() for letter in "   aaeenAEN.!\n\t\r\x0007éÉßяЯΣςσəƏẞỹỸա中😀\ufeff"),
    *(b"\xff", b"\x80", b"\xc3", b"\xe4\xb8", b"\xed\xa0\x80", b"\xc0\x80", b"\xf4\x90\x80\x80"),
]
AWKWARD_TEXTS = [b"caf\xe9", b"\xed\xa0\x80", b"\0", b"\3", bytes(range(256)), b"a\r\nb\r", b"\xef\xbb\xbfa"]


@cache
def sample(language):
    return (ROOT / "corpora" / "samples" / f"{language}.txt").read_bytes()


def prose(size, languages=("en",)):
    """Shuffled words, so that no two blocks are alike. The language changes every few thousand bytes."""
    rng, text = random.Random(size), bytearray()
    words = [sample(language).split(b" ") for language in languages]
    while len(text) < size:
        text += b" ".join(rng.choices(rng.choice(words), k=rng.randint(1, 1000)))[:6000]
    return bytes(text[:size])


def random_lengths(rng, count, *, complete):
    """The depths of a random tree. One branch of it often goes down to 24 bits."""
    leaves, deep = [1, 1], rng.random() < 0.4
    while len(leaves) < count + (not complete):
        at = len(leaves) - 1 if deep and leaves[-1] < 24 else rng.randrange(len(leaves))
        if leaves[at] < 24:
            leaves[at] += 1
            leaves.append(leaves[at])
    rng.shuffle(leaves)
    if count < len(leaves) and rng.random() < 0.3:
        leaves[0] = rng.randint(leaves[0], 24)
    return leaves[:count]


def random_words(rng):
    count = rng.choice([3, 40, 40, 300])
    return [b"".join(rng.choices(LETTERS, k=rng.choice([1, 1, 2, 3, 9])))[:16] for _ in range(count)]


def random_code(rng, shared, *, switch):
    """Most codes have the `shared` words, so that a text shrinks wherever a random router sends it."""
    symbols = sorted(set(rng.choice([shared] * 6 + [shared + random_words(rng), random_words(rng), []])))
    lengths = random_lengths(rng, len(symbols) + 1 + switch, complete=rng.random() < 0.6)
    if max(lengths) < 8 and sum(KRAFT_ONE >> length for length in lengths) == KRAFT_ONE:
        lengths[-1] += 1
    return Code(tuple(symbols), bytes(lengths[: len(symbols)]), *lengths[len(symbols) :])


def random_openings(rng, codes):
    endings = [b"", b"", b".", b"!\n", b"\xa9", "😀".encode()]
    keys = {(code, Style.PLAIN, b"") for code in range(codes)}
    keys |= {(rng.randrange(codes), rng.choice([*Style]), rng.choice(endings)) for _ in range(8 * codes)}
    lengths = random_lengths(rng, len(keys), complete=False)
    if sum(KRAFT_ONE >> length for length in lengths) > OPENINGS_KRAFT:
        lengths[lengths.index(min(lengths))] += 1
    return [Opening(*key, length) for key, length in zip(sorted(keys), lengths, strict=True)]


def random_router(rng, codes):
    regions = tuple((rng.randint(1, 4), rng.choice([0, 2, 6])) for _ in range(rng.randint(1, 3)))
    rows = 1 + sum(1 << bits for _, bits in regions)
    costs = rng.choices(rng.choice([range(MAX_COST + 1), [0, MAX_COST], [MAX_COST]]), k=codes * rows)
    pages = tuple(rng.choices(range(len(regions)), k=PAGES))
    penalties = rng.choices([0, 5, 30, MAX_PENALTY], k=2)
    return Router(codes, rng.choice([0, 10, 255]), *penalties, pages, regions, bytes(costs))


def random_levels(rng, count, level=1):
    if not count:
        return []
    left = rng.randrange(count)
    return [*random_levels(rng, left, level + 1), level, *random_levels(rng, count - left - 1, level + 1)]


def pack(codes, openings=None, router=None, index=()):
    """The bytes of a `.rht`. Unless told otherwise, each code has only its plain opening."""
    bits = len(codes).bit_length()
    openings = openings or [Opening(code, Style.PLAIN, b"", bits) for code in range(len(codes))]
    return write_contents(codes, openings, Labels("tokens", ((),) * len(codes)), router, index)


@cache
def primed_table(**options):
    """Of rows in three scripts."""
    return rc.train(
        {name: sample(name).splitlines() for name in ("en", "fi", "ru", "zh")}, level=9, **options
    )


def with_id(table, table_id):
    """The same codes, with this id or with none."""
    content = None if table_id is None else bytes([table_id])
    return rc.Table(contents_of(table).with_section(Kind.ID, content))


@cache
def english_table():
    """The bytes of a `.rht` with one code, made without the trainer."""
    words = Counter(re.findall(rb" [a-z]{2,15}", sample("en")))
    lengths = {bytes([byte]): 9 for byte in range(32, 127)} | {word: 8 for word, _ in words.most_common(40)}
    lengths |= {bytes([letter]): 5 for letter in b" etaoinshrdlucmwfg"}
    symbols = tuple(sorted(lengths))
    return pack([Code(symbols, bytes(map(lengths.get, symbols)), escape=6)])


@cache
def random_table(seed):
    """The bytes of a `.rht`, and words that most of its codes have as symbols."""
    rng = random.Random(seed)
    count = rng.choice([1, 1, 2, 3, 5] * 4 + [33])
    shared = random_words(rng)
    codes = [random_code(rng, shared, switch=count > 1 or rng.random() < 0.3) for _ in range(count)]
    symbols = sorted({symbol for code in codes for symbol in code.symbols})
    router = random_router(rng, count) if rng.random() < (0.9 if count > 1 else 0.2) else None
    return pack(codes, random_openings(rng, count), router, random_levels(rng, len(symbols))), shared


def random_text(rng, symbols, size):
    """Mostly the table's own symbols, since a text that does not shrink is only stored."""
    favourites = rng.choices(symbols, k=rng.choice([2, 30]))
    favourites = sorted(favourites, key=len)[len(favourites) // 2 :]
    pieces = rng.choices(favourites * rng.choice([10, 100]) + LETTERS, k=size // 4 + 1)
    text = b"".join(pieces)[:size].decode("utf-8", "surrogateescape")
    text = rng.choice([str, str, str, str.swapcase, lambda text: text[:1].upper() + text[1:]])(text)
    return text.encode("utf-8", "surrogateescape") + rng.choice([b"", b"", b".", b"!\n", "é".encode()])


def random_message(rng, table, steps):
    """A walk through the codewords of a `minimal_decoder.Table`, with choices that no encoder would make."""

    def pick(code, wanted):
        word = rng.choice([word for word, entry in code.items() if wanted(entry)] or [*code])
        bits.append(word)
        return code[word]

    def literal(text):
        bits.extend([f"{len(text) - 1:02b}", *(f"{byte:08b}" for byte in text)])

    def escape(number, text):
        pick(table.codes[number], lambda entry: entry is ESCAPE)
        if number:
            pick(table.codes[0], lambda entry: entry is ESCAPE)
        literal(text)

    bits, entry = [], SWITCH
    for _ in range(steps):
        if entry is SWITCH:
            bits += [f"{rng.randrange(4):02b}"] if bits else []
            entry = number, style, _ = pick(table.openings, bool)
            if style:
                escape(number, b" ")
        elif rng.random() < 0.1:
            entry = pick(table.codes[number], lambda entry: entry in (ESCAPE, SWITCH))
        else:
            entry = pick(table.codes[number], lambda entry: isinstance(entry, bytes))
        if entry is ESCAPE and (not number or pick(table.codes[0], lambda e: e is not SWITCH) is ESCAPE):
            literal(rng.choice(LETTERS))
    return fields.bits("".join(bits))


def damage(rng, data):
    at = rng.randrange(len(data) + 1)
    flipped = bytes(byte ^ 1 << rng.randrange(8) for byte in data[at : at + 1])
    return rng.choice(
        [
            data[:at],
            data[:at] + flipped + data[at + 1 :],
            data[:at] + rng.randbytes(rng.randint(1, 4)) + data[at:],
            data + b"\xff",
            rng.randbytes(rng.randrange(40)),
        ]
    )

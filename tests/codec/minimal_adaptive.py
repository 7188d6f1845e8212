"""The adaptive blocks of the second decoder, written from docs/format.md alone. It is not fast."""

import re
import struct
from bisect import bisect_left
from copy import copy
from functools import cache, lru_cache
from itertools import accumulate

from xxhash import xxh3_64_intdigest as xxh3

from tests.codec.minimal_decoder import CODEC, SWAP, Cursor, Invalid, read_sections, read_symbols, require

TABLE, TABLE_HASH = CODEC / "tables/v2.rht", "5fe952189fd8aaf2"
LEAVES, LEAVES_HASH = CODEC / "frames/primer.leaves", 0x51581B5AC29E654B
BYTE_CODE, FIRST_SYMBOL = 254, 9
LETTERS = b"Aa"


def hashed(a, b):
    x = (a * 0x2C9277B5 + b + 1) * 0x9E3779B1 % 2**32
    return x ^ x >> 15


def log(n):
    k = n.bit_length() - 1
    return 256 * k + (256 * n >> k) - 256


@cache
def stretch(p):
    return log(p) - log(65536 - p)


def squash(d):
    z = abs(4 * d + 2)
    u = 2**24 // ((256 + z % 256 << z // 256) + 256)
    return u if d < 0 else 65536 - u


@cache
def codes():
    name, contents, _ = read_sections(TABLE.read_bytes())
    require(name.hex() == TABLE_HASH, "the table has changed")
    return contents


@cache
def tree(section):
    """The symbols of a code, and W for each of its leaves and for their end. The byte code has no section."""
    if section is None:
        symbols, lengths = [bytes([byte]) for byte in range(256)], [24] * 8 + [8] * 256
    else:
        symbols, lengths = read_symbols(Cursor(section[2:]))
        shortest = sorted(zip(lengths, symbols, strict=True))[:32758]
        kept = sorted((symbol, length) for length, symbol in shortest)
        symbols, lengths = [symbol for symbol, _ in kept], [6, 5, 6, 9, 10, 10, 10, 10, *(n for _, n in kept)]
    return symbols, [None, 0, *accumulate(1 << 24 - length for length in lengths)]


@cache
def branch(section, first, end):
    """Its split and its prior."""
    _, w = tree(section)
    split = bisect_left(range(end), w[first] + w[end], first + 1, end - 1, key=lambda s: w[s] + w[s + 1])
    return split, 64 + 65408 * (w[end] - w[split]) // (w[end] - w[first])


def swapped(symbol):
    text = symbol.decode("utf-8", "surrogateescape")
    count = 2 if text[0] == " " else 1
    return (text[:count].translate(SWAP) + text[count:]).encode("utf-8", "surrogateescape")


def class_of(byte):
    char = bytes([byte]) if byte < 128 else b"a"
    return ord("0" if char.isdigit() else "A" if char.isupper() else "a" if char.islower() else char)


class Past:
    def __init__(self, of_characters):
        self.of_characters = of_characters
        self.word = self.symbols = self.bytes = self.shape = self.figures = self.column = 0
        self.above = (0,) * 256

    def field(self):
        return (self.column + 16 * (self.column // 256)) % 256

    def append(self, leaf, text):
        first, last = class_of(text[0]), class_of(text[-1])
        goes_on = (len(text) <= 2 or self.of_characters) and first in LETTERS and self.shape % 256 in LETTERS
        self.word = hashed(self.word if goes_on else 0, leaf)
        self.symbols = (self.symbols << 16 | leaf) % 2**32
        self.bytes = (self.bytes << 8 * len(text) | int.from_bytes(text, "big")) % 2**56
        for kind in first, last:
            if kind != self.shape % 256:
                self.shape = (self.shape << 8 | kind) % 2**24
        if last in LETTERS:
            self.figures = 0
            return
        self.figures += len(text)
        self.above = (*self.above[: self.field()], leaf, *self.above[self.field() + 1 :])
        for byte in text:
            step = 256 - self.column % 256 if byte in b",;|\t" else 1
            self.column = 0 if byte == ord("\n") else (self.column + step) % 2**32

    def values(self):
        if self.of_characters:
            four, more = self.bytes % 2**32, self.bytes >> 32
            five, six = hashed(four, more % 2**8), hashed(four, more % 2**16)
            return [self.symbols % 2**16, self.symbols, self.bytes % 2**24, four, five, self.word, six]
        seven = hashed(self.bytes % 2**32, self.bytes >> 32)
        values = [0, self.word, self.shape, self.bytes % 2**8, self.bytes % 2**24, seven, self.symbols]
        if self.figures >= (4 if self.column >= 256 else 24):
            values[2], values[4] = hashed(self.column, 0), hashed(self.column, self.above[self.field()])
        return values


class Model:
    """Its tables are dictionaries whose values are replaced, never changed, so shallow copies will do."""

    def __init__(self, bits, sections=None, of_characters=False):
        self.sections = sections or codes()
        self.n, self.code, self.mark, self.past = 1 << bits, None, 4, Past(of_characters)
        self.has_text = False  # since the code last changed
        self.count = self.place = self.length = 0
        self.lists, self.last, self.ring, self.counters, self.weights = {}, {}, {}, {}, {}

    def clone(self):
        other = copy(self)
        vars(other).update({name: copy(value) for name, value in vars(self).items()})
        return other

    def prime(self, leaves):
        """The text that they spell."""
        leaves = (leaf for (leaf,) in struct.iter_unpack("<H", leaves))
        return b"".join(self.step(lambda split, _, leaf=leaf: leaf >= split) for leaf in leaves)

    def decode(self, code, size):
        coder, coded = Coder(code), bytearray()
        while len(coded) < size:
            coded += self.step(coder.bit)
        require(len(coded) == size and self.mark == 0, "a block's end")
        coder.end()
        return bytes(coded)

    def step(self, choose):
        """The text of the next leaf. `choose(split, P)` gives each bit on the way to it."""
        code = BYTE_CODE if self.mark >= 4 else self.code
        seed = 256 * code + 16 * self.mark
        contexts = [hashed(value, seed + i) for i, value in enumerate(self.past.values())]
        lists = [self.list_of(context) for context in contexts[3:]]
        if not self.length:
            self.place = self.last_place(contexts[6])
            self.length = min(self.place, 1)
        expected = self.leaf_at(self.place) if self.length else None

        section = None if code == BYTE_CODE else self.sections[code]
        leaf = self.descend(section, contexts[:3], lists, expected, choose)

        self.note(contexts[3:], [(*leaves, leaf)[-7:] for leaves in lists], leaf)
        self.length = self.length + 1 if leaf == expected else 0
        self.place, self.count = self.place + 1, self.count + 1
        return self.text_of(section, leaf)

    def list_of(self, context):
        check, leaves = self.lists.get(context % (self.n // 4), (None, ()))
        return leaves if check == context >> 16 else ()

    def last_place(self, context):
        return self.last.get(context % (self.n // 4), 0)

    def leaf_at(self, place):
        return self.ring.get(place % self.n, 0)

    def note(self, contexts, lists, leaf):
        for context, leaves in zip(contexts, lists, strict=True):
            self.lists[context % (self.n // 4)] = context >> 16, leaves
        self.last[contexts[-1] % (self.n // 4)] = self.count
        self.ring[self.count % self.n] = leaf

    def text_of(self, section, leaf):
        if text := self.spell(section, leaf):
            self.past.append(leaf, text)
        return text

    def descend(self, section, contexts, lists, expected, choose):
        first, end, depth = 1, FIRST_SYMBOL + len(tree(section)[0]), 0
        while end - first > 1:
            split, prior = branch(section, first, end)
            if depth % 4 == 0:
                key = hashed(0, split) & ~15 | 1
            histories = [tuple(leaf >= split for leaf in leaves if first <= leaf < end) for leaves in lists]
            guess = None if expected is None else expected >= split
            wanted = [((context ^ key) % (2 * self.n), (context ^ key) >> 26) for context in contexts]
            wanted += [((i, history), 0) for i, history in enumerate(histories, 3)]
            wanted += [((7, None) if guess is None else (7, self.length.bit_length(), guess), 0)]
            bit = self.decide(wanted, prior, (min(depth // 4, 3), sum(map(bool, histories))), split, choose)
            expected = expected if bit == guess else None
            first, end = (split, end) if bit else (first, split)
            key, depth = key + key % 16 + bit, depth + 1
        return first

    def decide(self, wanted, prior, pair, split, choose):
        """`wanted` has the name and the wanted check of each counter, and `pair` selects the weights."""
        counters = []
        for name, check in wanted:
            counter = self.counters.get(name)
            counters.append(counter if counter and counter[0] == check else (check, prior, 600))
        weights = self.weights.get(pair, [16384] * 8)
        inputs = [(stretch(p), w) for (_, p, _), w in zip(counters, weights, strict=True)]
        chance = squash(max(-1024, min(1023, sum(x * (w >> 4) for x, w in inputs) >> 14)))
        bit = choose(split, chance)
        error = (65536 * bit - chance) * (20 + 409600 // (4096 + self.count)) >> 6
        self.learn_weights(pair, inputs, error)
        self.learn_counters(wanted, counters, bit)
        return bit

    def learn_weights(self, pair, inputs, error):
        self.weights[pair] = [
            new if abs(new := w + (x * error + 2**14 >> 15)) <= 2**18 else w for x, w in inputs
        ]

    def learn_counters(self, wanted, counters, bit, first=0):
        for i, (check, p, r) in enumerate(counters[first:], first):
            p += ((65535 if bit else 1) - p) * r >> 10
            r -= r * r + (128 if i < 3 else 960) >> 10
            self.counters[wanted[i][0]] = check, p, r

    def spell(self, section, leaf):
        mark = self.mark
        if leaf < FIRST_SYMBOL:
            require(mark == 0, "a mark after a mark")
            require(leaf != 4 or self.has_text, "a switch with no text before it")
            self.mark = leaf
            return b""
        symbol, self.mark = tree(section)[0][leaf - FIRST_SYMBOL], mark - 1 if mark >= 6 else 0
        self.has_text = mark != 4
        if mark == 4:
            self.code = symbol[0]
            require(self.code < len(self.sections) or self.code == BYTE_CODE, "no such code")
            return b""
        if mark in (2, 3):
            require(symbol[:1] == b" " and len(symbol) > 1, "a space and more")
            symbol = symbol[1:]
        return swapped(symbol) if mark in (1, 3) else symbol


@lru_cache(4)
def primed(bits):
    leaves, model = LEAVES.read_bytes(), Model(bits)
    require(xxh3(leaves) == LEAVES_HASH, "the primer's leaves have changed")
    model.prime(leaves)
    return model


class Coder:
    def __init__(self, code):
        self.code, self.dropped = code, 0
        self.low, self.high, self.window = 0, 2**64 - 1, self.read(0, 8)

    def read(self, at, size):
        return int.from_bytes(self.code[at : at + size].ljust(size, b"\0"), "big")

    def bit(self, _, chance):
        middle = self.low + (self.high - self.low >> 16) * chance
        bit = self.window <= middle
        self.low, self.high = (self.low, middle) if bit else (middle + 1, self.high)
        while self.low >> 32 == self.high >> 32:
            self.low, self.high = self.low % 2**32 << 32, self.high % 2**32 << 32 | 0xFFFFFFFF
            self.dropped += 4
            require(self.dropped < len(self.code), "cut short")
            self.window = self.read(self.dropped, 8)
        return bit

    def end(self):
        same = (64 - (self.low ^ self.high).bit_length()) // 8
        require(self.code[self.dropped :] == self.high.to_bytes(8, "big")[: same + 1], "the code's end")


class AdaptiveRun:
    def __init__(self, table=None):
        """In coding 5 there is no table."""
        self.table, self.model, self.blocks, self.size = table, None, 0, 0

    def start(self, first_byte):
        from tests.codec.minimal_primed import model_for_run  # It imports this module.

        flags, bits = divmod(first_byte, 64)
        require(10 <= bits <= 22 and flags in ((0, 1, 2) if self.table else (0, 2)), "a model's size")
        if flags == 2:
            return model_for_run(self.table.primer, bits) if self.table else primed(bits).clone()
        return Model(bits, self.table and self.table.sections, flags == 1)

    def decode(self, payload, size, flags):
        self.blocks, self.size = self.blocks + 1, self.size + size
        require(self.blocks <= 65536 and self.size <= 1 << 24, "the run is too long")
        payload, form = Cursor(payload), flags // 2
        self.model = self.model or self.start(payload.unsigned(1))
        coded_size = payload.varint() if form else size
        require(coded_size <= 2 * size, "the coded size")
        return formed(self.model.decode(payload.take(payload.left()), coded_size), form)


def formed(coded, form):
    if form == 0:
        return coded
    try:
        text = coded.decode("utf-8", "surrogatepass")
        if form == 1:
            return re.sub("[^\0-\x7f]", escaped, text).encode()
        return text.encode("utf-16-le" if form == 2 else "latin-1", "surrogatepass")
    except UnicodeError:
        raise Invalid("a block's form") from None


def escaped(match):
    units = struct.iter_unpack("<H", match[0].encode("utf-16-le", "surrogatepass"))
    return "".join(f"\\u{unit:04x}" for (unit,) in units)

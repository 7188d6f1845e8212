"""The decoder of adaptive blocks in plain Python, as `docs/format.md` defines it and in the same order.

`messages/kernel/adaptive/` is far faster. It also holds the encoder, and says why each part is there.
"""

import struct
from bisect import bisect_left
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import accumulate

from robustcode.codec.rht.case import swap_first
from robustcode.codec.rht.contents import Contents
from robustcode.errors import CorruptError

CAPITAL, JOINED, JOINED_CAPITAL, SWITCH, LITERAL, FIRST_SYMBOL = 1, 2, 3, 4, 5, 9
BYTE_CODE = 254
_CLASSES = bytes.maketrans(
    bytes([*range(48, 58), *range(65, 91), *range(97, 123), *range(128, 256)]),
    b"0" * 10 + b"A" * 26 + b"a" * 154,
)

# Given the probability of going right and the branch, the way to go.
Decide = Callable[[int, int], int]


def hashed(seed: int, value: int) -> int:
    product = (seed * 0x2C9277B5 + value + 1) * 0x9E3779B1 % 2**32
    return product ^ product >> 15


class Tree:
    def __init__(self, contents: Contents, number: int) -> None:
        if number == BYTE_CODE:
            symbols, lengths = [bytes([byte]) for byte in range(256)], [24] * 8 + [8] * 256
        else:
            code = contents.code(number)
            symbols, lengths = list(code.symbols), [6, 5, 6, 9, 10, 10, 10, 10, *code.lengths]
        self.symbols = [b""] * FIRST_SYMBOL + symbols
        self._below = [0, 0, *accumulate(1 << 24 - length for length in lengths)]

    def branch(self, first: int, end: int) -> tuple[int, int]:
        """Where the leaves from `first` to `end` are split, and the prior."""
        below = self._below
        middle = below[first] + below[end]
        split = bisect_left(range(end), middle, first + 1, end - 1, key=lambda s: below[s] + below[s + 1])
        return split, 64 + 65408 * (below[end] - below[split]) // (below[end] - below[first])


@dataclass
class Past:
    text: bytes = bytes(7)
    symbols: int = 0
    shape: bytes = bytes(3)
    word: int = 0
    figures: int = 0
    column: int = 0
    above: dict[int, int] = field(default_factory=dict)

    def note(self, leaf: int, text: bytes) -> None:
        spells_on = len(text) <= 2 and _CLASSES[text[0]] in b"aA" and self.shape[-1] in b"aA"
        self.word = hashed(self.word if spells_on else 0, leaf)
        self.text, self.symbols = (self.text + text)[-7:], self.symbols % 2**16 << 16 | leaf
        for kind in _CLASSES[text[0]], _CLASSES[text[-1]]:
            self.shape = self.shape if kind == self.shape[-1] else self.shape[1:] + bytes([kind])
        self.figures = 0 if self.shape[-1] in b"aA" else self.figures + len(text)
        if self.figures:
            self.above[self._place()] = leaf
            for byte in text:
                self.column = 0 if byte == 10 else ((self.column | 255 * (byte in b",;|\t")) + 1) % 2**32

    def values(self) -> list[int]:
        three, four = divmod(int.from_bytes(self.text), 2**32)
        shape, recent = int.from_bytes(self.shape), four % 2**24
        if self.figures >= (4 if self.column >= 256 else 24):
            shape, recent = hashed(self.column, 0), hashed(self.column, self.above.get(self._place(), 0))
        return [0, self.word, shape, four % 2**8, recent, hashed(four, three), self.symbols]

    def _place(self) -> int:
        return (self.column + self.column // 256 * 16) % 256


def _log(number: int) -> int:
    power = number.bit_length() - 1
    return 256 * power + (256 * number >> power) - 256


def _squash(total: int) -> int:
    step = min(max(total >> 14, -1024), 1023)
    whole, part = divmod(abs(4 * step + 2), 256)
    unlikely = 2**24 // ((256 + part << whole) + 256)
    return unlikely if step < 0 else 65536 - unlikely


class Interval:
    """The arithmetic decoder. Zeros follow the payload."""

    def __init__(self, payload: bytes | memoryview) -> None:
        self.low, self.high, self.settled, self._payload = 0, 2**64 - 1, 0, bytes(payload)

    def decide(self, probability: int, _: int) -> int:
        middle = self.low + (self.high - self.low >> 16) * probability
        bit = self._payload[self.settled : self.settled + 8] <= middle.to_bytes(8)
        self.low, self.high = (self.low, middle) if bit else (middle + 1, self.high)
        while self.low >> 32 == self.high >> 32:
            self.low, self.high = self.low % 2**32 << 32, (self.high % 2**32 + 1 << 32) - 1
            self.settled += 4
        return bit

    def is_at_end(self) -> bool:
        count = 8 - ((self.low ^ self.high).bit_length() - 1) // 8
        return self._payload[self.settled :] == self.high.to_bytes(8)[:count]


@dataclass
class Model:
    """Its tables are dictionaries, since few of their places are ever used."""

    contents: Contents
    size_bits: int
    code: int = 0
    mark: int = SWITCH
    may_switch: bool = False
    past: Past = field(default_factory=Past)
    trees: dict[int, Tree] = field(default_factory=dict)
    counters: dict[object, tuple[int, int, int]] = field(default_factory=dict)  # check, probability and rate
    lists: dict[int, tuple[int, list[int]]] = field(default_factory=dict)  # check, and leaves: oldest first
    weights: dict[tuple[int, int], list[int]] = field(default_factory=dict)
    places: dict[int, int] = field(default_factory=dict)
    ring: dict[int, int] = field(default_factory=dict)
    count: int = 0  # of leaves
    place: int = 0  # of the match
    length: int = 0

    def copy(self) -> "Model":
        return deepcopy(self, {id(shared): shared for shared in (self.contents, self.trees)})

    def prime(self, leaves: bytes | memoryview, /) -> None:
        for (leaf,) in struct.iter_unpack("<H", leaves):
            self._step(lambda _, split: leaf >= split)  # noqa: B023

    def decode(self, payload: bytes | memoryview, size: int, /) -> bytes:
        interval, text = Interval(payload), bytearray()
        while len(text) < size and interval.settled < len(payload):
            text += self._step(interval.decide)
        _require(len(text) == size and not self.mark and interval.is_at_end())
        return bytes(text)

    def _step(self, decide: Decide) -> bytes:
        """The text of the next leaf."""
        mark, code = self.mark, BYTE_CODE if self.mark >= SWITCH else self.code
        tree = self.trees[code] = self.trees.get(code) or Tree(self.contents, code)
        leaf = self._walk(tree, code, decide)
        text = tree.symbols[leaf]
        self.mark = leaf if not text else mark - 1 if mark > LITERAL else 0
        if not text:
            _require(not mark and (leaf != SWITCH or self.may_switch))
        elif mark == SWITCH:
            self.code, self.may_switch, text = text[0], False, b""
            _require(self.code < self.contents.code_count or self.code == BYTE_CODE)
        else:
            if mark in (JOINED, JOINED_CAPITAL):
                _require(text[0] == 32 and len(text := text[1:]) > 0)
            if mark in (CAPITAL, JOINED_CAPITAL):
                text = b" " + swap_first(text[1:]) if text[0] == 32 else swap_first(text)
            self.past.note(leaf, text)
            self.may_switch = True
        return text

    def _walk(self, tree: Tree, code: int, decide: Decide) -> int:
        size = 1 << self.size_bits
        contexts = [
            hashed(value, code << 8 | self.mark << 4 | i) for i, value in enumerate(self.past.values())
        ]
        slots = [(context % (size // 4), context >> 16) for context in contexts[3:]]
        found = [self.lists.get(slot, (0, [])) for slot, _ in slots]
        lists = [
            leaves if check == slot[1] else [] for (check, leaves), slot in zip(found, slots, strict=True)
        ]
        if not self.length:
            self.place = self.places.get(slots[-1][0], 0)
            self.length = int(self.place > 0)
        self.places[slots[-1][0]], expected = self.count, self.ring[self.place % size] if self.length else 0

        first, end, depth, key, sureness = 1, len(tree.symbols), 0, 0, self.length.bit_length()
        while end - first > 1:
            split, prior = tree.branch(first, end)
            key = key if depth % 4 else hashed(0, split) & ~15 | 1
            histories = [bytes(leaf >= split for leaf in leaves if first <= leaf < end) for leaves in lists]
            match = sureness and 2 * sureness + (expected >= split)
            inputs: list[tuple[object, int]] = [
                ((c ^ key) % (2 * size), (c ^ key) >> 26) for c in contexts[:3]
            ]
            inputs += [(history, 0) for history in enumerate([*histories, match])]
            bit = self._mix(inputs, prior, (min(depth // 4, 3), sum(map(bool, histories))), decide, split)
            first, end = (split, end) if bit else (first, split)
            depth, key, sureness = depth + 1, key + key % 16 + bit, sureness * (bit == (expected >= split))

        for (slot, check), leaves in zip(slots, lists, strict=True):
            self.lists[slot] = check, [*leaves[-6:], first]
        self.ring[self.count % size], self.length = first, self.length + 1 if first == expected else 0
        self.count, self.place = self.count + 1, self.place + 1
        return first

    def _mix(
        self, inputs: list[tuple[object, int]], prior: int, kind: tuple[int, int], decide: Decide, split: int
    ) -> int:
        """One decision. Each input is a counter's place and its check."""
        counters = [
            old if (old := self.counters.get(place)) and old[0] == check else (check, prior, 600)
            for place, check in inputs
        ]
        stretched = [_log(p) - _log(65536 - p) for _, p, _ in counters]
        pairs = list(zip(self.weights.get(kind, [16384] * 8), stretched, strict=True))
        probability = _squash(sum((weight >> 4) * x for weight, x in pairs))
        bit = decide(probability, split)
        error = (65536 * bit - probability) * (20 + 409600 // (4096 + self.count)) >> 6
        self.weights[kind] = [
            new if abs(new := w + (x * error + 2**14 >> 15)) <= 2**18 else w for w, x in pairs
        ]
        for i, (check, p, rate) in enumerate(counters):
            slower = rate - (rate * rate + (128 if i < 3 else 960) >> 10)
            self.counters[inputs[i][0]] = check, p + (((65535 if bit else 1) - p) * rate >> 10), slower
        return bit


def _require(condition: bool) -> None:
    if not condition:
        raise CorruptError("damaged adaptive block")

"""The LZ blocks of the second decoder, after docs/format.md. It is not fast."""

from functools import cache

from tests.codec.minimal_adaptive import Coder
from tests.codec.minimal_decoder import PRIMER, require


def class_before(history):
    byte = bytes(history[-1:])
    return "digit" if byte.isdigit() else "letter" if byte.isalpha() else "other"


def learn(guesses, name, bit):
    chance, seen = guesses.get(name, (32768, 0))
    slowness = (seen + 2).bit_length() - 1
    chance = chance + (65536 - chance >> slowness) if bit else chance - (chance >> slowness)
    guesses[name] = chance, min(seen + 1, 30)


@cache
def primed():
    history, guesses = bytearray(), {}
    for byte in PRIMER.read_bytes()[:4096]:
        bits = f"{byte:08b}"
        for count in range(8):
            learn(guesses, ("literal", class_before(history), bits[:count]), bits[count] == "1")
        history.append(byte)
    return bytes(history), guesses


class Guesses:
    """For a run that has `guesses` and a `coder`."""

    def decide(self, *name):
        bit = self.coder.bit(None, self.guesses.get(name, (32768, 0))[0])
        learn(self.guesses, name, bit)
        return bit

    def tree(self, count, *name):
        bits = ""
        for _ in range(count):
            bits += "01"[self.decide(*name, bits)]
        return bits


class LzRun(Guesses):
    def __init__(self):
        history, guesses = primed()
        self.history, self.guesses, self.distance, self.blocks = bytearray(history), dict(guesses), 0, 0

    def decode(self, payload, size, _):
        require(payload[0] == len(self.history) % 251, "the block's place")
        self.coder, self.blocks = Coder(payload[1:]), self.blocks + 1
        history, end, place = self.history, len(self.history) + size, "start"
        require(self.blocks <= 65536 and end <= 1 << 20, "the run is too long")
        while len(history) < end:
            if self.decide("copy", place, class_before(history)):
                self.copy(place, end - len(history))
                place = "copy"
            else:
                history.append(int(self.tree(8, "literal", class_before(history)), 2))
                place = "literal"
        self.coder.end()
        return bytes(history[-size:])

    def copy(self, place, rest):
        repeats = self.decide("repeat", place)
        self.distance = self.distance if repeats else self.number("distance")
        length = rest if self.decide("end", repeats) else self.number(("length", repeats))
        require(0 < self.distance <= len(self.history) and length <= rest, "a copy")
        for _ in range(length):
            self.history.append(self.history[-self.distance])

    def number(self, kind):
        digits = int(self.tree(5, "digits", kind), 2)
        require(digits <= 20, "a number")
        bits = self.tree(min(digits, 5), kind, digits)
        bits += "".join("01"[self.coder.bit(None, 32768)] for _ in range(digits - len(bits)))
        return int("1" + bits, 2)

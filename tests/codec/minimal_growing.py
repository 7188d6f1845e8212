"""The growing codes of the second decoder, after docs/format.md. It is not fast."""

from collections import defaultdict

from tests.codec.minimal_adaptive import Coder
from tests.codec.minimal_decoder import require
from tests.codec.minimal_lz import Guesses


def first_free(code, length):
    number = 0
    for word in sorted(code):  # from the left, past each codeword that is in the way
        start = int(word.ljust(24, "0"), 2)
        if start >= number + 1 << 24 - length:
            break
        number = max(number, -(-(start + (1 << 24 - len(word))) >> 24 - length))
    require(number < 1 << length, "no codeword is free")
    return f"{number:0{length}b}"


class GrowingRun(Guesses):
    def __init__(self):
        self.guesses, self.codes, self.current = {}, defaultdict(dict), 0
        self.text, self.blocks, self.known = bytearray(), 0, False

    def decode(self, payload, size, _):
        self.coder, self.blocks = Coder(payload), self.blocks + 1
        end, switched = len(self.text) + size, False
        require(self.blocks <= 65536 and end <= 1 << 24, "the run is too long")
        while len(self.text) < end:
            self.known = self.decide("known", self.known)
            kind = None if self.known else int(self.tree(5, "kind"), 2)
            if kind is None:
                self.text += self.symbol()
            elif kind <= 24:
                self.spelled(kind)
            else:
                require(kind == 25 and not switched, "an item's kind")
                self.current = int(self.tree(8, "code"), 2)
            switched = kind == 25
        require(len(self.text) == end, "a block's end")
        self.coder.end()
        return bytes(self.text[-size:])

    def symbol(self):
        word, code = "", self.codes[self.current]
        while word not in code:
            require(len(word) < 24, "no such codeword")
            word += "01"[self.coder.bit(None, 32768)]
        return code[word]

    def spelled(self, kind):
        size = int(self.tree(4, "size", kind == 0), 2) + 1
        for _ in range(size):
            self.text.append(int(self.tree(8, "byte", sum(self.text[-1:]) >> 5), 2))
        if kind:
            code = self.codes[self.current]
            code[first_free(code, kind)] = bytes(self.text[-size:])
            require(sum(map(len, self.codes.values())) <= 65536, "too many symbols")

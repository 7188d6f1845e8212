"""Primers and primed messages in the second decoder, written from docs/format.md alone."""

from collections import ChainMap
from functools import lru_cache

from tests.codec.minimal_adaptive import Coder, Model, Past, codes
from tests.codec.minimal_decoder import Cursor, read_code, read_symbols, require

END_OF_ROW = 8


class RowModel(Model):
    def __init__(self, bits, sections, of_characters, first_code):
        super().__init__(bits, sections, of_characters)
        self.first_code = first_code
        self.start_row()

    def start_row(self):
        self.code, self.mark, self.length, self.has_text = self.first_code, 0, 0, True
        self.past, self.at_start = Past(self.past.of_characters), True

    def text_of(self, section, leaf):
        if leaf == END_OF_ROW and not self.mark:
            self.start_row()
            return b"\n"
        self.at_start = False
        return super().text_of(section, leaf)


class Message(RowModel):
    """The primer's model, and what one message changes."""

    def __init__(self, model):
        vars(self).update(vars(model), past=Past(model.past.of_characters), weights=dict(model.weights))
        self.counters = ChainMap({}, model.counters)
        self.primer_leaves, self.slots, self.own_ring = model.count, {}, {}

    def own_slot(self, context):
        slot = self.slots.get(context % 8192)
        return slot if slot and slot[0] == context >> 16 else None

    def list_of(self, context):
        return slot[1] if (slot := self.own_slot(context)) else super().list_of(context)

    def last_place(self, context):
        return slot[2] if (slot := self.own_slot(context)) else super().last_place(context)

    def leaf_at(self, place):
        return self.own_ring[place % 65536] if place >= self.primer_leaves else super().leaf_at(place)

    def note(self, contexts, lists, leaf):
        for context, leaves in zip(contexts, lists, strict=True):
            self.slots[context % 8192] = context >> 16, leaves, self.count
        self.own_ring[self.count % 65536] = leaf

    def learn_weights(self, *how):
        if self.count - self.primer_leaves >= 128:
            super().learn_weights(*how)

    def learn_counters(self, wanted, counters, bit):
        if self.count - self.primer_leaves >= 128:
            super().learn_counters(wanted, counters, bit, first=3)


@lru_cache(8)
def read_primer(section):
    """The model that has read it, and what else makes a model of its kind."""
    data = Cursor(section)
    of_characters, bits = divmod(data.unsigned(1), 128)
    code, stand_ins, size = data.take(data.varint()), data.take(data.varint()), data.varint()
    require(10 <= bits <= min(max(size.bit_length() + 4, 15), 22), "a primer's model")
    require(size <= min(1 << 22, 256 * len(section)), "a primer's size")
    if code:
        read_code(code, alone=True)
        require(len(read_symbols(Cursor(code[2:]))[0]) <= 32758, "a primer's symbols")
    sections = (code,) if code else codes()
    require(len(stand_ins) <= 255 and all(each < len(sections) for each in stand_ins), "stand-ins")

    kind = sections, of_characters, (stand_ins or [0])[0]
    model = RowModel(bits, *kind)
    model.decode(data.take(data.left()), size)
    require(model.at_start and model.count <= model.n, "a primer's end")
    return model, kind


def model_for_run(section, bits):
    primed, kind = read_primer(section)
    model = RowModel(bits, *kind)
    model.prime(b"".join(primed.ring[place].to_bytes(2, "little") for place in range(primed.count)))
    return model


def decode_row(section, message):
    row = Message(read_primer(section)[0])
    if message[:1] in (b"", b"\xff"):
        return message[1:]
    coder = Coder(message)
    coder.high = 255 * 2**56 - 1
    text = bytearray(row.step(coder.bit))
    while not row.at_start:
        require(len(text) // 1024 <= len(message), "too much text")
        text += row.step(coder.bit)
    text.pop()

    code_size = coder.dropped + (64 - (coder.low ^ coder.high).bit_length()) // 8 + 1
    require(text and message == message[:code_size].ljust(len(text) // 1024, b"\0"), "a message's end")
    coder.code = message[:code_size]
    coder.end()
    return bytes(text)

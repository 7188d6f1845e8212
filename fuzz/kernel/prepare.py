"""Writes what target.c starts from into the current folder: `tables.bin`, and a first corpus."""

import random
import struct
from pathlib import Path

import robustcode as rc
from robustcode.codec._kernel import Model
from robustcode.codec.rht.sections import Kind
from robustcode.codec.table import coder_of, contents_of
from robustcode.codec.tables import BUILTIN_NAMES
from robustcode.compression.learner import fitting_rounds, learn_code
from tests.codec.generators import LANGUAGES, primed_table, random_table, random_text, sample, with_id

RANDOM_TABLES = 24
SEED_BYTES = (12, 60, 150)
DECODE, ENCODE, ENCODE_LONG, READ_CODE, LEARN, HUFFMAN, ADAPT, ADAPTIVE_DECODE = range(8)
WHOLE, READ_PRIMER, GROW = 9, 10, 11


def section(content):
    return struct.pack("I", len(content)) + content


def sections(table):
    contents = contents_of(table)
    others = map(contents.content, (Kind.ID, Kind.OPENINGS, Kind.ROUTER, Kind.PRIMER))
    codes = [each.content() for each in contents.sections(Kind.CODE)]
    return bytes([len(codes)]) + b"".join(map(section, [*others, *codes]))


def tables_and_texts():
    for name in BUILTIN_NAMES:
        yield rc.Table.builtin(name), [sample(language)[:60] for language in LANGUAGES]
    for seed in range(RANDOM_TABLES):
        data, words = random_table(seed)
        table = with_id(rc.Table.from_bytes(data), seed if seed % 2 else None)
        yield table, [random_text(random.Random(seed), words, n) for n in SEED_BYTES]
    short_rows = [b"on", b"no one", b"none"]  # their primer fits in an input
    for table in primed_table(), primed_table(bare=True, codes=2), rc.train(short_rows, level=9):
        yield table, [*short_rows, *sample("fi").splitlines()[:3]]


def main():
    Path("corpus").mkdir(exist_ok=True)
    with open("tables.bin", "wb") as file:
        for number, (table, texts) in enumerate(tables_and_texts()):
            file.write(sections(table))
            for index, text in enumerate(texts):
                seeds = dict.fromkeys((ENCODE, ENCODE_LONG, LEARN, HUFFMAN, ADAPT, GROW), text)
                seeds |= {DECODE: coder_of(table).encode_block(text), WHOLE: table.encode(text)}
                seeds[READ_CODE] = learn_code(text[:40] * 9, fitting_rounds(3))
                seeds[READ_PRIMER] = contents_of(table).content(Kind.PRIMER)
                seeds[ADAPTIVE_DECODE] = Model(coder_of(rc.Table.builtin("v2")), 10).encode(text, 999)
                for action, rest in seeds.items():
                    Path(f"corpus/seed-{number}-{index}-{action}").write_bytes(bytes([number, action]) + rest)


if __name__ == "__main__":
    main()

"""A coverage-guided fuzz target for tables, messages and frames. `fuzz/run.sh` builds and runs it.

An input's first byte picks the parser. Both backends and the minimal decoder must agree on the rest, and
nothing but robustcode's own errors may be raised. Digests and checksums are repaired, so that mutations
reach what lies behind them.
"""

import io
import random
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path

import atheris
from xxhash import xxh3_64_intdigest

with atheris.instrument_imports(include=["robustcode"]):
    import robustcode as rc
    from robustcode.codec._kernel import GrowingRun, Model
    from robustcode.codec.frames import fields as frame
    from robustcode.codec.frames import log as log_records
    from robustcode.codec.frames import reader
    from robustcode.codec.frames.block import checksum
    from robustcode.codec.frames.codings import lz
    from robustcode.codec.frames.log import VOID_MAGIC
    from robustcode.codec.messages.bitarray_coder import BitarrayCoder
    from robustcode.codec.messages.coder import Coder
    from robustcode.codec.rht import sections
    from robustcode.codec.table import contents_of
    from robustcode.codec.tables import BUILTIN_HASHES
    from robustcode.codec.wire import BufferCursor
    from robustcode.files import recovery

from tests.codec import fields, generators, minimal_adaptive, minimal_decoder, minimal_growing, readers
from tests.codec.backends import minimal_table, outcome, table_on, using
from tests.codec.minimal_lz import LzRun
from tests.compression import small
from tests.compression.texts import log
from tests.files.logs import new_log, notes, old_log

# Between sections, so that a mutation may change their sizes.
SEPARATOR = b"|~|"
FROZEN = generators.ROOT / "tests" / "frozen"
NAMED = (FROZEN / "tables" / "groups.rht").read_bytes()
STREAMS = [readers.from_file, readers.from_pipe, readers.backwards, readers.incrementally]


def second_opinion(function, *arguments):
    with suppress(minimal_decoder.Invalid):
        return function(*arguments)
    return None


def coders(table):
    minimal = minimal_decoder.read_table(table.to_bytes())
    return Coder(contents_of(table)), BitarrayCoder(contents_of(table)), minimal


FIXED_TABLES = [NAMED, *(generators.random_table(seed)[0] for seed in range(15))]
FIXED_TABLES += [generators.with_id(rc.Table.from_bytes(NAMED), each).to_bytes() for each in (0, 255)]
FIXED_TABLES += [
    generators.primed_table().to_bytes(),
    rc.train([b"on", b"no one"], level=9, max_size=800).to_bytes(),
]
FIXED = [coders(rc.Table.from_bytes(data)) for data in FIXED_TABLES]
V2 = Coder(contents_of(rc.Table.builtin("v2")))


def worth_comparing(data):
    """Python is slow under the sanitizers. It sees all short inputs, and of longer ones a shrinking share."""
    return xxh3_64_intdigest(data) % (1 + len(data) // 100) == 0


def check_message(fast, plain, minimal, data):
    """Read `data` as a message, and then write it as a text."""
    text, message = outcome(fast.decode, data), fast.encode(data)
    valid = isinstance(text, bytes)
    assert fast.decode(message) == data
    if minimal.primer:  # bitarray leaves these to the kernel, and blocks do not use the primer
        if len(minimal.primer) < 500 and worth_comparing(data):
            assert second_opinion(minimal_decoder.decode_message, minimal, data) == (text if valid else None)
        return
    if worth_comparing(data):
        assert text == outcome(plain.decode, data)
        assert second_opinion(minimal_decoder.decode_message, minimal, data) == (text if valid else None)
        assert message == plain.encode(data)
    if not data.startswith(minimal.id):
        assert not valid
        return
    data = data.removeprefix(minimal.id)  # blocks are bare
    # Several at once, so that the kernel interleaves them. A damaged one gets room to reach its error.
    size = len(text) if valid else 8 * len(data)
    assert outcome(fast.decode_blocks, [data] * 5, [size] * 5) == (text * 5 if valid else text)
    if valid and text:
        assert outcome(fast.decode_blocks, [data] * 4, [size, size, size, size // 2])[0] is rc.CorruptError


def check_table(data, message):
    table = outcome(rc.Table.from_bytes, data)
    if not isinstance(table, rc.Table):
        return
    check_message(*coders(table), message)


def fuzz_message(data):
    """The number of a table, and a message."""
    if data:
        check_message(*FIXED[data[0] % len(FIXED)], data[1:])


def fuzz_sections(data):
    """Sections, each its kind and its content, and last a message."""
    *pieces, message = data.split(SEPARATOR)
    found = [(piece[0], piece[1:]) for piece in pieces if piece]
    version = 2 if any(kind > fields.LABELS for kind, _ in found) else 1
    check_table(fields.container(*(fields.section(*pair) for pair in found), version=version), message)
    # Of the sections that the minimal decoder reads, it must also refuse what robustcode refuses.
    kept = [fields.section(kind, content) for kind, content in found if kind <= fields.OPENINGS]
    bare = fields.container(*kept, fields.labels(len(kept) - 1))
    valid = isinstance(outcome(rc.Table.from_bytes, bare), rc.Table)
    assert valid == (second_opinion(minimal_decoder.read_table, bare) is not None)


def fuzz_table(data):
    for table in dict.fromkeys([data, repaired_table(data)]):
        check_table(table, data[-20:])


LINES = [*log(300).splitlines(keepends=True), random.Random(0).randbytes(1100), rc.compress(b"inner")]
LOGS = [new_log(LINES), new_log(LINES[:3], level=9), old_log(LINES[:3]), [rc.compress(x) for x in LINES]]


def fuzz_frame(data):
    for file in dict.fromkeys([data, repaired_frames(data)]):
        with notes() as said:
            text = read_file(rc.decompress, file, "native")
        with notes():
            check_frames(file, text, has_gaps=bool(said))


def check_frames(file, text, has_gaps):
    stream = STREAMS[len(file) % len(STREAMS)]
    other = read_file(stream, file, "native")
    valid = isinstance(text, bytes)
    if stream is readers.backwards and not valid and isinstance(other, bytes):
        # A seek does not check what it passes over, such as a table that no block uses.
        assert other == read_file(readers.only_blocks, file, "native")
    elif stream is readers.incrementally and not isinstance(other, bytes):
        pass  # it takes one frame at a time, and so passes no gap and no void
    elif stream in (readers.from_pipe, readers.incrementally) and VOID_MAGIC in file:
        pass  # they do not wait for a void, and so may give the text that it takes back
    elif stream is readers.backwards and has_gaps and not isinstance(other, bytes):
        pass  # a hop takes a torn block for whole, if the bytes after it happen to end its frame
    else:
        # A reader that goes another way may meet another error first.
        assert other == text if valid else not isinstance(other, bytes)
    if len(file) < 3000:
        found = read_file(lambda data, table: list(recovery.recover(io.BytesIO(data), table)), file, "native")
        pieces = [piece for piece in found if isinstance(piece, bytes)] if isinstance(found, list) else None
        assert (pieces == found) == (valid and not has_gaps)
        assert not valid or b"".join(pieces) == text
    # In Python a primed model takes a minute here. `fuzz_adaptive` compares the two models.
    if worth_comparing(file) and not any(frame.MAGIC + version in file for version in (b"\3", b"\4")):
        assert text == read_file(rc.decompress, file, "bitarray")
        # The built-in tables are slow in the minimal decoder, and it knows no gaps.
        is_plain = valid and isinstance(read_file(readers.incrementally, file, "native"), bytes)
        if is_plain and not any(bytes.fromhex(known) in file for known in BUILTIN_HASHES.values()):
            assert text == minimal_decoder.decode_file(file, [minimal_table(NAMED)])


def fuzz_log(data):
    """Each three bytes choose a writer and spoil its next record, so that most seals stay sound."""
    file, turns = b"", [iter(pieces) for pieces in LOGS]
    for writer, harm, place in zip(data[:180:3], data[1::3], data[2::3], strict=False):
        piece = bytearray(next(turns[writer % len(LOGS)], b""))
        if piece and harm < 32:
            piece[place % len(piece) :] = bytes(harm % 2 * place)  # torn, perhaps with zeros
            turns[writer % len(LOGS)] = iter(LOGS[writer % len(LOGS)] if harm % 4 < 2 else ())
        elif piece and harm < 40:
            piece[place % len(piece)] ^= 1 << harm % 8
        elif harm == 40:
            piece += log_records.write_void(log_records.Void.of(0, file[-place:]))
        file += piece
    fuzz_frame(file)


def fuzz_lz(data):
    """Read it as a size and a payload, and then write it as a text."""
    if len(data) > 1:
        code, size = bytes([4096 % 251]) + data[1:], data[0] + 1
        assert (lz.new_run().decode(code, size) or None) == second_opinion(LzRun().decode, code, size, 0)
        assert lz.new_run().decode(lz.new_run().encode(data, 16 * len(data)), len(data)) == data


def fuzz_growing(data):
    """Read it as a size and a payload, and then write it as a text."""
    if len(data) > 1:
        code, size = data[1:], data[0] + 1
        expected = second_opinion(minimal_growing.GrowingRun().decode, code, size, 0)
        assert (GrowingRun().convert(code, size) or None) == expected
        assert GrowingRun().convert(GrowingRun(V2).convert(data, 16 * len(data)), len(data)) == data


def fuzz_adaptive(data):
    """Read it as a size and a payload, and then write it as a text."""
    if not 1 < len(data) < 60:
        return
    code, size = data[1:], data[0] % 64 + 1
    text = outcome(Model(V2, 10).decode, code, size)
    valid = isinstance(text, bytes)
    assert second_opinion(minimal_adaptive.Model(10).decode, code, size) == (text if valid else None)
    payload = Model(V2, 10).encode(data, 16 * len(data))
    assert all(
        model.decode(payload, len(data)) == data for model in (Model(V2, 10), minimal_adaptive.Model(10))
    )


def read_file(read, file, backend):
    with using(backend):
        return outcome(partial(read, table=table_on(backend, NAMED)), file)


def repaired_table(data):
    with suppress(rc.Error):
        found = sections.read_sections(data)
        contents = [section.unchecked_content() for section in found]
        pairs = zip(found, contents, strict=True)
        return sections.write_sections([s._replace(digest=xxh3_64_intdigest(c, s.kind)) for s, c in pairs])
    return data


def repaired_frames(data):
    """Right checksums and end marks as far as the frames can be followed, and then the rest as it is."""
    cursor, out, done = BufferCursor(data), b"", 0
    decoders = reader.FrameReader(table_on("native", NAMED))
    with suppress(rc.Error):
        while not cursor.at_end():
            header, totals = frame.read_header(cursor), frame.Totals()
            if header.is_log:  # `fuzz_log` keeps their seals sound
                break
            header = header._replace(embedded=header.embedded and repaired_table(header.embedded))
            out, done = out + frame.write_header(header), cursor.position
            while not isinstance(record := frame.read_record(cursor, header, totals.size), frame.EndMark):
                if isinstance(record, frame.Index):
                    out += frame.write_tag(len(record.record), frame.INDEX, header.version) + record.record
                elif isinstance(record, frame.Header):
                    header = record._replace(embedded=repaired_table(record.embedded))
                    out += frame.write_tag(len(header.embedded), frame.NEW_TABLE, header.version)
                    out += header.embedded
                else:
                    text = decoders.decoder(header, record)([record])
                    block = record._replace(checksum=checksum(text, record.offset))
                    out += frame.write_landmark(block.offset) * data.startswith(frame.LANDMARK, done)
                    out += frame.write_block_header(block, header.version) + block.payload
                    totals = totals.after(block)
                done = cursor.position
            cursor.take(4 * (totals.blocks > 1))
            out, done = out + frame.write_end(totals), cursor.position
    return out + data[done:]


TARGETS = [
    fuzz_message,
    fuzz_sections,
    fuzz_table,
    fuzz_frame,
    fuzz_adaptive,
    fuzz_log,
    fuzz_lz,
    fuzz_growing,
]


def seeds():
    """(target, input)"""
    rng = random.Random(0)
    for number, (_, _, minimal) in enumerate(FIXED):
        yield fuzz_message, bytes([number]) + generators.random_message(rng, minimal, 100)
    for seed in range(40):
        data, words = generators.random_table(seed)
        table, text = rc.Table.from_bytes(data), generators.random_text(rng, words, 200)
        if seed >= 30:
            table = generators.with_id(table, seed)
            data = table.to_bytes()
        if data in FIXED_TABLES:
            # Long enough for the planner's other path; once, for more stretches than the kernel has lanes.
            long = generators.random_text(rng, words, 1500 if seed else 20_000)
            for content in (text, table.encode(text), long):
                yield fuzz_message, bytes([FIXED_TABLES.index(data)]) + content
        if len(data) < 1500:
            pieces = [bytes([s.kind]) + s.content() for s in sections.read_sections(data)]
            yield fuzz_sections, SEPARATOR.join([*pieces, table.encode(text)])
            yield fuzz_table, data
            for options in ({}, {"embed": True}, {"embed": True, "level": 9}):
                compressor = rc.Compressor(table, **options)
                blocks = [
                    compressor.compress(text) + compressor.flush(compressor.FLUSH_BLOCK) for _ in range(5)
                ]
                yield fuzz_frame, b"".join(blocks) + compressor.flush()
            yield fuzz_frame, small.compress(text * 5, table)  # a part of the table
    for number, data in enumerate(FIXED_TABLES):
        yield fuzz_message, bytes([number]) + rc.Table.from_bytes(data).encode(b"See you at the station.")
    yield fuzz_table, rc.train(log(300).splitlines(), level=9).to_bytes()
    for level in (1, 9):
        compressor, lines = rc.Compressor(level=level, embed=level < 9), log(900).splitlines(keepends=True)
        blocks = [compressor.compress(line) + compressor.flush(compressor.FLUSH_BLOCK) for line in lines]
        yield fuzz_frame, b"".join(blocks) + compressor.flush()
        yield fuzz_frame, rc.compress(log(3000), level=level)
    for text in (b"", log(900), generators.sample("de")[:600].replace(b"\n", b"\r\n")):
        yield fuzz_frame, rc.compress(text, rc.Table.from_bytes(NAMED), embed=False, lines=True)
    yield fuzz_frame, rc.compress(log(900), rc.Table.from_bytes(NAMED), embed=False, level=9)
    yield fuzz_growing, b"\x3f" + GrowingRun(V2).convert(log(64), 99)
    yield fuzz_frame, small.compress(rng.randbytes(300) * 3)  # a long run of zstd
    yield fuzz_frame, b"".join(LOGS[0][:2] + LOGS[1] + LOGS[0][2:])
    for _ in range(20):
        yield fuzz_log, rng.randbytes(60)
    yield fuzz_lz, b"\x3f" + lz.new_run().encode(log(64), 99)
    for language in generators.LANGUAGES:
        yield fuzz_adaptive, generators.sample(language)[:40]
    for path in sorted(FROZEN.rglob("*.rh[ct]")):
        yield fuzz_table if path.suffix == ".rht" else fuzz_frame, path.read_bytes()


def test_one_input(data):
    if data:
        TARGETS[data[0] % len(TARGETS)](data[1:])


if __name__ == "__main__":
    for number, (target, data) in enumerate(seeds()):
        Path("corpus", f"seed-{number}").write_bytes(bytes([TARGETS.index(target)]) + data)
    atheris.Setup(sys.argv, test_one_input)
    atheris.Fuzz()

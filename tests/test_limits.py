"""Input that asks for much, in a process whose memory is capped. AddressSanitizer cannot run under a cap."""

import os
import subprocess
import sys

import pytest

from robustcode.codec import limits
from robustcode.codec.rht.code import Code, write_code
from robustcode.codec.wire import varint
from tests.codec import fields as f
from tests.codec.generators import ROOT, prose

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="caps the memory with /proc and RLIMIT_AS")
SCRIPT = """
import os, resource, sys
import robustcode as rc

def streamed(path):
    with rc.open(path) as file:
        return sum(map(len, iter(lambda: file.read(1 << 16), b"")))

def whole(path):
    with open(path, "rb") as file:
        return len(rc.decompress(file.read()))

def hopped(path):
    with rc.open(path) as file:
        return file.seek(0, 2)

def written(path):
    with open(path, "rb") as source, rc.open(os.devnull, "w", table=rc.Table.builtin("v1")) as file:
        text = source.read()
        return sum(file.write(text) for _ in range(100))

def encoded(path):
    return len(rc.Table.load(path).encode(b""))

def loaded(path):
    return len(rc.Table.load(path).groups)

with open("/proc/self/statm") as file:
    cap = int(file.read().split()[0]) * resource.getpagesize() + (int(sys.argv[1]) << 20)
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
resource.setrlimit(resource.RLIMIT_CPU, (120, 120))
for path in sys.argv[3:]:
    try:
        print(globals()[sys.argv[2]](path))
    except (rc.Error, MemoryError) as error:
        print(type(error).__name__)
"""
HEAD = f.header(f.table())
HUGE = varint(f.LARGEST_VARINT)


@pytest.fixture
def capped(tmp_path):
    """For each file, the number that `reader` gives or the name of its error, with so much to spare."""

    def capped(megabytes, reader, *files):
        paths = [tmp_path / str(number) for number in range(len(files))]
        for path, data in zip(paths, files, strict=True):
            path.write_bytes(data)
        done = subprocess.run(
            [sys.executable, "-c", SCRIPT, str(megabytes), reader, *paths],
            env=os.environ | {"PYTHONPATH": str(ROOT)},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return [int(line) if line.isdigit() else line for line in done.stdout.split()]

    return capped


def test_the_cap_is_real_and_a_stream_stays_under_it(capped):
    table = f.table(f.code([b"a" * 16]))
    block = (b"a" * (1 << 20), f.EMBEDDED, f.bits("0" + "0" * (1 << 16)))
    data = f.frame(f.header(table), *[block] * 100)
    assert capped(20, "whole", data) == ["MemoryError"]
    assert capped(20, "streamed", data) == [100 << 20]


def test_writing_streams_too(capped):
    assert capped(40, "written", prose(1_000_000)) == [100_000_000]


@pytest.mark.parametrize("reader", ["whole", "streamed", "hopped"])
def test_huge_lengths_in_a_frame(capped, reader):
    largest_block = varint(4 * limits.MAX_BLOCK_BYTES + f.EMBEDDED)
    files = {
        HEAD[:6] + HUGE: "LimitError",
        HEAD[:6] + varint(limits.MAX_TABLE_BYTES) + f.table(): "TruncatedError",
        HEAD + HUGE + HUGE: "CorruptError",
        HEAD + varint(f.LARGEST_VARINT - 2): "CorruptError",
        HEAD + largest_block + HUGE: "CorruptError",
        HEAD + largest_block + varint(limits.MAX_BLOCK_BYTES) + bytes(9): "TruncatedError",
        HEAD + (largest_block + b"\1" + bytes(5)) * 5000: "CorruptError",
        HEAD + b"\0" + HUGE: "CorruptError",
    }
    assert capped(10, reader, *files) == list(files.values())


def test_huge_lengths_in_a_table(capped):
    start = b"\x89RHT\1"
    files = {
        start + HUGE: "LimitError",
        start + b"\1\1" + HUGE + HUGE + bytes(8): "CorruptError",
        f.table(f.section(f.CODE, f.code_content(), size=f.LARGEST_VARINT)): "TableError",
        f.table(f.section(f.CODE, f.code_content(), size=limits.MAX_UNPACKED_TABLE_BYTES)): "TableError",
        f.table(f.section(f.CODE, b"\2\0" + HUGE)): "LimitError",
        f.table(f.section(f.CODE, b"\2\0" + varint(limits.MAX_CODE_SYMBOLS))): "TableError",
        f.table(
            extras=[f.packed(f.ROUTER, b"\0\0\0\xff\xff" + b"\4\x10" * 65535 + bytes(4098))]
        ): "TableError",
        f.table(names=f.packed(f.LABELS, b"chars\n" + b"ab\t" * (5 << 20))): "LimitError",
    }
    frames = (f.frame(f.header(table)) for table in files)
    assert capped(15, "whole", *frames) == list(files.values())


@pytest.mark.parametrize("reader", ["whole", "streamed", "hopped"])
def test_many_tiny_frames_each_with_its_own_table(capped, reader):
    """A decoder for one table takes tens of kilobytes, so keeping them all would break the cap."""
    symbols = [b"%04d" % number for number in range(4000)]
    data = b"".join(f.frame(f.header(f.table(f.code([s]))), (s * 7, f.EMBEDDED, b"\0")) for s in symbols)
    assert capped(10, reader, data) == [4000 * 28]


@pytest.mark.parametrize("reader", ["whole", "streamed"])
def test_many_tiny_blocks(capped, reader):
    assert capped(10, reader, f.frame(HEAD, *[(b"a",)] * 100_000)) == [100_000]


def test_the_most_symbols_in_a_table(capped):
    count = limits.MAX_CODE_SYMBOLS
    full = Code(tuple(number.to_bytes(16) for number in range(count)), bytes([19]) * count, 2, 2)
    codes = [f.packed(f.CODE, write_code(full))] * (limits.MAX_TABLE_SYMBOLS // count)
    assert capped(250, "loaded", f.table(*codes), f.table(*codes, f.code(switch=3))) == [8, "LimitError"]


def test_the_most_rows_in_a_router(capped):
    routers = (f.router_content(codes=1, bits=16, regions=regions) for regions in (7, 8))
    tables = (f.table(extras=[f.packed(f.ROUTER, router)]) for router in routers)
    assert capped(40, "encoded", *tables) == [0, "TableError"]


def test_the_most_that_a_table_unpacks_to(capped):
    router = f.router_content(codes=255, bits=16, regions=4)
    room = limits.MAX_UNPACKED_TABLE_BYTES - len(router + 255 * (f.code_content() + f.opening()))
    codes, extras = [f.code(switch=3)] * 255, [f.packed(f.ROUTER, router)]
    names = [f.section(f.LABELS, (b"chars" + b"\n" * 255).ljust(size, b"n")) for size in (room, room + 1)]
    tables = [f.table(*codes, extras=extras, names=section) for section in names]
    assert capped(300, "loaded", *tables) == [255, "LimitError"]

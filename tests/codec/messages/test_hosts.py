"""A table must not lock its caller's buffers, overrun a small stack, or mix up interpreters."""

import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest

import robustcode as rc
from tests.codec.backends import table_on
from tests.codec.generators import LANGUAGES, ROOT, prose, sample

DAMAGED = b"\xfe"
FAILURES = {
    "decode": lambda table, buffer: table.decode(buffer),
    "decode_many": lambda table, buffer: table.decode_many([b"", buffer]),
    "decode_many, a later item": lambda table, buffer: table.decode_many([buffer, 7]),
    "encode_many": lambda table, buffer: table.encode_many([buffer, "text"]),
    "encode_many, its iterable": lambda table, buffer: table.encode_many(
        buffer if n else {}[n] for n in (1, 0)
    ),
    "encode_prefix": lambda table, buffer: table.encode_prefix(buffer, 0.5),
    "from_bytes": lambda table, buffer: table.from_bytes(buffer),
}


@pytest.mark.parametrize("call", FAILURES.values(), ids=FAILURES)
def test_a_buffer_can_be_resized_while_the_error_is_alive(table, call):
    buffer = bytearray(DAMAGED)
    with pytest.raises((rc.Error, TypeError, KeyError)) as caught:
        call(table, buffer)
    buffer += b"more"
    assert caught.tb
    assert buffer == DAMAGED + b"more"


@pytest.mark.parametrize(
    "call",
    [
        lambda table: table.encode("hi"),
        lambda table: table.decode("hi"),
        lambda table: table.encode_many(["hi"]),
        lambda table: table.decode_many(["hi"]),
        lambda table: table.encode_prefix("hi", 9),
    ],
)
def test_a_str_is_told_what_to_do(table, call):
    with pytest.raises(TypeError, match=r"not str; for a text, pass text\.encode\(\)"):
        call(table)


@pytest.mark.parametrize("step", [1, 2])
def test_encode_prefix_does_not_copy_the_rest_of_a_view(table, step):
    view = memoryview(sample("en") * 3000)[::step]
    expected = table.encode_prefix(bytes(view[:1000]), 20)
    tracemalloc.start()
    try:
        assert table.encode_prefix(view, 20) == expected
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < len(view) / 20


def test_threads_that_share_a_table_do_not_share_its_workspace():
    table = table_on("native")
    texts = [prose(100_000, (language,)) for language in LANGUAGES[:6]]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(table.encode, texts * 3)) == table.encode_many(texts) * 3


def run(program):
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "done\n"), done.stderr


# It starts with a cold table, since loading goes deepest.
SMALL_STACK = """
import threading
from pathlib import Path
import robustcode as rc
from robustcode.codec.table import coder_of

table = rc.Table.builtin("v1")
text = b"".join(Path(f"corpora/samples/{name}.txt").read_bytes() for name in ("en", "ru"))

def work():
    texts = [*text.splitlines(), text]
    assert table.decode_many(table.encode_many(texts)) == texts
    assert coder_of(table).decode_blocks([coder_of(table).encode_block(text)], [len(text)]) == text
    print("done")

try:
    threading.stack_size(32768)
except ValueError:  # this system's smallest stack is larger
    threading.stack_size(131072)
threading.Thread(target=work).start()
"""


def test_a_thread_with_the_smallest_stack():
    run(SMALL_STACK)


# Imported afresh, as in a second interpreter, robustcode has new error classes but the same shared library.
SECOND_IMPORT = """
import sys

def check(rc, table):
    try:
        table.decode(b"\\xfe")
    except rc.CorruptError:
        return
    raise AssertionError

import robustcode as first
check(first, table := first.Table.builtin("v1"))
for name in [name for name in sys.modules if name.startswith("robustcode")]:
    del sys.modules[name]
import robustcode as second
assert second.CorruptError is not first.CorruptError
check(second, second.Table.builtin("v1"))
check(first, table)
print("done")
"""


def test_each_import_raises_its_own_errors():
    run(SECOND_IMPORT)

"""FSST on Arrow columns, through ctypes. The library is built outside the project."""

import ctypes
import subprocess
import tempfile
import weakref
from functools import cache
from pathlib import Path

import pyarrow as pa

HELP = """FSST's library, in its checkout: `git clone https://github.com/cwida/fsst && cd fsst &&
g++ -std=c++17 -O3 -DNDEBUG -march=native -shared -fPIC libfsst.cpp fsst_avx512.cpp -o libfsst.so`"""
LONGEST_SYMBOL = 8
SPARE_BYTES = 32  # FSST takes its fast loops only where the output has this much room left


@cache
def _load(library: Path) -> ctypes.CDLL:
    """FSST's decoder is only in its header, so fsst_columns.c is compiled against that."""
    includes = [f"-I{folder}" for folder in library.parents[:2]]
    source = Path(__file__).with_name("fsst_columns.c")
    with tempfile.TemporaryDirectory() as folder:
        flags = ["-O3", "-march=native", "-shared", "-fPIC", "-o", f"{folder}/columns.so"]
        subprocess.run(["cc", *flags, *includes, source, library], check=True)
        loaded = ctypes.CDLL(f"{folder}/columns.so")
    pointer, size = ctypes.c_void_p, ctypes.c_size_t
    loaded.train.restype, loaded.train.argtypes = pointer, [size, pointer, pointer]
    loaded.release.argtypes = [pointer]
    loaded.encode.argtypes = loaded.decode.argtypes = [
        pointer,
        size,
        pointer,
        pointer,
        pointer,
        pointer,
        size,
    ]
    return loaded


def _parts(column: pa.Array) -> tuple[int, int, int]:
    """The number of rows, and the addresses of their offsets and their bytes."""
    _, offsets, data = column.buffers()
    return len(column), offsets.address + 4 * column.offset, data.address


class Fsst:
    """A table of symbols. As on our side, each call allocates a new column, with an offset for each row."""

    def __init__(self, library: Path, training: pa.Array) -> None:
        self._c = _load(library.resolve())
        self._table = self._c.train(*_parts(training))
        weakref.finalize(self, self._c.release, self._table)

    def encode(self, column: pa.Array) -> pa.Array:
        return self._convert("encode", column, 2 * column.nbytes, pa.binary())

    def decode(self, column: pa.Array, kind: pa.DataType) -> pa.Array:
        """It does not check that a string is UTF-8."""
        return self._convert("decode", column, LONGEST_SYMBOL * column.buffers()[2].size, kind)

    def _convert(self, function: str, column: pa.Array, room: int, kind: pa.DataType) -> pa.Array:
        offsets, data = pa.allocate_buffer(4 * (len(column) + 1)), pa.allocate_buffer(room + SPARE_BYTES)
        size = getattr(self._c, function)(
            self._table, *_parts(column), offsets.address, data.address, data.size
        )
        return pa.Array.from_buffers(kind, len(column), [None, offsets, data[:size]])

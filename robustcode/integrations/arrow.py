"""Arrow columns of text as columns of messages. The kernel goes from buffers to buffers, without the GIL."""

from collections.abc import Callable
from typing import Any

from robustcode.codec.messages.backend import Column
from robustcode.codec.table import Table, check_table, coder_of
from robustcode.errors import CorruptError, MissingModuleError

try:
    import pyarrow as pa
except ImportError as error:
    raise MissingModuleError(
        f'Arrow columns need pyarrow ({error}); install it with: pip install "robustcode[arrow]"'
    ) from None

__all__ = ["decode", "encode"]

Convert = Callable[[Column, Column], int]

_LARGE = pa.large_string(), pa.large_binary()
_BINARY = pa.binary(), pa.large_binary(), pa.binary_view(), pa.null()
_TEXT = pa.string(), pa.large_string(), pa.string_view()
# The result's size is a guess from the first rows. If that is too small, the kernel does a batch again.
_TRIAL_ROWS, _MARGIN = 64, 2
_USUAL_GROWTH, _MOST_GROWTH = 6, 24
_SMALL_BYTES = (1 << 31) - 1  # what offsets of 32 bits reach


def encode(array: Any, table: Table) -> Any:
    """A binary column with `table.encode` of each row. Nulls stay nulls.

    `array` is a pyarrow array of strings or bytes, chunked or not, or anything with Arrow's C interface,
    such as a polars Series. The result is chunked unless that was a plain array, and large if it was.
    """
    check_table(table, optional=False)
    column = _column(array, _TEXT + _BINARY, "strings or bytes")
    return _convert(column, coder_of(table).encode_column, _BINARY[:2])


def decode(array: Any, table: Table, *, binary: bool = False) -> Any:
    """The text of each message, as strings, or with `binary` as bytes. The rest is as for `encode`."""
    check_table(table, optional=False)
    column = _column(array, _BINARY, "binary messages")

    def convert(source: Column, target: Column) -> int:
        return coder_of(table).decode_column(source, target, not binary)

    try:
        return _convert(column, convert, (_BINARY if binary else _TEXT)[:2])
    except CorruptError:
        _blame_row(column, table, text=not binary)
        raise


def _column(array: Any, types: tuple[Any, ...], wanted: str) -> Any:
    if not isinstance(array, pa.Array | pa.ChunkedArray):
        if hasattr(array, "__arrow_c_stream__"):
            array = pa.chunked_array(array)
        elif hasattr(array, "__arrow_c_array__"):
            array = pa.array(array)
        else:
            raise TypeError(f"an Arrow array is needed, not {type(array).__name__}; see pyarrow.array")
    if pa.types.is_dictionary(array.type) and array.type.value_type in types:
        return array
    if array.type not in types:
        raise TypeError(f"a column of {wanted} is needed, not of {array.type}")
    return array


def _convert(column: Any, convert: Convert, kinds: tuple[Any, ...]) -> Any:
    """`kinds` are the result's types, with offsets of 32 and of 64 bits."""
    chunked = isinstance(column, pa.ChunkedArray)
    chunks = [_convert_chunk(chunk, convert, kinds[1]) for chunk in (column.chunks if chunked else [column])]
    large = column.type in _LARGE or any(chunk.buffers()[2].size > _SMALL_BYTES for chunk in chunks)
    chunks = [chunk.cast(kinds[large]) for chunk in chunks]
    return pa.chunked_array(chunks, kinds[large]) if chunked else chunks[0]


def _convert_chunk(chunk: Any, convert: Convert, kind: Any) -> Any:
    if not len(chunk):  # it may have no buffers
        return pa.array([], kind)
    if pa.types.is_dictionary(chunk.type):
        chunk = chunk.dictionary.cast(pa.large_binary()).take(chunk.indices)
    rows, valid = chunk.cast(pa.large_binary()), None
    if rows.null_count:  # any bytes may lie under a null
        valid = pa.concat_arrays([rows.is_valid()]).buffers()[1]
        rows = rows.fill_null(b"")
    _, offsets, data = rows.buffers()
    starts = memoryview(offsets).cast("B")[8 * rows.offset : 8 * (rows.offset + len(rows) + 1)].cast("q")
    out, out_offsets = pa.allocate_buffer(0, resizable=True), pa.allocate_buffer(starts.nbytes)
    ends, done = memoryview(out_offsets).cast("B").cast("q"), 0
    ends[0] = 0
    for stop in min(_TRIAL_ROWS, len(rows)), len(rows):
        growth = _MARGIN * ends[done] / (starts[done] - starts[0]) if ends[done] else _USUAL_GROWTH
        while done < stop:
            out.resize(2 * out.size + int(min(growth, _MOST_GROWTH) * (starts[stop] - starts[done])) + stop)
            done += convert((data or b"", starts[done : stop + 1]), (out, ends[done : stop + 1]))
    return pa.Array.from_buffers(kind, len(rows), [valid, out_offsets, out.slice(0, ends[-1])])


def _blame_row(column: Any, table: Table, *, text: bool) -> None:
    """It is sought only after a failure, so good input pays nothing."""
    for number, row in enumerate(column):
        try:
            decoded = table.decode(row.as_py() or b"")
            if text:
                decoded.decode()
        except CorruptError as error:
            raise CorruptError(f"row {number:,}: {error}") from None
        except UnicodeDecodeError:
            cause = "is not UTF-8. Either it is damaged or of another table, or it needs binary=True"
            raise CorruptError(f"row {number:,}: its text {cause}") from None

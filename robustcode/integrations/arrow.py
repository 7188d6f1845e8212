"""Arrow columns of text as columns of messages. The kernel goes from buffers to buffers, without the GIL."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

from robustcode.codec.messages.coder import Column
from robustcode.codec.rht.sections import Kind
from robustcode.codec.table import Table, coder_of, contents_of
from robustcode.codec.table_set import Tables, check_ids, tables_in
from robustcode.errors import CorruptError, MissingModuleError

try:
    import pyarrow as pa
except ImportError as error:
    raise MissingModuleError(
        f'Arrow columns need pyarrow ({error}); install it with: pip install "robustcode[arrow]"'
    ) from None

__all__ = ["decode", "encode"]

Convert = Callable[[Any], Any]  # from a plain array to one of a `_Result`'s types
Fill = Callable[[Column, Column, bool, bool], int]  # the kernel's part of that


class _Result(NamedTuple):
    """The type of a result, with offsets of 32 bits and of 64."""

    small: Any
    large: Any


_BINARY = _Result(pa.binary(), pa.large_binary())
_TEXT = _Result(pa.string(), pa.large_string())
_BINARY_INPUTS = (*_BINARY, pa.binary_view(), pa.null())
_TEXT_INPUTS = (*_TEXT, pa.string_view())
# The result's size is a guess from the first rows. If that is too small, the kernel does a batch again.
_TRIAL_ROWS = 64
_MARGIN = 2
_USUAL_GROWTH = 6  # the size of a result over that of its input, until the first rows tell
_MOST_GROWTH = 24
_SMALL_BYTES = (1 << 31) - 1  # what offsets of 32 bits reach


def encode(array: Any, table: Table | Tables) -> Any:
    """A binary column with `table.encode` of each row. Nulls stay nulls.

    `array` is a pyarrow array of strings or bytes, chunked or not, or anything with Arrow's C interface,
    such as a polars Series. The result is chunked unless that was a plain array, and large if it was.
    A dictionary column gives a dictionary column, with only the values that its rows use.
    """
    *_, newest = tables_in(table, optional=False)
    column = _column(array, _TEXT_INPUTS + _BINARY_INPUTS, "strings or bytes")
    return _convert(column, partial(_encode_chunk, newest), _BINARY)


def decode(array: Any, table: Table | Tables, *, binary: bool = False) -> Any:
    """The text of each message, as strings, or with `binary` as bytes. The rest is as for `encode`."""
    tables = tables_in(table, optional=False)
    column = _column(array, _BINARY_INPUTS, "binary messages")
    result = _BINARY if binary else _TEXT
    if len(tables) == 1:
        convert = partial(_decode_chunk, tables[0], result)
    else:
        check_ids(tables)
        convert = partial(_decode_mixed_chunk, tables, result)
    try:
        return _convert(column, convert, result)
    except CorruptError:
        _blame_row(column, table, text=not binary)
        raise


def _encode_chunk(table: Table, chunk: Any) -> Any:
    return _convert_chunk(chunk, coder_of(table).encode_column, _BINARY, blank=b"")


def _decode_chunk(table: Table, result: _Result, chunk: Any) -> Any:
    return _convert_chunk(chunk, coder_of(table).decode_column, result, blank=table.encode(b""))


def _decode_mixed_chunk(tables: Sequence[Table], result: _Result, chunk: Any) -> Any:
    """Each table decodes the rows that start with its id."""
    import pyarrow.compute as pc

    rows = chunk.cast(pa.large_binary())
    ids = pc.binary_slice(rows, 0, 1)
    texts = pa.nulls(len(rows), result.large)
    for table in tables:
        is_own = pc.equal(ids, contents_of(table).content(Kind.ID)).fill_null(False)
        if is_own.true_count:
            texts = pc.replace_with_mask(texts, is_own, _decode_chunk(table, result, rows.filter(is_own)))
    if texts.null_count > rows.null_count:
        raise CorruptError("a message is of none of the tables")
    return texts


def _column(array: Any, types: tuple[Any, ...], wanted: str) -> Any:
    if not isinstance(array, pa.Array | pa.ChunkedArray):
        if hasattr(array, "__arrow_c_stream__"):
            array = pa.chunked_array(array)
        elif hasattr(array, "__arrow_c_array__"):
            array = pa.array(array)
        else:
            raise TypeError(f"an Arrow array is needed, not {type(array).__name__}; see pyarrow.array")
    if isinstance(array.type, pa.BaseExtensionType) and array.type.storage_type in types:  # such as JSON
        return array.cast(array.type.storage_type)
    if (array.type.value_type if pa.types.is_dictionary(array.type) else array.type) not in types:
        raise TypeError(f"a column of {wanted} is needed, not of {array.type}")
    return array


def _convert(column: Any, convert: Convert, result: _Result) -> Any:
    chunked = isinstance(column, pa.ChunkedArray)
    convert_chunks = _convert_dictionaries if pa.types.is_dictionary(column.type) else _convert_plain
    chunks, kind = convert_chunks(column.chunks if chunked else [column], column.type, convert, result)
    return pa.chunked_array(chunks, kind) if chunked else chunks[0]


def _convert_plain(sources: list[Any], old: Any, convert: Convert, result: _Result) -> tuple[list[Any], Any]:
    """The new chunks, and their type."""
    chunks = [convert(chunk) for chunk in sources]
    was_large = old in (_TEXT.large, _BINARY.large)
    needs_large = any(chunk.buffers()[2].size > _SMALL_BYTES for chunk in chunks)
    kind = result.large if was_large or needs_large else result.small
    return [chunk if chunk.type == kind else chunk.cast(kind) for chunk in chunks], kind


def _convert_dictionaries(
    sources: list[Any], old: Any, convert: Convert, result: _Result
) -> tuple[list[Any], Any]:
    """A slice keeps the whole column's dictionary. So only the values that it uses are converted."""
    import pyarrow.compute as pc

    groups = [list(group) for _, group in groupby(sources, _dictionary_address)]
    used = [
        pa.chunked_array([chunk.indices for chunk in group]).unique().drop_null().sort() for group in groups
    ]
    values = [_take(group[0].dictionary, places) for group, places in zip(groups, used, strict=True)]
    dictionaries, kind = _convert_plain(values, old.value_type, convert, result)

    chunks = []
    for group, places, dictionary in zip(groups, used, dictionaries, strict=True):
        indices = pc.index_in(pa.concat_arrays([chunk.indices for chunk in group]), places)
        rest = pa.DictionaryArray.from_arrays(indices.cast(old.index_type), dictionary)
        for chunk in group:
            chunks.append(rest[: len(chunk)])
            rest = rest[len(chunk) :]
    return chunks, pa.dictionary(old.index_type, kind)


def _dictionary_address(chunk: Any) -> object:
    """Chunks that share a dictionary have the same. To compare the values would take long."""
    dictionary = chunk.dictionary
    return dictionary.offset, len(dictionary), [buffer and buffer.address for buffer in dictionary.buffers()]


def _take(values: Any, places: Any) -> Any:
    is_view = values.type in (pa.string_view(), pa.binary_view())  # pyarrow cannot take from those
    return (values.cast(pa.large_binary()) if is_view else values).take(places)


def _convert_chunk(chunk: Any, fill: Fill, result: _Result, *, blank: bytes) -> Any:
    """The kernel knows no nulls, so it gets `blank` for each."""
    if not len(chunk):  # it may have no buffers
        return pa.array([], result.large)
    # To widen the offsets and narrow them again is a third of the time for a thousand rows.
    is_small = chunk.type in (_TEXT.small, _BINARY.small) and not chunk.null_count  # blanks need room
    rows = chunk if is_small else chunk.cast(_BINARY.large)
    validity = None
    if rows.null_count:  # any bytes may lie under a null
        validity = pa.concat_arrays([rows.is_valid()]).buffers()[1]
        rows = rows.fill_null(blank)
    buffers = _convert_rows(rows, fill, utf8=result is _TEXT, is_small=is_small)
    if buffers is None:
        return _convert_chunk(chunk.cast(_BINARY.large), fill, result, blank=blank)
    return pa.Array.from_buffers(result.small if is_small else result.large, len(rows), [validity, *buffers])


def _convert_rows(rows: Any, fill: Fill, *, utf8: bool, is_small: bool) -> tuple[Any, Any] | None:
    """The result's buffers: its offsets, and its data. The kernel stops where the data has no more room.

    The offsets are as wide as those of the rows. None if they are small, and might not reach.
    """
    _, offsets, data = rows.buffers()
    starts = _numbers(offsets, is_small)[rows.offset : rows.offset + len(rows) + 1]
    new_offsets = pa.allocate_buffer(starts.nbytes)
    new_starts = _numbers(new_offsets, is_small)
    new_starts[0] = 0
    new_data = pa.allocate_buffer(0, resizable=True)

    done = 0
    for stop in min(_TRIAL_ROWS, len(rows)), len(rows):
        written, read = new_starts[done], starts[done] - starts[0]
        growth = min(_MARGIN * written / read, _MOST_GROWTH) if written and read else _USUAL_GROWTH
        while done < stop:
            room = 2 * new_data.size + int(growth * (starts[stop] - starts[done])) + stop
            if is_small and room > _SMALL_BYTES:
                return None
            new_data.resize(room)
            rest = slice(done, stop + 1)
            done += fill((data or b"", starts[rest]), (new_data, new_starts[rest]), utf8, is_small)
    new_data.resize(new_starts[-1], shrink_to_fit=True)  # a slice would keep the spare room alive
    return new_offsets, new_data


def _numbers(offsets: Any, is_small: bool) -> memoryview:
    """A buffer may be longer than its offsets, and by any number of bytes."""
    view = memoryview(offsets).cast("B")
    return view[: len(view) // 4 * 4].cast("i") if is_small else view[: len(view) // 8 * 8].cast("q")


def _blame_row(column: Any, table: Table | Tables, *, text: bool) -> None:
    """It is sought only after a failure, so good input pays nothing."""
    for number, row in enumerate(column):
        try:
            decoded = b"" if (message := row.as_py()) is None else table.decode(message)
            if text:
                decoded.decode()
        except CorruptError as error:
            raise type(error)(f"row {number:,}: {error}") from None
        except UnicodeDecodeError:
            cause = "is not UTF-8. Either it is damaged or of another table, or it needs binary=True"
            raise CorruptError(f"row {number:,}: its text {cause}") from None

"""Telling a torn last record, which a log may drop, from damage that only looks like one."""

from robustcode.codec.frames.fields import LONGEST_END_MARK, TAGS, read_header, read_next
from robustcode.codec.frames.reader import ReaderState
from robustcode.codec.table import Table
from robustcode.errors import Error, TruncatedError
from robustcode.files.cursor import FileCursor
from robustcode.files.recovery.records import Records
from robustcode.files.recovery.resync import Resync
from robustcode.files.recovery.sieve import SURE, follow

# How many blocks of a run lead exactly to the file's end by chance less than once in 10,000 times.
_SHORT_BYTES, _TELLING_IF_SHORT, _TELLING = 256, 2, 5


def is_torn(cursor: FileCursor, position: int, state: ReaderState, table: Table | None) -> bool:
    """Whether the record at `position` is the last, and only lacks its end. After a power cut that is zeros.

    A damaged size can also point past the file's end. Then the records after it must not be dropped.
    """
    records, header = Records(cursor, table), state.header
    end, cursor.position = records.end, position
    try:
        read_next(cursor, header, state.totals, hop=True) if header else read_header(cursor)
        lacks_end = cursor.position > end
    except Error as error:
        lacks_end = isinstance(error, TruncatedError) or cursor.position > end > 0
    if not lacks_end or _blocks_follow(records, position, state):
        return False
    found, doubtful = Resync(records).after(position, state, None)
    return doubtful is None and (found is None or found.position >= end)


def _blocks_follow(records: Records, position: int, state: ReaderState) -> bool:
    """Whether the headers of later blocks lie in the rest of the file, even if nothing can decode them."""
    rest = records.read(position + 1, records.end - position + LONGEST_END_MARK)
    size = records.size - position - 1
    mark = records.end_mark_before(records.size, state.totals.size + 1)
    for version in [state.header.version] if state.header else TAGS:
        if mark and (follow(rest, len(rest), version).ends == mark - position - 1).any():
            return True
        _, lengths, ends, _ = follow(rest, len(rest), version, only_runs=True)
        telling = _TELLING_IF_SHORT if size < _SHORT_BYTES else _TELLING
        if (lengths >= SURE).any() or (lengths[ends == size] >= telling).any():
            return True
    return False

"""One input into its text, for `decode` and `test`. Only those commands pay for importing the reader."""

from collections.abc import Callable

from robustcode.cli import options
from robustcode.cli.damage import suggesting_recovery
from robustcode.cli.input import InputFile, input_name
from robustcode.cli.stderr import note
from robustcode.codec.frames.fields import MAGIC
from robustcode.codec.frames.gaps import Bridge
from robustcode.codec.frames.log import VOID_MAGIC
from robustcode.codec.frames.reader import FrameReader, Gaps, Place, ReaderState
from robustcode.compression.batches import read_text
from robustcode.compression.sizes import SIZES
from robustcode.errors import LimitError
from robustcode.files.cursor import FileCursor


class Decoder:
    def __init__(self, table_names: tuple[str, ...], max_size: int | None) -> None:
        self._table = options.load_tables(table_names)
        self._max_size = max_size

    def decode(
        self, source: InputFile, take: Callable[[bytes], None], threads: int, *, copies_plain: bool = False
    ) -> Gaps:
        def report(gaps: str) -> None:
            note(f"{input_name(source.path)}: {gaps}")

        source.refuse_terminal()
        reader, cursor = FrameReader(self._table, self._max_size), FileCursor(source)
        if copies_plain and _is_plain(cursor):
            self._copy(cursor, take)
            return Gaps()
        with suggesting_recovery(source.path):
            for text in read_text(reader, cursor, SIZES.batch, threads, report):
                take(text)
        return reader.all_gaps()

    def _copy(self, cursor: FileCursor, take: Callable[[bytes], None]) -> None:
        while data := bytes(cursor.ahead(SIZES.batch) if cursor.seekable else cursor.peek()):
            cursor.skip(len(data))
            cursor.release(cursor.position)
            if self._max_size is not None and cursor.position > self._max_size:
                raise LimitError(f"is longer than the limit of {self._max_size:,} bytes")
            take(data)


def _is_plain(cursor: FileCursor) -> bool:
    """Whether it is not a `.rhc`, nor a log that starts with what a stopped writer has left."""
    if cursor.ahead(len(MAGIC)) in (MAGIC, VOID_MAGIC):
        return False
    is_log = Bridge(FrameReader(), cursor).cross(Place(0, ReaderState()))
    cursor.position = 0
    return not is_log

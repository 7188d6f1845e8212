"""Reading a file's text in batches of blocks, which threads can decode side by side."""

from collections.abc import Iterator

from robustcode.codec.frames.reader import CodedBlock, FrameReader, decode_batch
from robustcode.codec.wire import Cursor
from robustcode.compression.pipeline import Pipeline
from robustcode.errors import CorruptError, Error

_BATCH_BLOCKS = 4096  # each is several Python objects, however short its text


def read_text(reader: FrameReader, cursor: Cursor, batch_bytes: int, threads: int = 1) -> Iterator[bytes]:
    """All the text from here on, about `batch_bytes` at a time. What precedes an error comes before it."""
    pipeline: Pipeline[tuple[bytes, Error | None]] = Pipeline(threads)

    def results() -> Iterator[tuple[bytes, Error | None]]:
        for batch, error in _batches(reader, cursor, batch_bytes, whole_runs=threads > 1):
            yield from pipeline.submit(_text_until_error, batch, error)
        yield from pipeline.drain()

    for text, error in results():
        if text:
            yield text
        if error:
            raise error


def _batches(
    reader: FrameReader, cursor: Cursor, size: int, *, whole_runs: bool
) -> Iterator[tuple[list[CodedBlock], Error | None]]:
    """With `whole_runs`, no batch needs the one before it, so each may go to a thread of its own."""
    batch: list[CodedBlock] = []
    held = 0
    try:
        while not reader.finished(cursor):
            coded = reader.step(cursor)
            # A batch ends where the tables may change, so that it keeps few of them alive.
            due = coded is None or held >= size or len(batch) >= _BATCH_BLOCKS
            if batch and due and not (coded and coded.block.continues):
                yield batch, None
                batch, held = [], 0
            if coded:
                batch.append(coded)
                held += coded.block.size
            # Reading on first could mean waiting for a pipe.
            if batch and held >= size and not (whole_runs and reader.state.totals.open_run()):
                yield batch, None
                batch, held = [], 0
    except Error as error:
        yield batch, error


def _text_until_error(batch: list[CodedBlock], error: Error | None) -> tuple[bytes, Error | None]:
    texts = []
    try:
        for text in decode_batch(batch):
            texts.append(text)
    except CorruptError as damage:
        error = damage
    return b"".join(texts), error

"""Reading a file's text in batches of blocks, which threads can decode side by side."""

from collections.abc import Iterator
from functools import partial

from robustcode.codec.frames.reader import CodedBlock, FrameReader, decode_batch
from robustcode.codec.wire import Cursor, Stalled
from robustcode.compression.pipeline import Pipeline
from robustcode.errors import CorruptError, Error

_BATCH_BLOCKS = 4096  # each is several Python objects, however short its text
_RUN_BATCHES = 8  # a thread takes a run whole, up to the text of so many batches
# How long threads wait for a pipe to give them more work, while they hold text that could be handed out.
_PATIENCE_SECONDS = 0.05


def read_text(reader: FrameReader, cursor: Cursor, batch_bytes: int, threads: int = 1) -> Iterator[bytes]:
    """All the text from here on, about `batch_bytes` at a time. What precedes an error comes before it."""
    pipeline: Pipeline[tuple[bytes, Error | None]] = Pipeline(threads)
    for batch, error, due in _batches(reader, cursor, batch_bytes, threaded=threads > 1):
        if due or 16 * sum(coded.block.size for coded in batch) < batch_bytes:  # not worth a thread
            results = [_text_until_error(batch, error)]
            results[:0] = pipeline.drain()
        else:
            results = pipeline.submit(partial(_text_until_error, batch, error))
        for text, damage in results:
            if text:
                yield text
            if damage:
                raise damage


def _batches(
    reader: FrameReader, cursor: Cursor, size: int, *, threaded: bool
) -> Iterator[tuple[list[CodedBlock], Error | None, bool]]:
    """Each batch, the error after it, and whether all the text so far is due.

    If `threaded`, a batch needs no earlier one that is not yet done, so each may go to a thread of its own.
    """
    batch: list[CodedBlock] = []
    held = 0
    while True:
        try:
            if reader.finished(cursor):
                break
            coded = reader.step(cursor)
        except Stalled:
            yield batch, None, True
            batch, held = [], 0
            continue
        except Error as error:
            yield batch, error, True
            return
        cursor.mark(_PATIENCE_SECONDS * threaded)
        # A batch ends where the tables may change, so that it keeps few of them alive.
        full = coded is None or held >= size or len(batch) >= _BATCH_BLOCKS
        in_run = bool(threaded and coded and coded.block.continues)
        # A long run is too much to hold. Each part of it is due at once, since the next needs its decoder.
        if batch and full and (not in_run or held >= _RUN_BATCHES * size):
            yield batch, None, in_run
            batch, held = [], 0
        if coded:
            batch.append(coded)
            held += coded.block.size
    yield batch, None, True


def _text_until_error(batch: list[CodedBlock], error: Error | None) -> tuple[bytes, Error | None]:
    texts = []
    try:
        for text in decode_batch(batch):
            texts.append(text)
    except CorruptError as damage:
        error = damage
    return b"".join(texts), error

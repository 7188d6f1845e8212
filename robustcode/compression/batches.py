"""Reading a file's text in batches of blocks, which threads can decode side by side."""

from collections.abc import Callable, Generator, Iterator
from functools import partial
from typing import NamedTuple

from robustcode.codec.frames.gaps import Bridge, describe
from robustcode.codec.frames.reader import LOOK_BACK, CodedBlock, FrameReader, Place, decode_batch
from robustcode.codec.wire import Cursor, Stalled
from robustcode.compression.pipeline import Pipeline
from robustcode.errors import CorruptError, Error, warn

_BATCH_BLOCKS = 4096  # each is several Python objects, however short its text
_RUN_BATCHES = 8  # a thread takes a run whole, up to the text of so many batches
# How long threads wait for a pipe to give them more work, while they hold text that could be handed out.
_PATIENCE_SECONDS = 0.05


class _Failure(NamedTuple):
    error: Error
    place: Place


class _Batch(NamedTuple):
    blocks: list[CodedBlock]
    end: int  # in the file
    failure: _Failure | None = None  # of the record after them
    is_due: bool = False  # whether all the text so far must come out before more is read


class _Result(NamedTuple):
    text: bytes
    end: int
    failure: _Failure | None


def read_text(
    reader: FrameReader,
    cursor: Cursor,
    batch_bytes: int,
    threads: int = 1,
    report: Callable[[str], None] = warn,
) -> Iterator[bytes]:
    """All the text from here on, about `batch_bytes` at a time. What precedes an error comes before it.

    It reports all gaps at the end, and the first skipped bytes at once, since the caller may stop early.
    """
    bridge, said = Bridge(reader, cursor), ""
    while failure := (yield from _until_failure(reader, cursor, batch_bytes, threads)):
        has_skipped = reader.gaps.skipped
        if not bridge.cross(failure.place):
            break
        if reader.gaps.skipped and not has_skipped:
            report(said := describe(reader.gaps))
    if (note := describe(reader.gaps if failure else reader.all_gaps())) not in ("", said):
        report(note)
    if failure:
        raise failure.error


def _until_failure(
    reader: FrameReader, cursor: Cursor, batch_bytes: int, threads: int
) -> Generator[bytes, None, _Failure | None]:
    pipeline: Pipeline[_Result] = Pipeline(threads)
    for batch in _batches(reader, cursor, batch_bytes, threaded=threads > 1):
        is_small = 16 * sum(coded.block.size for coded in batch.blocks) < batch_bytes  # not worth a thread
        # The runs of log frames go on from batch to batch, so they stay on this thread.
        if batch.is_due or is_small or any(coded.block.sealed for coded in batch.blocks):
            results = [_decode(batch)]
            results[:0] = pipeline.drain()
        else:
            results = pipeline.submit(partial(_decode, batch))
        for text, end, failure in results:
            if text:
                yield text
            if failure:
                return failure
            cursor.release(end - LOOK_BACK)
    return None


def _batches(reader: FrameReader, cursor: Cursor, size: int, *, threaded: bool) -> Iterator[_Batch]:
    """If `threaded`, a batch needs no earlier one that is not yet done, unless it is of log frames."""
    blocks: list[CodedBlock] = []
    held = 0
    while True:
        position = cursor.position
        try:
            if reader.finished(cursor):
                break
            coded = reader.step(cursor)
        except Stalled:
            yield _Batch(blocks, position, is_due=True)
            blocks, held = [], 0
            continue
        except Error as error:
            yield _Batch(blocks, position, _Failure(error, Place(position, reader.state)), is_due=True)
            return
        cursor.mark(_PATIENCE_SECONDS * threaded)
        # A batch ends where the tables may change, so that it keeps few of them alive.
        # At an end mark it waits, since the last batch needs no other thread.
        may_change = coded is None and not reader.state.after_end_mark
        full = may_change or held >= size or len(blocks) >= _BATCH_BLOCKS
        in_run = bool(threaded and coded and coded.block.continues and not coded.block.sealed)
        # A long run is too much to hold. Each part of it is due at once, since the next needs its decoder.
        if blocks and full and (not in_run or held >= _RUN_BATCHES * size):
            yield _Batch(blocks, position, is_due=in_run)
            blocks, held = [], 0
        if coded:
            blocks.append(coded)
            held += coded.block.size
    yield _Batch(blocks, position, is_due=True)


def _decode(batch: _Batch) -> _Result:
    texts, failure = [], batch.failure
    places = [coded.place for coded in batch.blocks]
    try:
        for text in decode_batch(batch.blocks):
            texts.append(text)
    except CorruptError as error:
        offset = places[0].state.offset + sum(map(len, texts))
        failure = _Failure(error, next(place for place in places if place.state.offset == offset))
    return _Result(b"".join(texts), batch.end, failure)

"""Logs in pieces: the bytes that each flush adds, and last the end mark."""

import io
import warnings
from collections import Counter
from contextlib import contextmanager

import robustcode as rc
from robustcode.codec.frames.codings.zstd import RunEncoder
from robustcode.codec.frames.fields import Header
from robustcode.codec.frames.writer import FrameWriter, join
from tests.codec.readers import READERS, incrementally

# A `Decompressor` takes one frame, so it passes over no gap.
FILE_READERS = [read for read in READERS if read is not incrementally]


def old_log(lines):
    """As releases 1.1 and 1.2 wrote it."""
    writer = FrameWriter(Header(2, None, rc.Table.builtin("v2").hash), Counter())
    run, offset, pieces = RunEncoder(3, 1 << 14), 0, []
    for line in lines:
        pieces.append(join(writer.blocks([run.encode(line, offset)])))
        offset += len(line)
    return [*pieces, join(writer.end())]


def new_log(lines, **options):
    pieces, raw = [], io.BytesIO()
    file = rc.open(raw, "ab", **options)
    for line in [*lines, None]:
        start = raw.tell()
        file.close() if line is None else (file.write(line), file.flush())
        pieces.append(raw.getvalue()[start:])
    return pieces


@contextmanager
def notes():
    """The list is filled at the end."""
    found = []
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        yield found
    found += [str(warning.message) for warning in caught]

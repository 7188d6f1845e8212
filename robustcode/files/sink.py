"""Text into frames, and frames into a file, such that no text is lost on the way, and none is written twice.

The text is held until its blocks are in the file. Whatever stops a frame, be it Ctrl-C, a full disk or a
rotation, the answer is the same. A void says that the frame is given up, and a new one takes the rest.

Python runs a signal's handler only as a call starts or ends, or as a loop goes round. So statements with no
call in them happen all together, or not at all.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from robustcode.codec.frames import log
from robustcode.codec.frames.block import Coding
from robustcode.codec.frames.writer import Record, join
from robustcode.compression.encoder import End
from robustcode.compression.options import Options
from robustcode.compression.stream import Stream
from robustcode.files.destination import Destination

_ATTEMPTS = 8
_NONE, _BLOCK, _FRAME = End  # to look one up takes long, for a line of a log


class Sink:
    def __init__(
        self, destination: Destination, options: Options, text_bytes: Counter[Coding] | None = None
    ) -> None:
        self.destination, self.options = destination, options
        # If others may write too, frames are log frames. And the file never ends within one of the caller's
        # writes, where their text would cut a line.
        self.is_shared = False
        self.waiting: list[bytes] = []  # the caller adds its text here
        self.taken = 0  # the size of all the text that has left `waiting`
        self._text_bytes = text_bytes
        self.bytes_written = 0
        self.owes_frame = True  # a file that is closed without a write holds an empty one
        self._held: list[bytes] = []  # the last of what was taken
        self._sent = 0  # how much of the first of those, and any after it, is in the file
        self._stream: Stream | None = self._new_stream()  # None while it works, since an exception spoils it
        self._link: int | None = None  # of the frame that is open in the file
        # One that has begun: its records, the destination's counts, and the link of its frame.
        # For a line, the record is a plain tuple, since to make a `Record` takes a twentieth of the time.
        self._write: tuple[Sequence[tuple[bytes, Any, int]], list[int | None], int] | None = None
        self._voids: list[log.Void] = []  # to be written

    @property
    def is_open(self) -> bool:
        """Whether it holds text, or has begun a frame."""
        return bool(self._held) or self._link is not None

    def send(self, end: End) -> None:
        """Encode the text that waits, and perhaps end the block or the frame."""
        waiting, stream = self.waiting, self._stream
        count = len(waiting)
        text = b"".join(waiting[:count])
        size = len(text)
        is_line = end is _BLOCK and stream is not None and 0 < size <= stream.longest_line and not self._held
        del waiting[:count]
        if size:
            self._held += (text,)
            self.taken += size
            self._stream, self.owes_frame = None, True

        if is_line:
            assert stream
            counts: list[int | None] = []
            data = stream.line(text)
            self._write = ((data, b"", size),), counts, self._link or 0
            if self.destination.write(data, counts, True, True):
                self._held, self._write, self._stream = [], None, stream
                return
            stream = None
        elif not self.owes_frame or not (end is _FRAME or size or (self._held and (end or not stream))):
            return
        for _ in range(_ATTEMPTS):
            if self._try(stream, text, end):
                return
            stream = None
        raise OSError("the file takes only a part of each write, or another program keeps emptying it")

    def forget(self) -> None:
        """The frame and the text are no longer ours."""
        self.waiting.clear()
        self._held, self._sent, self._link, self._write, self._voids = [], 0, None, None, []
        self._stream, self.owes_frame = self._new_stream(), False

    def _try(self, stream: Stream | None, text: bytes, end: End) -> bool:
        destination, self._stream = self.destination, None
        if stream is None:
            self._give_up_frame()
            stream, text = self._new_stream(), b"".join(self._held)[self._sent :]
            # After a failure, nothing more is taken until the rest is in the file. So little is held.
            end = end or _BLOCK
        if end and destination.is_crowded and self._link is None:
            end = _FRAME  # the next write could not go on with the frame
        is_log = self.is_shared or end is _BLOCK
        stream.owes_frame = True
        records = stream.records(text, end, is_log=is_log)
        if self.is_shared and not end and any(record.text_size for record in records):
            records += stream.records(b"", end := _BLOCK, is_log=is_log)

        if records:
            if self._voids:
                records[:0] = (Record(log.write_void(void)) for void in self._voids)
            data = join(records)
            counts: list[int | None] = []
            self._write = records, counts, self._link or stream.link
            if not destination.write(data, counts, self._link is not None, bool(end)):
                return False
            link = None if end is _FRAME else stream.link
            sent, size = self._sent + sum(record.text_size for record in records), len(data)
            self._write, self._voids, self._link, self._sent = None, [], link, sent
            self.bytes_written += size
        while self._held and (size := len(self._held[0])) <= self._sent:
            del self._held[0]
            self._sent -= size
        self._stream, self.owes_frame = stream, end is not _FRAME
        return True

    def _give_up_frame(self) -> None:
        """Find out what the last write has left in the file."""
        fields, counts, link = self._write or ([], [], 0)
        records = list(map(Record._make, fields))
        data = join(records)
        written = data[: self.destination.written(data, counts)]
        usable = sent = 0
        if not (written and self._link is not None and self.destination.is_stranded(written)):
            for record in records:
                if usable + record.size > len(written):
                    break
                usable, sent = usable + record.size, sent + record.text_size
        voids = [*self._voids]
        if written or self._link is not None:
            voids.append(log.Void.of(self._link or link, written[usable:]))
        if self.destination.is_empty():  # so that the file starts with a frame again
            voids = []
        self._write, self._voids, self._link, self._sent = None, voids, None, self._sent + sent

    def _new_stream(self) -> Stream:
        return Stream(self.options, self._text_bytes)

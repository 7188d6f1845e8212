"""Text into frames, and frames into a file, such that no text is lost on the way.

The text is kept until its blocks are in the file. Whatever stops a frame, be it Ctrl-C, a full disk or
another writer, the answer is the same: that frame ends where it stands, and a new one takes the rest.
"""

from collections import deque
from dataclasses import replace
from itertools import takewhile

from robustcode.compression.encoder import End
from robustcode.compression.options import Options
from robustcode.compression.stream import Stream
from robustcode.files.destination import Destination

_ATTEMPTS = 4
_BRIEF_BYTES = 1 << 12  # a frame that follows a stopped one may soon be stopped too


class Sink:
    """Offsets count the text that it has taken, over all its frames.

    With `whole_writes` the file never ends within a write, where another writer's text would cut a line.
    """

    def __init__(self, destination: Destination, options: Options, *, whole_writes: bool) -> None:
        self.destination, self.options, self._whole_writes = destination, options, whole_writes
        self._stream: Stream | None = Stream(options)  # None while it works: after an exception it is spoilt
        self._frame_start = self._fed = 0
        self.kept: deque[tuple[int, bytes]] = deque([(0, b"")])  # each text with the offset of its end
        self.owes_frame = True  # a file that is closed without a write holds an empty one

    @property
    def taken(self) -> int:
        return self.kept[-1][0]

    def send(self, end: End) -> None:
        """Encode the text that was added to `kept`, and perhaps end the block or the frame."""
        destination, taken = self.destination, self.taken
        done = self._fed if self._stream and not end else destination.left.sent
        if not self.owes_frame or (taken == done and end != End.FRAME):
            return
        # After a failure, nothing more is taken until the rest is in the file. So what waits stays small.
        end = end if self._stream else max(end, End.BLOCK)
        for _ in range(_ATTEMPTS):
            if destination.lock.run(self._try, end) if destination.lock else self._try(end):
                break
        else:
            raise OSError("another program keeps changing the file")
        self.owes_frame = end != End.FRAME
        if end:
            self.kept = deque([(taken, b"")])
        while len(self.kept) > 1 and self.kept[0][0] <= destination.left.sent:
            self.kept.popleft()

    def forget(self, *, text: bool) -> None:
        """The frame is no longer ours to go on with, and perhaps the `text` is not either."""
        self._stream, self.owes_frame = Stream(self.options) if text else None, False
        if text:
            self.destination.left = self.destination.left._replace(sent=self.taken)
            self._frame_start = self._fed = self.taken
            self.kept = deque([(self.taken, b"")])

    def _try(self, end: End) -> bool:
        destination, stream, self._stream = self.destination, self._stream, None
        if (destination.catch_up() and stream and stream.totals) or stream is None:
            stream = Stream(replace(self.options, sizes=self.options.sizes._replace(first_run=_BRIEF_BYTES)))
            self._fed = self._frame_start = destination.left.sent
        # The frame that is open in the file is ours only if this stream has begun it.
        data = b"" if stream.totals else destination.left.end_mark()
        data += stream.encode(self._text_from(self._fed), end)
        if self._whole_writes and not end and data and stream.totals and stream.totals.size:
            data += stream.encode(b"", end := End.BLOCK)
        self._fed, totals = self.taken, stream.totals
        sent = self._fed if end else self._frame_start + (totals.size if totals else 0)
        if data and not destination.write(data, sent, totals, flush=bool(end)):
            return False
        if end == End.FRAME:
            stream, self._frame_start = Stream(self.options), sent
        self._stream = stream
        return True

    def _text_from(self, offset: int) -> bytes:
        end, text = self.kept[-1]
        if end - len(text) == offset:  # as for each line of a log
            return text
        texts = takewhile(lambda kept: kept[0] > offset, reversed(self.kept))
        return b"".join([text[max(len(text) - (end - offset), 0) :] for end, text in texts][::-1])

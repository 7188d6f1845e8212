"""Text into frames, and frames into a file, such that an interruption loses none of the text.

Nearly all the time goes into encoding, so that is where Ctrl-C strikes. The text is therefore kept until its
blocks are in the file. After an interruption the frame ends where it stands, and a new one takes the rest.
Only if the file itself fails are bytes lost. The frame is then never ended, so that it cannot pass for whole.
"""

import io
from collections import deque
from collections.abc import Callable
from typing import IO

from robustcode.codec.frames.fields import Totals, write_end
from robustcode.compression.encoder import End
from robustcode.compression.options import Options
from robustcode.compression.stream import Stream, preload


class Sink:
    def __init__(self, file: IO[bytes], options: Options) -> None:
        self._file, self._options = file, options
        preload(options)
        self._encoder: Stream | None = None  # None while it works: an interrupted one is not used again
        self.kept: deque[bytes] = deque()  # the text from `_kept_offset` in the frame on
        self._kept_offset = 0
        self._sent: Totals | None = None  # of the frame that is open in the file
        self.failed = False
        self.on_send: Callable[[], None] | None = None

    def encode(self, text: bytes, flush: End) -> None:
        """Encode the text that was just added to `kept`, and perhaps end the block or the frame."""
        if self.failed:
            raise OSError("an earlier write to this file failed")
        encoder, self._encoder = self._encoder, None
        if encoder is None:
            encoder, text = Stream(self._options), self._start_over()
        data = encoder.encode(text, flush)
        if data or flush:
            self.failed = True
            self._send(data, flush=bool(flush))
            self._sent = encoder.totals
            if flush == End.FRAME:
                self.forget()
            while self._sent and self.kept and self._kept_offset + len(self.kept[0]) <= self._sent.size:
                self._kept_offset += len(self.kept.popleft())
            self.failed = False
        self._encoder = None if flush == End.FRAME else encoder

    def interrupt(self) -> None:
        self._encoder = None

    def forget(self) -> None:
        """The frame has been ended, with all its text."""
        self.kept.clear()
        self._encoder, self._sent, self._kept_offset = None, None, 0

    def _start_over(self) -> bytes:
        """End the frame that is open in the file, and return the text that it lacks."""
        if self._sent is None:
            return b"".join(self.kept)
        self.failed = True
        text = b"".join(self.kept)[self._sent.size - self._kept_offset :]
        self._send(write_end(self._sent), flush=False)
        self.forget()
        self.kept.append(text)
        self.failed = False
        return text

    def _send(self, data: bytes, *, flush: bool) -> None:
        if self.on_send:
            self.on_send()
        while data:
            written = self._file.write(data)
            # A raw file may take only a part; objects that are less than files often return nothing.
            if written is None and isinstance(self._file, io.RawIOBase):
                raise BlockingIOError("the file is not ready to be written")
            data = b"" if written is None else data[written:]
        # A forked child would write once more whatever waits in Python's own buffer.
        buffered = isinstance(self._file, io.BufferedWriter | io.BufferedRandom)
        if (flush or buffered) and hasattr(self._file, "flush"):
            self._file.flush()

"""Going on with log frames after damage. Each of their records can be checked alone, by its seal."""

import re
from collections.abc import Iterator
from contextlib import suppress

from robustcode.codec.frames import log
from robustcode.codec.frames.fields import MAGIC, Totals
from robustcode.codec.frames.reader import FrameReader, LogFrame
from robustcode.errors import Error
from robustcode.files.recovery.records import Records

# To try each byte is slow. Far from the damage only samples are tried, and a short record starts in each.
_NEAR_BYTES, _STRIDE, _SAMPLE_BYTES = 1 << 14, 1 << 16, log.LONG_BYTES + 16
_MARKS = re.compile(MAGIC + b"|" + log.LONG_MARK)
_LOOK_AHEAD = 64  # records, for the next one of a frame whose header is lost


class LogResync:
    def __init__(self, records: Records, reader: FrameReader) -> None:
        self._records, self._reader = records, reader
        self._suspects: set[int] = set()  # the ids of frames that may have lost records in known damage

    def suspect_all(self) -> None:
        self._suspects.update(self._reader.logs)

    def is_suspect(self, position: int) -> bool:
        """Whether a sound record stands here, of a frame that the known damage may have hit."""
        record = self._record_at(position)
        return record is not None and log.id_of(record.link) in self._suspects & self._reader.logs.keys()

    def search(self, start: int, stop: int) -> int | None:
        """The first sound record from `start` on, whose frame the reader then has; or the next frame."""
        for position in self._positions(start, stop):
            header = self._records.header_at(position) if position > start else None
            if header and (header.is_log or self._reader.logs):
                return position
            if record := self._record_at(position):
                frame_id = log.id_of(record.link)
                if frame_id in self._reader.logs:
                    return position
                if self._is_followed(record):
                    header = self._records.guess(log.VERSION, None)._replace(is_log=True, embedded=None)
                    self._reader.logs[frame_id] = LogFrame(header, record.link)
                    self._suspects.add(frame_id)
                    return position
        return None

    def mend(self, position: int) -> int:
        """For a sound record that the reader cannot take. Returns where to read on."""
        record = self._record_at(position)
        assert record
        logs, frame_id = self._reader.logs, log.id_of(record.link)
        header, expected, totals, _ = logs.pop(frame_id)
        without_run = LogFrame(header, record.link, Totals(size=totals.size))
        if record.is_end_mark:
            self._reader.state = self._reader.state._replace(after_end_mark=True)
        elif expected != record.link:  # earlier ones are missing
            logs[frame_id] = without_run
            return position
        else:  # it needs those, or a table that is lost
            logs[frame_id] = without_run._replace(link=log.next_link(record.link))
        return self._records.cursor.position

    def _positions(self, start: int, stop: int) -> Iterator[int]:
        for begin in range(start, stop, _STRIDE):
            data = self._records.read(begin, min(_STRIDE + len(log.LONG_MARK), stop - begin))
            tried = min(_NEAR_BYTES if begin == start else _SAMPLE_BYTES, len(data))
            yield from (begin + at for at in range(tried) if any(data[at : at + 2]))
            yield from (begin + match.start() for match in _MARKS.finditer(data, tried))

    def _record_at(self, position: int) -> log.Sealed | None:
        """The cursor then stands after it."""
        self._records.cursor.position = position
        with suppress(Error):
            return log.read_record(self._records.cursor)
        return None

    def _is_followed(self, record: log.Sealed) -> bool:
        for _ in range(_LOOK_AHEAD):
            later = self._record_at(self._records.cursor.position)
            if later is None or later.link == log.next_link(record.link):
                return later is not None
        return False

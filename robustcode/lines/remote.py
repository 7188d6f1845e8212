"""Files behind a URL. fsspec makes the requests; this module keeps them few."""

import os
import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from operator import itemgetter
from typing import Any

from robustcode.codec.frames import fields, index
from robustcode.errors import Error, InputError, MissingModuleError
from robustcode.lines.source import Source

_URL = r"[A-Za-z][\w+.-]+(://|::.*://)"  # the second is a chain, such as simplecache::s3://
_GAP_BYTES = 1 << 14  # to read so many in vain costs less than another request
_LEAST_BEHIND = index.MAX_BYTES + fields.LONGEST_END_MARK  # so a footer comes with its entries
_MOST_BEHIND = 4 << 20


def is_url(name: str) -> bool:
    return "://" in name and bool(re.match(_URL, name))


class RemoteFile(Source):
    is_remote = True

    def __init__(self, url: str, options: Mapping[str, Any], size: int | None = None) -> None:
        self.name, self._options = url, dict(options)
        self._places: dict[int, tuple[Any, str]] = {}
        super().__init__(url, self._ask_size() if size is None else size)

    def __reduce__(self) -> tuple[Any, ...]:
        return RemoteFile, (self.name, self._options, self.size)

    def place(self) -> tuple[Any, str]:
        """fsspec's file system, and the path in it. A forked child cannot use its parent's."""
        if os.getpid() not in self._places:
            try:
                import fsspec

                self._places[os.getpid()] = fsspec.core.url_to_fs(self.name, **self._options)
            except ImportError as error:
                advice = 'for HTTP, run: pip install "robustcode[remote]"'
                raise MissingModuleError(f"{self.name}: {error}; {advice}") from None
            except ValueError as error:  # such as an unknown protocol
                raise InputError(f"{self.name}: {error}") from None
        return self._places[os.getpid()]

    def read(self, position: int, size: int) -> bytes:
        system, path = self.place()
        with self._naming_errors():
            answer = system.cat_file(path, start=position, end=position + size) if size else b""
        return self.checked(answer, size)

    def checked(self, answer: bytes | Exception, size: int) -> bytes:
        """The answer to a request for so many bytes."""
        if isinstance(answer, Exception):
            with self._naming_errors():
                raise answer
        if len(answer) > size:
            raise self._no_ranges()
        return answer

    def _ask_size(self) -> int:
        with self._naming_errors():
            system, path = self.place()
            info = system.info(path)
        if info["type"] == "directory":
            raise InputError(f"{self.name}: is a folder; give a list of its files")
        if info["size"] is None:
            raise self._no_ranges()
        return int(info["size"])

    def _no_ranges(self) -> InputError:
        advice = "download it, or put simplecache:: before its URL"
        return InputError(f"{self.name}: the server does not send parts of a file; {advice}")

    @contextmanager
    def _naming_errors(self) -> Iterator[None]:
        """Each client library has its own classes of errors. And fsspec calls most failures "not found"."""
        try:
            yield
        except (Error, TypeError):
            raise
        except Exception as error:
            kind = type(error) if isinstance(error, FileNotFoundError | PermissionError) else OSError
            cause = error.__cause__ or error
            words = "not found" if isinstance(cause, FileNotFoundError) else str(cause) or repr(cause)
            raise kind(f"{self.name}: {words}") from error


class Backwards(Source):
    """For reading a remote file from its end. The closer its reads are, the more each request takes."""

    def __init__(self, source: Source) -> None:
        super().__init__(source.name, source.size)
        self._source = source
        self._start, self._data = source.size, b""

    def read(self, position: int, size: int) -> bytes:
        end = position + size
        if position < self._start or end > self._start + len(self._data):
            is_close = 0 < self._start - position < 4 * len(self._data)
            wanted = min(2 * len(self._data), _MOST_BEHIND) if is_close else _LEAST_BEHIND
            self._start = max(end - max(size, wanted), 0)
            self._data = self._source.read_exactly(self._start, end - self._start)
        return self._data[position - self._start : end - self._start]


class Fetched(Source):
    """A remote file, with some pieces that were fetched ahead. Any other read is a request."""

    def __init__(self, file: RemoteFile) -> None:
        super().__init__(file.name, file.size)
        self.file = file
        self.rounds: list[list[tuple[int, bytes]]] = []  # each has pieces with their positions, ascending

    def read(self, position: int, size: int) -> bytes:
        held = self.held(position, size)
        return self.file.read_exactly(position, size) if held is None else bytes(held)

    def held(self, position: int, size: int) -> memoryview | None:
        for pieces in self.rounds:
            start, data = pieces[bisect(pieces, position, key=itemgetter(0)) - 1]
            if start <= position and position + size <= start + len(data):
                return memoryview(data)[position - start : position - start + size]
        return None


class Prefetcher:
    """What one call has fetched ahead, from any number of files."""

    def __init__(self) -> None:
        self._fetched: dict[Source, Fetched] = {}

    def view(self, source: Source) -> Source:
        return self._fetched.get(source, source)

    def fetch(self, spans: Iterable[tuple[Source, range]]) -> None:
        """Those of remote files. Spans that lie close share a request, and all requests run at one time."""
        missing: dict[Fetched, set[tuple[int, int]]] = defaultdict(set)
        for source, span in spans:
            start, end = max(span.start, 0), min(span.stop, source.size)
            if isinstance(source, RemoteFile) and start < end:
                fetched = self._fetched.setdefault(source, Fetched(source))
                if fetched.held(start, end - start) is None:
                    missing[fetched].add((start, end))

        requests: dict[Any, list[tuple[Fetched, str, int, int]]] = defaultdict(list)
        systems: dict[str, Any] = {}  # fsspec may have made an equal one for each thread that opened a file
        for fetched, bounds in missing.items():
            system, path = fetched.file.place()
            system = systems.setdefault(
                repr((type(system), system.storage_args, system.storage_options)), system
            )
            requests[system] += ((fetched, *request) for request in _joined(path, bounds))
            fetched.rounds.append([])
        for system, batch in requests.items():
            files, paths, starts, ends = map(list, zip(*batch, strict=True))
            answers = system.cat_ranges(paths, starts, ends)
            for fetched, start, end, answer in zip(files, starts, ends, answers, strict=True):
                fetched.rounds[-1].append((start, fetched.file.checked(answer, end - start)))


def _joined(path: str, bounds: set[tuple[int, int]]) -> Iterator[tuple[str, int, int]]:
    from fsspec.utils import merge_offset_ranges

    starts, ends = map(list, zip(*bounds, strict=True))
    return zip(*merge_offset_ranges([path] * len(bounds), starts, ends, max_gap=_GAP_BYTES), strict=True)

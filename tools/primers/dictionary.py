"""A primer for zstd: a model-written text, and then short phrases that many packages of software have.

A phrase must stand in at least five packages, so that it is common usage and not one author's work.
"""

import heapq
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

PRIMER_BYTES = 64_689  # as the released one has
LEAST_PACKAGES = 5
WRITTEN = Path(__file__).with_name("written.txt")  # for the kinds of file that packages have few of

_SUFFIXES = {".py", ".js", ".md", ".h"}
_LICENCE = re.compile(rb"licen[cs]e|copyright|copying|warrant|redistribut|liabilit", re.IGNORECASE)
_FILES_PER_PACKAGE = 60
_FILE_BYTES = 4096  # a primer helps most at the start of a file, before the file can refer to itself
# A phrase is some whole pieces: words, runs of white space, and single signs.
_PIECE = re.compile(rb"\w+|\s+|.", re.DOTALL)
_MOST_PIECES = 8
_LONGEST = 40  # bytes of a phrase
_RUN_BYTES = 6  # a shorter match saves next to nothing

Text = Sequence[bytes]  # its pieces
Package = Sequence[Text]


def make_dictionary(packages: Iterable[Path], size: int = PRIMER_BYTES) -> bytes:
    """Each package is a folder. The best phrases come last, since a near match is cheaper than a far one."""
    written = WRITTEN.read_bytes()
    uses = common_phrases([_read_package(folder) for folder in packages])
    return written + b"".join(reversed(_best(uses, written, size - len(written))))


def _read_package(folder: Path) -> Package:
    """The starts of an even sample of its files, without the paragraphs that speak of a licence."""
    paths = sorted(
        path
        for path in folder.rglob("*")
        if path.suffix in _SUFFIXES and path.is_file() and not _LICENCE.search(path.name.encode())
    )
    texts = []
    for path in paths[:: len(paths) // _FILES_PER_PACKAGE + 1]:
        paragraphs = re.split(rb"(?<=\n\n)", path.read_bytes().replace(b"\r\n", b"\n"))
        text = b"".join(paragraph for paragraph in paragraphs if not _LICENCE.search(paragraph))
        texts.append(_PIECE.findall(text[:_FILE_BYTES]))
    return texts


def common_phrases(packages: Sequence[Package]) -> dict[bytes, int]:
    """The phrases that enough packages have, each with the number of files that it stands in.

    A phrase can be common only if it is also common without its last piece. So phrases grow piece by piece.
    """
    uses = {b"": 0}
    for pieces in range(1, _MOST_PIECES + 1):
        owners: Counter[bytes] = Counter()
        files: Counter[bytes] = Counter()
        for texts in packages:
            found = [phrase for text in texts for phrase in set(_phrases(text, pieces, uses))]
            owners.update(set(found))
            files.update(found)
        uses |= {phrase: count for phrase, count in files.items() if owners[phrase] >= LEAST_PACKAGES}
    return {phrase: count for phrase, count in uses.items() if len(phrase) >= _RUN_BYTES}


def _phrases(text: Text, pieces: int, shorter: Mapping[bytes, int]) -> Iterator[bytes]:
    for last in range(pieces - 1, len(text)):
        start = b"".join(text[last - pieces + 1 : last])
        if start in shorter and len(start) + len(text[last]) <= _LONGEST:
            yield start + text[last]


def _best(uses: Mapping[bytes, int], written: bytes, room: int) -> list[bytes]:
    """The phrases that add most for their size, the best first.

    A run of bytes is worth the uses of the commonest phrase that holds it, until the primer holds it.
    So phrases that overlap do not fill the primer with the same text.
    """
    worth: dict[bytes, int] = {}
    for phrase in sorted(uses, key=uses.__getitem__):
        worth |= dict.fromkeys(_runs(phrase), uses[phrase])
    worth |= dict.fromkeys(_runs(written), 0)

    def rank(phrase: bytes) -> float:
        return -sum(worth[run] for run in _runs(phrase)) / len(phrase)

    # A rank only gets worse. So it is worked out again only when its phrase comes first.
    queue = sorted((rank(phrase), phrase) for phrase in uses)
    chosen = []
    while queue:
        old_rank, phrase = heapq.heappop(queue)
        if rank(phrase) != old_rank:
            heapq.heappush(queue, (rank(phrase), phrase))
        elif old_rank and len(phrase) <= room:
            chosen.append(phrase)
            room -= len(phrase)
            worth |= dict.fromkeys(_runs(phrase), 0)
    return chosen


def _runs(text: bytes) -> set[bytes]:
    return {text[start : start + _RUN_BYTES] for start in range(len(text) - _RUN_BYTES + 1)}

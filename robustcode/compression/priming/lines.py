"""`--lines -9`: a primer that is made of the file's own lines, and goes into the frame as its table."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xxhash import xxh3_64_intdigest

from robustcode.codec.frames.codings import lines
from robustcode.codec.primed import make_primer, size_of
from robustcode.codec.rht.code import Code
from robustcode.codec.rht.contents import Contents, Labels, write_contents
from robustcode.codec.rht.opening import ONLY_OPENING
from robustcode.codec.rht.primer import MAX_EXPANSION, Design, write_primer
from robustcode.codec.rht.sections import Kind
from robustcode.codec.table import Table
from robustcode.codec.tables import builtin_name
from robustcode.compression.line_offers import WORTH_SHARING_PRIMED, join_lines, most_shared
from robustcode.compression.options import Options
from robustcode.compression.priming.designs import OVER_V2, character_designs, design_from
from robustcode.compression.window import Fit, Window, packed

_LEAST_BYTES = 1 << 11  # less text never pays for a primer
# The primer's lines are stored twice. This many times the root of the text's size is about the best amount.
_PRIMER_SCALE = 100
_LONGEST_MESSAGE = 1 << 13  # of a longer line, the primer gets only the start
_MEASURED_BYTES = 1 << 15
# To load a primer takes as long as to read a thousand lines. So another must do this much better.
_WORTH_ANOTHER = 0.85


class _Candidate(NamedTuple):
    size: float  # of the window's blocks, with the primer
    section: bytes


def fit_primer(window: Window) -> Fit | None:
    best = _best_candidate(window)
    return best and _fit(window, best)


def fit_another_primer(window: Window) -> Fit | None:
    """None if the frame's primer will do for this window too."""
    best = _best_candidate(window)
    return _fit(window, best) if best and best.size < _WORTH_ANOTHER * window.offered_size() else None


def _fit(window: Window, candidate: _Candidate) -> Fit | None:
    table = _table_of(candidate.section)
    blocks = window.with_embedded(table).blocks()
    is_used = any(block.coding.table == "embedded" for block in blocks)
    return Fit(blocks, table, packed(table)) if is_used else None


def _best_candidate(window: Window) -> _Candidate | None:
    piece, options = window.piece, window.candidates.options
    # A short text after the first was flushed. A primer of it would say little about the lines to come.
    if len(piece.text) < (options.sizes.short if piece.offset else _LEAST_BYTES):
        return None
    coded, flags = lines.to_coded(bytes(piece.text), first=piece.offset == 0, primed=True)
    texts, shares = coded.split(b"\n"), {1, most_shared(coded, flags)}
    return min((each for share in shares for each in _candidates(options, texts, share)), default=None)


def _candidates(options: Options, texts: list[bytes], share: int) -> Iterator[_Candidate]:
    messages = [message[:_LONGEST_MESSAGE] for message in join_lines(texts, share)]
    size = size_of(messages)
    step = max(math.isqrt(size) // _PRIMER_SCALE, 3)
    # Neighbours are more alike than a message and the primer's end will be, so the model must not meet them.
    rows = sorted(messages[step // 2 :: step], key=xxh3_64_intdigest)
    measured = messages[:: step * (size // step // _MEASURED_BYTES + 1)]
    for design in _designs(options, rows):
        primer, model = make_primer(design, rows)
        section = write_primer(primer)
        if primer.text_size <= MAX_EXPANSION * len(section):
            bodies = (model.measure(measured) + len(measured)) * size / size_of(measured)
            handicap = 1 if share == 1 else 1 / WORTH_SHARING_PRIMED
            yield _Candidate(handicap * (bodies + len(section)), section)


def _designs(options: Options, rows: Sequence[bytes]) -> Iterator[Design]:
    yield from character_designs([rows])
    if options.table and builtin_name(options.table.hash) != "v2":
        yield design_from(options.table, rows)
    elif not options.embed:
        yield OVER_V2


def _table_of(section: bytes) -> Table:
    """Its prefix code has no symbols."""
    bare = write_contents([Code((), b"", escape=1)], [ONLY_OPENING], Labels("chars", ((),)))
    return Table(Contents(bare).with_section(Kind.PRIMER, section, quick=True))

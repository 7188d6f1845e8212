"""Finding out cheaply how much of a text repeats what lies in other jobs.

A fingerprint stands for a short stretch of the text, and every copy of that stretch has it. A job counts each
of its fingerprints once, since its own run finds the near repeats.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from robustcode.codec import _kernel
from robustcode.codec.frames.codings.long_zstd import RunEncoder
from robustcode.compression.pieces import Piece

LEAST_LEVEL = 3  # zstd's fastest that also finds short repeats from far back
# To lose the model costs both the window and the later text. So a repeat between them counts for less.
_LATER_WEIGHT = 2 / 3
_FEW = 1 / 12  # if no two jobs have more in common, the repeats are not worth a trial


class Job(NamedTuple):
    piece: Piece
    prints: frozenset[int]


def fingerprinted(piece: Piece) -> Job:
    return Job(piece, frozenset(memoryview(_kernel.fingerprints(piece.text)).cast("I")))


def prints_of(jobs: Iterable[Job]) -> frozenset[int]:
    return frozenset().union(*(job.prints for job in jobs))


class Shares(NamedTuple):
    """How much of a window's cost a long run would save, going by fingerprints alone. They may exceed 1."""

    in_all: float
    across: float  # what the adaptive model would miss too, since it sees one window


def shares(past: frozenset[int], window: Sequence[Job], ahead: Sequence[Job]) -> Shares:
    """What later text repeats counts too, since only a run that holds this window can refer to it."""
    own, total = prints_of(window), sum(len(job.prints) for job in window)
    if not own:
        return Shares(0, 0)
    later = prints_of(ahead)
    from_past, for_later = len(own & past), len(later & own) + len((later & past) - own)
    return Shares(
        in_all=(total - len(own) + from_past + for_later) / total,
        across=(from_past + _LATER_WEIGHT * for_later) / len(own),
    )


def closest_pair(window: Sequence[Job], ahead: Sequence[Job]) -> tuple[Job, Job]:
    """A job that repeats much of one in the window, after that one."""
    seen: set[int] = set()
    jobs, repeated = [*window, *ahead], []
    for number, job in enumerate(jobs):
        repeated.append(len(job.prints & seen))
        if number < len(window):
            seen |= job.prints
    number = repeated.index(max(repeated))
    target = jobs[number]
    return max(window[:number] or [target], key=lambda job: len(job.prints & target.prints)), target


def trust(source: Job, target: Job) -> float:
    """What zstd really saves on the target after the source, over what their fingerprints promise.

    It is about 1 for a copy, and more for a copy with many edits. It is near 0 for a log, whose lines have
    their few values in common by chance.
    """
    common = len(source.prints & target.prints)
    if source is target or common <= _FEW * len(target.prints):
        return 0
    saved = 1 - _last_size([source.piece, target.piece]) / _last_size([target.piece])
    return saved * len(target.prints) / common


def _last_size(pieces: Sequence[Piece]) -> int:
    run = RunEncoder(LEAST_LEVEL, 2 * max(len(piece.text) for piece in pieces))
    *_, last = (run.encode(piece.text, piece.offset) for piece in pieces)
    return len(last.payload)

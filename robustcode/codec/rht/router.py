"""The router's section of a table: the costs from which `kernel/table/router.c` guesses a text's codes.

Only encoders use it, so it has no part in a table's hash.
"""

import struct
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

from robustcode.codec.limits import MAX_ROUTER_ROWS
from robustcode.codec.rht.case import SMALL_OF
from robustcode.codec.wire import BufferCursor
from robustcode.errors import TableError

PAGE_BITS = 6
PAGES = (0x20000 >> PAGE_BITS) + 1  # the last page stands for all that lies beyond
MULTIPLIER = 0x9E3779B97F4A7C15
MAX_ORDER = 4
MAX_ROW_BITS = 16
# These three let the kernel keep every running cost in one byte.
MAX_COST = 15
WORD_CHARACTERS = 8
MAX_PENALTY = 255 - MAX_COST * WORD_CHARACTERS

SPACE = 0x20
FOLD = SMALL_OF | dict.fromkeys(range(SPACE), SPACE) | dict.fromkeys(range(0x31, 0x3A), 0x30)


@dataclass(frozen=True)
class Router:
    codes: int
    margin: int  # a code this close to the best is worth a trial
    short_penalty: int  # the cost of a switch in a short text, where a trial has the last word
    long_penalty: int  # and in a long text, where there is no trial
    pages: tuple[int, ...]  # the region of each 64 code points
    regions: tuple[tuple[int, int], ...]  # how many characters it hashes, to how many bits
    costs: bytes  # code by code: its prior, then its cost in every row of every region

    def __post_init__(self) -> None:
        if not (
            max(self.short_penalty, self.long_penalty) <= MAX_PENALTY
            and len(self.pages) == PAGES
            and max(self.pages) < len(self.regions)
            and all(1 <= order <= MAX_ORDER and bits <= MAX_ROW_BITS for order, bits in self.regions)
            and self.first_rows[-1] <= MAX_ROUTER_ROWS
            and len(self.costs) == self.codes * self.first_rows[-1]
            and not self.costs.translate(None, bytes(range(MAX_COST + 1)))
        ):
            raise TableError("invalid table: its router is out of range")

    @cached_property
    def first_rows(self) -> tuple[int, ...]:
        """Where each region's rows start, and last how many rows there are. Row 0 is the prior."""
        return tuple(accumulate((1 << bits for _, bits in self.regions), initial=1))

    def shuns(self, code: int) -> bool:
        """Whether the code costs the most in every row."""
        return not self._column(code).lstrip(bytes([MAX_COST]))

    def restricted(self, codes: Collection[int]) -> "Router":
        """A router that names no other codes. It is an ordinary one, so every encoder obeys it.

        The others cost the most in every row, and these cost less, so no route leaves them.
        """
        least = bytes(map(min, zip(*map(self._column, codes), strict=True)))
        capped = bytes(min(lag, MAX_COST - 1) for lag in range(256))
        columns = [bytes([MAX_COST]) * len(least)] * self.codes
        for code in codes:
            lags = bytes(map(int.__sub__, self._column(code), least))
            columns[code] = lags.translate(capped)
        # Three codes fill the list of candidates. Of one or two, the best leads the others by MAX_COST.
        return replace(self, margin=MAX_COST - 1, costs=b"".join(columns))

    def among(self, codes: Sequence[int]) -> "Router":
        """The router of a table that has only these codes, in this order."""
        return replace(self, codes=len(codes), costs=b"".join(map(self._column, codes)))

    def _column(self, code: int) -> bytes:
        return self.costs[code * self.first_rows[-1] : (code + 1) * self.first_rows[-1]]


def write_router(router: Router) -> bytes:
    head = struct.pack("<3BH", router.margin, router.short_penalty, router.long_penalty, len(router.regions))
    regions = b"".join(map(bytes, router.regions))
    return head + regions + struct.pack(f"<{PAGES}H", *router.pages) + router.costs


def read_router(content: bytes, codes: int) -> Router:
    cursor = BufferCursor(content)
    margin, short_penalty, long_penalty, count = struct.unpack("<3BH", cursor.take(5))
    regions = tuple(struct.iter_unpack("2B", cursor.take(2 * count)))
    pages = struct.unpack(f"<{PAGES}H", cursor.take(2 * PAGES))
    return Router(codes, margin, short_penalty, long_penalty, pages, regions, bytes(cursor.rest()))

"""A table for one text, to be stored with it."""

import sys

from robustcode.codec.messages.backend import backend_name
from robustcode.codec.rht.contents import Contents
from robustcode.codec.rht.opening import Opening, Style, write_openings
from robustcode.codec.rht.sections import Kind, make_section, unpacked_section, write_sections
from robustcode.codec.table import Table, contents_of

USUAL_PASSES = 3
_LONG_BYTES = 1 << 20  # a longer text gets a pass less, which saves a quarter of the time for 0.5% in size


def is_fast() -> bool:
    """Whether the kernel can fit. While Python shuts down, nothing can be imported."""
    return not sys.is_finalizing() and backend_name() == "native"


def fit_table(text: bytes | memoryview, passes: int = USUAL_PASSES) -> Table:
    """Any bytes will do. The table is not `packed` yet, since that is slow and it may lose."""
    contents = {
        Kind.CODE: _learn_code(bytes(text), passes - (len(text) > _LONG_BYTES)),
        Kind.OPENINGS: write_openings([Opening(0, Style.PLAIN, b"", 1)]),
        Kind.LABELS: b"tokens\n",
    }
    return Table(Contents(write_sections([unpacked_section(*item) for item in contents.items()])))


def _learn_code(text: bytes, passes: int) -> bytes:
    if backend_name() == "native":
        from robustcode.training.learner import fitting_rounds, learn_code

        return learn_code(text, fitting_rounds(passes))
    from robustcode.compression import learner

    return learner.learn_code(text, passes)


def packed(table: Table) -> bytes:
    sections = ((kind, section) for kind in Kind for section in contents_of(table).sections(kind))
    return write_sections([make_section(kind, section.content(), quick=True) for kind, section in sections])

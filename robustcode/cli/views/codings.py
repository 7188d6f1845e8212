"""How much text went under each block coding. `encode -v` prints it too, so it does without rich."""

from collections.abc import Mapping

from robustcode.codec.frames.block import Coding
from robustcode.codec.frames.codings import CODINGS


def describe_codings(text_by_coding: Mapping[Coding, int], *, builtin: bool) -> str:
    """Such as "built-in table 1,200 bytes, zstd 34,000 bytes". `builtin` says what the named table is."""
    sizes = (f"{c.name} {text_by_coding[c]:,} bytes" for c in CODINGS if text_by_coding.get(c))
    return ", ".join(sizes).replace("named table", "built-in table" if builtin else "named table")

"""How much text went under each block coding. `encode -v` prints it too, so it does without rich."""

from collections.abc import Mapping

from robustcode.codec.frames.block import Coding
from robustcode.codec.frames.codings import CODINGS


def describe_codings(text_by_coding: Mapping[Coding, int], *, builtin: bool) -> str:
    """Such as "1,200 bytes of text under the zstd coding". `builtin` says what the named table is."""
    sizes = (
        f"{text_by_coding[c]:,} bytes of text {_how(c, builtin)}" for c in CODINGS if text_by_coding.get(c)
    )
    return ", ".join(sizes)


def _how(coding: Coding, builtin: bool) -> str:
    if coding.verbatim:
        return "stored uncompressed"
    if not coding.table:
        return f"under the {coding.name} coding"
    which = "built-in" if builtin and coding.table == "named" else coding.table
    if coding.kind != "table":
        return f"under the {coding.name} coding over the {which} table"
    return f"{'in lines ' if coding.trailer else ''}under the {which} table"

"""The block codings, a module for each. `info` shows them in this order."""

from robustcode.codec.frames.codings import adaptive, lines, prefix, stored, zstd

CODINGS = (
    prefix.NAMED,
    prefix.EMBEDDED,
    lines.NAMED,
    lines.EMBEDDED,
    zstd.ZSTD,
    stored.STORED,
    adaptive.ADAPTIVE,
)

"""The block codings, a module for each. `info` shows them in this order."""

from robustcode.codec.frames.codings import adaptive, growing, lines, long_zstd, lz, prefix, stored, zstd

CODINGS = (
    prefix.NAMED,
    prefix.EMBEDDED,
    lines.NAMED,
    lines.EMBEDDED,
    growing.GROWING,
    zstd.ZSTD,
    long_zstd.LONG_ZSTD,
    stored.STORED,
    adaptive.ADAPTIVE,
    adaptive.NAMED,
    adaptive.EMBEDDED,
    lz.LZ,
)

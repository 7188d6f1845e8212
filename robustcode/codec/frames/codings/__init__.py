"""The block codings, a module for each. `info` shows them in this order."""

from robustcode.codec.frames.codings import prefix, stored, zstd

CODINGS = (prefix.NAMED, prefix.EMBEDDED, zstd.ZSTD, stored.STORED)

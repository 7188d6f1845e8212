"""The zstd module of the standard library, or its backport."""

import sys

if sys.version_info >= (3, 14):
    from compression import zstd as library
else:
    from backports import zstd as library

__all__ = ["library"]

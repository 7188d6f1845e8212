"""`compress`, `Compressor` and `open`: which coding each block gets. Here the codec meets training."""

from robustcode.compression.compressor import Compressor, compress
from robustcode.compression.files import open

__all__ = ["Compressor", "compress", "open"]

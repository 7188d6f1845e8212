"""Real sizes: the bytes that a table writes, beside those of general compressors."""

import gzip
import lzma
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial

from robustcode.analysis.comparison.results import Sizes
from robustcode.codec.table import Table
from robustcode.compression import compress
from robustcode.training import cutting
from robustcode.training.scenarios import Scenario
from robustcode.training.text import BLOCK

# The strongest settings of the others are slow, so all the scenarios share a budget of text and of lines.
ALL_FILES_BYTES, FILE_BYTES = 4 << 20, 2 << 20
ALL_LINES, LINES = 6000, 1000

Compress = Callable[[bytes], bytes]


def real_sizes(
    table: Table, scenario: Scenario, *, among: int, binary: bool
) -> tuple[Sizes | None, Sizes | None]:
    """Line by line, and as one file. `among` is how many scenarios share the budget."""
    if not scenario.has_text:
        return None, None
    budget = min(FILE_BYTES, ALL_FILES_BYTES // among)
    (text,) = cutting.sample([scenario.pieces(BLOCK)], scenario.size, budget, binary=binary)
    sampled = len(text) < scenario.size
    file = _sizes([text], _compressors(table, bare=False), sampled)

    lines = [line for line in text.split(b"\n") if line]
    count = min(len(lines), LINES, ALL_LINES // among)
    chosen = [lines[at * len(lines) // count] for at in range(count)]
    if not chosen:
        return None, file
    return _sizes(chosen, _compressors(table, bare=True), sampled or count < len(lines)), file


def _sizes(texts: list[bytes], compressors: Mapping[str, Compress], sampled: bool) -> Sizes:
    written = {name: sum(len(pack(text)) for text in texts) for name, pack in compressors.items()}
    return Sizes(sum(map(len, texts)), written, sampled)


def _compressors(table: Table, *, bare: bool) -> dict[str, Compress]:
    """A message has no magic, length or checksum, so `bare` spares the others theirs too."""
    found: dict[str, Compress] = {
        "robustcode": table.encode if bare else partial(compress, table=table, embed=False),
        "gzip": partial(zlib.compress, level=9, wbits=-zlib.MAX_WBITS) if bare else gzip.compress,
        "xz": partial(_xz, container=lzma.FORMAT_RAW if bare else lzma.FORMAT_XZ),
    }
    with suppress(ImportError):
        import zstandard

        parameters = zstandard.ZstdCompressionParameters(
            compression_level=19, format=zstandard.FORMAT_ZSTD1_MAGICLESS, write_content_size=False
        )
        zstd = zstandard.ZstdCompressor
        found["zstd"] = (zstd(compression_params=parameters) if bare else zstd(level=19)).compress
    with suppress(ImportError):
        import brotli

        found["brotli"] = brotli.compress
    return found


def _xz(text: bytes, container: int) -> bytes:
    # A dictionary larger than the text gains nothing, and takes milliseconds to set up.
    settings = {"id": lzma.FILTER_LZMA2, "preset": 9, "dict_size": max(len(text), 4096)}
    return lzma.compress(text, container, filters=[settings])

"""Real sizes: the bytes that a table writes, beside those of general compressors."""

import gzip
import lzma
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

from robustcode.analysis.comparison.results import Sizes
from robustcode.codec.table import Table
from robustcode.codec.tables import NEWEST_BUILTIN
from robustcode.compression.compressor import compress
from robustcode.inputs import cutting
from robustcode.inputs.rows import as_lines
from robustcode.inputs.sampling import Sampler
from robustcode.inputs.scenarios import Scenario
from robustcode.inputs.text import BLOCK

# The strongest settings of the others are slow, so all the scenarios share a budget of text and of lines.
ALL_FILES_BYTES = 2 << 20
ALL_LINES, LINES = 3000, 1000
_MESSAGE_BYTES = 1 << 20  # a longer text is measured as several messages, so that memory stays bounded

Compress = Callable[[bytes], bytes]


def builtin_bytes(scenario: Scenario) -> int:
    """The size of all the text with the newest built-in table. It is fast enough to need no sample."""
    return sum(map(len, map(Table.builtin(NEWEST_BUILTIN).encode, scenario.pieces(_MESSAGE_BYTES))))


def real_sizes(table: Table, scenario: Scenario, *, among: int) -> tuple[Sizes | None, Sizes | None]:
    """Line by line, and as one file. `among` is how many scenarios share the budget."""
    if not scenario.has_text:
        return None, None
    budget = ALL_FILES_BYTES // among
    sampled = scenario.size > budget
    blocks = scenario.pieces(BLOCK)
    text = _sample(blocks, budget, binary=table.alphabet == "bytes") if sampled else b"".join(blocks)
    file = _sizes([text], table, sampled, bare=False)

    lines = [line for line in text.split(b"\n") if line]
    count = min(len(lines), LINES, ALL_LINES // among)
    chosen = [lines[at * len(lines) // count] for at in range(count)]
    if not chosen:
        return None, file
    return _sizes(chosen, table, sampled or count < len(lines), bare=True), file


def _sample(blocks: Iterable[bytes], budget: int, *, binary: bool) -> bytes:
    sampler = Sampler(budget)
    for lines in cutting.lines(blocks, budget, binary=binary):
        sampler.add(lines)
    return as_lines(sampler.rows)


def _sizes(texts: list[bytes], table: Table, sampled: bool, *, bare: bool) -> Sizes:
    def total(compressor: Compress) -> int:
        return sum(len(compressor(text)) for text in texts)

    written = {name: total(compressor) for name, compressor in _compressors(table, bare=bare).items()}
    builtin = total(_with_table(Table.builtin(NEWEST_BUILTIN), bare=bare))
    return Sizes(sum(map(len, texts)), written, sampled, builtin)


def _with_table(table: Table, *, bare: bool) -> Compress:
    if not bare:
        return partial(compress, table=table, embed=False)
    # Without the id, since the other tools' messages name nothing either.
    return table.encode if table.id is None else lambda text: table.encode(text)[1:]


def _compressors(table: Table, *, bare: bool) -> dict[str, Compress]:
    """A message has no magic number, length or checksum, so `bare` leaves them out for the others too."""
    found: dict[str, Compress] = {
        "shared_code": _with_table(table, bare=bare),
        # Levels are for files. For a line, the product's own choice is the built-in table.
        **({} if bare else {"robustcode_default": compress, "robustcode_9": partial(compress, level=9)}),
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

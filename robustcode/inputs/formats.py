"""Files that are not plain text, known by their first bytes: some are unpacked, and the rest are named."""

import re
from importlib import import_module
from typing import Any, BinaryIO

from robustcode.codec.frames import fields
from robustcode.codec.rht import sections
from robustcode.errors import InputError
from robustcode.optional import ZSTD_MODULE

COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz", ".lzma", ".zst")

_COMPRESSIONS = {
    "gzip": rb"\x1f\x8b\x08",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\x00",
    "lzma": rb"\x5d\x00\x00",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",  # pzstd begins with a skippable frame
}
# Python can be built without any of these, so each is imported only for a file that needs it.
_MODULES = {"gzip": "gzip", "bzip2": "bz2", "xz": "lzma", "lzma": "lzma", "zstd": ZSTD_MODULE}
_UNPACK = "unpack it first, and give the files or their folder"
_AS_CSV = "save it as CSV"
_AS_TEXT = "save it as plain text"
_ZIP = rb"PK\x03\x04"
# The first match counts. Office files are zip archives, and show the names of their members.
_OTHER_FORMATS = (
    (re.escape(fields.MAGIC), "compressed (.rhc)", "decode it first"),
    (re.escape(sections.MAGIC), "a table (.rht)", "give the text that it was trained on"),
    (_ZIP + rb".*xl/(workbook|worksheets)", "an Excel workbook (.xlsx, a zip archive)", _AS_CSV),
    (_ZIP + rb".*word/document", "a Word document (.docx, a zip archive)", _AS_TEXT),
    (_ZIP + rb".{26}mimetype[\w./]*spreadsheet", "an OpenDocument spreadsheet (.ods)", _AS_CSV),
    (_ZIP + rb".{26}mimetype", "an OpenDocument file or an e-book (a zip archive)", _AS_TEXT),
    (rb"PK(\x03\x04|\x05\x06|\x07\x08)", "a zip archive", f"{_UNPACK}. If it is a spreadsheet, {_AS_CSV}"),
    (rb".{257}ustar(\x00|  \x00)", "a tar archive", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb"\x04\x22\x4d\x18", "compressed with lz4", "unpack it first"),
    (rb"LZIP\x01", "compressed with lzip", "unpack it first"),
    (rb"\x1f\x9d", "compressed with compress (.Z)", "unpack it first"),
    (b"|".join(_COMPRESSIONS.values()), "compressed twice", "unpack it first"),
    (rb"\xd0\xcf\x11\xe0\xa1\xb1", "an old Excel or Word file (.xls, .doc)", f"{_AS_CSV} or plain text"),
    (rb"%PDF-\d", "a PDF document", f"{_AS_TEXT}, for example with pdftotext"),
    (rb"\{\\rtf1", "an RTF document", _AS_TEXT),
    (rb"PAR1\x15", "a Parquet file", f"{_AS_CSV} or plain text"),
    (rb"SQLite format 3\x00", "an SQLite database", f"{_AS_CSV} or plain text"),
)
_NOT_DOCUMENTS = (
    (rb"\x89PNG\r\n", "a PNG image"),
    (rb"\xff\xd8\xff[\xdb\xe0-\xef]", "a JPEG image"),
    (rb"GIF8[79]a", "a GIF image"),
    (rb"\x7fELF", "a program (ELF)"),
    (rb"\xff\xfe..R\0H\0[CT]\0", "one that PowerShell's > has spoilt as UTF-16; write it again with -o"),
)


def find_compression(head: bytes) -> str | None:
    return next((name for name, magic in _COMPRESSIONS.items() if re.match(magic, head)), None)


def open_compressed(compression: str, file: BinaryIO, label: str) -> tuple[Any, tuple[type[Exception], ...]]:
    """A stream of the unpacked bytes, and the errors that it raises for damaged data."""
    try:
        module = import_module(_MODULES[compression])
    except ImportError as error:
        raise InputError(
            f"{label} is compressed with {compression}, but this Python lacks the module "
            f"{error.name or _MODULES[compression]}; unpack the file first"
        ) from None
    own = [getattr(module, name) for name in ("LZMAError", "ZstdError") if hasattr(module, name)]
    return module.open(file), (EOFError, OSError, *([module.zlib.error] if compression == "gzip" else own))


def explain_format(head: bytes) -> str | None:
    """What a file is and what to do with it, if it has a known format that is not text."""
    for magic, what, remedy in _OTHER_FORMATS:
        if re.match(magic, head, re.DOTALL):
            return f"is {what}, not text; {remedy}"
    return None


def name_format(head: bytes) -> str | None:
    """What a file is, if its first bytes tell."""
    if compression := find_compression(head):
        return f"compressed with {compression}"
    known = [*((magic, what) for magic, what, _ in _OTHER_FORMATS), *_NOT_DOCUMENTS]
    return next((what for magic, what in known if re.match(magic, head, re.DOTALL)), None)

import bz2
import gzip
import io
import lzma
import subprocess
import sys
import tarfile
import zipfile
from importlib import import_module

import pytest

import robustcode as rc
from robustcode.errors import InputError
from robustcode.inputs.scenarios import read_scenarios
from robustcode.inputs.sources import find_scenarios
from robustcode.optional import ZSTD_MODULE

library = import_module(ZSTD_MODULE)

TEXT = b"Plain words, and many of them.\n" * 300


def zipped(*names, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name in names:
            archive.writestr(name, TEXT)
    return buffer.getvalue()


def tarred(mode, **options):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode=mode, **options) as archive:
        member = tarfile.TarInfo("en.txt")
        member.size = len(TEXT)
        archive.addfile(member, io.BytesIO(TEXT))
    return buffer.getvalue()


FILES = {
    "zip archive": [zipped("en.txt"), zipped("en.txt", method=zipfile.ZIP_STORED), zipped()],
    "tar archive": [tarred("w"), tarred("w", format=tarfile.GNU_FORMAT), tarred("w:gz"), tarred("w:xz")],
    "Excel workbook.*save it as CSV": [zipped("[Content_Types].xml", "xl/workbook.xml")],
    "Word document": [zipped("[Content_Types].xml", "word/document.xml")],
    "7z archive": [b"7z\xbc\xaf\x27\x1c\0\4"],
    "PDF": [b"%PDF-1.7\n" + TEXT],
    "compressed twice": [gzip.compress(gzip.compress(TEXT))],
}


@pytest.mark.parametrize("what", FILES)
@pytest.mark.parametrize("encoding", [None, "latin-1"])
def test_a_file_that_is_not_text_is_called_what_it_is(what, encoding):
    for data in FILES[what]:
        with pytest.raises(InputError, match=what):
            rc.count(data, encoding=encoding)
        assert rc.count(data, alphabet="bytes").total() == len(data)


def test_zstd_and_lzma_are_unpacked(tmp_path):
    pack = library.compress
    skippable = b"\x50\x2a\x4d\x18\1\0\0\0x"
    (tmp_path / "a.txt.zst").write_bytes(pack(TEXT[:99]) + pack(TEXT[99:]))
    (tmp_path / "b.txt.zst").write_bytes(skippable + pack(TEXT))
    (tmp_path / "c.txt.lzma").write_bytes(lzma.compress(TEXT, lzma.FORMAT_ALONE, preset=0))
    (tmp_path / "d.csv.zst").write_bytes(pack(b"x,5\n"))
    *texts, figures = read_scenarios(find_scenarios([str(tmp_path)]))
    assert {each.name: b"".join(each.pieces(999)) for each in texts} == dict.fromkeys("abc", TEXT)
    assert (figures.name, figures.counts) == ("d", {b"x": 5})


def test_damaged_zstd_is_refused():
    data = library.compress(TEXT)
    for damaged in (data[:-3], data[:4] + b"\xff" * 20):
        with pytest.raises(InputError, match="damaged zstd"):
            rc.count(damaged)


WITHOUT_MODULE = """
import sys, pathlib, robustcode as rc
for name in "gzip", "bz2", "lzma":
    sys.modules.pop(name, None)
sys.modules[sys.argv[1]] = None
import robustcode.inputs.csv.keys
print(rc.count("aa")["a"])
try:
    rc.count(pathlib.Path(sys.argv[2]))
except rc.InputError as error:
    print(error)
"""


@pytest.mark.parametrize(
    ("missing", "module"), [("_bz2", bz2), ("_lzma", lzma), ("zlib", gzip), (library.__name__, library)]
)
@pytest.mark.slow
def test_a_missing_module_stops_only_the_files_that_need_it(tmp_path, missing, module):
    (path := tmp_path / "en.txt").write_bytes(module.compress(TEXT))
    output = subprocess.check_output([sys.executable, "-c", WITHOUT_MODULE, missing, path], text=True)
    assert output.startswith(f"2\n{path} is compressed")
    assert f"lacks the module {missing};" in output

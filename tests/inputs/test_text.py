"""However a corpus was saved, it reads as the clean text does."""

import bz2
import gzip
import io
import lzma
import os
import pickle
import random
import tarfile
import threading
import zipfile
from collections import Counter
from dataclasses import replace

import pytest

import robustcode as rc
from robustcode.errors import InputError
from robustcode.inputs.scenarios import read_scenarios
from robustcode.inputs.text import BLOCK

TEXT = "".join(f"{number}: Grüße, привет, 你好 🙂\n" for number in range(9000))  # more than one block
WINDOWS = TEXT.replace("\n", "\r\n")
SAVED = {
    "BOM": TEXT.encode("utf-8-sig"),
    "CRLF": WINDOWS.encode(),
    "UTF-16LE": ("\ufeff" + WINDOWS).encode("utf-16-le"),
    "UTF-16BE": ("\ufeff" + TEXT).encode("utf-16-be"),
    "gzip": gzip.compress(WINDOWS.encode("utf-16")),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode(), preset=0),
}


def read(source, **options):
    return read_scenarios({"x": source}, **options)[0]


def saved(folder, data):
    (folder / "corpus.txt").write_bytes(data)
    return folder / "corpus.txt"


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms_read_as_the_clean_text(tmp_path, form):
    steps = []
    scenario = read(saved(tmp_path, SAVED[form]), sample_bytes=20_000, progress=steps.append)
    assert replace(scenario, notes=()) == read(TEXT, sample_bytes=20_000)
    assert b"".join(scenario.pieces(5000)) == TEXT.encode()
    assert form == "BOM" or form in " ".join(scenario.notes)
    assert sum(steps) == len(SAVED[form])


@pytest.mark.parametrize("form", ["CRLF", "UTF-16LE", "gzip"])
def test_binary_converts_nothing(form):
    scenario = read(SAVED[form], binary=True)
    assert scenario.counts == {bytes([byte]): times for byte, times in Counter(SAVED[form]).items()}
    assert b"".join(scenario.pieces(999)) == SAVED[form]


@pytest.mark.parametrize("kind", [str, str.encode])
def test_crlf_across_blocks_is_converted_and_a_lone_cr_is_not(kind):
    scenario = read(kind("a" * (BLOCK - 1) + "\r\nb\rc\r"))
    assert scenario.counts == {b"a": BLOCK - 1, b"\n": 1, b"b": 1, b"c": 1, b"\r": 2}


def test_lines_that_end_in_cr_get_a_note():
    assert "CR alone" in read(b"one\rtwo\rthree\r").notes[0]


def test_a_legacy_encoding_is_named_with_its_place(tmp_path):
    path = saved(tmp_path, TEXT.encode() + b"caf\xe9 noir\n")
    place = f"corpus.txt, line 9001: byte 0xE9 at offset {len(TEXT.encode()) + 3} .*--encoding"
    with pytest.raises(InputError, match=place):
        read(path)


def test_a_character_cut_short_is_refused():
    with pytest.raises(InputError, match="line 1: byte 0xE4 at offset 3"):
        read("你你".encode()[:-1])


@pytest.mark.parametrize("actual", ["cp1251", "utf-8-sig", "utf-16"])
def test_only_a_byte_order_mark_wins_over_the_named_encoding(actual):
    assert read("привет, мир".encode(actual), encoding="cp1251").counts == read("привет, мир").counts


def test_the_named_encoding_holds_for_valid_utf8_too():
    assert rc.count("Ã©".encode("cp1252"), encoding="cp1252") == Counter("Ã©")


@pytest.mark.parametrize("encoding", ["klingon", "hex", "utf-16"])
def test_an_unusable_encoding_is_named(encoding):
    with pytest.raises(InputError, match=f"(?i){encoding}"):
        read(b"text", encoding=encoding)


@pytest.mark.parametrize("text", ["plain words", "простые слова"])
def test_unmarked_utf16_is_not_misread(text):
    with pytest.raises(InputError, match="--encoding utf-16-le"):
        read(text.encode("utf-16-le"))
    assert read(text.encode("utf-16-le"), encoding="utf-16-le").counts == read(text).counts


def test_a_stray_nul_is_a_character():
    assert read(b"one\0two").counts[b"\0"] == 1


def test_a_lone_surrogate_is_refused():
    with pytest.raises(InputError, match="scenario 'x' holds the lone surrogate"):
        read("caf\udce9")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_can_be_read_again_even_after_pickling(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_bytes, args=(SAVED["gzip"],), daemon=True).start()
    scenario = read(pipe, sample_bytes=1 << 20)
    assert scenario.rows == tuple(TEXT.encode().splitlines())
    for each in (scenario, pickle.loads(pickle.dumps(scenario))):
        assert list(each.pieces(1 << 20)) == [TEXT.encode()]


def test_an_encoding_that_yields_half_a_surrogate_pair():
    with pytest.raises(InputError, match="lone surrogate"):
        read(b"a\nb+2AA-c", encoding="utf-7")


PLAIN = b"Plain words, and many of them.\n" * 300


def zipped(method):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        archive.writestr(zipfile.ZipInfo("en.txt"), PLAIN, method)
    return buffer.getvalue()


def tarred(mode):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode=mode) as archive:
        member = tarfile.TarInfo("en.txt")
        member.size = len(PLAIN)
        archive.addfile(member, io.BytesIO(PLAIN))
    return buffer.getvalue()


NOT_TEXT = {
    "zeros": lambda: bytes(500),
    "random": lambda: random.Random(1).randbytes(5000),
    "zip": lambda: zipped(zipfile.ZIP_DEFLATED),
    "stored zip": lambda: zipped(zipfile.ZIP_STORED),
    "tar": lambda: tarred("w"),
    "tar.gz": lambda: tarred("w:gz"),
    "gzip twice": lambda: gzip.compress(gzip.compress(PLAIN)),
    "UTF-32": lambda: PLAIN.decode().encode("utf-32"),
}


@pytest.mark.parametrize("kind", NOT_TEXT)
@pytest.mark.parametrize("encoding", [None, "latin-1"])
def test_what_is_not_text_is_refused_with_the_cures(tmp_path, kind, encoding):
    with pytest.raises(InputError, match=r"corpus\.txt.*unpack it.*--alphabet bytes"):
        read(saved(tmp_path, NOT_TEXT[kind]()), encoding=encoding)

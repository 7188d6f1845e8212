"""A stranger's text, table or file name never steers the terminal."""

import os
import re
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest

import robustcode as rc
from robustcode.codec.packed import write_packed
from tests.systems import open_pty, posix_only

pytestmark = posix_only("a pseudo-terminal")
STEERING = "\x1b[2J\x1b]0;title\x07\x9b2J\r\x08\x7f\u202e\u2066"
ESCAPED = rb"\x1b[2J\x1b]0;title\x07\x9b2J\r\x08\x7f\u202e\u2066"
HARMLESS = (
    "a\tb\n\\ می\u200cخواهم שלום\u200f! ع\u061c क्\u200dष ក\u200bខ ᠠ\u180eᠠ oui\u202f! a\xa0b\xadc e\u0301 "
    "👩\u200d💻 ❤\ufe0f 🏴\U000e0067\U000e0062\U000e0073\U000e0063\U000e0074\U000e007f \U0001fae9\n"
).encode()


@pytest.fixture
def screen(start):
    """All that a command sends to its terminal."""

    def screen(line, typed=b""):
        ours, theirs = open_pty()
        pytest.importorskip("tty").setraw(theirs)
        process = start(f"env NO_COLOR=1 TERM=dumb {line}", stdout=theirs, stderr=theirs)
        os.close(theirs)
        process.stdin.write(typed)
        process.stdin.close()
        shown = b""
        with open(ours, "rb", buffering=0) as terminal, suppress(OSError):  # Linux ends it with EIO
            while more := terminal.read(1 << 16):
                shown += more
        return shown

    return screen


@pytest.mark.parametrize("flags", ["", "--format hex --lines", "--format raw"])
def test_unpack_escapes_on_a_terminal_and_is_exact_in_a_pipe(screen, start, table, flags):
    text = STEERING.encode() + b"\x9b\xff\xc2" + HARMLESS[:-1]
    message = table.encode(text)
    word = message.hex() if "hex" in flags else write_packed(message, table)
    line, packed = f"robustcode unpack --table t.rht {flags}", message if "raw" in flags else word.encode()
    assert screen(line, packed) == ESCAPED + rb"\x9b\xff\xc2" + HARMLESS
    assert start(line, stderr=subprocess.DEVNULL).communicate(packed)[0] == text


def test_a_terminal_that_is_not_utf8_gets_its_own_encoding(screen):
    word = rc.pack("Û2Jя")  # in UTF-8, Û ends in the byte that starts a control sequence
    assert screen(f"PYTHONIOENCODING=latin-1 robustcode unpack {word}") == b"\xdb2J\\u044f\n"


def test_a_file_is_decoded_exactly_as_by_gzip(screen):
    assert screen("robustcode -dc", rc.compress(STEERING.encode())) == STEERING.encode()


@pytest.mark.parametrize(
    "line",
    [
        "info strange.rht",
        "info --codewords strange.rht",
        "info --codewords --json strange.rht",
        "info -r d",
        "-rlv d",
        "-rtv d",
        "-rv d",
        "report d --table strange.rht",
        "report d --table strange.rht --csv",
        "compare d --table strange.rht --details",
        "compare d --html -",
        "train d -o new.rht",
        "solve d --draw",
        "pack -v --table strange.rht Hello",
        "export --table strange.rht --languages a-long-name-of-a-language-and-more -o image.bin",
        "export --table strange.rht -o a\x1b[2J.h",
        "decode a\x1b[2J",
        "unpack a b\x1b[2J",
        "info --\x1b[2J",
    ],
)
def test_labels_and_names_are_escaped(run, line):
    name, text = "a-long-name-of-a-language-and-more\x1b]0;\x07\x9b\u202e", f"Hello {STEERING}" * 9
    table = rc.train({name: text}, method="rht")
    table.save("strange.rht")
    os.mkdir("d")
    Path("d", name).write_text(text, "utf-8")
    Path("d", f"{name}2").write_text("other text", "utf-8")
    if line.startswith(("info", "-r")):
        Path("d", f"{name}.rhc").write_bytes(rc.compress(b"text", table))
    done = run(line, status=None)
    shown = done.stdout.decode() + done.stderr
    assert not re.findall("[\0-\t\x0b-\x1f\x7f-\x9f\u202e\u2066]", shown), shown
    assert re.search(r"\\x1b|\\u001b", shown), shown

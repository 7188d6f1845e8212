"""robustcode pack and unpack"""

import os
import re
import select
from pathlib import Path

import pytest

import robustcode as rc
from tests.systems import WINDOWS, open_pty

AWKWARD = b"\xef\xbb\xbfHei!\r\n\n  \ncaf\xe9\0\x0b\xe2\x80\xa8\n-\nno line feed at the end"


def test_the_word_is_that_of_python(run):
    word = rc.pack("Hyvää yötä!")
    packed = run("pack", "Hyvää yötä!")
    assert (packed.stdout, packed.stderr) == (f"{word}\n".encode(), "")
    assert run("unpack", word).stdout == "Hyvää yötä!".encode()


@pytest.mark.parametrize("message", ["", "-", "-v", "two\nlines"])
def test_any_argument_is_a_text(run, message):
    assert rc.unpack(run("pack --", message).stdout.decode()) == message


@pytest.mark.parametrize(
    "flags",
    ["", "--lines", "--table t.rht", "--format hex --lines --table builtin:v1", "--format raw --table t.rht"],
)
def test_any_bytes_come_back_through_a_pipe(shell, flags):
    Path("odd").write_bytes(AWKWARD)
    wanted = AWKWARD[3:].replace(b"\r\n", b"\n") if "--lines" in flags else AWKWARD
    assert shell(f"robustcode pack {flags} < odd | robustcode unpack {flags}").stdout == wanted


def test_the_name_of_a_file_is_packed_as_text_with_a_note(run):
    done = run("pack en.txt")
    assert rc.unpack(done.stdout.decode()) == "en.txt"
    assert "put < before the name" in done.stderr


def test_hex_and_raw_are_the_bare_message(run, table):
    message = table.encode(b"the end")
    assert run("pack --table t.rht --format raw", "the end").stdout == message
    assert run("pack --table t.rht --format hex", "the end").stdout == f"{message.hex()}\n".encode()
    assert run("unpack --table t.rht --format hex", message.hex(" ").upper()).stdout == b"the end"


def test_lines_longer_than_one_read(shell, text):
    lines = [*text.decode().splitlines() * 40, "long " * 30_000, ""]
    Path("lines").write_text("".join(f"{line}\n" for line in lines), "utf-8", newline="")
    assert shell("robustcode pack --lines < lines").stdout.decode().splitlines() == list(map(rc.pack, lines))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_words_as_windows_saves_them(shell, encoding):
    Path("words").write_bytes(f"\ufeff{rc.pack('one')}\r\n\r\n{rc.pack('two')}\r\n".encode(encoding))
    assert shell("robustcode unpack --lines < words").stdout == b"one\n\ntwo\n"
    Path("word").write_bytes(f"\ufeff{rc.pack('один')}\r\n".encode(encoding))
    assert shell("robustcode unpack < word").stdout == "один".encode()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_lines_as_windows_saves_them(shell, encoding):
    lines = [
        "Hyvää yötä!",
        "",
        "a\rb",
        *["上海 \u0a0d 🦉"] * 5000,
    ]  # in UTF-16 these hold the bytes 0A and 0D
    Path("lines").write_bytes("".join(["\ufeff", *(f"{line}\r\n" for line in lines)]).encode(encoding))
    done = shell("robustcode pack --lines < lines")
    assert (done.stdout.decode().split("\n"), done.stderr) == ([*map(rc.pack, lines), ""], b"")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        *(("one\r\ntwo\r\n".encode(name), b"convert it") for name in ("utf-16-le", "utf-16-be", "utf-32")),
        ("one".encode("utf-16")[:-1], b"UTF-16 is damaged or cut short"),
    ],
)
def test_lines_that_cannot_be_found_are_refused(shell, data, cause):
    Path("lines").write_bytes(data)
    done = shell("robustcode pack --lines < lines", status=1)
    assert cause in done.stderr
    assert not done.stdout


@pytest.mark.parametrize("flags", ["", "--lines"])
def test_a_word_that_python_would_refuse_gets_one_note(shell, flags):
    Path("lines").write_bytes("café\nthé\n".encode("cp1252"))
    assert shell(f"robustcode pack {flags} < lines").stderr.count(b"not UTF-8") == 1


@pytest.mark.parametrize("command", ["pack", "unpack"])
def test_a_line_is_answered_while_the_input_waits(start, command):
    process = start(f"robustcode {command} --lines")
    for message in ("k", "Hello", "Привет"):
        question, answer = (message, rc.pack(message))[:: 1 if command == "pack" else -1]
        process.stdin.write(f"{question}\n".encode())
        assert WINDOWS or select.select([process.stdout], [], [], 60)[0]
        assert process.stdout.read(1000) == f"{answer}\n".encode()


def test_words_of_several_tables_and_reads_keep_their_lines(shell):
    plain = [rc.pack("Hello")] * 30_000
    odd = [rc.pack("old", rc.Table.builtin("v1")), "", f" {rc.pack('spaced')}"]
    Path("words").write_text("\n".join([*plain, *odd, *plain, plain[0][:-1], *plain]))
    done = shell("robustcode unpack --lines < words", status=1)
    assert done.stdout == b"Hello\n" * 30_000 + b"old\n\nspaced\n" + b"Hello\n" * 30_000
    assert b"line 60004: the word fails its check" in done.stderr


def test_a_damaged_line_is_named_after_the_good_ones_are_written(run):
    word = rc.pack("Hello")
    done = run("unpack --lines", f"{word}\n{word[:-1]}\n{word}", status=1)
    assert done.stdout == b"Hello\n"
    assert re.fullmatch("robustcode: .*line 2: the word fails its check.*\n", done.stderr)


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["unpack", "A-f-Ej1"], 1, "cut short or mistyped"),
        (["unpack", ""], 1, "it is empty"),
        (["unpack", "A8I\nA8I"], 1, "use --lines"),
        (["unpack", "ZAAAA"], 1, "give that table with --table"),
        (["unpack", "BmtuxlVGjr4AdwLg"], 1, "robustcode: the argument: the word fails its check"),
        (["unpack --format hex --table builtin:v1", "f9f"], 1, "not a message in hex"),
        (["unpack --format hex --table builtin:v1", "f9"], 1, "damaged message"),
        (["unpack --format hex", "f9"], 2, "needs --table"),
        (["pack --format raw", "Hello"], 2, "needs --table"),
        (["pack --format raw --table builtin:v1 --lines"], 2, "--lines needs --format text or hex"),
        (["unpack --format raw --table builtin:v1", "x"], 2, "reads standard input"),
        (["pack --table none.rht", "Hello"], 1, "none.rht: No such file"),
    ],
)
def test_errors(run, arguments, status, cause):
    done = run(*arguments, status=status)
    assert cause in done.stderr
    assert not done.stdout


def test_a_terminal_gets_a_line_feed_and_no_raw_bytes(shell):
    ours, theirs = open_pty()
    shell(f"robustcode unpack {rc.pack('Hello')}", stdout=theirs)
    assert os.read(ours, 100) == b"Hello\r\n"
    done = shell("robustcode pack --format raw --table builtin:v1 Hello", stdout=theirs, status=1)
    assert b"is a terminal" in done.stderr
    done = shell("robustcode unpack --format raw --table builtin:v1", stdin=theirs, status=1)
    assert b"is a terminal" in done.stderr
    os.close(ours), os.close(theirs)


def test_verbose_explains_on_standard_error(run):
    done = run("pack -v --table builtin:v1", "Hyvää yötä!")
    assert done.stdout == b"A-f-Ej1I\n"
    assert re.search(r'" hyvää yötä" +Finnish +15\b', done.stderr)
    assert done.stderr.endswith("text: 15 bytes -> message: 4 bytes (27%) -> word: 8 characters\n")


def test_verbose_lines_keep_each_word_with_its_symbols(shell):
    shown = shell("printf 'one\\ntwo\\n' | robustcode pack --lines -v 2>&1").stdout.decode()
    assert re.findall("characters\n(.*)\n", shown) == [rc.pack("one"), rc.pack("two")]


def test_verbose_shows_control_characters_as_escapes(run):
    shown = run("pack -v", "Clear the screen: \x1b[2J").stderr
    assert "\x1b" not in shown
    assert "\\x1b" in shown


def test_languages_restrict_the_codes(run):
    word = rc.pack("Hyvää yötä!", rc.Table.builtin("v2").only("de", "en"))
    done = run("pack -v --languages de,en", "Hyvää yötä!")
    assert done.stdout.decode().strip() == word != rc.pack("Hyvää yötä!")
    assert "Finnish" not in done.stderr
    assert run("pack --languages fi --languages de", "Hyvää yötä!").stdout.decode().strip() == rc.pack(
        "Hyvää yötä!"
    )
    assert "did you mean de" in run("pack --languages DE hello", status=2).stderr

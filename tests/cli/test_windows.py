"""Windows leaves wildcards, the console and junctions to the program. Most of this runs on any system."""

import os
import stat
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import robustcode as rc
from robustcode.cli import shell as shells
from tests.systems import posix_only, windows_only


@pytest.fixture
def as_on_windows(monkeypatch):
    monkeypatch.setattr(shells, "WINDOWS", True)


def compressed():
    return sorted(path.name for path in Path().glob("*.rhc"))


@pytest.mark.parametrize("message", ["~ I need $$ now, 100%% of %PATH% and $PATH", "[ef]?.*"])
def test_a_text_stays_as_it_was_typed(start, message):
    assert rc.unpack(start(["robustcode", "pack", message]).communicate()[0].decode().strip()) == message


def test_rm_removes_the_file_that_was_named(start):
    for name in ("report[1].txt", "report1.txt"):
        Path(name).write_bytes(name.encode())
    assert start("robustcode --rm report[1].txt").communicate() == (b"", b"")
    assert sorted(path.name for path in Path().glob("report*")) == ["report1.txt", "report[1].txt.rhc"]


@pytest.mark.parametrize(
    ("pattern", "matches"),
    [("?[1].*", ["a[1].txt.rhc"]), ("??.txt", ["a1.txt.rhc", "en.txt.rhc", "fi.txt.rhc"]), ("?", ["-.rhc"])],
)
def test_only_stars_and_question_marks_are_wildcards(run, as_on_windows, pattern, matches):
    for name in ("a[1].txt", "a1.txt", "-"):
        Path(name).write_bytes(b"text")
    run("--table t.rht", pattern)
    assert compressed() == matches


def test_wildcards_in_other_commands(run, as_on_windows):
    run("train *.txt -o both.rht")
    assert rc.Table.load("both.rht").groups == (("en", "fi"),)
    run("encode --lines --corpus *.txt *.txt")
    assert run("lines e*.rhc 1").stdout == Path("en.txt").read_bytes().splitlines(keepends=True)[0]
    assert "*.rhc stands for 2 files" in run("recover *.rhc", status=2).stderr
    assert run("-d no*.rhc", status=1).stderr.startswith("robustcode: no*.rhc: ")


@posix_only("a shell that expands wildcards")
def test_elsewhere_a_star_is_part_of_a_name(run):
    run("*.txt", status=1)
    assert compressed() == []


@pytest.mark.parametrize(("name", "quoted"), [(r"logs\cut.rhc", r"logs\cut.rhc"), ("a&b c", '"a&b c"')])
def test_hints_are_quoted_for_cmd(as_on_windows, name, quoted):
    assert shells.quote(name) == quoted


def test_the_hint_for_a_damaged_file_works_when_pasted(run, shell, text):
    Path("my cut.rhc").write_bytes(rc.compress(text)[:-1])
    shell(run("-t", "my cut.rhc", status=1).stderr.partition("run: ")[2].strip(), status=1)
    assert Path("my cut.recovered").read_bytes() == text


@pytest.mark.parametrize("junction", ["real", "simulated"])
def test_a_junction_is_not_followed(run, monkeypatch, junction):
    os.mkdir("d")
    if junction == "real":
        os.mkdir("elsewhere")
        try:
            pytest.importorskip("_winapi", reason="needs Windows").CreateJunction("elsewhere", "d/junction")
        except OSError:
            pytest.skip("this system makes no junctions; Wine 8 is one")
    else:
        os.mkdir(name := os.path.join("d", "junction"))
        status, lstat = SimpleNamespace(st_mode=stat.S_IFDIR, st_reparse_tag=0xA0000003), os.lstat
        monkeypatch.setattr(os, "lstat", lambda path: status if path == name else lstat(path))
    Path("d/junction/keep").write_bytes(b"text")
    assert "junction: skipped, because it is a link" in run("-r --rm d").stderr
    assert os.listdir("d/junction") == ["keep"]


@windows_only
def test_nul_is_no_console(start):
    assert start("robustcode --table t.rht en.txt -o NUL").communicate() == (b"", b"")
    assert start("robustcode --table t.rht -c en.txt", stdout=subprocess.DEVNULL).wait(60) == 0


def on_a_console(environment, *arguments, typed=""):
    """What the command shows on a console of its own."""
    script = Path(__file__).parents[1] / "windows" / "console.py"
    command = [sys.executable, script, "screen.txt", typed, sys.executable, "-m", "robustcode", *arguments]
    subprocess.run(
        command, env=environment, creationflags=subprocess.CREATE_NO_WINDOW, check=True, timeout=90
    )
    return Path("screen.txt").read_text("utf-8").split()


@windows_only
def test_a_console_shows_any_script(text, environment):
    assert on_a_console(environment, "unpack", rc.pack("Привет, κόσμε")) == ["Привет,", "κόσμε"]
    # The first block ends within a letter.
    one, two = "начало".encode()[:5], "начало".encode()[5:] + b"\n"
    Path("a.rhc").write_bytes(rc.compress(one) + rc.compress(two))
    assert on_a_console(environment, "-dc", "a.rhc") == ["начало"]


@windows_only
def test_a_console_takes_any_script(text, environment):
    assert rc.pack("Привет") in on_a_console(environment, "pack", "--lines", typed="Привет\r\x1a\r")

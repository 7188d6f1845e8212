"""The program among others: pipes, terminals, tar and shells."""

import json
import os
import re
import select
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import click
import pytest

import robustcode as rc
from robustcode.cli import main
from robustcode.codec.messages.coder import backend_name
from tests.systems import open_pty, posix_only

MANUAL = (Path(__file__).parents[2] / "docs" / "cli.md").read_text(encoding="utf-8")
CONTEXT = click.Context(main)
COMMANDS = {
    name: command for name in main.list_commands(CONTEXT) if (command := main.get_command(CONTEXT, name))
}


class Terminal:
    """A pseudo-terminal, whose `device` a process can be given."""

    def __init__(self):
        self.master, self.device = open_pty()
        os.set_blocking(self.master, False)

    def type(self, keys):
        os.write(self.master, keys.encode())

    def expect(self, text):
        seen, deadline = b"", time.monotonic() + 60
        while text.encode() not in seen:
            assert time.monotonic() < deadline, seen
            time.sleep(0.02)
            with suppress(BlockingIOError):
                seen += os.read(self.master, 1 << 16)


@pytest.fixture
def terminal():
    terminal = Terminal()
    yield terminal
    os.close(terminal.master)
    os.close(terminal.device)


@pytest.mark.parametrize("name", ["", *COMMANDS])
def test_every_help_has_an_example(run, name):
    assert re.search(rf"Examples?:\n +robustcode {name}", run(f"{name} --help").stdout.decode())


@pytest.mark.parametrize("name", COMMANDS)
def test_the_manual_has_every_flag(name):
    flags = [flag for option in COMMANDS[name].params for flag in option.opts + option.secondary_opts]
    assert [flag for flag in flags if flag[0] == "-" and not re.search(f"`{flag}[ `]", MANUAL)] == []


def test_version_names_the_backend(run, monkeypatch):
    assert run("--version").stdout.decode() == f"robustcode {rc.__version__} ({backend_name()} backend)\n"
    monkeypatch.setenv("ROBUSTCODE_BACKEND", "bitarray")
    assert b"bitarray" in run("--version").stdout


def test_an_unknown_backend_is_one_line(shell):
    said = shell("ROBUSTCODE_BACKEND=x robustcode --version", status=1).stderr
    assert said == b"robustcode: ROBUSTCODE_BACKEND is 'x'; it must be native or bitarray\n"


@pytest.mark.parametrize("program", ["robustcode", "robustcode -9 --table t.rht --no-embed -T 2"])
def test_tar(shell, text, program):
    shell(f"""set -e; mkdir out
        tar -I '{program}' -cf texts.tar.rhc en.txt fi.txt
        tar -I '{program}' -xf texts.tar.rhc -C out""")
    assert Path("out/en.txt").read_bytes() == text
    assert text in rc.decompress(Path("texts.tar.rhc").read_bytes(), rc.Table.load("t.rht"))


def test_decoding_a_pipe_passes_on_what_was_flushed(start, table):
    process, compressor = start("robustcode -d"), rc.Compressor(table)
    process.stdin.write(compressor.compress(b"first\n") + compressor.flush(compressor.FLUSH_BLOCK))
    assert process.stdout.readline() == b"first\n"
    assert process.communicate(compressor.flush()) == (b"", b"")


def test_solve_and_pareto_read_standard_input(shell):
    solved = shell("robustcode solve - --json", stdin=None, input=b"a,2\nb,1\nc,1\n").stdout
    assert json.loads(solved)["levels"] == {"a": 1, "b": 2, "c": 2}
    front = json.loads(shell("echo b > k.txt; echo a | robustcode pareto - k.txt --json").stdout)
    assert (front["groups"], front["keys"]) == (["stdin", "k"], ["a", "b"])


@pytest.mark.parametrize(("line", "status"), [("pareto - -", 2), ("report a=- b=-", 1)])
def test_standard_input_serves_only_once(run, line, status):
    assert "standard input can be only one" in run(line, status=status).stderr


def test_a_scenario_starts_where_standard_input_stands(shell):
    Path("two.txt").write_text("skipped\nabc")
    figures = shell("{ read; robustcode report - --table t.rht --json; } < two.txt").stdout
    assert json.loads(figures)["scenarios"][0]["symbols"] == 3


@posix_only("sockets as standard streams")
def test_a_scenario_from_a_socket_which_some_programs_give_for_a_pipe(start):
    ours, theirs = socket.socketpair()
    with ours, theirs:
        ours.sendall(b"abc")
        process = start("robustcode report - --table t.rht --json", stdin=theirs)
    assert json.loads(process.communicate()[0])["scenarios"][0]["symbols"] == 3


@pytest.mark.skipif(sys.platform != "linux", reason="a thread's stack follows ulimit -s in glibc")
def test_a_memory_cap_with_no_room_for_a_thread(shell, terminal, text):
    capped = "ulimit -s 2000000 -v 1000000; robustcode encode --table t.rht -c"
    Path("long.txt").write_bytes(text * 1000)
    assert rc.decompress(shell(f"{capped} -T 2 long.txt").stdout) == text * 1000
    assert rc.decompress(shell(f"{capped} en.txt", stderr=terminal.device).stdout) == text  # with no bar


@posix_only("pipes that do not block")
def test_a_non_blocking_pipe_that_is_empty_has_not_ended(start):
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    process = start("robustcode encode --table t.rht", stdin=reading)
    os.write(writing, b"early ")
    while select.select([reading], [], [], 0)[0] and process.poll() is None:  # until it has read that
        time.sleep(0.01)
    os.close(reading)
    time.sleep(0.1)
    os.write(writing, b"late")
    os.close(writing)
    assert rc.decompress(process.stdout.read()) == b"early late"


@pytest.mark.parametrize("line", ["encode --table t.rht en.txt", "decode a.rhc", "-dv a.rhc", "-l a.rhc"])
def test_small_jobs_import_nothing_heavy(shell, table, line):
    Path("a.rhc").write_bytes(rc.compress(b"text", table))
    said = shell(f"PYTHONPROFILEIMPORTTIME=1 robustcode {line}").stderr.decode()
    imported = {row.split("|")[-1].strip() for row in said.splitlines()}
    assert "click" in imported
    assert not imported & {
        "numpy",
        "rich",
        "json",
        "tempfile",
        "robustcode.training.trainer",
        "robustcode.trees",
    }


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
@pytest.mark.parametrize(("threads", "kilobytes"), [(1, 5000), (2, 20_000)])  # threads hold a few batches
def test_memory_does_not_grow_with_a_stream(start, text, threads, kilobytes):
    encoder = start(f"robustcode encode --table t.rht -T {threads}")
    decoder = start(f"robustcode -d -T {threads}", stdin=encoder.stdout, stdout=subprocess.DEVNULL)
    peaks = []
    for megabytes in (16, 64):
        for _ in range(megabytes * 2**20 // len(text)):
            encoder.stdin.write(text)
        statuses = (Path(f"/proc/{process.pid}/status").read_text() for process in (encoder, decoder))
        peaks.append([int(re.search(r"VmHWM:\s*(\d+) kB", status)[1]) for status in statuses])
    encoder.stdin.close()
    assert (encoder.wait(60), decoder.wait(60)) == (0, 0)
    assert all(late - early < kilobytes for early, late in zip(*peaks, strict=True))


@pytest.mark.parametrize(
    ("line", "stream"), [("encode -cf en.txt", "stdout"), ("", "stdout"), ("-d", "stdin"), ("info", "stdin")]
)
def test_compressed_bytes_and_terminals_never_meet(shell, terminal, line, stream):
    assert b"is a terminal" in shell(f"robustcode {line}", status=1, **{stream: terminal.device}).stderr


def test_train_refuses_a_terminal_before_it_reads(shell, terminal):
    Path("empty.txt").touch()
    assert (
        b"is a terminal" in shell("robustcode train empty.txt -o -", status=1, stdout=terminal.device).stderr
    )


def test_the_bare_name_at_a_keyboard_shows_the_help(shell, terminal):
    assert b"Commands:" in shell("robustcode", status=2, stdin=terminal.device).stderr


def test_long_work_shows_a_bar_on_a_terminal_only(start, terminal):
    piped = start("robustcode encode --table t.rht -o piped")
    while not list(Path().glob(".robustcode-*")):
        assert piped.poll() is None
        time.sleep(0.01)
    start("robustcode encode --table t.rht -o watched", stderr=terminal.device)
    terminal.expect("standard input")
    assert piped.communicate() == (b"", b"")


def test_a_locale_that_is_not_utf8(shell):
    shutil.copy("fi.txt", "русский.txt")
    said = shell("""set -e; export LC_ALL=C PYTHONIOENCODING=ascii
        robustcode train en.txt русский.txt -o ж.rht
        robustcode info ж.rht
        PYTHONUTF8=0 PYTHONCOERCECLOCALE=0 robustcode encode -v --table ж.rht русский.txt 2>&1""").stdout
    assert said.decode("ascii").count(r"\u0440\u0443") >= 3


@pytest.mark.parametrize("name", ["bash", "zsh", "fish"])
def test_completion_as_the_manual_sets_it_up(start, terminal, tmp_path, name):
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed, so its completion is untested")
    Path("setup").write_text(re.search(rf"^.*COMPLETE={name}_source.*$", MANUAL, re.MULTILINE)[0])
    lines = {
        "robustcode dec": "decode",
        "robustcode train --alphabet to": "tokens",
        "robustcode info t.": "t.rht",
    }
    launch = {"bash": "bash --norc -i", "zsh": "zsh -f -i", "fish": "fish --no-config"}[name]
    launch = f"env HOME={tmp_path} XDG_CONFIG_HOME={tmp_path} XDG_DATA_HOME={tmp_path} {launch}"
    if name == "fish":
        script = "source setup\n" + "".join(f"complete -C '{line}'\n" for line in lines)
        offered = start(launch).communicate(script.encode())[0].decode()
        assert [row.split("\t")[0] for row in offered.splitlines()] == list(lines.values())
        return
    start(launch, **dict.fromkeys(("stdin", "stdout", "stderr"), terminal.device), start_new_session=True)
    terminal.type(
        ("autoload -U compinit; compinit -u -D; " if name == "zsh" else "")
        + "source ./setup; echo $((6*7))!\n"
    )
    terminal.expect("42!")
    for line, word in lines.items():
        terminal.type(f"{line}\t")
        terminal.expect(word[-3:])
        terminal.type("\x15")  # Ctrl-U clears the line

"""Nothing is lost, whatever happens to the output or to the process."""

import os
import signal
import stat
import subprocess
import time
from pathlib import Path

import pytest

import robustcode as rc
from robustcode.cli.output import check_target, open_output
from tests.systems import WINDOWS, posix_only, symlink


@pytest.fixture
def packed(text, table):
    Path("a.rhc").write_bytes(rc.compress(text * 100, table))
    return Path("a.rhc").read_bytes()


def wait_for_temporary(process):
    while not (found := list(Path().glob(".robustcode-*"))):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.005)
    return found[0]


@pytest.mark.parametrize("link", [None, symlink, os.link])
@pytest.mark.parametrize(
    ("line", "victim"),
    [
        ("encode en.txt", "en.txt"),
        ("encode en.txt --table t.rht", "t.rht"),
        ("encode en.txt --corpus fi.txt", "fi.txt"),
        ("decode a.rhc", "a.rhc"),
        ("decode a.rhc --table t.rht", "t.rht"),
        ("train en.txt suomi=fi.txt", "fi.txt"),
        ("train corpus", "corpus/de/deep.txt"),
        ("train counts.csv", "counts.csv"),
    ],
)
def test_no_input_is_overwritten_under_any_name(run, packed, snapshot, line, victim, link):
    os.makedirs("corpus/de")
    Path("corpus/de/deep.txt").write_text("tief")
    Path("counts.csv").write_text("symbol,x,y\na,1,2\nb,2,1\n")
    if link:
        link(victim, "alias")
    before = snapshot()
    assert "is also an input" in run(line, "-f", "-o", "alias" if link else victim, status=1).stderr
    assert snapshot() == before


def test_an_input_is_known_behind_a_redirection(shell, snapshot):
    before = snapshot()
    for line in ("encode -f -o en.txt < en.txt", "encode -c en.txt >> en.txt"):
        assert b"is also an input" in shell(f"robustcode {line}", status=1).stderr
    assert snapshot() == before


def test_one_files_output_does_not_replace_the_next_input(run):
    Path("en.txt.rhc").write_text("keep")
    run("encode -f --table t.rht en.txt en.txt.rhc", status=1)
    assert Path("en.txt.rhc").read_text() == "keep"


def test_an_existing_output_needs_force_and_a_whole_input(run, packed, text, snapshot):
    Path("keep").write_text("keep")
    Path("cut.rhc").write_bytes(packed[:-1])
    Path("damaged.rhc").write_bytes(packed[:-99] + bytes([packed[-99] ^ 1]) + packed[-98:])
    symlink("nowhere", "dangling")
    before = snapshot()
    for line in ("decode a.rhc -o keep", "decode a.rhc -o dangling", "train en.txt -o keep"):
        assert "-f replaces it" in run(line, status=1).stderr
    for name in ("missing", "cut.rhc", "damaged.rhc", "en.txt"):
        assert run("decode -f --rm -o keep", name, status=1).stderr.startswith(f"robustcode: {name}: ")
    assert snapshot() == before
    symlink("keep", "link")
    run("decode -f a.rhc -o link")
    assert Path("keep").read_bytes() == text * 100


@pytest.mark.parametrize(
    "target",
    ["../fi.txt", "../nowhere", "no/where", "..", "../fifo", "/dev/null", "/dev/stdout", "../loop", None],
)
@pytest.mark.parametrize("line", ["d/x", "-r d", "-d d/x.rhc", "-dr d"])
@posix_only("FIFOs")
def test_an_output_that_nobody_named_is_never_written_through(run, table, snapshot, line, target):
    files = [(Path("d/x"), b"text"), (Path("d/x.rhc"), rc.compress(b"text", table))]
    (source, content), (output, expected) = files[:: -1 if line.startswith("-d") else 1]
    os.mkdir("d")
    os.mkfifo("fifo")
    symlink("loop", "loop")
    source.write_bytes(content)
    symlink(target, output) if target else os.mkfifo(output)
    before = snapshot()
    assert "-f replaces it" in run(f"--table t.rht {line}", status=1).stderr
    assert snapshot() == before
    assert not run(f"--table t.rht -f {line}").stdout
    assert stat.S_ISREG(output.lstat().st_mode)
    assert snapshot() == before | {output: expected}


def test_an_output_that_nobody_named_is_no_link_to_an_input(run):
    symlink("fi.txt", "en.txt.rhc")
    assert "is also an input" in run("--table t.rht -f en.txt fi.txt", status=1).stderr


def test_a_link_that_appears_after_the_check_is_not_followed(text):
    target = check_target("out", frozenset(), force=True, typed=False)
    symlink("en.txt", "out")
    with open_output(target, compressed=False) as file:
        file.write(b"new")
    assert (Path("out").read_bytes(), Path("en.txt").read_bytes()) == (b"new", text)


@pytest.mark.parametrize(
    ("output", "cause"),
    [(".", "is a folder"), ("new/", "is a folder"), ("no/out", "does not exist"), ("", "no name")],
)
def test_an_impossible_output(run, output, cause):
    assert cause in run("encode -f en.txt -o", output, status=1).stderr


def test_an_output_that_appears_meanwhile_is_kept(start):
    process = start("robustcode encode --table t.rht -o out")
    wait_for_temporary(process)
    Path("out").write_text("keep")
    assert b"already exists" in process.communicate(b"text")[1]
    assert Path("out").read_text() == "keep"


def test_the_output_takes_the_sources_mode_and_time(run):
    os.chmod("en.txt", 0o640)
    os.utime("en.txt", ns=(10**18, 10**18))
    mode = os.stat("en.txt").st_mode
    run("encode --table t.rht --rm en.txt")
    run("decode en.txt.rhc")
    status = os.stat("en.txt")
    assert (status.st_mode, status.st_mtime_ns, status.st_nlink) == (mode, 10**18, 1)


def test_from_a_pipe_it_takes_the_umask_or_the_old_files_mode(shell):
    os.chmod("fi.txt", 0o600)
    shell("umask 027; for out in new fi.txt; do echo text | robustcode --table t.rht -f -o $out; done")
    assert [stat.S_IMODE(os.stat(name).st_mode) for name in ("new", "fi.txt")] == [0o640, 0o600]


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"])
@posix_only("signals")
def test_a_signal_leaves_the_old_output(start, packed, snapshot, name):
    number = getattr(signal, name)

    def heed_signals():  # the tests may run in the background or under nohup, which ignore these
        for each in (signal.SIGINT, signal.SIGHUP):
            signal.signal(each, signal.SIG_DFL)

    before = snapshot()
    process = start("robustcode decode -f -o fi.txt", preexec_fn=heed_signals)
    process.stdin.write(packed[:-20])
    temporary = wait_for_temporary(process)
    assert stat.S_IMODE(temporary.stat().st_mode) == 0o600
    process.send_signal(number)
    assert (process.wait(60), process.stderr.read()) == (-number, b"")
    if number == signal.SIGKILL:  # which no program can catch
        temporary.unlink()
    assert snapshot() == before


@posix_only("signals")
def test_under_nohup_a_hangup_is_ignored(start):
    process = start("nohup robustcode encode --table t.rht -o out")
    wait_for_temporary(process)
    process.send_signal(signal.SIGHUP)
    process.communicate(b"text")
    assert rc.decompress(Path("out").read_bytes()) == b"text"


def test_rm_keeps_the_source_when_there_is_no_room(shell, packed, snapshot):
    before = snapshot()
    said = shell("ulimit -f 64; PYTHONDONTWRITEBYTECODE=1 robustcode decode --rm a.rhc", status=1).stderr
    assert said == b"robustcode: a: File too large\n"
    assert snapshot() == before


def test_rm_comes_after_the_file_and_its_folder_are_synced(run, monkeypatch):
    seen, fsync = [], os.fsync

    def watch(number):
        seen.append((stat.S_ISDIR(os.fstat(number).st_mode), *map(os.path.exists, ("en.txt.rhc", "en.txt"))))
        fsync(number)

    monkeypatch.setattr(os, "fsync", watch)
    run("encode --table t.rht --rm en.txt")
    assert seen == [(False, False, True), (True, True, True)][: 1 if WINDOWS else 2]  # it syncs no folders
    assert not os.path.exists("en.txt")


def test_rm_keeps_a_source_that_grew(run, text, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: Path("en.txt").write_bytes(text + b"a late line"))
    assert "changed while it was read" in run("encode --table t.rht --rm en.txt", status=1).stderr
    assert Path("en.txt").read_bytes() == text + b"a late line"


@pytest.mark.parametrize(
    "line",
    [
        f"en.txt -o {os.devnull}",
        pytest.param("en.txt -o /dev/stdout", marks=posix_only("/dev/stdout")),
        "--no-embed t.rht",
    ],
)
def test_rm_is_refused_where_it_would_lose_the_only_copy(run, snapshot, line):
    before = snapshot()
    assert "--rm" in run(f"encode --table t.rht --rm {line}", status=1).stderr
    assert snapshot() == before


@pytest.mark.parametrize("link", [symlink, os.link])
@pytest.mark.parametrize(
    ("line", "real", "name"),
    [
        ("x", "en.txt", "x"),
        ("x -o out", "en.txt", "x"),
        ("-d x.rhc", "a.rhc", "x.rhc"),
        ("-d x", "a.rhc", "x.rhc"),
    ],
)
def test_rm_removes_a_link_only_with_force(run, packed, snapshot, line, real, name, link):
    link(real, name)
    before = snapshot()
    assert "only with -f" in run(f"--table t.rht --rm {line}", status=1).stderr
    assert snapshot() == before
    run(f"--table t.rht --rm -f {line}")
    assert not os.path.lexists(name)
    assert Path(real).read_bytes() == before[Path(real)]


def test_rm_in_a_folder_spares_hard_links_and_does_the_rest(run):
    os.mkdir("d")
    os.link("en.txt", "d/linked")
    os.rename("fi.txt", "d/plain")
    run("--table t.rht -r --rm d", status=1)
    assert sorted(os.listdir("d")) == ["linked", "plain.rhc"]


@posix_only("modes")
def test_a_read_only_folder(shell):
    os.mkdir("locked", 0o555)
    # Root writes anywhere, unless it gives up that right.
    drop = "setpriv --bounding-set=-dac_override" if os.geteuid() == 0 else ""
    if drop and subprocess.run(f"{drop} test ! -w locked", shell=True, capture_output=True).returncode:
        pytest.skip("this root cannot give up its right to write anywhere")
    said = shell(f"{drop} robustcode encode --rm en.txt -o locked/out", status=1).stderr
    assert said == b"robustcode: locked/out: its folder is read-only\n"
    assert os.path.exists("en.txt")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="this system has no /dev/full")
@pytest.mark.parametrize("line", ["decode a.rhc -o /dev/full", "-dc a.rhc", "info a.rhc", "--help"])
def test_a_full_device_gets_one_line(shell, packed, line):
    said = shell(f"robustcode {line} > /dev/full", status=1).stderr
    assert said.endswith(b"No space left on device\n")
    assert said.count(b"\n") == 1


@pytest.mark.parametrize(
    "line", ["decode -c a.rhc", "info a.rhc", "info --json a.rhc", "-l a.rhc", "pack hi"]
)
def test_a_closed_pipe_ends_it_quietly(start, packed, line):
    reading, writing = os.pipe()
    os.close(reading)
    process = start(f"robustcode {line}", stdout=writing)
    os.close(writing)
    assert (process.wait(60), process.stderr.read()) == (1 if WINDOWS else -signal.SIGPIPE, b"")


@posix_only("FIFOs")
def test_devices_and_fifos_are_written_as_they_are(shell, packed, text):
    os.mkfifo("fifo", 0o606)
    before = os.stat("fifo").st_mode
    shell("""set -e
        robustcode decode a.rhc -o /dev/null
        cat fifo > log & robustcode decode a.rhc -o fifo; wait
        robustcode decode a.rhc -o /dev/stdout >> log""")
    assert Path("log").read_bytes() == text * 200
    assert os.stat("fifo").st_mode == before
    assert stat.S_ISCHR(os.stat("/dev/null").st_mode)


@pytest.mark.parametrize("command", ["train -o", "compare --html"])
def test_a_corpus_that_the_shell_made_the_output_is_kept(run, snapshot, command):
    before = snapshot()
    assert "looks like one more corpus" in run(f"{command} en.txt fi.txt -f", status=1).stderr
    assert snapshot() == before

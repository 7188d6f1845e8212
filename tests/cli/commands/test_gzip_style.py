"""robustcode with no command, as a user of gzip types it."""

import os
from pathlib import Path

import pytest

import robustcode as rc
from tests.systems import posix_only


@pytest.fixture
def packed(text, table):
    Path("a.rhc").write_bytes(rc.compress(text, table))


@pytest.fixture
def tree(text):
    os.makedirs("logs/old")
    files = {Path("logs/a.log"): b"first\n" * 50, Path("logs/old/.b"): b"second\n", Path("logs/z"): b""}
    for path, data in files.items():
        path.write_bytes(data)
    return files


@pytest.mark.parametrize(
    "line", ["en.txt", "-kq9 en.txt", "en.txt -1 -k", "--best --keep --quiet -- en.txt", "--rm -k en.txt"]
)
def test_a_file_is_compressed_and_kept(run, text, line):
    done = run(line)
    assert (done.stdout, done.stderr) == (b"", "")
    assert rc.decompress(Path("en.txt.rhc").read_bytes()) == Path("en.txt").read_bytes() == text


@pytest.mark.parametrize(
    "line",
    [
        "-dc a.rhc",
        "-cd a.rhc",
        "a.rhc -d -c",
        "-9qkcd a.rhc",
        "--decompress --stdout a.rhc",
        "--uncompress --to-stdout a.rhc",
        "-dc a",
        "-cT2 -d a.rhc",
        "-do - a.rhc",
        "decode -dck a.rhc",
    ],
)
def test_ways_to_decode(run, packed, text, line):
    assert run(line).stdout == text


def test_a_flags_value_is_not_a_flag_or_a_command(run, text):
    for line, name in (("-odt en.txt", "dt"), ("-o -d en.txt", "-d"), ("-fo test en.txt", "test")):
        run(f"--table t.rht {line}" if name != "test" else line)
        assert rc.decompress(Path(name).read_bytes()) == text


def test_digits_in_a_value_or_a_name_are_no_level(run, text):
    Path("-19").write_bytes(text)
    for line, name in (("-1o12 en.txt", "12"), ("-T12 -o -11 en.txt", "-11"), ("-- -19", "-19.rhc")):
        run(line)
        assert rc.decompress(Path(name).read_bytes()) == text


def test_what_an_alias_or_tar_repeats_is_accepted(run, text):
    flags = "-T0 -9 --corpus en.txt --corpus fi.txt --encoding utf-8 -T1 -1 --encoding utf-8"
    run(f"{flags} en.txt")
    assert run(f"{flags} -dc en.txt.rhc").stdout == text


def test_after_two_dashes_everything_is_a_file(run):
    for name in ("-d", "decode"):
        Path(name).write_text(name)
    run("-- decode -d")
    assert run("-dc -- decode.rhc -d.rhc").stdout == b"decode-d"


@pytest.mark.parametrize("flags", ["-t", "--test", "-dt", "-tcfk9"])
def test_testing_writes_nothing(run, packed, snapshot, flags):
    Path("cut.rhc").write_bytes(Path("a.rhc").read_bytes()[:-1])
    before = snapshot()
    assert run(f"{flags} a.rhc").stdout == b""
    assert "cut.rhc: truncated" in run(f"{flags} cut.rhc a.rhc", status=1).stderr
    assert snapshot() == before


def test_listing(run, packed, text, table):
    Path("b.rhc").write_bytes(rc.compress(b"", table))
    a, b = os.path.getsize("a.rhc"), os.path.getsize("b.rhc")

    def rows(line, status=0):
        return [row.split() for row in run(line, status=status).stdout.decode().splitlines()]

    first = [str(a), str(len(text)), f"{100 - 100 * a / len(text):.1f}%", "a.rhc"]
    assert rows("-l a.rhc t.rht b.rhc", status=1) == [
        ["compressed", "uncompressed", "saved", "file"],
        first,
        [str(b), "0", "0.0%", "b.rhc"],
        [str(a + b), str(len(text)), f"{100 - 100 * (a + b) / len(text):.1f}%", "(totals)"],
    ]
    assert rows("-lq a.rhc") == rows("info --list -q a.rhc") == [first]
    columns = dict(zip(*rows("-lv a.rhc"), strict=True))
    assert (columns["table"], columns["stored"]) == (str(len(text)), "0")


def test_a_folder_there_and_back(run, tree, snapshot):
    before = snapshot()
    run("-r --rm logs")
    assert {path for path in snapshot() if path not in before} == {Path(f"{path}.rhc") for path in tree}
    Path("logs/plain").write_text("not compressed")
    run("-rt logs")
    assert run("-rlq logs").stdout.count(b"\n") == len(tree)
    assert run("-dr --rm logs").stderr == ""
    assert snapshot() == before | {Path("logs/plain"): b"not compressed"}


@posix_only("FIFOs")
def test_a_folders_links_pipes_and_earlier_outputs_are_left_alone(run, tree):
    os.symlink("../en.txt", "logs/link")
    os.symlink("..", "logs/up")
    os.mkfifo("logs/pipe")
    Path("logs/.robustcode-0123.part").write_text("another run's")
    run("-rq logs")
    said = run("-rf logs").stderr
    assert sorted(Path().rglob("*.rhc")) == sorted(Path(f"{path}.rhc") for path in tree)
    assert [name for name in ("link", "up", "pipe") if f"logs/{name}: skipped" not in said] == []
    assert ".rhc" not in said


def test_a_folder_that_cannot_be_read_does_not_stop_the_rest(run, tree, monkeypatch):
    def listdir(path, real=os.listdir):
        if path.endswith("old"):
            raise PermissionError(13, "Permission denied", path)
        return real(path)

    monkeypatch.setattr(os, "listdir", listdir)
    assert run("-r logs", status=1).stderr == f"robustcode: logs{os.sep}old: Permission denied\n"
    assert os.path.exists("logs/z.rhc")


def test_the_last_of_quiet_and_verbose_counts(run):
    assert run("-fvq en.txt").stderr == ""
    assert "bytes ->" in run("-fqv en.txt").stderr
    assert "missing.txt: No such file" in run("-q missing.txt", status=1).stderr


def test_version_and_help_among_other_flags(run):
    assert run("-V").stdout == run("-dV").stdout == run("en.txt --version").stdout == run("--version").stdout
    assert run("-d --help").stdout == run("-h").stdout


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("decod en.txt", "Did you mean 'decode'?"),
        ("Encode en.txt", "Did you mean 'encode'?"),
        ("compress en.txt", "Did you mean 'encode'?"),
        ("help", "encode, decode, test"),
        ("-v decode en.txt", "The command comes before its options"),
        ("--table t.rht encode en.txt", "The command comes before its options"),
        ("-t a.rhc -o out", "-o does not go with -t"),
        ("-l --rm a.rhc", "--rm does not go with -l"),
        ("--json en.txt", "--json is not an option for compressing"),
        ("-0 en.txt", "No such option"),
        *((f"-{level} en.txt", f"-{level} is not a level") for level in (10, 11, 19, 22)),
        ("-c19 en.txt", "-19 is not a level"),
        ("encode en.txt -T2 -12k", "-12 is not a level"),
        ("-lt a.rhc", "-t does not go with -l"),
        ("-d --encoding cp1252 a.rhc", "--encoding does not go with -d"),
        ("en.txt -oa --output=b", "--output is given twice, as 'a' and as 'b'"),
        ("encode --table t.rht --table builtin:v2 en.txt", "--table is given twice"),
        ("train --encoding cp1252 en.txt --encoding utf-8 fi.txt -o new.rht", "--encoding is given twice"),
    ],
)
def test_a_mistake_gets_a_hint_and_touches_nothing(run, packed, snapshot, line, hint):
    before = snapshot()
    assert hint in run(line, status=2).stderr
    assert snapshot() == before


def test_a_file_with_a_name_like_a_commands_is_a_file(run):
    Path("tests").write_text("text")
    run("tests")
    assert os.path.exists("tests.rhc")
    assert run("test.c en.txt", status=1).stderr == "robustcode: test.c: No such file or directory\n"
    assert os.path.exists("en.txt.rhc")


def test_completion_offers_commands_and_else_files(shell):
    def offered(line):
        words = f"COMP_WORDS='{line}' COMP_CWORD={line.count(' ')}"
        return shell(f"{words} _ROBUSTCODE_COMPLETE=bash_complete robustcode").stdout

    assert offered("robustcode dec") == b"plain,decode\n"
    assert offered("robustcode -dc notes") == offered("robustcode en.txt notes") == b"file,notes\n"


@pytest.mark.parametrize(
    "plain",
    [b"", b"a", b"\x89PNG\r\n", bytes(5000), b"a name".ljust(512, b"\0") + rc.compress(b"in an archive")],
    ids=["empty", "short", "png", "zeros", "tar"],
)
def test_dcf_copies_what_is_not_compressed(run, text, plain):
    Path("plain").write_bytes(plain)
    run("en.txt")
    done = run("-dcf plain en.txt.rhc plain")
    assert (done.stdout, done.stderr) == (plain + text + plain, "")
    run("-dc plain", status=1)
    run("-df plain -o copy", status=1)


def test_dcf_hides_no_damage_and_no_log(run, text):
    Path("cut").write_bytes(rc.compress(text)[:-9])
    assert "truncated" in run("-dcf cut", status=1).stderr
    Path("headless.rhc").write_bytes(rc.compress(text)[1:])
    assert run("-dcf headless.rhc", status=1).stdout == b""
    Path("log").write_bytes(bytes(100) + rc.compress(text))
    assert run("-dcf log").stdout == run("-dc log").stdout == text
    assert "limit of 9 bytes" in run("-dcf --max-size 9 en.txt", status=1).stderr


def test_robustcat_on_files_and_pipes(shell, text):
    numbers = b"".join(b"%d\n" % number for number in range(1, 300_001))
    Path("en.rhc").write_bytes(rc.compress(text))
    assert shell("seq 300000 | robustcat en.txt - en.rhc").stdout == text + numbers + text
    assert shell("cat en.rhc | robustcat").stdout == text

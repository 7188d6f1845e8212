"""encode, decode and test when nothing goes wrong around them."""

import os
import random
import re
import sys
from pathlib import Path

import pytest

import robustcode as rc
from tests.systems import posix_only

AWKWARD = b"caf\xe9 \xed\xa0\x80\0\3\r\n\xef\xbb\xbf" + bytes(range(256))


@pytest.mark.parametrize(
    "choice",
    ["", "--table t.rht", "--table builtin:v1", "--table builtin:v1 --embed", "--fit", "--corpus fi.txt"],
)
def test_any_bytes_come_back_with_nothing_else_at_hand(run, text, choice):
    files = {"empty": b"", "awkward": AWKWARD, "text": text}
    for name, data in files.items():
        Path(name).write_bytes(data)
    encoded = run(f"encode -q --rm {choice}", *files)
    assert not any(map(os.path.exists, files))
    os.remove("t.rht")
    decoded = run("decode empty.rhc awkward.rhc text.rhc")
    assert {name: Path(name).read_bytes() for name in files} == files
    assert (encoded.stdout, encoded.stderr, decoded.stdout, decoded.stderr) == (b"", "", b"", "")
    assert Path("text.rhc").exists()


@pytest.mark.parametrize("threads", [0, 1, 3])
def test_the_output_is_the_librarys_on_any_number_of_threads(run, text, table, threads):
    large = text * 400 + random.Random(1).randbytes(200_000)
    Path("large").write_bytes(large)
    run(f"encode --table t.rht -T {threads} large")
    assert Path("large.rhc").read_bytes() == rc.compress(large, table)
    assert run(f"decode -c -T {threads} large.rhc").stdout == large


def test_several_files_join_on_standard_output(run, text):
    Path("both.RHC").write_bytes(run("encode --table t.rht -c en.txt fi.txt").stdout)
    run("decode both.RHC")
    assert Path("both").read_bytes() == text + Path("fi.txt").read_bytes()


def test_verbose_sizes_are_real(run, text):
    said = run("encode -v --corpus en.txt --corpus suomi=fi.txt en.txt")
    size = os.path.getsize("en.txt.rhc")
    assert said.stdout == b""
    assert (
        f"en.txt: {len(text):,} bytes -> en.txt.rhc: {size:,} bytes ({size / len(text):.1%})" in said.stderr
    )
    assert re.search(r"regret.*\nen .*\nsuomi .*worst regret", said.stderr, re.DOTALL)
    assert f"{size:,} bytes -> {len(text):,} bytes" in run("test -v en.txt.rhc").stderr


def test_no_embed_names_the_table_it_needs(run, text, table):
    run("encode --table t.rht --no-embed en.txt")
    assert table.hash in run("decode -c en.txt.rhc", status=1).stderr
    assert table.hash in run("test --table builtin:v1 en.txt.rhc", status=1).stderr
    assert run("decode -c --table t.rht en.txt.rhc").stdout == text


def test_walking_the_index_gives_the_same_bytes(run):
    Path("x.txt").write_text("the rain in spain")
    run("train x.txt --index bst --bare -o indexed.rht")
    direct = run("encode -c --table indexed.rht en.txt").stdout
    assert run("encode -c --table indexed.rht --lookup bst en.txt").stdout == direct
    assert run("encode -c --corpus x.txt --lookup bst en.txt").stdout == direct
    assert "--index bst" in run("encode --table t.rht --lookup bst en.txt", status=1).stderr


def test_max_size_is_exact_and_takes_suffixes(run, table):
    Path("a.rhc").write_bytes(rc.compress(b"e" * 2048, table))
    assert "limit of 2,047 bytes" in run("decode --max-size 2047 a.rhc", status=1).stderr
    assert "limit of 1,024 bytes" in run("test --max-size 1KiB a.rhc", status=1).stderr
    assert not Path("a").exists()
    run("decode --max-size 2k a.rhc")


def test_every_prefix_and_a_tail_of_junk_are_refused(run, table):
    whole = rc.compress(b"a short text", table, embed=False)
    names = [f"{size}.rhc" for size in range(len(whole))]
    for size, name in enumerate(names):
        Path(name).write_bytes(whole[:size])
    error = "truncated: the data ends too early; a writer may still have it open; to save what is left, run: "
    error += "robustcode recover"
    for command in ("decode", "test"):
        said = run(f"{command} --table t.rht", *names, status=1).stderr
        assert said.splitlines() == [f"robustcode: {name}: {error} {name}" for name in names]
    Path("junk.rhc").write_bytes(whole + b"\n")
    assert "trailing garbage" in run("decode --table t.rht junk.rhc", status=1).stderr
    assert not Path("junk").exists()


def test_one_failure_does_not_stop_the_rest(run):
    os.mkdir("folder")
    said = run("encode --table t.rht missing en.txt folder fi.txt", status=1).stderr
    tar = "tar -I" if sys.platform == "linux" else "tar --use-compress-program"
    assert said.splitlines() == [
        "robustcode: missing: No such file or directory",
        f"robustcode: folder: is a folder; use -r for each file in it, or {tar} robustcode for an archive",
    ]
    run("test en.txt.rhc fi.txt.rhc")


@posix_only("names of any bytes")
def test_names_that_are_not_utf8_or_hold_control_codes(run, text):
    name = os.fsdecode(b"caf\xe9\x1b[2J")
    Path(name).write_bytes(text)
    assert run("encode --table t.rht -v --rm", name).stderr.startswith(r"caf\xe9\x1b[2J: ")
    run("decode", name + ".rhc")
    assert Path(name).read_bytes() == text


def test_a_file_called_dash_is_not_standard_output(run, text, table):
    Path("-.rhc").write_bytes(rc.compress(text, table))
    run("decode -- -.rhc")
    assert Path("-").read_bytes() == text


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("encode en.txt --table t.rht --fit", "a table or --fit, not both"),
        ("encode en.txt --no-embed --fit", "exists nowhere else"),
        ("encode en.txt --no-embed --corpus fi.txt", "exists nowhere else"),
        ("encode en.txt --lookup bst", "--index bst"),
        ("encode en.txt --encoding cp1252", "never converted"),
        ("encode en.txt --table builtin:v0", "give builtin:v1 or builtin:v2"),
        ("encode en.txt --alphabet chars", "only for --corpus"),
        ("encode --corpus -", "both a corpus"),
        ("encode en.txt -c -o out", "not both"),
        ("encode en.txt fi.txt -o out", "one input"),
        ("encode en.txt -c --rm", "--rm needs an output file"),
        ("encode en.txt -T -1", "0<=x"),
        ("decode en.txt --max-size -1", "at least 0"),
        ("encode -r . -o out", "one input"),
    ],
)
def test_misuse_is_refused_and_touches_nothing(run, snapshot, line, cause):
    before = snapshot()
    assert cause in run(line, status=2).stderr
    assert snapshot() == before


def test_an_earlier_output_is_not_compressed_again(run, text):
    run("encode --table t.rht en.txt")
    done = run("encode --table t.rht en.txt.rhc fi.txt")
    assert done.stderr.startswith("robustcode: note: en.txt.rhc: skipped")
    assert run("encode -q en.txt.rhc").stderr == ""
    Path("en.txt").write_text("newer")
    run("encode -f --table t.rht en.txt en.txt.rhc")  # what `encode -f *` gives
    assert rc.decompress(Path("en.txt.rhc").read_bytes()) == b"newer"
    assert sorted(map(str, Path().glob("*.rhc"))) == ["en.txt.rhc", "fi.txt.rhc"]


@pytest.mark.parametrize("flags", ["-f", "-o en.txt.rhc.rhc"])
def test_it_is_compressed_again_if_that_is_asked_for(run, flags):
    run("encode --table t.rht en.txt")
    run(f"encode --table t.rht {flags} en.txt.rhc")
    assert rc.decompress(Path("en.txt.rhc.rhc").read_bytes()) == Path("en.txt.rhc").read_bytes()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--table builtin:v1 --embed en.txt", ["the whole table takes", "Leave out --embed"]),
        ("--table big.rht --embed short", ["the whole table takes", "Leave out --embed"]),
        ("--table t.rht chinese", ["does not suit", "Leave out --table."]),
        ("--corpus en.txt chinese", ["does not suit", "Leave out --corpus."]),
        ("--fit noise", ["does not suit", "Leave out --fit."]),
    ],
)
def test_a_table_that_saves_nothing_is_explained(run, line, words):
    Path("chinese").write_text("天地玄黄宇宙洪荒" * 3000, encoding="utf-8")
    Path("noise").write_bytes(random.Random(0).randbytes(5000))
    Path("short").write_text(Path("en.txt").read_text("utf-8")[:1500], "utf-8")
    rc.train({"en": Path("en.txt"), "fi": Path("fi.txt")}, alphabet="tokens", codes=2).save("big.rht")
    said = run(f"encode {line}").stderr
    assert said.count("\n") == 1
    assert [word for word in words if word not in said] == []


def test_there_is_no_note_where_nothing_can_be_done(run):
    Path("noise").write_bytes(random.Random(0).randbytes(5000))
    Path("tiny").write_text("hi")
    assert run("encode noise").stderr == run("encode --table builtin:v1 tiny en.txt").stderr == ""


@pytest.mark.parametrize(
    ("flags", "level"), [("", None), ("--fast", 1), ("-4", 4), ("-1 --best", 9), ("-9 -1", 1), ("-9k3", 3)]
)
def test_a_level_is_the_librarys(run, flags, level):
    source = Path(re.__file__).read_bytes()
    Path("source").write_bytes(source)
    assert run(f"encode -c {flags} source").stdout == rc.compress(source, level=level)


def test_verbose_says_which_coding_each_file_got(run, text):
    Path("log").write_bytes(b"".join(b"GET /page/%d HTTP/1.1 200\n" % n for n in range(1000)))
    Path("noise").write_bytes(random.Random(0).randbytes(5000))
    said = run("encode -v fi.txt log noise").stderr
    assert [line.partition("; ")[2] for line in said.splitlines()] == [
        f"{os.path.getsize('fi.txt'):,} bytes of text under the built-in table",
        f"{os.path.getsize('log'):,} bytes of text under the zstd coding",
        "5,000 bytes of text stored uncompressed",
    ]


@pytest.mark.parametrize(
    ("flags", "how"),
    [
        ("--table t.rht", "under the embedded table"),
        ("--table t.rht --no-embed", "under the named table"),
        ("--table builtin:v1 --lines", "in lines under the built-in table"),
    ],
)
def test_verbose_does_not_give_the_texts_size_as_the_tables(run, text, flags, how):
    assert run(f"encode -v {flags} en.txt").stderr.endswith(f"; {len(text):,} bytes of text {how}\n")


@pytest.mark.parametrize("alphabet", [None, "chars", "bytes"])
def test_a_corpus_gives_the_table_that_train_makes(run, alphabet):
    flags = f"--alphabet {alphabet}" if alphabet else ""
    rc.train({"en": Path("en.txt")}, alphabet=alphabet, bare=True).save("own.rht")
    assert (
        run(f"encode -c --corpus en.txt {flags} en.txt").stdout
        == run("encode -c --table own.rht en.txt").stdout
    )

import json
import random
import re
from pathlib import Path

import pytest

import robustcode as rc
from robustcode.compression.sizes import SIZES


def info(run, name):
    return json.loads(run("info --json", name).stdout)


def test_a_table_lists_its_codes_and_their_languages(run):
    Path("x.csv").write_text("symbol,[b]one,two\na,1,2\nb,2,1\n")
    run("train x.csv --index bst -o x.rht")
    found, table = info(run, "x.rht"), rc.Table.load("x.rht")
    assert (found["kind"], found["file_bytes"], found["text_bytes"]) == ("rht", len(table.to_bytes()), None)
    [described] = found["tables"]
    assert (described["hash"], described["alphabet"], described["index"]) == (table.hash, "chars", "bst")
    assert [code["scenarios"] for code in described["codes"]] == [["[b]one", "two"]]
    assert b"[b]one, two" in run("info x.rht").stdout


def test_joined_frames_are_summed_and_each_table_is_listed_once(run, shell, text, table):
    noise = random.Random(0).randbytes(SIZES.block + 100)
    joined = rc.compress(text, table, embed=True) + rc.compress(text, rc.Table.builtin("v1"))
    joined += rc.compress(noise, table, embed=True)
    Path("a.rhc").write_bytes(joined)
    found = info(run, "a.rhc")
    assert json.loads(shell("cat a.rhc | robustcode info --json").stdout) == found
    assert [(each["hash"], each["builtin"], each["embedded"]) for each in found.pop("tables")] == [
        (table.hash, None, True),
        (rc.Table.builtin("v1").hash, "v1", False),
    ]
    assert found == {
        "kind": "rhc",
        "version": 3,
        "file_bytes": len(joined),
        "text_bytes": 2 * len(text) + len(noise),
        "frames": 3,
        "blocks": 4,
        "lines": None,
        "stored_blocks": 2,
        "zstd_blocks": 0,
        "long_zstd_blocks": 0,
        "adaptive_blocks": 0,
        "lz_blocks": 0,
        "growing_blocks": 0,
    }


def test_it_needs_no_table_and_decodes_no_block(run, text, table):
    frame = bytearray(rc.compress(text, table, embed=False))
    frame[100] ^= 1
    Path("a.rhc").write_bytes(frame)
    shown = run("info a.rhc").stdout.decode()
    assert f"{table.hash}, not in the file" in shown
    assert f"{len(text):,} bytes" in shown


def test_the_builtin_table_by_name(run):
    [described] = info(run, "builtin:v1")["tables"]
    assert [tuple(code["scenarios"]) for code in described["codes"]] == list(rc.Table.builtin("v1").groups)


@pytest.mark.parametrize(
    "command", ["info builtin", "info builtin:", "unpack --format hex --table builtin f9"]
)
def test_a_builtin_table_needs_its_name(run, command):
    error = run(command, status=2).stderr
    assert "builtin:v1 or builtin:v2" in error
    assert "written with plain 'builtin' need builtin:v1" in error


def test_every_prefix_and_other_files_are_refused(run, table):
    for whole in (rc.compress(b"a short text", table, embed=False), table.to_bytes()[:40]):
        for size in range(len(whole)):
            Path("cut").write_bytes(whole[:size])
            assert "cut: truncated" in run("info cut", status=1).stderr
    assert "not a robustcode file" in run("info en.txt", status=1).stderr


def test_the_manual_has_every_key(run):
    manual = (Path(__file__).parents[3] / "docs" / "cli.md").read_text(encoding="utf-8")
    found, _ = json.loads(run("info --json --codewords t.rht t.rht").stdout)
    code = found["tables"][0]["codes"][0]
    keys = [*found, *found["tables"][0], *code, *code["codewords"][0]]
    assert [key for key in keys if f"`{key}`" not in manual] == []


def test_several_files(run):
    run("encode --table t.rht en.txt")
    found = json.loads(run("info --json en.txt.rhc missing t.rht", status=1).stdout)
    assert found == [{"file": name, **info(run, name)} for name in ("en.txt.rhc", "t.rht")]
    shown = run("info en.txt.rhc missing t.rht", status=1)
    assert re.findall(r"^file +(.*)", shown.stdout.decode(), re.MULTILINE) == ["en.txt.rhc", "t.rht"]
    assert shown.stderr == "robustcode: missing: No such file or directory\n"


@pytest.mark.parametrize(("name", "count"), [("builtin:v1", 76), ("builtin:v2", 105)])
def test_a_builtin_table_names_its_languages(run, name, count):
    shown = " ".join(run(f"info {name}").stdout.decode().split())
    assert f" {count} languages: Afrikaans, Albanian," in shown
    assert shown.partition("languages:")[2].count("Chinese") == 1  # although it has two scripts


def test_the_codewords_are_those_of_a_real_message(run):
    Path("x.txt").write_text("aaaa bbb\\é\n", encoding="utf-8")
    run("train x.txt -o x.rht")
    [code] = json.loads(run("info --json --codewords x.rht").stdout)["tables"][0]["codes"]
    words = {bytes.fromhex(each["hex"]).decode(): each["codeword"] for each in code["codewords"]}
    text = "ab aéa\nbaaa"
    message = "".join(f"{byte:08b}" for byte in rc.Table.load("x.rht").encode(text.encode()))
    assert "".join(words[char] for char in text) in message
    shown = run("info --codewords x.rht").stdout.decode()
    for char, quoted in {"a": '"a"', " ": '" "', "é": '"é"', "\n": r'"\n"', "\\": r'"\\"'}.items():
        assert re.search(f"^ +{len(words[char])} +{words[char]} +{re.escape(quoted)}$", shown, re.MULTILINE)
    assert re.search(f" {code['escape']} +escape", shown)


def test_it_says_how_much_text_is_under_each_coding(run, text, table):
    log = b"".join(b"GET /page/%d HTTP/1.1 200\n" % n for n in range(1000))
    Path("a.rhc").write_bytes(rc.compress(log) + rc.compress(text, table))
    found = info(run, "a.rhc")
    assert (found["version"], found["frames"], found["blocks"], found["zstd_blocks"]) == (2, 2, 2, 1)
    shown = run("info a.rhc").stdout.decode()
    assert (
        f"{len(text):,} bytes of text under the embedded table, {len(log):,} bytes of text under the zstd"
        in shown
    )
    assert "2 (1 zstd, 1 under a table)" in shown
    assert run("-lv a.rhc").stdout.splitlines()[1].split()[:3] == [b"%d" % len(text), b"%d" % len(log), b"0"]


def test_a_table_that_one_frame_holds_and_another_needs(run, text, table):
    Path("a.rhc").write_bytes(rc.compress(text, table, embed=True) + rc.compress(text, table, embed=False))
    assert b"not in every frame: decoding needs --table" in run("info a.rhc").stdout


def test_a_restricted_table_says_which_codes_it_writes_with(run):
    table = rc.train({"a": "aaab" * 50, "z": "zzzy" * 50}, codes=2)
    table.save("all.rht")
    table.only("z").save("z.rht")
    assert f"only with the codes base, {table.groups.index(('z',))}\n" in run("info z.rht").stdout.decode()
    assert b"only with" not in run("info all.rht").stdout
